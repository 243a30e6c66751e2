//! Tells failures that a configuration earned from those of a target that is broken or down.
//!
//! A streak of failures may be a bad region of the space, a hard instance or an outage. The runs
//! cannot say which, so the engine makes a check: it repeats a run that succeeded before, or, if none
//! ever has, tries other instances. Checks are not recorded and no strategy hears of them.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use shoptune_core::error::Error;
use shoptune_core::front_end::Argument;
use shoptune_core::plural::counted;

use crate::record::{Cutoff, Failure, Outcome, Phase, Request, Run, RunBudget, RunId};

/// The streak that leads to the first check. It doubles with each check that passes.
const FIRST_STREAK: usize = 8;
const LONGEST_STREAK: usize = 64;
/// A phase that ends on a streak this long is checked too.
const CLOSING_STREAK: usize = 3;
/// A target that fails at random must not pass for one that is down.
const REPEATS: usize = 3;
/// Instances tried before a set-up that has never worked is called broken.
const OTHER_INSTANCES: usize = 6;

pub enum Action {
    None,
    Check(Request),
    /// The runs of the streak say nothing about their configurations.
    Stop {
        failed_runs: Vec<RunId>,
        error: Error,
    },
}

struct Suspect {
    request: Request,
    ended: Instant,
}

struct Proof {
    request: Request,
    seconds: f64,
}

enum State {
    Watching,
    /// The next of these is to be started.
    Due(VecDeque<Request>),
    /// A check is running, and these follow if it fails.
    Running(VecDeque<Request>),
}

pub struct Health {
    training_instances: usize,
    /// Failures since the start of the latest run that succeeded.
    suspects: VecDeque<Suspect>,
    last_failure: Failure,
    /// The quickest run that has succeeded.
    proof: Option<Proof>,
    streak_to_check: usize,
    state: State,
    bound_of_check: Option<f64>,
}

impl Health {
    pub fn new(training_instances: usize) -> Self {
        Self {
            training_instances,
            suspects: VecDeque::new(),
            last_failure: Failure::default(),
            proof: None,
            streak_to_check: FIRST_STREAK,
            state: State::Watching,
            bound_of_check: None,
        }
    }

    pub fn is_checking(&self) -> bool {
        !matches!(self.state, State::Watching)
    }

    pub fn bound_of_check(&self) -> Option<f64> {
        self.bound_of_check
    }

    /// Takes in a run from before this start.
    pub fn remember(&mut self, run: &Run, cutoff: Option<Cutoff>) {
        if !run.status.is_fault() {
            self.note_success(Request { id: run.id, bound: cutoff.map(|cutoff| cutoff.time) }, run.seconds);
        }
    }

    pub fn note_run(&mut self, request: &Request, outcome: &Outcome) {
        let ended = Instant::now();
        if let Some(failure) = outcome.failure() {
            self.suspects.push_back(Suspect { request: *request, ended });
            self.last_failure = failure.clone();
            return;
        }
        // A long run may outlive the start of an outage, so it vouches only for the time before it began.
        let length = Duration::from_secs_f64(outcome.seconds);
        while self.suspects.front().is_some_and(|suspect| ended - suspect.ended >= length) {
            self.suspects.pop_front();
        }
        self.note_success(*request, outcome.seconds);
    }

    fn note_success(&mut self, request: Request, seconds: f64) {
        if self.proof.as_ref().is_none_or(|proof| seconds < proof.seconds) {
            self.proof = Some(Proof { request, seconds });
        }
    }

    pub fn note_check(&mut self, outcome: &Outcome) {
        let State::Running(rest) = std::mem::replace(&mut self.state, State::Watching) else { return };
        if outcome.failure().is_some() {
            self.state = State::Due(rest);
        } else {
            self.suspects.clear();
            self.streak_to_check = (2 * self.streak_to_check).min(LONGEST_STREAK);
        }
    }

    pub fn next_action(&mut self, at_end: bool) -> Action {
        let alarming = match (at_end, &self.proof) {
            (false, _) => self.streak_to_check,
            (true, Some(_)) => CLOSING_STREAK,
            (true, None) => 1,
        };
        if !self.is_checking() && self.suspects.len() >= alarming {
            self.state = State::Due(self.checks());
        }
        let State::Due(checks) = &mut self.state else { return Action::None };
        let mut checks = std::mem::take(checks);
        match checks.pop_front() {
            Some(check) => {
                self.state = State::Running(checks);
                self.bound_of_check = check.bound;
                Action::Check(check)
            }
            // While the checks ran, a run that began later may have succeeded.
            None if self.suspects.is_empty() => {
                self.state = State::Watching;
                Action::None
            }
            None => self.stop(),
        }
    }

    fn checks(&self) -> VecDeque<Request> {
        if let Some(proof) = &self.proof {
            return [proof.request; REPEATS].into();
        }
        let is_untried =
            |instance: &u32| self.suspects.iter().all(|suspect| suspect.request.id.instance != *instance);
        let untried: Vec<u32> = (0..self.training_instances as u32).filter(is_untried).collect();
        // Instances are often listed by size, so neighbours would be hard together.
        let spread = untried.iter().step_by(untried.len().div_ceil(OTHER_INSTANCES).max(1));
        let elsewhere = |(&instance, suspect): (&u32, &Suspect)| Request {
            id: RunId { phase: Phase::Train, instance, budget: RunBudget::USUAL, ..suspect.request.id },
            ..suspect.request
        };
        spread.zip(self.suspects.iter().cycle()).map(elsewhere).collect()
    }

    fn stop(&mut self) -> Action {
        let (streak, failure) = (counted(self.suspects.len(), "run"), &self.last_failure);
        let error = match self.proof {
            None => Error::failure(
                format!("no success in {streak}, on any instance tried; one failed because {failure}"),
                format!(
                    "mend what is tuned or its set-up, try it with {}, then run again with {}",
                    Argument::Check,
                    Argument::Resume
                ),
            ),
            Some(_) => Error::failure(
                format!(
                    "the target has stopped working: {streak} failed in a row, and so does one that succeeded before; the last failed because {failure}"
                ),
                format!(
                    "mend the cause, then run again with {}; the failed runs do not count against the budget",
                    Argument::Resume
                ),
            ),
        };
        Action::Stop {
            failed_runs: self.suspects.drain(..).map(|suspect| suspect.request.id).collect(),
            error,
        }
    }
}
