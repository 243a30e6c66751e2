//! Refuses an order that the plant's shifts never suit.

use shoptune_core::error::{Error, Result};
use shoptune_shop::plant::Kind;
use shoptune_shop::{Instance, Shop};

/// The shifts are laid out `until` then, in the instance's unit.
pub fn ensure_orders_fit(instance: &mut Instance, until: f64) -> Result<()> {
    let Instance { shop: Shop::Plant(shop), scale, names, .. } = instance else { return Ok(()) };
    while let Some((job, step)) =
        (shop.kind != Kind::Flow).then(|| shop.first_misfit(scale.ticks(until))).flatten()
    {
        // What an order has waited since its last finished step cannot be undone, so that limit is given up.
        let next = shop.route(job).next().filter(|&next| shop.step(job, next).max_wait.is_some());
        if let Some(next) = next {
            let next = &mut shop.orders[job].steps[next];
            (next.max_wait, next.is_overdue) = (None, true);
            continue;
        }
        let name = |step: usize| match names.steps.get(job).and_then(|own| own.get(step)) {
            Some(name) if shop.kind == Kind::JobShop => format!("step {name}"),
            _ => format!("its step at {}", names.stations.get(step).cloned().unwrap_or_default()),
        };
        let (own, order) = (shop.step(job, step), &names.jobs[job]);
        let limited =
            shop.route(job).find(|&later| later >= step && shop.step(job, later).max_wait.is_some());
        let (why, remedy) = match limited {
            Some(limited) => (
                format!("no shifts let {} begin within its longest wait", name(limited)),
                "allow a longer wait, or give the machines and the people on both sides of it hours that suit each other",
            ),
            None if own.is_unbroken => (
                format!("{} takes {} and may not pause", name(step), scale.spoken(own.shortest_time())),
                "split the order, or give the machine, and whoever the step needs, a shift that is as long without a break",
            ),
            None if own.modes.iter().all(|mode| !mode.needs.is_empty()) => (
                format!(
                    "those whom {} needs are not there for long enough while its machine is open",
                    name(step)
                ),
                "check the hours and the headcounts under `shifts`",
            ),
            None => (
                format!("the machines of {} are not open for long enough", name(step)),
                "check `shifts` and `maintenance`",
            ),
        };
        return Err(Error::input(format!("order {order} fits no shift: {why}"), remedy));
    }
    Ok(())
}
