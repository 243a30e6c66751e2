//! Hybrid shops, coarsely: an order per factory, list-decoded forwards or backwards.

use shoptune_core::budget::Meter;
use shoptune_core::lanes::LANES;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::{Batch, Direction, Finish, HybridShop, Timetable};
use shoptune_shop::{Job, Schedule, Time};

use super::noise;
use super::workspace::{Attempt, Placing, Pressure, Workspace, largest_first, random_place};
use crate::place::rearrange;

/// The share of the attempts that try decoding a factory from its other end.
const MIRRORS: f64 = 0.01;

#[derive(Clone)]
pub struct Factory {
    order: Vec<Job>,
    direction: Direction,
    finish: Finish,
}

/// What the coarse search hands on: each factory's jobs, and their times.
pub struct Timed<'a> {
    pub shop: &'a HybridShop,
    pub jobs: Vec<Vec<Job>>,
    pub timetable: Timetable,
}

pub struct Lists<'a> {
    shop: &'a HybridShop,
    batch: Batch<'a>,
    factories: Vec<Factory>,
    timetable: Timetable,
    trial: Vec<Job>,
}

/// The energy of a factory with `jobs` jobs. Completions near the last count too, as they must fall with it.
#[inline]
pub fn weigh(pressure: &Pressure, Finish { makespan, last_ends }: Finish, jobs: usize) -> f32 {
    let counted = jobs.clamp(1, Batch::LAST) as Time;
    pressure.of(makespan)
        + pressure.smoothing * (last_ends - counted * makespan) as f32 / counted as f32
            * pressure.slack_weight.max(f32::from(makespan > pressure.target))
}

impl<'a> Lists<'a> {
    pub fn new(shop: &'a HybridShop) -> Self {
        let factory = Factory { order: Vec::new(), direction: Direction::Forward, finish: Finish::default() };
        Self {
            shop,
            batch: Batch::new(shop),
            factories: vec![factory; shop.factories()],
            timetable: Timetable::new(shop),
            trial: Vec::new(),
        }
    }

    pub fn into_timed(mut self) -> Timed<'a> {
        self.timetable();
        let jobs = self.factories.into_iter().map(|factory| factory.order).collect();
        Timed { shop: self.shop, jobs, timetable: self.timetable }
    }

    fn timetable(&mut self) -> &Timetable {
        for (index, factory) in self.factories.iter().enumerate() {
            self.batch.decoder.enter(index, &factory.order, factory.direction, &mut self.timetable);
        }
        &self.timetable
    }

    fn decode(&mut self, index: usize, meter: &mut Meter) {
        let factory = &mut self.factories[index];
        meter.charge(factory.order.len() * self.shop.stages);
        factory.finish = self.batch.decoder.finish(index, &factory.order, factory.direction, Batch::LAST);
    }

    fn energy_of(&self, pressure: &Pressure, factory: usize) -> f32 {
        weigh(pressure, self.factories[factory].finish, self.factories[factory].order.len())
    }

    fn width(&self) -> usize {
        if self.batch.is_vectorised() { LANES } else { 1 }
    }

    /// The lane drawn from the Boltzmann distribution, unless staying at `current` is.
    fn draw(
        &self,
        energy: impl Fn(usize) -> f32,
        current: f32,
        attempt: &Attempt,
        run: &mut Run,
    ) -> Option<usize> {
        if self.width() == 1 {
            return (energy(0) <= current + attempt.tolerance(&mut run.random)).then_some(0);
        }
        let noise = noise::boltzmann(&mut run.random);
        let (least, lane) = (0..LANES)
            .map(|lane| (energy(lane) + attempt.temperature * noise[0][lane], lane))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least <= current + attempt.temperature * noise[1][0]).then_some(lane)
    }

    /// Prices a random move in each lane, and makes one of them or none.
    fn within(&mut self, home: usize, attempt: &Attempt, pressure: &Pressure, run: &mut Run) -> bool {
        let (width, Factory { order, direction, .. }) = (self.width(), &self.factories[home]);
        let mut moves = [(0, 0); LANES];
        self.batch.load(order, order.len());
        for (lane, made) in moves.iter_mut().enumerate().take(width) {
            let from = run.random.below(order.len());
            let to = attempt.near(from, order.len(), &mut run.random);
            *made = (from, to);
            self.batch.set(lane, to, order[from]);
            match (attempt.swap, from < to) {
                (true, _) => self.batch.set(lane, from, order[to]),
                (false, true) => {
                    (from..to).for_each(|position| self.batch.set(lane, position, order[position + 1]))
                }
                (false, false) => {
                    (to..from).for_each(|position| self.batch.set(lane, position + 1, order[position]))
                }
            }
        }
        let finishes = self.batch.price(home, *direction, width, &mut run.meter);
        let Some(lane) = self.draw(
            |lane| weigh(pressure, finishes[lane], order.len()),
            self.energy_of(pressure, home),
            attempt,
            run,
        ) else {
            return false;
        };
        let (from, to) = moves[lane];
        rearrange(&mut self.factories[home].order, from, to, attempt.swap);
        self.factories[home].finish = finishes[lane];
        true
    }

    /// The same for moves of a job to one other factory, or swaps with a job there.
    fn between(&mut self, home: usize, attempt: &Attempt, run: &mut Run) -> bool {
        let (width, away) = (self.width(), run.random.other_than(home, self.factories.len()));
        let (own, other) = (&self.factories[home], &self.factories[away]);
        let swap = attempt.swap && !other.order.is_empty();
        let (staying, joined) =
            (own.order.len() - usize::from(!swap), other.order.len() + usize::from(!swap));
        let moves: [(usize, usize); LANES] = std::array::from_fn(|lane| {
            if lane < width { (run.random.below(own.order.len()), run.random.below(joined)) } else { (0, 0) }
        });
        // Where lanes are in use, every job fits everywhere.
        let (from, to) = moves[0];
        if !self.shop.fits(own.order[from], away) || swap && !self.shop.fits(other.order[to], home) {
            return false;
        }
        self.batch.load(&own.order, staying);
        for (lane, &(from, to)) in moves.iter().enumerate().take(width) {
            if swap {
                self.batch.set(lane, from, other.order[to])
            } else {
                (from..staying).for_each(|position| self.batch.set(lane, position, own.order[position + 1]))
            }
        }
        let left = self.batch.price(home, own.direction, width, &mut run.meter);
        self.batch.load(&other.order, joined);
        for (lane, &(from, to)) in moves.iter().enumerate().take(width) {
            self.batch.set(lane, to, own.order[from]);
            (to..joined - 1)
                .filter(|_| !swap)
                .for_each(|position| self.batch.set(lane, position + 1, other.order[position]));
        }
        let entered = self.batch.price(away, other.direction, width, &mut run.meter);
        let energy = |lane: usize| {
            weigh(&attempt.pressure, left[lane], staying) + weigh(&attempt.pressure, entered[lane], joined)
        };
        let Some(lane) = self.draw(
            energy,
            self.energy_of(&attempt.pressure, home) + self.energy_of(&attempt.pressure, away),
            attempt,
            run,
        ) else {
            return false;
        };
        let ((from, to), Ok([own, other])) = (moves[lane], self.factories.get_disjoint_mut([home, away]))
        else {
            return false;
        };
        if swap {
            std::mem::swap(&mut own.order[from], &mut other.order[to])
        } else {
            other.order.insert(to, own.order.remove(from))
        }
        (own.finish, other.finish) = (left[lane], entered[lane]);
        true
    }

    /// The order in which jobs leave, reversed, is a good order to decode from the other end.
    fn mirror(&mut self, index: usize, attempt: &Attempt, pressure: &Pressure, run: &mut Run) -> bool {
        let (shop, factory) = (self.shop, &self.factories[index]);
        run.meter.charge(3 * factory.order.len() * shop.stages);
        self.batch.decoder.enter(index, &factory.order, factory.direction, &mut self.timetable);
        self.trial.clone_from(&factory.order);
        let (direction, last) = (factory.direction.reversed(), shop.stages - 1);
        self.trial.sort_by_key(|&job| {
            if direction == Direction::Forward {
                self.timetable.start(job, 0)
            } else {
                -self.timetable.start(job, last) - shop.time(job, last)
            }
        });
        let finish = self.batch.decoder.finish(index, &self.trial, direction, Batch::LAST);
        let accepted = weigh(pressure, finish, self.trial.len())
            <= self.energy_of(pressure, index) + attempt.tolerance(&mut run.random);
        if accepted {
            let factory = &mut self.factories[index];
            (factory.direction, factory.finish) = (direction, finish);
            std::mem::swap(&mut factory.order, &mut self.trial);
        }
        accepted
    }
}

impl Workspace for Lists<'_> {
    type Layout = Vec<Factory>;

    fn save(&self, layout: &mut Self::Layout) {
        layout.clone_from(&self.factories);
    }

    fn load(&mut self, layout: &Self::Layout, _: &mut Meter) {
        self.factories.clone_from(layout);
    }

    fn schedule(&mut self) -> Schedule {
        let shop = self.shop;
        self.timetable().schedule(shop)
    }

    fn items(&self) -> usize {
        self.shop.jobs
    }

    fn unit(&self) -> f32 {
        self.shop.mean_time() as f32
    }

    fn objective(&self) -> Time {
        self.factories.iter().map(|factory| factory.finish.makespan).max().unwrap_or(0)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        (0..self.factories.len())
            .map(|factory| f64::from(self.energy_of(&pressure.among(self.factories.len()), factory)))
            .sum()
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let (home, _) =
            random_place(self.factories.iter().map(|factory| factory.order.len()), &mut run.random);
        let pressure = attempt.pressure.among(self.factories.len());
        match attempt.between && self.factories.len() > 1 {
            _ if run.random.chance(MIRRORS) => self.mirror(home, attempt, &pressure, run),
            true => self.between(home, attempt, run),
            false => self.within(home, attempt, &pressure, run),
        }
    }
}

impl Placing for Lists<'_> {
    fn unplaced(&self) -> Vec<usize> {
        largest_first(self.items(), |job| self.shop.load(job as Job))
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        let (factory, position) =
            random_place(self.factories.iter().map(|factory| factory.order.len()), &mut run.random);
        let job = self.factories[factory].order.remove(position);
        self.decode(factory, &mut run.meter);
        job as usize
    }

    fn insert_best(&mut self, item: usize, _: &Pressure, run: &mut Run) {
        let mut best = (Finish::WORST, 0, 0);
        for (index, factory) in
            self.factories.iter().enumerate().filter(|(index, _)| self.shop.fits(item as Job, *index))
        {
            let (finish, slot) = self.batch.best_insertion(
                (index, factory.direction),
                &factory.order,
                item as Job,
                &mut run.meter,
            );
            best = best.min((finish, index, slot));
            if run.meter.exhausted() {
                break;
            }
        }
        let (finish, factory, slot) = best;
        self.factories[factory].order.insert(slot, item as Job);
        self.factories[factory].finish = finish;
    }

    /// Each job goes where it least raises the busiest stage, and in random order there, which mixes long and short.
    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        let shop = self.shop;
        let share = |job: Job, factory: usize, stage: usize| {
            (shop.time(job, stage) * shop.size(job, stage) as Time) as f64
                / shop.machines[factory][stage] as f64
        };
        let own_loads = |(index, factory): (usize, &Factory)| {
            (0..shop.stages)
                .map(|stage| factory.order.iter().map(|&job| share(job, index, stage)).sum())
                .collect()
        };
        let mut loads: Vec<Vec<f64>> = self.factories.iter().enumerate().map(own_loads).collect();
        let placed: Vec<usize> = self.factories.iter().map(|factory| factory.order.len()).collect();
        for job in items.iter().map(|&item| item as Job) {
            let busiest = |&factory: &usize| {
                (0..shop.stages)
                    .map(|stage| loads[factory][stage] + share(job, factory, stage))
                    .fold(0.0, f64::max)
            };
            let fitting = (0..loads.len()).filter(|&factory| shop.fits(job, factory));
            let (_, factory) = fitting
                .map(|factory| (busiest(&factory), factory))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
            loads[factory]
                .iter_mut()
                .enumerate()
                .for_each(|(stage, load)| *load += share(job, factory, stage));
            self.factories[factory].order.push(job);
        }
        for (factory, placed) in placed.into_iter().enumerate() {
            shoptune_core::random::Random::new(0).shuffle(&mut self.factories[factory].order[placed..]);
            self.decode(factory, meter);
        }
    }
}
