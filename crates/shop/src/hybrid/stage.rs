//! Two ways to find an operation's start on the identical machines of one stage.

use super::HybridShop;
use crate::{Job, Time};

/// A stage in the middle of decoding, in whichever of the two ways it needs.
#[derive(Default)]
pub struct Stage {
    backfills: bool,
    machines: Machines,
    profile: Profile,
}

impl Stage {
    pub fn reset(&mut self, machines: usize, backfills: bool) {
        self.backfills = backfills;
        if backfills { self.profile.reset(machines) } else { self.machines.reset(machines) }
    }

    pub fn resume_from(&mut self, other: &Self) {
        self.backfills = other.backfills;
        if self.backfills {
            self.profile.resume_from(&other.profile)
        } else {
            self.machines.resume_from(&other.machines)
        }
    }

    pub fn first_free(&self) -> Time {
        if self.backfills { self.profile.first_free() } else { self.machines.first_free() }
    }

    /// The start of an operation on `size` machines. A job that skips the stage has the size 0.
    #[inline(always)]
    pub fn place(&mut self, ready: Time, time: Time, size: usize) -> Time {
        match size {
            0 => ready,
            _ if self.backfills => self.profile.place(ready, time, size),
            _ => self.machines.place(ready, time, size),
        }
    }
}

/// List scheduling: an operation takes the machines that come free first, and never fills a gap.
#[derive(Default)]
pub struct Machines {
    /// Ascending.
    free_at: Vec<Time>,
}

impl Machines {
    pub fn reset(&mut self, machines: usize) {
        self.free_at.clear();
        self.free_at.resize(machines, 0);
    }

    pub fn resume_from(&mut self, other: &Self) {
        self.free_at.clone_from(&other.free_at);
    }

    pub fn first_free(&self) -> Time {
        self.free_at[0]
    }

    /// Runs `order` through a factory's stage. `ends` has when each job is ready, and gets when it ends.
    pub fn run(
        &mut self,
        shop: &HybridShop,
        (factory, stage): (usize, usize),
        order: &[Job],
        ends: &mut [Time],
    ) {
        let row = stage * shop.jobs..(stage + 1) * shop.jobs;
        let (times, sizes, machines) =
            (&shop.times[row.clone()], &shop.sizes[row], shop.machines[factory][stage]);
        self.reset(machines);
        // With a known length, the merge in `place` unrolls.
        match machines {
            1 => run_on(&mut [0; 1], order, (times, sizes), ends),
            2 => run_on(&mut [0; 2], order, (times, sizes), ends),
            3 => run_on(&mut [0; 3], order, (times, sizes), ends),
            4 => run_on(&mut [0; 4], order, (times, sizes), ends),
            5 => run_on(&mut [0; 5], order, (times, sizes), ends),
            _ => run_on(&mut self.free_at, order, (times, sizes), ends),
        }
    }

    #[inline]
    pub fn place(&mut self, ready: Time, time: Time, size: usize) -> Time {
        place(&mut self.free_at, ready, time, size)
    }
}

#[inline(always)]
fn run_on(free_at: &mut [Time], order: &[Job], (times, sizes): (&[Time], &[u16]), ends: &mut [Time]) {
    for job in order.iter().map(|&job| job as usize) {
        ends[job] = times[job]
            + match sizes[job] {
                0 => ends[job],
                1 => place(free_at, ends[job], times[job], 1),
                size => place(free_at, ends[job], times[job], size.into()),
            };
    }
}

/// start = max(ready, when the `size`-th machine is free). `free_at` stays ascending.
#[inline(always)]
fn place(free_at: &mut [Time], ready: Time, time: Time, size: usize) -> Time {
    let start = ready.max(free_at[size - 1]);
    let end = start + time;
    // Merges `size` copies of `end` into the rest, without a branch that depends on the times.
    for machine in 0..free_at.len() {
        let later = free_at.get(machine + size).map_or(end, |&free| free.min(end));
        free_at[machine] = if machine >= size { later.max(free_at[machine]) } else { later };
    }
    start
}

/// Backfilling: an operation takes the first gap that is wide and long enough.
/// Operations must arrive in order of readiness, and take some time.
#[derive(Default)]
pub struct Profile {
    segments: Vec<Segment>,
    /// No later operation can start in a segment before this one.
    first_open: usize,
}

/// From this time to the next segment's, so many machines are free.
#[derive(Clone, Copy)]
struct Segment {
    from: Time,
    free: usize,
}

impl Profile {
    pub fn reset(&mut self, machines: usize) {
        self.segments.clear();
        self.segments.push(Segment { from: 0, free: machines });
        self.first_open = 0;
    }

    pub fn resume_from(&mut self, other: &Self) {
        self.segments.clear();
        self.segments.extend(&other.segments[other.first_open..]);
        self.first_open = 0;
    }

    pub fn first_free(&self) -> Time {
        self.segments[self.first_open..]
            .iter()
            .find(|segment| segment.free > 0)
            .map_or(0, |segment| segment.from)
    }

    #[inline]
    pub fn place(&mut self, ready: Time, time: Time, size: usize) -> Time {
        let segments = &mut self.segments;
        let mut first = self.first_open;
        while segments.get(first + 1).is_some_and(|next| next.from <= ready || segments[first].free == 0) {
            first += 1;
        }
        self.first_open = first;
        segments[first].from = segments[first].from.max(ready);
        // Grows the window `first..=last` until it is long enough, and begins anew behind a segment that is too narrow.
        let mut last = first;
        loop {
            if segments[last].free < size {
                first = last + 1;
            } else if segments.get(last + 1).is_none_or(|next| next.from >= segments[first].from + time) {
                break;
            }
            last += 1;
        }
        let start = segments[first].from;
        if segments.get(last + 1).is_none_or(|next| next.from > start + time) {
            segments.insert(last + 1, Segment { from: start + time, free: segments[last].free });
        }
        segments[first..=last].iter_mut().for_each(|segment| segment.free -= size);
        start
    }
}
