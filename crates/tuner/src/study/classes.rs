//! A winner for each class of instances.
//!
//! Once the study has its overall winner, each class is a study of its own, in a folder below. It starts from the
//! runs on its instances, and its default is the overall winner.

use std::collections::BTreeMap;

use shoptune_core::error::Result;
use shoptune_core::plural::listed;
use shoptune_core::selector::{Condition, FeatureKind, MILLISECONDS, milliseconds};
use shoptune_core::space::Settings;
use shoptune_stats::gain::Costs;

use super::classing::{Classing, NamedCondition, Scope, class_of};
use super::tuning::StudyStart;
use super::{Folder, Set, Study};
use crate::engine::{Event, Host};
use crate::findings::selection::SelectorVerdict;
use crate::findings::split::{self, Branch, FEWEST_CASES, Split};
use crate::findings::verdict::{Recommendation, Verdict, paired_costs};
use crate::record::{Case, ClassSettings, ClassWinner, Classes, Record};
use crate::store::Store;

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
    let mut found = Classes::default();
    let classes = match classing {
        Classing::Stated(classes) => classes.clone(),
        Classing::Learnt => learn(study, &record, &mut found.notes)?,
    };
    let mut tested = outside_all_classes(study, &record, &classes, &overall);
    for (index, class) in classes.iter().enumerate() {
        (host.events)(Event::Status(format!("tuning for the class {}", class.name)));
        let own = |set: &Set| set.part(|case| class_of(&classes, set, case) == Some(index));
        let (train, share) = (own(&study.train), (1.0 - Classing::OVERALL_SHARE) / classes.len() as f64);
        let scope = Scope { train: train.clone(), test: own(&study.test), share };
        let own_folder = folder.of_class(&class.name)?;
        StudyStart { study: study.of_class(scope, &overall)?, from: Some(&folder.path), file: None }
            .run(&own_folder, host)?;
        let store = Store::open_to_read(&own_folder.path)?;
        let record = store.record()?;
        found.folders.push(class.name.clone());
        found.runs += record.runs_made();
        tested.extend(paired_costs(&record).into_values());
        found.winners.push(ClassWinner {
            settings: ClassSettings {
                name: class.name.clone(),
                when: class.when.text.clone(),
                parameters: study.settings_on(&train, train.cases[0], recommended(&store, &record)?),
            },
            training_instances: train.cases.len(),
            verdict: Verdict::of(&record).map(|verdict| serde_json::json!(verdict)),
        });
    }
    let verdict = SelectorVerdict::of(&tested, &record.description).filter(|_| !classes.is_empty());
    found.verdict = verdict.map(|verdict| serde_json::json!(verdict));
    let store = Store::open_to_write(&folder.path)?;
    store.set(&found)?;
    store.close()
}

fn recommended(store: &Store, record: &Record) -> Result<Settings> {
    let keeps_default = Recommendation::of(record, Verdict::of(record).as_ref()) == Recommendation::Default;
    match &record.description.default {
        Some(default) if keeps_default => Ok(default.clone()),
        _ => store.settings(record.conclusion.winner.ok_or_else(|| store.misfit())?),
    }
}

/// The test instances of no class keep the `overall` settings, so the selector gains nothing on them.
fn outside_all_classes(
    study: &Study,
    record: &Record,
    classes: &[NamedCondition],
    overall: &Settings,
) -> Vec<Vec<Costs>> {
    let is_outside = |instance: u32| {
        let mut cases = study.test.cases.iter().filter(|case| case.instance == instance);
        cases.all(|&case| class_of(classes, &study.test, case).is_none())
    };
    let of_overall = |costs: Costs| {
        let cost = if study.default() == Some(overall) { costs.standard } else { costs.challenger };
        Costs { challenger: cost, standard: cost }
    };
    let outside = paired_costs(record).into_iter().filter(|&(instance, _)| is_outside(instance));
    outside.map(|(_, pairs)| pairs.into_iter().map(of_overall).collect()).collect()
}

/// The classes that the training runs show. `notes` get what was found, and what was tried in vain.
fn learn(study: &Study, record: &Record, notes: &mut Vec<String>) -> Result<Vec<NamedCondition>> {
    let (set, features) = (&study.train, &study.features);
    let numbers = features.iter().filter(|it| it.kind != FeatureKind::Flag).map(|it| it.name.as_str());
    let variables: Vec<&str> = numbers.chain([MILLISECONDS]).collect();
    let values = |case: Case| {
        let of_instance = |name: &str| set.instance(case).facts.features.get(name).copied();
        let value = |name: &&str| of_instance(name).or(set.budget(case).map(milliseconds)).unwrap_or(0.0);
        variables.iter().map(value).collect()
    };
    let cases: BTreeMap<Case, Vec<f64>> = set.cases.iter().map(|&case| (case, values(case))).collect();
    let tree = split::learn(record, &cases);
    let at = |split: &Split| format!("{} = {}", variables[split.feature], split.threshold);
    if tree.branches.len() < 2 {
        notes.push(match tree.refuted.first() {
            Some(split) => format!(
                "The training runs suggested a split at {}. It did not hold on held-out training instances, so there are no classes.",
                at(split)
            ),
            None if tree.had_choice => {
                "The parameters acted alike on all training instances, as far as the runs can tell, so there are no classes.".into()
            }
            None => format!(
                "No split was learnt: each side needs {FEWEST_CASES} training instances that have been run, and differ from the others in a feature or their budget."
            ),
        });
        return Ok(Vec::new());
    }
    let mut splits: Vec<String> = tree.branches.iter().flatten().map(|(split, _)| at(split)).collect();
    splits.sort();
    splits.dedup();
    notes.push(format!(
        "The instances are split at {}. Each split held on held-out training instances.",
        listed(&splits)
    ));
    let class = |branch: &Branch| {
        // A later split of the same feature, on the same side, is the narrower.
        let is_needed = |&(index, (split, is_above)): &(usize, &(Split, bool))| {
            branch[index + 1..].iter().all(|(later, side)| (later.feature, side) != (split.feature, is_above))
        };
        let worded = |words: [&str; 2], joint: &str| {
            let step = |(_, &(split, is_above)): (usize, &(Split, bool))| {
                format!("{}{}{}", variables[split.feature], words[usize::from(is_above)], split.threshold)
            };
            branch.iter().enumerate().filter(is_needed).map(step).collect::<Vec<_>>().join(joint)
        };
        let when = Condition::parse(&worded([" <= ", " > "], " & "), features)?;
        Ok(NamedCondition { name: worded(["-up-to-", "-above-"], "-and-"), when })
    };
    tree.branches.iter().map(class).collect()
}
