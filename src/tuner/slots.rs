//! The endless list of (instance, seed) pairs that all candidates share.

use crate::random::{Random, derive_seed};

/// Seeds stay within what any program can take as a positive 32-bit integer.
const LARGEST_SEED: u64 = i32::MAX as u64;

#[derive(Debug, Clone)]
pub struct Slots {
    pub instances: usize,
    pub seed: u64,
    pub shuffled: bool,
    /// Consecutive instances that stay together.
    pub block: usize,
    /// The target ignores its seed, so one pass over the instances is all there is.
    pub deterministic: bool,
    order: Vec<usize>,
}

impl Slots {
    pub fn new(instances: usize, seed: u64) -> Self {
        Self { instances, seed, shuffled: true, block: 1, deterministic: false, order: Vec::new() }
    }

    /// How many pairs there are.
    pub fn limit(&self) -> usize {
        if self.deterministic { self.instances } else { u32::MAX as usize }
    }

    /// Each pass takes every instance once, in an order of its own.
    pub fn instance(&mut self, slot: usize) -> usize {
        while self.order.len() <= slot {
            let all: Vec<usize> = (0..self.instances).collect();
            let mut blocks: Vec<&[usize]> = all.chunks(self.block).collect();
            if self.shuffled {
                Random::new(derive_seed(self.seed, "pass", (self.order.len() / self.instances) as u64))
                    .shuffle(&mut blocks);
            }
            self.order.extend(blocks.concat());
        }
        self.order[slot]
    }

    pub fn run_seed(&self, slot: usize) -> u64 {
        1 + derive_seed(self.seed, "run", slot as u64) % LARGEST_SEED
    }
}
