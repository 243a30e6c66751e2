use shoptune_shop::Job;
use shoptune_shop::assembly::Tick;

use super::Pricer;

#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub factories: Vec<Factory>,
    /// Every product's jobs in their order, at the product's [`Pricer::range`].
    pub jobs: Vec<Job>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Factory {
    pub products: Vec<usize>,
    pub makespan: Tick,
    /// Equal versions mean equal contents, so that cached heads and tails can be trusted.
    pub version: u64,
}

impl Solution {
    pub fn makespan(&self) -> Tick {
        self.factories[self.critical()].makespan
    }

    pub fn critical(&self) -> usize {
        (0..self.factories.len()).max_by_key(|&factory| self.factories[factory].makespan).unwrap_or(0)
    }

    pub fn sequences(&self, pricer: &Pricer) -> Vec<Vec<Job>> {
        let jobs_of = |&product: &usize| self.jobs[pricer.range(product)].iter().copied();
        self.factories.iter().map(|factory| factory.products.iter().flat_map(jobs_of).collect()).collect()
    }
}
