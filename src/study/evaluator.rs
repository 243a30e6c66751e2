//! Gives a strategy's tasks to the session, and keeps its standing in the store.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::cases::Case;
use super::plan::Plan;
use super::session::{Known, Session};
use crate::budget::Budget;
use crate::console;
use crate::error::{Error, Result};
use crate::runner::Outcome;
use crate::space::Settings;
use crate::store::{Phase, RunId, fact};
use crate::tuner::{Evaluator, Observation, Standing, Task};

/// A running study's report is at most this far behind.
const STANDING_INTERVAL: Duration = Duration::from_secs(1);

pub struct Trainer<'a, 'b> {
    plan: &'a Plan,
    session: &'a mut Session<'b>,
    /// Digests of the stored candidates, until the replay has confirmed them.
    unconfirmed: HashMap<u32, u64>,
    registered: Vec<bool>,
    fields_scored: usize,
    notes_shown: usize,
    saved_at: Instant,
    steps_checked: bool,
}

fn digest(parameters: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(parameters.as_bytes())
}

fn run_id(task: &Task) -> RunId {
    RunId {
        phase: Phase::Train,
        slot: task.slot as u32,
        candidate: task.candidate as u32,
        instance: task.instance as u32,
        seed: task.seed as u32,
    }
}

/// What a run of the case takes, relative to the study's other runs.
pub fn effort(case: &Case) -> f64 {
    match case.budget() {
        Some(Budget::Cpu(time)) => time.as_secs_f64(),
        Some(Budget::Work(work)) => work as f64,
        None => 0.0,
    }
}

/// The evaluator's outcome for each of the field, from the store under `name` if it has them.
pub fn score(plan: &Plan, session: &mut Session, name: &str, field: &[RunId]) -> Result<Vec<Outcome>> {
    let Some(program) = plan.program() else { return Ok(Vec::new()) };
    if let Some(outcomes) = session.recorder.store.get(name)? {
        return Ok(outcomes);
    }
    let candidates: Vec<usize> = field.iter().map(|id| id.candidate as usize).collect();
    let evaluate = |&id: &RunId| {
        Outcome::of(|| program.evaluation(&plan.arguments(id, &Settings::new(), None), &candidates).run())
            .ok_or_else(Error::interrupted)
    };
    let outcomes: Vec<Outcome> = field.iter().map(evaluate).collect::<Result<_>>()?;
    if let Some(failure) = outcomes
        .first()
        .and_then(|first| first.failure.as_ref())
        .filter(|_| field[0].slot == 0 && outcomes.iter().all(|outcome| outcome.failure.is_some()))
    {
        return Err(Error::failure(
            format!("the evaluator failed for every candidate, once because {failure}"),
            "mend it, then run again with --resume",
        ));
    }
    for (&id, outcome) in field.iter().zip(&outcomes) {
        outcome.failure.iter().for_each(|failure| session.recorder.report(failure));
        session.recorder.store.set_cost(id, outcome.cost)?;
    }
    session.recorder.store.set(name, &outcomes).map(|()| outcomes)
}

impl<'a, 'b> Trainer<'a, 'b> {
    pub fn new(plan: &'a Plan, session: &'a mut Session<'b>) -> Result<Self> {
        let mut unconfirmed = HashMap::new();
        session.recorder.store.each_candidate(|id, parameters| {
            unconfirmed.insert(id, digest(parameters));
            Ok(())
        })?;
        Ok(Self {
            plan,
            session,
            unconfirmed,
            registered: Vec::new(),
            fields_scored: 0,
            notes_shown: 0,
            saved_at: Instant::now(),
            steps_checked: false,
        })
    }

    fn register(&mut self, task: &Task) -> Result<()> {
        self.registered.resize(self.registered.len().max(task.candidate + 1), false);
        if std::mem::replace(&mut self.registered[task.candidate], true) {
            return Ok(());
        }
        let parameters =
            serde_json::to_string(&self.plan.space.settings(task.configuration)).unwrap_or_default();
        match self.unconfirmed.remove(&(task.candidate as u32)) {
            None => self.session.recorder.store.add_candidate(task.candidate as u32, &parameters),
            Some(stored) if stored == digest(&parameters) => Ok(()),
            Some(_) => Err(Error::failure(
                "the stored runs lead to other candidates than the stored ones, so the study was begun by another version or altered",
                "resume with the version that began it, or start afresh; `shoptune report` still reads it",
            )),
        }
    }

    fn time(&self, reported: Option<f64>) -> Option<f64> {
        reported.zip(self.plan.program()).map(|(time, program)| time.max(program.least_time))
    }

    fn observe(&self, task: &Task, known: &Known) -> Observation {
        let awaits_score = self.scores_fields() && !known.failed;
        // Reported times serve bounds and irace's budget; a wall limit needs the measured ones.
        let by_report =
            self.plan.reported_time.is_some() || task.bound.is_some() && self.plan.wall_time.is_none();
        let unreported = task
            .bound
            .filter(|_| known.failed)
            .unwrap_or(self.plan.program().map_or(0.0, |program| program.least_time));
        let time =
            if by_report { self.time(known.reported_time).unwrap_or(unreported) } else { known.seconds };
        Observation {
            cost: if awaits_score { 0.0 } else { known.cost.unwrap_or(f64::INFINITY) },
            time,
            rejected: known.rejected,
        }
    }
}

impl Evaluator for Trainer<'_, '_> {
    fn evaluate(&mut self, tasks: &[Task]) -> Result<Vec<Observation>> {
        tasks.iter().try_for_each(|task| self.register(task))?;
        let (plan, ids) = (self.plan, tasks.iter().map(run_id).collect::<Vec<_>>());
        let call = |index: usize| {
            plan.call(ids[index], plan.space.settings(tasks[index].configuration), tasks[index].bound)
        };
        let results = self.session.run(&ids, |id| effort(&plan.train[id.instance as usize]), &call)?;
        if let Some(solver) =
            plan.solver().filter(|_| results.len() >= 8 && !std::mem::replace(&mut self.steps_checked, true))
        {
            solver
                .too_few_steps(results.iter().filter_map(|known| known.steps))
                .into_iter()
                .for_each(console::warn);
        }
        Ok(tasks.iter().zip(&results).map(|(task, known)| self.observe(task, known)).collect())
    }

    fn scores_fields(&self) -> bool {
        self.plan.program().is_some_and(|program| program.evaluator.is_some())
    }

    fn score(&mut self, field: &[Task], observations: &mut [Observation]) -> Result<()> {
        self.fields_scored += 1;
        let sound: Vec<usize> =
            (0..field.len()).filter(|&index| observations[index].cost.is_finite()).collect();
        let ids: Vec<RunId> = sound.iter().map(|&index| run_id(&field[index])).collect();
        for (index, outcome) in sound.into_iter().zip(score(
            self.plan,
            self.session,
            &format!("scores {}", self.fields_scored),
            &ids,
        )?) {
            let time = self.time(outcome.reported_time).unwrap_or(observations[index].time);
            observations[index] =
                Observation { cost: outcome.cost.unwrap_or(f64::INFINITY), time, rejected: outcome.rejected };
        }
        Ok(())
    }

    fn checkpoint(&mut self, standing: &Standing, planned_runs: u64) -> Result<()> {
        standing.notes[self.notes_shown..]
            .iter()
            .for_each(|note| console::status(format_args!("note: {note}")));
        self.notes_shown = standing.notes.len();
        let alive =
            standing.rounds.last().map(|round| format!("({} in the race)", round.alive)).unwrap_or_default();
        self.session.recorder.progress.update(planned_runs, alive);
        if crate::interrupt::requested() {
            return Err(Error::interrupted());
        }
        if self.saved_at.elapsed() < STANDING_INTERVAL || self.session.is_replaying() {
            return Ok(());
        }
        self.saved_at = Instant::now();
        self.session.recorder.store.set(fact::STANDING, standing)
    }
}
