//! One search on a changed copy of a plant.

use std::collections::HashSet;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_shop::plant::{Pin, PlantShop};
use shoptune_shop::{Instance, Schedule, Scorecard, Shop};

use crate::instance::Loaded;
use crate::solve::{Request, solve};

pub struct Trial {
    pub schedule: Schedule,
    pub scorecard: Scorecard,
}

/// Searches `shop` in place of the request's own. A search that is cut short answers nothing, so that is an error.
pub fn search(request: Request, shop: PlantShop, cancel: &Cancel) -> Result<Trial> {
    let Loaded { path, instance, .. } = request.loaded;
    let instance = Instance::new(Shop::Plant(shop), instance.names.clone(), instance.scale)?;
    let loaded = Loaded { path: path.clone(), instance, reading: None, table: None };
    let plan = solve(Request { loaded: &loaded, ..request }, cancel, None);
    if cancel.is_requested() {
        return Err(Error::interrupted());
    }
    plan.map(|plan| Trial { schedule: plan.schedule, scorecard: plan.scorecard })
}

/// A copy of the shop whose search begins at this schedule, and may move all that is not pinned, at no price.
/// Only the order of the schedule's times counts, so they may be in other ticks.
pub fn starting_from(shop: &PlantShop, schedule: &Schedule) -> PlantShop {
    let pinned: HashSet<(usize, usize)> = shop.pins_by_operation().into_keys().collect();
    let open = schedule.operations.iter().filter(|it| !pinned.contains(&(it.job, it.step)));
    let earlier = open.map(|it| Pin {
        job: it.job,
        step: it.step,
        machines: shop.layout.held_by(it).collect(),
        mode: it.mode,
        start: it.start,
    });
    PlantShop { earlier: earlier.collect(), move_price: 0.0, ..shop.clone() }
}
