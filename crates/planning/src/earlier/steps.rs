//! Which of today's steps the operations of an earlier schedule are. In a job shop their numbers shift when finished
//! steps leave the orders.

use std::collections::HashMap;

use shoptune_shop::plant::PlantShop;
use shoptune_shop::{Instance, Time};

/// An operation of one job, as the earlier schedule has it.
pub struct Listed<'a> {
    /// Its place in the route then, from 0.
    pub step: usize,
    /// Then `step` is a stage, and says nothing of today's route.
    pub is_from_flow_plant: bool,
    pub name: Option<&'a str>,
    pub machine: Option<usize>,
    pub start: Time,
}

/// Per operation, its step today; `None` if the job no longer has it. `listed` is in the order of the route.
pub fn todays_steps(
    instance: &Instance,
    shop: &PlantShop,
    job: usize,
    listed: &[Listed],
    now: Time,
) -> Vec<Option<usize>> {
    if listed.iter().any(|it| it.is_from_flow_plant) {
        return by_machine(shop, job, listed);
    }
    let labels: Vec<Option<&str>> =
        (0..shop.orders[job].steps.len()).map(|it| instance.step_label(job, it)).collect();
    if listed.iter().any(|it| it.name.is_some() && labels.contains(&it.name)) {
        return by_name(&labels, listed);
    }
    let gone = steps_gone(shop, job, listed, now);
    // Where both have names and none agrees, the route is another.
    let is_today =
        |it: &Listed, step: usize| labels.get(step).is_some_and(|label| label.is_none() || it.name.is_none());
    listed.iter().map(|it| it.step.checked_sub(gone).filter(|&step| is_today(it, step))).collect()
}

/// Each is the first step that its machine can run, after that of the one before.
fn by_machine(shop: &PlantShop, job: usize, listed: &[Listed]) -> Vec<Option<usize>> {
    let (steps, mut from) = (&shop.orders[job].steps, 0);
    let next = |own: &Listed| {
        let machine = own.machine?;
        let step = (from..steps.len()).find(|&step| steps[step].time_on(machine).is_some())?;
        from = step + 1;
        Some(step)
    };
    listed.iter().map(next).collect()
}

fn by_name(labels: &[Option<&str>], listed: &[Listed]) -> Vec<Option<usize>> {
    if listed.iter().all(|it| labels.get(it.step) == Some(&it.name)) {
        return listed.iter().map(|it| Some(it.step)).collect();
    }
    // Steps leave from the front, so those with one name are paired from the back.
    let mut steps: HashMap<Option<&str>, Vec<usize>> = HashMap::new();
    for (step, &label) in labels.iter().enumerate() {
        steps.entry(label).or_default().push(step);
    }
    let mut found: Vec<Option<usize>> =
        listed.iter().rev().map(|it| steps.get_mut(&it.name)?.pop()).collect();
    found.reverse();
    found
}

/// Without names: a route that has become shorter has lost its first steps, if those had begun and the rest then fit
/// their machines.
fn steps_gone(shop: &PlantShop, job: usize, listed: &[Listed], now: Time) -> usize {
    let steps = &shop.orders[job].steps;
    let gone = listed.last().map_or(0, |last| (last.step + 1).saturating_sub(steps.len()));
    let misfits = |gone: usize| {
        let is_misfit = |it: &&Listed| match it.step.checked_sub(gone) {
            None => it.start >= now,
            Some(step) => {
                steps.get(step).is_some_and(|step| it.machine.and_then(|at| step.time_on(at)).is_none())
            }
        };
        listed.iter().filter(is_misfit).count()
    };
    if misfits(gone) <= misfits(0) { gone } else { 0 }
}
