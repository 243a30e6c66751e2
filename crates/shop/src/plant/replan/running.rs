//! Operations that today's orders report as under way. Such a report is newer than the earlier schedule.

use std::collections::HashMap;

use super::Planned;
use crate::Time;
use crate::plant::{Pin, PlantShop};

/// An operation that is on a machine "now". Its job's earlier steps are done.
pub struct Running {
    pub job: usize,
    pub step: usize,
    pub machine: usize,
    /// Whether its time in the shop is what it still needs, and not the whole.
    pub is_remainder: bool,
}

/// Pins the `running` operations, and postpones those of the `earlier` ones that cannot have started because of them.
pub fn admit_running(shop: &mut PlantShop, earlier: &mut [Planned], running: &[Running], now: Time) {
    // Per job, the first step that it has not begun, whatever was planned.
    let mut held_up: HashMap<usize, usize> = HashMap::new();
    let mut hold_up = |job: usize, step: usize| {
        held_up.entry(job).and_modify(|first| *first = step.min(*first)).or_insert(step);
    };
    for &Running { job, step, machine, is_remainder } in running {
        let begun_here = || earlier.iter().filter(|it| it.start < now && it.machines.contains(&machine));
        let planned = begun_here().find(|it| it.job == Some(job) && it.step == step);
        let planned_start = planned.map(|it| it.start);
        for other in begun_here().filter(|it| it.end > planned_start.unwrap_or(now)) {
            let is_open = |&its_job: &usize| its_job != job && shop.size(its_job, other.step) > 0;
            if let Some(its_job) = other.job.filter(is_open) {
                hold_up(its_job, other.step);
            }
        }
        hold_up(job, step + 1);
        // The report names only the machine, so the mode is the planned one, or else the first there.
        let first_mode = || shop.step(job, step).modes.iter().find(|mode| mode.machine == machine)?.number;
        let mode = planned.and_then(|it| it.mode).or_else(first_mode);
        let pin_at = |start: Time| Pin { job, step, machines: vec![machine], mode, start };
        // With no word on what remains, it goes on as planned, unless by that it would be over.
        let as_planned = planned_start.map(pin_at).filter(|pin| !is_remainder && shop.end_of(pin) > now);
        let pin = as_planned.unwrap_or_else(|| pin_at(now));
        if pin.start == now {
            shop.machines[machine].history.found_set_up.push(now);
        }
        shop.pins.retain(|own| (own.job, own.step) != (job, step));
        shop.pins.push(pin);
        // As at the start of a plan, the order on a machine overrules `machine_states`.
        if shop.machines[machine].free > now {
            shop.machines[machine].free = 0;
        }
    }
    hold_up_waiting_jobs(shop, &mut held_up);
    for planned in earlier.iter_mut().filter(|planned| planned.start < now) {
        let Some(job) = planned.job else { continue };
        if held_up.get(&job).is_some_and(|&first| planned.step >= first) {
            (planned.start, planned.end) = (now, now + planned.end - planned.start);
        } else if running.iter().all(|it| (it.job, it.step) != (job, planned.step)) {
            keep_remainder(shop, planned, job, now);
        }
    }
}

/// A step that waits for a job which is held up is held up too.
fn hold_up_waiting_jobs(shop: &PlantShop, held_up: &mut HashMap<usize, usize>) {
    let mut has_grown = !held_up.is_empty();
    while std::mem::take(&mut has_grown) {
        for job in 0..shop.jobs() {
            let waits =
                |&step: &usize| shop.step(job, step).after.iter().any(|it| held_up.contains_key(&it.job));
            let Some(step) = shop.route(job).find(waits) else { continue };
            if held_up.get(&job).is_none_or(|&first| step < first) {
                held_up.insert(job, step);
                has_grown = true;
            }
        }
    }
}

/// An earlier schedule lists only the remainder of an operation that it found under way. That keeps its length,
/// though the orders give the whole time again.
fn keep_remainder(shop: &mut PlantShop, planned: &Planned, job: usize, now: Time) {
    let [machine] = planned.machines[..] else { return };
    // A first plan has such operations at time 0.
    let was_found = shop.machines[machine].history.found_set_up.contains(&planned.start)
        || planned.start == 0 && planned.end <= now;
    if !was_found || shop.size(job, planned.step) != 1 {
        return;
    }
    let step = shop.step(job, planned.step);
    let Some(mode) = step.mode_index(machine, planned.mode) else { return };
    let open = shop.calendar_with(machine, &step.modes[mode].needs).open_parts(planned.start, planned.end);
    shop.orders[job].steps[planned.step].modes[mode].time = open.iter().map(|part| part.to - part.from).sum();
}
