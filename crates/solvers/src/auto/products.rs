//! Per-factory assembly: products move as blocks, and jobs within their product.

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::assembly::{Block, Line, Tick, Track};
use shoptune_shop::{Job, Schedule, Time};

use super::workspace::{Attempt, Placing, Pressure, Workspace, largest_first, random_place};
use crate::place::rearrange;

/// The share of the swaps between factories that must first pass on an estimate, which can be too high.
const SCREENED: f64 = 0.95;
/// For flowtime, the share of the moves between factories that keep a product at about its position, and so at about
/// its time. The others let it jump the queue.
const ALIGNED: f64 = 0.8;

#[derive(Clone, Default)]
pub struct Layout {
    factories: Vec<Vec<usize>>,
    /// Per product, its jobs in order.
    jobs: Vec<Vec<Job>>,
}

pub struct Products<'a> {
    line: &'a Line<'a>,
    layout: Layout,
    tracks: Vec<Track>,
    /// Per factory, its makespan or its total flowtime.
    costs: Vec<Time>,
    spare: Track,
    head: Vec<Tick>,
    products: Vec<usize>,
    jobs: Vec<Job>,
}

fn block<'a>(line: &Line, jobs: &'a [Vec<Job>], product: usize) -> Block<'a> {
    Block { jobs: &jobs[product], assembly: line.assembly_times[product] }
}

impl<'a> Products<'a> {
    pub fn new(line: &'a Line<'a>, meter: &mut Meter) -> Self {
        let factories = line.shop.factories;
        let mut jobs = line.shop.jobs_by_product();
        // Palmer's slope: jobs that are long late go first.
        let slope = |&job: &Job| {
            line.times_of(job)
                .iter()
                .zip(0..)
                .map(|(&time, machine)| Time::from(time) * (line.machines as Time - 1 - 2 * machine))
                .sum::<Time>()
        };
        jobs.iter_mut().for_each(|jobs| jobs.sort_by_cached_key(slope));
        let mut workspace = Self {
            line,
            layout: Layout { factories: vec![Vec::new(); factories], jobs },
            tracks: (0..factories).map(|_| Track::default()).collect(),
            costs: vec![0; factories],
            spare: Track::default(),
            head: Vec::new(),
            products: Vec::new(),
            jobs: Vec::new(),
        };
        for factory in 0..factories {
            workspace.refresh(factory, meter);
        }
        workspace
    }

    fn refresh(&mut self, factory: usize, meter: &mut Meter) {
        let (track, products) = (&mut self.tracks[factory], &self.layout.factories[factory]);
        track.load(
            self.line,
            products.iter().map(|&product| block(self.line, &self.layout.jobs, product)),
            meter,
        );
        self.costs[factory] =
            if self.line.shop.flowtime { track.flowtime(products.len()) } else { track.makespan().into() };
    }

    fn weigh(&self, pressure: &Pressure, cost: Time) -> f64 {
        if self.line.shop.flowtime { cost as f64 } else { pressure.among(self.costs.len()).of(cost).into() }
    }

    /// The factory's cost with the products between two slots replaced by `self.products`.
    fn price(&mut self, factory: usize, slots: Range<usize>, meter: &mut Meter) -> Time {
        let (line, track) = (self.line, &mut self.tracks[factory]);
        let block = |&product: &usize| block(line, &self.layout.jobs, product);
        if !line.shop.flowtime {
            return track.replaced(line, slots, self.products.iter().map(block), meter).into();
        }
        track.head_into(slots.start, &mut self.head);
        let blocks = self.products.iter().chain(&self.layout.factories[factory][slots.end..]).map(block);
        blocks.fold(track.flowtime(slots.start), |total, block| {
            meter.charge(block.jobs.len() * line.machines);
            total + Time::from(line.advance_block(&mut self.head, block))
        })
    }

    fn price_with(
        &mut self,
        factory: usize,
        slots: Range<usize>,
        product: Option<usize>,
        meter: &mut Meter,
    ) -> Time {
        self.products.clear();
        self.products.extend(product);
        self.price(factory, slots, meter)
    }

    /// The cost and slot of `product` in the factory, once the one at `without` is out.
    /// Makespan has tails and takes the best slot; flowtime takes the slot that is freed, or `guess`.
    fn arrival(
        &mut self,
        factory: usize,
        product: usize,
        without: Option<usize>,
        guess: usize,
        meter: &mut Meter,
    ) -> (Time, usize) {
        if self.line.shop.flowtime {
            let slots = without.map_or(guess..guess, |position| position..position + 1);
            return (self.price_with(factory, slots.clone(), Some(product), meter), slots.start);
        }
        let (line, Layout { factories, jobs }) = (self.line, &self.layout);
        let track = without.map_or(&mut self.tracks[factory], |gone| {
            let staying = (0..factories[factory].len() - 1)
                .map(|index| block(line, jobs, factories[factory][index + usize::from(index >= gone)]));
            self.spare.load(line, staying, meter);
            &mut self.spare
        });
        let (slot, makespan) = track.best_insertion(line, block(line, jobs, product), meter);
        (makespan.into(), slot)
    }

    /// About the makespan with `product` in its best slot and the one at `position` out, as if the two
    /// changes added up. Unlike the exact value, it needs no new heads and tails.
    fn estimate(&mut self, (factory, position): (usize, usize), product: usize, meter: &mut Meter) -> Time {
        let in_place = self.price_with(factory, position..position + 1, Some(product), meter);
        let saved = self.costs[factory] - self.price_with(factory, position..position + 1, None, meter);
        in_place.min(self.arrival(factory, product, None, 0, meter).0 - saved)
    }

    /// Moves the product to another factory, or swaps it with one there.
    fn between(&mut self, (home, position): (usize, usize), attempt: &Attempt, run: &mut Run) -> bool {
        let away = run.random.other_than(home, self.costs.len());
        let (product, count) = (self.layout.factories[home][position], self.layout.factories[away].len());
        // One position earlier, the same, or one later.
        let aligned = (position + run.random.below(3)).saturating_sub(1);
        let guess = if self.line.shop.flowtime && run.random.chance(ALIGNED) {
            aligned.min(count)
        } else {
            run.random.below(count + 1)
        };
        let partner = (attempt.swap && count > 0).then(|| guess.min(count - 1));
        let limit = self.weigh(&attempt.pressure, self.costs[home])
            + self.weigh(&attempt.pressure, self.costs[away])
            + f64::from(attempt.tolerance(&mut run.random));
        if let Some(partner) = partner.filter(|_| !self.line.shop.flowtime && run.random.chance(SCREENED)) {
            let there = self.estimate((away, partner), product, &mut run.meter);
            let here = self.estimate((home, position), self.layout.factories[away][partner], &mut run.meter);
            if self.weigh(&attempt.pressure, here) + self.weigh(&attempt.pressure, there) > limit {
                return false;
            }
        }
        let (cost_away, slot) = self.arrival(away, product, partner, guess, &mut run.meter);
        let (cost_home, back) = match partner {
            Some(partner) => {
                self.arrival(home, self.layout.factories[away][partner], Some(position), 0, &mut run.meter)
            }
            None => (self.price_with(home, position..position + 1, None, &mut run.meter), 0),
        };
        if self.weigh(&attempt.pressure, cost_home) + self.weigh(&attempt.pressure, cost_away) > limit {
            return false;
        }
        self.layout.factories[home].remove(position);
        if let Some(partner) = partner {
            let returned = self.layout.factories[away].remove(partner);
            self.layout.factories[home].insert(back, returned);
        }
        self.layout.factories[away].insert(slot, product);
        self.refresh(home, &mut run.meter);
        self.refresh(away, &mut run.meter);
        debug_assert!([self.costs[home], self.costs[away]] == [cost_home, cost_away]);
        true
    }

    /// Reorders the factory's products, or one product's jobs.
    fn within(&mut self, (factory, position): (usize, usize), attempt: &Attempt, run: &mut Run) -> bool {
        let (count, product) =
            (self.layout.factories[factory].len(), self.layout.factories[factory][position]);
        let size = self.layout.jobs[product].len();
        self.jobs.clone_from(&self.layout.jobs[product]);
        let of_jobs = size > 1 && (count < 2 || run.random.below(size + 1) > 0);
        let other = if of_jobs { position } else { attempt.near(position, count, &mut run.random) };
        let slots = position.min(other)..position.max(other) + 1;
        self.products.clear();
        self.products.extend(&self.layout.factories[factory][slots.clone()]);
        if of_jobs {
            let from = run.random.below(size);
            rearrange(&mut self.layout.jobs[product], from, run.random.other_than(from, size), attempt.swap);
        } else {
            rearrange(&mut self.products, position - slots.start, other - slots.start, attempt.swap);
        }
        let cost = self.price(factory, slots.clone(), &mut run.meter);
        if self.weigh(&attempt.pressure, cost) - self.weigh(&attempt.pressure, self.costs[factory])
            > attempt.tolerance(&mut run.random).into()
        {
            self.layout.jobs[product].clone_from(&self.jobs);
            return false;
        }
        self.layout.factories[factory][slots].copy_from_slice(&self.products);
        self.refresh(factory, &mut run.meter);
        debug_assert!(self.costs[factory] == cost);
        true
    }
}

impl Workspace for Products<'_> {
    type Layout = Layout;

    fn save(&self, layout: &mut Layout) {
        layout.factories.clone_from(&self.layout.factories);
        layout.jobs.clone_from(&self.layout.jobs);
    }

    fn load(&mut self, layout: &Layout, meter: &mut Meter) {
        self.layout.factories.clone_from(&layout.factories);
        self.layout.jobs.clone_from(&layout.jobs);
        for factory in 0..self.costs.len() {
            self.refresh(factory, meter);
        }
    }

    fn schedule(&mut self) -> Schedule {
        let jobs = |products: &Vec<usize>| {
            products.iter().flat_map(|&product| self.layout.jobs[product].iter().copied()).collect()
        };
        let order = self.layout.factories.concat();
        self.line.shop.schedule(&self.layout.factories.iter().map(jobs).collect::<Vec<_>>(), Some(&order))
    }

    fn items(&self) -> usize {
        self.line.shop.products()
    }

    fn unit(&self) -> f32 {
        self.line.mean_time()
    }

    fn objective(&self) -> Time {
        if self.line.shop.flowtime {
            self.costs.iter().sum()
        } else {
            self.costs.iter().copied().max().unwrap_or(0)
        }
    }

    fn exact(&self, objective: Time) -> Time {
        self.line.widened(objective)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        self.costs.iter().map(|&cost| self.weigh(pressure, cost)).sum()
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let place = random_place(self.layout.factories.iter().map(Vec::len), &mut run.random);
        if attempt.between && self.costs.len() > 1 {
            self.between(place, attempt, run)
        } else {
            self.within(place, attempt, run)
        }
    }
}

impl Placing for Products<'_> {
    /// Flowtime is served by short products first, and makespan by placing the long ones first.
    fn unplaced(&self) -> Vec<usize> {
        let (shop, sign) = (self.line.shop, if self.line.shop.flowtime { -1 } else { 1 });
        let work =
            |product: usize| self.layout.jobs[product].iter().map(|&job| shop.total_time(job)).sum::<Time>();
        largest_first(self.items(), |product| {
            sign * (work(product) / shop.machines as Time + shop.assembly_times[product])
        })
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        let (factory, position) = random_place(self.layout.factories.iter().map(Vec::len), &mut run.random);
        let product = self.layout.factories[factory].remove(position);
        self.refresh(factory, &mut run.meter);
        product
    }

    fn insert_best(&mut self, product: usize, _: &Pressure, run: &mut Run) {
        let mut best = (Time::MAX, 0, 0);
        for factory in 0..self.costs.len() {
            let (flowtime, count) = (self.line.shop.flowtime, self.layout.factories[factory].len());
            for guess in (if flowtime { 0 } else { count }..=count).rev() {
                let (cost, slot) = self.arrival(factory, product, None, guess, &mut run.meter);
                best = best.min((if flowtime { cost - self.costs[factory] } else { cost }, factory, slot));
                if run.meter.exhausted() {
                    break;
                }
            }
        }
        let (_, factory, slot) = best;
        self.layout.factories[factory].insert(slot, product);
        self.refresh(factory, &mut run.meter);
    }

    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        let factories = self.costs.len();
        items
            .iter()
            .enumerate()
            .for_each(|(turn, &product)| self.layout.factories[turn % factories].push(product));
        for factory in 0..factories {
            self.refresh(factory, meter);
        }
    }
}
