//! A winner for each class of instances.
//!
//! Once the study has its overall winner, each class is a study of its own, in a folder below. It starts from the
//! runs on its instances, and its default is the overall winner.

use std::path::Path;

use super::cases::Case;
use super::tuning::Study;
use super::{Folder, Overrides, Plan};
use crate::engine::{Event, Host};
use crate::error::{Error, Result};
use crate::findings::split::{self, Split};
use crate::findings::verdict::{Judgement, Recommendation, Verdict};
use crate::formats::shape::Shape;
use crate::formats::study::ClassesEntry;
use crate::record::{ClassSettings, ClassWinner, Classes, Record, originals};
use crate::runner::Call;
use crate::solvers::class::{Circumstances, Condition};
use crate::space::Settings;
use crate::store::Store;
use crate::tuner::StrategyKind;

/// Each is a study, with a share of the budget.
const MOST_CLASSES: usize = 12;
/// Each side of a learnt split has at least so many instances to learn from, and as many held out.
const FEWEST_INSTANCES: usize = 3;

pub enum Classing {
    Stated(Vec<NamedCondition>),
    Learnt,
}

pub struct NamedCondition {
    name: String,
    when: Condition,
}

/// The part of a study that one class has. Instances are given by their places in the whole study.
#[derive(Clone)]
pub struct Scope {
    train: Vec<usize>,
    test: TestSet,
    /// What is recommended for all instances together.
    pub overall: Settings,
    /// Of the study's budget.
    pub share: f64,
}

#[derive(Clone)]
enum TestSet {
    Test(Vec<usize>),
    /// Training instances, so that the test set has no say in which classes there are.
    HeldOut(Vec<usize>),
}

impl Scope {
    /// The class's training and test cases.
    pub fn narrow(&self, train: &[Case], test: &[Case]) -> (Vec<Case>, Vec<Case>) {
        let pick = |cases: &[Case], places: &[usize]| {
            places.iter().filter_map(|&it| cases.get(it).cloned()).collect()
        };
        match &self.test {
            TestSet::Test(places) => (pick(train, &self.train), pick(test, places)),
            TestSet::HeldOut(places) => (pick(train, &self.train), pick(train, places)),
        }
    }
}

impl Classing {
    /// The overall winner's share of the budget. Its runs serve the classes too.
    pub const OVERALL_SHARE: f64 = 0.5;

    pub fn read(entry: &ClassesEntry, train: &[Case]) -> Result<Self> {
        let entries = match entry {
            Shape::Scalar(_) => return Ok(Self::Learnt),
            Shape::Map(entries) => &entries.0,
            Shape::List(never) => never.absurd(),
        };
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
            classes.push(NamedCondition {
                name: name.clone(),
                when: Condition::parse(text).map_err(|it| it.under(name))?,
            });
            if members(&classes, classes.len() - 1, train).is_empty() {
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

/// The places of the cases whose first class is this one.
fn members(classes: &[NamedCondition], class: usize, cases: &[Case]) -> Vec<usize> {
    let class_of = |case: &Case| {
        let circumstances = case.circumstances()?;
        classes.iter().position(|class| class.when.holds(&circumstances))
    };
    (0..cases.len()).filter(|&place| class_of(&cases[place]) == Some(class)).collect()
}

/// Runs the classes' studies, if the finished study in `folder` has any, and stores their winners there.
pub fn tune(study: &Study, folder: &Folder, host: &mut Host<Call>) -> Result<()> {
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
    let keeps_default =
        Verdict::of(record).is_some_and(|verdict| verdict.recommended == Recommendation::Default);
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
    instances.sort_by_key(|&it| (cases[it].facts.size, cases[it].facts.products));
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
