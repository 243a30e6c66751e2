//! What holds a task up, and which job is worth hurrying.

use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::network::{NEVER, Placed};
use shoptune_shop::plant::{Need, Objective};

use super::List;
use crate::auto::job_shop::energy::Energy;

/// What holds a resource is looked for among so many entries before a task.
const HOLDERS_SEARCHED: usize = 48;

/// A task on the way to a costly end, and the task of another job whose machine or resource it has waited for.
#[derive(Clone, Copy)]
pub(super) struct Holdup {
    pub task: usize,
    pub by: Option<usize>,
}

impl List<'_> {
    /// The last task of a job, drawn by how much its end costs; or a task that breaks a rule, while any does.
    pub(super) fn costly_task(&self, energy: &Energy, random: &mut Random) -> usize {
        let (network, ends) = (self.network, self.built.ends());
        if self.built.violation() > 0 {
            let (count, offset) = (network.tasks.len(), random.below(network.tasks.len()));
            if let Some(task) =
                (0..count).map(|it| (it + offset) % count).find(|&it| self.built.is_at_fault(it))
            {
                return task;
            }
        }
        let near_the_last =
            ends.iter().fold(0, |last, &end| end.max(last)) - (network.mean_time / 2.0) as Time;
        let cost = |job: usize| match (&network.jobs[job], energy.focus) {
            (own, _) if own.tasks.is_empty() => 0,
            (_, Objective::Makespan) => (ends[job] - near_the_last + 1).max(0),
            (own, Objective::WeightedTardiness | Objective::LateJobs) => {
                own.weight * Time::from(ends[job] > own.due)
            }
            (_, Objective::TotalFlowtime | Objective::SetupTime) => 1,
        };
        let mut left = random.below((0..ends.len()).map(cost).sum::<Time>() as usize) as Time;
        let drawn = (0..ends.len()).find(|&job| {
            left -= cost(job);
            left < 0
        });
        drawn.map_or_else(|| random.below(network.tasks.len()), |job| network.jobs[job].tasks.end - 1)
    }

    /// Follows what has held each task up, back from a [costly one](Self::costly_task).
    pub(super) fn trace_holdups(&mut self, energy: &Energy, random: &mut Random) {
        let mut task = self.costly_task(energy, random);
        // Longest waits can make tasks hold each other up in a circle.
        for _ in 0..self.network.tasks.len() {
            let end = |task: usize| self.built.placed(task).span.to;
            let own_cause = self.network.predecessors(task).max_by_key(|&earlier| end(earlier));
            let ready = self.built.ready(task, &self.network.ways[self.way_of(task)]);
            let is_pushed =
                self.network.tasks[task].max_wait < NEVER && self.built.placed(task - 1).least_end > 0;
            let has_waited = self.built.placed(task).span.from > ready || is_pushed && random.chance(0.7);
            let by = if has_waited { self.blocker(task, random) } else { None };
            let by = by.filter(|&by| {
                is_pushed || own_cause.is_none_or(|own| end(by) >= end(own) || random.chance(0.5))
            });
            self.holdups.push(Holdup { task, by });
            let Some(cause) = by.or(own_cause) else { return };
            task = cause;
        }
    }

    /// Of the task before it on its machine and those that hold what it needs, the one that lets go last.
    pub(super) fn blocker(&self, task: usize, random: &mut Random) -> Option<usize> {
        let (network, machine, placed) = (self.network, self.machine_of(task), self.built.placed(task));
        let on_machine = self
            .built
            .index_of(task)
            .and_then(|index| self.built.bookings(machine).get(index.checked_sub(1)?));
        let mut last = on_machine.map(|booking| {
            let entry = network.row_after(machine, booking.family as usize) + network.tasks[task].family;
            (booking.span.to + network.shop.changeovers.times[entry], booking.task as usize)
        });
        let mut needs = (&network.ways[placed.way as usize].needs[..], placed.span.from);
        let has_waited_for_crew = placed.changeover.from > on_machine.map_or(0, |booking| booking.span.to);
        if has_waited_for_crew && placed.changeover.to == placed.span.from {
            (needs, last) = ((&network.shop.machines[machine].crew[..], placed.changeover.from), None);
        }
        if needs.0.is_empty() || last.is_some_and(|(free, _)| free == placed.span.from) {
            return last.map(|(_, task)| task);
        }
        for entry in self.entries[..self.position(task)].iter().rev().take(HOLDERS_SEARCHED) {
            let Some(until) = self.holds_until(entry.task(), needs.0) else { continue };
            // Any that holds it up to the task's start is in the way, not just the one that ends then.
            let until = if until > needs.1
                && random.chance(0.3)
                && self.built.placed(entry.task()).span.from < needs.1
            {
                needs.1
            } else {
                until
            };
            if until <= needs.1 && last.is_none_or(|(free, _)| until > free) {
                last = Some((until, entry.task()));
            }
        }
        last.map(|(_, task)| task)
    }

    /// When a task, or else its changeover, lets go of one of these resources.
    fn holds_until(&self, task: usize, needs: &[Need]) -> Option<Time> {
        let Placed { span, changeover, way, .. } = *self.built.placed(task);
        let way = &self.network.ways[way as usize];
        let shares =
            |held: &[Need]| held.iter().any(|it| needs.iter().any(|need| need.resource == it.resource));
        if shares(&way.needs) {
            return Some(span.to);
        }
        (changeover.from < changeover.to && shares(&self.network.shop.machines[way.machine].crew))
            .then_some(changeover.to)
    }
}
