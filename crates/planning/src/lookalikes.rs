//! Instances like a plant's few real ones, with a table that sets the two kinds side by side.

use std::collections::HashSet;
use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{Count, HoldOut};
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::random::{Random, derive_seed};
use shoptune_figures::table::{Table, number, optional};
use shoptune_shop::lookalike::{Lookalikes, job_times, open_time_until, same_plant};
use shoptune_shop::{Instance, Shop, Time};
use shoptune_stats::{correlation, mean, variance};

use crate::instance::{Loaded, output_stems, write_new};

/// The table describes at most so many of the generated instances.
const DESCRIBED: usize = 200;

/// The last third, rounded up, but never all.
pub fn default_hold_out(instances: usize) -> usize {
    instances.div_ceil(3).min(instances - 1)
}

pub struct Written {
    /// The real instances beside the generated ones.
    pub comparison: Table,
    /// The names of the real instances that were not learnt from.
    pub kept_out: Vec<String>,
}

/// Writes `count` new instances to `out/train`, and the last `hold_out` of the `real` ones to `out/test`.
pub fn write(
    real: &[Loaded],
    hold_out: Option<usize>,
    count: usize,
    seed: u64,
    out: &Path,
    notices: &Notices,
) -> Result<Written> {
    let held = hold_out.unwrap_or_else(|| default_hold_out(real.len()));
    if held >= real.len() || count == 0 {
        return Err(Error::input(
            format!("holding out {held} of {} leaves nothing to learn from, or {Count} is 0", real.len()),
            format!("lower {HoldOut}, or raise {Count}"),
        ));
    }
    limits::ensure("instances", count as u64, limits::INSTANCES)?;
    if let Some(other) = real.iter().find(|other| !same_plant(&real[0].instance, &other.instance)) {
        let cause = format!(
            "its factories, machines, objective or unit differ from those of {}",
            real[0].path.display()
        );
        return Err(Error::input(cause, "give the instances of one plant").in_file(&other.path));
    }
    if held == 0 {
        notices.warn("no real instance is kept out, so there is no test set");
    }
    let (fitted, kept_out) = real.split_at(real.len() - held);
    let fitted: Vec<&Instance> = fitted.iter().map(|loaded| &loaded.instance).collect();
    let lookalikes = Lookalikes::learn(&fitted)?;
    let mut described = Vec::new();
    for index in 1..=count {
        let instance = lookalikes.draw(&mut Random::new(derive_seed(seed, "like", index as u64)))?;
        write_new(&out.join("train"), &format!("like-{index:03}"), &instance)?;
        described.extend((index <= DESCRIBED).then_some(instance));
    }
    let stems = output_stems(kept_out);
    kept_out
        .iter()
        .zip(&stems)
        .try_for_each(|(loaded, stem)| write_new(&out.join("test"), stem, &loaded.instance))?;
    let rows = profile(&fitted)
        .into_iter()
        .zip(profile(&described.iter().collect::<Vec<_>>()))
        .map(|((name, real), (_, made))| vec![name, real, made]);
    Ok(Written { comparison: Table::new("", "", ["", "real", "generated"], rows), kept_out: stems })
}

/// The same rows for any instances of one plant.
fn profile(instances: &[&Instance]) -> Vec<(String, String)> {
    let first = instances[0];
    let in_units = |instance: &Instance, job: usize| {
        job_times(instance, job).into_iter().map(|time| instance.scale.units(time)).collect()
    };
    let jobs: Vec<Vec<f64>> = instances
        .iter()
        .flat_map(|instance| (0..instance.size().jobs).map(move |job| in_units(instance, job)))
        .collect();
    let column = |stage: usize| jobs.iter().map(|times| times[stage]).collect::<Vec<_>>();
    let name =
        |stage: usize| first.names.stations.get(stage).cloned().unwrap_or_else(|| format!("{}", stage + 1));
    let mut rows = vec![(
        "jobs".to_owned(),
        spread(instances.iter().map(|instance| instance.size().jobs as f64).collect()),
    )];
    rows.extend((0..jobs[0].len()).map(|stage| (format!("time at {}", name(stage)), spread(column(stage)))));
    let correlated = |stage: usize| {
        optional(correlation(&column(stage - 1), &column(stage)).map(|value| (value * 100.0).round() / 100.0))
    };
    rows.extend(
        (1..jobs[0].len()).map(|stage| {
            (format!("correlation of {} and {}", name(stage - 1), name(stage)), correlated(stage))
        }),
    );
    let shops = || {
        instances.iter().filter_map(|instance| {
            if let Shop::Assembly(shop) = &instance.shop { Some((shop, instance.scale)) } else { None }
        })
    };
    match &first.shop {
        Shop::Hybrid(_) => rows.push((
            "stages skipped or instant (%)".into(),
            format!(
                "{:.1}",
                100.0 * mean(&jobs.iter().flatten().map(|&time| f64::from(time == 0.0)).collect::<Vec<_>>())
            ),
        )),
        Shop::Assembly(_) => {
            rows.push((
                "jobs per product".into(),
                spread(
                    shops()
                        .flat_map(|(shop, _)| shop.jobs_by_product())
                        .map(|jobs| jobs.len() as f64)
                        .collect(),
                ),
            ));
            rows.push((
                "assembly time".into(),
                spread(
                    shops()
                        .flat_map(|(shop, scale)| {
                            shop.assembly_times.iter().map(move |&time| scale.units(time))
                        })
                        .collect(),
                ),
            ));
        }
        Shop::Plant(_) => rows.extend(plant_profile(instances)),
        Shop::Parallel(_) => {}
    }
    rows
}

fn spread(values: Vec<f64>) -> String {
    format!("{} ± {}", number(mean(&values)), number(variance(&values).sqrt()))
}

fn plant_profile(instances: &[&Instance]) -> Vec<(String, String)> {
    let (mut families, mut able, mut slack) = (Vec::new(), Vec::new(), Vec::new());
    for instance in instances {
        let Shop::Plant(shop) = &instance.shop else { continue };
        families.push(shop.orders.iter().map(|order| order.family).collect::<HashSet<_>>().len() as f64);
        for (job, order) in shop.orders.iter().enumerate() {
            let machines =
                shop.route(job).flat_map(|stage| shop.layout.at_stage(stage).map(move |it| (stage, it)));
            able.extend(machines.map(|(stage, machine)| {
                if shop.step(job, stage).time_on(machine).is_some() { 100.0 } else { 0.0 }
            }));
            let work: Time = job_times(instance, job).iter().sum();
            slack.extend(order.due.map(|due| instance.scale.units(open_time_until(shop, due) - work)));
        }
    }
    vec![
        ("families per day".into(), spread(families)),
        ("machines that can run an operation (%)".into(), format!("{:.1}", mean(&able))),
        ("working time to spare before the due date".into(), spread(slack)),
    ]
}
