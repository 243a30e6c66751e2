//! The Classical Operator Component (Algorithm 8): two-point crossover, then hill climbing.

use crate::shop::Job;
use crate::shop::hybrid::Decoder;
use crate::solvers::plan::{Plan, relocate};
use crate::solvers::{Run, Tuning};

/// Above this many jobs, the climber moves two at a time.
const LONG_ORDER: usize = 20;

pub struct Coc {
    iterations: usize,
    extreme_rate: f64,
    trial: Vec<Job>,
}

impl Coc {
    pub fn new(iterations: usize, tuning: &Tuning) -> Self {
        Self { iterations, extreme_rate: tuning.real("coc_extreme_rate"), trial: Vec::new() }
    }

    pub fn apply(&mut self, plan: &mut Plan, decoder: &mut Decoder, run: &mut Run) {
        for _ in 0..self.iterations {
            if run.meter.exhausted() {
                return;
            }
            cross(plan, run.random.chance(self.extreme_rate), decoder, run);
            self.climb(plan, decoder, run);
        }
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

/// Two factories exchange the jobs between two positions: the longest and shortest, or any two.
pub fn cross(plan: &mut Plan, extremes: bool, decoder: &mut Decoder, run: &mut Run) {
    let shortest = (0..plan.factories()).min_by_key(|&factory| plan.makespans[factory]).unwrap_or(0);
    let (first, second) =
        if extremes { (plan.critical(), shortest) } else { run.random.two_positions(plan.factories()) };
    let common = plan.orders[first].len().min(plan.orders[second].len());
    if first == second || common == 0 {
        return;
    }
    let (from, to) = (run.random.below(common), run.random.below(common));
    for position in from.min(to)..=from.max(to) {
        plan.exchange(decoder.shop, (first, position), (second, position));
    }
    plan.decode(first, decoder, &mut run.meter);
    plan.decode(second, decoder, &mut run.meter);
}
