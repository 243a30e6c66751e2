//! The seats that aimed moves choose among.

use shoptune_core::random::Random;
use shoptune_shop::plant::Objective;

use super::Machines;

impl Machines<'_> {
    fn last_seat(&self, job: usize) -> usize {
        self.floor.jobs[job].seats.end - 1
    }

    fn is_late(&self, job: usize) -> bool {
        self.floor.is_late(job, self.sequences.seat(self.last_seat(job)).end)
    }

    pub(super) fn aim_at_late_jobs(&mut self) {
        for job in self.floor.open_jobs() {
            if self.is_late(job) {
                let seats = self.floor.jobs[job].seats.clone();
                self.aimed.extend(seats.filter(|&seat| !self.sequences.seat(seat).pinned));
            }
        }
    }

    /// The chain of operations that holds up one job: the last for makespan, a late one for due dates, or any.
    pub(super) fn aim_at_critical_path(&mut self, focus: Objective, random: &mut Random) {
        let any = self.floor.seats[random.pick(&self.movable)].job;
        let job = match focus {
            Objective::Makespan => {
                self.floor.open_jobs().max_by_key(|&job| self.sequences.seat(self.last_seat(job)).end)
            }
            Objective::WeightedTardiness | Objective::LateJobs => {
                let late = || self.floor.open_jobs().filter(|&job| self.is_late(job));
                late().nth(random.below(late().count()))
            }
            Objective::TotalFlowtime => None,
            // Changeovers do not depend on times.
            Objective::SetupTime => return,
        };
        let mut next = Some(self.last_seat(job.unwrap_or(any)));
        while let Some(seat) = next.filter(|&seat| !self.sequences.seat(seat).pinned) {
            self.aimed.push(seat);
            let on_machine = self.sequences.before(self.sequences.gap_before(seat));
            let changeover = self.sequences.seat(seat).changeover;
            let waits_for_machine =
                |&before: &usize| self.sequences.seat(before).end + changeover > self.sequences.ready(seat);
            next = on_machine.filter(waits_for_machine).or_else(|| self.sequences.previous_in_job(seat));
        }
    }
}
