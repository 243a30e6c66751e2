//! Figures of a whole day, by which generated days are held against real ones.

use std::collections::HashSet;

use shoptune_shop::lookalike::{job_times, open_time_until};
use shoptune_shop::plant::{Kind, PlantShop, Step};
use shoptune_shop::{Instance, Shop};

/// By name. A day leaves out what it does not have, such as due dates.
pub type Figures = Vec<(String, f64)>;

pub fn of(instance: &Instance) -> Figures {
    let jobs = instance.size().jobs;
    let times: Vec<Vec<f64>> = (0..jobs)
        .map(|job| job_times(instance, job).into_iter().map(|time| instance.scale.units(time)).collect())
        .collect();
    let mut figures = vec![("jobs per day".to_owned(), jobs as f64)];
    let mut add = |name: &str, value: Option<f64>| figures.extend(value.map(|it| (name.to_owned(), it)));
    add("time of a job", mean_of(times.iter().map(|own| own.iter().sum())));
    match &instance.shop {
        Shop::Plant(shop) => plant(instance, shop, &mut add),
        Shop::Parallel(shop) if !instance.names.families.is_empty() => {
            add("families per day", Some(distinct(shop.setups.class_of.iter().copied())));
        }
        Shop::Parallel(_) => {}
        Shop::Hybrid(_) | Shop::Assembly(_) => {
            add("products per day", instance.products().map(|products| products as f64));
            let at_stage = |stage: usize| times.iter().map(|own| own[stage]).sum::<f64>();
            add("work at the busiest stage (%)", largest_share((0..times[0].len()).map(at_stage).collect()));
        }
    }
    figures
}

fn plant(instance: &Instance, shop: &PlantShop, add: &mut impl FnMut(&str, Option<f64>)) {
    let open = || (0..shop.jobs()).flat_map(|job| shop.route(job).map(move |step| (job, step)));
    let steps = || open().map(|(job, step)| shop.step(job, step));
    add("families per day", Some(distinct(open().map(|(job, step)| shop.family(job, step)))));
    // Each operation is spread evenly over its modes.
    let mut loads = vec![0.0; shop.machines.len()];
    for step in steps() {
        step.modes.iter().for_each(|mode| loads[mode.machine] += mode.time as f64 / step.modes.len() as f64);
    }
    add("work on the busiest machine (%)", largest_share(loads));
    let working_time = |moment| instance.scale.units(open_time_until(shop, moment));
    add(
        "working time until the release",
        mean_of(shop.orders.iter().map(|it| working_time(it.release.max(0)))),
    );
    add(
        "working time until the due date",
        mean_of(shop.orders.iter().filter_map(|it| it.due).map(working_time)),
    );
    if shop.kind == Kind::Flow {
        return;
    }
    add("operations of a job", Some(open().count() as f64 / shop.jobs() as f64));
    let share = |has: fn(&Step) -> bool| mean_of(steps().map(|step| if has(step) { 100.0 } else { 0.0 }));
    add(
        "operations that need a resource (%)",
        share(|step| step.modes.iter().any(|it| !it.needs.is_empty())),
    );
    add("operations with a least wait (%)", share(|step| step.min_wait > 0));
    add("operations with a longest wait (%)", share(|step| step.max_wait.is_some()));
    add("operations that wait for parts (%)", share(|step| !step.after.is_empty()));
}

fn mean_of(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0_u32, 0.0), |(count, sum), value| (count + 1, sum + value));
    (count > 0).then(|| sum / f64::from(count))
}

fn distinct(values: impl Iterator<Item = usize>) -> f64 {
    values.collect::<HashSet<_>>().len() as f64
}

/// In percent of their sum.
fn largest_share(loads: Vec<f64>) -> Option<f64> {
    let total: f64 = loads.iter().sum();
    (total > 0.0).then(|| 100.0 * loads.into_iter().fold(0.0, f64::max) / total)
}

/// One figure, from the days that have it.
pub fn column(days: &[Figures], name: &str) -> Vec<f64> {
    days.iter().flatten().filter(|(own, _)| own == name).map(|&(_, value)| value).collect()
}

/// The names of all figures that any day has, in order.
pub fn names(days: &[Figures]) -> indexmap::IndexSet<&str> {
    days.iter().flatten().map(|(name, _)| name.as_str()).collect()
}
