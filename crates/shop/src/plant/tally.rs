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
    /// This and the next two are on the floor's clock. They are no measures, but guide a search.
    pub open_ends: Time,
    pub open_tardiness: i64,
    /// The sum of each job's end or due date, whichever is earlier. Less means more time in hand.
    pub timely_ends: Time,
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
        self.count_real_end(tally, job, self.clock.first_moment(end));
        tally.timely_ends += end.min(self.jobs[job].due);
        tally.open_ends += end;
        tally.open_tardiness += self.jobs[job].weight * (end - end.min(self.jobs[job].due));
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
        let job = &self.jobs[job];
        let (from, to) = (from + job.tail, to + job.tail);
        tally.open_ends += to - from;
        tally.open_tardiness += job.weight * (to.max(job.due) - from.max(job.due));
        tally.timely_ends += to.min(job.due) - from.min(job.due);
        let (from, to, due) = (self.clock.first_moment(from), self.clock.first_moment(to), job.real_due);
        tally.flowtime += to - from;
        tally.tardiness += job.weight * (to.max(due) - from.max(due));
        tally.late_weight += job.weight * (i64::from(to > due) - i64::from(from > due));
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
