//! Refuses a plant that no schedule can satisfy, naming the job or the machine.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;

use super::{Pin, PlantShop};
use crate::{Instance, Shop, Time};

/// Errors lie under the keys of the instance document. Other kinds of shop pass.
pub fn ensure_possible(instance: &Instance) -> Result<()> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(()) };
    ensure_jobs_possible(instance)?;
    Plant { instance, shop }.pins_keep_apart()
}

/// As [`ensure_possible`], for each job alone. This much does not depend on what the machines have run.
pub fn ensure_jobs_possible(instance: &Instance) -> Result<()> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(()) };
    let plant = Plant { instance, shop };
    let under_job = |job: usize| move |error: Error| error.under(format!("jobs[{job}]"));
    (0..shop.jobs()).try_for_each(|job| plant.can_run(job).map_err(under_job(job)))?;
    let mut pinned = HashSet::new();
    for pin in &shop.pins {
        plant.suits(pin).map_err(under_job(pin.job))?;
        let stage = shop.layout.stage_of(pin.machines[0]);
        if !pinned.insert((pin.job, stage)) {
            let cause = format!("{} is pinned twice at {}", plant.job(pin.job), instance.stage_name(stage));
            return Err(under_job(pin.job)(Error::input(cause, "keep one of the pins")));
        }
    }
    plant.pins_are_in_reach()
}

struct Plant<'a> {
    instance: &'a Instance,
    shop: &'a PlantShop,
}

impl Plant<'_> {
    fn can_run(&self, job: usize) -> Result<()> {
        let (shop, factories) = (self.shop, 0..self.shop.layout.factories());
        for stage in shop.route(job) {
            let (size, name) = (shop.size(job, stage), || self.instance.stage_name(stage));
            let most = factories.clone().map(|factory| shop.able(job, factory, stage).count()).max();
            if most == Some(0) {
                let cause = format!("no machine can run {} at {}", self.job(job), name());
                return Err(Error::input(cause, "give it a time on some machine, or null to skip the stage"));
            }
            if most < Some(size) {
                let cause = format!(
                    "{} holds {size} machines at {}, and no factory has so many that can run it",
                    self.job(job),
                    name()
                );
                return Err(Error::input(cause, "lower its size, or let more machines run it"));
            }
            if size > 1 {
                factories.clone().try_for_each(|factory| self.crew_is_alike(job, factory, stage))?;
            }
        }
        match shop.orders[job].done {
            Some(done) => self.fits(job, done.factory),
            None if factories.clone().any(|factory| shop.fits(job, factory)) => Ok(()),
            None => Err(Error::input(
                format!("no one factory has machines for every stage of {}", self.job(job)),
                "a job stays in its factory: give it a machine at each stage of one",
            )),
        }
    }

    /// Machines that work on one operation together must take as long, and pause at the same times.
    fn crew_is_alike(&self, job: usize, factory: usize, stage: usize) -> Result<()> {
        let shop = self.shop;
        let mut able = shop.able(job, factory, stage);
        let Some(first) = able.next() else { return Ok(()) };
        for other in able {
            let difference = if shop.time(job, first) != shop.time(job, other) {
                "take different times"
            } else if shop.calendar(first) != shop.calendar(other) {
                "are closed at different times"
            } else {
                continue;
            };
            let cause = format!(
                "{} holds several machines at {}, but {} and {} {difference}, so its end has no one meaning",
                self.job(job),
                self.instance.stage_name(stage),
                self.machine(first),
                self.machine(other)
            );
            return Err(Error::input(
                cause,
                "list only machines that are alike in its `times`, or drop `sizes`",
            ));
        }
        Ok(())
    }

    fn fits(&self, job: usize, factory: usize) -> Result<()> {
        if self.shop.fits(job, factory) {
            return Ok(());
        }
        let name = &self.instance.names.factories[factory];
        let cause = format!("{} is bound to factory {name}, which cannot run all of it", self.job(job));
        Err(Error::input(cause, "a job stays in its factory: give it a machine at each stage there"))
    }

    fn suits(&self, pin: &Pin) -> Result<()> {
        let (shop, first) = (self.shop, pin.machines[0]);
        let (factory, stage) = (shop.layout.factory_of(first), shop.layout.stage_of(first));
        let (size, stage_name) = (shop.size(pin.job, stage), self.instance.stage_name(stage));
        let unable = pin.machines.iter().find(|&&machine| shop.time(pin.job, machine).is_none());
        let fault = if size == 0 {
            format!("it skips {stage_name} or has done it")
        } else if !pin.machines.iter().all(|machine| shop.layout.at(factory, stage).contains(machine)) {
            "the pin's machines are not of one factory and stage".to_owned()
        } else if pin.machines.len() != size {
            format!("it holds {} at {stage_name}", counted(size, "machine"))
        } else if let Some(&machine) = unable {
            format!("{} cannot run it", self.machine(machine))
        } else {
            return self.fits(pin.job, factory);
        };
        Err(Error::input(format!("{}, but {fault}", self.pin(pin)), "change the pin, or remove it"))
    }

    /// A job must be able to get to each of its pins in time, and in one factory.
    fn pins_are_in_reach(&self) -> Result<()> {
        let (shop, pins) = (self.shop, self.shop.pins_by_operation());
        for (job, order) in shop.orders.iter().enumerate().filter(|_| !pins.is_empty()) {
            let (mut ready, mut factory) = (order.ready(), order.done.map(|done| done.factory));
            for stage in shop.route(job) {
                let Some(pin) = pins.get(&(job, stage)) else {
                    ready = shop.earliest_end(job, stage, ready);
                    continue;
                };
                let own_factory = shop.layout.factory_of(pin.machines[0]);
                let fault = if *factory.get_or_insert(own_factory) != own_factory {
                    "an earlier stage binds it to another factory".to_owned()
                } else if pin.start < ready {
                    format!("it cannot be there before {}", self.instance.moment_text(ready))
                } else {
                    ready = shop.end_of(pin);
                    continue;
                };
                let cause = format!("{}, but {fault}", self.pin(pin));
                return Err(Error::input(cause, "change the pin, or remove it").under(format!("jobs[{job}]")));
            }
        }
        Ok(())
    }

    /// Each machine's pins must leave room for one another, and for the changeovers between them.
    fn pins_keep_apart(&self) -> Result<()> {
        let shop = self.shop;
        for (machine, queue) in shop.pins_by_machine().into_iter().enumerate() {
            let (mut standing, mut previous) = (shop.standing(machine), None::<&Pin>);
            for pin in queue {
                let (span, family) = (shop.span_of(pin), shop.orders[pin.job].family);
                let changeover = standing.approach(span, family);
                let own = &shop.machines[machine];
                let held_until = own.resumption.filter(|it| it.at > it.now && !own.has_begun(pin.start));
                let free = held_until.map_or(standing.free, |it| it.at.max(standing.free));
                if shop.calendar(machine).finish(free, changeover) > pin.start {
                    let holder = match previous.filter(|other| shop.end_of(other) == free) {
                        Some(other) => {
                            format!("{} holds {} until", self.job(other.job), self.machine(machine))
                        }
                        None => format!("{} is free only from", self.machine(machine)),
                    };
                    let then = match changeover {
                        0 => String::new(),
                        _ => format!(", and a changeover of {} must follow", self.time(changeover)),
                    };
                    let cause =
                        format!("{}, but {holder} {}{then}", self.pin(pin), self.instance.moment_text(free));
                    let error = Error::input(cause, "move one of them, or remove a pin");
                    return Err(error.under(format!("jobs[{}]", pin.job)));
                }
                standing.run(span, family);
                previous = Some(pin);
            }
        }
        Ok(())
    }

    fn pin(&self, pin: &Pin) -> String {
        format!(
            "{} is pinned to {} at {}",
            self.job(pin.job),
            self.machine(pin.machines[0]),
            self.instance.moment_text(pin.start)
        )
    }

    fn job(&self, job: usize) -> String {
        format!("job {}", self.instance.names.jobs[job])
    }

    fn machine(&self, machine: usize) -> String {
        format!("machine {}", self.instance.names.machines[machine])
    }

    fn time(&self, ticks: Time) -> String {
        self.instance.scale.text(ticks)
    }
}
