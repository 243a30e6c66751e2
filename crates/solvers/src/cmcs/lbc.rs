//! The Load Balancer Component (Algorithm 5).

use shoptune_core::chain::Solution;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::{Decoder, HybridShop};

use super::Settings;
use super::local_search::LocalSearch;
use super::weights::Weights;
use crate::job_orders::JobOrders;
use crate::place::Place;

/// Algorithm 5 exchanges one, two or three pairs of jobs.
const MOST_PAIRS: usize = 3;

/// The summed weights of a factory's jobs.
struct Load {
    factory: usize,
    weight: f64,
}

pub struct Lbc {
    iterations: usize,
    extreme_rate: f64,
    multiple_rate: f64,
    transfer_rate: f64,
    local_search: LocalSearch,
    best: JobOrders,
    loads: Vec<Load>,
    heaviest: Vec<usize>,
    lightest: Vec<usize>,
}

impl Lbc {
    pub(super) fn new(iterations: usize, shop: &HybridShop, settings: &Settings) -> Self {
        Self {
            iterations,
            extreme_rate: settings.lbc_extreme_rate.unwrap_or_default(),
            multiple_rate: settings.lbc_multiple_rate.unwrap_or_default(),
            transfer_rate: settings.lbc_transfer_rate.unwrap_or_default(),
            local_search: LocalSearch::new(shop, settings),
            best: JobOrders::empty(shop.factories()),
            loads: Vec::new(),
            heaviest: Vec::new(),
            lightest: Vec::new(),
        }
    }

    /// Leaves the best solution of its loop, which may be worse than the one it was given.
    pub fn apply(
        &mut self,
        solution: &mut JobOrders,
        decoder: &mut Decoder,
        weights: &Weights,
        run: &mut Run,
    ) {
        for iteration in 0..self.iterations {
            if let Some((over, under)) = self.unbalanced_pair(solution, weights, run) {
                self.exchange(solution, (over, under), decoder.shop, weights, run);
                solution.decode(over, decoder, &mut run.meter);
                solution.decode(under, decoder, &mut run.meter);
            }
            self.local_search.improve(solution, decoder, weights, run);
            if iteration == 0 || solution.objective() < self.best.objective() {
                self.best.clone_from(solution);
                run.meter.reached(solution.objective());
            }
            if run.meter.exhausted() {
                break;
            }
        }
        solution.clone_from(&self.best);
    }

    /// An over-loaded and an under-loaded factory by Eq. 5: the extreme one of each, or the next.
    fn unbalanced_pair(
        &mut self,
        solution: &JobOrders,
        weights: &Weights,
        run: &mut Run,
    ) -> Option<(usize, usize)> {
        self.loads.clear();
        for (factory, order) in solution.orders.iter().enumerate() {
            self.loads.push(Load { factory, weight: order.iter().map(|&job| weights.total(job)).sum() });
        }
        self.loads.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        let mean = self.loads.iter().map(|load| load.weight).sum::<f64>() / self.loads.len() as f64;
        let mut choose = |side: &mut dyn Iterator<Item = &Load>| {
            side.take(if run.random.chance(self.extreme_rate) { 1 } else { 2 })
                .last()
                .map(|load| load.factory)
        };
        let over = choose(&mut self.loads.iter().rev().filter(|load| load.weight > mean));
        let under = choose(&mut self.loads.iter().filter(|load| load.weight < mean));
        over.zip(under)
    }

    /// The largest differences in weight are between the heaviest jobs of one and the lightest of the other.
    fn exchange(
        &mut self,
        solution: &mut JobOrders,
        (over, under): (usize, usize),
        shop: &HybridShop,
        weights: &Weights,
        run: &mut Run,
    ) {
        let movable = |positions: &mut Vec<usize>, from: usize, to: usize, sign: f64| {
            let order = &solution.orders[from];
            positions.clear();
            positions.extend((0..order.len()).filter(|&position| shop.fits(order[position], to)));
            positions.sort_by(|&a, &b| {
                (sign * weights.total(order[a])).total_cmp(&(sign * weights.total(order[b])))
            });
        };
        movable(&mut self.heaviest, over, under, -1.0);
        movable(&mut self.lightest, under, over, 1.0);
        if let (Some(&heaviest), None) = (self.heaviest.first(), self.lightest.first()) {
            let job = solution.orders[over].remove(heaviest);
            return solution.orders[under].push(job);
        }
        // At the paper's rate of 0 nothing is drawn, so that its runs stay as they are.
        if self.transfer_rate > 0.0 && run.random.chance(self.transfer_rate) {
            // Weights count each job as well as its time, so the heavier factory need not be the one that ends later.
            let (from, to, movable) = match solution.makespans[over] >= solution.makespans[under] {
                true => (over, under, &self.heaviest),
                false => (under, over, &self.lightest),
            };
            if !movable.is_empty() {
                let job = solution.orders[from].remove(run.random.pick(movable));
                return solution.orders[to].push(job);
            }
        }
        let mut pairs = 1;
        while pairs < MOST_PAIRS && run.random.chance(self.multiple_rate) {
            pairs += 1;
        }
        for (&heavy, &light) in self.heaviest.iter().zip(&self.lightest).take(pairs) {
            solution.exchange(
                shop,
                Place { factory: over, position: heavy },
                Place { factory: under, position: light },
            );
        }
    }
}
