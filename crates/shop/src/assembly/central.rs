//! Move pricing with a central assembly machine, which takes products in order of readiness unless an order is imposed.
//!
//! Total flowtime has no tails, so a move re-times its factory from the first change on.
//! Insertion slots share that pass, one slot per SIMD lane.

use shoptune_core::budget::Meter;
use shoptune_core::lanes;
use shoptune_core::lanes::{LANES, dispatched};

use super::{Line, Tick};
use crate::{Job, Time};

/// The readiness of a product that has no job in place, and so is not assembled.
const ABSENT: Tick = -1;

/// A solution, whole or partial, with its times kept current.
#[derive(Clone)]
pub struct Central<'a> {
    line: &'a Line<'a>,
    factories: Vec<Factory>,
    /// Products in the current assembly order, which a move barely disturbs.
    order: Vec<usize>,
    imposed: bool,
    objective: Time,
    readiness: Time,
    scratch: Scratch<LANES>,
    head: Vec<Tick>,
    ready: Vec<Tick>,
    queue: Vec<Time>,
    prices: Vec<Time>,
}

/// A factory's jobs after a move. Before the position `from` they are those that it has now.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub factory: usize,
    pub from: usize,
    pub jobs: &'a [Job],
}

impl Change<'_> {
    fn emptying(factory: usize) -> Self {
        Self { factory, from: 0, jobs: &[] }
    }
}

#[derive(Clone)]
struct Factory {
    jobs: Vec<Job>,
    /// `[slot * machines + machine]`
    heads: Vec<Tick>,
    /// Per product, when its last job here ends.
    ready: Vec<Tick>,
}

#[derive(Clone)]
struct Scratch<const WIDTH: usize> {
    head: Vec<[Tick; WIDTH]>,
    kept: Vec<[Tick; WIDTH]>,
    ready: Vec<[Tick; WIDTH]>,
    queue: Vec<[Time; WIDTH]>,
}

impl<const WIDTH: usize> Scratch<WIDTH> {
    fn new(line: &Line) -> Self {
        let (head, products) = (vec![[0; WIDTH]; line.machines], line.shop.products());
        Self {
            kept: head.clone(),
            head,
            ready: vec![[0; WIDTH]; products],
            queue: vec![[0; WIDTH]; products],
        }
    }
}

impl<'a> Central<'a> {
    pub fn empty(line: &'a Line<'a>) -> Self {
        let products = line.shop.products();
        let factory =
            Factory { jobs: Vec::new(), heads: vec![0; line.machines], ready: vec![ABSENT; products] };
        Self {
            line,
            factories: vec![factory; line.shop.factories],
            order: (0..products).collect(),
            imposed: false,
            objective: 0,
            readiness: 0,
            scratch: Scratch::new(line),
            head: Vec::new(),
            ready: Vec::new(),
            queue: Vec::new(),
            prices: Vec::new(),
        }
    }

    pub fn objective(&self) -> Time {
        self.objective
    }

    pub fn factories(&self) -> usize {
        self.factories.len()
    }

    pub fn jobs(&self, factory: usize) -> &[Job] {
        &self.factories[factory].jobs
    }

    pub fn sequences(&self) -> Vec<Vec<Job>> {
        self.factories.iter().map(|factory| factory.jobs.clone()).collect()
    }

    /// The sum of the completion times of the factory's jobs.
    pub fn job_flowtime(&self, factory: usize) -> Time {
        let machines = self.line.machines;
        self.factories[factory].heads.chunks_exact(machines).map(|head| Time::from(head[machines - 1])).sum()
    }

    /// Changes a factory's jobs at or after position `from`.
    pub fn edit<T>(
        &mut self,
        factory: usize,
        from: usize,
        meter: &mut Meter,
        change: impl FnOnce(&mut Vec<Job>) -> T,
    ) -> T {
        let (line, machines) = (self.line, self.line.machines);
        let Factory { jobs, heads, ready } = &mut self.factories[factory];
        let outcome = change(jobs);
        meter.charge((jobs.len() - from) * machines + ready.len());
        heads.truncate((from + 1) * machines);
        for (position, &job) in jobs.iter().enumerate().skip(from) {
            heads.extend_from_within(position * machines..);
            line.advance(&mut heads[(position + 1) * machines..], job);
        }
        ready.fill(ABSENT);
        for (&job, head) in jobs.iter().zip(heads.chunks_exact(machines).skip(1)) {
            ready[line.shop.product_of[job as usize]] = head[machines - 1];
        }
        self.settle();
        outcome
    }

    /// From now on, the assembly machine takes the products in this order.
    pub fn impose(&mut self, order: &[usize], meter: &mut Meter) {
        meter.charge(order.len() * self.factories.len());
        order.clone_into(&mut self.order);
        self.imposed = true;
        self.settle();
    }

    fn settle(&mut self) {
        self.gather_ready(&[]);
        if !self.imposed {
            self.order
                .sort_by_key(|&product| queue_key(self.ready[product], self.line.assembly_times[product]));
        }
        (self.objective, self.readiness) = (self.assemble(), self.priced_readiness());
    }

    pub fn assembly_order(&self) -> &[usize] {
        &self.order
    }

    /// The sum of the times at which the products are ready.
    pub fn readiness(&self) -> Time {
        self.readiness
    }

    /// The same for the changes last [priced](Self::price).
    pub fn priced_readiness(&self) -> Time {
        self.ready.iter().map(|&ready| Time::from(ready)).sum()
    }

    /// The objective after the changes, which are not made.
    pub fn price(&mut self, changes: &[Change], meter: &mut Meter) -> Time {
        let (line, machines) = (self.line, self.line.machines);
        self.gather_ready(changes);
        for &Change { factory, from, jobs } in changes {
            meter.charge((jobs.len() - from) * machines + self.ready.len());
            let heads = &self.factories[factory].heads;
            self.head.clear();
            self.head.extend(&heads[from * machines..][..machines]);
            for (position, &job) in jobs.iter().enumerate() {
                let end = if position < from {
                    heads[(position + 2) * machines - 1]
                } else {
                    line.advance(&mut self.head, job)
                };
                let ready = &mut self.ready[line.shop.product_of[job as usize]];
                *ready = end.max(*ready);
            }
        }
        self.assemble()
    }

    /// The objective with `job` inserted at each slot of the factory. Stops early when the budget ends.
    pub fn insertions(&mut self, factory: usize, job: Job, meter: &mut Meter) -> &[Time] {
        self.gather_ready(&[Change::emptying(factory)]);
        let Self { line, scratch, ready, order, prices, imposed, .. } = self;
        let factory = &self.factories[factory];
        let slots = factory.jobs.len() + 1;
        prices.clear();
        for first in (0..slots).step_by(LANES) {
            let count = LANES.min(slots - first);
            meter.charge(count * ((slots - first) * line.machines + ready.len()));
            prices.extend(
                &price_wide(
                    &Insertion { line, factory, job, first, elsewhere: ready, order, imposed: *imposed },
                    scratch,
                )[..count],
            );
            if meter.exhausted() {
                break;
            }
        }
        prices
    }

    #[cfg(test)]
    pub(super) fn scalar_insertions(&mut self, factory: usize, job: Job) -> Vec<Time> {
        self.gather_ready(&[Change::emptying(factory)]);
        let (line, factory) = (self.line, &self.factories[factory]);
        let at = |first| Insertion {
            line,
            factory,
            job,
            first,
            elsewhere: &self.ready,
            order: &self.order,
            imposed: self.imposed,
        };
        (0..=factory.jobs.len()).map(|slot| at(slot).price::<1>(&mut Scratch::new(line))[0]).collect()
    }

    /// Readiness as the unchanged factories leave it.
    fn gather_ready(&mut self, changes: &[Change]) {
        self.ready.clear();
        self.ready.resize(self.order.len(), ABSENT);
        for (index, factory) in self.factories.iter().enumerate() {
            if changes.iter().all(|change| change.factory != index) {
                self.ready
                    .iter_mut()
                    .zip(&factory.ready)
                    .for_each(|(ready, &here)| *ready = here.max(*ready));
            }
        }
    }

    fn assemble(&mut self) -> Time {
        self.queue.clear();
        self.queue.extend(
            self.order
                .iter()
                .map(|&product| queue_key(self.ready[product], self.line.assembly_times[product])),
        );
        assemble::<1>(self.queue.as_chunks_mut().0, self.imposed, self.line.shop.flowtime)[0]
    }
}

/// One word that sorts by readiness: that in the high half, and the assembly time in the low. Negative if absent.
#[inline(always)]
fn queue_key(ready: Tick, assembly_time: Tick) -> Time {
    Time::from(ready) << 32 | Time::from(assembly_time)
}

/// Sorts each lane's nearly sorted queue unless its order is imposed, and runs the assembly machine over it:
/// end = max(previous end, ready) + assembly time.
#[inline(always)]
fn assemble<const WIDTH: usize>(queue: &mut [[Time; WIDTH]], imposed: bool, flowtime: bool) -> [Time; WIDTH] {
    for next in 1..if imposed { 0 } else { queue.len() } {
        for place in (1..=next).rev() {
            let (before, after) = (queue[place - 1], queue[place]);
            if !before.iter().zip(&after).fold(false, |swapped, (before, after)| swapped | (before > after)) {
                break;
            }
            (queue[place - 1], queue[place]) = (lanes::min(before, after), lanes::max(before, after));
        }
    }
    let (mut end, mut total) = ([0; WIDTH], [0; WIDTH]);
    for &keys in queue.iter() {
        end = lanes::zip(
            end,
            keys,
            |end, key| if key < 0 { end } else { end.max(key >> 32) + (key & 0xffff_ffff) },
        );
        total = lanes::zip(
            total,
            lanes::zip(end, keys, |end, key| if key < 0 { 0 } else { end }),
            |total, end| total + end,
        );
    }
    if flowtime { total } else { end }
}

struct Insertion<'a> {
    line: &'a Line<'a>,
    factory: &'a Factory,
    job: Job,
    /// The slot of lane 0.
    first: usize,
    elsewhere: &'a [Tick],
    order: &'a [usize],
    imposed: bool,
}

dispatched! {
    fn price_wide(insertion: &Insertion<'_>, scratch: &mut Scratch<LANES>) -> [Time; LANES] {
        insertion.price(scratch)
    }
}

impl Insertion<'_> {
    #[inline(always)]
    fn price<const WIDTH: usize>(&self, scratch: &mut Scratch<WIDTH>) -> [Time; WIDTH] {
        let Scratch { head, kept, ready, queue } = scratch;
        let (line, machines, Factory { jobs, heads, .. }) = (self.line, self.line.machines, self.factory);
        let slots: [usize; WIDTH] = std::array::from_fn(|lane| (self.first + lane).min(jobs.len()));
        for (machine, free) in head.iter_mut().enumerate() {
            free.iter_mut().zip(slots).for_each(|(free, slot)| *free = heads[slot * machines + machine]);
        }
        ready.iter_mut().zip(self.elsewhere).for_each(|(ready, &elsewhere)| *ready = [elsewhere; WIDTH]);
        let mut deliver = |job: Job, end: [Tick; WIDTH]| {
            let ready = &mut ready[line.shop.product_of[job as usize]];
            *ready = lanes::max(*ready, end);
        };
        deliver(self.job, line.advance_lanes(head, self.job));
        for (position, &job) in jobs.iter().enumerate() {
            let unmoved = [heads[(position + 2) * machines - 1]; WIDTH];
            if position < self.first {
                deliver(job, unmoved);
            } else if position >= slots[WIDTH - 1] {
                deliver(job, line.advance_lanes(head, job));
            } else {
                // Lanes whose slot is further on have this job in their head already.
                let moved: [i32; WIDTH] =
                    std::array::from_fn(|lane| -i32::from(self.first + lane <= position));
                kept.copy_from_slice(head);
                deliver(job, lanes::select(moved, line.advance_lanes(head, job), unmoved));
                head.iter_mut()
                    .zip(kept.iter())
                    .for_each(|(free, &kept)| *free = lanes::select(moved, *free, kept));
            }
        }
        for (keys, &product) in queue.iter_mut().zip(self.order) {
            for (key, &ready) in keys.iter_mut().zip(&ready[product]) {
                *key = queue_key(ready, line.assembly_times[product]);
            }
        }
        assemble(queue, self.imposed, line.shop.flowtime)
    }
}
