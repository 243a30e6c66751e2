//! Jobs on lines that do not affect each other: the factories of a hybrid flow shop, or parallel machines.

use std::cmp::Reverse;
use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_shop::hybrid::Decoder;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Job, Schedule, Time};

use super::Placement;
use super::search::{Cost, Problem};
use crate::job_orders::JobOrders;
use crate::place::Place;

/// How a shop times one line.
pub trait Timing {
    fn jobs(&self) -> usize;

    fn lines(&self) -> usize;

    fn mean_time(&self) -> f64;

    /// Larger jobs are placed first.
    fn size(&self, job: Job) -> Time;

    fn fits(&self, job: Job, line: usize) -> bool;

    fn end(&mut self, line: usize, order: &[Job], meter: &mut Meter) -> Time;

    /// The line's earliest end with the job, and the first slot that gives it. `order` is left as it was, and ends at `end`.
    fn best_slot(
        &mut self,
        line: usize,
        order: &mut Vec<Job>,
        end: Time,
        job: Job,
        meter: &mut Meter,
    ) -> (Time, usize);

    fn schedule(&mut self, orders: &[Vec<Job>]) -> Schedule;
}

/// It is the decoder of the papers' solvers, so that a trial costs them and their rival the same.
impl Timing for Decoder<'_> {
    fn jobs(&self) -> usize {
        self.shop.jobs
    }

    fn lines(&self) -> usize {
        self.shop.factories()
    }

    fn mean_time(&self) -> f64 {
        self.shop.mean_time()
    }

    fn size(&self, job: Job) -> Time {
        self.shop.load(job)
    }

    fn fits(&self, job: Job, line: usize) -> bool {
        self.shop.fits(job, line)
    }

    fn end(&mut self, line: usize, order: &[Job], meter: &mut Meter) -> Time {
        self.makespan(line, order, meter)
    }

    fn best_slot(
        &mut self,
        line: usize,
        order: &mut Vec<Job>,
        _: Time,
        job: Job,
        meter: &mut Meter,
    ) -> (Time, usize) {
        order.insert(0, job);
        let (mut slot, mut best) = (0, (self.makespan(line, order, meter), 0));
        while slot + 1 < order.len() && !meter.exhausted() {
            order.swap(slot, slot + 1);
            slot += 1;
            best = best.min((self.makespan(line, order, meter), slot));
        }
        order.remove(slot);
        best
    }

    fn schedule(&mut self, orders: &[Vec<Job>]) -> Schedule {
        Decoder::schedule(self, orders)
    }
}

impl Timing for &ParallelShop {
    fn jobs(&self) -> usize {
        ParallelShop::jobs(self)
    }

    fn lines(&self) -> usize {
        self.machines()
    }

    fn mean_time(&self) -> f64 {
        self.times.iter().map(|&time| time as f64).sum::<f64>() / self.times.len() as f64
    }

    fn size(&self, job: Job) -> Time {
        (0..self.machines()).map(|machine| self.occupation(job, machine)).min().unwrap_or(0)
    }

    fn fits(&self, _: Job, _: usize) -> bool {
        true
    }

    fn end(&mut self, line: usize, order: &[Job], meter: &mut Meter) -> Time {
        meter.charge(order.len());
        self.load(line, order)
    }

    fn best_slot(
        &mut self,
        line: usize,
        order: &mut Vec<Job>,
        end: Time,
        job: Job,
        meter: &mut Meter,
    ) -> (Time, usize) {
        meter.charge(order.len() + 1);
        let end_with = |slot: usize| {
            let before = slot.checked_sub(1).map(|position| order[position]);
            (end + self.added_load(line, before, job, order.get(slot).copied()), slot)
        };
        (0..=order.len()).map(end_with).min().unwrap_or_default()
    }

    fn schedule(&mut self, orders: &[Vec<Job>]) -> Schedule {
        ParallelShop::schedule(self, orders)
    }
}

pub struct Lines<T> {
    timing: T,
    placement: Placement,
}

impl<T: Timing> Lines<T> {
    pub(super) fn new(timing: T, placement: Placement) -> Self {
        Self { timing, placement }
    }

    fn retime(&mut self, solution: &mut JobOrders, line: usize, meter: &mut Meter) {
        solution.makespans[line] = self.timing.end(line, &solution.orders[line], meter);
    }
}

impl<T: Timing> Problem for Lines<T> {
    type Solution = JobOrders;

    fn empty(&mut self, _: &mut Meter) -> JobOrders {
        JobOrders::empty(self.lines())
    }

    fn first_order(&self) -> Vec<usize> {
        let mut jobs: Vec<usize> = (0..self.timing.jobs()).collect();
        jobs.sort_by_cached_key(|&job| Reverse(self.timing.size(job as Job)));
        jobs
    }

    fn lines(&self) -> usize {
        self.timing.lines()
    }

    fn mean_time(&self) -> f64 {
        self.timing.mean_time()
    }

    fn length(solution: &JobOrders, line: usize) -> usize {
        solution.orders[line].len()
    }

    fn item(solution: &JobOrders, place: Place) -> usize {
        solution.orders[place.factory][place.position] as usize
    }

    fn critical(solution: &JobOrders) -> usize {
        solution.critical()
    }

    fn cost(solution: &JobOrders) -> Cost {
        Cost::of_ends(solution.makespans.iter().copied())
    }

    fn remove(&mut self, solution: &mut JobOrders, place: Place, meter: &mut Meter) {
        solution.orders[place.factory].remove(place.position);
        self.retime(solution, place.factory, meter);
    }

    fn insert(&mut self, solution: &mut JobOrders, place: Place, job: usize, meter: &mut Meter) {
        solution.orders[place.factory].insert(place.position, job as Job);
        self.retime(solution, place.factory, meter);
    }

    fn best_place(
        &mut self,
        solution: &mut JobOrders,
        job: usize,
        lines: Range<usize>,
        meter: &mut Meter,
    ) -> Option<Place> {
        let (job, makespan) = (job as Job, Self::cost(solution).objective);
        let best_in = |line: usize| {
            if meter.exhausted() || !self.timing.fits(job, line) {
                return None;
            }
            let before = solution.makespans[line];
            let (after, position) =
                self.timing.best_slot(line, &mut solution.orders[line], before, job, meter);
            Some((self.placement.rank(before, after, makespan), Place { factory: line, position }))
        };
        lines.filter_map(best_in).min_by_key(|&(rank, _)| rank).map(|(_, place)| place)
    }

    fn deal(&mut self, solution: &mut JobOrders, jobs: &[usize], meter: &mut Meter) {
        let lines = self.lines();
        for (turn, &job) in jobs.iter().enumerate() {
            let mut in_turn = (turn..turn + lines).map(|line| line % lines);
            let line = in_turn.find(|&line| self.timing.fits(job as Job, line)).unwrap_or(0);
            solution.orders[line].push(job as Job);
        }
        for line in 0..lines {
            self.retime(solution, line, meter);
        }
    }

    fn schedule(&mut self, solution: &JobOrders) -> Schedule {
        self.timing.schedule(&solution.orders)
    }
}
