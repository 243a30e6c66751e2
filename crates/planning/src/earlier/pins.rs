//! The operations that a planner has placed by hand. They keep their machine and their start until they begin or are unpinned.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_shop::plant::replan::Planned;
use shoptune_shop::plant::{Pin, PlantShop, ensure_possible};
use shoptune_shop::{Instance, Shop};

use super::Edits;
use super::file::EarlierFile;
use super::making_way::bring_order_along;

/// An operation as a schedule lists it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NamedOperation {
    pub job: String,
    /// Its stage, or its place in the route of a job shop's job; from 1.
    pub operation: usize,
}

#[derive(Debug, Clone, Deserialize)]
pub struct NewPin {
    #[serde(flatten)]
    pub operation: NamedOperation,
    /// By its number in the whole plant, from 0.
    pub machine: usize,
    /// In the instance's unit. In closed time it means the next opening.
    pub start: f64,
}

/// Pins what the earlier schedule had pinned, and then the new pin. Returns them all. An earlier pin that can no longer be
/// kept, as on a machine that is down, is given up with a warning. A new one that cannot be kept is an error.
///
/// `planned` has an entry for each of the file's operations.
pub(super) fn place(
    instance: &mut Instance,
    file: &EarlierFile,
    planned: &[Planned],
    edits: &Edits,
    notices: &Notices,
) -> Result<Vec<NamedOperation>> {
    let today = |named: &NamedOperation| {
        let index =
            file.operations.iter().position(|it| it.job == named.job && it.step == named.operation)?;
        Some(&planned[index])
    };
    let new = edits.pin.as_ref();
    let stays = |named: &&NamedOperation| {
        !edits.unpinned.contains(named) && new.is_none_or(|new| new.operation != **named)
    };
    let mut placed = Vec::new();
    for planned in file.plan_state.iter().flat_map(|state| &state.pins).filter(stays).filter_map(today) {
        let Shop::Plant(shop) = &instance.shop else { break };
        let Some(pin) = waiting(shop, planned).cloned() else { continue };
        let (named, step) = (named(instance, &pin), instance.step_name(pin.job, pin.step));
        if shop.end_of(&pin) <= planned.end && hold(instance, pin).is_ok() {
            placed.push(named);
        } else {
            notices.warn(format_args!(
                "the pin of {} at {step} can no longer be kept, and is removed",
                named.job
            ));
        }
    }
    if let Some(new) = new {
        let pin = moved(instance, today(&new.operation), new)?;
        placed.push(named(instance, &pin));
        hold(instance, pin.clone())
            .map_err(|error| error.without_key().with_remedy("choose another place for it"))?;
        if let Shop::Plant(shop) = &mut instance.shop {
            bring_order_along(shop, &pin);
        }
    }
    Ok(placed)
}

fn named(instance: &Instance, pin: &Pin) -> NamedOperation {
    NamedOperation { job: instance.names.jobs[pin.job].clone(), operation: pin.step + 1 }
}

/// Where the earlier schedule has an operation that is still free to move.
fn waiting<'a>(shop: &'a PlantShop, planned: &Planned) -> Option<&'a Pin> {
    shop.earlier.iter().find(|it| (Some(it.job), it.step) == (planned.job, planned.step))
}

/// Leaves the instance as it was if no schedule can keep the pin.
fn hold(instance: &mut Instance, pin: Pin) -> Result<()> {
    let operation = (pin.job, pin.step);
    if let Shop::Plant(shop) = &mut instance.shop {
        shop.pins.push(pin);
    }
    let possible = ensure_possible(instance);
    if let Shop::Plant(shop) = &mut instance.shop {
        if possible.is_ok() {
            shop.earlier.retain(|it| (it.job, it.step) != operation);
        } else {
            shop.pins.pop();
        }
    }
    possible
}

fn moved(instance: &Instance, planned: Option<&Planned>, new: &NewPin) -> Result<Pin> {
    let refusal = |cause: &str, remedy: &str| Error::input(format!("{} {cause}", new.operation.job), remedy);
    let (Shop::Plant(shop), Some(planned)) = (&instance.shop, planned) else {
        return Err(refusal("has no such operation in the plan", "choose one that the plan has"));
    };
    let mut pin = waiting(shop, planned).cloned().ok_or_else(|| {
        refusal("has begun this operation, or the order file fixes it", "move one that is still waiting")
    })?;
    let step = shop.step(pin.job, pin.step);
    if !pin.machines.contains(&new.machine) {
        let fastest = step.modes.iter().filter(|it| it.machine == new.machine).min_by_key(|it| it.time);
        let Some(mode) = fastest else {
            let machine = instance.names.machines.get(new.machine).map_or("that machine", String::as_str);
            let cause = format!("cannot run on {machine} at {}", instance.step_name(pin.job, pin.step));
            return Err(refusal(&cause, "choose a machine that can do this step"));
        };
        (pin.machines[0], pin.mode) = (new.machine, mode.number);
        pin.machines.sort_unstable();
    }
    // Every time of a shop is a multiple of its weights' parts.
    let (grain, now) = (shop.weights.parts, shop.now().unwrap_or(0));
    let start = instance.scale.ticks(new.start) / grain * grain;
    if start < now {
        let cause = format!("cannot start before {}, which is the present", instance.moment_text(now));
        return Err(refusal(&cause, "choose a later time"));
    }
    if i128::from(start) > shop.horizon() {
        return Err(refusal("would start long after all other work", "choose an earlier time"));
    }
    let needs = shop.pinned_mode(&pin).map_or(&[][..], |mode| &mode.needs);
    pin.start = shop.calendar_with(new.machine, needs).finish(start, 1) - 1;
    Ok(pin)
}
