//! What an epoch may spend, and how many runs the rest of that will buy.

use crate::record::StopReason;

#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    pub runs: u64,
    /// A limit on the sum of the times that runs report.
    pub reported_time: Option<f64>,
    /// Each outcome is told with the share of a wall limit that has passed.
    pub wall_limited: bool,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

pub struct Spending {
    pub allowance: Allowance,
    pub asked: u64,
    pub told: u64,
    /// In runs: what those that were stopped on their way did not use.
    pub refunded: f64,
    reported_time: f64,
    /// What the open runs are expected to report.
    reserved_time: f64,
    /// The mean reported time on each instance. Instances can differ a hundredfold, and a study meets them one after another.
    by_instance: Vec<Mean>,
    /// The mean of the means in `by_instance`.
    over_instances: Mean,
    wall_progress: f64,
}

impl Allowance {
    pub fn of_runs(runs: u64) -> Self {
        Self { runs, reported_time: None, wall_limited: false }
    }
}

impl Mean {
    fn value(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

impl Spending {
    pub fn new(allowance: Allowance, instances: usize) -> Self {
        Self {
            allowance,
            asked: 0,
            told: 0,
            refunded: 0.0,
            reported_time: 0.0,
            reserved_time: 0.0,
            by_instance: vec![Mean::default(); instances],
            over_instances: Mean::default(),
            wall_progress: 0.0,
        }
    }

    pub fn open(&self) -> usize {
        (self.asked - self.told) as usize
    }

    /// Returns the time that is set aside for the run.
    pub fn note_asked(&mut self, instance: usize, bound: Option<f64>) -> f64 {
        let usual = self.by_instance[instance].value().or(self.pace()).unwrap_or(0.0);
        let reserved = usual.min(bound.unwrap_or(f64::INFINITY));
        self.asked += 1;
        self.reserved_time += reserved;
        reserved
    }

    pub fn note_told(&mut self, instance: usize, reserved: f64, time: f64, wall_progress: Option<f64>) {
        self.told += 1;
        self.reserved_time = if self.open() == 0 { 0.0 } else { self.reserved_time - reserved };
        self.reported_time += time;
        self.wall_progress = wall_progress.unwrap_or(0.0);
        self.learn_pace(instance, time);
    }

    /// An evaluator has reported another time for a run than the run did.
    pub fn correct_time(&mut self, instance: usize, change: f64) {
        self.reported_time += change;
        self.by_instance[instance].sum += change;
        self.over_instances.sum += change / self.by_instance[instance].count;
    }

    pub fn learn_pace(&mut self, instance: usize, time: f64) {
        let mean = &mut self.by_instance[instance];
        let before = mean.value();
        *mean = Mean { sum: mean.sum + time, count: mean.count + 1.0 };
        self.over_instances.sum += mean.sum / mean.count - before.unwrap_or(0.0);
        self.over_instances.count += if before.is_none() { 1.0 } else { 0.0 };
    }

    /// The mean time of a run, with every instance counted alike.
    pub fn pace(&self) -> Option<f64> {
        self.over_instances.value()
    }

    /// Whether a time limit must first be turned into runs by making some.
    pub fn needs_pace(&self) -> bool {
        self.allowance.wall_limited
            || self.allowance.reported_time.is_some() && self.over_instances.count == 0.0
    }

    pub fn reported_time(&self) -> f64 {
        self.reported_time
    }

    pub fn is_out_of_reported_time(&self) -> bool {
        self.allowance.reported_time.is_some_and(|limit| self.reported_time >= limit)
    }

    /// The runs that may still be asked for, and the limit that says so. Under a time limit it is an estimate.
    pub fn remaining(&self) -> (u64, StopReason) {
        let by_runs =
            ((self.allowance.runs + self.refunded as u64).saturating_sub(self.asked), StopReason::MaxRuns);
        let pace = self.pace().filter(|&pace| pace > 0.0);
        let by_report = self.allowance.reported_time.zip(pace).map(|(limit, pace)| {
            (((limit - self.reported_time - self.reserved_time) / pace) as u64, StopReason::ReportedTime)
        });
        // At the pace measured so far, idle workers included, `told / progress` runs fit in all.
        let by_wall = (self.wall_progress > 0.0).then(|| {
            (((self.told as f64 / self.wall_progress) as u64).saturating_sub(self.asked), StopReason::MaxTime)
        });
        [by_report, by_wall]
            .into_iter()
            .flatten()
            .fold(by_runs, |least, next| if next.0 < least.0 { next } else { least })
    }
}
