//! A winner for each class of instances.
//!
//! Once the study has its overall winner, each class is a study of its own, in a folder below. It starts from the
//! runs on its instances, and its default is the overall winner.

use std::path::Path;

use super::cases::Case;
use super::classing::{Classing, NamedCondition, Scope, TestSet, members};
use super::tuning::Study;
use super::{Folder, Overrides, Plan};
use crate::engine::{Event, Host};
use crate::error::{Error, Result};
use crate::findings::split::{self, Split};
use crate::findings::verdict::{Judgement, Recommendation, Verdict};
use crate::record::{ClassSettings, ClassWinner, Classes, Record, originals};
use crate::runner::Call;
use crate::solvers::class::{Circumstances, Condition};
use crate::sorting::Sorting;
use crate::space::Settings;
use crate::store::Store;
use crate::tuner::StrategyKind;

/// Each side of a learnt split has at least so many instances to learn from, and as many held out.
const FEWEST_INSTANCES: usize = 3;

impl Study<'_> {
    /// The study and then its classes. Leaves everything in the folder's store, also when it ends in an error.
    pub fn run(mut self, folder: &Folder, host: &mut Host<Call>) -> Result<()> {
        self.run_own_phases(folder, host)?;
        tune_classes(&self, folder, host)
    }
}

/// Runs the classes' studies, if the finished study in `folder` has any, and stores their winners there.
fn tune_classes(study: &Study, folder: &Folder, host: &mut Host<Call>) -> Result<()> {
    let Some(classing) = &study.plan.classes else { return Ok(()) };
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
    study: &'a Study<'a>,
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
        host: &mut Host<Call>,
    ) -> Result<()> {
        let plan = &self.study.plan;
        for (index, class) in classes.iter().enumerate() {
            let train = members(classes, index, &plan.train);
            let (first_case, training_instances) = (&plan.train[train[0]], train.len());
            let test = TestSet::Test(members(classes, index, &plan.test));
            let scope =
                Scope { train, test, overall: self.overall.clone(), share: share / classes.len() as f64 };
            let (settings, verdict) = self.run(&class.name, scope, &source(class), host)?;
            self.found.winners.push(ClassWinner {
                settings: ClassSettings {
                    name: class.name.clone(),
                    when: class.when.text.clone(),
                    parameters: plan.settings_on(first_case, settings),
                },
                training_instances,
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
        host: &mut Host<Call>,
    ) -> Result<(Settings, Option<Verdict>)> {
        (host.events)(Event::Status(format!("tuning for the class {name}")));
        let overrides = Overrides { scope: Some(scope), ..self.study.overrides.clone() };
        let plan = Plan::read(&self.study.plan.path, &overrides)?;
        let folder = self.folder.of_class(name)?;
        Study { plan, overrides, from: Some(source), illustrate: self.study.illustrate }
            .run(&folder, host)?;
        let store = Store::open_to_read(&folder.path)?;
        let record = store.record()?;
        self.found.folders.push(name.to_owned());
        self.found.runs += record.runs_made();
        Ok((recommended(&store, &record)?, Verdict::of(&record)))
    }

    /// Half of the training instances propose a split and a winner for each side. The split is kept if one of
    /// those beats the overall winner on the other half.
    fn learn(&mut self, record: &Record, share: f64, host: &mut Host<Call>) -> Result<()> {
        let (plan, folder) = (&self.study.plan, self.folder);
        let is_held_out = held_out(&plan.train);
        let Some(classes) = propose(record, &plan.train, &is_held_out)? else {
            self.found.notes.push(format!(
                "No split was learnt: each side needs {} training instances, which differ from the others in size or budget.",
                2 * FEWEST_INSTANCES
            ));
            return Ok(());
        };
        let trial_name = |class: &NamedCondition| format!("trial-{}", class.name);
        let mut holds = false;
        for (index, class) in classes.iter().enumerate() {
            let (held_out, train) =
                members(&classes, index, &plan.train).into_iter().partition(|&it| is_held_out[it]);
            // The two trials get half of the share.
            let scope = Scope {
                train,
                test: TestSet::HeldOut(held_out),
                overall: self.overall.clone(),
                share: share / 4.0,
            };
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
        let source = |class: &NamedCondition| match plan.rules.strategy {
            StrategyKind::Factorial => folder.path.clone(),
            _ => folder.class_path(&trial_name(class)),
        };
        self.find_winners(&classes, share / 2.0, source, host)
    }
}

/// Every other instance by size, so that both halves have all sizes. An instance's budgets stay together.
fn held_out(cases: &[Case]) -> Vec<bool> {
    let originals = originals(cases.iter().map(|case| &case.facts));
    let mut instances: Vec<usize> = (0..cases.len()).filter(|&it| originals[it] as usize == it).collect();
    instances.order_by_key(|&it| (cases[it].facts.size, cases[it].facts.products));
    let mut is_held_out = vec![false; cases.len()];
    for (rank, &instance) in instances.iter().enumerate() {
        // In the pattern 0 1 1 0, neither half gets all of the first instances where there is one of each size.
        is_held_out[instance] = matches!(rank % 4, 1 | 2);
    }
    originals.iter().map(|&original| is_held_out[original as usize]).collect()
}

fn propose(record: &Record, cases: &[Case], is_held_out: &[bool]) -> Result<Option<[NamedCondition; 2]>> {
    let measures_of = |case: &Case| {
        let circumstances = case.circumstances().unwrap_or_default();
        Circumstances::MEASURES.iter().filter_map(|name| circumstances.measure(name)).collect::<Vec<f64>>()
    };
    let all: Vec<Vec<f64>> = cases.iter().map(measures_of).collect();
    let is_allowed = |Split { measure, threshold }| {
        let mut counts = [[0; 2]; 2];
        for (row, &is_held_out) in all.iter().zip(is_held_out) {
            counts[usize::from(is_held_out)][usize::from(row[measure] > threshold)] += 1;
        }
        counts.as_flattened().iter().all(|&count| count >= FEWEST_INSTANCES)
    };
    let learnt_from: Vec<_> =
        all.iter().zip(is_held_out).map(|(row, held_out)| (!held_out).then(|| row.clone())).collect();
    let Some(Split { measure, threshold }) = split::most_telling(record, &learnt_from, is_allowed) else {
        return Ok(None);
    };
    let variable = Circumstances::MEASURES[measure];
    let side = |words: &str, sign: &str| {
        let when = Condition::parse(&format!("{variable} {sign} {threshold}"))?;
        Ok::<_, Error>(NamedCondition { name: format!("{variable}-{words}-{threshold}"), when })
    };
    Ok(Some([side("up-to", "<=")?, side("above", ">")?]))
}
