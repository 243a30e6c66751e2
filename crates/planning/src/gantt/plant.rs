//! A plant's lanes: closed periods, changeovers, and work that pauses for the former.

use shoptune_shop::plant::{Period, PlantShop};
use shoptune_shop::{Instance, Schedule, Time};

use super::{Bar, Lanes, SETUP, colour, fill};

pub const CLOSED: (&str, &str) = ("closed", r##"stroke="none" fill="#dfe3e8""##);
pub const LATE: (&str, &str) = ("late job", r##"fill="white" stroke="#c81e1e" stroke-width="2""##);

pub fn has_families(shop: &PlantShop) -> bool {
    shop.changeovers.families > 1
}

/// Every machine has a lane, an idle one too.
pub fn lanes(instance: &Instance, shop: &PlantShop, schedule: &Schedule) -> Lanes {
    let time = |ticks: Time| instance.scale.text(ticks);
    let bar = |part: Period, label: &str, tooltip: &str, style: &str| Bar {
        span: (part.from, part.to),
        label: label.to_owned(),
        tooltip: tooltip.to_owned(),
        style: style.to_owned(),
    };
    let last_end = schedule.operations.iter().map(|operation| operation.end).max().unwrap_or(0);
    let closed_bars = |machine: usize| {
        let shown = shop.calendar(machine).closed.iter().take_while(|period| period.from < last_end);
        let closed = |period: &Period| {
            let tooltip = format!("closed: {} to {}", time(period.from), time(period.to));
            bar(Period { to: period.to.min(last_end), ..*period }, "", &tooltip, CLOSED.1)
        };
        shown.map(closed).collect()
    };
    let mut lanes: Vec<Vec<Bar>> = (0..shop.machines.len()).map(closed_bars).collect();
    let tardiness = schedule.tardiness(shop);
    for (operation, changeovers) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
        let (job, start, end) = (operation.job, operation.start, operation.end);
        let (name, tint) =
            (&instance.names.jobs[job], if has_families(shop) { shop.orders[job].family } else { job });
        let family = instance.family_name(job).map(|family| format!(" ({family})")).unwrap_or_default();
        let mut tooltip = format!("{name}{family}: {} to {}", time(start), time(end));
        tooltip.extend(shop.orders[job].due.map(|due| format!("; due at {}", time(due))));
        let mut style = fill(tint);
        if tardiness[job] > 0 {
            tooltip += &format!(", late by {}", time(tardiness[job]));
            style = LATE.1.replacen("white", &colour(tint), 1);
        }
        for (machine, changeover) in shop.layout.held_by(operation).zip(changeovers) {
            let (calendar, lane) = (shop.calendar(machine), &mut lanes[machine]);
            let from = calendar.begin(start, changeover);
            let setup = format!("{name}, setup of {}: {} to {}", time(changeover), time(from), time(start));
            lane.extend(
                calendar.open_parts(from, start).into_iter().map(|part| bar(part, "", &setup, SETUP.1)),
            );
            let parts = if start == end {
                vec![Period { from: start, to: end }]
            } else {
                calendar.open_parts(start, end)
            };
            lane.extend(parts.into_iter().map(|part| bar(part, name, &tooltip, &style)));
        }
    }
    let key = |machine: usize| {
        let (factory, stage) = (shop.layout.factory_of(machine), shop.layout.stage_of(machine));
        (factory, stage, machine - shop.layout.at(factory, stage).start)
    };
    (0..shop.machines.len()).map(key).zip(lanes).collect()
}
