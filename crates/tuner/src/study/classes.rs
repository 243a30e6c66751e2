//! A winner for each class of instances.
//!
//! Once the study has its overall winner, each class is a study of its own, in a folder below. It starts from the
//! runs on its instances, and its default is the overall winner.

use std::collections::BTreeMap;
use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::selector::{Condition, Feature, FeatureKind, MILLISECONDS, milliseconds};
use shoptune_core::space::Settings;

use super::classing::{Classing, NamedCondition, Scope, class_of};
use super::tuning::StudyStart;
use super::{Folder, Set, Study};
use crate::engine::{Event, Host};
use crate::findings::split::{self, Split};
use crate::findings::verdict::{Judgement, Recommendation, Verdict};
use crate::record::{Case, ClassSettings, ClassWinner, Classes, Record};
use crate::store::Store;
use crate::strategy::StrategyKind;

/// Each side of a learnt split has at least so many instances to learn from, and as many held out.
const FEWEST_INSTANCES: usize = 3;

impl StudyStart<'_> {
    /// The study and then its classes. Leaves everything in the folder's store, also when it ends in an error.
    pub fn run(mut self, folder: &Folder, host: &mut Host) -> Result<()> {
        self.run_own_phases(folder, host)?;
        tune_classes(&self.study, folder, host)
    }
}

/// Runs the classes' studies, if the finished study in `folder` has any, and stores their winners there.
fn tune_classes(study: &Study, folder: &Folder, host: &mut Host) -> Result<()> {
    let Some(classing) = &study.classes else { return Ok(()) };
    let store = Store::open_to_read(&folder.path)?;
    let record = store.record()?;
    let overall = recommended(&store, &record)?;
    drop(store);
    let mut parent = Parent { study, folder, overall, found: Classes::default() };
    let rest = 1.0 - Classing::OVERALL_SHARE;
    match classing {
        Classing::Stated(classes) => parent.find_winners(classes, rest, |_| folder.path.clone(), host)?,
        Classing::Learnt => parent.learn(&record, rest, host)?,
    }
    let store = Store::open_to_write(&folder.path)?;
    store.set(&parent.found)?;
    store.close()
}

fn recommended(store: &Store, record: &Record) -> Result<Settings> {
    let keeps_default = Recommendation::of(record, Verdict::of(record).as_ref()) == Recommendation::Default;
    match &record.description.default {
        Some(default) if keeps_default => Ok(default.clone()),
        _ => store.settings(record.conclusion.winner.ok_or_else(|| store.misfit())?),
    }
}

struct Parent<'a> {
    study: &'a Study,
    folder: &'a Folder,
    overall: Settings,
    found: Classes,
}

impl Parent<'_> {
    /// The classes share `share` of the budget. `source` gives the folder whose runs a class starts from.
    fn find_winners(
        &mut self,
        classes: &[NamedCondition],
        share: f64,
        source: impl Fn(&NamedCondition) -> std::path::PathBuf,
        host: &mut Host,
    ) -> Result<()> {
        let study = self.study;
        for (index, class) in classes.iter().enumerate() {
            let own = |set: &Set| set.part(|case| class_of(classes, set, case) == Some(index));
            let train = own(&study.train);
            let scope =
                Scope { train: train.clone(), test: own(&study.test), share: share / classes.len() as f64 };
            let (settings, verdict) = self.run(&class.name, scope, &source(class), host)?;
            self.found.winners.push(ClassWinner {
                settings: ClassSettings {
                    name: class.name.clone(),
                    when: class.when.text.clone(),
                    parameters: study.settings_on(&train, train.cases[0], settings),
                },
                training_instances: train.cases.len(),
                verdict: verdict.map(|verdict| serde_json::json!(verdict)),
            });
        }
        Ok(())
    }

    /// Returns what the class's study recommends, and its verdict.
    fn run(
        &mut self,
        name: &str,
        scope: Scope,
        source: &Path,
        host: &mut Host,
    ) -> Result<(Settings, Option<Verdict>)> {
        (host.events)(Event::Status(format!("tuning for the class {name}")));
        let (study, folder) = (self.study.of_class(scope, &self.overall)?, self.folder.of_class(name)?);
        StudyStart { study, from: Some(source), file: None }.run(&folder, host)?;
        let store = Store::open_to_read(&folder.path)?;
        let record = store.record()?;
        self.found.folders.push(name.to_owned());
        self.found.runs += record.runs_made();
        Ok((recommended(&store, &record)?, Verdict::of(&record)))
    }

    /// Half of the training instances propose a split and a winner for each side. The split is kept if one of
    /// those beats the overall winner on the other half.
    fn learn(&mut self, record: &Record, share: f64, host: &mut Host) -> Result<()> {
        let (study, folder) = (self.study, self.folder);
        let features = &study.target.instances().features;
        let is_held_out = held_out(&study.train, features);
        let Some(classes) = propose(record, &study.train, features, &is_held_out)? else {
            self.found.notes.push(format!(
                "No split was learnt: each side needs {} training instances, which differ from the others in size or budget.",
                2 * FEWEST_INSTANCES
            ));
            return Ok(());
        };
        let trial_name = |class: &NamedCondition| format!("trial-{}", class.name);
        let mut holds = false;
        for (index, class) in classes.iter().enumerate() {
            let half = |is_test: bool| {
                study.train.part(|case| {
                    class_of(&classes, &study.train, case) == Some(index)
                        && is_held_out[case.instance as usize] == is_test
                })
            };
            // The two trials get half of the share.
            let scope = Scope { train: half(false), test: half(true), share: share / 4.0 };
            let (_, verdict) = self.run(&trial_name(class), scope, &folder.path, host)?;
            holds |= verdict.is_some_and(|verdict| verdict.result == Judgement::Better);
        }
        let outcome = if holds {
            "A side's own winner beat the overall one on held-out training instances, so the split is kept."
        } else {
            "Neither side's own winner beat the overall one on held-out training instances, so there are no classes."
        };
        self.found
            .notes
            .push(format!("The training runs suggested a split at {}. {outcome}", classes[0].when.text));
        if !holds {
            return Ok(());
        }
        // A trial has the runs that matter, unless the whole design was run on every instance.
        let source = |class: &NamedCondition| match study.rules.strategy {
            StrategyKind::Factorial => folder.path.clone(),
            _ => folder.class_path(&trial_name(class)),
        };
        self.find_winners(&classes, share / 2.0, source, host)
    }
}

/// Per instance. It is every other one by size, so that both halves have all sizes.
fn held_out(set: &Set, features: &[Feature]) -> Vec<bool> {
    let size = |instance: usize| -> Vec<f64> {
        let own = &set.instances[instance].facts.features;
        features.iter().filter(|it| it.is_listed()).filter_map(|it| own.get(&it.name).copied()).collect()
    };
    let mut by_size: Vec<usize> = (0..set.instances.len()).collect();
    by_size.sort_by(|&a, &b| size(a).partial_cmp(&size(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut is_held_out = vec![false; by_size.len()];
    for (rank, &instance) in by_size.iter().enumerate() {
        // In the pattern 0 1 1 0, neither half gets all of the first instances where there is one of each size.
        is_held_out[instance] = matches!(rank % 4, 1 | 2);
    }
    is_held_out
}

fn propose(
    record: &Record,
    set: &Set,
    features: &[Feature],
    is_held_out: &[bool],
) -> Result<Option<[NamedCondition; 2]>> {
    let numbers = features.iter().filter(|it| it.kind != FeatureKind::Flag).map(|it| it.name.as_str());
    let variables: Vec<&str> = numbers.chain([MILLISECONDS]).collect();
    let row = |case: Case| -> Vec<f64> {
        let of_instance = |name: &str| set.instance(case).facts.features.get(name).copied();
        variables
            .iter()
            .map(|name| of_instance(name).or(set.budget(case).map(milliseconds)).unwrap_or(0.0))
            .collect()
    };
    let (held_out, learnt_from): (BTreeMap<Case, Vec<f64>>, BTreeMap<_, _>) = set
        .cases
        .iter()
        .map(|&case| (case, row(case)))
        .partition(|(case, _)| is_held_out[case.instance as usize]);
    let is_allowed = |Split { feature, threshold }| {
        [&held_out, &learnt_from].into_iter().all(|half| {
            let above = half.values().filter(|row| row[feature] > threshold).count();
            above.min(half.len() - above) >= FEWEST_INSTANCES
        })
    };
    let Some(Split { feature, threshold }) = split::most_telling(record, &learnt_from, is_allowed) else {
        return Ok(None);
    };
    let variable = variables[feature];
    let side = |words: &str, sign: &str| {
        let when = Condition::parse(&format!("{variable} {sign} {threshold}"), features)?;
        Ok::<_, Error>(NamedCondition { name: format!("{variable}-{words}-{threshold}"), when })
    };
    Ok(Some([side("up-to", "<=")?, side("above", ">")?]))
}
