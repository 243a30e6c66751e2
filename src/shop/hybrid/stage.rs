//! Two ways to find an operation's start on the identical machines of one stage.

use super::HybridShop;
use crate::shop::{Job, Time};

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
    /// From each step's time to the next one's, this many machines are free.
    steps: Vec<(Time, usize)>,
    first_open: usize,
}

impl Profile {
    pub fn reset(&mut self, machines: usize) {
        self.steps.clear();
        self.steps.push((0, machines));
        self.first_open = 0;
    }

    pub fn resume_from(&mut self, other: &Self) {
        self.steps.clear();
        self.steps.extend(&other.steps[other.first_open..]);
        self.first_open = 0;
    }

    pub fn first_free(&self) -> Time {
        self.steps[self.first_open..].iter().find(|step| step.1 > 0).map_or(0, |step| step.0)
    }

    #[inline]
    pub fn place(&mut self, ready: Time, time: Time, size: usize) -> Time {
        let steps = &mut self.steps;
        let mut first = self.first_open;
        while steps.get(first + 1).is_some_and(|next| next.0 <= ready || steps[first].1 == 0) {
            first += 1;
        }
        self.first_open = first;
        steps[first].0 = steps[first].0.max(ready);
        let mut last = first;
        loop {
            if steps[last].1 < size {
                first = last + 1;
            } else if steps.get(last + 1).is_none_or(|next| next.0 >= steps[first].0 + time) {
                break;
            }
            last += 1;
        }
        let start = steps[first].0;
        if steps.get(last + 1).is_none_or(|next| next.0 > start + time) {
            steps.insert(last + 1, (start + time, steps[last].1));
        }
        steps[first..=last].iter_mut().for_each(|step| step.1 -= size);
        start
    }
}
