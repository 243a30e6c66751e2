//! What a plant's document may say, but is unlikely to mean.

use shoptune_core::notices::Notices;
use shoptune_core::plural::counted;
use shoptune_shop::plant::{Calendar, Mode, PlantShop};
use shoptune_shop::{Instance, Shop, Time};

/// Fewer closed periods than these are single stops, and no pattern of shifts.
const FEWEST_SHIFT_ENDS: usize = 2;

/// Clears the waits of the jobs' first operations, with a warning if they seem to have been meant.
pub fn clear_first_waits(instance: &mut Instance, notices: &Notices) {
    let Shop::Plant(shop) = &mut instance.shop else { return };
    let [first, ref others @ ..] = shop.clear_first_waits()[..] else { return };
    notices.warn(format!(
        "the first operation of job {}{} follows no other, so its waits and `first_part` are passed over; to wait \
         for a job write `after: [{{job: NAME, min_wait: 30}}]`, and for finished work keep that listed and mark it `done`",
        instance.names.jobs[first],
        and_of_others(others.len())
    ));
}

/// A document's machines stay open after their last closed period, so such an operation has a place, but only there.
pub fn warn_of_operations_longer_than_any_shift(instance: &Instance, notices: &Notices) {
    let Shop::Plant(shop) = &instance.shop else { return };
    let too_long = |job: usize| {
        let is_too_long = |&step: &usize| {
            let own = shop.step(job, step);
            own.is_unbroken && own.modes.iter().all(|mode| outlasts_every_shift(shop, mode))
        };
        Some((job, shop.route(job).find(is_too_long)?))
    };
    let mut all = (0..shop.jobs()).filter_map(too_long);
    let Some((job, step)) = all.next() else { return };
    notices.warn(format!(
        "{} of job {}{} may not pause and is longer than any shift, so it must wait until the last period under \
         `closed` is over; let it pause, or open its machine for longer",
        instance.step_name(job, step),
        instance.names.jobs[job],
        and_of_others(all.count())
    ));
}

fn outlasts_every_shift(shop: &PlantShop, mode: &Mode) -> bool {
    let calendar = shop.calendar_with(mode.machine, &mode.needs);
    calendar.closed.len() >= FEWEST_SHIFT_ENDS && longest_shift(&calendar) < mode.time
}

fn longest_shift(calendar: &Calendar) -> Time {
    let between = calendar.closed.windows(2).map(|pair| pair[1].from - pair[0].to);
    between.fold(calendar.closed[0].from, Time::max)
}

fn and_of_others(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" (and of {})", counted(count, "other job")) }
}
