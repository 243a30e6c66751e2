//! The seven low-level heuristics (section 4.4, Procedures 1 to 7).

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::assembly::{Central, Change, Line};

use super::construction::{cheapest_slot, insert_all};
use crate::place::Place;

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

#[derive(Clone, Copy)]
enum MoveKind {
    Insertion,
    Swap,
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    OwnFactory,
    OtherFactories,
}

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
            Heuristic::InsertionWithin => self.improve_each(central, MoveKind::Insertion, meter),
            Heuristic::SwapWithin => self.improve_each(central, MoveKind::Swap, meter),
            Heuristic::CriticalInsertion => self.relieve_critical(central, MoveKind::Insertion, meter),
            Heuristic::CriticalSwap => self.relieve_critical(central, MoveKind::Swap, meter),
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

    fn improve_each(&mut self, central: &mut Central, kind: MoveKind, meter: &mut Meter) {
        for factory in 0..central.factories() {
            while self.improve_first(central, factory, kind, Reach::OwnFactory, meter) {}
        }
    }

    fn relieve_critical(&mut self, central: &mut Central, kind: MoveKind, meter: &mut Meter) {
        while self.improve_first(central, critical(central), kind, Reach::OtherFactories, meter) {}
    }

    /// Makes the best move of the first job of the factory that has an improving one.
    fn improve_first(
        &mut self,
        central: &mut Central,
        factory: usize,
        kind: MoveKind,
        reach: Reach,
        meter: &mut Meter,
    ) -> bool {
        let targets =
            (0..central.factories()).filter(|&target| (target == factory) == (reach == Reach::OwnFactory));
        for position in 0..central.jobs(factory).len() {
            if meter.exhausted() {
                break;
            }
            let place = Place { factory, position };
            let improved = match kind {
                MoveKind::Swap => self.swap(central, place, targets.clone(), meter),
                MoveKind::Insertion => reinsert(central, place, targets.clone(), meter),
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
        Place { factory: home, position }: Place,
        targets: impl Iterator<Item = usize>,
        meter: &mut Meter,
    ) -> bool {
        let mut least = central.objective();
        let mut partner = None;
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
                    central.price(
                        &[Change { factory: home, from: position.min(index), jobs: &self.there }],
                        meter,
                    )
                } else {
                    self.here[position] = other;
                    let here = Change { factory: home, from: position, jobs: &self.here };
                    central.price(&[here, Change { factory: target, from: index, jobs: &self.there }], meter)
                };
                self.there[index] = other;
                if price < least {
                    least = price;
                    partner = Some(Place { factory: target, position: index });
                }
            }
        }
        let Some(Place { factory: target, position: index }) = partner else { return false };
        let other = central.edit(target, index, meter, |jobs| std::mem::replace(&mut jobs[index], job));
        central.edit(home, position, meter, |jobs| jobs[position] = other);
        debug_assert!(central.objective() == least);
        true
    }
}

fn reinsert(
    central: &mut Central,
    Place { factory: home, position }: Place,
    targets: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> bool {
    let before = central.objective();
    let job = central.edit(home, position, meter, |jobs| jobs.remove(position));
    let better = cheapest_slot(central, job, targets, meter).filter(|it| it.objective < before);
    let (factory, slot) = better.as_ref().map_or((home, position), |it| (it.factory, it.slot));
    central.edit(factory, slot, meter, |jobs| jobs.insert(slot, job));
    better.is_some()
}

/// The factory whose jobs have the largest total flowtime.
fn critical(central: &Central) -> usize {
    (0..central.factories()).max_by_key(|&factory| central.job_flowtime(factory)).unwrap_or(0)
}
