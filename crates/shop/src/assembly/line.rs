//! One factory's line of machines, as recurrences on heads and tails.
//!
//! A head holds when each machine comes free. A tail holds the longest path from each machine
//! coming free to the end. The makespan of a sequence cut anywhere is the largest head plus tail.
//! Both may have one more entry, for the factory's assembly machine.

use shoptune_core::lanes;

use super::AssemblyShop;
use crate::{Job, Time};

/// Search runs on 32-bit times, which doubles the width of the SIMD kernels.
pub type Tick = i32;
/// A head plus a tail is at most twice this, which leaves a bit to spare.
const LARGEST_HORIZON: i128 = 1 << 29;

/// Jobs that run back to back, and the assembly that follows them.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub jobs: &'a [Job],
    pub assembly: Tick,
}

impl<'a> Block<'a> {
    pub fn job(job: &'a Job) -> Self {
        Self { jobs: std::slice::from_ref(job), assembly: 0 }
    }
}

pub struct Line<'a> {
    pub shop: &'a AssemblyShop,
    pub machines: usize,
    pub assembly_times: Vec<Tick>,
    times: Vec<Tick>,
    /// Low bits dropped from every time so that they fit. Schedules are timed exactly all the same.
    dropped_bits: u32,
}

impl<'a> Line<'a> {
    pub fn new(shop: &'a AssemblyShop) -> Self {
        let dropped_bits = i128::BITS - (shop.horizon() / LARGEST_HORIZON).leading_zeros();
        let narrow = |times: &[Time]| times.iter().map(|&time| (time >> dropped_bits) as Tick).collect();
        let (times, assembly_times) = (narrow(&shop.times), narrow(&shop.assembly_times));
        Self { shop, machines: shop.machines, assembly_times, times, dropped_bits }
    }

    /// An objective of this line in the instance's ticks; never below the exact one.
    pub fn widened(&self, objective: Time) -> Time {
        if self.dropped_bits == 0 {
            return objective;
        }
        let terms = if self.shop.flowtime { self.shop.products() } else { 1 };
        let operations = self.times.len() + self.assembly_times.len();
        (objective + (terms * operations) as Time).saturating_mul(1 << self.dropped_bits)
    }

    #[inline(always)]
    pub fn times_of(&self, job: Job) -> &[Tick] {
        &self.times[job as usize * self.machines..][..self.machines]
    }

    pub fn mean_time(&self) -> f32 {
        (self.times.iter().map(|&time| Time::from(time)).sum::<Time>() as f64 / self.times.len() as f64)
            as f32
    }

    /// Runs `job` after `head`, and returns when it leaves the last machine.
    #[inline(always)]
    pub fn advance(&self, head: &mut [Tick], job: Job) -> Tick {
        self.advance_lanes::<1>(head.as_chunks_mut().0, job)[0]
    }

    #[inline(always)]
    pub(super) fn advance_lanes<const WIDTH: usize>(
        &self,
        head: &mut [[Tick; WIDTH]],
        job: Job,
    ) -> [Tick; WIDTH] {
        let times = self.times_of(job);
        let head = &mut head[..times.len()];
        let last = times.len() - 1;
        let mut now = head[0];
        if self.shop.blocking {
            // leave[k] = max(leave[k − 1] + time[k], head[k + 1]): a job holds its machine until the next is free.
            for machine in 0..last {
                now = lanes::max(lanes::plus(now, times[machine]), head[machine + 1]);
                head[machine] = now;
            }
            now = lanes::plus(now, times[last]);
            head[last] = now;
        } else {
            // leave[k] = max(leave[k − 1], head[k]) + time[k]
            for (free, &time) in head.iter_mut().zip(times) {
                now = lanes::plus(lanes::max(now, *free), time);
                *free = now;
            }
        }
        now
    }

    /// Runs `job` before `tail`: the recurrences of [`Self::advance`], from the last machine back.
    #[inline(always)]
    pub fn retreat(&self, tail: &mut [Tick], job: Job) {
        self.retreat_lanes::<1>(tail.as_chunks_mut().0, job);
    }

    #[inline(always)]
    pub(super) fn retreat_lanes<const WIDTH: usize>(&self, tail: &mut [[Tick; WIDTH]], job: Job) {
        let times = self.times_of(job);
        let tail = &mut tail[..times.len()];
        let mut path = tail[times.len() - 1];
        if self.shop.blocking {
            for machine in (1..times.len()).rev() {
                path = lanes::max(lanes::plus(path, times[machine]), tail[machine - 1]);
                tail[machine] = path;
            }
            tail[0] = lanes::plus(path, times[0]);
        } else {
            for (rest, &time) in tail.iter_mut().zip(times).rev() {
                path = lanes::plus(lanes::max(path, *rest), time);
                *rest = path;
            }
        }
    }

    /// Runs `block` after a head that includes the assembly machine, and returns when its assembly ends.
    #[inline(always)]
    pub fn advance_block(&self, head: &mut [Tick], block: Block) -> Tick {
        let ready = block.jobs.iter().fold(0, |_, &job| self.advance(head, job));
        head[self.machines] = head[self.machines].max(ready) + block.assembly;
        head[self.machines]
    }

    #[inline(always)]
    pub fn retreat_block(&self, tail: &mut [Tick], block: Block) {
        tail[self.machines] += block.assembly;
        tail[self.machines - 1] = tail[self.machines - 1].max(tail[self.machines]);
        block.jobs.iter().rev().for_each(|&job| self.retreat(tail, job));
    }
}
