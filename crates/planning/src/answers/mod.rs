//! What planners ask of a plant. Each answer is a typed value, which words itself as text and as JSON.
//!
//! - [`why`] and [`bottleneck`] read a [`StoredPlan`].
//! - [`promise`] and [`what_if`] search, each time on a changed copy of the plant.

pub mod bottleneck;
pub mod promise;
mod trial;
pub mod what_if;
pub mod why;

use serde_json::{Value, json};
use shoptune_core::error::{Error, Result};
use shoptune_core::text::{self, Contents};
use shoptune_shop::plant::{PlantShop, replan};
use shoptune_shop::{Instance, Schedule, Shop, Time};

use crate::earlier::ReplanOptions;
use crate::instance::{Loaded, Loader, Source};
use crate::verify::{Feasibility, verify};

/// A plant with a schedule that has passed the checker.
pub struct StoredPlan {
    instance: Instance,
    schedule: Schedule,
}

impl StoredPlan {
    pub fn read(orders: &Source, plan: &Contents, loader: &Loader) -> Result<Self> {
        match verify(orders, plan, loader, &ReplanOptions::default())? {
            Feasibility::Feasible { instance, schedule, .. } => Ok(Self {
                instance: as_plant(*instance).map_err(|error| error.in_file(orders.path()))?,
                schedule,
            }),
            Feasibility::Infeasible { rule } => {
                let remedy = "give the orders that it was made for, or plan again";
                Err(Error::input(format!("the plan does not hold: {rule}"), remedy).in_file(&plan.path))
            }
        }
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }
}

/// Makes a plant of a plain hybrid shop. That decides its solver's settings, so it comes before they are chosen.
pub fn ensure_plant(loaded: &mut Loaded) -> Result<()> {
    loaded.instance = as_plant(loaded.instance.clone()).map_err(|error| error.in_file(&loaded.path))?;
    Ok(())
}

fn as_plant(instance: Instance) -> Result<Instance> {
    if !matches!(instance.shop, Shop::Plant(_) | Shop::Hybrid(_)) {
        return Err(no_plant(&instance));
    }
    replan::as_plant(instance)
}

fn shop_of(instance: &Instance) -> Result<&PlantShop> {
    if let Shop::Plant(shop) = &instance.shop { Ok(shop) } else { Err(no_plant(instance)) }
}

fn no_plant(instance: &Instance) -> Error {
    let cause = format!(
        "this question is for hybrid flow shops and job shops, and this is {}",
        instance.form().problem()
    );
    Error::input(cause, "describe the shop as one of those")
}

/// An exact name goes before one in another case.
fn order_called(instance: &Instance, name: &str) -> Result<usize> {
    let orders = &instance.names.jobs;
    let alike = || orders.iter().position(|own| text::key(own) == text::key(name));
    orders
        .iter()
        .position(|own| own == name)
        .or_else(alike)
        .ok_or_else(|| Error::unknown("order", name, orders))
}

/// Per job, when its last operation ends, be that listed or done.
fn ends(shop: &PlantShop, schedule: &Schedule) -> Vec<Time> {
    let mut ends: Vec<Time> = shop.orders.iter().map(|order| order.done.map_or(0, |done| done.end)).collect();
    for operation in &schedule.operations {
        ends[operation.job] = ends[operation.job].max(operation.end);
    }
    ends
}

fn due_text(instance: &Instance, due: Time) -> String {
    instance.wall_clock().map_or_else(|| instance.scale.text(due), |clock| clock.due_text(due))
}

/// Sets `key` to the moment in the instance's unit, and `key_time` to the same by the clock, if there is one.
fn set_moment(object: &mut Value, key: &str, instance: &Instance, moment: Time) {
    object[key] = json!(instance.scale.number(moment));
    if let Some(clock) = instance.wall_clock() {
        object[format!("{key}_time")] = json!(clock.text(moment));
    }
}
