//! Assembly per factory. The items are products, and QLHHEA's pricer gives them both of its speed-ups.

use std::cmp::Reverse;
use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::assembly::Line;
use shoptune_shop::{Job, Schedule, Time};

use super::Placement;
use super::search::{Cost, Problem};
use crate::place::{Place, relocate};
use crate::qlhhea::construction::unassigned;
use crate::qlhhea::solution::Solution;
use crate::qlhhea::{Pricer, Speedups};

pub struct Products<'a> {
    pricer: Pricer<'a>,
    placement: Placement,
    picked: Vec<Job>,
    others: Vec<Job>,
}

impl<'a> Products<'a> {
    pub(super) fn new(line: &'a Line<'a>, placement: Placement) -> Self {
        let pricer = Pricer::new(line, Speedups { product: true, job: true });
        Self { pricer, placement, picked: Vec::new(), others: Vec::new() }
    }
}

impl Problem for Products<'_> {
    type Solution = Solution;

    fn empty(&mut self, meter: &mut Meter) -> Solution {
        unassigned(&mut self.pricer, meter)
    }

    fn first_order(&self) -> Vec<usize> {
        let shop = self.pricer.line.shop;
        let jobs = shop.jobs_by_product();
        let work = |product: usize| jobs[product].iter().map(|&job| shop.total_time(job)).sum::<Time>();
        let mut products: Vec<usize> = (0..shop.products()).collect();
        products.sort_by_cached_key(|&product| Reverse(work(product) + shop.assembly_times[product]));
        products
    }

    fn lines(&self) -> usize {
        self.pricer.line.shop.factories
    }

    fn mean_time(&self) -> f64 {
        self.pricer.line.mean_time().into()
    }

    fn length(solution: &Solution, line: usize) -> usize {
        solution.factories[line].products.len()
    }

    fn item(solution: &Solution, place: Place) -> usize {
        solution.factories[place.factory].products[place.position]
    }

    fn critical(solution: &Solution) -> usize {
        solution.critical()
    }

    fn cost(solution: &Solution) -> Cost {
        Cost::of_ends(solution.factories.iter().map(|factory| factory.makespan.into()))
    }

    fn remove(&mut self, solution: &mut Solution, place: Place, meter: &mut Meter) {
        solution.factories[place.factory].products.remove(place.position);
        self.pricer.refresh(solution, place.factory, meter);
    }

    fn insert(&mut self, solution: &mut Solution, place: Place, product: usize, meter: &mut Meter) {
        solution.factories[place.factory].products.insert(place.position, product);
        self.pricer.refresh(solution, place.factory, meter);
    }

    fn best_place(
        &mut self,
        solution: &mut Solution,
        product: usize,
        lines: Range<usize>,
        meter: &mut Meter,
    ) -> Option<Place> {
        let makespan = Time::from(solution.makespan());
        let best_in = |factory: usize| {
            if meter.exhausted() {
                return None;
            }
            let prices = self.pricer.product_insertions(solution, factory, product, None, meter);
            let (after, position) = prices.iter().copied().zip(0..).min()?;
            let before = solution.factories[factory].makespan;
            Some((self.placement.rank(before.into(), after.into(), makespan), Place { factory, position }))
        };
        lines.filter_map(best_in).min_by_key(|&(rank, _)| rank).map(|(_, place)| place)
    }

    fn deal(&mut self, solution: &mut Solution, products: &[usize], meter: &mut Meter) {
        for factory in 0..self.lines() {
            solution.factories[factory].products.extend(products.iter().skip(factory).step_by(self.lines()));
            self.pricer.refresh(solution, factory, meter);
        }
    }

    /// One pass, which moves each of the product's jobs to its best slot.
    fn improve_item(&mut self, solution: &mut Solution, place: Place, run: &mut Run) {
        let range = self.pricer.range(Self::item(solution, place));
        solution.jobs[range.clone()].clone_into(&mut self.picked);
        run.random.shuffle(&mut self.picked);
        for &job in &self.picked {
            if range.len() < 2 || run.meter.exhausted() {
                return;
            }
            solution.jobs[range.clone()].clone_into(&mut self.others);
            let from = self.others.iter().position(|&other| other == job).unwrap_or(0);
            self.others.remove(from);
            let prices = self.pricer.job_insertions(solution, place, &self.others, job, &mut run.meter);
            if let Some((makespan, to)) = prices.iter().copied().zip(0..).min()
                && makespan < solution.factories[place.factory].makespan
            {
                relocate(&mut solution.jobs[range.clone()], from, to);
                self.pricer.refresh(solution, place.factory, &mut run.meter);
            }
        }
    }

    /// One random move, or the order within a product would stay in its first local optimum.
    fn disturb_item(&mut self, solution: &mut Solution, product: usize, run: &mut Run) {
        let jobs = &mut solution.jobs[self.pricer.range(product)];
        let (from, to) = (run.random.below(jobs.len()), run.random.below(jobs.len()));
        relocate(jobs, from, to);
    }

    fn objective(&self, solution: &Solution) -> Time {
        self.pricer.line.widened(solution.makespan().into())
    }

    fn schedule(&mut self, solution: &Solution) -> Schedule {
        self.pricer.line.shop.schedule(&solution.sequences(&self.pricer), None)
    }
}
