//! Runs on a rayon pool, while the calling thread submits them and takes their outcomes.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;

use super::pace::Pace;
use super::process::admission;
use super::stopwatch::SharedStopwatch;
use super::{Report, Runner, Ticket};
use crate::record::{Failure, Outcome};

/// How long the caller may take to replace a finished run: two threads wake, and a commit may intervene.
const HAND_OVER: Duration = Duration::from_millis(2);
/// The most runs that wait for each thread. Beyond this, the hand-over's cost is spread thinly enough.
const MOST_WAITING: usize = 63;

pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `body` with a runner on `threads` threads, and cancels the runs in hand when it returns.
///
/// A panic in `work` is a failed outcome. An outcome's `seconds` are filled in here, unless `work`
/// has timed itself, as a program does to leave out its wait for a start.
pub fn on_threads<C: Send, T>(
    threads: usize,
    work: impl Fn(C, &Cancel) -> Outcome + Sync,
    body: impl FnOnce(&mut dyn Runner<C>) -> T,
) -> Result<T> {
    let stopwatch = SharedStopwatch::start().map_err(|error| too_many_threads(threads, &error))?;
    let pool = pool(threads)?;
    let queue = Queue::new();
    let (sender, reports) = mpsc::channel();
    let serve = || {
        while let Some((job, cancel)) = queue.take() {
            let outcome = timed(&stopwatch, || work(job.call, &cancel));
            if !cancel.is_requested() {
                // It fails only once `body` has returned.
                let _ = sender.send(Report::Finished { ticket: job.ticket, outcome });
            }
        }
    };
    Ok(pool.in_place_scope(|scope| {
        // A broadcast cannot be stolen, so a run that uses rayon itself never ends up inside a second loop.
        scope.spawn_broadcast(|_, _| serve());
        let threads = pool.current_num_threads();
        body(&mut Local { queue: &queue, reports, threads, pace: Pace::default() })
    }))
}

pub(super) fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| too_many_threads(threads, &error))
}

fn too_many_threads(threads: usize, error: &dyn std::fmt::Display) -> Error {
    Error::failure(
        format!("cannot start {threads} threads: {error}"),
        format!("lower {}, or raise `ulimit -u`", Argument::Workers),
    )
}

fn timed(stopwatch: &SharedStopwatch, run: impl FnOnce() -> Outcome) -> Outcome {
    let began = stopwatch.read();
    let mut outcome = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Outcome::failed(Failure::because(format!("the run panicked: {message}")))
    });
    if outcome.seconds == 0.0 {
        outcome.seconds = (stopwatch.read() - began).as_secs_f64();
    }
    outcome
}

struct Job<C> {
    ticket: Ticket,
    call: C,
}

struct Queue<C> {
    state: Mutex<QueueState<C>>,
    changed: Condvar,
}

struct QueueState<C> {
    waiting: VecDeque<Job<C>>,
    /// Shared by all runs taken since the last cancellation.
    cancel: Cancel,
    /// Waking a thread is a system call, so it is left out when none sleeps.
    sleepers: usize,
    closed: bool,
}

impl<C> Queue<C> {
    fn new() -> Self {
        let state =
            QueueState { waiting: VecDeque::new(), cancel: Cancel::default(), sleepers: 0, closed: false };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, QueueState<C>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a job. `None` once the queue is closed.
    fn take(&self) -> Option<(Job<C>, Cancel)> {
        let mut state = self.lock();
        while !state.closed {
            if let Some(job) = state.waiting.pop_front() {
                return Some((job, state.cancel.clone()));
            }
            state.sleepers += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        None
    }
}

struct Local<'a, C> {
    queue: &'a Queue<C>,
    reports: Receiver<Report>,
    threads: usize,
    pace: Pace,
}

impl<C> Runner<C> for Local<'_, C> {
    fn submit(&mut self, ticket: Ticket, call: C) {
        let mut state = self.queue.lock();
        state.waiting.push_back(Job { ticket, call });
        // Each job ahead of this one has woken a sleeper already, or was spared that for want of one.
        let must_wake = state.sleepers >= state.waiting.len();
        drop(state);
        if must_wake {
            self.queue.changed.notify_one();
        }
    }

    fn next(&mut self, patience: Duration) -> Result<Option<Report>> {
        if let Some(warning) = admission::take_warning() {
            return Ok(Some(Report::Warning(warning)));
        }
        let report = if patience.is_zero() {
            self.reports.try_recv().ok()
        } else {
            self.reports.recv_timeout(patience).ok()
        };
        if let Some(Report::Finished { outcome, .. }) = &report {
            self.pace.note(outcome.seconds);
        }
        Ok(report)
    }

    fn cancel_all(&mut self) {
        let mut state = self.queue.lock();
        state.waiting.clear();
        std::mem::take(&mut state.cancel).request();
    }

    fn workers(&self) -> usize {
        self.threads
    }

    fn runs_wanted(&self) -> usize {
        self.threads * (1 + self.pace.runs_in(HAND_OVER).min(MOST_WAITING))
    }
}

/// The threads end with the runner, also when its user panics.
impl<C> Drop for Local<'_, C> {
    fn drop(&mut self) {
        self.cancel_all();
        self.queue.lock().closed = true;
        self.queue.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::record::Answer;

    fn cost(cost: f64) -> Outcome {
        Outcome::new(Answer::Cost(cost))
    }

    fn finished<C>(runner: &mut dyn Runner<C>) -> (Ticket, Outcome) {
        match runner.next(Duration::from_secs(120)).unwrap() {
            Some(Report::Finished { ticket, outcome }) => (ticket, outcome),
            other => panic!("expected a finished run, not {other:?}"),
        }
    }

    #[test]
    fn runs_start_in_order_and_a_panic_fails_only_its_own() {
        let costs = [1.0, 2.0];
        let body = |runner: &mut dyn Runner<usize>| {
            for (ticket, index) in [(7, 0), (8, 5), (9, 1)] {
                runner.submit(ticket, index);
            }
            [(); 3].map(|()| finished(runner))
        };
        let reports = on_threads(1, |index, _| cost(costs[index]), body).unwrap();
        let answers = reports.each_ref().map(|(ticket, outcome)| (*ticket, outcome.cost()));
        assert_eq!(answers, [(7, Some(1.0)), (8, None), (9, Some(2.0))]);
        assert!(reports[1].1.failure().unwrap().cause.contains("panicked: index out of bounds"));
        assert!(reports[1].1.seconds > 0.0);
    }

    #[test]
    fn every_thread_works_at_once() {
        let barrier = Barrier::new(8);
        let body = |runner: &mut dyn Runner<()>| {
            let mut leaders = 0.0;
            for _ in 0..50 {
                for ticket in 0..8 {
                    runner.submit(ticket, ());
                }
                leaders += (0..8).filter_map(|_| finished(runner).1.cost()).sum::<f64>();
            }
            leaders
        };
        assert_eq!(on_threads(8, |(), _| cost(barrier.wait().is_leader().into()), body).unwrap(), 50.0);
    }

    #[test]
    fn cancelled_runs_are_not_reported_and_the_runner_goes_on() {
        let started = Barrier::new(2);
        let work = |endless: bool, cancel: &Cancel| {
            if endless {
                started.wait();
                cancel.sleep(Duration::MAX);
            }
            cost(0.0)
        };
        let body = |runner: &mut dyn Runner<bool>| {
            runner.submit(1, true);
            runner.submit(2, false);
            started.wait();
            runner.cancel_all();
            runner.submit(3, false);
            let ticket = finished(runner).0;
            // This one is in hand when the body returns.
            runner.submit(4, true);
            started.wait();
            (ticket, runner.next(Duration::ZERO).unwrap())
        };
        assert_eq!(on_threads(1, work, body).unwrap(), (3, None));
    }

    #[test]
    fn more_runs_are_wanted_only_when_they_are_short() {
        let wanted_after = |seconds: f64| {
            let body = |runner: &mut dyn Runner<()>| {
                for ticket in 0..100 {
                    runner.submit(ticket, ());
                    finished(runner);
                }
                runner.runs_wanted()
            };
            on_threads(2, |(), _| Outcome { seconds, ..cost(0.0) }, body).unwrap()
        };
        assert_eq!([wanted_after(1.0), wanted_after(1e-6)], [2, 2 * (1 + MOST_WAITING)]);
    }
}
