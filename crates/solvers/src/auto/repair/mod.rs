//! A replan in which moves have a price, and the earlier schedule has most of the work.
//!
//! A search then stays near that schedule. Whatever began afresh would move nearly every operation, and could seldom pay for it.

use shoptune_shop::plant::PlantShop;

/// The share of the open operations that the earlier schedule must have.
const LEAST_PLANNED: f64 = 0.75;
/// The share of a search's moves that go back to where the earlier schedule had an operation, while moves have a price.
pub const HOMING_SHARE: f64 = 0.15;

pub fn applies(shop: &PlantShop) -> bool {
    let listed: usize = (0..shop.jobs()).map(|job| shop.route(job).count()).sum();
    let open = listed.saturating_sub(shop.pins.len());
    shop.moves_have_a_price() && shop.earlier.len() as f64 >= LEAST_PLANNED * open as f64
}

#[cfg(test)]
mod tests;
