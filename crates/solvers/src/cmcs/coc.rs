//! The Classical Operator Component (Algorithm 8): two-point crossover, then hill climbing.

use std::ops::Range;

use shoptune_core::chain::Solution;
use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::hybrid::Decoder;

use super::Settings;
use crate::job_orders::JobOrders;
use crate::place::relocate;

/// Above this many jobs, the climber moves two at a time.
const LONG_ORDER: usize = 20;
/// The chance that a crossover moves one job more out of the factory that ends later.
const UNEVEN_CHANCE: f64 = 1.0 / 3.0;

pub struct Coc {
    iterations: usize,
    extreme_rate: f64,
    trial: Vec<Job>,
    best: JobOrders,
}

impl Coc {
    pub(super) fn new(iterations: usize, settings: &Settings) -> Self {
        Self {
            iterations,
            extreme_rate: settings.coc_extreme_rate.unwrap_or_default(),
            trial: Vec::new(),
            best: JobOrders::empty(0),
        }
    }

    /// Leaves the best solution of its loop, which may be worse than the one it was given.
    pub fn apply(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        for iteration in 0..self.iterations {
            cross(solution, run.random.chance(self.extreme_rate), decoder, run);
            self.climb(solution, decoder, run);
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

    /// In each factory, as often as it has jobs: move a random job by up to two places, if that helps.
    pub fn climb(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        for factory in 0..solution.factories() {
            let jobs = solution.orders[factory].len();
            for _ in 0..if jobs > LONG_ORDER { 2 * jobs } else { jobs } {
                let from = run.random.below(jobs);
                self.trial.clone_from(&solution.orders[factory]);
                for to in (from.saturating_sub(2)..jobs.min(from + 3)).filter(|&to| to != from) {
                    if run.meter.exhausted() {
                        return;
                    }
                    relocate(&mut self.trial, from, to);
                    let makespan = decoder.makespan(factory, &self.trial, &mut run.meter);
                    if makespan < solution.makespans[factory] {
                        solution.makespans[factory] = makespan;
                        solution.orders[factory].clone_from(&self.trial);
                    }
                    relocate(&mut self.trial, to, from);
                }
            }
        }
    }
}

/// Two factories exchange a stretch of their orders: the longest and the shortest factory, or any two.
///
/// Both orders are cut at the same two points, which may coincide. That alone would keep each factory's number of jobs for ever, so now and then the
/// factory that ends later gives one job more.
pub fn cross(solution: &mut JobOrders, extremes: bool, decoder: &mut Decoder, run: &mut Run) {
    let shortest = (0..solution.factories()).min_by_key(|&factory| solution.makespans[factory]).unwrap_or(0);
    let (first, second) = if extremes {
        (solution.critical(), shortest)
    } else {
        run.random.two_positions(solution.factories())
    };
    if first == second {
        return;
    }
    let (later, earlier) = if solution.makespans[first] >= solution.makespans[second] {
        (first, second)
    } else {
        (second, first)
    };
    let shared_length = solution.orders[later].len().min(solution.orders[earlier].len());
    let cuts = [run.random.below(shared_length + 1), run.random.below(shared_length + 1)];
    let (start, end) = (cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
    let (mut start_of_later, mut end_of_later) = (start, end);
    if run.random.chance(UNEVEN_CHANCE) {
        if end < solution.orders[later].len() {
            end_of_later += 1;
        } else {
            start_of_later = start.saturating_sub(1);
        }
    }
    let shop = decoder.shop;
    let from_later =
        cut_out(&mut solution.orders[later], start_of_later..end_of_later, |job| shop.fits(job, earlier));
    let from_earlier = cut_out(&mut solution.orders[earlier], start..end, |job| shop.fits(job, later));
    solution.orders[later].splice(start_of_later..start_of_later, from_earlier);
    solution.orders[earlier].splice(start..start, from_later);
    solution.decode(later, decoder, &mut run.meter);
    solution.decode(earlier, decoder, &mut run.meter);
}

/// Takes the jobs that can leave out of the stretch.
fn cut_out(order: &mut Vec<Job>, stretch: Range<usize>, can_leave: impl Fn(Job) -> bool) -> Vec<Job> {
    order.extract_if(stretch, |job| can_leave(*job)).collect()
}
