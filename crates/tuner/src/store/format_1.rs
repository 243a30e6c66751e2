//! Reads a study of format 1 into the present format. The original is not written to.
//!
//! Format 1 had one fingerprint for the meaning of runs and for their choice, no journal, and no
//! record of which runs were capped below the largest bound. Those few read as exact costs.

use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use shoptune_core::error::Result;

use super::{Details, Epoch, Showcase, Store, Stored, damaged, former};
use crate::record::{
    Aim, Conclusion, Cutoff, Description, InstanceFacts, Meaning, Phase, Run, RunBudget, RunId, Standing,
    Status, StoredSet, Usage,
};

/// The default's test runs were stored under this number.
const DEFAULT_CANDIDATE: u32 = 999_999_998;

/// Values by name. Those with several parts are JSON.
struct Fingerprint<'a> {
    entries: IndexMap<String, String>,
    store: &'a Store,
}

/// The JSON array under "the solver or command": command, switches, reply, timeout and retries.
#[derive(Deserialize)]
struct ProgramEntry(String, IgnoredAny, String, Option<Duration>, IgnoredAny);

/// The JSON array under "the strategy's options": the rules, three options of the pairs, and `test_repeats`.
#[derive(Deserialize)]
struct OptionsEntry(Rules, IgnoredAny, IgnoredAny, IgnoredAny, usize);

#[derive(Deserialize)]
struct Rules {
    test: String,
    capping: Option<Capping>,
}

#[derive(Deserialize)]
struct Capping {
    bound_max: f64,
    adaptive: bool,
    penalty: f64,
}

pub fn migrate(old: &Store, new: &Store) -> Result<()> {
    let fingerprint = Fingerprint { entries: old.require_named("fingerprint")?, store: old };
    // It had one budget per set, so each entry of its lists is an instance.
    let (mut description, _) = former::description(old, None)?;
    let mut meaning = Meaning {
        train: StoredSet { budget: description.run_budget.clone(), ..StoredSet::default() },
        ..Meaning::default()
    };
    if description.is_comparison() {
        meaning.train.digests = fingerprint.digests("compared", &description.train)?;
        meaning.target.insert(Meaning::SENSITIVITY.into(), format!("{:?}", description.sensitivity));
    } else {
        fingerprint.describe_tuning(&mut description, &mut meaning)?;
    }
    old.each_candidate_text(|candidate, parameters| new.add_candidate(candidate, parameters))?;
    let mut conclusion: Conclusion = old.get()?.unwrap_or_default();
    if conclusion.winner.is_some() {
        conclusion.default =
            description.default.as_ref().map(|default| new.number_of(default)).transpose()?;
        conclusion.consultations = u32::from(!description.test.is_empty());
    }
    let has_evaluator = meaning.target.contains_key(Meaning::EVALUATOR);
    let run_seconds = copy_runs(old, new, description.cutoff, conclusion.default, has_evaluator)?;
    // The wall time used was not kept, but the sum of run times that stood for the limit was.
    let allowance: Option<f64> = old.get_named("time allowance")?;
    let used = allowance.zip(description.max_wall_seconds).map(|(sum, limit)| limit * run_seconds / sum);
    const SHARE_FOR_TRAINING: f64 = 0.75;
    new.set(&Usage { wall_seconds: SHARE_FOR_TRAINING * used.unwrap_or(0.0), ..Usage::default() })?;
    new.set(&description)?;
    new.set(&meaning)?;
    new.set(&conclusion)?;
    new.set(&Epoch { number: Epoch::FIRST, ..Epoch::default() })?;
    new.set(&old.get::<Standing>()?.unwrap_or_default())?;
    new.set(&old.get()?.unwrap_or(Showcase(None)))
}

impl Fingerprint<'_> {
    fn text(&self, name: &str) -> Result<&String> {
        self.entries.get(name).ok_or_else(|| damaged(&format!("{name} is not recorded"), &self.store.path))
    }

    fn parsed<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.store.parse(self.text(name)?)
    }

    fn digests(&self, set: &str, instances: &[InstanceFacts]) -> Result<Vec<String>> {
        let digest =
            |instance: &InstanceFacts| self.text(&format!("{set} instance {}", instance.name)).cloned();
        instances.iter().map(digest).collect()
    }

    /// Fills in what format 1 kept only here.
    fn describe_tuning(&self, description: &mut Description, meaning: &mut Meaning) -> Result<()> {
        let OptionsEntry(rules, .., test_repeats) = self.parsed("the strategy's options")?;
        let (wall_time, reported_time): (Option<Duration>, Option<f64>) = self.parsed("the time limit")?;
        description.test_pairs = description.test.len() * test_repeats;
        description.max_wall_seconds = wall_time.map(|limit| limit.as_secs_f64());
        description.max_reported_time = reported_time;
        meaning.train.digests = self.digests("training", &description.train)?;
        meaning.test.digests = self.digests("test", &description.test)?;
        if let Some(solver) = &description.solver {
            meaning.target.insert(Meaning::TARGET.into(), solver.clone());
            meaning.test.format_1_digest =
                Some(self.text("the order or budgets of the test instances")?.clone());
            return Ok(());
        }
        let ProgramEntry(command, _, reply, timeout, _) = self.parsed(Meaning::TARGET)?;
        meaning.target.insert(Meaning::TARGET.into(), command);
        meaning.timeout_seconds = timeout.map(|timeout| timeout.as_secs_f64());
        if reply == "TimeOnly" {
            meaning.target.insert(Meaning::EVALUATOR.into(), "yes".into());
        }
        let from_irace = reply != "LastLine";
        if from_irace && rules.test.starts_with("t-test") {
            description.aim = Aim::Mean;
        }
        if let Some(Capping { bound_max, adaptive, penalty }) = rules.capping {
            meaning.target.insert(Meaning::BOUND.into(), bound_max.to_string());
            description.cutoff = (adaptive || penalty > 1.0).then_some(Cutoff { time: bound_max, penalty });
        }
        Ok(())
    }
}

/// Returns the sum of their wall times.
fn copy_runs(
    old: &Store,
    new: &Store,
    cutoff: Option<Cutoff>,
    default: Option<u32>,
    has_evaluator: bool,
) -> Result<f64> {
    let mut total_seconds = 0.0;
    let sql = "SELECT slot, candidate, instance, seed, cost, rejected, seconds, reported_time, steps, curve, failure
               FROM runs WHERE phase = ?";
    for phase in Phase::ALL {
        old.each_row(sql, [phase as u8], |row| {
            let (
                pair,
                candidate,
                instance,
                seed,
                cost,
                rejected,
                seconds,
                reported_time,
                steps,
                curve,
                failure,
            ) = old.check(row.try_into())?;
            let details = Details { curve, failure, measures: None };
            let status = match cost {
                Some(cost) if cutoff.is_some_and(|cutoff| cost >= cutoff.time) => Status::Capped(cost),
                Some(cost) => Status::Cost(cost),
                None if rejected => Status::Rejected,
                None if details.failure.is_some() => Status::Failed,
                None => Status::Unscored,
            };
            // An evaluator would look for this run's output under the old number, and it has no result yet.
            if candidate == DEFAULT_CANDIDATE && status == Status::Unscored {
                return Ok(());
            }
            let candidate = default.filter(|_| candidate == DEFAULT_CANDIDATE).unwrap_or(candidate);
            let steps: Option<i64> = steps;
            let steps = steps.map(|steps| u32::try_from(steps).unwrap_or(u32::MAX));
            let id = RunId { phase, pair, candidate, instance, seed, budget: RunBudget::USUAL };
            let run = Run { id, status, seconds, reported_time, steps };
            total_seconds += run.seconds;
            new.add_run(&Stored {
                run,
                epoch: Epoch::FIRST,
                scored: has_evaluator && cost.is_some(),
                details,
            })
        })?;
    }
    Ok(total_seconds)
}
