//! A hybrid flow shop solution as the papers encode it: one first-stage order per factory.

use shoptune_core::budget::Meter;
use shoptune_core::chain::Solution;
use shoptune_shop::hybrid::{Decoder, HybridShop};
use shoptune_shop::{Job, Time};

use super::place::Place;

#[derive(Debug, PartialEq)]
pub struct JobOrders {
    pub orders: Vec<Vec<Job>>,
    pub makespans: Vec<Time>,
}

impl Clone for JobOrders {
    fn clone(&self) -> Self {
        Self { orders: self.orders.clone(), makespans: self.makespans.clone() }
    }

    /// Reuses the allocations, which a derived `clone_from` would not.
    fn clone_from(&mut self, source: &Self) {
        self.orders.clone_from(&source.orders);
        self.makespans.clone_from(&source.makespans);
    }
}

impl Solution for JobOrders {
    fn objective(&self) -> Time {
        self.makespans.iter().copied().max().unwrap_or(0)
    }
}

impl JobOrders {
    pub fn empty(factories: usize) -> Self {
        Self { orders: vec![Vec::new(); factories], makespans: vec![0; factories] }
    }

    pub fn factories(&self) -> usize {
        self.orders.len()
    }

    /// The factory that ends last.
    pub fn critical(&self) -> usize {
        (0..self.factories()).max_by_key(|&factory| self.makespans[factory]).unwrap_or(0)
    }

    pub fn decode(&mut self, factory: usize, decoder: &mut Decoder, meter: &mut Meter) {
        self.makespans[factory] = decoder.makespan(factory, &self.orders[factory], meter);
    }

    pub fn decode_all(&mut self, decoder: &mut Decoder, meter: &mut Meter) {
        for factory in 0..self.factories() {
            self.decode(factory, decoder, meter);
        }
    }

    /// Appends the job to `preferred`, or else to the next factory that it fits.
    pub fn append(&mut self, shop: &HybridShop, job: Job, preferred: usize) {
        let factories = self.factories();
        let fitting = (preferred..preferred + factories)
            .map(|factory| factory % factories)
            .find(|&factory| shop.fits(job, factory));
        self.orders[fitting.unwrap_or(preferred)].push(job);
    }

    /// Exchanges the jobs at two places, if each fits the other's factory.
    pub fn exchange(&mut self, shop: &HybridShop, first: Place, second: Place) {
        let first_job = self.orders[first.factory][first.position];
        let second_job = self.orders[second.factory][second.position];
        let both_fit = || shop.fits(first_job, second.factory) && shop.fits(second_job, first.factory);
        if first.factory == second.factory || both_fit() {
            self.orders[first.factory][first.position] = second_job;
            self.orders[second.factory][second.position] = first_job;
        }
    }
}
