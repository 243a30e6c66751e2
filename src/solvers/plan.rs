//! A hybrid flow shop solution as the papers encode it: one first-stage order per factory.

use super::chain::Solution;
use crate::budget::Meter;
use crate::shop::hybrid::{Decoder, HybridShop};
use crate::shop::{Job, Time};

#[derive(Debug, PartialEq)]
pub struct Plan {
    pub orders: Vec<Vec<Job>>,
    pub makespans: Vec<Time>,
}

impl Clone for Plan {
    fn clone(&self) -> Self {
        Self { orders: self.orders.clone(), makespans: self.makespans.clone() }
    }

    /// Reuses the allocations, which a derived `clone_from` would not.
    fn clone_from(&mut self, source: &Self) {
        self.orders.clone_from(&source.orders);
        self.makespans.clone_from(&source.makespans);
    }
}

impl Solution for Plan {
    fn objective(&self) -> Time {
        self.makespans.iter().copied().max().unwrap_or(0)
    }
}

impl Plan {
    pub fn empty(factories: usize) -> Self {
        Self { orders: vec![Vec::new(); factories], makespans: vec![0; factories] }
    }

    pub fn factories(&self) -> usize {
        self.orders.len()
    }

    pub fn critical(&self) -> usize {
        (0..self.factories()).max_by_key(|&factory| self.makespans[factory]).unwrap_or(0)
    }

    pub fn decode(&mut self, factory: usize, decoder: &mut Decoder, meter: &mut Meter) {
        self.makespans[factory] = decoder.makespan(factory, &self.orders[factory], meter);
    }

    pub fn decode_all(&mut self, decoder: &mut Decoder, meter: &mut Meter) {
        (0..self.factories()).for_each(|factory| self.decode(factory, decoder, meter));
    }

    /// Appends the job to `preferred`, or else to the next factory that it fits.
    pub fn append(&mut self, shop: &HybridShop, job: Job, preferred: usize) {
        let factories = self.factories();
        let fitting = (preferred..preferred + factories)
            .map(|factory| factory % factories)
            .find(|&factory| shop.fits(job, factory));
        self.orders[fitting.unwrap_or(preferred)].push(job);
    }

    /// Exchanges the jobs at two (factory, position) places, if each fits the other's factory.
    pub fn exchange(&mut self, shop: &HybridShop, first: (usize, usize), second: (usize, usize)) -> bool {
        let (first_job, second_job) = (self.orders[first.0][first.1], self.orders[second.0][second.1]);
        let fit = first.0 == second.0 || shop.fits(first_job, second.0) && shop.fits(second_job, first.0);
        if fit {
            self.orders[first.0][first.1] = second_job;
            self.orders[second.0][second.1] = first_job;
        }
        fit
    }
}

/// Moves one item to another position.
pub fn relocate<T>(items: &mut [T], from: usize, to: usize) {
    if from < to { items[from..=to].rotate_left(1) } else { items[to..=from].rotate_right(1) }
}
