//! The table that sets real and generated instances side by side.

use std::collections::HashSet;

use shoptune_figures::table::{number, optional};
use shoptune_shop::lookalike::{job_times, open_time_until};
use shoptune_shop::{Instance, Shop, Time};
use shoptune_stats::{correlation, mean, variance};

use super::figures::{self, Figures};

/// A row per figure of a day. It is for plants with rules, whose jobs need not share any stage.
pub fn of_days(real: &[Figures], generated: &[Figures]) -> Vec<Vec<String>> {
    let cell = |days, name| Some(figures::column(days, name)).filter(|it| !it.is_empty()).map(spread);
    let row = |name| {
        vec![
            str::to_owned(name),
            cell(real, name).unwrap_or_default(),
            cell(generated, name).unwrap_or_default(),
        ]
    };
    figures::names(real).into_iter().map(row).collect()
}

/// Rows on the jobs' times, stage by stage.
pub fn of_stages(real: &[&Instance], generated: &[&Instance]) -> Vec<Vec<String>> {
    let pairs = profile(real).into_iter().zip(profile(generated));
    pairs.map(|((name, real), (_, generated))| vec![name, real, generated]).collect()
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
