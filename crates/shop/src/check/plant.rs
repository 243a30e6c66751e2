//! A plant's rules. Open time is counted here from the list of closed periods, not by the solver's calendar.

use std::collections::{HashMap, HashSet};

use shoptune_core::plural::counted;

use super::resources::Holding;
use super::{Checker, Demand, Verdict, require};
use crate::plant::{Measures, Mode, Need, Objective, Period, PlantShop};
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
        for operation in &self.schedule.operations {
            let (order, name) = (&shop.orders[operation.job], || self.operation(operation));
            let steps = order.steps.len();
            let has_step = operation.step < steps || !self.instance.is_job_shop();
            require!(has_step, "{} is scheduled, but the job has {}", name(), counted(steps, "operation"));
            let done = order.done.map_or(0, |done| done.steps);
            require!(operation.step >= done, "{} is scheduled, but it is done", name());
        }
        let routes = self.routes(shop.layout.stages, |operation| Demand {
            time: None,
            size: shop.size(operation.job, operation.step),
            available: shop.layout.at(operation.factory, operation.stage).len(),
            may_overlap: shop.step(operation.job, operation.step).first_part.is_some(),
        })?;
        let longest_route = shop.orders.iter().map(|order| order.steps.len()).max().unwrap_or(0);
        self.complete(&routes, longest_route, |job, step| shop.size(job, step) > 0)?;
        let pinned = self.keeps_pins(shop)?;
        let mut queues: Vec<Vec<&Operation>> = vec![Vec::new(); shop.machines.len()];
        for operation in &self.schedule.operations {
            for machine in shop.layout.held_by(operation) {
                self.lasts_its_time(shop, operation, machine)?;
                queues[machine].push(operation);
            }
        }
        let (mut measures, mut holdings) = (Measures::default(), Vec::new());
        for (machine, queue) in queues.iter_mut().enumerate() {
            queue.sort_by_cached_key(|operation| (operation.start, operation.end));
            measures[Objective::SetupTime] +=
                self.changeovers(shop, machine, queue, &pinned, &mut holdings)?;
        }
        self.keeps_waits(shop, &routes)?;
        self.has_resources(shop, holdings)?;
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

    /// Returns the pinned operations by job and step.
    fn keeps_pins(&self, shop: &PlantShop) -> Verdict<HashSet<(usize, usize)>> {
        let mut pins = HashMap::new();
        for pin in &shop.pins {
            pins.insert((pin.job, pin.step), pin);
        }
        for operation in &self.schedule.operations {
            let Some(pin) = pins.get(&(operation.job, operation.step)) else { continue };
            require!(
                operation.start == pin.start
                    && shop.layout.held_by(operation).all(|machine| pin.machines.contains(&machine)),
                "{} must stay on {} and start at {}",
                self.operation(operation),
                pin.machines.iter().map(|&machine| self.machine(machine)).collect::<Vec<_>>().join(" and "),
                self.moment(pin.start)
            );
            if let Some((pinned, given)) = pin.mode.zip(operation.mode) {
                require!(pinned == given, "{} must stay in mode {}", self.operation(operation), pinned + 1);
            }
        }
        Ok(pins.into_keys().collect())
    }

    /// The mode that an operation is in on one of its machines.
    pub(super) fn mode<'s>(
        &self,
        shop: &'s PlantShop,
        operation: &Operation,
        machine: usize,
    ) -> Verdict<&'s Mode> {
        let (name, on) = (|| self.operation(operation), || self.machine(machine));
        let modes = &shop.step(operation.job, operation.step).modes;
        let there: Vec<&Mode> = modes.iter().filter(|mode| mode.machine == machine).collect();
        require!(!there.is_empty(), "{} is on {}, which cannot run it", name(), on());
        let Some(number) = operation.mode.filter(|_| there[0].number.is_some()) else {
            require!(there.len() == 1, "{} has {} modes on {}, and names none", name(), there.len(), on());
            return Ok(there[0]);
        };
        let named = there.into_iter().find(|mode| mode.number == Some(number));
        named.ok_or_else(|| format!("{} has no mode {} on {}", name(), number.wrapping_add(1), on()))
    }

    fn lasts_its_time(&self, shop: &PlantShop, operation: &Operation, machine: usize) -> Verdict<()> {
        let (name, on) = (|| self.operation(operation), || self.machine(machine));
        let &Mode { time, ref needs, .. } = self.mode(shop, operation, machine)?;
        require!(operation.start <= operation.end, "{} ends before it starts", name());
        let open = length(&open_parts(shop, machine, needs, operation.start, operation.end));
        require!(
            open == time,
            "{} has {} of open time on {}, but its processing time there is {}",
            name(),
            self.time(open),
            on(),
            self.time(time)
        );
        require!(
            open == operation.end - operation.start || !shop.step(operation.job, operation.step).is_unbroken,
            "{} may not pause, but has {} of closed time on {}",
            name(),
            self.time(operation.end - operation.start - open),
            on()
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
                "{}, before its previous {} ends at {}",
                starts(),
                self.step_word(),
                self.moment(done.end)
            );
            require!(first.factory == done.factory, "{} changes factory", self.job(first.job));
        }
        Ok(())
    }

    /// The sum of a machine's changeovers, for each of which there must be open time before the operation.
    /// Those that need a crew are added to `holdings`.
    fn changeovers(
        &self,
        shop: &PlantShop,
        machine: usize,
        queue: &[&Operation],
        pinned: &HashSet<(usize, usize)>,
        holdings: &mut Vec<Holding>,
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
            let family = shop.family(operation.job, operation.step);
            let is_pinned = pinned.contains(&(operation.job, operation.step));
            let is_found_set_up = is_pinned && own.history.found_set_up.contains(&operation.start);
            let needed = if is_found_set_up { 0 } else { shop.changeover(machine, set_up_for, family) };
            self.leaves_room(shop, machine, operation, (free, needed), since)?;
            let has_begun = is_pinned && own.has_begun(operation.start);
            if let Some(previous) =
                set_up_for.filter(|_| !has_begun && shop.forbids(machine, set_up_for, family))
            {
                let (name, families) = (self.operation(operation), &self.instance.names.families);
                let (previous, next, on) = (&families[previous], &families[family], self.machine(machine));
                return Err(format!("{name} is {next} and follows {previous} on {on}, which is forbidden"));
            }
            let mut changeover_from = free;
            if let Some(resumption) = own.resumption.filter(|resumption| !is_pinned && free <= resumption.at)
            {
                let begun = resumption.prepared.filter(|prepared| prepared.family == family);
                let left = if begun.is_some() { 0 } else { needed };
                self.leaves_room(shop, machine, operation, (resumption.at, left), Since::Resumption)?;
                if let Some(begun) = begun {
                    self.leaves_room(shop, machine, operation, (begun.since, needed), Since::Preparation)?;
                }
                changeover_from = free.max(begun.map_or(resumption.at, |begun| begun.since));
            }
            if needed > 0 && !has_begun && !own.crew.is_empty() {
                holdings.push(self.crewed_changeover(shop, machine, operation, changeover_from, needed)?);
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
        let open = length(&open_parts(shop, machine, &[], free, operation.start));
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

    pub(super) fn machine(&self, machine: usize) -> String {
        format!("machine {}", self.instance.names.machines[machine])
    }
}

/// The stretches between two moments in which the machine is open, and somebody is there of each resource in `needs`.
pub(super) fn open_parts(
    shop: &PlantShop,
    machine: usize,
    needs: &[Need],
    from: Time,
    to: Time,
) -> Vec<Period> {
    let own = &shop.calendar(machine).closed;
    let later = &own[own.partition_point(|period| period.to <= from)..];
    let mut closed: Vec<Period> = later.iter().copied().take_while(|period| period.from < to).collect();
    for need in needs {
        let absences = &shop.resources[need.resource].absences;
        let later = &absences[absences.partition_point(|it| it.period.to <= from)..];
        let meeting = later.iter().take_while(|it| it.period.from < to);
        closed.extend(meeting.filter(|it| it.present == 0).map(|it| it.period));
    }
    closed.sort();
    let (mut parts, mut open_from) = (Vec::new(), from);
    for period in closed.into_iter().chain([Period { from: to, to }]) {
        if open_from < period.from {
            parts.push(Period { from: open_from, to: period.from });
        }
        open_from = open_from.max(period.to);
    }
    parts
}

pub(super) fn length(parts: &[Period]) -> Time {
    parts.iter().map(|part| part.to - part.from).sum()
}
