//! The seven low-level heuristics (section 4.4, Procedures 1 to 7).

use super::construction::{cheapest_slot, insert_all};
use crate::budget::Meter;
use crate::shop::assembly::{Central, Line};
use crate::shop::{Job, Time};
use crate::solvers::Run;

#[derive(Debug, Clone, Copy)]
pub enum Heuristic {
    JobInsertion,
    DestructionConstruction,
    InsertionWithin,
    SwapWithin,
    CriticalInsertion,
    CriticalSwap,
    Vnd,
}

/// A factory, and a position in it.
type Place = (usize, usize);

pub struct Heuristics<'a> {
    line: &'a Line<'a>,
    destroyed: usize,
    removed: Vec<Job>,
    here: Vec<Job>,
    there: Vec<Job>,
    untried: Vec<Heuristic>,
}

impl<'a> Heuristics<'a> {
    pub fn new(line: &'a Line<'a>, destroyed: usize) -> Self {
        Self {
            line,
            destroyed,
            removed: Vec::new(),
            here: Vec::new(),
            there: Vec::new(),
            untried: Vec::new(),
        }
    }

    pub fn apply(&mut self, heuristic: Heuristic, central: &mut Central, run: &mut Run) {
        let meter = &mut run.meter;
        match heuristic {
            Heuristic::JobInsertion => self.rebuild(1, central, run),
            Heuristic::DestructionConstruction => self.rebuild(self.destroyed, central, run),
            Heuristic::InsertionWithin | Heuristic::SwapWithin => {
                let swaps = matches!(heuristic, Heuristic::SwapWithin);
                (0..central.factories())
                    .for_each(|factory| while self.improve_first(central, factory, swaps, true, meter) {});
            }
            Heuristic::CriticalInsertion | Heuristic::CriticalSwap => {
                let swaps = matches!(heuristic, Heuristic::CriticalSwap);
                while self.improve_first(central, critical(central), swaps, false, meter) {}
            }
            Heuristic::Vnd => {
                let neighbourhoods =
                    [Heuristic::CriticalInsertion, Heuristic::CriticalSwap, Heuristic::SwapWithin];
                while neighbourhoods.iter().any(|&neighbourhood| self.improves(neighbourhood, central, run)) {
                }
            }
        }
    }

    /// Algorithm 2's local search: random heuristics until none of them improves.
    pub fn descend(&mut self, pool: &[Heuristic], central: &mut Central, run: &mut Run) {
        pool.clone_into(&mut self.untried);
        while !self.untried.is_empty() {
            let heuristic = self.untried.swap_remove(run.random.below(self.untried.len()));
            if self.improves(heuristic, central, run) {
                pool.clone_into(&mut self.untried);
            }
        }
    }

    fn improves(&mut self, heuristic: Heuristic, central: &mut Central, run: &mut Run) -> bool {
        let before = central.objective();
        self.apply(heuristic, central, run);
        central.objective() < before
    }

    fn rebuild(&mut self, count: usize, central: &mut Central, run: &mut Run) {
        self.removed.clear();
        while self.removed.len() < count.min(self.line.shop.jobs()) && !run.meter.exhausted() {
            let factory = run.random.below(central.factories());
            if !central.jobs(factory).is_empty() {
                let position = run.random.below(central.jobs(factory).len());
                self.removed
                    .push(central.edit(factory, position, &mut run.meter, |jobs| jobs.remove(position)));
            }
        }
        insert_all(central, &self.removed, &mut run.meter);
    }

    /// Makes the best move of the first job of the factory that has an improving one, `within` it or to another.
    fn improve_first(
        &mut self,
        central: &mut Central,
        factory: usize,
        swaps: bool,
        within: bool,
        meter: &mut Meter,
    ) -> bool {
        let targets = (0..central.factories()).filter(|&target| (target == factory) == within);
        for position in 0..central.jobs(factory).len() {
            if meter.exhausted() {
                break;
            }
            let place = (factory, position);
            let improved = if swaps {
                self.swap(central, place, targets.clone(), meter)
            } else {
                reinsert(central, place, targets.clone(), meter)
            };
            if improved {
                meter.reached(self.line.widened(central.objective()));
                return true;
            }
        }
        false
    }

    fn swap(
        &mut self,
        central: &mut Central,
        (home, position): Place,
        targets: impl Iterator<Item = usize>,
        meter: &mut Meter,
    ) -> bool {
        let mut best: (Time, Option<Place>) = (central.objective(), None);
        let job = central.jobs(home)[position];
        for target in targets {
            central.jobs(home).clone_into(&mut self.here);
            central.jobs(target).clone_into(&mut self.there);
            for index in 0..self.there.len() {
                let other = central.jobs(target)[index];
                if other == job || meter.exhausted() {
                    continue;
                }
                self.there[index] = job;
                let price = if target == home {
                    self.there[position] = other;
                    central.price(&[(home, position.min(index), &self.there)], meter)
                } else {
                    self.here[position] = other;
                    central.price(&[(home, position, &self.here), (target, index, &self.there)], meter)
                };
                self.there[index] = other;
                if price < best.0 {
                    best = (price, Some((target, index)));
                }
            }
        }
        let Some((target, index)) = best.1 else { return false };
        let other = central.edit(target, index, meter, |jobs| std::mem::replace(&mut jobs[index], job));
        central.edit(home, position, meter, |jobs| jobs[position] = other);
        debug_assert_eq!(central.objective(), best.0);
        true
    }
}

fn reinsert(
    central: &mut Central,
    (home, position): Place,
    targets: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> bool {
    let before = central.objective();
    let job = central.edit(home, position, meter, |jobs| jobs.remove(position));
    let better = cheapest_slot(central, job, targets, meter).filter(|&(price, _, _)| price < before);
    let (factory, slot) = better.map_or((home, position), |(_, factory, slot)| (factory, slot));
    central.edit(factory, slot, meter, |jobs| jobs.insert(slot, job));
    better.is_some()
}

fn critical(central: &Central) -> usize {
    (0..central.factories()).max_by_key(|&factory| central.job_flowtime(factory)).unwrap_or(0)
}
