//! The Classical Operator Component (Algorithm 8): two-point crossover, then hill climbing.

use crate::shop::Job;
use crate::shop::hybrid::Decoder;
use crate::solvers::chain::Solution;
use crate::solvers::job_orders::JobOrders;
use crate::solvers::place::relocate;
use crate::solvers::{Parameters, Run};

/// Above this many jobs, the climber moves two at a time.
const LONG_ORDER: usize = 20;

pub struct Coc {
    iterations: usize,
    extreme_rate: f64,
    trial: Vec<Job>,
    best: JobOrders,
}

impl Coc {
    pub fn new(iterations: usize, parameters: &Parameters) -> Self {
        Self {
            iterations,
            extreme_rate: parameters.real("coc_extreme_rate"),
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
/// Each order is cut at points of its own, so this is the one move that changes how many jobs a factory has.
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
    let shop = decoder.shop;
    let (first_gap, from_first) = cut_out(&mut solution.orders[first], |job| shop.fits(job, second), run);
    let (second_gap, from_second) = cut_out(&mut solution.orders[second], |job| shop.fits(job, first), run);
    solution.orders[first].splice(first_gap..first_gap, from_second);
    solution.orders[second].splice(second_gap..second_gap, from_first);
    solution.decode(first, decoder, &mut run.meter);
    solution.decode(second, decoder, &mut run.meter);
}

/// Takes the jobs that can leave out of a random stretch, which may be empty. Returns where it began, too.
fn cut_out(order: &mut Vec<Job>, can_leave: impl Fn(Job) -> bool, run: &mut Run) -> (usize, Vec<Job>) {
    let cuts = [run.random.below(order.len() + 1), run.random.below(order.len() + 1)];
    let (start, end) = (cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
    (start, order.extract_if(start..end, |job| can_leave(*job)).collect())
}
