//! List decoding (Gholami and Sun 2023, section 4.1): the first stage follows the order strictly,
//! and later stages take jobs as they become ready, with backfilling.

use shoptune_core::budget::Meter;

use super::stage::Stage;
use super::{HybridShop, Timetable};
use crate::{Job, Schedule, Time};

/// A waiting job is one word: when it is ready above these bits, and its rank among ties below.
pub(super) const RANK_BITS: u32 = 17;
pub(super) const RANK: Time = (1 << RANK_BITS) - 1;

/// Backward decoding schedules the last stage first and mirrors the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The stage decoded at `step`.
    #[inline]
    pub fn stage(self, step: usize, stages: usize) -> usize {
        if self == Self::Forward { step } else { stages - 1 - step }
    }

    pub fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// How an order ends. The second field tells equal makespans apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finish {
    pub makespan: Time,
    /// The sum of the last few completions.
    pub last_ends: Time,
}

impl Finish {
    pub const WORST: Self = Self { makespan: Time::MAX, last_ends: 0 };
}

/// Which of two jobs that are ready at once goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// The earlier in the order, as in the papers.
    ByPosition,
    /// The lower index, which [`super::Batch`] can vectorise.
    ByJob,
}

#[derive(Clone, Copy)]
pub(super) struct StageKind {
    /// Every job takes one machine for some time, so jobs leave in the order that machines come free.
    pub plain: bool,
    /// Instant operations could end up inside a backfilled one, so a stage with any does not backfill.
    pub backfills: bool,
}

impl StageKind {
    pub fn of(shop: &HybridShop, stage: usize) -> Self {
        let operations = || shop.all_jobs().map(|job| (shop.time(job, stage), shop.size(job, stage)));
        Self {
            plain: operations().all(|(time, size)| time > 0 && size == 1),
            backfills: operations().any(|(_, size)| size > 1)
                && operations().all(|(time, size)| time > 0 || size == 0),
        }
    }
}

/// Every job of an order must fit the factory.
pub struct Decoder<'a> {
    pub shop: &'a HybridShop,
    ties: Ties,
    kinds: Vec<StageKind>,
    identity: Vec<Job>,
    queue: Vec<Time>,
    stage: Stage,
}

impl<'a> Decoder<'a> {
    pub fn new(shop: &'a HybridShop, ties: Ties) -> Self {
        Self {
            shop,
            ties,
            kinds: (0..shop.stages).map(|stage| StageKind::of(shop, stage)).collect(),
            identity: shop.all_jobs().collect(),
            queue: Vec::with_capacity(shop.jobs),
            stage: Stage::default(),
        }
    }

    pub fn makespan(&mut self, factory: usize, order: &[Job], meter: &mut Meter) -> Time {
        meter.charge(order.len() * self.shop.stages);
        self.decode::<false>(factory, order, Direction::Forward, |_, _, _| {});
        self.last_ends().next().unwrap_or(0)
    }

    /// With the last `count` completions.
    pub fn finish(&mut self, factory: usize, order: &[Job], direction: Direction, count: usize) -> Finish {
        self.decode::<false>(factory, order, direction, |_, _, _| {});
        Finish {
            makespan: self.last_ends().next().unwrap_or(0),
            last_ends: self.last_ends().take(count).sum(),
        }
    }

    /// Enters the factory's start times in `timetable`.
    pub fn enter(&mut self, factory: usize, order: &[Job], direction: Direction, timetable: &mut Timetable) {
        self.decode::<true>(factory, order, direction, |job, stage, start| {
            timetable.set(job, factory, stage, start)
        });
        if direction == Direction::Backward {
            timetable.mirror(self.shop, order, self.last_ends().next().unwrap_or(0));
        }
    }

    /// The schedule of one forward order per factory.
    pub fn schedule(&mut self, orders: &[Vec<Job>]) -> Schedule {
        let mut timetable = Timetable::new(self.shop);
        for (factory, order) in orders.iter().enumerate() {
            self.enter(factory, order, Direction::Forward, &mut timetable);
        }
        timetable.schedule(self.shop)
    }

    fn last_ends(&self) -> impl Iterator<Item = Time> {
        self.queue.iter().rev().map(|waiting| waiting >> RANK_BITS)
    }

    fn decode<const RECORDED: bool>(
        &mut self,
        factory: usize,
        order: &[Job],
        direction: Direction,
        mut record: impl FnMut(Job, usize, Time),
    ) {
        let Self { shop, queue, stage: machines, .. } = self;
        queue.clear();
        let ranked: &[Job] = match self.ties {
            Ties::ByPosition => {
                queue.extend(0..order.len() as Time);
                order
            }
            Ties::ByJob => {
                queue.extend(order.iter().map(|&job| Time::from(job)));
                &self.identity
            }
        };
        for step in 0..shop.stages {
            let stage = direction.stage(step, shop.stages);
            let (kind, count) = (self.kinds[stage], shop.machines[factory][stage]);
            let times = &shop.times[stage * shop.jobs..][..shop.jobs];
            if !RECORDED && kind.plain && stream(queue, count, |rank| times[ranked[rank] as usize]) {
                continue;
            }
            machines.reset(count, kind.backfills && step > 0);
            for waiting in queue.iter_mut() {
                let job = ranked[(*waiting & RANK) as usize];
                let (ready, time, size) = (*waiting >> RANK_BITS, times[job as usize], shop.size(job, stage));
                let start = machines.place(ready, time, size);
                record(job, stage, start);
                *waiting = (start + time) << RANK_BITS | *waiting & RANK;
            }
            sort_nearly_sorted(queue);
        }
    }
}

/// Insertion sort, which wins while each job has moved only a few places.
pub(super) fn sort_nearly_sorted(queue: &mut [Time]) {
    const LONG: usize = 128;
    if queue.len() > LONG {
        return queue.sort_unstable();
    }
    for next in 1..queue.len() {
        let (waiting, mut place) = (queue[next], next);
        while place > 0 && queue[place - 1] > waiting {
            queue[place] = queue[place - 1];
            place -= 1;
        }
        queue[place] = waiting;
    }
}

/// Decodes a plain stage in registers. False if it has too many machines for that.
#[inline]
fn stream(queue: &mut [Time], machines: usize, time_of: impl Fn(usize) -> Time) -> bool {
    match machines {
        1 => stream_on::<1>(queue, time_of),
        2 => stream_on::<2>(queue, time_of),
        3 => stream_on::<3>(queue, time_of),
        4 => stream_on::<4>(queue, time_of),
        5 => stream_on::<5>(queue, time_of),
        6 => stream_on::<6>(queue, time_of),
        _ => return false,
    }
    true
}

/// The job that frees a machine is the next to finish, so the queue leaves sorted with no sort.
#[inline]
fn stream_on<const MACHINES: usize>(queue: &mut [Time], time_of: impl Fn(usize) -> Time) {
    let mut running = [0; MACHINES];
    for position in 0..queue.len() {
        let (waiting, finished) = (queue[position], running[0]);
        let rank = waiting & RANK;
        let mut placed = waiting.max(finished & !RANK | rank) + (time_of(rank as usize) << RANK_BITS);
        for machine in 1..MACHINES {
            running[machine - 1] = running[machine].min(placed);
            placed = running[machine].max(placed);
        }
        running[MACHINES - 1] = placed;
        if position >= MACHINES {
            queue[position - MACHINES] = finished;
        }
    }
    queue.iter_mut().rev().zip(running.iter().rev()).for_each(|(waiting, &placed)| *waiting = placed);
}
