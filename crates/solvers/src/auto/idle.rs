//! The parameters that cannot change a run of `auto` on an instance, so that tuning spends nothing on them.

use shoptune_shop::{Form, Instance, Shop};

use super::parallel::links;
use super::{job_shop, plant, polish};

pub fn parameters(instance: &Instance) -> Vec<&'static str> {
    let has_one_factory = instance.size().factories == 1;
    match &instance.shop {
        Shop::Plant(shop) if instance.form() == Form::JobShop => job_shop::idle_parameters(shop),
        Shop::Plant(shop) => plant::idle_parameters(shop),
        Shop::Hybrid(shop) if !polish::applies(shop) => vec!["polish_share", "polish_heat", "softness"],
        Shop::Assembly(shop) if has_one_factory && !shop.central => vec!["between"],
        Shop::Parallel(shop) => {
            let mut idle = if shop.machines() == 1 { vec!["between"] } else { Vec::new() };
            if !links::applies(shop) {
                idle.extend(["links_share", "links_heat", "links_cooling", "links_cap", "links_imbalance"]);
            }
            idle
        }
        _ => Vec::new(),
    }
}
