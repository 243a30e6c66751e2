//! Verifies a schedule from its times alone. Shares no code with the decoders.

mod assembly;
mod hybrid;
mod parallel;
mod plant;
mod resources;
mod waits;

use std::collections::BTreeMap;

use shoptune_core::plural::counted;

use super::plant::{Measures, Objective};
use super::{Instance, Operation, Schedule, Shop, Time};

/// The broken rule, in the user's names.
pub type Verdict<T> = Result<T, String>;

macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}
use require;

/// What a job needs at a stage of a factory.
struct Demand {
    /// `None` in a plant, where it depends on the machine and its calendar.
    time: Option<Time>,
    /// 0 if the job skips the stage.
    size: usize,
    available: usize,
    /// Whether it may start before the job's previous operation has ended.
    may_overlap: bool,
}

/// The schedule's true measures: all five in a hybrid shop, and elsewhere the shop's own objective alone.
/// Its jobs and products must be the instance's.
pub fn measures(instance: &Instance, schedule: &Schedule) -> Verdict<Measures> {
    let checker = Checker { instance, schedule };
    let only = |value: Time| {
        let mut measures = Measures::default();
        measures[instance.objectives()[0]] = value;
        measures
    };
    let assembles = matches!(instance.shop, Shop::Assembly(_));
    require!(assembles || schedule.assemblies.is_empty(), "it lists assemblies, but this shop has none");
    if let Some(operation) =
        schedule.operations.iter().find(|it| !instance.is_job_shop() && it.step != it.stage)
    {
        return Err(format!("{} is on a machine of another stage", checker.operation(operation)));
    }
    match &instance.shop {
        Shop::Hybrid(shop) => checker.hybrid(shop),
        Shop::Assembly(shop) => checker.assembly(shop).map(only),
        Shop::Parallel(shop) => checker.parallel(shop).map(only),
        Shop::Plant(shop) => checker.plant(shop),
    }
}

/// The objectives that [`measures`] gives a value to.
pub fn measured(instance: &Instance) -> &[Objective] {
    match instance.shop {
        Shop::Hybrid(_) | Shop::Plant(_) => &Objective::ALL,
        _ => instance.objectives(),
    }
}

/// As [`measures`], and the schedule must state its objective correctly.
pub fn verified_measures(instance: &Instance, schedule: &Schedule) -> Verdict<Measures> {
    let measures = measures(instance, schedule)?;
    let actual = measures[instance.objectives()[0]];
    let (stated, given) = (instance.scale.text(schedule.objective), instance.scale.text(actual));
    require!(actual == schedule.objective, "it states the objective {stated}, but its times give {given}");
    Ok(measures)
}

/// The objective of [`verified_measures`].
pub fn verify(instance: &Instance, schedule: &Schedule) -> Verdict<Time> {
    verified_measures(instance, schedule).map(|measures| measures[instance.objectives()[0]])
}

struct Checker<'a> {
    instance: &'a Instance,
    schedule: &'a Schedule,
}

impl<'a> Checker<'a> {
    /// Each job's operations in the order of its steps, once each is right in itself and after the one before.
    fn routes(
        &self,
        stages: usize,
        demand: impl Fn(&Operation) -> Demand,
    ) -> Verdict<Vec<Vec<&'a Operation>>> {
        let mut routes: Vec<Vec<&Operation>> = vec![Vec::new(); self.instance.names.jobs.len()];
        for operation in &self.schedule.operations {
            let (job, factories) = (self.job(operation.job), self.instance.names.factories.len());
            require!(
                operation.factory < factories,
                "{job} is in factory {}, of {factories}",
                operation.factory.wrapping_add(1)
            );
            require!(
                operation.stage < stages,
                "{job} is at stage {}, of {stages}",
                operation.stage.wrapping_add(1)
            );
            self.meets(operation, &demand(operation))?;
            routes[operation.job].push(operation);
        }
        for route in &mut routes {
            route.sort_by_cached_key(|operation| operation.step);
            for pair in route.windows(2) {
                let (before, after) = (pair[0], pair[1]);
                require!(before.step != after.step, "{} is scheduled twice", self.operation(after));
                require!(before.factory == after.factory, "{} changes factory", self.job(after.job));
                let (start, end) = (self.moment(after.start), self.moment(before.end));
                require!(
                    after.start >= before.end || demand(after).may_overlap,
                    "{} starts at {start}{}, before its previous {} ends at {end}{}",
                    self.operation(after),
                    self.on_machine(after),
                    self.step_word(),
                    self.on_machine(before)
                );
            }
        }
        Ok(routes)
    }

    fn meets(&self, operation: &Operation, demand: &Demand) -> Verdict<()> {
        let name = || self.operation(operation);
        let Demand { time, size, available, .. } = *demand;
        require!(size > 0, "{} is scheduled, but the job skips that stage", name());
        require!(operation.start >= 0, "{} starts before time 0", name());
        let mut machines = operation.machines.clone();
        machines.sort_unstable();
        machines.dedup();
        let listed = operation.machines.len();
        require!(
            listed == size && machines.len() == size,
            "{} needs {}, and lists {listed}",
            name(),
            counted(size, "distinct machine")
        );
        require!(
            machines.iter().all(|&machine| machine < available),
            "{} names a machine outside 1 to {available}",
            name()
        );
        let Some(time) = time else { return Ok(()) };
        let taken = operation.end.saturating_sub(operation.start);
        require!(
            taken == time,
            "{} lasts {}{}, but its processing time is {}",
            name(),
            self.time(taken),
            self.on_machine(operation),
            self.time(time)
        );
        Ok(())
    }

    /// Requires an operation for each of the first `steps` that a job `visits`.
    fn complete(
        &self,
        routes: &[Vec<&Operation>],
        steps: usize,
        visits: impl Fn(usize, usize) -> bool,
    ) -> Verdict<()> {
        for (job, route) in routes.iter().enumerate() {
            let mut scheduled = route.iter().map(|operation| operation.step);
            for step in (0..steps).filter(|&step| visits(job, step)) {
                require!(
                    scheduled.next() == Some(step),
                    "{} has no {}{}",
                    self.job(job),
                    if self.instance.is_job_shop() { "" } else { "operation at " },
                    self.instance.step_name(job, step)
                );
            }
        }
        Ok(())
    }

    /// Each machine's operations in time order, which must not overlap.
    fn machine_queues(&self) -> Verdict<Vec<Vec<&'a Operation>>> {
        let mut queues: BTreeMap<(usize, usize, usize), Vec<&Operation>> = BTreeMap::new();
        for operation in &self.schedule.operations {
            for &machine in &operation.machines {
                queues.entry((operation.factory, operation.stage, machine)).or_default().push(operation);
            }
        }
        for (&(factory, stage, machine), queue) in &mut queues {
            queue.sort_by_cached_key(|operation| (operation.start, operation.end));
            for pair in queue.windows(2) {
                require!(
                    pair[0].end <= pair[1].start,
                    "{} and {} overlap at time {} on machine {} of {}",
                    self.job(pair[0].job),
                    self.operation(pair[1]),
                    self.moment(pair[1].start),
                    self.machine_name(factory, stage, machine),
                    self.factory(factory)
                );
            }
        }
        Ok(queues.into_values().collect())
    }

    fn makespan(&self) -> Time {
        self.schedule.operations.iter().map(|operation| operation.end).max().unwrap_or(0)
    }

    fn job(&self, job: usize) -> String {
        format!("job {}", self.instance.names.jobs[job])
    }

    fn factory(&self, factory: usize) -> String {
        format!("factory {}", self.instance.names.factories[factory])
    }

    fn operation(&self, operation: &Operation) -> String {
        format!("{} at {}", self.job(operation.job), self.instance.step_name(operation.job, operation.step))
    }

    fn step_word(&self) -> &'static str {
        if self.instance.is_job_shop() { "operation" } else { "stage" }
    }

    /// Its name, or else its number within the stage.
    fn machine_name(&self, factory: usize, stage: usize, machine: usize) -> String {
        self.instance
            .machine_name(factory, stage, machine)
            .map_or_else(|| (machine + 1).to_string(), str::to_owned)
    }

    /// The operation's machines must be known to exist.
    fn on_machine(&self, operation: &Operation) -> String {
        format!(
            " on machine {}",
            self.machine_name(operation.factory, operation.stage, operation.machines[0])
        )
    }

    fn moment(&self, ticks: Time) -> String {
        self.instance.moment_text(ticks)
    }

    fn time(&self, ticks: Time) -> String {
        self.instance.scale.text(ticks)
    }
}

#[cfg(test)]
mod tests;
