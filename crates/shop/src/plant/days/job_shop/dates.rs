//! A generated job shop's shifts, releases and due dates, which all follow from how long its day's work should take.

use std::ops::Range;

use shoptune_core::random::Random;

use super::super::{DAY, DUE_RANGE, HEAVIEST, JOBS_PER_BATCH, SHIFT};
use super::Knobs;
use super::site::Site;
use crate::Time;
use crate::plant::{Calendar, PlantShop, Step};

/// Shifts are listed for so many expected makespans. Longest waits and forbidden sequences leave machines idle, so a
/// plain schedule can take several.
const MAKESPANS_LISTED: f64 = 4.0;

/// `trees` are the orders of each product, which is the last of them. Only that has a due date.
pub fn add(knobs: &Knobs, site: &Site, trees: &[Range<usize>], shop: &mut PlantShop, day: &mut Random) {
    let lengths = lengths(shop);
    let makespan = expected_makespan(knobs, site, shop, &lengths);
    // Where people leave after the first shift, work that needs them may get no further in a day.
    let worked = if knobs.late_staff < 1.0 { SHIFT } else { knobs.shifts.daily() };
    let workdays = (MAKESPANS_LISTED * makespan) as Time / worked + 1;
    let calendar = knobs.shifts.calendar(workdays * knobs.shifts.daily());
    for tree in trees {
        // Both dates are drawn in open time, and a product alone in the shop is about on time.
        let release = (day.unit() * knobs.releases * makespan) as Time;
        shop.orders[tree.clone()].iter_mut().for_each(|order| order.release = calendar.finish(0, release));
        let Some(tightness) = knobs.tightness else { continue };
        let (product, share) = (tree.end - 1, 1.0 - tightness + DUE_RANGE * (day.unit() - 0.5));
        let due = ((share * makespan) as Time).max(release + lengths[product] as Time);
        shop.orders[product].due = Some(calendar.finish(0, due));
        shop.orders[product].weight = day.between(1, HEAVIEST);
    }
    let days = calendar.closed.last().map_or(workdays, |last| last.to / DAY);
    shop.resources = site.resources(days);
    shop.calendars = vec![calendar];
    if shop.machines.iter().any(|machine| machine.calendar > 0) {
        shop.calendars.push(Calendar::default());
    }
}

fn mean_time(step: &Step) -> f64 {
    step.modes.iter().map(|mode| mode.time as f64).sum::<f64>() / step.modes.len() as f64
}

/// Per order, the time that it takes with its parts in an empty shop. Parts come before their parents.
fn lengths(shop: &PlantShop) -> Vec<f64> {
    let mut lengths: Vec<f64> = Vec::new();
    for order in &shop.orders {
        let end_of = |end: f64, step: &Step| {
            let parts_ready = step.after.iter().map(|link| lengths[link.job] + link.wait as f64);
            parts_ready.fold(end + step.min_wait as f64, f64::max) + mean_time(step)
        };
        lengths.push(order.steps.iter().fold(0.0, end_of));
    }
    lengths
}

/// In open time: the load of the busiest machine or resource and half an order's way through the shop, or else the
/// longest way. Each step is spread evenly over its modes.
fn expected_makespan(knobs: &Knobs, site: &Site, shop: &PlantShop, lengths: &[f64]) -> f64 {
    let changeover = knobs.changeover_ratio * super::items::mean_time(knobs.style) / JOBS_PER_BATCH;
    let (mut machines, mut resources) = (vec![0.0; shop.machines.len()], vec![0.0; shop.resources.len()]);
    for step in shop.steps() {
        let share = 1.0 / step.modes.len() as f64;
        for mode in &step.modes {
            machines[mode.machine] += share * (mode.time as f64 + changeover);
            mode.needs.iter().for_each(|need| resources[need.resource] += share * mode.time as f64);
            shop.machines[mode.machine]
                .crew
                .iter()
                .for_each(|need| resources[need.resource] += share * changeover);
        }
    }
    let headcounts = site.mean_headcounts(knobs.shifts.daily());
    let per_head = resources.iter().zip(headcounts).map(|(load, heads)| load / heads);
    let busiest = machines.into_iter().chain(per_head).fold(0.0, f64::max);
    let mean_length = lengths.iter().sum::<f64>() / lengths.len() as f64;
    lengths.iter().copied().fold(busiest + mean_length / 2.0, f64::max)
}
