//! Planning again from an earlier schedule: what has started by "now" is pinned, and the rest is open.

mod finished;
mod machines;
mod past;
mod running;

use std::collections::{HashMap, HashSet};

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;

pub use self::finished::{Finished, admit_finished, finished_work};
pub use self::running::{Running, admit_running};
use super::{History, Need, Pin, PlantShop, Preparation, Unlisted, ensure_possible};
use crate::{Instance, Operation, Schedule, Shop, Time};

/// An operation of the earlier schedule, in the terms of today's instance.
#[derive(Clone)]
pub struct Planned {
    /// `None` for an order that is gone: finished or cancelled.
    pub job: Option<usize>,
    pub family: usize,
    /// [`Self::NO_STEP`], or another beyond the job's steps, if it no longer has this one.
    pub step: usize,
    /// Ascending, by their numbers in the whole plant; empty if the plant no longer has them.
    pub machines: Vec<usize>,
    /// The [number](super::Mode::number) that its mode has today.
    pub mode: Option<usize>,
    /// What it held. This counts only for an order that is gone.
    pub needs: Vec<Need>,
    pub start: Time,
    pub end: Time,
    /// When its changeover was to begin, if that needs a crew.
    pub changeover_start: Option<Time>,
}

impl Planned {
    pub const NO_STEP: usize = usize::MAX;

    /// The operation's machines must be the shop's.
    pub fn of(shop: &PlantShop, operation: &Operation) -> Self {
        let Operation { job, step, mode, start, end, changeover, .. } = *operation;
        Self {
            job: Some(job),
            family: shop.family(job, step),
            step,
            machines: shop.layout.held_by(operation).collect(),
            mode,
            needs: shop.mode_of(operation).map(|mode| mode.needs.clone()).unwrap_or_default(),
            start,
            end,
            changeover_start: changeover.map(|period| period.from),
        }
    }
}

/// How a new schedule differs from the earlier one, in operations.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
pub struct Changes {
    /// They began before "now", and stay.
    pub started: usize,
    /// They had not begun, and keep their machines and their start.
    pub kept: usize,
    /// They have another start, other machines or another mode.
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
            names.machines = crate::numbered("M", machines);
            Instance::new(Shop::Plant(shop), names, instance.scale)
        }
        _ => Err(Error::input(
            format!(
                "only a hybrid flow shop or a job shop can be replanned, and this is {}",
                instance.form().problem()
            ),
            format!("leave {} and {} out", Argument::EarlierPlan, Argument::Now),
        )),
    }
}

/// `instance`, which must be [a plant](as_plant), bound by what had started at `now`. Its machines have the history
/// that the earlier schedule carried.
pub fn resume(instance: &Instance, earlier: &[Planned], now: Time) -> Result<Instance> {
    let Shop::Plant(shop) = &instance.shop else { return Ok(instance.clone()) };
    let is_stranded = |planned: &&Planned| planned.start < now && planned.machines.is_empty();
    let mut stranded = earlier.iter().filter(is_stranded).filter_map(|it| Some((it.job?, it.step)));
    let pins = shop.pins_by_operation();
    if let Some((job, _)) = stranded.find(|&it| is_listed(shop, it.0, it.1) && !pins.contains_key(&it)) {
        let cause = format!("job {} started on a machine that the plant lacks", instance.names.jobs[job]);
        return Err(Error::input(cause, "keep the machine in the instance, and close it from now on"));
    }
    let resumed =
        Instance::new(Shop::Plant(go_on(shop, earlier, now)), instance.names.clone(), instance.scale)?;
    ensure_possible(&resumed).map_err(|error| {
        error.with_remedy(format!(
            "what started before {} is pinned where it was: make the instance agree with the past, \
             or mark those operations as `done`",
            Argument::Now
        ))
    })?;
    Ok(resumed)
}

/// As [`resume`], without asking whether any schedule can satisfy the result.
pub fn go_on(shop: &PlantShop, earlier: &[Planned], now: Time) -> PlantShop {
    let mut shop = shop.clone();
    let mut by_start: Vec<&Planned> = earlier.iter().collect();
    by_start.sort_by_cached_key(|planned| (planned.start, planned.end));
    pin_started(&mut shop, &by_start, now);
    let mut next: Vec<Option<&Planned>> = vec![None; shop.machines.len()];
    for planned in by_start {
        let unlisted = unlisted_work(&shop, planned, now);
        for &machine in &planned.machines {
            let History { unlisted: known, holding, .. } = &mut shop.machines[machine].history;
            match unlisted {
                // Work that was done ahead of the plan cannot have followed what still holds the machine.
                Some(work) if work.start == now && known.iter().any(|other| other.end > now) => {}
                Some(work) => {
                    known.push(work);
                    if work.end > now {
                        holding.clone_from(&planned.needs);
                    }
                }
                None if planned.start >= now => _ = next[machine].get_or_insert(planned),
                None => {}
            }
        }
    }
    machines::admit_stated(&mut shop, now);
    machines::tidy_histories(&mut shop, now);
    machines::accept_past_changeovers(&mut shop, now);
    machines::admit_finished_changeovers(&mut shop, &next, now);
    // A changeover begins when the lists say: with its crew, or else at the latest moment that keeps its operation's start.
    machines::set_resumptions(&mut shop, |shop, machine, set_up_for| {
        let Planned { family, start, changeover_start, .. } = *next[machine]?;
        let crew = &shop.machines[machine].crew;
        let calendar = shop.calendar_with(machine, crew);
        let length = shop.changeover(machine, set_up_for, family);
        Some(Preparation {
            family,
            since: changeover_start
                .filter(|_| length > 0 && !crew.is_empty())
                .unwrap_or(calendar.begin(start, length)),
        })
    });
    past::forgive(&mut shop, now);
    shop
}

/// Binds `shop` as it was bound when the schedule of these `operations` was replanned, so that this can be checked.
/// The machines have the history that the schedule carries, and had begun the `prepared` changeovers.
pub fn restore(shop: &mut PlantShop, operations: &[Planned], prepared: &[Option<Preparation>], now: Time) {
    pin_started(shop, &operations.iter().collect::<Vec<_>>(), now);
    machines::admit_stated(shop, now);
    machines::set_resumptions(shop, |_, machine, _| prepared[machine]);
    past::forgive(shop, now);
}

/// Whether a schedule for the shop has this step of the job.
fn is_listed(shop: &PlantShop, job: usize, step: usize) -> bool {
    shop.size(job, step) > 0
}

/// Pins the operations that have started, and notes where the others were planned.
fn pin_started(shop: &mut PlantShop, earlier: &[&Planned], now: Time) {
    // What the instance itself says of an operation is newer than the earlier schedule.
    let own_pins: HashSet<(usize, usize)> = shop.pins_by_operation().into_keys().collect();
    for planned in earlier.iter().filter(|planned| !planned.machines.is_empty()) {
        let is_open =
            |&job: &usize| is_listed(shop, job, planned.step) && !own_pins.contains(&(job, planned.step));
        let Some(job) = planned.job.filter(is_open) else { continue };
        let pin = Pin {
            job,
            step: planned.step,
            machines: planned.machines.clone(),
            mode: planned.mode,
            start: planned.start,
        };
        if planned.start < now { shop.pins.push(pin) } else { shop.earlier.push(pin) }
    }
}

/// What its machines have run of an operation that the new schedule does not list.
fn unlisted_work(shop: &PlantShop, planned: &Planned, now: Time) -> Option<Unlisted> {
    let Planned { job, family, step, start, end, .. } = *planned;
    let Some(job) = job else {
        // Nothing tells whether it is finished or cancelled, so it keeps its machine as long as was planned.
        return (start < now).then_some(Unlisted { family, start, end });
    };
    let is_done = shop.orders[job].done.is_some_and(|done| step < done.steps);
    let has_run = is_done || start < now && !is_listed(shop, job, step);
    has_run.then_some(Unlisted { family, start: start.min(now), end: end.min(now) })
}

pub fn changes(shop: &PlantShop, earlier: &[Planned], now: Time, schedule: &Schedule) -> Changes {
    let known: HashMap<(usize, usize), &Planned> =
        earlier.iter().filter_map(|planned| Some(((planned.job?, planned.step), planned))).collect();
    let cancelled = earlier.iter().filter(|planned| planned.job.is_none()).count();
    let mut changes = Changes { cancelled, ..Changes::default() };
    for operation in &schedule.operations {
        let Some(planned) = known.get(&(operation.job, operation.step)) else {
            changes.new += 1;
            continue;
        };
        let same_machines = shop.layout.held_by(operation).eq(planned.machines.iter().copied());
        let is_found_under_way =
            |machine: usize| shop.machines[machine].history.found_set_up.contains(&operation.start);
        if shop.layout.held_by(operation).any(is_found_under_way) {
            changes.started += 1;
        } else if !same_machines || operation.start != planned.start || operation.mode != planned.mode {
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

/// The machines whose changeover had begun, and on which the schedule goes on with another family.
pub fn abandoned_changeovers(shop: &PlantShop, schedule: &Schedule) -> Vec<(usize, Preparation)> {
    let abandoned = |machine: usize| {
        let resumption = shop.machines[machine].resumption?;
        let prepared = resumption.prepared?;
        let ahead = schedule.operations.iter().filter(|it| it.start >= resumption.now);
        let own = ahead.filter(|it| shop.layout.held_by(it).any(|held| held == machine));
        let next = own.min_by_key(|it| (it.start, it.end))?;
        (shop.family(next.job, next.step) != prepared.family).then_some((machine, prepared))
    };
    (0..shop.machines.len()).filter_map(abandoned).collect()
}
