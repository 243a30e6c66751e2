//! Which strategy a study uses, and its options.

use serde::{Deserialize, Serialize};
use shoptune_core::error::Result;
use shoptune_core::limits;
use shoptune_core::space::Space;

use super::factorial::{Design, FactorialRules};
use super::{Capping, IteratedRules, Pairs, TestKind};
use crate::record::{Aim, Criterion, Cutoff, Fidelity, Run, Status};

/// A repeatable study decides without the outcomes of this share of its runs. A larger share keeps more workers busy.
pub(super) const RUNS_PER_OPEN_RUN: u64 = 32;
/// Enough for the cores of a workstation.
pub(super) const NARROWEST_WINDOW: usize = 16;
const WIDEST_WINDOW: usize = 4096;
/// Where only time limits a study, its strategy keeps the open runs in proportion as it learns the pace.
const TIMED_WINDOW: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Strategy")]
#[non_exhaustive]
pub enum StrategyKind {
    /// Race every configuration of the grid
    Race,
    /// Run a full or fractional factorial design, and explain it by ANOVA
    Factorial,
    /// Let a model propose configurations and a race confirm them
    Search,
    /// Elitist iterated racing, as irace does it
    #[serde(alias = "irace")]
    IteratedRace,
}

impl StrategyKind {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Race => "race",
            Self::Factorial => "factorial",
            Self::Search => "search",
            Self::IteratedRace => "iterated-race",
        }
    }

    /// Whether it starts from a grid, and so needs parameters with few values.
    #[doc(hidden)]
    pub fn enumerates(self) -> bool {
        matches!(self, Self::Race | Self::Factorial)
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Rules {
    pub strategy: StrategyKind,
    pub aim: Aim,
    pub criterion: Criterion,
    pub test: TestKind,
    pub confidence: f64,
    /// Pairs that candidates see before the first test.
    pub first_test: usize,
    /// Being asked means that a worker is free, so a strategy goes on with what it knows where it would otherwise wait.
    pub asynchronous: bool,
    /// The window of a repeatable study, if the study sets it.
    pub batch: Option<usize>,
    /// Stop once the leader's mean cost is this or less.
    pub target_cost: Option<f64>,
    /// Stop after so many runs without a better leader.
    pub patience: Option<u64>,
    /// An evaluator gives the costs, of all candidates on a pair together.
    pub scored_by_evaluator: bool,
    /// Reported times are raised to this.
    pub least_time: f64,
    pub factorial: FactorialRules,
    pub iterated: IteratedRules,
    pub capping: Option<Capping>,
    pub fidelity: Option<Fidelity>,
}

impl Rules {
    pub fn new(strategy: StrategyKind) -> Self {
        Self {
            strategy,
            aim: Aim::Relative,
            criterion: Criterion::default(),
            test: TestKind::Friedman,
            confidence: 0.95,
            first_test: 5,
            asynchronous: false,
            batch: None,
            target_cost: None,
            patience: None,
            scored_by_evaluator: false,
            least_time: 0.0,
            factorial: FactorialRules::default(),
            iterated: IteratedRules::default(),
            capping: None,
            fidelity: None,
        }
    }

    /// How many runs a repeatable study may have open. The study fixes it, so the workers' number changes nothing.
    pub fn window(&self, max_runs: Option<u64>) -> usize {
        match (self.batch, max_runs) {
            (Some(batch), _) => batch.max(1),
            // A design's runs do not depend on each other.
            _ if self.strategy == StrategyKind::Factorial && !self.stops_early() => WIDEST_WINDOW,
            (None, Some(runs)) => {
                ((runs / RUNS_PER_OPEN_RUN) as usize).clamp(NARROWEST_WINDOW, WIDEST_WINDOW)
            }
            (None, None) => TIMED_WINDOW,
        }
    }

    fn stops_early(&self) -> bool {
        self.target_cost.is_some() || self.patience.is_some()
    }

    /// The bound of a run that is not capped adaptively.
    pub fn bound(&self) -> Option<f64> {
        self.capping.as_ref().map(|capping| capping.bound_max)
    }

    pub fn cutoff(&self) -> Option<Cutoff> {
        self.capping.as_ref().and_then(Capping::cutoff)
    }

    /// What the run takes from a budget of reported time. One that failed without a word is charged its whole bound.
    pub fn time_charged(&self, run: &Run, bound: Option<f64>) -> f64 {
        let unreported = if run.status == Status::Failed { bound } else { None };
        run.reported_time.or(unreported).unwrap_or(0.0).max(self.least_time)
    }

    pub(super) fn adaptive_capping(&self) -> Option<&Capping> {
        self.capping.as_ref().filter(|capping| capping.adaptive)
    }

    /// Whether a strategy may decide on the outcomes that have come. An evaluator gives none until all have.
    pub(super) fn is_eager(&self) -> bool {
        self.asynchronous && !self.scored_by_evaluator
    }

    /// The configurations that the strategy starts from: the grid or design, or none if it samples.
    pub fn candidates(&self, space: &Space, pairs: &Pairs, max_runs: Option<u64>) -> Result<Design> {
        match self.strategy {
            StrategyKind::Race => space.enumerate(limits::GRID).and_then(Design::whole),
            StrategyKind::Factorial => self.factorial.design(space, pairs, max_runs),
            StrategyKind::Search | StrategyKind::IteratedRace => Ok(Design::default()),
        }
    }
}
