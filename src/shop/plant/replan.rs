//! Planning again from an earlier schedule: what has started by "now" is pinned, and the rest is open.

use std::collections::{HashMap, HashSet};

use super::{Pin, PlantShop, Resumption, ensure_possible};
use crate::error::{Error, Result};
use crate::shop::{Instance, Schedule, Shop, Time};
use crate::sorting::Sorting;

/// An operation of the earlier schedule, in the terms of today's instance.
pub struct Planned {
    /// `None` for an order that has been cancelled.
    pub job: Option<usize>,
    pub family: Option<usize>,
    pub stage: usize,
    /// Ascending, by their numbers in the whole plant; empty if the plant no longer has them.
    pub machines: Vec<usize>,
    pub start: Time,
    pub end: Time,
}

/// How a new schedule differs from the earlier one, in operations.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
pub struct Changes {
    /// They began before "now", and stay.
    pub started: usize,
    /// They had not begun, and keep their machines and their start.
    pub kept: usize,
    /// They have another start or other machines.
    pub moved: usize,
    /// Those of the moved that have other machines.
    pub reassigned: usize,
    /// The earlier schedule did not have them.
    pub new: usize,
    /// They are of orders that the instance no longer has.
    pub cancelled: usize,
}

/// The instance as a plant, which is the only kind of shop that can have work under way.
pub fn as_plant(instance: Instance) -> Result<Instance> {
    match &instance.shop {
        Shop::Plant(_) => Ok(instance),
        Shop::Hybrid(shop) => {
            let machines: usize = shop.machines.iter().flatten().sum();
            PlantShop::ensure_size(shop.jobs, machines)?;
            let shop = PlantShop::from_hybrid(shop, instance.scale.ticks_per_unit);
            let mut names = instance.names;
            names.machines = crate::shop::numbered("M", machines);
            Instance::new(Shop::Plant(shop), names, instance.scale)
        }
        _ => Err(Error::input(
            format!("only a hybrid flow shop can be replanned, and this is {}", instance.form().problem()),
            "leave --from and --now out",
        )),
    }
}

/// `instance`, which must be [a plant](as_plant), bound by what had started at `now`.
pub fn resume(instance: &Instance, earlier: &[Planned], now: Time) -> Result<Instance> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(instance.clone()) };
    let mut resumed = shop.clone();
    let mut resumptions = vec![Resumption { at: now, left_for: None, prepared: None }; shop.machines.len()];
    let mut has_next = vec![false; shop.machines.len()];
    let mut by_start: Vec<&Planned> = earlier.iter().collect();
    by_start.order_by_key(|planned| (planned.start, planned.end));
    let own_pins: HashSet<(usize, usize)> = shop.pins_by_operation().into_keys().collect();
    let has = |job: usize, stage: usize| stage < shop.layout.stages && shop.size(job, stage) > 0;
    for planned in by_start {
        let started = planned.start < now;
        for &machine in &planned.machines {
            let resumption = &mut resumptions[machine];
            if started && planned.job.is_none() {
                resumption.at = resumption.at.max(planned.end);
                resumption.left_for = planned.family;
            } else if started {
                // No schedule lists what is done, so only this tells how it left the machine.
                let is_done = planned.job.is_some_and(|job| !has(job, planned.stage));
                resumption.left_for =
                    planned.family.filter(|_| is_done && shop.machines[machine].family.is_none());
            } else if !std::mem::replace(&mut has_next[machine], true) && resumption.at == now {
                resumption.prepared = planned.family;
            }
        }
        // What the instance itself says of an operation is newer than the earlier schedule.
        let is_open = |&job: &usize| has(job, planned.stage) && !own_pins.contains(&(job, planned.stage));
        let Some(job) = planned.job.filter(is_open) else { continue };
        let pin = Pin { job, machines: planned.machines.clone(), start: planned.start };
        match (started, pin.machines.is_empty()) {
            (true, true) => {
                let cause =
                    format!("job {} started on a machine that the plant lacks", instance.names.jobs[job]);
                return Err(Error::input(
                    cause,
                    "keep the machine in the instance, and close it from now on",
                ));
            }
            (true, false) => resumed.pins.push(pin),
            (false, false) => resumed.earlier.push(pin),
            (false, true) => {}
        }
    }
    for (machine, resumption) in resumed.machines.iter_mut().zip(resumptions) {
        machine.resumption = Some(resumption);
    }
    let resumed = Instance::new(Shop::Plant(resumed), instance.names.clone(), instance.scale)?;
    ensure_possible(&resumed).map_err(|error| {
        error.with_remedy(
            "what started before --now is pinned where it was: make the instance agree with the past, \
             or mark those operations as `done`",
        )
    })?;
    Ok(resumed)
}

pub fn changes(shop: &PlantShop, earlier: &[Planned], now: Time, schedule: &Schedule) -> Changes {
    let known: HashMap<(usize, usize), &Planned> =
        earlier.iter().filter_map(|planned| Some(((planned.job?, planned.stage), planned))).collect();
    let cancelled = earlier.iter().filter(|planned| planned.job.is_none()).count();
    let mut changes = Changes { cancelled, ..Changes::default() };
    for operation in &schedule.operations {
        let Some(planned) = known.get(&(operation.job, operation.stage)) else {
            changes.new += 1;
            continue;
        };
        let same_machines = shop.layout.held_by(operation).eq(planned.machines.iter().copied());
        if !same_machines || operation.start != planned.start {
            changes.moved += 1;
            changes.reassigned += usize::from(!same_machines);
        } else if planned.start < now {
            changes.started += 1;
        } else {
            changes.kept += 1;
        }
    }
    changes
}
