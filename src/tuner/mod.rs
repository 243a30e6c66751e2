//! Strategies that ask for runs and are told costs.
//!
//! Each is a deterministic function of its seed and those costs, so resuming is replaying.

mod elimination;
mod explain;
pub mod factorial;
mod iterated;
mod ledger;
mod race;
mod search;
mod slots;
mod standing;

use clap::ValueEnum;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::elimination::TestKind;
pub use self::iterated::{Capping, IteratedRules};
pub use self::ledger::{Allowance, Evaluator, Ledger, Observation, Task};
pub use self::slots::Slots;
pub use self::standing::{Explanation, Round, Standing};
use crate::error::{Error, Result};
use crate::limits;
use crate::random::{Random, derive_seed};
use crate::space::{Configuration, Space};

/// The index of a configuration among those that a study has considered.
pub type Candidate = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    /// Race every configuration of the grid
    Race,
    /// Run a full or fractional factorial design, and explain it by ANOVA
    Factorial,
    /// Let a model propose configurations and a race confirm them
    Search,
    /// Elitist iterated racing, as irace does it
    #[serde(alias = "irace")]
    #[value(alias = "irace")]
    IteratedRace,
}

impl Strategy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Race => "race",
            Self::Factorial => "factorial",
            Self::Search => "search",
            Self::IteratedRace => "iterated-race",
        }
    }

    pub fn enumerates(self) -> bool {
        matches!(self, Self::Race | Self::Factorial)
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Rules {
    pub strategy: Strategy,
    pub test: TestKind,
    pub confidence: f64,
    /// Pairs that candidates see before the first test.
    pub first_test: usize,
    /// Runs to ask for at once. It is fixed by the study, so that the workers' number changes nothing.
    pub batch: Option<usize>,
    pub factorial: factorial::FactorialRules,
    pub iterated: IteratedRules,
    pub capping: Option<Capping>,
}

impl Rules {
    pub fn new(strategy: Strategy) -> Self {
        let (factorial, iterated) = Default::default();
        Self {
            strategy,
            test: TestKind::Friedman,
            confidence: 0.95,
            first_test: 5,
            batch: None,
            factorial,
            iterated,
            capping: None,
        }
    }

    pub fn batch_for(&self, runs: u64) -> usize {
        self.batch.unwrap_or((runs / 40).clamp(16, 4096) as usize).max(1)
    }

    /// The configurations that the strategy starts from: the grid or design, or none if it samples.
    pub fn candidates(
        &self,
        space: &Space,
        slots: &Slots,
        max_runs: Option<u64>,
    ) -> Result<factorial::Design> {
        match self.strategy {
            Strategy::Race => space.enumerate(limits::GRID).and_then(factorial::Design::whole),
            Strategy::Factorial => self.factorial.design(space, slots, max_runs),
            Strategy::Search | Strategy::IteratedRace => Ok(factorial::Design::default()),
        }
    }
}

/// Runs the strategy and leaves its result in the ledger's standing. The first of `initial` is the default.
pub fn tune(
    ledger: &mut Ledger,
    rules: &Rules,
    design: factorial::Design,
    initial: &[Configuration],
) -> Result<()> {
    let mut random = Random::new(derive_seed(ledger.slots.seed, "strategy", 0));
    let mut initial: Vec<Candidate> =
        initial.iter().map(|configuration| ledger.enrol(configuration.clone())).collect();
    dedup_in_order(&mut initial);
    let cells: Vec<Candidate> =
        design.cells.into_iter().map(|configuration| ledger.enrol(configuration)).collect();
    if ledger.allowance.time.is_some() {
        let pilot = match initial.iter().chain(&cells).next() {
            Some(&first) => first,
            None => ledger.enrol(sample(ledger.space, &mut random)?),
        };
        ledger.measure_pace(pilot, rules.capping.as_ref())?;
    }
    let winner = match rules.strategy {
        Strategy::Race => race::race(ledger, rules, &initial, cells, 0, &mut random)?,
        Strategy::Factorial => {
            factorial::run(ledger, rules, cells, design.fractional, design.repeats, &mut random)?
        }
        Strategy::Search => search::search(ledger, rules, &initial, &mut random)?,
        Strategy::IteratedRace => iterated::iterate(ledger, rules, &initial, &mut random)?,
    };
    if rules.strategy != Strategy::Factorial && ledger.standing.explanation.is_none() {
        ledger.standing.explanation =
            explain::from_runs(ledger, initial.first().copied(), winner, &mut random);
    }
    ledger.lead(winner)
}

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
