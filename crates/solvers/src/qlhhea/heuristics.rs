//! The twelve low-level heuristics (section 6.2). Each keeps its best trial if that shortens the factories it touches.

use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::assembly::Tick;

use super::Pricer;
use super::solution::Solution;
use crate::place::Place;

pub const HEURISTICS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum MoveKind {
    JobForward,
    JobBackward,
    JobSwap,
    JobInverse,
    ProductInsert,
    ProductSwap,
}

/// The factory that a heuristic works on.
#[derive(Clone, Copy)]
enum Site {
    /// The one that ends last.
    Critical,
    Another,
}

/// In the paper's order.
const POOL: [(MoveKind, Site); HEURISTICS] = [
    (MoveKind::JobForward, Site::Critical),
    (MoveKind::JobBackward, Site::Critical),
    (MoveKind::JobSwap, Site::Critical),
    (MoveKind::JobInverse, Site::Critical),
    (MoveKind::JobForward, Site::Another),
    (MoveKind::JobBackward, Site::Another),
    (MoveKind::JobSwap, Site::Another),
    (MoveKind::JobInverse, Site::Another),
    (MoveKind::ProductInsert, Site::Critical),
    (MoveKind::ProductSwap, Site::Critical),
    (MoveKind::ProductInsert, Site::Another),
    (MoveKind::ProductSwap, Site::Another),
];

pub struct Heuristics<'a> {
    pub pricer: Pricer<'a>,
    trial: Vec<Job>,
    best: Vec<Job>,
    products: Vec<usize>,
}

impl<'a> Heuristics<'a> {
    pub fn new(pricer: Pricer<'a>) -> Self {
        Self { pricer, trial: Vec::new(), best: Vec::new(), products: Vec::new() }
    }

    /// Returns the improvement rate of the makespan.
    pub fn apply(&mut self, heuristic: usize, solution: &mut Solution, run: &mut Run) -> f64 {
        let (kind, site) = POOL[heuristic];
        let before = solution.makespan();
        let factory = match site {
            Site::Critical => solution.critical(),
            Site::Another => run.random.other_than(solution.critical(), solution.factories.len()),
        };
        let products = solution.factories[factory].products.len();
        if products == 0 || run.meter.exhausted() {
            return 0.0;
        }
        let place = Place { factory, position: run.random.below(products) };
        match kind {
            MoveKind::ProductInsert => self.insert_product(solution, place, run),
            MoveKind::ProductSwap => self.swap_product(solution, place, run),
            _ => self.reorder_jobs(kind, solution, place, run),
        }
        f64::from(before - solution.makespan()) / f64::from(before.max(1))
    }

    fn reorder_jobs(&mut self, kind: MoveKind, solution: &mut Solution, place: Place, run: &mut Run) {
        let range = self.pricer.range(solution.factories[place.factory].products[place.position]);
        if range.len() < 2 {
            return;
        }
        self.trial.clear();
        self.trial.extend(&solution.jobs[range.clone()]);
        let makespan = match kind {
            MoveKind::JobSwap => self.swap_job(solution, place, run),
            MoveKind::JobInverse => {
                let (first, last) = run.random.two_positions(range.len());
                self.trial[first..=last].reverse();
                self.pricer.reordered(solution, place, &self.trial, &mut run.meter)
            }
            _ => {
                let job = self.trial.remove(run.random.below(range.len()));
                let prices = self.pricer.job_insertions(solution, place, &self.trial, job, &mut run.meter);
                // Before every other job is every slot but the last; after them, every slot but the first.
                let slots = prices
                    .iter()
                    .copied()
                    .zip(0..)
                    .skip(usize::from(kind == MoveKind::JobBackward))
                    .take(range.len() - 1);
                let (makespan, slot) = slots.min().unwrap_or((Tick::MAX, 0));
                self.trial.insert(slot, job);
                makespan
            }
        };
        if makespan < solution.factories[place.factory].makespan {
            solution.jobs[range].copy_from_slice(&self.trial);
            self.pricer.refresh(solution, place.factory, &mut run.meter);
            debug_assert!(solution.factories[place.factory].makespan == makespan);
        }
    }

    /// Swaps a random job of `self.trial` with each other in turn, and leaves the best order there.
    fn swap_job(&mut self, solution: &Solution, place: Place, run: &mut Run) -> Tick {
        let (chosen, mut least) = (run.random.below(self.trial.len()), Tick::MAX);
        for other in (0..self.trial.len()).filter(|&other| other != chosen) {
            self.trial.swap(chosen, other);
            let makespan = self.pricer.reordered(solution, place, &self.trial, &mut run.meter);
            if makespan < least {
                least = makespan;
                self.best.clone_from(&self.trial);
            }
            self.trial.swap(chosen, other);
            if run.meter.exhausted() {
                break;
            }
        }
        std::mem::swap(&mut self.trial, &mut self.best);
        least
    }

    /// Tries the product in every slot of every factory.
    fn insert_product(
        &mut self,
        solution: &mut Solution,
        Place { factory: home, position }: Place,
        run: &mut Run,
    ) {
        let product = solution.factories[home].products[position];
        let without = self.pricer.replaced(solution, home, position..position + 1, &[], &mut run.meter);
        let mut best = Choice::default();
        for factory in 0..solution.factories.len() {
            let prices = self.pricer.product_insertions(
                solution,
                factory,
                product,
                (factory == home).then_some(position),
                &mut run.meter,
            );
            if let Some((makespan, slot)) = prices.iter().copied().zip(0..).min() {
                best.consider(
                    solution,
                    home,
                    Place { factory, position: slot },
                    if factory == home { makespan } else { makespan.max(without) },
                );
            }
        }
        if let Some(Place { factory, position: slot }) = best.place {
            solution.factories[home].products.remove(position);
            solution.factories[factory].products.insert(slot, product);
            self.refresh_pair(solution, home, factory, run);
        }
    }

    /// Tries the product in the place of every other.
    fn swap_product(
        &mut self,
        solution: &mut Solution,
        Place { factory: home, position }: Place,
        run: &mut Run,
    ) {
        let product = solution.factories[home].products[position];
        let mut best = Choice::default();
        for factory in 0..solution.factories.len() {
            for (index, &other) in solution.factories[factory].products.iter().enumerate() {
                if other == product || run.meter.exhausted() {
                    continue;
                }
                let makespan = if factory == home {
                    let span = index.min(position)..index.max(position) + 1;
                    self.products.clear();
                    self.products.extend(&solution.factories[home].products[span.clone()]);
                    self.products.swap(0, span.len() - 1);
                    self.pricer.replaced(solution, home, span, &self.products, &mut run.meter)
                } else {
                    let here = self.pricer.replaced(
                        solution,
                        home,
                        position..position + 1,
                        &[other],
                        &mut run.meter,
                    );
                    here.max(self.pricer.replaced(
                        solution,
                        factory,
                        index..index + 1,
                        &[product],
                        &mut run.meter,
                    ))
                };
                best.consider(solution, home, Place { factory, position: index }, makespan);
            }
        }
        if let Some(Place { factory, position: index }) = best.place {
            solution.factories[home].products[position] =
                std::mem::replace(&mut solution.factories[factory].products[index], product);
            self.refresh_pair(solution, home, factory, run);
        }
    }

    fn refresh_pair(&mut self, solution: &mut Solution, home: usize, other: usize, run: &mut Run) {
        self.pricer.refresh(solution, home, &mut run.meter);
        if other != home {
            self.pricer.refresh(solution, other, &mut run.meter);
        }
    }
}

/// The trial that most shortens the longer of the two factories it touches.
#[derive(Default)]
struct Choice {
    gain: Tick,
    place: Option<Place>,
}

impl Choice {
    fn consider(&mut self, solution: &Solution, home: usize, place: Place, makespan: Tick) {
        let gain =
            solution.factories[home].makespan.max(solution.factories[place.factory].makespan) - makespan;
        if gain > self.gain {
            *self = Self { gain, place: Some(place) };
        }
    }
}
