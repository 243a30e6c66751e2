//! What a breakdown does to the work that was planned on its machine.

use std::collections::{HashMap, HashSet};

use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::plural::counted;
use shoptune_shop::plant::replan::Planned;
use shoptune_shop::{Instance, Shop, Time};

use super::Event;

/// Takes out of `planned` what the breakdowns have kept from running as planned before `now`, so that it is planned afresh.
/// Running work that can pause until its machine is back stays.
pub fn interrupt(
    instance: &Instance,
    events: &[Event],
    planned: &mut Vec<Planned>,
    now: Time,
    notices: &Notices,
) {
    let (Shop::Plant(shop), names) = (&instance.shop, &instance.names) else { return };
    let open_job = |it: &Planned| it.job.filter(|&job| shop.size(job, it.step) > 0);
    // Per job, the first step that has not ended as planned.
    let mut held_up: HashMap<usize, usize> = HashMap::new();
    let mut dropped: HashSet<(usize, usize)> = HashSet::new();
    for event in events {
        let Event::Down { machine: name, from, to } = event else { continue };
        let Some(machine) = names.machines.iter().position(|known| known == name) else { continue };
        let from = instance.scale.ticks(*from);
        if to.is_some_and(|to| instance.scale.ticks(to) == from) {
            continue;
        }
        let is_hit = |it: &&Planned| it.machines.contains(&machine) && it.start < now && it.end > from;
        for (job, hit) in planned.iter().filter(is_hit).filter_map(|it| Some((open_job(it)?, it))) {
            let first = held_up.entry(job).or_insert(hit.step);
            *first = hit.step.min(*first);
            // Paused work keeps its people and tools, and those may have gone on to other work by now.
            let mode = shop.step(job, hit.step).mode(machine, hit.mode);
            let has_lost_its_needs = hit.end < now && mode.is_some_and(|mode| !mode.needs.is_empty());
            if hit.start >= from {
                dropped.insert((job, hit.step));
            } else if to.is_none() || shop.step(job, hit.step).is_unbroken || has_lost_its_needs {
                dropped.insert((job, hit.step));
                notices.warn(format_args!(
                    "{name} goes down in the middle of order {}, so the plan does {} again from its beginning",
                    names.jobs[job],
                    instance.step_name(job, hit.step)
                ));
            }
        }
    }
    // In the order of time, a part comes before what waits for it.
    let mut begun: Vec<&Planned> = planned.iter().filter(|it| it.start < now).collect();
    begun.sort_by_key(|it| (it.start, it.step));
    for (job, step) in begun.into_iter().filter_map(|it| Some((open_job(it)?, it.step))) {
        let lacks_part = shop.step(job, step).after.iter().any(|link| held_up.contains_key(&link.job));
        if lacks_part || held_up.get(&job).is_some_and(|&first| first < step) {
            held_up.entry(job).or_insert(step);
            dropped.insert((job, step));
        }
    }
    planned.retain(|it| it.job.is_none_or(|job| !dropped.contains(&(job, it.step))));
    if !dropped.is_empty() {
        let count = counted(dropped.len(), "operation");
        notices.note(format_args!("for the breakdown, the plan takes {count} as still to be started"));
    }
}

/// Leaves a machine that is down without an end only the operations that have `begun` on it, by job and step.
pub fn retire_machines(
    instance: &mut Instance,
    events: &[Event],
    begun: &HashSet<(usize, usize)>,
) -> Result<()> {
    let mut stranded = None;
    for event in events {
        let Event::Down { machine: name, to: None, .. } = event else { continue };
        let Some(machine) = instance.names.machines.iter().position(|known| known == name) else { continue };
        let Shop::Plant(shop) = &mut instance.shop else { continue };
        if let Some(pin) = shop.pins.iter().find(|pin| pin.machines.contains(&machine)) {
            let cause = format!(
                "order {} is running on {name} or pinned to it, and that is down",
                instance.names.jobs[pin.job]
            );
            return Err(Error::input(cause, "take the order off it, or give the breakdown an end"));
        }
        for job in 0..shop.jobs() {
            let waiting: Vec<usize> = shop.route(job).filter(|&step| !begun.contains(&(job, step))).collect();
            for index in waiting {
                let step = &mut shop.orders[job].steps[index];
                step.modes.retain(|mode| mode.machine != machine);
                if step.modes.len() < step.size.into() {
                    stranded.get_or_insert((name, job, index));
                }
            }
        }
    }
    let Some((machine, job, step)) = stranded else { return Ok(()) };
    let (order, step) = (&instance.names.jobs[job], instance.step_name(job, step));
    Err(Error::input(
        format!("{machine} is down without an end, and order {order} has no other machine for {step}"),
        "give the breakdown its likely end, or take such orders out",
    ))
}
