//! Choosing from a finished study: a member of its front, or the settings for one instance.

use std::path::Path;

use serde::Serialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::expr::Expr;
use shoptune_core::selector::{Condition, FeatureKind, Features};
use shoptune_core::space::Settings;
use shoptune_stats::gain::Costs;

use super::front::{FrontFindings, Member};
use super::measures::Comparison;
use super::verdict::{GainUnit, Judgement, Recommendation, Verdict};
use crate::record::{Constraint, Description, Record};
use crate::study::features::{FeatureTable, folder_flag, folder_of, variable};

/// The classes' winners together against the single winner, on the test set.
#[derive(Serialize)]
pub struct SelectorVerdict {
    pub result: Judgement,
    pub instances: usize,
    pub gain: f64,
    pub gain_unit: GainUnit,
    pub interval: Option<(f64, f64)>,
    pub p: Option<f64>,
}

impl SelectorVerdict {
    /// `tested` has a list of pairs per instance.
    pub fn of(tested: &[Vec<Costs>], description: &Description) -> Option<Self> {
        let found =
            (!tested.is_empty()).then(|| Comparison::of(tested, description.aim, description.confidence))?;
        Some(Self {
            result: match found.interval {
                Some((low, _)) if low > 0.0 => Judgement::Better,
                Some((_, high)) if high < 0.0 => Judgement::Worse,
                _ => Judgement::NoSignificantDifference,
            },
            instances: tested.len(),
            gain: found.gain,
            gain_unit: if found.is_percent { GainUnit::Percent } else { GainUnit::Cost },
            interval: found.interval,
            p: found.p,
        })
    }
}

/// The member of the front that suits the `limits`, which are written as constraints are.
pub fn member(record: &Record, limits: &[String]) -> Result<Member> {
    let front = FrontFindings::of(record).ok_or_else(|| {
        Error::input(
            "the study has no front",
            "give it two to four measures as its `objective`, and let it finish",
        )
    })?;
    let limits: Vec<Constraint> = limits.iter().map(|text| Constraint::parse(text)).collect::<Result<_>>()?;
    front.pick(&record.description.criterion.objectives, &limits).cloned()
}

/// What is known of an instance that a configuration is wanted for.
#[derive(Default)]
pub struct Query<'a> {
    /// Its file, or its name in the study.
    pub instance: Option<&'a Path>,
    pub table: Option<&'a FeatureTable>,
    /// These come before any others.
    pub features: Features,
}

pub struct Selected {
    /// `None` if it is in none, and gets the overall settings.
    pub class: Option<String>,
    pub parameters: Settings,
}

impl Query<'_> {
    fn all_features(&self, description: &Description) -> Features {
        let mut features = Features::new();
        if let Some(path) = self.instance {
            let name = path.to_string_lossy();
            let is_named = |known: &str| known == name || path.ends_with(known);
            let mut known = description.train.iter().chain(&description.test).filter(|it| is_named(&it.name));
            // Another folder may hold another file of the same name, so a table is trusted more.
            let own = known.next().filter(|_| self.table.is_none() && known.next().is_none());
            features.extend(own.map(|facts| facts.features.clone()).unwrap_or_default());
            features.extend(self.table.and_then(|table| table.row(&name, None)).cloned().unwrap_or_default());
            let own_flag = folder_of(path).map(|folder| folder_flag(&folder));
            let flags = description
                .features
                .iter()
                .filter(|it| it.kind == FeatureKind::Flag && it.name.starts_with(&folder_flag("")));
            for flag in flags.filter(|_| own.is_none() || path.exists()) {
                features
                    .insert(flag.name.clone(), f64::from(u8::from(own_flag.as_ref() == Some(&flag.name))));
            }
        }
        features.extend(self.features.iter().map(|(name, &value)| (variable(name), value)));
        features
    }
}

/// The settings of the first class whose condition the instance meets, or else those recommended for all.
pub fn for_instance(record: &Record, query: &Query) -> Result<Selected> {
    let unfinished = || Error::input("the study has not finished", "resume it first");
    let winner = record.conclusion.winner.filter(|_| record.is_complete()).ok_or_else(unfinished)?;
    let (description, features) = (&record.description, query.all_features(&record.description));
    for class in record.classes.iter().flat_map(|classes| &classes.winners).map(|winner| &winner.settings) {
        let expression = Expr::parse(&class.when)?;
        if let Some(missing) = expression.names().into_iter().find(|name| !features.contains_key(*name)) {
            return Err(Error::input(
                format!("the class {} asks for `{missing}`, which is not known of this instance", class.name),
                "give that feature, or a table of features with a row for the instance",
            ));
        }
        if Condition::parse(&class.when, &description.features)?.holds(&features, None) {
            return Ok(Selected { class: Some(class.name.clone()), parameters: class.parameters.clone() });
        }
    }
    let parameters = match Recommendation::of(record, Verdict::of(record).as_ref()) {
        Recommendation::Default => description.default.clone(),
        Recommendation::Winner => record.candidates.settings(winner),
    };
    Ok(Selected { class: None, parameters: parameters.ok_or_else(unfinished)? })
}
