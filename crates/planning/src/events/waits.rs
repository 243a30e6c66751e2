//! The longest waits that a breakdown makes impossible to keep.

use shoptune_core::notices::Notices;
use shoptune_shop::plant::{Mode, PlantShop};
use shoptune_shop::{Instance, Shop, Time, TimeScale};

use super::Event;

/// Takes those limits out of the `instance`. `resumed` is its shop with the begun work pinned.
pub fn give_up_lost_waits(instance: &mut Instance, resumed: &PlantShop, events: &[Event], notices: &Notices) {
    for (job, step) in lost_waits(resumed, &instance.names.machines, instance.scale, events) {
        notices.warn(format_args!(
            "for the breakdown, job {} must wait longer for {} than its `max_wait` allows; the plan gives that limit up, \
             so check that the work can still be used",
            instance.names.jobs[job],
            instance.step_name(job, step)
        ));
        if let Shop::Plant(shop) = &mut instance.shop {
            shop.orders[job].steps[step].max_wait = None;
        }
    }
}

/// By job and step: the steps of begun orders that must start before any of their machines is back.
fn lost_waits(
    shop: &PlantShop,
    machines: &[String],
    scale: TimeScale,
    events: &[Event],
) -> Vec<(usize, usize)> {
    let (pins, now, mut lost) = (shop.pins_by_operation(), shop.now().unwrap_or(0), Vec::new());
    let is_down = |mode: &Mode, earliest: Time, latest: Time| {
        events.iter().any(|event| {
            matches!(event, Event::Down { machine, from, to } if *machine == machines[mode.machine]
                && scale.ticks(*from) <= earliest && to.is_none_or(|to| scale.ticks(to) > latest))
        })
    };
    for job in 0..shop.jobs() {
        // The earliest and the latest end of the step before, as long as longest waits tie that to the past.
        let mut ends = shop.orders[job].done.map(|done| (done.end, done.end));
        for index in shop.route(job) {
            let step = shop.step(job, index);
            if let Some(pin) = pins.get(&(job, index)) {
                ends = Some((shop.end_of(pin), shop.end_of(pin)));
                continue;
            }
            let Some(((first_end, last_end), longest)) = ends.take().zip(step.max_wait) else { continue };
            let (earliest, latest) = (now.max(first_end + step.min_wait), last_end + longest);
            if step.modes.iter().all(|mode| is_down(mode, earliest, latest)) {
                lost.push((job, index));
                continue;
            }
            let usable = || step.modes.iter().filter(|mode| !is_down(mode, earliest, latest));
            let end = |mode: &Mode, start: Time| {
                shop.calendar_with(mode.machine, &mode.needs).finish(start, mode.time)
            };
            ends = usable()
                .map(|mode| end(mode, earliest))
                .min()
                .zip(usable().map(|mode| end(mode, latest)).max());
        }
    }
    lost
}
