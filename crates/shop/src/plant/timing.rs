//! The one forward timing: an operation goes after its machine's previous one, as early as the rules allow.

use super::clock::OpenClock;
use super::{Floor, Period};
use crate::Time;

/// An operation as its machine sees it.
#[derive(Clone, Copy)]
pub struct Work {
    pub family: usize,
    /// When the job arrives. The changeover may be made before that.
    pub ready: Time,
    pub changeover: Time,
    pub time: Time,
}

impl Floor<'_> {
    /// The row of changeovers that applies on a machine after a family.
    #[inline(always)]
    pub fn row_after(&self, machine: usize, family: usize) -> usize {
        self.machines[machine].table_row + family * self.shop.changeovers.stride
    }

    #[inline(always)]
    pub fn changeover(&self, row: usize, family: usize) -> Time {
        self.shop.changeovers.times[row + family]
    }

    /// The start and end of work that is not pinned, on a machine that is `free` from then on.
    #[inline(always)]
    pub fn timed(&self, machine: usize, free: Time, work: Work) -> Period {
        if free >= self.machines[machine].plain_from {
            timed_plainly(free, work)
        } else {
            self.timed_with_care(machine, free, work)
        }
    }

    #[inline(never)]
    fn timed_with_care(&self, machine: usize, free: Time, work: Work) -> Period {
        let mut ready = work.ready;
        if let Some(resumption) = self.machines[machine].resumption.filter(|resumption| free <= resumption.at)
        {
            let changed_over = self.finish(machine, resumption.changeover_from(work.family), work.changeover);
            ready = ready.max(resumption.at).max(changed_over);
        }
        if work.time == 0 {
            let start = ready.max(self.finish(machine, free, work.changeover));
            return Period { from: start, to: start };
        }
        let clock = self.own_clock(machine);
        let open = timed_plainly(clock.reading(free), Work { ready: clock.reading(ready), ..work });
        Period { from: clock.last_moment(open.from), to: clock.first_moment(open.to) }
    }

    /// By how much the job or the machine would be too late for a pin that starts at `start`.
    pub(super) fn missed_by(&self, machine: usize, free: Time, work: Work, start: Time) -> Time {
        (work.ready.max(self.finish(machine, free, work.changeover)) - start).max(0)
    }

    /// The earliest moment at which the machine has been open for `duration` since `from`.
    pub(super) fn finish(&self, machine: usize, from: Time, duration: Time) -> Time {
        let clock = self.own_clock(machine);
        clock.first_moment(clock.reading(from) + duration).max(from)
    }

    #[inline(always)]
    fn own_clock(&self, machine: usize) -> &OpenClock {
        &self.own_clocks[self.shop.machines[machine].calendar]
    }
}

/// start = max(arrival, free + changeover), on a machine that is always open.
#[inline(always)]
pub(super) fn timed_plainly(free: Time, work: Work) -> Period {
    let start = work.ready.max(free + work.changeover);
    Period { from: start, to: start + work.time }
}
