//! The rules that the past has kept or broken already. No new schedule can change that, so none is held to them.

use crate::Time;
use crate::plant::PlantShop;

/// Lifts the waits and links of the operations that have begun, and the longest waits that have run out by `now`.
pub(super) fn forgive(shop: &mut PlantShop, now: Time) {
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
            if pin.is_some() {
                under_way.push((job, step));
            } else if limit.is_some_and(|limit| limit < now) {
                overdue.push((job, step));
            }
            previous_end = pin.map(|pin| shop.end_of(pin));
        }
    }
    for (job, step) in under_way {
        // One that began on a first part may still overlap with the step before it.
        let step = &mut shop.orders[job].steps[step];
        (step.min_wait, step.max_wait, step.is_unbroken) = (0, None, false);
        step.after.clear();
    }
    for (job, step) in overdue {
        let step = &mut shop.orders[job].steps[step];
        (step.max_wait, step.is_overdue) = (None, true);
    }
}
