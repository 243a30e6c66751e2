//! Instances like a plant's few real ones, with a table that sets the two kinds side by side.

mod differences;
mod figures;
mod profile;
#[cfg(test)]
mod tests;

use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{Count, HoldOut};
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::random::{Random, derive_seed};
use shoptune_figures::table::Table;
use shoptune_shop::lookalike::{Lookalikes, same_plant};
use shoptune_shop::{Form, Instance};

use self::differences::FEWEST_COMPARED;
use crate::instance::{Loaded, output_stems, write_new};

/// The table describes at most so many of the generated instances.
const DESCRIBED: usize = 200;

/// The last third, rounded up, but never all.
pub fn default_hold_out(instances: usize) -> usize {
    instances.div_ceil(3).min(instances - 1)
}

pub struct Written {
    /// The real instances beside the generated ones.
    pub comparison: Table,
    /// The names of the real instances that were not learnt from.
    pub kept_out: Vec<String>,
}

/// Writes `count` new instances to `out/train`, and the last `hold_out` of the `real` ones to `out/test`.
/// It warns where the new ones differ much from those that it learns from.
pub fn write(
    real: &[Loaded],
    hold_out: Option<usize>,
    count: usize,
    seed: u64,
    out: &Path,
    notices: &Notices,
) -> Result<Written> {
    let held = hold_out.unwrap_or_else(|| default_hold_out(real.len()));
    if held >= real.len() || count == 0 {
        return Err(Error::input(
            format!("holding out {held} of {} leaves nothing to learn from, or {Count} is 0", real.len()),
            format!("lower {HoldOut}, or raise {Count}"),
        ));
    }
    limits::ensure("instances", count as u64, limits::INSTANCES)?;
    if let Some(other) = real.iter().find(|other| !same_plant(&real[0].instance, &other.instance)) {
        let cause = format!(
            "its factories, machines, objective or unit differ from those of {}",
            real[0].path.display()
        );
        return Err(Error::input(cause, "give the instances of one plant").in_file(&other.path));
    }
    if held == 0 {
        notices.warn("no real instance is kept out, so there is no test set");
    }
    let (fitted, kept_out) = real.split_at(real.len() - held);
    let fitted: Vec<&Instance> = fitted.iter().map(|loaded| &loaded.instance).collect();
    let lookalikes = Lookalikes::learn(&fitted)?;
    let mut described = Vec::new();
    let mut made = Vec::new();
    let has_rules = fitted.iter().any(|instance| instance.form() == Form::JobShop);
    for index in 1..=count.max(FEWEST_COMPARED) {
        let instance = lookalikes.draw(&mut Random::new(derive_seed(seed, "like", index as u64)))?;
        made.extend((index <= DESCRIBED).then(|| figures::of(&instance)));
        if index <= count {
            write_new(&out.join("train"), &format!("like-{index:03}"), &instance)?;
            described.extend((index <= DESCRIBED && !has_rules).then_some(instance));
        }
    }
    let real_figures: Vec<_> = fitted.iter().map(|instance| figures::of(instance)).collect();
    differences::between(&real_figures, &made).into_iter().for_each(|difference| notices.warn(difference));
    let stems = output_stems(kept_out);
    kept_out
        .iter()
        .zip(&stems)
        .try_for_each(|(loaded, stem)| write_new(&out.join("test"), stem, &loaded.instance))?;
    let rows = if has_rules {
        profile::of_days(&real_figures, &made[..count.min(DESCRIBED)])
    } else {
        profile::of_stages(&fitted, &described.iter().collect::<Vec<_>>())
    };
    Ok(Written { comparison: Table::new("", "", ["", "real", "generated"], rows), kept_out: stems })
}
