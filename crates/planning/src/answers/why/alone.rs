//! When an order would end if it had the plant to itself.

use indexmap::IndexSet;
use shoptune_core::budget::Budget;
use shoptune_core::error::Result;
use shoptune_core::space::Settings;
use shoptune_shop::plant::{Objective, Pin, PlantShop, Unlisted};
use shoptune_shop::{Instance, Scorecard, Shop, Time};
use shoptune_solvers::features;

use crate::answers::shop_of;

/// Per order: about a millisecond, which is ample for one route. Most such searches meet their bound at once.
const WORK_PER_ORDER: u64 = 100_000;

/// The end of the best schedule found for the order and its parts. Other orders' work that has begun stays.
pub fn end_alone(instance: &Instance, job: usize) -> Result<Time> {
    let shop = shop_of(instance)?;
    if shop.route(job).next().is_none() {
        return Ok(shop.orders[job].done.map_or(0, |done| done.end));
    }
    let jobs = with_parts(shop, job);
    let mut alone = Instance::unnamed(Shop::Plant(reduced(shop, &jobs)))?;
    alone.scale = instance.scale;
    let (solver, budget) =
        (shoptune_solvers::find("auto")?, Budget::Work(WORK_PER_ORDER * jobs.len() as u64));
    let settings = solver.defaults(alone.form(), &Settings::new())?;
    let found = solver.solve(&alone, settings.settings_for(&features::of(&alone), Some(budget)), budget, 1);
    // A search may fail to keep a pin or a longest wait, and then the bound is all that is known.
    Ok(Scorecard::of(&alone, &found.schedule).map_or_else(|| alone.lower_bound(), |it| it.last_end()))
}

/// The job, and all that it waits for.
fn with_parts(shop: &PlantShop, job: usize) -> IndexSet<usize> {
    let (mut jobs, mut next) = (IndexSet::from([job]), 0);
    while let Some(&parent) = jobs.get_index(next) {
        jobs.extend(shop.orders[parent].steps.iter().flat_map(|step| &step.after).map(|link| link.job));
        next += 1;
    }
    jobs
}

/// The shop with only these jobs, numbered in their order, and with the makespan to be minimised.
fn reduced(shop: &PlantShop, jobs: &IndexSet<usize>) -> PlantShop {
    let mut orders: Vec<_> = jobs.iter().map(|&job| shop.orders[job].clone()).collect();
    for link in orders.iter_mut().flat_map(|order| &mut order.steps).flat_map(|step| &mut step.after) {
        link.job = jobs.get_index_of(&link.job).unwrap_or_default();
    }
    let (mut machines, mut pins) = (shop.machines.clone(), Vec::new());
    for pin in &shop.pins {
        let own_job = jobs.get_index_of(&pin.job);
        pins.extend(own_job.map(|job| Pin { job, ..pin.clone() }));
        for &machine in
            pin.machines.iter().filter(|&&it| own_job.is_none() && shop.machines[it].has_begun(pin.start))
        {
            let work =
                Unlisted { family: shop.family(pin.job, pin.step), start: pin.start, end: shop.end_of(pin) };
            machines[machine].history.unlisted.push(work);
        }
    }
    machines.iter_mut().for_each(|machine| machine.history.unlisted.sort_by_key(|work| work.start));
    PlantShop {
        kind: shop.kind,
        objectives: vec![Objective::Makespan],
        layout: shop.layout.clone(),
        calendars: shop.calendars.clone(),
        changeovers: shop.changeovers.clone(),
        resources: shop.resources.clone(),
        weights: shop.weights,
        earlier: Vec::new(),
        move_price: 0.0,
        machines,
        orders,
        pins,
    }
}
