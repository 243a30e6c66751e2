//! Operations that today's orders report as under way. Such a report is newer than the earlier schedule.

use std::collections::HashMap;

use super::Planned;
use crate::Time;
use crate::plant::{Mode, Need, Pin, PlantShop, Resource};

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
    let mut free = Headcounts::at(shop, now);
    // Those with the least choice of people take theirs first.
    let mut by_choice: Vec<&Running> = running.iter().collect();
    by_choice.sort_by_key(|it| {
        shop.step(it.job, it.step).modes.iter().filter(|mode| mode.machine == it.machine).count()
    });
    for &Running { job, step, machine, is_remainder } in by_choice {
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
        // The report names only the machine, so the mode is the planned one, or else the first whose people are free.
        let there = shop.step(job, step).modes.iter().filter(|mode| mode.machine == machine);
        let is_planned = |mode: &Mode| planned.is_some_and(|it| it.mode == mode.number);
        let mode = there.min_by_key(|mode| (!free.suffice_for(&mode.needs), !is_planned(mode)));
        free.take(mode.map_or(&[], |mode| &mode.needs));
        let mode = mode.and_then(|mode| mode.number);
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
    // What the plan has under way, and no report confirms, gives way where its people are at other work.
    let is_reported = |job: usize, step: usize| running.iter().any(|it| (it.job, it.step) == (job, step));
    for planned in earlier.iter().filter(|it| it.start < now && it.end > now && !running.is_empty()) {
        let is_open = |&job: &usize| shop.size(job, planned.step) > 0 && !is_reported(job, planned.step);
        let Some((job, &machine)) = planned.job.filter(is_open).zip(planned.machines.first()) else {
            continue;
        };
        let is_held_up = held_up.get(&job).is_some_and(|&first| planned.step >= first);
        let Some(mode) = shop.step(job, planned.step).mode(machine, planned.mode).filter(|_| !is_held_up)
        else {
            continue;
        };
        if !free.take(&mode.needs) {
            held_up.insert(job, planned.step);
        }
    }
    hold_up_waiting_jobs(shop, &mut held_up);
    for planned in earlier.iter_mut().filter(|planned| planned.start < now) {
        let Some(job) = planned.job else { continue };
        if held_up.get(&job).is_some_and(|&first| planned.step >= first && planned.step != Planned::NO_STEP) {
            (planned.start, planned.end) = (now, now + planned.end - planned.start);
        } else if !is_reported(job, planned.step) {
            keep_remainder(shop, planned, job, now);
        }
    }
}

/// Per resource, how many are not yet known to be at work.
struct Headcounts(Vec<u32>);

impl Headcounts {
    /// Where nobody is there, work pauses and keeps those whom it holds, so all count.
    fn at(shop: &PlantShop, now: Time) -> Self {
        let there = |resource: &Resource| {
            let shortage = resource.shortages().find(|it| (it.period.from..it.period.to).contains(&now));
            shortage.map_or(resource.count, |shortage| shortage.present)
        };
        Self(shop.resources.iter().map(there).collect())
    }

    fn suffice_for(&self, needs: &[Need]) -> bool {
        needs.iter().all(|need| need.count <= self.0[need.resource])
    }

    /// Takes none unless all are there.
    fn take(&mut self, needs: &[Need]) -> bool {
        let suffice = self.suffice_for(needs);
        needs.iter().filter(|_| suffice).for_each(|need| self.0[need.resource] -= need.count);
        suffice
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
