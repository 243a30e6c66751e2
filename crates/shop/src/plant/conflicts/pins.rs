//! Pins that no schedule can keep.

use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;

use super::{Plant, under_job};
use crate::Time;
use crate::plant::bound::Earliest;
use crate::plant::network::Profile;
use crate::plant::{Period, Pin};

impl Plant<'_> {
    pub(super) fn suits(&self, pin: &Pin) -> Result<()> {
        let (shop, first) = (self.shop, pin.machines[0]);
        let (factory, stage) = (shop.layout.factory_of(first), shop.layout.stage_of(first));
        let (size, stage_name) = (shop.size(pin.job, pin.step), self.instance.step_name(pin.job, pin.step));
        let step = || shop.step(pin.job, pin.step);
        let unable = || pin.machines.iter().find(|&&machine| step().time_on(machine).is_none());
        let fault = if size == 0 {
            format!("it skips {stage_name} or has done it")
        } else if !pin.machines.iter().all(|machine| shop.layout.at(factory, stage).contains(machine)) {
            "the pin's machines are not of one factory and stage".to_owned()
        } else if pin.machines.len() != size {
            format!("it holds {} at {stage_name}", counted(size, "machine"))
        } else if let Some(&machine) = unable() {
            format!("{} cannot run it", self.machine(machine))
        } else if shop.pinned_mode(pin).is_none() {
            "its `mode` must be the number of one of its modes on that machine".to_owned()
        } else if step().is_unbroken
            && shop.pinned_mode(pin).is_some_and(|it| pin.start + it.time < shop.end_of(pin))
        {
            "it may not pause, and would have to".to_owned()
        } else {
            return self.fits(pin.job, factory);
        };
        Err(Error::input(format!("{}, but {fault}", self.pin(pin)), "change the pin, or remove it"))
    }

    /// A job must be able to get to each of its pins in time, and in one factory. And where a step's end is
    /// fixed, the next must be able to start within its longest wait.
    pub(super) fn pins_are_in_reach(&self) -> Result<()> {
        let (shop, pins) = (self.shop, self.shop.pins_by_operation());
        for (job, route) in shop.earliest().into_iter().enumerate() {
            let done = shop.orders[job].done;
            let (mut fixed_end, mut factory) = (done.map(|done| done.end), done.map(|done| done.factory));
            for Earliest { step, ready, start, end } in route {
                self.starts_within_wait(job, step, fixed_end, start).map_err(under_job(job))?;
                let pin = pins.get(&(job, step));
                fixed_end = pin.map(|_| end);
                let Some(pin) = pin else { continue };
                let own_factory = shop.layout.factory_of(pin.machines[0]);
                let fault = if *factory.get_or_insert(own_factory) != own_factory {
                    format!("an earlier {} binds it to another factory", self.step_word())
                } else if pin.start < ready {
                    format!("it cannot be there before {}", self.instance.moment_text(ready))
                } else {
                    continue;
                };
                let cause = format!("{}, but {fault}", self.pin(pin));
                return Err(under_job(job)(Error::input(cause, "change the pin, or remove it")));
            }
        }
        Ok(())
    }

    fn starts_within_wait(
        &self,
        job: usize,
        step: usize,
        previous_end: Option<Time>,
        start: Time,
    ) -> Result<()> {
        let limit = previous_end.zip(self.shop.step(job, step).max_wait).map(|(end, wait)| end + wait);
        let Some(limit) = limit.filter(|&limit| start > limit) else { return Ok(()) };
        let cause = format!(
            "{} must start by {} to keep its longest wait, but cannot start before {}",
            self.operation(job, step),
            self.instance.moment_text(limit),
            self.instance.moment_text(start)
        );
        Err(Error::input(
            cause,
            "raise or remove its `max_wait`, or correct when the operation before it ends",
        ))
    }

    /// From "now" on, the pinned operations together must not hold more of a resource than there is.
    pub(super) fn pins_have_resources(&self) -> Result<()> {
        let (shop, now) = (self.shop, self.shop.now().unwrap_or(0));
        let mut profiles = Profile::of_each(shop);
        for pin in &shop.pins {
            let span = Period { from: pin.start.max(now), to: shop.end_of(pin) };
            for need in shop.pinned_mode(pin).iter().flat_map(|mode| &mode.needs) {
                if profiles[need.resource].blocked_until(span, need.count, 1).is_some() {
                    let resource = &self.instance.names.resources[need.resource];
                    let cause =
                        format!("{}, but too few of {resource} are free until it ends", self.pin(pin));
                    let remedy = format!("move or remove a pin, or have more of {resource} there");
                    return Err(under_job(pin.job)(Error::input(cause, remedy)));
                }
                profiles[need.resource].take(span, need.count);
            }
        }
        Ok(())
    }

    /// Each machine's pins must leave room for one another, and for the changeovers between them.
    pub(super) fn pins_keep_apart(&self) -> Result<()> {
        let shop = self.shop;
        for (machine, queue) in shop.pins_by_machine().into_iter().enumerate() {
            let (mut standing, mut previous) = (shop.standing(machine), None::<&Pin>);
            for pin in queue {
                let (span, family) = (shop.span_of(pin), shop.family(pin.job, pin.step));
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
}
