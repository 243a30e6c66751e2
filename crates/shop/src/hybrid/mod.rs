//! The distributed hybrid flow shop with multiprocessor tasks (Gholami and Sun 2023, section 3.1).

mod batch;
mod decoder;
mod prefix;
mod stage;
mod timetable;

pub use batch::Batch;
pub use decoder::{Decoder, Direction, Finish, Ties};
use serde::{Deserialize, Serialize};
pub use stage::Machines;
pub use timetable::Timetable;

use super::bound::{Piece, pooled_stage};
use super::{Job, Time};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HybridShop {
    pub jobs: usize,
    pub stages: usize,
    /// `[factory][stage]`
    pub machines: Vec<Vec<usize>>,
    /// `[stage * jobs + job]`
    pub times: Vec<Time>,
    /// Machines held at once, laid out as `times`; 0 where the job skips the stage.
    pub sizes: Vec<u16>,
}

impl HybridShop {
    /// From one row of (time, size) per job.
    pub fn from_rows(machines: Vec<Vec<usize>>, rows: &[Vec<(Time, u16)>]) -> Self {
        let stages = machines[0].len();
        let (times, sizes) = (0..stages).flat_map(|stage| rows.iter().map(move |row| row[stage])).unzip();
        Self { jobs: rows.len(), stages, machines, times, sizes }
    }

    pub fn factories(&self) -> usize {
        self.machines.len()
    }

    #[inline]
    pub fn time(&self, job: Job, stage: usize) -> Time {
        self.times[stage * self.jobs + job as usize]
    }

    #[inline]
    pub fn size(&self, job: Job, stage: usize) -> usize {
        self.sizes[stage * self.jobs + job as usize].into()
    }

    /// Whether the factory has enough machines for the job at every stage.
    pub fn fits(&self, job: Job, factory: usize) -> bool {
        self.machines[factory].iter().enumerate().all(|(stage, &machines)| self.size(job, stage) <= machines)
    }

    pub fn all_jobs(&self) -> std::ops::Range<Job> {
        0..self.jobs as Job
    }

    /// Machine time that the job needs over all stages.
    pub fn load(&self, job: Job) -> Time {
        (0..self.stages).map(|stage| self.time(job, stage) * self.size(job, stage) as Time).sum()
    }

    pub fn mean_time(&self) -> f64 {
        self.horizon() as f64 / self.times.len() as f64
    }

    pub(super) fn horizon(&self) -> i128 {
        self.times.iter().map(|&time| i128::from(time)).sum()
    }

    pub(super) fn lower_bound(&self) -> Time {
        let mut heads = vec![0; self.jobs];
        let mut tails: Vec<Time> =
            self.all_jobs().map(|job| (0..self.stages).map(|stage| self.time(job, stage)).sum()).collect();
        let mut bound = 0;
        for stage in 0..self.stages {
            let counts = || self.machines.iter().map(|machines| machines[stage]);
            let widest = counts().max().unwrap_or(0);
            let (mut pieces, mut exclusive) = (Vec::new(), Vec::new());
            for job in self.all_jobs() {
                let (time, size) = (self.time(job, stage), self.size(job, stage));
                tails[job as usize] -= time;
                let piece = Piece { head: heads[job as usize], time, tail: tails[job as usize] };
                heads[job as usize] += time;
                pieces.extend(std::iter::repeat_n(piece, size));
                // Two jobs that each hold more than half of a stage never overlap in a factory.
                if 2 * size > widest {
                    exclusive.push(piece);
                }
            }
            bound = bound
                .max(pooled_stage(&pieces, counts().sum()))
                .max(pooled_stage(&exclusive, self.factories()));
        }
        bound
    }
}

#[cfg(test)]
mod tests;
