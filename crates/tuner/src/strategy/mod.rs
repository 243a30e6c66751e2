//! Strategies, which hand out runs and take outcomes one at a time, with many open at once.
//!
//! A strategy is a deterministic function of its seed and of the order in which it is asked and
//! told. It knows nothing of threads or clocks. `toy.rs` is a small example.
//!
//! | Word | Meaning here |
//! |---|---|
//! | candidate | A configuration that a strategy has considered |
//! | pair | An instance and a seed, known by its place in the list that all candidates share. An instance under each of several budgets counts as an instance of its own |
//! | cell | A candidate on a pair: one run in the table of costs, which has a row per pair and a column per candidate. In a factorial *design*, a cell is a combination of levels |
//! | ledger | That table as far as it is known, with the candidates and what is left to spend |
//! | open, told | A run is open from when it is asked for until its outcome is told |
//! | field | The candidates that are being compared |
//! | position | A pair's place in the order in which one race takes the pairs |
//! | leader | The best candidate so far |
//! | running ahead | Making runs on later pairs while a decision waits for its slowest run |
//! | stand-in | Runs that measure something like the costs of the ledger, such as shorter ones or those of an earlier study |
//! | epoch | A stretch of a study under the same rules. Each starts from the runs of those before it |

mod batch;
mod capping;
mod elimination;
mod exact;
pub mod factorial;
mod feasibility;
mod goal;
mod interface;
mod iterated;
mod ledger;
mod levels;
mod lookahead;
mod pairs;
mod pilot;
mod provisional;
mod race;
mod rules;
mod search;
pub mod simulation;
mod spending;
mod stand_in;
mod stopping;
#[cfg(test)]
mod toy;
mod tuning;
mod walk;

use shoptune_core::error::{Error, Result};
use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

pub use self::capping::Capping;
pub use self::elimination::TestKind;
use self::feasibility::Feasibility;
pub use self::iterated::IteratedRules;
use self::ledger::Ledger;
pub use self::pairs::Pairs;
pub use self::rules::{Rules, StrategyKind};
pub use self::spending::Allowance;
pub use self::stand_in::StandIn;
pub use self::stopping::StopRule;
pub use self::tuning::{Inheritance, Step, Tuning, TuningInputs};

/// Raise this with any change to what a strategy decides. A study begun under another revision then goes on
/// in a new epoch, where replaying its journal would lead astray. `tests/revision.rs` fails on a change without it.
pub const REVISION: u32 = 6;

/// The index of a configuration among those that a strategy has considered.
type Candidate = usize;

/// A uniform draw from the allowed configurations, or about one where those are a tiny part of the space.
pub(crate) fn sample(space: &Space, random: &mut Random) -> Result<Configuration> {
    const TRIES: usize = 20_000;
    let drawn = (0..TRIES).find_map(|_| space.sample(random));
    drawn.or_else(|| walk::sample(space, random)).ok_or_else(nothing_allowed)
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
