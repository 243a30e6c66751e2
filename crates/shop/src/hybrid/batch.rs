//! Decodes [`LANES`] orders of one factory at once, a candidate in each SIMD lane.

use shoptune_core::budget::Meter;
use shoptune_core::lanes;
use shoptune_core::lanes::{LANES, dispatched};

use super::decoder::StageKind;
use super::prefix::Prefix;
use super::{Decoder, Direction, Finish, HybridShop, Ties};
use crate::{Job, Time};

type Lanes = [i32; LANES];

/// Stages with more machines than this do not fit in registers.
const MOST_MACHINES: usize = 6;

/// Prices what a [`Decoder`] with [`Ties::ByJob`] would, and falls back on one where it cannot vectorise.
pub struct Batch<'a> {
    pub decoder: Decoder<'a>,
    packing: Option<Packing>,
    queue: Vec<Lanes>,
    order: Vec<Job>,
    prefix: Prefix<'a>,
}

/// A waiting job is its ready time above `bits`, and its index below.
struct Packing {
    bits: u32,
    /// Shifted times, `[stage << bits | job]`.
    times: Vec<i32>,
}

impl<'a> Batch<'a> {
    /// Completions summed for the tie-breaker.
    pub const LAST: usize = 3;

    pub fn new(shop: &'a HybridShop) -> Self {
        let decoder = Decoder::new(shop, Ties::ByJob);
        Self {
            decoder,
            packing: Packing::of(shop),
            queue: Vec::new(),
            order: Vec::new(),
            prefix: Prefix::new(shop),
        }
    }

    pub fn is_vectorised(&self) -> bool {
        self.packing.is_some()
    }

    /// The least [`Decoder::finish`] of `order` with `job` in it, and the first slot that gives it. Stops
    /// early when the budget ends.
    pub fn best_insertion(
        &mut self,
        (factory, direction): (usize, Direction),
        order: &[Job],
        job: Job,
        meter: &mut Meter,
    ) -> (Finish, usize) {
        if !self.is_vectorised() {
            return self.prefix.best_insertion((factory, direction), order, job, meter);
        }
        let mut best = (Finish::WORST, 0);
        for first in (0..=order.len()).step_by(LANES) {
            let slots = first..(first + LANES).min(order.len() + 1);
            self.load(order, order.len() + 1);
            for (lane, slot) in slots.clone().enumerate() {
                self.set(lane, slot, job);
                (slot..order.len()).for_each(|position| self.set(lane, position + 1, order[position]));
            }
            best = self
                .price(factory, direction, slots.len(), meter)
                .into_iter()
                .zip(slots)
                .fold(best, Ord::min);
            if meter.exhausted() {
                break;
            }
        }
        best
    }

    /// Fills every lane with `order`, padded to `length`.
    pub fn load(&mut self, order: &[Job], length: usize) {
        self.queue.clear();
        self.queue.extend(order.iter().map(|&job| [job as i32; LANES]));
        self.queue.resize(length, [0; LANES]);
    }

    #[inline]
    pub fn set(&mut self, lane: usize, position: usize, job: Job) {
        self.queue[position][lane] = job as i32;
    }

    /// [`Decoder::finish`] of the first `count` lanes, whose orders are lost.
    pub fn price(
        &mut self,
        factory: usize,
        direction: Direction,
        count: usize,
        meter: &mut Meter,
    ) -> [Finish; LANES] {
        let shop = self.decoder.shop;
        meter.charge(count * self.queue.len() * shop.stages);
        let mut prices = [Finish::default(); LANES];
        let Some(packing) = &self.packing else {
            for (lane, price) in prices.iter_mut().enumerate().take(count) {
                self.order.clear();
                self.order.extend(self.queue.iter().map(|jobs| jobs[lane] as Job));
                *price = self.decoder.finish(factory, &self.order, direction, Self::LAST);
            }
            return prices;
        };
        for step in 0..shop.stages {
            let stage = direction.stage(step, shop.stages);
            let times = &packing.times[stage << packing.bits..][..1 << packing.bits];
            stream(&mut self.queue, shop.machines[factory][stage], times);
        }
        for finished in self.queue.iter().rev().take(Self::LAST) {
            for (price, waiting) in prices.iter_mut().zip(finished) {
                let end = Time::from(waiting >> packing.bits);
                *price = Finish { makespan: price.makespan.max(end), last_ends: price.last_ends + end };
            }
        }
        prices
    }
}

impl Packing {
    fn of(shop: &HybridShop) -> Option<Self> {
        let bits = shop.jobs.next_power_of_two().trailing_zeros();
        let plain = (0..shop.stages).all(|stage| StageKind::of(shop, stage).plain);
        let narrow = shop.machines.iter().flatten().all(|&machines| machines <= MOST_MACHINES);
        // Padding in unused lanes can repeat a job, hence the spare bit.
        if !plain || !narrow || (shop.horizon() + 1) << (bits + 1) > i128::from(i32::MAX) {
            return None;
        }
        let mut times = vec![0; shop.stages << bits];
        for stage in 0..shop.stages {
            shop.all_jobs()
                .for_each(|job| times[stage << bits | job as usize] = (shop.time(job, stage) << bits) as i32);
        }
        Some(Self { bits, times })
    }
}

dispatched! {
    fn stream(queue: &mut [Lanes], machines: usize, times: &[i32]) {
        match machines {
            1 => stream_on::<1>(queue, times),
            2 => stream_on::<2>(queue, times),
            3 => stream_on::<3>(queue, times),
            4 => stream_on::<4>(queue, times),
            5 => stream_on::<5>(queue, times),
            _ => stream_on::<MOST_MACHINES>(queue, times),
        }
    }
}

/// The decoder's streaming stage, lane by lane. `times` has a power of two entries.
#[inline(always)]
fn stream_on<const MACHINES: usize>(queue: &mut [Lanes], times: &[i32]) {
    let Some(last_job) = times.len().checked_sub(1) else { return };
    let job_bits = last_job as i32;
    let mut running = [[0; LANES]; MACHINES];
    for position in 0..queue.len() {
        let (waiting, finished) = (queue[position], running[0]);
        let start = lanes::zip(waiting, finished, |waiting, finished| {
            waiting.max(finished & !job_bits | waiting & job_bits)
        });
        let mut placed = lanes::zip(start, waiting, |start, waiting| {
            start.wrapping_add(times[waiting as usize & last_job])
        });
        for machine in 1..MACHINES {
            running[machine - 1] = lanes::min(running[machine], placed);
            placed = lanes::max(running[machine], placed);
        }
        running[MACHINES - 1] = placed;
        if position >= MACHINES {
            queue[position - MACHINES] = finished;
        }
    }
    queue.iter_mut().rev().zip(running.iter().rev()).for_each(|(waiting, &placed)| *waiting = placed);
}
