//! What a builder's bookings come to, and the simplest ways to list all tasks.

use super::{Backfill, Booking, Builder, Entry, NEVER, Network, Place, Placed};
use crate::plant::{Measures, Objective, PlantShop};
use crate::{Operation, Schedule, Time};

/// What a changeover and the processing time count in choosing a task's way, beside its end.
#[derive(Debug, Clone, Copy, Default)]
pub struct WayAversions {
    pub changeover: f64,
    pub slowness: f64,
}

impl Builder<'_> {
    #[inline]
    pub fn placed(&self, task: usize) -> &Placed {
        &self.placed[task]
    }

    /// In the order of time, without the tasks that have begun.
    #[inline]
    pub fn bookings(&self, machine: usize) -> &[Booking] {
        &self.bookings[machine]
    }

    /// Per job, its end; or the least that this can be, while it has tasks that are not listed.
    #[inline]
    pub fn ends(&self) -> &[Time] {
        &self.ends
    }

    /// By how much rules are broken. A schedule is feasible only at 0.
    #[inline]
    pub fn violation(&self) -> Time {
        self.sums.violation
    }

    #[inline]
    pub fn changeovers(&self) -> Time {
        self.sums.changeovers
    }

    /// Whether a listed task has a part in the [violation](Self::violation).
    pub fn is_at_fault(&self, task: usize) -> bool {
        let (network, placed) = (self.network, &self.placed[task]);
        let (own, way) = (&network.tasks[task], &network.ways[placed.way as usize]);
        let is_late = placed.span.from > own.deadline || self.overstay(task, placed.span.from) > 0;
        let index = self.index_of(task).filter(|_| !own.has_begun);
        let entry = index.map(|index| self.state_before(way.machine, index).1 + own.family);
        is_late
            || own.pin.is_some()
                && (self.ready(task, way) > placed.span.from || placed.changeover.to > placed.span.from)
            || entry.is_some_and(|entry| network.shop.changeovers.is_forbidden(entry))
    }

    /// Where a task stands among its machine's [bookings](Self::bookings).
    #[inline]
    pub fn index_of(&self, task: usize) -> Option<usize> {
        let placed = &self.placed[task];
        let bookings = &self.bookings[self.network.ways[placed.way as usize].machine];
        let first = bookings.partition_point(|booking| booking.span.from < placed.span.from);
        bookings[first..].iter().position(|booking| booking.task as usize == task).map(|later| first + later)
    }

    /// The same for builders that have the same tasks in the same places, and else hardly ever.
    #[inline]
    pub fn fingerprint(&self) -> u64 {
        self.sums.fingerprint
    }

    /// By the jobs' [ends](Self::ends).
    pub fn measures(&self) -> Measures {
        let (shop, mut measures) = (self.network.shop, Measures::default());
        for ((job, order), &end) in self.network.jobs.iter().zip(&shop.orders).zip(&self.ends) {
            measures[Objective::Makespan] = measures[Objective::Makespan].max(end);
            measures[Objective::TotalFlowtime] += end - order.release;
            measures[Objective::WeightedTardiness] += job.weight * (end - job.due).max(0);
            measures[Objective::LateJobs] += job.weight * Time::from(end > job.due);
        }
        measures[Objective::WeightedTardiness] /= shop.weights.parts;
        measures[Objective::LateJobs] *= shop.weights.ticks_per_part;
        measures[Objective::SetupTime] = self.sums.changeovers;
        measures
    }

    /// Once all tasks are listed. The operations are in the order of time.
    pub fn schedule(&self) -> Schedule {
        let (network, layout) = (self.network, &self.network.shop.layout);
        let pinned = network.machines.iter().flat_map(|machine| &machine.pinned);
        let begun = pinned.copied().filter(|&task| network.tasks[task].has_begun);
        let booked = self.bookings.iter().flatten().map(|booking| booking.task as usize);
        let operation = |task: usize| {
            let Placed { span, changeover, way, .. } = self.placed[task];
            let (own, way) = (&network.tasks[task], &network.ways[way as usize]);
            let (factory, stage) = (layout.factory_of(way.machine), layout.stage_of(way.machine));
            Operation {
                job: own.job,
                factory,
                stage,
                step: own.step,
                machines: vec![way.machine - layout.at(factory, stage).start],
                mode: way.number,
                start: span.from,
                end: span.to,
                changeover: (changeover.from < changeover.to).then_some(changeover),
            }
        };
        let mut operations: Vec<Operation> = begun.chain(booked).map(operation).collect();
        // The sort is stable, so operations that take no time keep their order on their machine.
        operations.sort_by_key(|operation| operation.start);
        Schedule {
            objective: self.measures()[network.shop.objectives[0]],
            operations,
            assemblies: Vec::new(),
        }
    }

    /// The way in which a task would end first in a factory, by `aversions`, with its place. It avoids a forbidden sequence if it can.
    #[inline]
    pub fn soonest_way(
        &mut self,
        task: usize,
        factory: usize,
        aversions: WayAversions,
        backfill: Backfill,
    ) -> Option<(Entry, Place)> {
        let network = self.network;
        let changeovers = &network.shop.changeovers;
        let (mut soonest, mut least) = (None, Time::MAX);
        for way in network.ways_in(task, factory) {
            let (entry, own) = (Entry { backfill, ..Entry::new(task, way) }, &network.ways[way]);
            let slowness = (aversions.slowness * own.time as f64) as Time;
            if soonest.is_some() && self.ready(task, own) + own.time + slowness >= least {
                continue;
            }
            let place = self.find(entry);
            let into = self.state_before(own.machine, place.index).1 + network.tasks[task].family;
            let changeover = if changeovers.is_forbidden(into) {
                NEVER
            } else {
                (aversions.changeover * changeovers.times[into] as f64) as Time
            };
            if place.span.to + slowness + changeover < least {
                (soonest, least) = (Some((entry, place)), place.span.to + slowness + changeover);
            }
        }
        soonest
    }

    /// Lists a whole job, in the factory in which its first task ends first, and each task in its [soonest way](Self::soonest_way).
    pub fn push_job(&mut self, job: usize, aversions: WayAversions, list: &mut Vec<Entry>) {
        let own = &self.network.jobs[job];
        if own.tasks.is_empty() {
            return;
        }
        let first_end = |&factory: &usize| {
            self.soonest_way(own.tasks.start, factory, aversions, Backfill::Anywhere)
                .map(|(_, place)| place.span.to)
        };
        let factory = own.factories.iter().copied().min_by_key(first_end).unwrap_or(0);
        for task in own.tasks.clone() {
            if let Some((entry, place)) = self.soonest_way(task, factory, aversions, Backfill::Anywhere) {
                self.push_at(entry, place);
                list.push(entry);
            }
        }
    }
}

impl Network<'_> {
    /// `jobs`, with each moved up to before the first that waits for it.
    pub fn parts_first(&self, jobs: &[usize]) -> Vec<usize> {
        let (mut ordered, mut is_met) = (Vec::new(), vec![false; self.jobs.len()]);
        // Each job is on the stack twice: to put its parts there, and then to be listed itself.
        let mut stack: Vec<(usize, bool)> = jobs.iter().rev().map(|&job| (job, false)).collect();
        while let Some((job, has_its_parts)) = stack.pop() {
            if has_its_parts {
                ordered.push(job);
            } else if !std::mem::replace(&mut is_met[job], true) {
                stack.push((job, true));
                let awaited = self.tasks[self.jobs[job].tasks.clone()].iter().flat_map(|task| &task.after);
                stack.extend(awaited.map(|&(last, _)| (self.tasks[last].job, false)));
            }
        }
        ordered
    }
}

impl PlantShop {
    /// The first job and step that cannot end by `limit`, even with the plant to itself.
    /// Shifts that are laid out until `limit` never suit it: they are too short, or too far apart for its waits.
    pub fn first_misfit(&self, limit: Time) -> Option<(usize, usize)> {
        let mut alone = Self { orders: Vec::new(), pins: Vec::new(), earlier: Vec::new(), ..self.clone() };
        for order in &self.orders {
            let mut order = order.clone();
            order.steps.iter_mut().for_each(|step| step.after.clear());
            alone.orders.push(order);
        }
        let network = Network::new(&alone);
        let empty = Builder::new(&network);
        let mut builder = empty.clone();
        let is_bound = |task: &super::Task| {
            let has_needs = network.ways[task.ways.clone()].iter().any(|way| !way.needs.is_empty());
            task.is_unbroken || task.max_wait < NEVER || has_needs
        };
        for (job, own) in network.jobs.iter().enumerate() {
            if !network.tasks[own.tasks.clone()].iter().any(is_bound) {
                continue;
            }
            builder.forget(&empty);
            builder.push_job(job, WayAversions::default(), &mut Vec::new());
            if let Some(task) = own.tasks.clone().find(|&task| builder.placed[task].span.to > limit) {
                return Some((job, network.tasks[task].step));
            }
        }
        None
    }
}
