//! The sums over jobs of a [`Tally`], per lane.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, i64x8, mask32x16};
use shoptune_core::lanes::LANES;

use super::LaneClock;
use super::clock::Moments;
use crate::Time;
use crate::plant::{Floor, Tally};

/// A [`FloorJob`](crate::plant::floor::FloorJob) in 32 bits.
#[derive(Clone, Copy)]
struct Job {
    tail: i32,
    due: i32,
    real_due: i32,
    ramped_due: i32,
    real_release: i32,
    weight: i32,
}

/// What it takes to count the jobs' ends.
pub struct LaneJobs {
    jobs: Vec<Job>,
    clock: LaneClock,
    late_ramp: i32,
    /// So many jobs' times can be summed in 32 bits.
    pub most_at_once: usize,
}

impl LaneJobs {
    pub fn new(floor: &Floor) -> Self {
        let narrow = |time: Time| time.min(i32::MAX.into()) as i32;
        let jobs = floor.jobs.iter().map(|job| Job {
            tail: narrow(job.tail),
            due: narrow(job.due),
            real_due: narrow(job.real_due),
            ramped_due: narrow(job.ramped_due),
            real_release: narrow(job.real_release),
            weight: narrow(job.weight),
        });
        let most_at_once = (i128::from(i32::MAX) / (2 * floor.shop.horizon()).max(1)).max(1) as usize;
        Self {
            jobs: jobs.collect(),
            clock: LaneClock::new(&floor.clock, floor.ramps),
            late_ramp: narrow(floor.ramps.late),
            most_at_once,
        }
    }
}

/// What some jobs add to the [`Tally`] fields of the same names.
#[derive(Clone, Copy, Default)]
pub struct JobSums {
    last_end: [i32; LANES],
    flowtime: [i64; LANES],
    tardiness: [i64; LANES],
    late_weight: [i64; LANES],
    ramped_ends: [i64; LANES],
    ramped_tardiness: [i64; LANES],
    timely_ends: [i64; LANES],
}

/// A job's end in each lane, and the lanes that have it there.
pub struct Ended<S: Simd> {
    pub job: usize,
    pub end: i32x16<S>,
    pub lanes: mask32x16<S>,
}

impl JobSums {
    /// What [`Floor::count_end`] adds, for [at most](LaneJobs::most_at_once) so many jobs.
    #[inline(always)]
    pub fn count<S: Simd>(&mut self, simd: S, jobs: &mut LaneJobs, ended: impl Iterator<Item = Ended<S>>) {
        let zero = i32x16::splat(simd, 0);
        let (mut flowtime, mut ramped_ends, mut timely_ends) = (zero, zero, zero);
        let mut last_end = i32x16::load_array(simd, self.last_end);
        let [mut tardiness, mut late_weight, mut ramped_tardiness] = [Wide::zero(simd); 3];
        for Ended { job, end, lanes } in ended {
            let job = jobs.jobs[job];
            last_end = lanes.select(end.max(last_end), last_end);
            let end = end + job.tail;
            let Moments { first: real_end, ramped: ramped_end } = jobs.clock.moments(end);
            let timely_end = end.min(job.due);
            flowtime = lanes.select(flowtime + (real_end - job.real_release), flowtime);
            ramped_ends = lanes.select(ramped_ends + ramped_end, ramped_ends);
            timely_ends = lanes.select(timely_ends + timely_end, timely_ends);
            if (real_end.simd_gt(job.real_due) | end.simd_gt(job.due)).any_true() {
                let weights = lanes.select(zero + job.weight, zero);
                let late_by = real_end - real_end.min(job.real_due);
                tardiness.add_products(weights, late_by);
                late_weight.add_products(weights, late_by.min(1));
                let on_ramp = match jobs.late_ramp {
                    0 => ramped_end - ramped_end.min(job.ramped_due),
                    most => (end - timely_end).min(most),
                };
                ramped_tardiness.add_products(weights, on_ramp);
            }
        }
        self.last_end = last_end.to_array();
        tardiness.add_to(simd, &mut self.tardiness);
        late_weight.add_to(simd, &mut self.late_weight);
        ramped_tardiness.add_to(simd, &mut self.ramped_tardiness);
        Wide::of(flowtime).add_to(simd, &mut self.flowtime);
        Wide::of(ramped_ends).add_to(simd, &mut self.ramped_ends);
        Wide::of(timely_ends).add_to(simd, &mut self.timely_ends);
    }

    /// A tally that lacked these jobs, with them.
    #[inline]
    pub fn added_to(&self, before: &Tally, lane: usize) -> Tally {
        Tally {
            last_end: before.last_end.max(self.last_end[lane].into()),
            flowtime: before.flowtime + self.flowtime[lane],
            tardiness: before.tardiness + self.tardiness[lane],
            late_weight: before.late_weight + self.late_weight[lane],
            ramped_ends: before.ramped_ends + self.ramped_ends[lane],
            ramped_tardiness: before.ramped_tardiness + self.ramped_tardiness[lane],
            timely_ends: before.timely_ends + self.timely_ends[lane],
            ..*before
        }
    }
}

/// 64 bits per lane.
#[derive(Clone, Copy)]
struct Wide<S: Simd> {
    low_lanes: i64x8<S>,
    high_lanes: i64x8<S>,
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self { low_lanes: i64x8::splat(simd, 0), high_lanes: i64x8::splat(simd, 0) }
    }

    #[inline(always)]
    fn of(values: i32x16<S>) -> Self {
        let (low_lanes, high_lanes) = values.widen();
        Self { low_lanes, high_lanes }
    }

    #[inline(always)]
    fn add_products(&mut self, factors: i32x16<S>, values: i32x16<S>) {
        let (low, high) = factors.widening_mul(values);
        self.low_lanes += low;
        self.high_lanes += high;
    }

    #[inline(always)]
    fn add_to(self, simd: S, sums: &mut [i64; LANES]) {
        let (low, high) = sums.split_at_mut(LANES / 2);
        (self.low_lanes + i64x8::from_slice(simd, low)).store_slice(low);
        (self.high_lanes + i64x8::from_slice(simd, high)).store_slice(high);
    }
}
