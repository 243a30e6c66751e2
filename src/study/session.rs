//! Between a strategy and an executor: answers from the store what has run before, and records the rest.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::progress::Progress;
use crate::error::{Error, Kind, Result};
use crate::plural::counted;
use crate::runner::{Call, Executor, Outcome};
use crate::store::{Phase, Run, RunId, Store};
use crate::{console, interrupt};

/// Runs that end within this of the last commit share the next one.
const COMMIT_INTERVAL: Duration = Duration::from_millis(50);
/// If so many of a study's first runs fail, the set-up is taken to be broken.
const FIRST_RUNS: usize = 8;
const FAILURES_SHOWN: usize = 3;

/// What a strategy needs of a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Known {
    pub cost: Option<f64>,
    pub seconds: f64,
    pub reported_time: Option<f64>,
    pub steps: Option<u32>,
    pub rejected: bool,
    pub failed: bool,
}

pub struct Session<'a> {
    pub recorder: Recorder,
    pub executor: &'a mut dyn Executor,
    /// Stored runs of the current phase that have not been asked for again, by slot and candidate.
    stored: HashMap<(u32, u32), Known>,
}

pub struct Recorder {
    pub store: Store,
    pub progress: Progress,
    pub deadline: Option<Instant>,
    committed_at: Instant,
    /// Failures wait here until some run has succeeded, so that a broken set-up leaves none to resume from.
    unproven: Option<Vec<(RunId, Outcome)>>,
    failures: usize,
}

impl<'a> Session<'a> {
    pub fn new(store: Store, executor: &'a mut dyn Executor) -> Self {
        let recorder = Recorder {
            store,
            progress: Progress::new("starting", 0),
            deadline: None,
            committed_at: Instant::now(),
            unproven: Some(Vec::new()),
            failures: 0,
        };
        Self { recorder, executor, stored: HashMap::new() }
    }

    pub fn begin(&mut self, phase: Phase, label: &'static str, total: u64) -> Result<()> {
        let known = |run: Run| {
            let Run { seconds, reported_time, steps, rejected, failed, .. } = run;
            (
                (run.id.slot, run.id.candidate),
                Known {
                    cost: Some(run.cost).filter(|cost| cost.is_finite()),
                    seconds,
                    reported_time,
                    steps,
                    rejected,
                    failed,
                },
            )
        };
        self.stored = self.recorder.store.runs(phase)?.into_iter().map(known).collect();
        if !self.stored.is_empty() {
            console::status(format_args!("resuming {label} with {} recorded runs", self.stored.len()));
        }
        if !self.stored.is_empty() || phase != Phase::Train {
            self.recorder.unproven = None;
        }
        self.recorder.progress = Progress::new(label, total);
        Ok(())
    }

    pub fn into_store(self) -> Store {
        self.recorder.store
    }

    /// Whether stored runs are still being replayed.
    pub fn is_replaying(&self) -> bool {
        !self.stored.is_empty()
    }

    /// Results in the order of `ids`. Runs with more `effort` start first, so that the batch ends evenly.
    pub fn run(
        &mut self,
        ids: &[RunId],
        effort: impl Fn(RunId) -> f64,
        call: &(dyn Fn(usize) -> Call + Sync),
    ) -> Result<Vec<Known>> {
        let mut results: Vec<Option<Known>> =
            ids.iter().map(|id| self.stored.remove(&(id.slot, id.candidate))).collect();
        let mut missing: Vec<usize> = (0..ids.len()).filter(|&index| results[index].is_none()).collect();
        self.recorder.progress.advance((ids.len() - missing.len()) as u64);
        missing.sort_by(|&a, &b| effort(ids[b]).total_cmp(&effort(ids[a])));
        let (recorder, telling) = (&mut self.recorder, FIRST_RUNS.min(missing.len()));
        let mut first_failures = 0;
        let mut sink = |event: Option<(usize, Outcome)>| {
            if let Some((position, outcome)) = event {
                let Outcome { cost, seconds, reported_time, rejected, steps, .. } = outcome;
                let (failed, steps) =
                    (outcome.failure.is_some(), steps.map(|steps| steps.min(u32::MAX.into()) as u32));
                results[missing[position]] =
                    Some(Known { cost, seconds, reported_time, steps, rejected, failed });
                first_failures += usize::from(failed && position < telling);
                recorder.record(ids[missing[position]], outcome)?;
            }
            recorder.tick(first_failures == telling)
        };
        // After a fault of ours there is no use in waiting for the runs in hand.
        let mut sink = |event| {
            sink(event).inspect_err(|error| {
                if error.kind() != Kind::Deadline {
                    interrupt::request()
                }
            })
        };
        let executed = if missing.is_empty() {
            Ok(())
        } else {
            self.executor.execute(missing.len(), &|position| call(missing[position]), &mut sink)
        };
        if interrupt::requested() && executed.is_ok() {
            return Err(Error::interrupted());
        }
        executed.map(|()| results.into_iter().flatten().collect())
    }
}

impl Recorder {
    fn record(&mut self, id: RunId, outcome: Outcome) -> Result<()> {
        self.progress.advance(1);
        if let Some(held) = self.unproven.as_mut().filter(|_| outcome.failure.is_some()) {
            held.push((id, outcome));
            return Ok(());
        }
        for (id, outcome) in self.unproven.take().into_iter().flatten().chain([(id, outcome)]) {
            self.store.add_run(id, &outcome)?;
            if let Some(failure) = &outcome.failure {
                self.report(failure);
            }
        }
        Ok(())
    }

    pub fn report(&mut self, failure: &crate::runner::Failure) {
        self.failures += 1;
        match self.failures {
            ..=FAILURES_SHOWN => console::status(format_args!(
                "warning: a run failed, and counts as the worst on its instance: {failure}"
            )),
            _ => console::warn("more runs are failing; the report lists them"),
        }
    }

    fn tick(&mut self, first_runs_failed: bool) -> Result<()> {
        if let Some(held) = self.unproven.as_ref().filter(|_| first_runs_failed)
            && let Some(failure) = held.first().and_then(|(_, outcome)| outcome.failure.as_ref())
        {
            let cause = format!("no success in {}; one failed because {failure}", counted(held.len(), "run"));
            return Err(Error::failure(
                cause,
                "mend the command or its set-up, try it with --check, then run again with --resume",
            ));
        }
        if self.committed_at.elapsed() >= COMMIT_INTERVAL {
            self.store.commit()?;
            self.committed_at = Instant::now();
        }
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            Err(Error::deadline())
        } else {
            Ok(())
        }
    }
}
