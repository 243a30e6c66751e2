//! Runs a plan: training, then the test of the winner against the default.

use std::time::{Duration, Instant};

use super::cases::Input;
use super::evaluator::{Trainer, effort, score};
use super::session::Session;
use super::{Folder, Plan};
use crate::budget::Budget;
use crate::console;
use crate::error::{Error, Kind, Result};
use crate::limits;
use crate::random::derive_seed;
use crate::report;
use crate::runner::Executor;
use crate::space::Settings;
use crate::store::{Conclusion, Phase, Record, RunId, Store, fact};
use crate::tuner::{self, Allowance, Ledger, Slots, Strategy};

/// Of a wall limit, training plans for the first share and is stopped at the second. The test gets the rest.
const TRAINING_SHARES: (f64, f64) = (0.75, 0.85);
/// The run for the report's Gantt chart takes no longer than this.
const SHOWCASE_TIME: Duration = Duration::from_secs(1);
const SHOWCASE_WORK: u64 = 100_000_000;

/// Leaves everything in the folder's store, also when it ends in an error.
pub fn run(mut plan: Plan, folder: &Folder, executor: &mut dyn Executor) -> Result<()> {
    let began = Instant::now();
    let store = folder.store(&plan.description(), &plan.fingerprint())?;
    let batch = plan.rules.batch_for(plan.max_runs.unwrap_or(0));
    if executor.workers() > batch && plan.rules.strategy != Strategy::Factorial && plan.rules.batch.is_none()
    {
        console::warn(format!(
            "this study asks for as few as {batch} runs at once; `batch: {0}` (or --batch {0}) keeps all workers busy",
            2 * executor.workers()
        ));
    }
    let mut session = Session::new(store, executor);
    let result = conclude(&mut plan, &mut session, folder, began);
    let closed = session.into_store().close();
    result.and(closed)
}

fn conclude(plan: &mut Plan, session: &mut Session, folder: &Folder, began: Instant) -> Result<()> {
    let mut conclusion: Conclusion = session.recorder.store.get(fact::CONCLUSION)?.unwrap_or_default();
    if conclusion.complete {
        console::status("the study is complete already");
        return Ok(());
    }
    if conclusion.winner.is_none() {
        session.recorder.deadline = plan
            .wall_time
            .map(|limit| began + limit.mul_f64(if plan.test.is_empty() { 0.95 } else { TRAINING_SHARES.1 }));
        conclusion = train(plan, session, folder)?;
        session.recorder.store.set(fact::CONCLUSION, &conclusion)?;
        session.recorder.store.commit()?;
    }
    let winner = conclusion.winner.ok_or_else(|| {
        Error::failure(
            "no run succeeded within the study's limits",
            "raise `max_time`, or lower `run_budget`",
        )
    })?;
    let settings = session.recorder.store.settings(winner)?;
    session.recorder.deadline = plan.wall_time.map(|limit| began + limit);
    match test(plan, session, winner, &settings) {
        Err(error) if error.kind() == Kind::Deadline => conclusion
            .notes
            .push("The time ran out during the test, so the verdict rests on fewer runs.".into()),
        other => other?,
    }
    if let (Some(solver), Input::Shop(instance, budget)) = (plan.solver(), &plan.showcase().input) {
        let budget = match *budget {
            Budget::Cpu(time) => Budget::Cpu(time.min(SHOWCASE_TIME)),
            Budget::Work(work) => Budget::Work(work.min(SHOWCASE_WORK)),
        };
        let chart = report::showcase_chart(
            instance,
            &solver.solve(instance, &settings, budget, 1).schedule,
            &plan.showcase().facts.name,
        );
        session.recorder.store.set(fact::GANTT, &chart)?;
    }
    session.recorder.store.set(fact::CONCLUSION, &Conclusion { complete: true, ..conclusion })
}

fn train(plan: &mut Plan, session: &mut Session, folder: &Folder) -> Result<Conclusion> {
    let allowance =
        Allowance { runs: plan.max_runs.unwrap_or(limits::RUNS), time: time_allowance(plan, session)? };
    session.begin(Phase::Train, "training", plan.max_runs.unwrap_or(0))?;
    let design = std::mem::take(&mut plan.design);
    let mut trainer = Trainer::new(plan, session)?;
    let mut ledger = Ledger::new(&plan.space, plan.slots.clone(), allowance, &mut trainer);
    let result = tuner::tune(&mut ledger, &plan.rules, design, &plan.initial);
    let standing = std::mem::take(&mut ledger.standing);
    drop(ledger);
    // A replay that was cut short knows less than the store does.
    let saved = if result.is_ok() || !session.is_replaying() {
        session.recorder.store.set(fact::STANDING, &standing)
    } else {
        Ok(())
    };
    match result.and(saved) {
        Ok(()) => {
            Ok(Conclusion { winner: standing.leader.map(|leader| leader as u32), ..Conclusion::default() })
        }
        Err(error) if error.kind() == Kind::Deadline => {
            session.recorder.store.commit()?;
            let winner = report::best_so_far(&Record::read(Store::open(&folder.path, false)?)?);
            Ok(Conclusion {
                winner,
                complete: false,
                notes: vec![
                    "The time ran out before the strategy had finished; the winner is the best so far."
                        .into(),
                ],
            })
        }
        Err(error) => Err(error),
    }
}

/// A wall limit becomes a limit on the sum of the runs' times. That is stored, so it replays on any number of workers.
fn time_allowance(plan: &Plan, session: &Session) -> Result<Option<f64>> {
    let Some(limit) = plan.wall_time.filter(|_| plan.reported_time.is_none()) else {
        return Ok(plan.reported_time);
    };
    let share = if plan.test.is_empty() { TRAINING_SHARES.1 } else { TRAINING_SHARES.0 };
    let allowance = session
        .recorder
        .store
        .get(fact::TIME_ALLOWANCE)?
        .unwrap_or(limit.as_secs_f64() * share * session.executor.workers() as f64);
    session.recorder.store.set(fact::TIME_ALLOWANCE, &allowance).map(|()| Some(allowance))
}

/// The winner keeps its number; the default takes [`report::DEFAULT_CANDIDATE`].
fn test(plan: &Plan, session: &mut Session, winner: u32, settings: &Settings) -> Result<()> {
    let default = plan
        .default
        .as_ref()
        .filter(|default| *default != settings)
        .map(|default| (report::DEFAULT_CANDIDATE, default));
    let contestants: Vec<(u32, &Settings)> = [(winner, settings)].into_iter().chain(default).collect();
    let ids = test_runs(plan, &contestants.iter().map(|contestant| contestant.0).collect::<Vec<_>>());
    session.begin(Phase::Test, "testing", ids.len() as u64)?;
    let call =
        |index: usize| plan.call(ids[index], contestants[index % contestants.len()].1.clone(), plan.bound());
    // Under a wall limit, whole passes over the instances come first.
    let results = session.run(
        &ids,
        |id| if plan.wall_time.is_some() { 0.0 } else { effort(&plan.test[id.instance as usize]) },
        &call,
    )?;
    if plan.program().is_some_and(|program| program.evaluator.is_some()) {
        for (field, results) in ids.chunks(contestants.len()).zip(results.chunks(contestants.len())) {
            let sound: Vec<RunId> =
                field.iter().zip(results).filter(|(_, known)| !known.failed).map(|(&id, _)| id).collect();
            score(plan, session, &format!("test scores {}", field[0].slot), &sound)?;
        }
    }
    Ok(())
}

/// Each of `candidates` on each test pair, pair by pair.
pub(super) fn test_runs(plan: &Plan, candidates: &[u32]) -> Vec<RunId> {
    let seeds = Slots::new(plan.test.len(), derive_seed(plan.slots.seed, "test", 0));
    let pair = |slot: usize| {
        let (instance, seed) = ((slot % plan.test.len()) as u32, seeds.run_seed(slot) as u32);
        candidates.iter().map(move |&candidate| RunId {
            phase: Phase::Test,
            slot: slot as u32,
            candidate,
            instance,
            seed,
        })
    };
    (0..plan.test.len() * plan.test_repeats).flat_map(pair).collect()
}
