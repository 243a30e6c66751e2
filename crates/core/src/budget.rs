//! What one run may spend, and the meter that its operators poll.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::cancel::Cancel;
use crate::os::clock::CpuStopwatch;
pub use crate::os::clock::thread_cpu_time;

/// A rough pace, for where a work budget must be set against a time.
pub const WORK_PER_SECOND: f64 = 1e8;
/// Work between two looks at the clock: about a tenth of a millisecond in the slowest kernel.
const POLL_STRIDE: u64 = 8192;
/// The CPU clock is a system call, so it is read at most about this often in a run.
const CLOCK_READINGS: u32 = 500;

/// The limit of one run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Budget {
    /// CPU time of the run's thread.
    Cpu(Duration),
    /// Operations priced. A run under this budget repeats exactly.
    Work(u64),
}

impl Budget {
    #[doc(hidden)]
    pub fn times(self, scale: f64) -> Self {
        match self {
            _ if scale == 1.0 => self,
            Self::Cpu(time) => {
                Self::Cpu(Duration::try_from_secs_f64(time.as_secs_f64() * scale).unwrap_or(Duration::MAX))
            }
            Self::Work(work) => Self::Work((work as f64 * scale).ceil() as u64),
        }
    }
}

/// Counts what a run has spent of its [`Budget`].
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    cancel: Option<Cancel>,
    work: u64,
    next_poll: u64,
    spent: bool,
    /// The share of the budget at which [`Self::exhausted`] turns true, for now.
    pause: f64,
    finished: bool,
    stopwatch: CpuStopwatch,
    cpu_used: Duration,
    cpu_read_at: Instant,
    improvements: Vec<(f64, i64)>,
}

impl Meter {
    /// Starts metering the calling thread.
    pub fn start(budget: Budget) -> Self {
        Self {
            budget,
            cancel: None,
            work: 0,
            next_poll: 0,
            spent: false,
            pause: 1.0,
            finished: false,
            stopwatch: CpuStopwatch::start(),
            cpu_used: Duration::ZERO,
            cpu_read_at: Instant::now(),
            improvements: Vec::new(),
        }
    }

    /// Makes the meter read as exhausted once `cancel` is requested.
    #[doc(hidden)]
    pub fn obey(&mut self, cancel: &Cancel) {
        self.cancel = Some(cancel.clone());
    }

    /// Records that `operations` more were priced.
    #[inline]
    pub fn charge(&mut self, operations: usize) {
        self.work += operations as u64;
    }

    /// Whether the run must stop. Cheap enough for inner loops.
    #[inline]
    pub fn exhausted(&mut self) -> bool {
        // A poll is itself work, so a loop that finds nothing to price still ends.
        self.work += 1;
        self.work >= self.next_poll && self.poll()
    }

    #[cold]
    fn poll(&mut self) -> bool {
        if self.spent {
            return true;
        }
        self.next_poll = self.work + POLL_STRIDE;
        let over = match self.budget {
            Budget::Work(limit) => {
                let limit = if self.pause < 1.0 { (limit as f64 * self.pause) as u64 } else { limit };
                self.next_poll = self.next_poll.min(limit);
                self.work >= limit
            }
            Budget::Cpu(limit) => {
                let limit = limit.mul_f64(self.pause);
                // CPU time cannot have advanced further than the wall clock.
                let due = limit.saturating_sub(self.cpu_used).min(limit / CLOCK_READINGS);
                if self.cpu_read_at.elapsed() >= due {
                    self.cpu_used = self.cpu_time();
                    self.cpu_read_at = Instant::now();
                }
                self.cpu_used >= limit
            }
        };
        if over || self.cancel.as_ref().is_some_and(Cancel::is_requested) {
            (self.spent, self.next_poll) = (true, 0);
        }
        self.spent
    }

    /// Ends the run early, as when it has met its lower bound.
    #[doc(hidden)]
    pub fn finish(&mut self) {
        (self.finished, self.spent, self.next_poll) = (true, true, 0);
    }

    /// Makes the meter read as exhausted from `share` of the budget on, until this is called again.
    #[doc(hidden)]
    pub fn pause_at(&mut self, share: f64) {
        (self.pause, self.spent, self.next_poll) = (share.min(1.0), self.finished, 0);
    }

    /// Makes the meter read as exhausted until the next phase calls [`Self::pause_at`].
    #[doc(hidden)]
    pub fn end_phase(&mut self) {
        self.pause_at(0.0);
    }

    /// For work outside a run.
    #[doc(hidden)]
    pub fn unlimited() -> Self {
        Self::start(Budget::Work(u64::MAX))
    }

    /// The share of the budget used, from 0 to 1.
    #[doc(hidden)]
    pub fn progress(&self) -> f64 {
        let share = match self.budget {
            Budget::Work(limit) => self.work as f64 / limit.max(1) as f64,
            Budget::Cpu(limit) => self.cpu_used.as_secs_f64() / limit.as_secs_f64().max(1e-9),
        };
        share.min(1.0)
    }

    /// The same by the clock of this moment, which costs a system call.
    #[doc(hidden)]
    pub fn fresh_progress(&mut self) -> f64 {
        self.cpu_used = self.cpu_time();
        self.progress()
    }

    /// What has been spent, in the budget's own measure: seconds or work.
    #[doc(hidden)]
    pub fn spending(&self) -> f64 {
        match self.budget {
            Budget::Cpu(_) => self.cpu_time().as_secs_f64(),
            Budget::Work(_) => self.work as f64,
        }
    }

    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.work
    }

    #[doc(hidden)]
    pub fn cpu_time(&self) -> Duration {
        self.stopwatch.elapsed()
    }

    /// Notes an objective reached, for convergence curves.
    #[doc(hidden)]
    pub fn reached(&mut self, objective: i64) {
        if self.improvements.last().is_none_or(|&(_, best)| objective < best) {
            self.improvements.push((self.progress(), objective));
        }
    }

    /// The best objective at each of `points` equal steps of the budget; the first one before that.
    #[doc(hidden)]
    pub fn convergence(&self, points: usize) -> Vec<i64> {
        let at = |share: f64| {
            let known = self.improvements.partition_point(|&(when, _)| when <= share);
            self.improvements.get(known.saturating_sub(1)).map(|&(_, objective)| objective)
        };
        (1..=points).filter_map(|point| at(point as f64 / points as f64)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_work_budget_ends_at_the_first_poll_past_it() {
        let mut meter = Meter::start(Budget::Work(100_000));
        while !meter.exhausted() {
            meter.charge(9);
        }
        assert!((100_000..100_010).contains(&meter.work()));
    }

    #[test]
    fn a_cancelled_run_ends_within_a_stride() {
        let cancel = Cancel::default();
        let mut meter = Meter::unlimited();
        meter.obey(&cancel);
        assert!(!meter.exhausted());
        cancel.request();
        assert!((0..=POLL_STRIDE).any(|_| meter.exhausted()));
    }

    #[test]
    fn a_cpu_budget_does_not_end_early() {
        let limit = Duration::from_millis(5);
        let mut meter = Meter::start(Budget::Cpu(limit));
        while !meter.exhausted() {}
        assert!(meter.cpu_time() >= limit);
    }

    #[test]
    fn convergence_holds_the_best_so_far() {
        let mut meter = Meter::start(Budget::Work(100));
        for (work, objective) in [(30, 9), (10, 12), (20, 7)] {
            meter.charge(work);
            meter.reached(objective);
        }
        assert_eq!(meter.convergence(4), [9, 9, 7, 7]);
    }
}
