//! Strategies, which hand out runs and take outcomes one at a time, with many open at once.
//!
//! A strategy is a deterministic function of its seed and of the order in which it is asked and
//! told. It knows nothing of threads or clocks.

mod batch;
mod capping;
mod elimination;
mod exact;
pub mod factorial;
mod goal;
mod iterated;
mod ledger;
mod lookahead;
mod pairs;
mod pilot;
mod provisional;
mod race;
mod rules;
mod search;
pub mod simulation;
mod spending;
mod strategy;
mod tuning;

use shoptune_core::error::{Error, Result};
use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

pub use self::capping::Capping;
pub use self::elimination::TestKind;
pub use self::iterated::IteratedRules;
use self::ledger::Ledger;
pub use self::pairs::Pairs;
pub use self::rules::{Rules, StrategyKind};
pub use self::spending::Allowance;
pub use self::tuning::{Inheritance, Step, Tuning, TuningInputs};

/// Raise this with any change to what a strategy decides. A study begun under another revision then goes on
/// in a new epoch, where replaying its journal would lead astray.
pub const REVISION: u32 = 3;

/// The index of a configuration among those that a strategy has considered.
type Candidate = usize;

/// A uniform draw from the allowed configurations.
fn sample(space: &Space, random: &mut Random) -> Result<Configuration> {
    const TRIES: usize = 20_000;
    (0..TRIES).find_map(|_| space.sample(random)).ok_or_else(nothing_allowed)
}

fn nothing_allowed() -> Error {
    Error::input(
        "no allowed configuration could be found",
        "loosen the forbidden combinations or the dependent bounds",
    )
}

fn dedup_in_order(candidates: &mut Vec<Candidate>) {
    let mut seen = std::collections::HashSet::new();
    candidates.retain(|&candidate| seen.insert(candidate));
}

fn index_of_least(values: &[f64]) -> usize {
    (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

/// Those of `ranking` that come first in at least one of their classes.
fn first_in_some_class<T, C: IntoIterator<Item: Eq + std::hash::Hash>>(
    ranking: impl Iterator<Item = T>,
    classes: impl Fn(&T) -> C,
) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    let is_first = |item: &T| {
        let known = seen.len();
        seen.extend(classes(item));
        seen.len() > known
    };
    ranking.filter(is_first).collect()
}

#[cfg(test)]
mod tests;
