//! The Load Balancer Component (Algorithm 5).

use super::local_search::LocalSearch;
use super::weights::Weights;
use crate::shop::hybrid::{Decoder, HybridShop};
use crate::solvers::chain::Solution;
use crate::solvers::plan::Plan;
use crate::solvers::{Run, Tuning};

const MOST_PAIRS: usize = 3;

pub struct Lbc {
    iterations: usize,
    extreme_rate: f64,
    multiple_rate: f64,
    local_search: LocalSearch,
    best: Plan,
    loads: Vec<(f64, usize)>,
    heaviest: Vec<usize>,
    lightest: Vec<usize>,
}

impl Lbc {
    pub fn new(iterations: usize, shop: &HybridShop, tuning: &Tuning) -> Self {
        Self {
            iterations,
            extreme_rate: tuning.real("lbc_extreme_rate"),
            multiple_rate: tuning.real("lbc_multiple_rate"),
            local_search: LocalSearch::new(shop, tuning),
            best: Plan::empty(shop.factories()),
            loads: Vec::new(),
            heaviest: Vec::new(),
            lightest: Vec::new(),
        }
    }

    /// Leaves the best solution of its loop, which may be worse than the one it was given.
    pub fn apply(&mut self, plan: &mut Plan, decoder: &mut Decoder, weights: &Weights, run: &mut Run) {
        for iteration in 0..self.iterations {
            if let Some((over, under)) = self.unbalanced_pair(plan, weights, run) {
                self.exchange(plan, (over, under), decoder.shop, weights, run);
                plan.decode(over, decoder, &mut run.meter);
                plan.decode(under, decoder, &mut run.meter);
            }
            self.local_search.improve(plan, decoder, weights, run);
            if iteration == 0 || plan.objective() < self.best.objective() {
                self.best.clone_from(plan);
                run.meter.reached(plan.objective());
            }
            if run.meter.exhausted() {
                break;
            }
        }
        plan.clone_from(&self.best);
    }

    /// An over-loaded and an under-loaded factory by Eq. 5: the extreme one of each, or the next.
    fn unbalanced_pair(&mut self, plan: &Plan, weights: &Weights, run: &mut Run) -> Option<(usize, usize)> {
        self.loads.clear();
        self.loads.extend(
            plan.orders.iter().map(|order| order.iter().map(|&job| weights.total(job)).sum::<f64>()).zip(0..),
        );
        self.loads.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean = self.loads.iter().map(|load| load.0).sum::<f64>() / self.loads.len() as f64;
        let mut choose = |side: &mut dyn Iterator<Item = &(f64, usize)>| {
            side.take(if run.random.chance(self.extreme_rate) { 1 } else { 2 }).last().map(|load| load.1)
        };
        choose(&mut self.loads.iter().rev().filter(|load| load.0 > mean))
            .zip(choose(&mut self.loads.iter().filter(|load| load.0 < mean)))
    }

    /// The largest differences in weight are between the heaviest jobs of one and the lightest of the other.
    fn exchange(
        &mut self,
        plan: &mut Plan,
        (over, under): (usize, usize),
        shop: &HybridShop,
        weights: &Weights,
        run: &mut Run,
    ) {
        let movable = |positions: &mut Vec<usize>, from: usize, to: usize, sign: f64| {
            let order = &plan.orders[from];
            positions.clear();
            positions.extend((0..order.len()).filter(|&position| shop.fits(order[position], to)));
            positions.sort_by(|&a, &b| {
                (sign * weights.total(order[a])).total_cmp(&(sign * weights.total(order[b])))
            });
        };
        movable(&mut self.heaviest, over, under, -1.0);
        movable(&mut self.lightest, under, over, 1.0);
        if let (Some(&heaviest), None) = (self.heaviest.first(), self.lightest.first()) {
            let job = plan.orders[over].remove(heaviest);
            return plan.orders[under].push(job);
        }
        let pairs = 1 + (1..MOST_PAIRS).take_while(|_| run.random.chance(self.multiple_rate)).count();
        for (&heavy, &light) in self.heaviest.iter().zip(&self.lightest).take(pairs) {
            plan.exchange(shop, (over, heavy), (under, light));
        }
    }
}
