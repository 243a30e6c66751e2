//! The objectives with their cliffs made into slopes, to guide a search.
//!
//! A job that ends a minute into the next shift costs a whole night more, and one that is a minute late counts as late. A search that
//! sees only that cannot tell a near miss from a far one. Here the cost of each cliff comes gradually, over the time that follows it.

use super::clock::OpenClock;
use crate::Time;

/// The open time over which each kind of cliff is spread; 0 for not at all.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Ramps {
    /// After a closed period.
    pub closed: Time,
    /// After a due date. With this, tardiness is counted in open time, and only up to here.
    pub late: Time,
}

/// A closed period's ramp. After so much open time, min(length, slope × open time) of its length counts.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    /// The reading at which it begins, and the one at which it has ended.
    pub from: Time,
    pub to: Time,
    pub length: Time,
    pub slope: Time,
}

impl Ramp {
    /// One per closed period.
    pub fn all(clock: &OpenClock, ramps: Ramps) -> Vec<Self> {
        let ramp = |from: Time, length: Time| {
            let span = ramps.closed.max(1);
            Self { from, to: from + span, length, slope: (length + span - 1) / span }
        };
        clock
            .closed_periods()
            .map(|period| ramp(clock.reading(period.from), period.to - period.from))
            .collect()
    }

    /// How much of its length does not count yet, at a reading past its beginning.
    #[inline(always)]
    pub fn discount(&self, reading: Time) -> Time {
        (self.length - self.slope * (reading - self.from)).max(0)
    }
}
