//! Where the engine's thread leaves runs for callers to ask for, and picks up what they tell.

use std::collections::{HashMap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use shoptune_core::cancel::Cancel;
use shoptune_core::error::Result;
use shoptune_tuner::record::{Failure, Outcome};
use shoptune_tuner::runner::{Call, Report, Runner, Ticket, Timing};

pub enum Asked {
    /// As JSON: its `number`, `config`, `phase`, `instance` (a position in that phase's list), `seed` and `terms`.
    Run(String),
    /// The strategy cannot go on before it is told of open runs.
    NeedsAnswers,
    Over,
}

pub enum Told {
    /// A plain cost is the measure `cost`. The `curve` holds the values that the run reported on its way.
    Measures {
        measures: Vec<(String, f64)>,
        curve: Vec<f64>,
    },
    Failed(String),
}

/// A run that a caller has.
struct OpenRun {
    ticket: Ticket,
    since: Instant,
    /// Its cost is a running time.
    is_timed: bool,
}

#[derive(Default)]
struct State {
    queued: VecDeque<(Ticket, Call)>,
    /// By a number of their own, since the engine uses its tickets again in each phase.
    open: HashMap<u64, OpenRun>,
    numbers_given: u64,
    reports: VecDeque<Report>,
    /// The most runs that callers have wanted at once.
    runs_wanted: usize,
    /// The engine has yet to go round its loop and see that.
    are_more_wanted: bool,
    /// The engine has seen all that callers did, and waits for more.
    is_engine_waiting: bool,
    is_over: bool,
}

pub struct RunQueue {
    state: Mutex<State>,
    for_engine: Condvar,
    for_callers: Condvar,
    workers: usize,
    pub cancel: Cancel,
}

impl RunQueue {
    pub fn new(workers: usize) -> Self {
        Self {
            state: Mutex::new(State { runs_wanted: workers, ..State::default() }),
            for_engine: Condvar::new(),
            for_callers: Condvar::new(),
            workers,
            cancel: Cancel::default(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the condition does not hold within a moment.
    fn await_state(&self, condition: impl Fn(&State) -> bool) -> Option<MutexGuard<'_, State>> {
        let waited =
            self.for_callers.wait_timeout_while(self.lock(), Cancel::POLL_INTERVAL, |it| !condition(it));
        Some(waited.unwrap_or_else(PoisonError::into_inner).0).filter(|state| condition(state))
    }

    fn wake_engine(&self, state: &mut State) {
        state.is_engine_waiting = false;
        self.for_engine.notify_one();
    }

    /// With `wait`, the answer is never [`Asked::NeedsAnswers`].
    pub fn ask(&self, wait: bool) -> Option<Asked> {
        let mut state = self.lock();
        if state.queued.is_empty() && state.runs_wanted <= state.open.len() {
            state.runs_wanted = state.open.len() + 1;
            state.are_more_wanted = true;
            self.wake_engine(&mut state);
        }
        drop(state);
        let mut state =
            self.await_state(|it| it.is_over || !it.queued.is_empty() || it.is_engine_waiting && !wait)?;
        let Some((ticket, Call::Function(call))) = state.queued.pop_front() else {
            return Some(if state.is_over { Asked::Over } else { Asked::NeedsAnswers });
        };
        state.numbers_given += 1;
        let number = state.numbers_given;
        state.open.insert(number, OpenRun { ticket, since: Instant::now(), is_timed: call.timing.is_some() });
        let run = serde_json::json!({
            "number": number,
            "config": call.settings,
            "phase": if call.is_test { "test" } else { "train" },
            "instance": call.instance,
            "seed": call.seed,
            "terms": {
                "bound": call.timing.map(|timing| timing.bound),
                "timer": call.timing.map(|timing| timing.timer),
                "reporting_deadline": call.timing.and_then(Timing::reporting_deadline).map(|it| it.as_secs_f64()),
                "timeout": call.timeout.map(|timeout| timeout.as_secs_f64()),
                "limits": call.stop_rule.as_ref().map_or(&[][..], |rule| &rule.limits),
                "maximize": call.stop_rule.as_ref().is_some_and(|rule| rule.maximize),
            },
        });
        Some(Asked::Run(run.to_string()))
    }

    /// A run that the engine has given up meanwhile is ignored.
    pub fn tell(&self, number: u64, told: Told) {
        let mut state = self.lock();
        let Some(OpenRun { ticket, since, is_timed }) = state.open.remove(&number) else { return };
        let outcome = match told {
            Told::Measures { measures, curve } => Outcome { curve, ..Outcome::of_measures(measures) },
            Told::Failed(cause) => Outcome::failed(Failure::because(cause.replace('\n', "\n    "))),
        };
        let outcome = match outcome.cost().filter(|_| is_timed) {
            Some(time) if time < 0.0 => {
                Outcome::failed(Failure::because("it reported a time that is negative"))
            }
            reported_time => Outcome { reported_time, ..outcome },
        };
        let outcome = Outcome { seconds: since.elapsed().as_secs_f64(), ..outcome };
        state.reports.push_back(Report::Finished { ticket, outcome });
        self.wake_engine(&mut state);
    }

    /// Has the engine store all that it has been told.
    pub fn save(&self) {
        let mut state = self.lock();
        state.reports.push_back(Report::SaveNow);
        self.wake_engine(&mut state);
    }

    pub fn stop(&self) {
        let mut state = self.lock();
        self.cancel.request();
        self.wake_engine(&mut state);
    }

    /// Waits until the engine has dealt with all that callers did.
    pub fn is_over(&self) -> Option<bool> {
        self.await_state(|state| state.is_over || state.is_engine_waiting).map(|state| state.is_over)
    }

    /// The engine's last word.
    pub fn close(&self) {
        *self.lock() = State { is_over: true, ..State::default() };
        self.for_callers.notify_all();
    }
}

impl Runner for &RunQueue {
    fn submit(&mut self, ticket: Ticket, call: Call) {
        let mut state = self.lock();
        state.queued.push_back((ticket, call));
        self.for_callers.notify_all();
    }

    fn next(&mut self, patience: Duration) -> Result<Option<Report>> {
        let mut state = self.lock();
        let has_news = !state.reports.is_empty() || state.are_more_wanted || self.cancel.is_requested();
        if !has_news && !patience.is_zero() {
            state.is_engine_waiting = true;
            self.for_callers.notify_all();
            state = self.for_engine.wait_timeout(state, patience).unwrap_or_else(PoisonError::into_inner).0;
            state.is_engine_waiting = false;
        }
        state.are_more_wanted = false;
        Ok(state.reports.pop_front())
    }

    fn cancel_all(&mut self) {
        let mut state = self.lock();
        state.queued.clear();
        state.open.clear();
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn runs_wanted(&self) -> usize {
        self.lock().runs_wanted
    }
}
