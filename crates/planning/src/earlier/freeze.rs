//! Keeps the near future of an earlier schedule as it is.

use std::collections::{HashMap, HashSet};

use shoptune_core::notices::Notices;
use shoptune_core::plural::{counted, listed};
use shoptune_shop::plant::replan::Planned;
use shoptune_shop::plant::{Pin, PlantShop, ensure_possible};
use shoptune_shop::{Instance, Shop, Time};

/// A warning names no more orders.
const MOST_NAMED: usize = 5;

/// Pins the waiting operations that were `planned` to start before `until`, and returns their number. One that cannot stay,
/// as on a machine that is down, is left to the search with all that waits for it.
pub fn freeze(instance: &mut Instance, planned: &[Planned], until: Time, notices: &Notices) -> usize {
    let Shop::Plant(shop) = &instance.shop else { return 0 };
    let ends: HashMap<(usize, usize), Time> =
        planned.iter().filter_map(|it| Some(((it.job?, it.step), it.end))).collect();
    let mut near: Vec<Pin> = shop.earlier.iter().filter(|pin| pin.start < until).cloned().collect();
    near.sort_by_key(|pin| (pin.start, pin.step));
    let begun = shop.pins.len();
    // Asking once whether all the pins go together is much quicker than asking for each, and mostly they do.
    let mut pin_all = |asks_for_each: bool| {
        let Shop::Plant(shop) = &mut instance.shop else { return true };
        shop.pins.truncate(begun);
        let mut pinned: HashSet<(usize, usize)> = shop.pins.iter().map(|pin| (pin.job, pin.step)).collect();
        for pin in &near {
            let (Shop::Plant(shop), key) = (&mut instance.shop, (pin.job, pin.step)) else { continue };
            if !can_stay(shop, pin, &pinned) || ends.get(&key).is_some_and(|&end| shop.end_of(pin) > end) {
                continue;
            }
            shop.pins.push(pin.clone());
            if !asks_for_each || ensure_possible(instance).is_ok() {
                pinned.insert(key);
            } else if let Shop::Plant(shop) = &mut instance.shop {
                shop.pins.pop();
            }
        }
        ensure_possible(instance).is_ok()
    };
    if !pin_all(false) {
        pin_all(true);
    }
    let Shop::Plant(shop) = &mut instance.shop else { return 0 };
    let frozen: HashSet<(usize, usize)> = shop.pins[begun..].iter().map(|pin| (pin.job, pin.step)).collect();
    shop.earlier.retain(|pin| !frozen.contains(&(pin.job, pin.step)));
    near.retain(|pin| !frozen.contains(&(pin.job, pin.step)));
    if !near.is_empty() {
        let orders: indexmap::IndexSet<&String> =
            near.iter().map(|pin| &instance.names.jobs[pin.job]).collect();
        let mut names: Vec<String> = orders.iter().take(MOST_NAMED).map(|&name| name.clone()).collect();
        names.extend((orders.len() > MOST_NAMED).then(|| format!("{} more", orders.len() - MOST_NAMED)));
        notices.warn(format_args!(
            "the frozen time has {} that cannot stay as planned, of {}",
            counted(near.len(), "operation"),
            listed(&names)
        ));
    }
    frozen.len()
}

/// Whether its machine can still run it, and all that it waits for is pinned.
fn can_stay(shop: &PlantShop, pin: &Pin, pinned: &HashSet<(usize, usize)>) -> bool {
    let is_pinned_before = |job: usize, end: usize| {
        shop.route(job).take_while(|&it| it < end).all(|it| pinned.contains(&(job, it)))
    };
    shop.pinned_mode(pin).is_some()
        && is_pinned_before(pin.job, pin.step)
        && shop.step(pin.job, pin.step).after.iter().all(|link| is_pinned_before(link.job, usize::MAX))
}
