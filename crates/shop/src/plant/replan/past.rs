//! The rules that the past has kept or broken already. No new schedule can change that, so none is held to them.

use crate::Time;
use crate::plant::network::Profile;
use crate::plant::{Period, PlantShop};

pub(super) fn forgive(shop: &mut PlantShop, now: Time) {
    forgive_waits(shop, now);
    release_contested_holdings(shop, now);
}

/// Lifts the waits and links of the operations that have begun, and the longest waits that have run out by `now`.
fn forgive_waits(shop: &mut PlantShop, now: Time) {
    let pins = shop.pins_by_operation();
    let begun = |job: usize, step: usize| {
        pins.get(&(job, step)).filter(|pin| shop.machines[pin.machines[0]].has_begun(pin.start))
    };
    let (mut under_way, mut overdue) = (Vec::new(), Vec::new());
    for (job, order) in shop.orders.iter().enumerate() {
        let mut previous_end = order.done.map(|done| done.end);
        for step in shop.route(job) {
            let pin = begun(job, step);
            let limit = previous_end.zip(order.steps[step].max_wait).map(|(end, wait)| end + wait);
            if let Some(pin) = pin {
                under_way.push((job, step, pin.start));
            } else if limit.is_some_and(|limit| limit < now) {
                overdue.push((job, step));
            }
            previous_end = pin.map(|pin| shop.end_of(pin));
        }
    }
    for (job, step, start) in under_way {
        // One that began on a first part may still overlap with the step before it, also if that is done by now.
        let order = &mut shop.orders[job];
        if let Some(done) =
            order.done.as_mut().filter(|it| it.steps == 0 || order.steps[step].first_part.is_some())
        {
            done.end = done.end.min(start);
        }
        let step = &mut shop.orders[job].steps[step];
        (step.min_wait, step.max_wait, step.is_unbroken) = (0, None, false);
        step.after.clear();
    }
    for (job, step) in overdue {
        let step = &mut shop.orders[job].steps[step];
        (step.max_wait, step.is_overdue) = (None, true);
    }
}

/// The work of an order that is gone is only taken to go on. It lets go of a resource that a pinned operation needs,
/// or of which too few are there today.
fn release_contested_holdings(shop: &mut PlantShop, now: Time) {
    let holdings: Vec<_> =
        shop.machines.iter_mut().map(|it| std::mem::take(&mut it.history.holding)).collect();
    if holdings.iter().all(Vec::is_empty) {
        return;
    }
    let mut profiles = Profile::of_each(shop);
    for pin in &shop.pins {
        for need in shop.pinned_mode(pin).iter().flat_map(|mode| &mode.needs) {
            profiles[need.resource]
                .take(Period { from: pin.start.max(now), to: shop.end_of(pin) }, need.count);
        }
    }
    for (machine, needs) in shop.machines.iter_mut().zip(holdings) {
        let span = Period { from: now, to: machine.history.busy_until() };
        for need in needs.into_iter().filter(|_| span.to > now) {
            let profile = &mut profiles[need.resource];
            if need.count <= shop.resources[need.resource].count
                && profile.blocked_until(span, need.count, 1).is_none()
            {
                profile.take(span, need.count);
                machine.history.holding.push(need);
            }
        }
    }
}
