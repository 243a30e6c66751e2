//! Where a search begins once an operation has been pinned to another time.
//!
//! It begins at the earlier schedule's sequences. Those would leave the rest of the order behind, so that the pin is missed, and the
//! search would then give them up for a plan made afresh. So the order's other operations come along, as far as they must.
//! Only the order of the times in [`PlantShop::earlier`] counts, so they need not make a schedule.

use shoptune_shop::Time;
use shoptune_shop::plant::{Pin, PlantShop};

pub fn bring_order_along(shop: &mut PlantShop, pin: &Pin) {
    pull_ahead_of(shop, pin.job, pin.step, pin.start);
    push_behind(shop, pin.job, pin.step, shop.end_of(pin));
}

/// Its place in `earlier`, if it is free to move.
fn place_of(shop: &PlantShop, job: usize, step: usize) -> Option<usize> {
    shop.earlier.iter().position(|it| (it.job, it.step) == (job, step))
}

/// Moves what a step waits for, its order's earlier steps and its parts, so that it can begin at `start`.
fn pull_ahead_of(shop: &mut PlantShop, job: usize, step: usize, start: Time) {
    let mut open = vec![(job, step, start)];
    while let Some((job, step, start)) = open.pop() {
        let own = shop.step(job, step);
        let before = shop.step_before(job, step).map(|before| (job, before, own.min_wait));
        let parts =
            own.after.iter().filter_map(|it| Some((it.job, shop.route(it.job).next_back()?, it.wait)));
        for (job, step, wait) in before.into_iter().chain(parts).collect::<Vec<_>>() {
            let Some(place) = place_of(shop, job, step) else { continue };
            let planned = &shop.earlier[place];
            if shop.end_of(planned) + wait > start {
                let sooner = start_to_end_by(shop, planned, start - wait);
                shop.earlier[place].start = sooner;
                open.push((job, step, sooner));
            }
        }
    }
}

/// Just ahead of the operation that its machine would be busy with, since that cannot be broken off.
fn start_to_end_by(shop: &PlantShop, planned: &Pin, end: Time) -> Time {
    let (machine, family) = (planned.machines[0], shop.family(planned.job, planned.step));
    let Some(mode) = shop.pinned_mode(planned) else { return planned.start };
    let calendar = shop.calendar_with(machine, &mode.needs);
    // Its people may be busy at another machine too, for about as long as an operation takes.
    let needs_people = !mode.needs.is_empty() || !shop.machines[machine].crew.is_empty();
    let end = if needs_people { calendar.begin(end, shop.mean_time() as Time) } else { end };
    let mut others: Vec<&Pin> =
        shop.earlier.iter().filter(|it| it.machines.contains(&machine) && it.start < planned.start).collect();
    others.sort_by_key(|it| it.start);
    let fits_after = |other: &&Pin| {
        let changeover = shop.changeover(machine, Some(shop.family(other.job, other.step)), family);
        calendar.finish(shop.end_of(other), changeover + mode.time) <= end
    };
    let ahead_of = others.iter().rposition(fits_after).map_or(0, |last| last + 1);
    let latest = calendar.begin(end, mode.time);
    others.get(ahead_of).map_or(latest, |next| latest.min(next.start - 1))
}

/// Moves the steps that follow one, so that none comes before its `end`.
fn push_behind(shop: &mut PlantShop, job: usize, step: usize, mut end: Time) {
    for later in shop.route(job).filter(|&it| it > step).collect::<Vec<_>>() {
        let Some(place) = place_of(shop, job, later) else { return };
        let ready = end + shop.step(job, later).min_wait;
        shop.earlier[place].start = shop.earlier[place].start.max(ready);
        end = shop.end_of(&shop.earlier[place]);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use shoptune_core::notices::Notices;
    use shoptune_core::text::Contents;
    use shoptune_shop::Shop;

    use crate::earlier::{Edits, NamedOperation, NewPin, ReplanOptions};
    use crate::instance::Loader;

    /// A, B and C pass a saw and then a booth, in this order and in 10 each. Returns the order in which the search begins
    /// with them on the machine that the pin is not on.
    fn other_machine_after(job: &str, machine: usize, start: f64) -> String {
        let jobs = ["A", "B", "C"];
        let shop = json!({
            "problem": "hybrid-flow-shop",
            "factories": [{"name": "F", "machines": [1, 1], "machine_names": ["Saw", "Booth"]}],
            "jobs": jobs.map(|name| json!({"name": name, "times": [10, 10]})),
        });
        let operation = |place: usize, stage: usize| {
            let start = 10 * (place + stage);
            json!({"job": jobs[place], "factory": 1, "stage": stage + 1, "machines": [1], "start": start, "end": start + 10})
        };
        let operations: Vec<_> =
            (0..3).flat_map(|place| [operation(place, 0), operation(place, 1)]).collect();
        let pin =
            NewPin { operation: NamedOperation { job: job.into(), operation: machine + 1 }, machine, start };
        let options = ReplanOptions {
            earlier: Some(Contents::new("plan.json", json!({"operations": operations}).to_string())),
            edits: Edits { pin: Some(pin), ..Edits::default() },
            ..ReplanOptions::default()
        };
        let loader = options.guide(Loader::new(&Notices::default())).unwrap();
        let mut loaded = [loader.read(&Contents::new("shop.json", shop.to_string())).unwrap()];
        options.apply(&loader, &mut loaded).unwrap();
        let Shop::Plant(shop) = &loaded[0].instance.shop else { panic!("a replanned shop is a plant") };
        let mut others: Vec<_> = shop.earlier.iter().filter(|it| it.machines != [machine]).collect();
        others.sort_by_key(|it| it.start);
        others.iter().map(|it| jobs[it.job]).collect()
    }

    #[test]
    fn an_orders_other_steps_come_along_with_a_pin_as_far_as_they_must() {
        assert_eq!(other_machine_after("C", 1, 30.0), "ABC");
        assert_eq!(other_machine_after("C", 1, 25.0), "ACB");
        assert_eq!(other_machine_after("C", 1, 10.0), "CAB");
        assert_eq!(other_machine_after("A", 0, 15.0), "BAC");
    }
}
