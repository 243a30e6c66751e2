//! The Classical Operator Component (Algorithm 8): two-point crossover, then hill climbing.

use crate::shop::Job;
use crate::shop::hybrid::Decoder;
use crate::solvers::chain::Solution;
use crate::solvers::plan::{Plan, relocate};
use crate::solvers::{Run, Tuning};

/// Above this many jobs, the climber moves two at a time.
const LONG_ORDER: usize = 20;

pub struct Coc {
    iterations: usize,
    extreme_rate: f64,
    trial: Vec<Job>,
    best: Plan,
}

impl Coc {
    pub fn new(iterations: usize, tuning: &Tuning) -> Self {
        Self {
            iterations,
            extreme_rate: tuning.real("coc_extreme_rate"),
            trial: Vec::new(),
            best: Plan::empty(0),
        }
    }

    /// Leaves the best solution of its loop, which may be worse than the one it was given.
    pub fn apply(&mut self, plan: &mut Plan, decoder: &mut Decoder, run: &mut Run) {
        for iteration in 0..self.iterations {
            cross(plan, run.random.chance(self.extreme_rate), decoder, run);
            self.climb(plan, decoder, run);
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

    /// In each factory, as often as it has jobs: move a random job by up to two places, if that helps.
    pub fn climb(&mut self, plan: &mut Plan, decoder: &mut Decoder, run: &mut Run) {
        for factory in 0..plan.factories() {
            let jobs = plan.orders[factory].len();
            for _ in 0..if jobs > LONG_ORDER { 2 * jobs } else { jobs } {
                let from = run.random.below(jobs);
                self.trial.clone_from(&plan.orders[factory]);
                for to in (from.saturating_sub(2)..jobs.min(from + 3)).filter(|&to| to != from) {
                    if run.meter.exhausted() {
                        return;
                    }
                    relocate(&mut self.trial, from, to);
                    let makespan = decoder.makespan(factory, &self.trial, &mut run.meter);
                    if makespan < plan.makespans[factory] {
                        plan.makespans[factory] = makespan;
                        plan.orders[factory].clone_from(&self.trial);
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
pub fn cross(plan: &mut Plan, extremes: bool, decoder: &mut Decoder, run: &mut Run) {
    let shortest = (0..plan.factories()).min_by_key(|&factory| plan.makespans[factory]).unwrap_or(0);
    let (first, second) =
        if extremes { (plan.critical(), shortest) } else { run.random.two_positions(plan.factories()) };
    if first == second {
        return;
    }
    let shop = decoder.shop;
    let (first_gap, from_first) = cut_out(&mut plan.orders[first], |job| shop.fits(job, second), run);
    let (second_gap, from_second) = cut_out(&mut plan.orders[second], |job| shop.fits(job, first), run);
    plan.orders[first].splice(first_gap..first_gap, from_second);
    plan.orders[second].splice(second_gap..second_gap, from_first);
    plan.decode(first, decoder, &mut run.meter);
    plan.decode(second, decoder, &mut run.meter);
}

/// Takes the jobs that can leave out of a random stretch, which may be empty. Returns where it began, too.
fn cut_out(order: &mut Vec<Job>, can_leave: impl Fn(Job) -> bool, run: &mut Run) -> (usize, Vec<Job>) {
    let cuts = [run.random.below(order.len() + 1), run.random.below(order.len() + 1)];
    let (start, end) = (cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
    (start, order.extract_if(start..end, |job| can_leave(*job)).collect())
}
