//! The twelve low-level heuristics (section 6.2). Each keeps its best trial if the [`Acceptance`] lets it.

use serde::Deserialize;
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
#[derive(Clone, Copy, PartialEq)]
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

/// When a trial replaces the solution. No rule lets the makespan grow.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Acceptance {
    /// The later of the factories that it touches ends earlier.
    Shorter,
    /// That factory ends no later.
    Ties,
    /// The solution's makespan is no longer, though other factories may end later than they did.
    Makespan,
}

impl Acceptance {
    /// Whether factories of which the later ends at `before` may end at `after`.
    fn allows(self, before: Tick, after: Tick, solution: &Solution) -> bool {
        match self {
            Self::Shorter => after < before,
            Self::Ties => after <= before,
            Self::Makespan => after <= solution.makespan(),
        }
    }
}

pub struct Heuristics<'a> {
    pub pricer: Pricer<'a>,
    pub(super) acceptance: Acceptance,
    trial: Vec<Job>,
    best: Vec<Job>,
    products: Vec<usize>,
    /// The jobs and the products that a heuristic takes up, in their turn.
    picked_jobs: Vec<Job>,
    picked_products: Vec<usize>,
}

impl<'a> Heuristics<'a> {
    pub fn new(pricer: Pricer<'a>) -> Self {
        Self {
            pricer,
            acceptance: Acceptance::Shorter,
            trial: Vec::new(),
            best: Vec::new(),
            products: Vec::new(),
            picked_jobs: Vec::new(),
            picked_products: Vec::new(),
        }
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
            MoveKind::ProductInsert | MoveKind::ProductSwap if site == Site::Critical => {
                self.move_each_product(kind, solution, factory, run);
            }
            MoveKind::ProductInsert | MoveKind::ProductSwap => self.move_product(kind, solution, place, run),
            _ => self.reorder_jobs(kind, solution, place, run),
        }
        f64::from(before - solution.makespan()) / f64::from(before.max(1))
    }

    /// The insertions and swaps go on "until all jobs are picked". The inversion makes one trial.
    fn reorder_jobs(&mut self, kind: MoveKind, solution: &mut Solution, place: Place, run: &mut Run) {
        let range = self.pricer.range(solution.factories[place.factory].products[place.position]);
        if range.len() < 2 {
            return;
        }
        solution.jobs[range.clone()].clone_into(&mut self.picked_jobs);
        run.random.shuffle(&mut self.picked_jobs);
        for turn in 0..if kind == MoveKind::JobInverse { 1 } else { range.len() } {
            if run.meter.exhausted() {
                return;
            }
            solution.jobs[range.clone()].clone_into(&mut self.trial);
            let picked = self.trial.iter().position(|&job| job == self.picked_jobs[turn]).unwrap_or(0);
            let makespan = match kind {
                MoveKind::JobSwap => self.swap_job(solution, place, picked, run),
                MoveKind::JobInverse => {
                    let (first, last) = run.random.two_positions(range.len());
                    self.trial[first..=last].reverse();
                    self.pricer.reordered(solution, place, &self.trial, &mut run.meter)
                }
                _ => self.insert_job(kind, solution, place, picked, run),
            };
            if self.acceptance.allows(solution.factories[place.factory].makespan, makespan, solution) {
                solution.jobs[range.clone()].copy_from_slice(&self.trial);
                self.pricer.refresh(solution, place.factory, &mut run.meter);
                debug_assert!(solution.factories[place.factory].makespan == makespan);
            }
        }
    }

    /// Puts a job of `self.trial` before or after each other in turn, and leaves the best new order there.
    fn insert_job(
        &mut self,
        kind: MoveKind,
        solution: &Solution,
        place: Place,
        picked: usize,
        run: &mut Run,
    ) -> Tick {
        let job = self.trial.remove(picked);
        let prices = self.pricer.job_insertions(solution, place, &self.trial, job, &mut run.meter);
        // Before every other job is every slot but the last; after them, every slot but the first.
        let excluded = if kind == MoveKind::JobForward { self.trial.len() } else { 0 };
        let slots = prices.iter().copied().zip(0..).filter(|&(_, slot)| slot != excluded && slot != picked);
        let (makespan, slot) = slots.min().unwrap_or((Tick::MAX, picked));
        self.trial.insert(slot, job);
        makespan
    }

    /// Swaps a job of `self.trial` with each other in turn, and leaves the best order there.
    fn swap_job(&mut self, solution: &Solution, place: Place, picked: usize, run: &mut Run) -> Tick {
        let mut least = Tick::MAX;
        for other in (0..self.trial.len()).filter(|&other| other != picked) {
            self.trial.swap(picked, other);
            let makespan = self.pricer.reordered(solution, place, &self.trial, &mut run.meter);
            if makespan < least {
                least = makespan;
                self.best.clone_from(&self.trial);
            }
            self.trial.swap(picked, other);
            if run.meter.exhausted() {
                break;
            }
        }
        std::mem::swap(&mut self.trial, &mut self.best);
        least
    }

    /// CPI and CPS go on "until all critical products are selected".
    fn move_each_product(&mut self, kind: MoveKind, solution: &mut Solution, factory: usize, run: &mut Run) {
        self.picked_products.clone_from(&solution.factories[factory].products);
        run.random.shuffle(&mut self.picked_products);
        while let Some(product) = self.picked_products.pop().filter(|_| !run.meter.exhausted()) {
            if let Some(position) = solution.factories[factory].products.iter().position(|&it| it == product)
            {
                self.move_product(kind, solution, Place { factory, position }, run);
            }
        }
    }

    fn move_product(&mut self, kind: MoveKind, solution: &mut Solution, place: Place, run: &mut Run) {
        if kind == MoveKind::ProductInsert {
            self.insert_product(solution, place, run);
        } else {
            self.swap_product(solution, place, run);
        }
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
        let mut best = Choice::new(self.acceptance);
        for factory in 0..solution.factories.len() {
            let prices = self.pricer.product_insertions(
                solution,
                factory,
                product,
                (factory == home).then_some(position),
                &mut run.meter,
            );
            let is_new = |&(_, slot): &(Tick, usize)| (factory, slot) != (home, position);
            if let Some((makespan, slot)) = prices.iter().copied().zip(0..).filter(is_new).min() {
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
        let mut best = Choice::new(self.acceptance);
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

/// Of the trials that may be kept, the one that most shortens the longer of the two factories it touches.
struct Choice {
    acceptance: Acceptance,
    gain: Tick,
    place: Option<Place>,
}

impl Choice {
    fn new(acceptance: Acceptance) -> Self {
        Self { acceptance, gain: Tick::MIN, place: None }
    }

    fn consider(&mut self, solution: &Solution, home: usize, place: Place, makespan: Tick) {
        let before = solution.factories[home].makespan.max(solution.factories[place.factory].makespan);
        if before - makespan > self.gain && self.acceptance.allows(before, makespan, solution) {
            (self.gain, self.place) = (before - makespan, Some(place));
        }
    }
}
