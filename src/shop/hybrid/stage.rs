//! Two ways to find an operation's start on the identical machines of one stage.

use crate::shop::Time;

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

    #[inline]
    pub fn place(&mut self, ready: Time, time: Time, size: usize) -> Time {
        let free_at = self.free_at.as_mut_slice();
        let start = ready.max(free_at[size - 1]);
        let end = start + time;
        // Merges `size` copies of `end` into the rest, without a branch that depends on the times.
        for machine in 0..free_at.len() {
            let later = free_at.get(machine + size).map_or(end, |&free| free.min(end));
            free_at[machine] = if machine >= size { later.max(free_at[machine]) } else { later };
        }
        start
    }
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
