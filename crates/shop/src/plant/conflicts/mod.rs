//! Refuses a plant that no schedule can satisfy, naming the job or the machine.

mod pins;
mod rules;

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};

use super::{Kind, PlantShop};
use crate::{Instance, Shop, Time};

/// Errors lie under the keys of the instance document. Other kinds of shop pass.
pub fn ensure_possible(instance: &Instance) -> Result<()> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(()) };
    ensure_jobs_possible(instance)?;
    let plant = Plant { instance, shop };
    if shop.kind != Kind::Flow {
        plant.pins_are_in_reach()?;
    }
    plant.pins_keep_apart()?;
    plant.pins_have_resources()
}

/// As [`ensure_possible`], for each job alone. This much does not depend on what the machines have run.
pub fn ensure_jobs_possible(instance: &Instance) -> Result<()> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(()) };
    let plant = Plant { instance, shop };
    (0..shop.jobs()).try_for_each(|job| plant.can_run(job).map_err(under_job(job)))?;
    plant.rules_can_be_kept()?;
    let mut pinned = HashSet::new();
    for pin in &shop.pins {
        plant.suits(pin).map_err(under_job(pin.job))?;
        if !pinned.insert((pin.job, pin.step)) {
            let step = instance.step_name(pin.job, pin.step);
            let cause = format!("{} is pinned twice at {step}", plant.job(pin.job));
            return Err(under_job(pin.job)(Error::input(cause, "keep one of the pins")));
        }
    }
    // With waits, that depends on what replanning forgives.
    if shop.kind == Kind::Flow { plant.pins_are_in_reach() } else { Ok(()) }
}

fn under_job(job: usize) -> impl Fn(Error) -> Error {
    move |error| error.under(format!("jobs[{job}]"))
}

struct Plant<'a> {
    instance: &'a Instance,
    shop: &'a PlantShop,
}

impl Plant<'_> {
    fn can_run(&self, job: usize) -> Result<()> {
        let (shop, factories) = (self.shop, 0..self.shop.layout.factories());
        for step in shop.route(job) {
            let (size, name) = (shop.size(job, step), || self.instance.step_name(job, step));
            let most = factories.clone().map(|factory| shop.modes_in(job, step, factory).count()).max();
            if most == Some(0) {
                let cause = format!("no machine can run {} at {}", self.job(job), name());
                let or_skip = if self.instance.is_job_shop() { "" } else { ", or null to skip the stage" };
                return Err(Error::input(cause, format!("give it a time on some machine{or_skip}")));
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
                factories.clone().try_for_each(|factory| self.machines_are_alike(job, factory, step))?;
            }
        }
        match shop.orders[job].done {
            Some(done) => self.fits(job, done.factory),
            None if factories.clone().any(|factory| shop.fits(job, factory)) => Ok(()),
            None => Err(Error::input(
                format!("no one factory has machines for every {} of {}", self.step_word(), self.job(job)),
                format!("a job stays in its factory: give it a machine at each {} of one", self.step_word()),
            )),
        }
    }

    /// Machines that work on one operation together must take as long, and pause at the same times.
    fn machines_are_alike(&self, job: usize, factory: usize, stage: usize) -> Result<()> {
        let shop = self.shop;
        let mut able = shop.modes_in(job, stage, factory);
        let Some(first) = able.next() else { return Ok(()) };
        for other in able {
            let difference = if first.time != other.time {
                "take different times"
            } else if shop.calendar(first.machine) != shop.calendar(other.machine) {
                "are closed at different times"
            } else {
                continue;
            };
            let cause = format!(
                "{} holds several machines at {}, but {} and {} {difference}, so its end has no one meaning",
                self.job(job),
                self.instance.stage_name(stage),
                self.machine(first.machine),
                self.machine(other.machine)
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
        Err(Error::input(
            cause,
            format!("a job stays in its factory: give it a machine at each {} there", self.step_word()),
        ))
    }

    fn step_word(&self) -> &'static str {
        if self.instance.is_job_shop() { "operation" } else { "stage" }
    }

    fn operation(&self, job: usize, step: usize) -> String {
        format!("{} at {}", self.job(job), self.instance.step_name(job, step))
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
