//! What it takes to time [`LANES`] schedules of one plant at once, each in a SIMD lane.
//!
//! [`Abreast`](super::Abreast) does that for lists of jobs, and [`Trials`](super::Trials) for sequences per machine.

mod changeovers;
mod clock;
mod sums;
mod timing;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use shoptune_core::lanes::LANES;

pub use self::changeovers::LaneChangeovers;
pub use self::clock::LaneClock;
pub use self::sums::{Ended, JobSums, LaneJobs};
pub use self::timing::{LaneTiming, LaneWork};
use super::Floor;

/// A value per lane, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [i32; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x16<S> {
        i32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, values: i32x16<S>) {
        values.store_array(&mut self.0);
    }
}

/// Not if a time needs more than 32 bits, an operation holds several machines, or one must go round a pin.
pub fn can_time(floor: &Floor) -> bool {
    // A due date lies at most a horizon before 0, so a tardiness is at most two.
    let fits = 2 * floor.shop.horizon() < i32::MAX.into()
        && floor.jobs.iter().all(|job| i32::try_from(job.weight).is_ok());
    let pins_are_behind = floor.machines.iter().all(|machine| machine.started == machine.pinned.len());
    fits && pins_are_behind && floor.seats.iter().all(|seat| seat.size == 1)
}
