//! The sums that a schedule's measures follow from, kept up as its jobs are timed.

use super::{Floor, Measures, Objective};
use crate::Time;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    /// The last end of a seat, on the floor's clock.
    pub last_end: Time,
    pub flowtime: Time,
    /// Weighted, in ticks times parts of a weight.
    pub tardiness: i64,
    /// The late jobs' weights, in parts.
    pub late_weight: i64,
    pub changeovers: Time,
    /// Of those that have a [price](super::PlantShop::move_price).
    pub moves: i64,
    /// By how much pinned operations could not start in time. A schedule is feasible only at 0.
    pub missed: Time,
    /// The sum of the jobs' ends and the weighted tardiness, on the floor's [ramps](super::Ramps). These two and the next are no
    /// measures, but guide a search.
    pub ramped_ends: Time,
    pub ramped_tardiness: i64,
    /// The sum of each job's end or due date, whichever is earlier, on the floor's clock. Less means more time in hand.
    pub timely_ends: Time,
}

/// A reading of the floor's clock in real time.
pub(super) struct Moments {
    first: Time,
    /// With each closed period on its [ramp](super::Ramps).
    pub ramped: Time,
}

impl Floor<'_> {
    /// The tally of what has no seats: the jobs that are wholly done, and the machines' unlisted work.
    pub(super) fn first_tally(&self) -> Tally {
        let mut tally = Tally { changeovers: self.changeover_correction, ..Tally::default() };
        for (job, end) in self.finished_jobs() {
            self.count_real_end(&mut tally, job, end);
        }
        tally
    }

    pub(super) fn finished_jobs(&self) -> impl Iterator<Item = (usize, Time)> {
        let finished = (0..self.jobs.len()).filter(|&job| self.jobs[job].seats.is_empty());
        finished.map(|job| (job, self.shop.orders[job].done.map_or(0, |done| done.end)))
    }

    /// Adds a job that ends at `end` to the sums over jobs.
    #[inline(always)]
    pub(super) fn count_end(&self, tally: &mut Tally, job: usize, end: Time) {
        let end = end + self.jobs[job].tail;
        let Moments { first, ramped } = self.moments(end);
        self.count_real_end(tally, job, first);
        tally.timely_ends += end.min(self.jobs[job].due);
        tally.ramped_ends += ramped;
        tally.ramped_tardiness += self.jobs[job].weight * self.ramped_tardiness(job, end, ramped);
    }

    #[inline(always)]
    fn count_real_end(&self, tally: &mut Tally, job: usize, end: Time) {
        let job = &self.jobs[job];
        let tardiness = end - end.min(job.real_due);
        tally.flowtime += end - job.real_release;
        tally.tardiness += job.weight * tardiness;
        tally.late_weight += job.weight * i64::from(tardiness > 0);
    }

    /// Corrects the sums for a job that was counted with the end `from`, and now ends at `to`.
    #[inline(always)]
    pub(super) fn move_end(&self, tally: &mut Tally, job: usize, from: Time, to: Time) {
        let own = &self.jobs[job];
        let (old_end, new_end) = (from + own.tail, to + own.tail);
        tally.timely_ends += new_end.min(own.due) - old_end.min(own.due);
        let (from, to) = (self.moments(old_end), self.moments(new_end));
        tally.ramped_ends += to.ramped - from.ramped;
        tally.ramped_tardiness += own.weight
            * (self.ramped_tardiness(job, new_end, to.ramped)
                - self.ramped_tardiness(job, old_end, from.ramped));
        let (from, to, due) = (from.first, to.first, own.real_due);
        tally.flowtime += to - from;
        tally.tardiness += own.weight * (to.max(due) - from.max(due));
        tally.late_weight += own.weight * (i64::from(to > due) - i64::from(from > due));
    }

    #[inline(always)]
    pub(super) fn moments(&self, reading: Time) -> Moments {
        if self.clock.never_stops() {
            return Moments { first: reading, ramped: reading };
        }
        let (pauses, closed_time) = self.clock.pauses_before(reading);
        let first = reading + closed_time;
        let under_way = self.closed_ramps[..pauses].iter().rev().take_while(|ramp| ramp.to > reading);
        Moments { first, ramped: first - under_way.map(|ramp| ramp.discount(reading)).sum::<Time>() }
    }

    #[inline(always)]
    fn ramped_tardiness(&self, job: usize, end: Time, ramped_end: Time) -> Time {
        match self.ramps.late {
            0 => ramped_end - ramped_end.min(self.jobs[job].ramped_due),
            most => (end - end.min(self.jobs[job].due)).min(most),
        }
    }

    /// Whether a job that ends at `end` on the floor's clock is late.
    pub fn is_late(&self, job: usize, end: Time) -> bool {
        self.clock.first_moment(end + self.jobs[job].tail) > self.jobs[job].real_due
    }

    /// In the plant's real time.
    #[inline]
    pub fn measures(&self, tally: &Tally) -> Measures {
        let (mut measures, weights) = (Measures::default(), self.shop.weights);
        measures[Objective::Makespan] = self.clock.first_moment(tally.last_end).max(self.last_finished);
        measures[Objective::TotalFlowtime] = tally.flowtime;
        // Most plants have whole weights, and a division costs as much as timing an operation.
        measures[Objective::WeightedTardiness] =
            if weights.parts > 1 { tally.tardiness / weights.parts } else { tally.tardiness };
        measures[Objective::LateJobs] = tally.late_weight * weights.ticks_per_part;
        measures[Objective::SetupTime] = tally.changeovers;
        measures
    }
}
