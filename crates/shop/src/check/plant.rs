//! A plant's rules. Open time is counted here from the list of closed periods, not by the solver's calendar.

use std::collections::{HashMap, HashSet};

use super::{Checker, Demand, Verdict, require};
use crate::plant::{Measures, Objective, PlantShop};
use crate::{Operation, Time};

/// What an operation and its changeover must follow.
#[derive(Clone, Copy)]
enum Since {
    FirstState,
    Job(usize),
    Unlisted,
    Resumption,
    Preparation,
}

impl Checker<'_> {
    pub(super) fn plant(&self, shop: &PlantShop) -> Verdict<Measures> {
        let stages = shop.layout.stages;
        for operation in &self.schedule.operations {
            let done = shop.orders[operation.job].done.map_or(0, |done| done.stages);
            require!(operation.stage >= done, "{} is scheduled, but it is done", self.operation(operation));
        }
        let routes = self.routes(stages, |operation| Demand {
            time: None,
            size: shop.size(operation.job, operation.stage),
            available: shop.layout.at(operation.factory, operation.stage).len(),
        })?;
        self.complete(&routes, stages, |job, stage| shop.size(job, stage) > 0)?;
        let pinned = self.keeps_pins(shop)?;
        let mut queues: Vec<Vec<&Operation>> = vec![Vec::new(); shop.machines.len()];
        for operation in &self.schedule.operations {
            for machine in shop.layout.held_by(operation) {
                self.lasts_its_time(shop, operation, machine)?;
                queues[machine].push(operation);
            }
        }
        let mut measures = Measures::default();
        for (machine, queue) in queues.iter_mut().enumerate() {
            queue.sort_by_cached_key(|operation| (operation.start, operation.end));
            measures[Objective::SetupTime] += self.changeovers(shop, machine, queue, &pinned)?;
        }
        for (job, (order, route)) in shop.orders.iter().zip(&routes).enumerate() {
            if let Some(first) = route.first() {
                self.begins_rightly(shop, first)?;
            }
            let end = route.last().map(|last| last.end).or(order.done.map(|done| done.end)).unwrap_or(0);
            let tardiness = i128::from(order.due.map_or(0, |due| (end - due).max(0)));
            let weight = i128::from(order.weight);
            let terms = [
                (Objective::TotalFlowtime, i128::from(end - order.release)),
                (Objective::WeightedTardiness, weight * tardiness / i128::from(shop.weights.parts)),
                (Objective::LateJobs, weight * tardiness.signum() * i128::from(shop.weights.ticks_per_part)),
            ];
            for (objective, term) in terms {
                measures[objective] = Time::try_from(i128::from(measures[objective]) + term)
                    .map_err(|_| format!("{} ends too late for the measures to be held", self.job(job)))?;
            }
            measures[Objective::Makespan] = measures[Objective::Makespan].max(end);
        }
        Ok(measures)
    }

    /// Returns the pinned operations by job and stage.
    fn keeps_pins(&self, shop: &PlantShop) -> Verdict<HashSet<(usize, usize)>> {
        let mut pins = HashMap::new();
        for pin in &shop.pins {
            pins.insert((pin.job, shop.layout.stage_of(pin.machines[0])), pin);
        }
        for operation in &self.schedule.operations {
            let Some(pin) = pins.get(&(operation.job, operation.stage)) else { continue };
            require!(
                operation.start == pin.start
                    && shop.layout.held_by(operation).all(|machine| pin.machines.contains(&machine)),
                "{} must stay on {} and start at {}",
                self.operation(operation),
                pin.machines.iter().map(|&machine| self.machine(machine)).collect::<Vec<_>>().join(" and "),
                self.moment(pin.start)
            );
        }
        Ok(pins.into_keys().collect())
    }

    fn lasts_its_time(&self, shop: &PlantShop, operation: &Operation, machine: usize) -> Verdict<()> {
        let (name, on) = (|| self.operation(operation), || self.machine(machine));
        let Some(time) = shop.time(operation.job, machine) else {
            return Err(format!("{} is on {}, which cannot run it", name(), on()));
        };
        require!(operation.start <= operation.end, "{} ends before it starts", name());
        let open = open_time(shop, machine, operation.start, operation.end);
        require!(
            open == time,
            "{} has {} of open time on {}, but its processing time there is {}",
            name(),
            self.time(open),
            on(),
            self.time(time)
        );
        Ok(())
    }

    /// The first operation that is left of a job.
    fn begins_rightly(&self, shop: &PlantShop, first: &Operation) -> Verdict<()> {
        let order = &shop.orders[first.job];
        let starts = || {
            format!(
                "{} starts at {}{}",
                self.operation(first),
                self.moment(first.start),
                self.on_machine(first)
            )
        };
        require!(
            first.start >= order.release,
            "{}, before its release at {}",
            starts(),
            self.moment(order.release)
        );
        if let Some(done) = order.done {
            require!(
                first.start >= done.end,
                "{}, before its previous stage ends at {}",
                starts(),
                self.moment(done.end)
            );
            require!(first.factory == done.factory, "{} changes factory", self.job(first.job));
        }
        Ok(())
    }

    /// The sum of a machine's changeovers, for each of which there must be open time before the operation.
    fn changeovers(
        &self,
        shop: &PlantShop,
        machine: usize,
        queue: &[&Operation],
        pinned: &HashSet<(usize, usize)>,
    ) -> Verdict<Time> {
        let own = &shop.machines[machine];
        let (mut free, mut set_up_for, mut total) = (own.free, own.family, 0);
        let mut unlisted = own.history.unlisted.iter().peekable();
        let mut since = Since::FirstState;
        for &operation in queue {
            while let Some(work) =
                unlisted.next_if(|it| (it.start, it.end) <= (operation.start, operation.end))
            {
                (free, set_up_for, since) = (free.max(work.end), Some(work.family), Since::Unlisted);
            }
            if let Some(work) = unlisted.peek() {
                require!(
                    operation.end <= work.start,
                    "{} ends at {} on {}, which began earlier work at {}",
                    self.operation(operation),
                    self.moment(operation.end),
                    self.machine(machine),
                    self.moment(work.start)
                );
            }
            let family = shop.orders[operation.job].family;
            let is_pinned = pinned.contains(&(operation.job, operation.stage));
            let is_found_set_up = is_pinned && own.history.found_set_up.contains(&operation.start);
            let needed = if is_found_set_up { 0 } else { shop.changeover(machine, set_up_for, family) };
            self.leaves_room(shop, machine, operation, (free, needed), since)?;
            if let Some(resumption) = own.resumption.filter(|resumption| !is_pinned && free <= resumption.at)
            {
                let begun = resumption.prepared.filter(|prepared| prepared.family == family);
                let left = if begun.is_some() { 0 } else { needed };
                self.leaves_room(shop, machine, operation, (resumption.at, left), Since::Resumption)?;
                if let Some(begun) = begun {
                    self.leaves_room(shop, machine, operation, (begun.since, needed), Since::Preparation)?;
                }
            }
            total += needed;
            (free, set_up_for, since) = (operation.end, Some(family), Since::Job(operation.job));
        }
        Ok(total)
    }

    /// The operation must start after `free`, with open time for the `changeover` in between.
    fn leaves_room(
        &self,
        shop: &PlantShop,
        machine: usize,
        operation: &Operation,
        (free, changeover): (Time, Time),
        since: Since,
    ) -> Verdict<()> {
        let since = || match since {
            Since::FirstState => "the machine is free".to_owned(),
            Since::Job(job) => format!("{} ends", self.job(job)),
            Since::Unlisted => "the machine's earlier work ends".to_owned(),
            Since::Resumption => "planning resumes".to_owned(),
            Since::Preparation => "the changeover begins".to_owned(),
        };
        let starts = || {
            let (name, start) = (self.operation(operation), self.moment(operation.start));
            format!("{name} starts at {start} on {}", self.machine(machine))
        };
        require!(operation.start >= free, "{}, before {} at {}", starts(), since(), self.moment(free));
        let open = open_time(shop, machine, free, operation.start);
        require!(
            open >= changeover,
            "{}, which leaves {} of open time for a changeover of {} after {} at {}",
            starts(),
            self.time(open),
            self.time(changeover),
            since(),
            self.moment(free)
        );
        Ok(())
    }

    fn machine(&self, machine: usize) -> String {
        format!("machine {}", self.instance.names.machines[machine])
    }
}

/// The time between two moments, less its overlap with each closed period.
fn open_time(shop: &PlantShop, machine: usize, from: Time, to: Time) -> Time {
    let closed = &shop.calendar(machine).closed;
    let later = &closed[closed.partition_point(|period| period.to <= from)..];
    let overlaps = later.iter().take_while(|period| period.from < to);
    to - from - overlaps.map(|period| period.to.min(to) - period.from.max(from)).sum::<Time>()
}
