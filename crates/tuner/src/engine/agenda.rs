//! What the engine drives: a strategy, or a list of runs that is known beforehand.

use std::collections::{HashMap, VecDeque};

use shoptune_core::error::Result;
use shoptune_core::space::Settings;

use super::Event;
use crate::record::{Observations, Request, Run, RunId, Standing};
use crate::strategy::{Step, StopRule, Tuning};

pub trait Agenda {
    fn ask(&mut self) -> Result<Step>;

    /// `progress` is the share of the wall time that has passed, if that is limited.
    fn tell(&mut self, run: &Run, progress: Option<f64>);

    /// Comes just before a run is told, if it has a curve or the criterion has several measures.
    fn observe(&mut self, _id: RunId, _observations: Observations) {}

    /// When an open run is to stop on its way, if ever.
    fn stop_rule(&self, _id: RunId) -> Option<&StopRule> {
        None
    }

    fn settings(&self, candidate: u32) -> Settings;

    fn progress(&self) -> Event<'_>;

    /// `None` if its runs do not depend on earlier outcomes.
    fn standing(&self) -> Option<&Standing>;

    /// Whether the order of asking and telling must be kept, to resume it.
    fn is_journalled(&self) -> bool {
        self.standing().is_some()
    }
}

impl Agenda for Tuning<'_> {
    fn ask(&mut self) -> Result<Step> {
        Tuning::ask(self)
    }

    fn tell(&mut self, run: &Run, progress: Option<f64>) {
        Tuning::tell(self, run, progress);
    }

    fn observe(&mut self, id: RunId, observations: Observations) {
        Tuning::observe(self, id, observations);
    }

    fn stop_rule(&self, id: RunId) -> Option<&StopRule> {
        Tuning::stop_rule(self, id)
    }

    fn settings(&self, candidate: u32) -> Settings {
        Tuning::settings(self, candidate)
    }

    fn progress(&self) -> Event<'_> {
        let standing = Tuning::standing(self);
        Event::Progress {
            done: self.runs_told(),
            planned: self.runs_planned(),
            alive: standing.rounds.last().map(|round| round.alive),
            gain: self.leaders_gain(),
            notes: &standing.notes,
        }
    }

    fn standing(&self) -> Option<&Standing> {
        Some(Tuning::standing(self))
    }
}

/// A test, a comparison or a trial.
pub struct FixedRuns {
    /// Those of one pair stand together.
    requests: Vec<Request>,
    settings: HashMap<u32, Settings>,
    asked: usize,
    told: usize,
    /// Per pair that an evaluator has yet to score, its runs that need a score.
    unscored: VecDeque<Vec<Request>>,
}

impl FixedRuns {
    pub fn new(requests: Vec<Request>, settings: HashMap<u32, Settings>) -> Self {
        Self { requests, settings, asked: 0, told: 0, unscored: VecDeque::new() }
    }

    /// Once all runs are made, an evaluator gives their costs, pair by pair.
    pub fn scored_by_evaluator(mut self) -> Self {
        self.unscored = self.requests.chunk_by(|a, b| a.id.pair == b.id.pair).map(<[_]>::to_vec).collect();
        self
    }
}

impl Agenda for FixedRuns {
    fn ask(&mut self) -> Result<Step> {
        if let Some(&request) = self.requests.get(self.asked) {
            self.asked += 1;
            return Ok(Step::Run(request));
        }
        if self.told < self.requests.len() {
            return Ok(Step::Wait);
        }
        Ok(self.unscored.pop_front().map_or(Step::Done, Step::Score))
    }

    fn tell(&mut self, run: &Run, _: Option<f64>) {
        if self.told == self.requests.len() {
            return;
        }
        self.told += 1;
        if let Some(field) = self.unscored.get_mut(run.id.pair as usize).filter(|_| run.status.is_fault()) {
            field.retain(|request| request.id != run.id);
        }
    }

    fn settings(&self, candidate: u32) -> Settings {
        self.settings.get(&candidate).cloned().unwrap_or_default()
    }

    fn progress(&self) -> Event<'_> {
        Event::Progress {
            done: self.told as u64,
            planned: self.requests.len() as u64,
            alive: None,
            gain: None,
            notes: &[],
        }
    }

    fn standing(&self) -> Option<&Standing> {
        None
    }
}
