//! The one loop: asks an agenda for runs, has them made, stores them and tells it their outcomes.
//!
//! A run that the store holds is never made again. Resuming is therefore the same loop, after the
//! journal has brought the strategy back to where it was.

mod agenda;
mod events;
mod health;
mod open_runs;
mod scoring;
mod timekeeper;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::Settings;

pub use self::agenda::{Agenda, FixedRuns};
pub use self::events::{Event, EventSink};
use self::health::Health;
use self::open_runs::OpenRuns;
pub use self::open_runs::Order;
use self::timekeeper::Timekeeper;
pub use self::timekeeper::{TestSize, WallLimit};
use crate::record::{Criterion, Cutoff, Observations, Outcome, Phase, Request, Run, RunId, RunKey, Status};
use crate::runner::{Call, Report, Runner, Ticket};
use crate::store::{Details, Entry, Epoch, Store, Stored};
use crate::strategy::Step;

/// How long the loop waits for a run before it looks at the clock and the cancellation token.
const TICK: Duration = Duration::from_millis(20);
/// A running study's report, and a copy of its `study.db` alone, are at most this far behind.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);
/// Runs that check the target's health are numbered apart from those of the agenda.
const CHECK_TICKET: Ticket = Ticket::MAX;

/// Turns the runs that an agenda asks for into the calls that a runner makes.
pub trait Dispatch {
    fn call(&self, request: &Request, settings: Settings) -> Call;

    /// What turns an outcome's measures into its cost.
    fn criterion(&self) -> Criterion {
        Criterion::default()
    }

    /// An evaluator's outcome for one run, given all the candidates that it is compared with.
    fn score(&self, _run: RunId, _field: &[RunId], _cancel: &Cancel) -> Option<Outcome> {
        None
    }
}

/// What a caller brings to the engine.
pub struct Host<'a> {
    pub runner: &'a mut dyn Runner,
    pub cancel: &'a Cancel,
    pub events: &'a mut EventSink<'a>,
}

/// One phase of a study, and how to go through it.
pub struct PhaseRules {
    pub phase: Phase,
    pub order: Order,
    pub wall_limit: Option<WallLimit>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Finished,
    /// The runs in hand were killed at the deadline.
    OutOfTime,
    /// The strategy no longer does what the store says it did. Only a new epoch can go on.
    Diverged,
}

pub struct Engine<'a, 'h> {
    host: &'a mut Host<'h>,
    store: &'a Store,
    dispatch: &'a dyn Dispatch,
    cutoff: Option<Cutoff>,
    criterion: Criterion,
    /// Of the runs that have ended and that the agenda has yet to hear of.
    observations: HashMap<RunKey, Observations>,
    epoch: Epoch,
    /// A digest of the settings of each stored candidate.
    candidates: HashMap<u32, u64>,
    health: Option<Health>,
    scoring: scoring::Streak,
    timekeeper: Timekeeper,
    committed_at: Instant,
    checkpoint_at: Instant,
}

fn digest(parameters: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(parameters.as_bytes())
}

impl PhaseRules {
    /// Runs that do not depend on each other's outcomes.
    pub fn fixed(phase: Phase) -> Self {
        Self { phase, order: Order::AsFinished, wall_limit: None }
    }
}

impl<'a, 'h> Engine<'a, 'h> {
    pub fn new(
        host: &'a mut Host<'h>,
        store: &'a Store,
        dispatch: &'a dyn Dispatch,
        cutoff: Option<Cutoff>,
    ) -> Result<Self> {
        let mut candidates = HashMap::new();
        store.each_candidate_text(|candidate, parameters| {
            candidates.insert(candidate, digest(parameters));
            Ok(())
        })?;
        Ok(Self {
            timekeeper: Timekeeper::new(store.get()?.unwrap_or_default(), host.runner.workers()),
            epoch: store.get()?.unwrap_or(Epoch { number: Epoch::FIRST, ..Epoch::default() }),
            host,
            store,
            criterion: dispatch.criterion(),
            observations: HashMap::new(),
            dispatch,
            cutoff,
            candidates,
            health: None,
            scoring: scoring::Streak::default(),
            committed_at: Instant::now(),
            checkpoint_at: Instant::now(),
        })
    }

    /// Stops the study when the target fails for reasons of its own, at the price of a few extra runs.
    pub fn watching_health(mut self, training_instances: usize) -> Result<Self> {
        let mut health = Health::new(training_instances);
        self.store.each_run(Phase::Train, |stored| {
            health.remember(&stored.run, self.cutoff);
            Ok(())
        })?;
        self.health = Some(health);
        Ok(self)
    }

    /// Whatever the result, nothing is left running and all finished runs are committed.
    pub fn drive(&mut self, agenda: &mut dyn Agenda, rules: &PhaseRules) -> Result<Ending> {
        if let Order::AsAsked { window } = rules.order {
            self.timekeeper.note_window(window);
        }
        let mut open_runs = OpenRuns::new(rules.order, self.stored_runs(agenda, rules.phase)?);
        if !self.replay(agenda, &mut open_runs)? {
            return Ok(Ending::Diverged);
        }
        let ending = self.run_live(agenda, rules, &mut open_runs);
        self.host.runner.cancel_all();
        let saved = self.keep_late_runs(agenda, &mut open_runs).and_then(|()| self.checkpoint(agenda));
        ending.and_then(|ending| saved.map(|()| ending))
    }

    /// The runs that the agenda may ask for and that need not be made, as they were when they ended.
    fn stored_runs(&mut self, agenda: &dyn Agenda, phase: Phase) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        self.store.each_run(phase, |Stored { run, epoch, scored, details }| {
            // A strategy was given the earlier epochs' runs when it began.
            if !agenda.is_journalled() || epoch == self.epoch.number {
                runs.push(if scored { Run { status: Status::Unscored, ..run } } else { run });
                if details.has_curve() || self.criterion.has_several_measures() {
                    self.observations.insert(run.id.key(), self.store.observations(&details)?);
                }
            }
            Ok(())
        })?;
        Ok(runs)
    }

    /// Returns whether the agenda did as the journal says.
    fn replay(&mut self, agenda: &mut dyn Agenda, open_runs: &mut OpenRuns) -> Result<bool> {
        if !agenda.is_journalled() {
            return Ok(true);
        }
        for entry in self.store.journal()? {
            if self.host.cancel.is_requested() {
                return Err(Error::interrupted());
            }
            for _ in 0..entry.asks {
                if !self.ask(agenda, open_runs)? {
                    return Ok(false);
                }
            }
            let Some(run) = open_runs.take_finished(entry.run) else { return Ok(false) };
            self.tell(agenda, &run, entry.progress);
        }
        Ok(true)
    }

    fn run_live(
        &mut self,
        agenda: &mut dyn Agenda,
        rules: &PhaseRules,
        open_runs: &mut OpenRuns,
    ) -> Result<Ending> {
        loop {
            if self.host.cancel.is_requested() {
                return Err(Error::interrupted());
            }
            if rules.wall_limit.is_some_and(|limit| self.timekeeper.is_past_deadline(limit)) {
                return Ok(Ending::OutOfTime);
            }
            let checking = self.health.as_ref().is_some_and(Health::is_checking);
            if !checking {
                let capacity = self.timekeeper.capacity(self.host.runner.runs_wanted());
                self.submit(agenda, open_runs, capacity);
                while open_runs.wants_more(capacity) {
                    if !self.ask(agenda, open_runs)? {
                        return Ok(Ending::Diverged);
                    }
                    self.submit(agenda, open_runs, capacity);
                }
                if self.tell_next(agenda, rules, open_runs)? {
                    self.receive(agenda, open_runs, Duration::ZERO)?;
                    continue;
                }
                if open_runs.is_over() && !self.check_health(agenda, true)? {
                    return Ok(Ending::Finished);
                }
                if open_runs.is_stuck() {
                    return Err(Error::failure("the strategy waits for no run", "report this as a bug"));
                }
            }
            self.receive(agenda, open_runs, TICK)?;
        }
    }

    /// Returns whether the answer agrees with the store.
    fn ask(&mut self, agenda: &mut dyn Agenda, open_runs: &mut OpenRuns) -> Result<bool> {
        let began = Instant::now();
        let step = agenda.ask()?;
        self.timekeeper.note_overhead(began.elapsed());
        if let Step::Score(field) = &step {
            self.score(agenda, field)?;
        }
        let agrees = match &step {
            Step::Run(request)
                if agenda.is_journalled() && open_runs.is_new_candidate(request.id.candidate) =>
            {
                let stored = self.candidates.get(&request.id.candidate);
                stored.is_none_or(|&stored| stored == digest(&parameters(agenda, request.id.candidate)))
            }
            _ => true,
        };
        open_runs.note(step);
        Ok(agrees)
    }

    fn submit(&mut self, agenda: &dyn Agenda, open_runs: &mut OpenRuns, capacity: usize) {
        while let Some((ticket, request)) = open_runs.next_to_submit(capacity) {
            let mut call = self.dispatch.call(&request, agenda.settings(request.id.candidate));
            if let Call::Function(call) = &mut call {
                call.stop_rule = agenda.stop_rule(request.id).cloned();
            }
            self.host.runner.submit(ticket, call);
        }
    }

    /// Returns whether there was an outcome to tell.
    fn tell_next(
        &mut self,
        agenda: &mut dyn Agenda,
        rules: &PhaseRules,
        open_runs: &mut OpenRuns,
    ) -> Result<bool> {
        let Some((run, asks)) = open_runs.next_to_tell() else { return Ok(false) };
        let progress =
            rules.wall_limit.map(|limit| self.timekeeper.progress(limit, self.epoch.began_at_seconds));
        if agenda.is_journalled() {
            self.store.add_to_journal(Entry { asks, run: run.id.key(), progress })?;
        }
        self.tell(agenda, &run, progress);
        Ok(true)
    }

    fn tell(&mut self, agenda: &mut dyn Agenda, run: &Run, progress: Option<f64>) {
        if let Some(observations) = self.observations.remove(&run.id.key()) {
            agenda.observe(run.id, observations);
        }
        agenda.tell(run, progress);
    }

    /// Takes one report from the runner, if it has one within `patience`, and does what is due by the clock.
    fn receive(
        &mut self,
        agenda: &mut dyn Agenda,
        open_runs: &mut OpenRuns,
        patience: Duration,
    ) -> Result<()> {
        match self.host.runner.next(patience)? {
            Some(Report::Finished { ticket: CHECK_TICKET, outcome }) => {
                if let Some(health) = &mut self.health {
                    let cap = self.cutoff.and(health.bound_of_check());
                    health.note_check(&self.criterion.judge(outcome, cap, self.cutoff));
                }
                self.check_health(agenda, false)?;
            }
            Some(Report::Finished { ticket, outcome }) => {
                self.keep(agenda, open_runs, ticket, outcome)?;
                self.check_health(agenda, false)?;
            }
            Some(Report::Status(text)) => (self.host.events)(Event::Status(text)),
            Some(Report::Warning(text)) => (self.host.events)(Event::Warning(text)),
            Some(Report::SaveNow) => self.checkpoint(agenda)?,
            None => {}
        }
        if self.timekeeper.finds_workers_idle(open_runs.in_hand()) {
            (self.host.events)(Event::WorkersIdle(self.timekeeper.usage()));
        }
        if self.checkpoint_at.elapsed() >= CHECKPOINT_INTERVAL {
            self.checkpoint(agenda)?;
        } else if self.committed_at.elapsed() >= self.store.commit_interval() {
            self.store.commit()?;
            self.committed_at = Instant::now();
            (self.host.events)(agenda.progress());
        }
        Ok(())
    }

    fn keep(
        &mut self,
        agenda: &dyn Agenda,
        open_runs: &mut OpenRuns,
        ticket: Ticket,
        outcome: Outcome,
    ) -> Result<()> {
        let Some(request) = open_runs.request(ticket) else { return Ok(()) };
        let cap = self.cutoff.and(request.bound);
        let mut outcome = self.criterion.judge(outcome, cap, self.cutoff);
        self.criterion.first().mend_curve(&mut outcome.curve);
        if let Some(rule) = agenda.stop_rule(request.id) {
            rule.mark_if_stopped(&mut outcome);
        }
        let outcome = &outcome;
        if !outcome.curve.is_empty() || self.criterion.has_several_measures() {
            let observations =
                Observations { measures: outcome.measures.clone(), curve: outcome.curve.clone() };
            self.observations.extend(agenda.is_journalled().then_some((request.id.key(), observations)));
        }
        let run = Run::new(request.id, outcome, cap);
        if !self.candidates.contains_key(&run.id.candidate) {
            let parameters = parameters(agenda, run.id.candidate);
            self.store.add_candidate(run.id.candidate, &parameters)?;
            self.candidates.insert(run.id.candidate, digest(&parameters));
        }
        let details = Details::of(outcome);
        self.store.add_run(&Stored { run, epoch: self.epoch.number, scored: false, details })?;
        open_runs.finish(ticket, run);
        self.timekeeper.note_run(run.seconds, run.id.budget.scale);
        if let Some(health) = &mut self.health {
            health.note_run(&request, outcome);
        }
        (self.host.events)(Event::Finished(request.id, outcome));
        Ok(())
    }

    /// Runs may have finished just before the rest were cancelled. A failure that late may be the cancellation's doing.
    fn keep_late_runs(&mut self, agenda: &dyn Agenda, open_runs: &mut OpenRuns) -> Result<()> {
        while let Ok(Some(report)) = self.host.runner.next(Duration::ZERO) {
            if let Report::Finished { ticket, outcome } = report
                && outcome.failure().is_none()
            {
                self.keep(agenda, open_runs, ticket, outcome)?;
            }
        }
        Ok(())
    }

    /// Starts the next run that checks the target, if one is due, and returns whether a check is going on.
    /// If the checks have failed, the failures that led to them are forgotten and the study stops.
    fn check_health(&mut self, agenda: &dyn Agenda, at_end: bool) -> Result<bool> {
        let Some(health) = &mut self.health else { return Ok(false) };
        match health.next_action(at_end) {
            health::Action::None => {}
            health::Action::Check(request) => {
                let call = self.dispatch.call(&request, self.store.settings(request.id.candidate)?);
                self.host.runner.submit(CHECK_TICKET, call);
            }
            health::Action::Stop { failed_runs, error } => {
                failed_runs.iter().try_for_each(|&id| self.store.remove_run(id))?;
                if agenda.is_journalled() {
                    // The strategy has been told of failures that are now taken back.
                    self.store.set(&Epoch { choices: None, ..self.epoch.clone() })?;
                }
                return Err(error);
            }
        }
        Ok(health.is_checking())
    }

    /// Counts the time since the last checkpoint, in which the workers had nothing to do.
    pub fn save_usage(&self) -> Result<()> {
        self.store.set(&self.timekeeper.usage())
    }

    fn checkpoint(&mut self, agenda: &dyn Agenda) -> Result<()> {
        agenda.standing().map_or(Ok(()), |standing| self.store.set(standing))?;
        self.save_usage()?;
        self.store.checkpoint()?;
        self.committed_at = Instant::now();
        self.checkpoint_at = self.committed_at;
        (self.host.events)(agenda.progress());
        Ok(())
    }
}

fn parameters(agenda: &dyn Agenda, candidate: u32) -> String {
    serde_json::to_string(&agenda.settings(candidate)).unwrap_or_default()
}

#[cfg(test)]
mod tests;
