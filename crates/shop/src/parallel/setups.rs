use serde::{Deserialize, Serialize};

use crate::{Job, Time};

/// Setup times between classes of jobs: a class per job, or per product family.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setups {
    pub class_of: Vec<usize>,
    pub classes: usize,
    /// Per machine, or once for all: a row per previous class, then a row for a machine's first job.
    pub table: Vec<Time>,
    /// The distance between two machines' tables; 0 when they share one.
    stride: usize,
}

impl Setups {
    pub fn new(class_of: Vec<usize>, classes: usize, table: Vec<Time>) -> Self {
        let one_table = (classes + 1) * classes;
        Self { class_of, classes, stride: if table.len() > one_table { one_table } else { 0 }, table }
    }

    pub fn none(jobs: usize) -> Self {
        Self::new(vec![0; jobs], 1, vec![0; 2])
    }

    /// From `[machine][previous][next]`, read in that order, whose diagonals are for first jobs.
    pub fn per_job<E>(
        jobs: usize,
        machines: usize,
        mut entry: impl FnMut(usize, usize, usize) -> Result<Time, E>,
    ) -> Result<Self, E> {
        let mut table = Vec::new();
        for machine in 0..machines {
            let start = table.len();
            for previous in 0..jobs {
                for next in 0..jobs {
                    table.push(entry(machine, previous, next)?);
                }
            }
            for job in 0..jobs {
                table.push(table[start + job * jobs + job]);
            }
        }
        Ok(Self::new((0..jobs).collect(), jobs, table))
    }

    /// The machine's setups after `previous` class, or before its first job, by next class.
    #[inline]
    pub fn row(&self, machine: usize, previous: Option<usize>) -> &[Time] {
        &self.table[machine * self.stride + previous.unwrap_or(self.classes) * self.classes..][..self.classes]
    }

    #[inline]
    pub fn between(&self, machine: usize, previous: Option<Job>, next: Job) -> Time {
        let previous = previous.map_or(self.classes, |job| self.class_of[job as usize]);
        self.table[machine * self.stride + previous * self.classes + self.class_of[next as usize]]
    }

    pub fn is_shared(&self) -> bool {
        self.stride == 0
    }
}
