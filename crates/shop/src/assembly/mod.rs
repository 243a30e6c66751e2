//! The distributed assembly permutation flow shop (Zhang et al. 2023; Zhao et al. 2022).

mod bound;
mod central;
mod line;
pub mod relocation;
mod timing;
mod track;

pub use central::{Central, Change};
pub use line::{Block, Line, Tick};
use serde::{Deserialize, Serialize};
pub use track::Track;

use super::{Job, Time};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AssemblyShop {
    pub factories: usize,
    pub machines: usize,
    pub blocking: bool,
    /// One assembly machine serves all factories. Otherwise a product is made and assembled in one.
    pub central: bool,
    /// The objective is the sum of the products' completions, not the latest.
    pub flowtime: bool,
    /// `[job * machines + machine]`
    pub times: Vec<Time>,
    pub product_of: Vec<usize>,
    pub assembly_times: Vec<Time>,
}

impl AssemblyShop {
    pub fn jobs(&self) -> usize {
        self.product_of.len()
    }

    pub fn products(&self) -> usize {
        self.assembly_times.len()
    }

    pub fn times_of(&self, job: Job) -> &[Time] {
        &self.times[job as usize * self.machines..][..self.machines]
    }

    pub fn total_time(&self, job: Job) -> Time {
        self.times_of(job).iter().sum()
    }

    pub fn jobs_by_product(&self) -> Vec<Vec<Job>> {
        let mut jobs = vec![Vec::new(); self.products()];
        self.product_of.iter().zip(0..).for_each(|(&product, job)| jobs[product].push(job));
        jobs
    }

    pub(super) fn is_permutation_shop(&self) -> bool {
        self.products() == self.jobs() && self.assembly_times.iter().all(|&time| time == 0)
    }

    pub(super) fn horizon(&self) -> i128 {
        self.times.iter().chain(&self.assembly_times).map(|&time| i128::from(time)).sum()
    }
}

#[cfg(test)]
mod tests;
