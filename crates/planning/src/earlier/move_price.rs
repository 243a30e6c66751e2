//! What it costs to give an operation another machine or predecessor than the earlier schedule did.

use shoptune_core::error::{Error, Result};
use shoptune_core::time_unit::TimeUnit;
use shoptune_shop::Shop;
use shoptune_shop::plant::Objective;

use crate::instance::Loaded;
use crate::start::span_in_units;

/// Gives the plant the `stated` price, or else that of its plant file, or else the usual one.
pub fn set(loaded: &mut Loaded, stated: Option<&str>) -> Result<()> {
    let (scale, in_file) = (loaded.instance.scale, loaded.table.as_ref().and_then(|table| table.move_price));
    let Shop::Plant(shop) = &mut loaded.instance.shop else { return Ok(()) };
    let stated = stated.map(|text| read(text, shop.objectives[0], scale.unit)).transpose();
    shop.move_price = match stated.map_err(|error| error.at("the price of a move"))?.or(in_file) {
        Some(price) => price * scale.ticks_per_unit as f64,
        None => shop.usual_move_price(),
    };
    Ok(())
}

/// In the unit of the `objective`: that of the plant's times, or late orders.
pub fn read(text: &str, objective: Objective, unit: Option<TimeUnit>) -> Result<f64> {
    if !objective.is_time() && !text.trim().parse::<f64>().is_ok_and(|price| price >= 0.0) {
        return Err(Error::input(
            format!("`{text}` is no number of {}, which the plan counts first", objective.words()),
            "give 0 or more, such as 0.05 for one late order in twenty moves",
        ));
    }
    span_in_units(text, unit)
}
