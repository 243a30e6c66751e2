//! An instance as a mixed-integer linear model, in the LP format. `docs/exact-models.md` lists where the papers' print is corrected.

mod assembly;
mod model;
mod parallel;

use shoptune_core::error::{Error, Result};
use shoptune_core::plural::count;
use shoptune_shop::{Instance, Shop};

/// A model with more yes-or-no variables takes hundreds of megabytes, and no solver would finish it.
const MOST_BINARIES: usize = 500_000;

/// Its optimum is the instance's, in the instance's own unit.
pub fn to_lp(instance: &Instance) -> Result<String> {
    match &instance.shop {
        Shop::Parallel(shop) => {
            ensure_small(shop.machines() * shop.jobs() * shop.jobs())?;
            Ok(parallel::model(shop, instance.scale).finish())
        }
        Shop::Assembly(shop) => {
            ensure_small(shop.factories * shop.jobs() * shop.jobs())?;
            Ok(assembly::model(shop, instance.scale).finish())
        }
        Shop::Hybrid(_) | Shop::Plant(_) => Err(Error::input(
            format!("there is no exact model of {}", instance.form().description()),
            "models are written for parallel-machines and assembly-flow-shop; convert this one to .json",
        )),
    }
}

fn ensure_small(binaries: usize) -> Result<()> {
    if binaries <= MOST_BINARIES {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "its model would have {} binary variables, and the limit is {}",
            count(binaries),
            count(MOST_BINARIES)
        ),
        "an exact model suits a few dozen jobs; use `shoptune solve` for this instance",
    ))
}
