//! Our own small components, in the manner of Karapetyan, Punnen and Parkes (2017). They are not in the paper.
//!
//! Each does one thing, so that the matrices decide how the search goes. A hill climber makes one pass over the jobs of the factory
//! that ends last, and takes every move that is no worse, since a makespan has wide plateaus. A mutation takes whatever it draws.

use shoptune_core::chain::Solution;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::Decoder;
use shoptune_shop::{Job, Time};

use super::Settings;
use crate::job_orders::JobOrders;
use crate::place::{Place, rearrange};

/// A pass takes up at most so many jobs, and tries each in at most so many places per factory. That keeps a call small in a large shop.
const MOST_JOBS: usize = 16;
const MOST_PLACES: usize = 16;
/// A mutation draws swaps and insertions alike.
const SWAP_CHANCE: f64 = 0.5;

pub struct Small {
    shake_moves: usize,
    rebuild_jobs: usize,
    /// The jobs of a pass, or those taken out for rebuilding.
    jobs: Vec<Job>,
    trial: Vec<Job>,
    kept: JobOrders,
}

/// Where a job could go, and the makespan of that factory with it.
#[derive(Clone, Copy)]
struct Insertion {
    place: Place,
    makespan: Time,
}

impl Small {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            shake_moves: settings.shake_moves.unwrap_or_default(),
            rebuild_jobs: settings.rebuild_jobs.unwrap_or_default(),
            jobs: Vec::new(),
            trial: Vec::new(),
            kept: JobOrders::empty(0),
        }
    }

    /// Moves each job to its best place in its own factory.
    pub fn insert(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        self.pass(solution, run, |own, solution, from, run| {
            let job = solution.orders[from.factory].remove(from.position);
            let stay = Insertion { place: from, makespan: solution.makespans[from.factory] };
            let best = own.best_insertion(job, from.factory, solution, decoder, run);
            put(job, best.filter(|best| best.makespan <= stay.makespan).unwrap_or(stay), solution);
        });
    }

    /// Swaps each job with others of its own factory.
    pub fn swap(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        self.pass(solution, run, |_, solution, from, run| {
            let (order, makespan) =
                (&mut solution.orders[from.factory], &mut solution.makespans[from.factory]);
            for other in places(order.len(), run).filter(|&other| other != from.position) {
                if run.meter.exhausted() {
                    return;
                }
                order.swap(from.position, other);
                match decoder.makespan(from.factory, order, &mut run.meter) {
                    swapped if swapped <= *makespan => *makespan = swapped,
                    _ => order.swap(from.position, other),
                }
            }
        });
    }

    /// Moves each job to its best place in any other factory.
    pub fn transfer(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        self.pass(solution, run, |own, solution, from, run| {
            let (job, limit) =
                (solution.orders[from.factory][from.position], solution.makespans[from.factory]);
            let others = (0..solution.factories()).filter(|&factory| factory != from.factory);
            let best = own.best_among(job, others, solution, decoder, run);
            let Some(best) = best.filter(|best| best.makespan <= limit) else { return };
            solution.orders[from.factory].remove(from.position);
            // With backfilling, a factory can end later without a job than with it.
            match decoder.makespan(from.factory, &solution.orders[from.factory], &mut run.meter) {
                lightened if lightened <= limit => {
                    solution.makespans[from.factory] = lightened;
                    put(job, best, solution);
                }
                _ => solution.orders[from.factory].insert(from.position, job),
            }
        });
    }

    /// Swaps each job with the jobs of one other factory, each taking the other's place.
    pub fn exchange(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        self.pass(solution, run, |_, solution, from, run| {
            let factory = run.random.other_than(from.factory, solution.factories());
            if factory == from.factory {
                return;
            }
            for position in places(solution.orders[factory].len(), run) {
                if run.meter.exhausted() {
                    return;
                }
                exchange_if_no_worse(solution, from, Place { factory, position }, decoder, run);
            }
        });
    }

    /// One random move.
    pub fn nudge(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        random_move(solution, decoder, run);
    }

    /// Several random moves.
    pub fn shake(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        for _ in 0..self.shake_moves {
            if run.meter.exhausted() {
                return;
            }
            random_move(solution, decoder, run);
        }
    }

    /// Takes out a few jobs, the first from the factory that ends last, and puts each back where a factory ends earliest with it.
    /// Like a mutation, it keeps a result that is worse.
    pub fn rebuild(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        self.kept.clone_from(solution);
        let mut removed = std::mem::take(&mut self.jobs);
        removed.clear();
        for turn in 0..self.rebuild_jobs.min(decoder.shop.jobs) {
            let critical =
                Some(solution.critical()).filter(|&it| turn == 0 && !solution.orders[it].is_empty());
            let place = match critical {
                Some(factory) => {
                    Place { factory, position: run.random.below(solution.orders[factory].len()) }
                }
                None => random_place(solution, run),
            };
            removed.push(solution.orders[place.factory].remove(place.position));
        }
        for factory in 0..solution.factories() {
            if solution.orders[factory].len() < self.kept.orders[factory].len() {
                solution.decode(factory, decoder, &mut run.meter);
            }
        }
        for &job in &removed {
            match self.best_among(job, 0..solution.factories(), solution, decoder, run) {
                Some(best) => put(job, best, solution),
                // The budget has ended.
                None => {
                    solution.clone_from(&self.kept);
                    break;
                }
            }
        }
        self.jobs = removed;
    }

    /// Calls `improve` with the place of each job of the factory that ends last, in random order.
    fn pass(
        &mut self,
        solution: &mut JobOrders,
        run: &mut Run,
        mut improve: impl FnMut(&mut Self, &mut JobOrders, Place, &mut Run),
    ) {
        let (makespan, factories) = (solution.objective(), solution.factories());
        // Of several that end last, any may be the one that can give way.
        let first = run.random.below(factories);
        let mut in_turn = (first..first + factories).map(|factory| factory % factories);
        let factory = in_turn.find(|&factory| solution.makespans[factory] == makespan).unwrap_or(first);
        let mut jobs = std::mem::take(&mut self.jobs);
        jobs.clone_from(&solution.orders[factory]);
        run.random.shuffle(&mut jobs);
        run.meter.charge(jobs.len());
        for job in jobs.iter().take(MOST_JOBS) {
            if run.meter.exhausted() {
                break;
            }
            if let Some(position) = solution.orders[factory].iter().position(|other| other == job) {
                improve(self, solution, Place { factory, position }, run);
            }
        }
        self.jobs = jobs;
    }

    fn best_among(
        &mut self,
        job: Job,
        factories: impl Iterator<Item = usize>,
        solution: &JobOrders,
        decoder: &mut Decoder,
        run: &mut Run,
    ) -> Option<Insertion> {
        let shop = decoder.shop;
        factories
            .filter(|&factory| shop.fits(job, factory))
            .filter_map(|factory| self.best_insertion(job, factory, solution, decoder, run))
            .min_by_key(|insertion| insertion.makespan)
    }

    /// `None` if the budget allows no try.
    fn best_insertion(
        &mut self,
        job: Job,
        factory: usize,
        solution: &JobOrders,
        decoder: &mut Decoder,
        run: &mut Run,
    ) -> Option<Insertion> {
        let mut best: Option<Insertion> = None;
        for position in places(solution.orders[factory].len() + 1, run) {
            if run.meter.exhausted() {
                break;
            }
            self.trial.clone_from(&solution.orders[factory]);
            self.trial.insert(position, job);
            let makespan = decoder.makespan(factory, &self.trial, &mut run.meter);
            if best.is_none_or(|best| makespan < best.makespan) {
                best = Some(Insertion { place: Place { factory, position }, makespan });
            }
        }
        best
    }
}

/// Up to [`MOST_PLACES`] of `0..count`, evenly spread from a random first one, so that ties fall anywhere.
fn places(count: usize, run: &mut Run) -> impl Iterator<Item = usize> + use<> {
    let (first, tried) = (run.random.below(count), count.min(MOST_PLACES));
    (0..tried).map(move |turn| (first + turn * count / tried) % count)
}

fn put(job: Job, Insertion { place, makespan }: Insertion, solution: &mut JobOrders) {
    solution.orders[place.factory].insert(place.position, job);
    solution.makespans[place.factory] = makespan;
}

/// No worse means that the later of the two factories ends no later.
fn exchange_if_no_worse(
    solution: &mut JobOrders,
    first: Place,
    second: Place,
    decoder: &mut Decoder,
    run: &mut Run,
) {
    let limit = solution.makespans[first.factory].max(solution.makespans[second.factory]);
    solution.exchange(decoder.shop, first, second);
    let mut within_limit = |Place { factory, .. }| {
        Some(decoder.makespan(factory, &solution.orders[factory], &mut run.meter)).filter(|&end| end <= limit)
    };
    match within_limit(first).and_then(|end| Some((end, within_limit(second)?))) {
        Some(ends) => (solution.makespans[first.factory], solution.makespans[second.factory]) = ends,
        None => solution.exchange(decoder.shop, first, second),
    }
}

/// The place of a job drawn evenly among all. There must be one.
fn random_place(solution: &JobOrders, run: &mut Run) -> Place {
    let mut place =
        Place { factory: 0, position: run.random.below(solution.orders.iter().map(Vec::len).sum()) };
    while place.position >= solution.orders[place.factory].len() {
        place = Place {
            factory: place.factory + 1,
            position: place.position - solution.orders[place.factory].len(),
        };
    }
    place
}

/// Moves a job to another place, or swaps two, within a factory or between two.
fn random_move(solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
    let (from, is_swap) = (random_place(solution, run), run.random.chance(SWAP_CHANCE));
    let to = if is_swap {
        random_place(solution, run)
    } else {
        let factory = run.random.below(solution.factories());
        let places = solution.orders[factory].len() + usize::from(factory != from.factory);
        Place { factory, position: run.random.below(places) }
    };
    if from.factory == to.factory {
        rearrange(&mut solution.orders[from.factory], from.position, to.position, is_swap);
        return solution.decode(from.factory, decoder, &mut run.meter);
    }
    if is_swap {
        solution.exchange(decoder.shop, from, to);
    } else if decoder.shop.fits(solution.orders[from.factory][from.position], to.factory) {
        let job = solution.orders[from.factory].remove(from.position);
        solution.orders[to.factory].insert(to.position, job);
    }
    solution.decode(from.factory, decoder, &mut run.meter);
    solution.decode(to.factory, decoder, &mut run.meter);
}
