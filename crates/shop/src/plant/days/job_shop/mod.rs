//! Generated job shops. The [`Site`] and the catalogue of items are drawn once, and each day orders from the catalogue.
//!
//! Every day has a schedule that keeps all rules. Steps that longest waits bind together fit into the first shift of a
//! day, when every machine is open and everybody is there. A sequence is only forbidden from a family to a lower one,
//! and no part's family is above its parent's, so the orders can be made family by family.

mod dates;
mod items;
mod knobs;
mod site;
#[cfg(test)]
mod tests;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::time_unit::TimeUnit;

use self::items::{Item, Product};
pub use self::knobs::{Knobs, Style};
use self::site::Site;
use crate::plant::{Calendar, Kind, Link, Order, PlantShop, WeightScale};
use crate::{Instance, Shop};

/// A catalogue has a product for so many orders of a day, so that some come twice and some not at all.
const ORDERS_PER_PRODUCT: usize = 2;
/// Even a tiny shop's days differ in what is ordered.
const FEWEST_PRODUCTS: usize = 12;

impl Knobs {
    /// `plant` draws what the days share, and `day` the orders.
    pub fn instance(&self, plant: &mut Random, day: &mut Random) -> Result<Instance> {
        let site = Site::new(self, plant);
        let (orders, trees) = self.orders(&site, plant, day);
        let mut shop = PlantShop {
            kind: Kind::JobShop,
            objectives: self.objectives.clone(),
            layout: site.layout.clone(),
            machines: site.machines(),
            calendars: vec![Calendar::default()],
            changeovers: site.changeovers.clone(),
            orders,
            resources: site.resources(0),
            pins: Vec::new(),
            weights: WeightScale { parts: 1, ticks_per_part: 1 },
            earlier: Vec::new(),
            move_price: 0.0,
        };
        dates::add(self, &site, &trees, &mut shop, day);
        let mut instance = Instance::unnamed(Shop::Plant(shop))?;
        instance.names.resources = site.resource_names();
        if self.style.has_catalogue() {
            instance.names.machines = site.machine_names();
        }
        // Shifts are made in minutes. The classic sets' times have no unit.
        instance.scale.unit = (self.style.has_catalogue() || self.has_shifts()).then_some(TimeUnit::Minutes);
        Ok(instance)
    }

    /// The day's orders, and which of them make up each product. A product's parts come before it.
    fn orders(
        &self,
        site: &Site,
        plant: &mut Random,
        day: &mut Random,
    ) -> (Vec<Order>, Vec<std::ops::Range<usize>>) {
        let jobs = self.size.jobs;
        let listed =
            if self.style.has_catalogue() { (jobs / ORDERS_PER_PRODUCT).max(FEWEST_PRODUCTS) } else { 0 };
        let catalogue: Vec<Product> = (0..listed).map(|_| Product::new(self, site, plant)).collect();
        let (mut orders, mut trees) = (Vec::new(), Vec::new());
        while orders.len() < jobs {
            let one_off;
            let (product, lot) = if catalogue.is_empty() {
                one_off = Product::new(self, site, day);
                (&one_off, 1.0)
            } else {
                // The square makes the first quarter of the catalogue half of the orders.
                (&catalogue[(day.unit().powi(2) * listed as f64) as usize], items::lot(day))
            };
            // The day's last product takes from stock the parts for which there is no room.
            let made = &product.items[..product.items.len().min(jobs - orders.len())];
            let first = orders.len();
            orders.extend(made.iter().rev().map(|item: &Item| item.order(lot)));
            let job_of = |item: usize| first + made.len() - 1 - item;
            for (item, own) in made.iter().enumerate().rev() {
                if let Some(usage) = own.usage {
                    let link = Link { job: job_of(item), wait: usage.wait };
                    orders[job_of(usage.parent)].steps[usage.step].after.push(link);
                }
            }
            trees.push(first..orders.len());
        }
        (orders, trees)
    }
}
