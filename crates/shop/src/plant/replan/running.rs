//! Operations that today's orders report as under way. Such a report is newer than the earlier schedule.

use std::collections::HashMap;

use super::Planned;
use crate::Time;
use crate::plant::{Pin, PlantShop};

/// An operation that is on a machine "now". Its job's earlier stages are done.
pub struct Running {
    pub job: usize,
    pub machine: usize,
    /// Whether its time in the shop is what it still needs, and not the whole.
    pub is_remainder: bool,
}

/// Pins the `running` operations, and postpones those of the `earlier` ones that cannot have started because of them.
pub fn admit_running(shop: &mut PlantShop, earlier: &mut [Planned], running: &[Running], now: Time) {
    // Per job, the first stage that it has not begun, whatever was planned.
    let mut held_up: HashMap<usize, usize> = HashMap::new();
    let mut hold_up = |job: usize, stage: usize| {
        held_up.entry(job).and_modify(|first| *first = stage.min(*first)).or_insert(stage);
    };
    for &Running { job, machine, is_remainder } in running {
        let stage = shop.layout.stage_of(machine);
        let begun_here = || earlier.iter().filter(|it| it.start < now && it.machines.contains(&machine));
        let planned_start = begun_here().find(|it| it.job == Some(job)).map(|it| it.start);
        for other in begun_here().filter(|it| it.end > planned_start.unwrap_or(now)) {
            let is_open = |&other: &usize| other != job && shop.size(other, stage) > 0;
            if let Some(other) = other.job.filter(is_open) {
                hold_up(other, stage);
            }
        }
        hold_up(job, stage + 1);
        let pin_at = |start: Time| Pin { job, machines: vec![machine], start };
        // With no word on what remains, it goes on as planned, unless by that it would be over.
        let as_planned = planned_start.map(pin_at).filter(|pin| !is_remainder && shop.end_of(pin) > now);
        let pin = as_planned.unwrap_or_else(|| pin_at(now));
        if pin.start == now {
            shop.machines[machine].history.found_set_up.push(now);
        }
        shop.pins.retain(|own| own.job != job || shop.layout.stage_of(own.machines[0]) != stage);
        shop.pins.push(pin);
        // As at the start of a plan, the order on a machine overrules `machine_states`.
        if shop.machines[machine].free > now {
            shop.machines[machine].free = 0;
        }
    }
    for planned in earlier.iter_mut().filter(|planned| planned.start < now) {
        let Some(job) = planned.job else { continue };
        if held_up.get(&job).is_some_and(|&first| planned.stage >= first) {
            (planned.start, planned.end) = (now, now + planned.end - planned.start);
        } else if running.iter().all(|it| it.job != job || shop.layout.stage_of(it.machine) != planned.stage)
        {
            keep_remainder(shop, planned, job, now);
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
    if was_found && shop.size(job, planned.stage) == 1 {
        let open = shop.calendar(machine).open_parts(planned.start, planned.end);
        shop.times[job * shop.machines.len() + machine] = open.iter().map(|part| part.to - part.from).sum();
    }
}
