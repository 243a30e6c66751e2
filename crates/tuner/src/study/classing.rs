//! The classes that a study asks for, and the instances of each.

use std::sync::Arc;

use shoptune_core::error::{Error, Result};
use shoptune_core::os::files::{NAMES_IGNORE_CASE, allowed_name};
use shoptune_core::selector::Condition;
use shoptune_core::shape::Shape;
use shoptune_core::space::Settings;

use super::features::folder_flag;
use super::{Set, Study};
use crate::formats::study::{ClassesEntry, Learn};
use crate::record::Case;
use crate::strategy::StrategyKind;
use crate::target::Baseline;

/// Each is a study, with a share of the budget.
const MOST_CLASSES: usize = 12;

#[derive(Clone)]
pub enum Classing {
    Stated(Vec<NamedCondition>),
    Learnt,
}

#[derive(Clone)]
pub struct NamedCondition {
    pub name: String,
    pub when: Condition,
}

/// The part of a study that one class has.
pub struct Scope {
    pub train: Set,
    pub test: Set,
    /// Of the study's budget.
    pub share: f64,
}

impl Classing {
    /// The overall winner's share of the budget. Its runs serve the classes too.
    pub const OVERALL_SHARE: f64 = 0.5;

    /// Under `folders`, the study's instances get a flag for each.
    pub fn read(entry: &ClassesEntry, study: &mut Study) -> Result<Self> {
        let entries = match entry {
            Shape::Scalar(Learn::Folders) => {
                let plain = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
                let class = |folder: String| (folder.chars().map(plain).collect(), folder_flag(&folder));
                study.add_folders()?.into_iter().map(class).collect()
            }
            _ if study.features.is_empty() => {
                let remedy = "give `features`, a row of numbers per instance, or write `classes: folders`";
                return Err(Error::input("nothing is known of the instances to tell them apart by", remedy));
            }
            Shape::Scalar(Learn::Learn) => return Ok(Self::Learnt),
            Shape::Map(entries) => entries.0.clone(),
            Shape::List(never) => never.absurd(),
        };
        let (entries, train, features) = (&entries, &*study.train, &study.features);
        if !(1..=MOST_CLASSES).contains(&entries.len()) {
            let remedy = format!(
                "give from 1 to {MOST_CLASSES}, as in {{small: n <= 20, large: n > 20}}, or write `learn`"
            );
            return Err(Error::input(format!("it has {} classes", entries.len()), remedy));
        }
        let mut classes: Vec<NamedCondition> = Vec::new();
        for (name, text) in entries {
            let is_plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
            if !is_plain {
                return Err(Error::input("this name cannot be a folder's", "use letters, digits, - and _")
                    .under(name));
            }
            let is_taken = classes.iter().any(|class| class.name.to_lowercase() == name.to_lowercase());
            if allowed_name(name) != *name || NAMES_IGNORE_CASE && is_taken {
                return Err(Error::input(
                    "this system cannot give a folder this name: it is reserved, or differs from another only in case",
                    "rename the class",
                )
                .under(name));
            }
            let when = Condition::parse(text, features).map_err(|error| error.under(name))?;
            classes.push(NamedCondition { name: name.clone(), when });
            if !train.cases.iter().any(|&case| class_of(&classes, train, case) == Some(classes.len() - 1)) {
                return Err(Error::input(
                    "no training instance falls into this class; each belongs to the first whose condition it meets",
                    "change the condition, or add instances",
                )
                .under(name));
            }
        }
        Ok(Self::Stated(classes))
    }
}

/// The first class whose condition the case meets.
pub fn class_of(classes: &[NamedCondition], set: &Set, case: Case) -> Option<usize> {
    classes.iter().position(|class| class.when.holds(&set.instance(case).facts.features, set.budget(case)))
}

impl Study {
    /// Gives it `share` of the budget. A factorial design runs everything everywhere, so its classes need no runs of their own.
    pub(super) fn limit_to(&mut self, share: f64) {
        self.share = if self.rules.strategy == StrategyKind::Factorial { 1.0 } else { share };
    }

    /// The study of one class, whose default is what is recommended for all instances together. It reads no file again.
    pub(super) fn of_class(&self, Scope { train, test, share }: Scope, overall: &Settings) -> Result<Self> {
        let mut study = Self {
            train: Arc::new(train),
            test: Arc::new(test),
            classes: None,
            splits_gain: false,
            measures_ablation: false,
            ..self.clone()
        };
        if self.default() != Some(overall) {
            let name = Some("the winner for all classes together".into());
            study.baseline = Some(Baseline { settings: overall.clone(), by_class: None, name });
            let entrants = self.initial[self.initial.len() - self.entrants.len()..].iter().cloned();
            study.initial = study.default_configuration().into_iter().chain(entrants).collect();
        }
        study.limit_to(share);
        study.fit_to_sets().map_err(|error| error.in_file(&self.path))?;
        Ok(study)
    }
}
