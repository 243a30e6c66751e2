//! Lower bounds: each job alone in the plant, each group of machines and each resource alone, and each family's
//! cheapest changeover.

use std::collections::{BTreeMap, BTreeSet};

use super::{Kind, Measures, Objective, PlantShop, Step};
use crate::Time;
use crate::bound::{Piece, pooled_stage};

/// A job shop's groups of machines are each compared with every other, unless there are more than so many.
const MOST_GROUPS: usize = 300;

/// The earliest that a step could be done if its job had the plant to itself.
#[derive(Clone, Copy)]
pub(super) struct Earliest {
    pub step: usize,
    /// When the job can be there.
    pub ready: Time,
    /// As pinned, if it is.
    pub start: Time,
    pub end: Time,
}

impl PlantShop {
    /// No schedule has a smaller value of any measure.
    pub fn lower_bounds(&self) -> Measures {
        let mut bounds = Measures::default();
        let mut pieces: Vec<(&Step, usize, Piece)> = Vec::new();
        let earliest = self.earliest();
        for (job, order) in self.orders.iter().enumerate() {
            let mut tail = 0;
            for &Earliest { step, ready, .. } in earliest[job].iter().rev() {
                let (own, time) = (&order.steps[step], order.steps[step].shortest_time());
                pieces.push((own, step, Piece { head: ready, time, tail }));
                tail += own.min_wait + own.first_part.map_or(time, |_| 0);
            }
            let end = self.earliest_end(job, &earliest);
            let tardiness = order.due.map_or(0, |due| (end - due).max(0));
            bounds[Objective::Makespan] = bounds[Objective::Makespan].max(end);
            bounds[Objective::TotalFlowtime] += end - order.release;
            bounds[Objective::WeightedTardiness] += order.weight * tardiness / self.weights.parts;
            bounds[Objective::LateJobs] +=
                order.weight * self.weights.ticks_per_part * Time::from(tardiness > 0);
        }
        let of_machines = self.bound_of_machines(&pieces);
        bounds[Objective::Makespan] =
            bounds[Objective::Makespan].max(of_machines).max(self.bound_of_resources(&pieces));
        if self.kind == Kind::Flow {
            bounds[Objective::SetupTime] = (0..self.layout.stages).map(|it| self.least_changeovers(it)).sum();
        }
        bounds
    }

    /// The jobs, each after those that it waits for. Jobs on or behind a cycle are left out.
    pub fn jobs_in_order(&self) -> Vec<usize> {
        let (mut awaited, mut waiting) = (vec![0; self.jobs()], vec![Vec::new(); self.jobs()]);
        for (job, count) in awaited.iter_mut().enumerate() {
            for link in self.route(job).flat_map(|step| &self.step(job, step).after) {
                *count += 1;
                waiting[link.job].push(job);
            }
        }
        let mut order: Vec<usize> = (0..self.jobs()).filter(|&job| awaited[job] == 0).collect();
        let mut next = 0;
        while let Some(&job) = order.get(next) {
            for &parent in &waiting[job] {
                awaited[parent] -= 1;
                if awaited[parent] == 0 {
                    order.push(parent);
                }
            }
            next += 1;
        }
        order
    }

    /// Per job, its steps that are still to be scheduled. Changeovers and the calendars of resources are left aside.
    pub(super) fn earliest(&self) -> Vec<Vec<Earliest>> {
        let pins = self.pins_by_operation();
        let mut all: Vec<Vec<Earliest>> = vec![Vec::new(); self.jobs()];
        for job in self.jobs_in_order() {
            let order = &self.orders[job];
            for step in self.route(job) {
                let own = &order.steps[step];
                // When the first part of the job can be here, and when all of it.
                let (first, all_of_it) = match (all[job].last(), order.done) {
                    (Some(last), _) if own.first_part.is_some() => (last.start, last.end),
                    (Some(last), _) => (last.end, last.end),
                    (None, Some(done)) => (done.end, done.end),
                    (None, None) => (-own.min_wait, -own.min_wait),
                };
                let parts = own.after.iter().map(|link| self.earliest_end(link.job, &all) + link.wait);
                let ready = parts.fold(order.ready().max(first + own.min_wait), Time::max);
                let (start, end) = match pins.get(&(job, step)) {
                    Some(pin) => (pin.start, self.end_of(pin)),
                    None => self.earliest_span(own, ready),
                };
                all[job].push(Earliest { step, ready, start, end: end.max(all_of_it) });
            }
        }
        all
    }

    fn earliest_end(&self, job: usize, earliest: &[Vec<Earliest>]) -> Time {
        earliest[job].last().map(|last| last.end).or(self.orders[job].done.map(|done| done.end)).unwrap_or(0)
    }

    /// The least start and the least end over a step's modes.
    fn earliest_span(&self, step: &Step, ready: Time) -> (Time, Time) {
        let spans = step.modes.iter().map(|mode| {
            let (own, calendar) = (&self.machines[mode.machine], self.calendar(mode.machine));
            let from = ready.max(own.free).max(own.resumption.map_or(0, |resumption| resumption.at));
            let end = calendar.finish(from, mode.time);
            (calendar.begin(end, mode.time), end)
        });
        spans.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap_or((ready, ready))
    }

    /// The work that only a group of machines can do, spread evenly over them. A flow plant's groups are its stages.
    fn bound_of_machines(&self, pieces: &[(&Step, usize, Piece)]) -> Time {
        let mut groups: BTreeMap<Vec<usize>, Vec<Piece>> = BTreeMap::new();
        for &(step, stage, piece) in pieces {
            let machines: BTreeSet<usize> = match self.kind {
                Kind::JobShop => step.modes.iter().map(|mode| mode.machine).collect(),
                Kind::Flow | Kind::FlowWithRules => self.layout.at_stage(stage).collect(),
            };
            groups.entry(machines.into_iter().collect()).or_default().push(piece);
        }
        let all: Vec<usize> = (0..self.machines.len()).collect();
        let bound = |machines: &Vec<usize>| {
            let is_within = |other: &[usize]| other.iter().all(|it| machines.binary_search(it).is_ok());
            let within = groups.iter().filter(|(other, _)| is_within(other)).flat_map(|(_, pieces)| pieces);
            pooled_stage(&within.copied().collect::<Vec<_>>(), machines.len())
        };
        let compared = groups.keys().filter(|machines| machines.len() == 1 || groups.len() <= MOST_GROUPS);
        compared.chain((self.kind == Kind::JobShop).then_some(&all)).map(bound).fold(0, Time::max)
    }

    /// What the steps need of a resource in any mode, spread evenly over its pool.
    fn bound_of_resources(&self, pieces: &[(&Step, usize, Piece)]) -> Time {
        // Work that has begun may hold more than there is.
        if self.now().is_some() {
            return 0;
        }
        let mut needed: Vec<Vec<Piece>> = vec![Vec::new(); self.resources.len()];
        for &(step, _, piece) in pieces {
            for need in step.modes.iter().take(1).flat_map(|mode| &mode.needs) {
                let is_always =
                    step.modes.iter().all(|mode| mode.needs.iter().any(|it| it.resource == need.resource));
                needed[need.resource].extend(is_always.then_some(piece));
            }
        }
        let bound = |(pieces, count): (&Vec<Piece>, u32)| pooled_stage(pieces, count as usize);
        needed.iter().zip(self.resources.iter().map(|it| it.count)).map(bound).fold(0, Time::max)
    }

    /// Each family that visits the stage is entered once at least: from another, or from a state that a machine is found in.
    fn least_changeovers(&self, stage: usize) -> Time {
        let machines = || self.layout.at_stage(stage).map(|machine| &self.machines[machine]);
        if self.changeovers.tables() == 0 || machines().any(|it| !it.history.found_set_up.is_empty()) {
            return 0;
        }
        let visitors = (0..self.jobs()).filter(|&job| self.size(job, stage) > 0);
        let families: BTreeSet<usize> = visitors.map(|job| self.orders[job].family).collect();
        let tables: BTreeSet<usize> = machines().map(|machine| machine.table).collect();
        let cheapest_entry = |&family: &usize| {
            let first = machines().flat_map(|machine| {
                let left_for = machine.history.unlisted.iter().map(|work| Some(work.family));
                left_for.chain([machine.family]).map(|family| self.changeovers.row(machine.table, family))
            });
            let others = families
                .iter()
                .filter(|&&other| other != family)
                .flat_map(|&other| tables.iter().map(move |&table| self.changeovers.row(table, Some(other))));
            first.chain(others).map(|row| self.changeovers.times[row + family]).min().unwrap_or(0)
        };
        families.iter().map(cheapest_entry).sum()
    }
}
