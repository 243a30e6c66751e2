//! The engine's sense of time: the wall limit, how far to ask ahead, and how busy the workers are.

use std::time::{Duration, Instant};

use crate::record::Usage;

/// A study's limit on wall time, over all the times that it is started.
#[derive(Debug, Clone, Copy)]
pub struct WallLimit {
    pub seconds: f64,
    /// The test that must still fit after this phase, if there is one.
    pub test: Option<TestSize>,
}

#[derive(Debug, Clone, Copy)]
pub struct TestSize {
    pub runs: usize,
    /// How many times as long as a training run one of them takes, going by their budgets.
    pub length: f64,
}

/// The winner may be slower than the average candidate, and test instances harder.
const TEST_SAFETY: f64 = 3.0;
/// However long the test would take, training keeps the rest of the time.
const LARGEST_TEST_SHARE: f64 = 0.25;
/// For choosing the winner and writing the report.
const CLOSING_SHARE: f64 = 0.02;
/// A strategy plans to end this share of the limit before it would be cut off, at most.
const LARGEST_MARGIN_SHARE: f64 = 0.1;
/// Idle workers are reported once the study has settled: after this long, and this many runs per worker.
const SETTLING_SECONDS: f64 = 60.0;
const SETTLING_RUNS: usize = 4;
/// A pause of the strategy is remembered for about a thousand asks, which spans the gap between two fits of a model.
const OVERHEAD_MEMORY: f64 = 0.999;

pub struct Timekeeper {
    began: Instant,
    before: Usage,
    workers: usize,
    runs: usize,
    /// The same with a short run counted as the share of a full one that it is.
    full_runs: f64,
    run_seconds: f64,
    longest_run: f64,
    longest_overhead: f64,
    /// The integral over time of the workers that had a run.
    occupied_seconds: f64,
    sampled_at: f64,
    reported_idle: bool,
}

impl Timekeeper {
    pub fn new(before: Usage, workers: usize) -> Self {
        Self {
            began: Instant::now(),
            before,
            workers,
            runs: 0,
            full_runs: 0.0,
            run_seconds: 0.0,
            longest_run: 0.0,
            longest_overhead: 0.0,
            occupied_seconds: 0.0,
            sampled_at: 0.0,
            reported_idle: false,
        }
    }

    pub fn usage(&self) -> Usage {
        let elapsed = self.began.elapsed().as_secs_f64();
        // A start that made no run, as when a complete study is resumed, kept no worker waiting.
        let worker_seconds = if self.runs == 0 { 0.0 } else { elapsed * self.workers as f64 };
        Usage {
            wall_seconds: self.before.wall_seconds + elapsed,
            worker_seconds: self.before.worker_seconds + worker_seconds,
            run_seconds: self.before.run_seconds + self.run_seconds,
            workers: self.workers,
            window: self.before.window,
        }
    }

    pub fn note_window(&mut self, window: usize) {
        self.before.window = Some(window);
    }

    /// `scale` is that of the run's budget.
    pub fn note_run(&mut self, seconds: f64, scale: f64) {
        self.runs += 1;
        self.full_runs += scale.min(1.0);
        self.run_seconds += seconds;
        self.longest_run = self.longest_run.max(seconds);
    }

    pub fn note_overhead(&mut self, pause: Duration) {
        self.longest_overhead = (self.longest_overhead * OVERHEAD_MEMORY).max(pause.as_secs_f64());
    }

    fn mean_run(&self) -> Option<f64> {
        (self.run_seconds > 0.0).then(|| self.run_seconds / self.runs as f64)
    }

    /// How many runs the runner should have: the `runs_wanted` by it, and a queue that outlasts the strategy's
    /// pauses twice over, so that a model is fitted while runs go on. Long runs need no queue.
    pub fn capacity(&self, runs_wanted: usize) -> usize {
        let ending_per_pause =
            self.mean_run().map_or(0.0, |mean| self.workers as f64 * self.longest_overhead / mean);
        runs_wanted.max(1) + ((2.0 * ending_per_pause).round() as usize).min(self.workers)
    }

    /// When the runs in hand are killed, in seconds of the study's wall time.
    fn deadline(&self, limit: WallLimit) -> f64 {
        let for_test = limit.test.map_or(0.0, |test| {
            let needed = self.mean_run().map_or(f64::INFINITY, |mean| {
                let full_run = mean * (self.runs as f64 / self.full_runs);
                TEST_SAFETY
                    * test.length
                    * (test.runs as f64 * full_run / self.workers as f64 + self.longest_run)
            });
            needed.min(LARGEST_TEST_SHARE * limit.seconds)
        });
        (1.0 - CLOSING_SHARE) * limit.seconds - for_test
    }

    pub fn is_past_deadline(&self, limit: WallLimit) -> bool {
        self.usage().wall_seconds >= self.deadline(limit)
    }

    /// The share that has passed of the time from `start` to where the last run should begin,
    /// which is the longest run's time before the deadline.
    pub fn progress(&self, limit: WallLimit, start: f64) -> f64 {
        let end = self.deadline(limit) - self.longest_run.min(LARGEST_MARGIN_SHARE * limit.seconds);
        if end > start { (self.usage().wall_seconds - start) / (end - start) } else { 1.0 }
    }

    /// True once, if workers have had no run for too much of the time. `in_hand` is what they had since the last call.
    pub fn finds_workers_idle(&mut self, in_hand: usize) -> bool {
        let now = self.began.elapsed().as_secs_f64();
        self.occupied_seconds += (now - self.sampled_at) * in_hand.min(self.workers) as f64;
        self.sampled_at = now;
        let settled = now > SETTLING_SECONDS && self.runs >= SETTLING_RUNS * self.workers;
        // A lone worker waits for no other, so no setting would help it.
        let idle = self.workers > 1 && self.occupied_seconds < Usage::LEAST_BUSY * now * self.workers as f64;
        settled && idle && !std::mem::replace(&mut self.reported_idle, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_study_keeps_only_what_its_test_needs() {
        let mut timekeeper = Timekeeper::new(Usage::default(), 100);
        let week = WallLimit { seconds: 600_000.0, test: Some(TestSize { runs: 200, length: 1.0 }) };
        assert_eq!(timekeeper.deadline(week), 438_000.0);
        timekeeper.note_run(100.0, 1.0);
        assert_eq!(timekeeper.deadline(week), 588_000.0 - 900.0);
        timekeeper.note_run(25.0, 0.25);
        assert_eq!(timekeeper.deadline(week), 588_000.0 - 900.0);
    }

    #[test]
    fn a_lone_worker_is_never_called_idle() {
        let is_called_idle = |workers| {
            let mut timekeeper = Timekeeper::new(Usage::default(), workers);
            timekeeper.began -= Duration::from_secs_f64(SETTLING_SECONDS + 1.0);
            timekeeper.runs = 100;
            timekeeper.finds_workers_idle(0)
        };
        assert_eq!([1, 2].map(is_called_idle), [false, true]);
    }

    #[test]
    fn only_short_runs_are_queued_against_the_pauses_of_a_model() {
        for (run_seconds, capacity) in [(0.2, 96), (3600.0, 64)] {
            let mut timekeeper = Timekeeper::new(Usage::default(), 64);
            timekeeper.note_run(run_seconds, 1.0);
            timekeeper.note_overhead(Duration::from_millis(50));
            assert_eq!(timekeeper.capacity(64), capacity);
        }
    }
}
