//! A plant's schedule as a list for the shop floor.

use std::path::Path;

use super::output;
use crate::error::Result;
use crate::shop::plant::PlantShop;
use crate::shop::{Instance, Operation, Schedule, Time};

const HEADER: [&str; 12] = [
    "factory",
    "stage",
    "machines",
    "job",
    "start",
    "end",
    "family",
    "setup",
    "setup_start",
    "closed",
    "due",
    "tardiness",
];

/// A row per operation, machine by machine. One that holds several shows the longest of their changeovers.
pub fn write(path: &Path, instance: &Instance, shop: &PlantShop, schedule: &Schedule) -> Result<()> {
    let (names, time) = (&instance.names, |ticks: Time| instance.scale.text(ticks));
    let tardiness = schedule.tardiness(shop);
    let mut operations: Vec<(&Operation, Vec<Time>)> =
        schedule.operations.iter().zip(schedule.changeovers(shop)).collect();
    operations.sort_by_key(|(it, _)| (it.factory, it.stage, it.machines[0], it.start, it.end));
    let rows = operations.into_iter().map(|(operation, changeovers)| {
        let (order, machines) =
            (&shop.orders[operation.job], shop.layout.held_by(operation).collect::<Vec<_>>());
        let (calendar, changeover) = (shop.calendar(machines[0]), changeovers.into_iter().max().unwrap_or(0));
        let worked = shop.time(operation.job, machines[0]).unwrap_or(0);
        vec![
            names.factories[operation.factory].clone(),
            instance.stage_name(operation.stage),
            machines.iter().map(|&machine| names.machines[machine].as_str()).collect::<Vec<_>>().join(" + "),
            names.jobs[operation.job].clone(),
            time(operation.start),
            time(operation.end),
            instance.family_name(operation.job).unwrap_or_default().to_owned(),
            time(changeover),
            if changeover > 0 { time(calendar.begin(operation.start, changeover)) } else { String::new() },
            time(operation.end - operation.start - worked),
            order.due.map(time).unwrap_or_default(),
            order.due.map(|_| time(tardiness[operation.job])).unwrap_or_default(),
        ]
    });
    output::write_csv(path, [HEADER.map(str::to_owned).to_vec()].into_iter().chain(rows))
}
