//! A job's steps, from its `times` or its `operations`.

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Shape;
use shoptune_shop::Time;
use shoptune_shop::plant::{Kind, Link, Mode, Need, Order, Share, Step};

use super::Reader;
use super::closed::Availability;
use crate::instance::build::{Builder, each, ensure_absent, ensure_length};
use crate::instance::file::{JobEntry, LinkEntry, ModeEntry, OperationEntry, Span, StageTime};

impl Reader<'_> {
    /// `family` is the job's.
    pub(super) fn steps(&self, job: usize, entry: &JobEntry, family: usize) -> Result<Vec<Step>> {
        let name = &self.builder.names.jobs[job];
        let mut steps = match &entry.operations {
            Some(operations) => self.listed_steps(name, entry, operations, family)?,
            None if self.kind == Kind::JobShop => {
                let remedy = "list them in their order, as in `operations: [{times: {Lathe: 20}}]`";
                return Err(Error::input(format!("job {name} has no `operations`"), remedy));
            }
            None => self.steps_of_times(name, entry)?,
        };
        let links = self.links(name, &entry.after)?;
        if let Some(first) = steps.iter_mut().find(|step| step.size > 0) {
            first.after.splice(0..0, links);
        }
        Ok(steps)
    }

    fn steps_of_times(&self, name: &str, entry: &JobEntry) -> Result<Vec<Step>> {
        let sizes = Builder::sizes(entry, name, self.counts)?;
        let step = |(stage, (time, size)): (usize, (&StageTime, u16))| {
            let modes = if size == 0 { Ok(Vec::new()) } else { self.modes_of_times(stage, time) };
            Ok(Step { size, ..Step::new(modes.map_err(|error| error.under(format!("times[{stage}]")))?) })
        };
        entry.times.iter().zip(sizes).enumerate().map(step).collect()
    }

    fn listed_steps(
        &self,
        name: &str,
        entry: &JobEntry,
        operations: &[Option<OperationEntry>],
        family: usize,
    ) -> Result<Vec<Step>> {
        let is_job_shop = self.kind == Kind::JobShop;
        ensure_absent(&[("origin", entry.origin.is_some())])?;
        if !entry.times.is_empty() {
            let cause = format!("job {name} has both `times` and `operations`");
            return Err(Error::input(cause, "give each operation its own `times`").under("times"));
        }
        if entry.sizes.iter().flatten().any(|&size| size > 1) {
            let cause = format!("job {name} holds several machines at once, and has `operations`");
            let remedy = "drop `sizes`, and let it need a resource for the other machines";
            return Err(Error::input(cause, remedy).under("sizes"));
        }
        if !is_job_shop {
            ensure_length(
                "operations",
                operations.len(),
                self.layout.stages,
                "stage, with null to skip one",
            )?;
        }
        if operations.iter().all(Option::is_none) {
            let remedy = "give it one, or remove the job";
            return Err(Error::input(format!("job {name} has no operation"), remedy).under("operations"));
        }
        let done = entry.done.as_ref().and_then(|done| done.stages.or(done.operations)).unwrap_or(0);
        let step = |(index, operation): (usize, &Option<OperationEntry>)| {
            let step = match operation {
                Some(operation) => {
                    let stage = if is_job_shop { 0 } else { index };
                    let modes = self.modes(name, stage, operation, (index as u64) < done);
                    modes.and_then(|modes| self.step(name, operation, modes, family))
                }
                None if is_job_shop => Err(Error::input(
                    format!("an operation of job {name} is empty"),
                    "leave it out of the list",
                )),
                None => Ok(Step::default()),
            };
            step.map_err(|error| error.under(format!("operations[{index}]")))
        };
        operations.iter().enumerate().map(step).collect()
    }

    fn step(&self, job: &str, entry: &OperationEntry, modes: Vec<Mode>, job_family: usize) -> Result<Step> {
        if entry.name.is_some() && self.kind != Kind::JobShop {
            let remedy = "remove the key, and name the stages under `stages`";
            return Err(Error::input("only a job shop's operations have names", remedy).under("name"));
        }
        let share = |share: f64| {
            Share::new(share).ok_or_else(|| {
                let remedy = "give a number above 0 and at most 1, such as 0.25 for a quarter";
                Error::input(format!("{share} is no share of job {job}"), remedy).under("first_part")
            })
        };
        let family = entry.family.as_deref().map(|name| self.family(name)).transpose()?;
        Ok(Step {
            family: family.filter(|&family| family != job_family),
            min_wait: self.wait("min_wait", entry.min_wait)?.unwrap_or(0),
            max_wait: self.wait("max_wait", entry.max_wait)?,
            first_part: entry.first_part.map(share).transpose()?,
            is_unbroken: entry.unbroken.unwrap_or(false),
            after: self.links(job, &entry.after)?,
            ..Step::new(modes)
        })
    }

    fn wait(&self, key: &str, wait: Option<Span>) -> Result<Option<Time>> {
        wait.map(|wait| self.builder.ticks(&wait).map_err(|error| error.under(key))).transpose()
    }

    fn links(&self, job: &str, entries: &Option<Vec<LinkEntry>>) -> Result<Vec<Link>> {
        each("after", entries.iter().flatten(), |entry| {
            let (name, wait) = match entry {
                Shape::Scalar(name) => (name, None),
                Shape::Map(link) => (&link.job, link.min_wait),
                Shape::List(never) => never.absurd(),
            };
            let unknown = || {
                Error::input(
                    format!("job {job} waits for `{name}`, which is not among the jobs"),
                    "correct the name; if that job is finished, take it out of `after`",
                )
            };
            let awaited = self.jobs.get(name.as_str()).copied().ok_or_else(unknown)?;
            Ok(Link { job: awaited, wait: self.wait("min_wait", wait)?.unwrap_or(0) })
        })
    }

    fn modes(&self, job: &str, stage: usize, entry: &OperationEntry, is_done: bool) -> Result<Vec<Mode>> {
        let needs = self.needs(entry.needs.as_ref())?;
        match (&entry.times, &entry.modes) {
            (Some(times), None) => {
                let modes = self.modes_of_times(stage, times).map_err(|error| error.under("times"))?;
                Ok(modes.into_iter().map(|mode| Mode { needs: needs.clone(), ..mode }).collect())
            }
            (None, Some(entries)) => {
                let modes = each("modes", entries, |mode| self.mode(stage, mode, &needs))?;
                Ok(modes.into_iter().zip(0..).map(|(mode, at)| Mode { number: Some(at), ..mode }).collect())
            }
            (None, None) if is_done => Ok(Vec::new()),
            (None, None) => Err(Error::input(
                format!("an operation of job {job} has neither `times` nor `modes`"),
                "give its time on each machine that can run it, as in `times: {Lathe: 20}`",
            )),
            (Some(_), Some(_)) => Err(Error::input(
                format!("an operation of job {job} has both `times` and `modes`"),
                "list every way to do it under `modes`",
            )),
        }
    }

    /// `common` is what the operation needs in every mode.
    fn mode(&self, stage: usize, entry: &ModeEntry, common: &[Need]) -> Result<Mode> {
        let machine = self.machine_at(stage, &entry.machine).map_err(|error| error.under("machine"))?;
        let time = self.builder.ticks(&entry.time).map_err(|error| error.under("time"))?;
        let mut needs = [common, &self.needs(entry.needs.as_ref())?].concat();
        needs.sort_by_key(|need| need.resource);
        if let Some(pair) = needs.windows(2).find(|pair| pair[0].resource == pair[1].resource) {
            let name = &self.builder.names.resources[pair[0].resource];
            let cause = format!("{name} is needed by the operation, and again by its mode");
            return Err(Error::input(cause, "give the whole need in one of the two places").under("needs"));
        }
        Ok(Mode { needs, ..Mode::new(machine, time) })
    }

    /// The machines ascend.
    fn modes_of_times(&self, stage: usize, times: &StageTime) -> Result<Vec<Mode>> {
        let entries = match times {
            StageTime::ByMachine(entries) => &entries.0,
            StageTime::Same(_) if self.kind == Kind::JobShop => {
                let remedy =
                    format!("name those that can run it, as in `{{{}: 20}}`", self.builder.names.machines[0]);
                return Err(Error::input("the time names no machine", remedy));
            }
            StageTime::Same(span) => {
                let time = self.builder.ticks(span)?;
                return Ok(self.layout.at_stage(stage).map(|machine| Mode::new(machine, time)).collect());
            }
        };
        let mut modes = Vec::with_capacity(entries.len());
        for (name, span) in entries {
            let machine = self.machine_at(stage, name)?;
            if !span.is_blank() {
                modes.push(Mode::new(machine, self.builder.ticks(span).map_err(|error| error.under(name))?));
            }
        }
        modes.sort_by_key(|mode| mode.machine);
        Ok(modes)
    }

    fn machine_at(&self, stage: usize, name: &str) -> Result<usize> {
        let machine = self.machine(name)?;
        let own_stage = self.layout.stage_of(machine);
        if own_stage != stage {
            let cause = format!("machine {name} is at stage {}, not {}", own_stage + 1, stage + 1);
            return Err(Error::input(cause, "`machine_names` lists the machines stage by stage"));
        }
        Ok(machine)
    }

    /// Takes from the steps that are still ahead the modes whose machine never opens, or whose people never come.
    pub(super) fn drop_unusable_modes(
        &self,
        job: usize,
        entry: &JobEntry,
        order: &mut Order,
        available: &Availability,
    ) -> Result<()> {
        let names = &self.builder.names;
        // A need above the stated count is a mistake, which is refused later.
        let is_away = |need: &&Need| {
            let (there, stated) =
                (available.resources[need.resource].count, available.stated_counts[need.resource]);
            there < need.count && need.count <= stated
        };
        let is_usable =
            |mode: &Mode| !available.out_of_use[mode.machine] && !mode.needs.iter().any(|it| is_away(&it));
        for (index, step) in order.steps.iter_mut().enumerate().skip(order.done.map_or(0, |done| done.steps))
        {
            if let Some(mode) = step.modes.first().filter(|_| !step.modes.iter().any(is_usable)) {
                let (machine, job) = (&names.machines[mode.machine], &names.jobs[job]);
                let cause = match mode.needs.iter().find(is_away) {
                    Some(need) => {
                        format!("job {job} needs {}, which is away for good", names.resources[need.resource])
                    }
                    None => format!("machine {machine} never opens, and no open machine can run job {job}"),
                };
                let key = if entry.operations.is_some() { "operations" } else { "times" };
                return Err(Error::input(cause, "give its period under `closed` an end")
                    .under(format!("{key}[{index}]")));
            }
            step.modes.retain(is_usable);
        }
        Ok(())
    }
}
