//! Central assembly. The items are jobs, priced as SLHH prices them.

use std::cmp::Reverse;
use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_shop::assembly::{Central, Line};
use shoptune_shop::{Job, Schedule, Time};

use super::search::{Cost, Problem};
use crate::place::Place;
use crate::slhh::construction::{cheapest_slot, deal};

pub struct CentralAssembly<'a>(pub &'a Line<'a>);

impl<'a> Problem for CentralAssembly<'a> {
    type Solution = Central<'a>;

    fn empty(&mut self, _: &mut Meter) -> Central<'a> {
        Central::empty(self.0)
    }

    /// Short assemblies first, as on one machine, and within a product the longest job first, as in NEH.
    fn first_order(&self) -> Vec<usize> {
        let shop = self.0.shop;
        let mut jobs: Vec<usize> = (0..shop.jobs()).collect();
        jobs.sort_by_cached_key(|&job| {
            let product = shop.product_of[job];
            (shop.assembly_times[product], product, Reverse(shop.total_time(job as Job)))
        });
        jobs
    }

    fn lines(&self) -> usize {
        self.0.shop.factories
    }

    /// A delay counts once in a makespan, and in a total flowtime once for each product after it: half of them on average.
    fn mean_time(&self) -> f64 {
        let delayed = if self.0.shop.flowtime { self.0.shop.products() as f64 / 2.0 } else { 1.0 };
        f64::from(self.0.mean_time()) * delayed
    }

    fn length(solution: &Central, line: usize) -> usize {
        solution.jobs(line).len()
    }

    fn item(solution: &Central, place: Place) -> usize {
        solution.jobs(place.factory)[place.position] as usize
    }

    fn critical(solution: &Central) -> usize {
        (0..solution.factories()).max_by_key(|&factory| solution.job_flowtime(factory)).unwrap_or(0)
    }

    fn cost(solution: &Central) -> Cost {
        Cost { objective: solution.objective(), tie_breaker: 0 }
    }

    fn remove(&mut self, solution: &mut Central<'a>, Place { factory, position }: Place, meter: &mut Meter) {
        solution.edit(factory, position, meter, |jobs| jobs.remove(position));
    }

    fn insert(
        &mut self,
        solution: &mut Central<'a>,
        Place { factory, position }: Place,
        job: usize,
        meter: &mut Meter,
    ) {
        solution.edit(factory, position, meter, |jobs| jobs.insert(position, job as Job));
    }

    fn best_place(
        &mut self,
        solution: &mut Central<'a>,
        job: usize,
        lines: Range<usize>,
        meter: &mut Meter,
    ) -> Option<Place> {
        cheapest_slot(solution, job as Job, lines, meter)
            .map(|it| Place { factory: it.factory, position: it.slot })
    }

    fn deal(&mut self, solution: &mut Central<'a>, jobs: &[usize], meter: &mut Meter) {
        deal(solution, &jobs.iter().map(|&job| job as Job).collect::<Vec<_>>(), meter);
    }

    fn objective(&self, solution: &Central) -> Time {
        self.0.widened(solution.objective())
    }

    fn schedule(&mut self, solution: &Central) -> Schedule {
        self.0.shop.schedule(&solution.sequences(), None)
    }
}
