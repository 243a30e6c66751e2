//! A plant's jobs: their dates, what is done of them, and their pins.

use shoptune_core::error::{Error, Result};
use shoptune_shop::Time;
use shoptune_shop::plant::{Done, Kind, Order, Pin, Step};

use super::Reader;
use super::closed::Availability;
use crate::instance::build::each;
use crate::instance::file::{DoneEntry, JobEntry, PinEntry};

impl Reader<'_> {
    pub(super) fn orders(
        &self,
        jobs: &[JobEntry],
        available: &Availability,
    ) -> Result<(Vec<Order>, Vec<Pin>)> {
        let (mut orders, mut pins) = (Vec::new(), Vec::new());
        each("jobs", jobs, |entry| {
            let job = orders.len();
            let mut order = self.order(job, entry)?;
            self.drop_unusable_modes(job, entry, &mut order, available)?;
            pins.extend(each("pinned", entry.pinned.iter().flatten(), |pin| self.pin(job, &order, pin))?);
            orders.push(order);
            Ok(())
        })?;
        Ok((orders, pins))
    }

    fn order(&self, job: usize, entry: &JobEntry) -> Result<Order> {
        let family = self.family_of(entry)?;
        let steps = self.steps(job, entry, family)?;
        let done = entry.done.as_ref().map_or(Ok(None), |done| self.done(entry, &steps, done));
        Ok(Order {
            family,
            release: self.optional_date("release", entry.release)?.unwrap_or(0),
            due: self.optional_date("due", entry.due)?,
            weight: self.weight_scale.ticks(entry.weight.map_or(1.0, |weight| weight.0)),
            done: done.map_err(|error| error.under("done"))?,
            steps,
        })
    }

    /// A job whose operations all have their own counts as of its first one's.
    fn family_of(&self, job: &JobEntry) -> Result<usize> {
        if job.family.is_some() || self.builder.file.family_setups.is_none() {
            return self.family(job.family.as_deref().unwrap_or_default());
        }
        let own: Option<Vec<&String>> = job.listed_operations().map(|it| it.family.as_ref()).collect();
        match own.as_deref() {
            // An unknown one is reported with its operation.
            Some([first, ..]) => Ok(self.family(first).unwrap_or_default()),
            _ => Err(Error::input("the job has no `family`", "name one of those in `family_setups`")),
        }
    }

    fn done(&self, job: &JobEntry, steps: &[Step], done: &DoneEntry) -> Result<Option<Done>> {
        let factories = &self.builder.names.factories;
        let word = if self.kind == Kind::JobShop { "operations" } else { "stages" };
        let remedy = format!("count the {word} that are behind the job");
        let (key, count) = match (done.stages, done.operations) {
            (Some(count), None) => ("stages", count),
            (None, Some(count)) => ("operations", count),
            (None, None) => return Err(Error::input(format!("the key `{word}` is missing"), remedy)),
            (Some(_), Some(_)) => {
                return Err(Error::input("it has both `stages` and `operations`", format!("keep `{word}`")));
            }
        };
        if count > steps.len() as u64 {
            return Err(
                Error::input(format!("{count} {word} are done, of {}", steps.len()), remedy).under(key)
            );
        }
        let (behind, ahead) = steps.split_at(count as usize);
        let are_skipped = |steps: &[Step]| steps.iter().all(|step| step.size == 0);
        if are_skipped(behind) {
            return Ok(None);
        }
        let factory = match &done.factory {
            Some(name) => factories
                .iter()
                .position(|known| known == name)
                .ok_or_else(|| Error::unknown("factory", name, factories).under("factory"))?,
            None if factories.len() == 1 || are_skipped(ahead) => 0,
            None => self.only_factory_of(behind).ok_or_else(|| {
                Error::input("the key `factory` is missing", "name the factory that has the job")
            })?,
        };
        let end = self.optional_date("end", done.end)?.unwrap_or(0);
        if end < self.optional_date("release", job.release)?.unwrap_or(Time::MIN) {
            return Err(Error::input(
                "the work ended before the job's release",
                "correct `end` or `release`",
            ));
        }
        Ok(Some(Done { steps: behind.len(), end, factory }))
    }

    fn only_factory_of(&self, steps: &[Step]) -> Option<usize> {
        let mut factories =
            steps.iter().flat_map(|step| &step.modes).map(|mode| self.layout.factory_of(mode.machine));
        factories.next().filter(|&first| factories.all(|other| other == first))
    }

    fn pin(&self, job: usize, order: &Order, pin: &PinEntry) -> Result<Pin> {
        let named = pin.machine.iter().chain(pin.machines.iter().flatten());
        let mut machines = named.map(|name| self.machine(name)).collect::<Result<Vec<_>>>()?;
        machines.sort_unstable();
        machines.dedup();
        let Some(&machine) = machines.first() else {
            return Err(Error::input("the pin names no machine", "add `machine`"));
        };
        let step = self.pinned_step(job, order, pin, machine)?;
        let modes = &order.steps[step].modes;
        let stated = pin.mode.map(|number| (number as usize).wrapping_sub(1));
        if stated.is_some() && modes.iter().all(|mode| mode.number.is_none()) {
            return Err(Error::input("the operation has no `modes`", "remove the key").under("mode"));
        }
        let mode = stated.or_else(|| order.steps[step].mode(machine, None)?.number);
        Ok(Pin { job, step, machines, mode, start: self.date("start", pin.start)? })
    }

    fn pinned_step(&self, job: usize, order: &Order, pin: &PinEntry, machine: usize) -> Result<usize> {
        let (job, name) = (&self.builder.names.jobs[job], &self.builder.names.machines[machine]);
        let steps = order.steps.len();
        if self.kind != Kind::JobShop {
            let stage = self.layout.stage_of(machine);
            if pin.operation.is_some_and(|number| number != stage as u64 + 1) {
                let cause = format!("machine {name} is at stage {}", stage + 1);
                return Err(
                    Error::input(cause, "remove the key: the machine tells the stage").under("operation")
                );
            }
            return Ok(stage);
        }
        if let Some(number) = pin.operation {
            if !(1..=steps as u64).contains(&number) {
                let cause = format!("job {job} has no operation {number}");
                return Err(
                    Error::input(cause, format!("give a number from 1 to {steps}")).under("operation")
                );
            }
            return Ok(number as usize - 1);
        }
        let open = order.done.map_or(0, |done| done.steps)..steps;
        match open.filter(|&step| order.steps[step].time_on(machine).is_some()).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(Error::input(
                format!("job {job} is pinned to machine {name}, which can run nothing that is left of it"),
                "change the pin, or remove it",
            )),
            [first, second, ..] => Err(Error::input(
                format!("machine {name} can run operations {} and {} of job {job}", first + 1, second + 1),
                "say which is pinned with `operation`",
            )),
        }
    }
}
