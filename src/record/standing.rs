//! What a strategy has concluded so far.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Standing {
    pub leader: Option<u32>,
    pub rounds: Vec<Round>,
    /// Things that the user should know about how the budget was spent.
    pub notes: Vec<String>,
    /// The factorial part of the study, if it has one.
    pub design: Option<DesignFacts>,
    pub explanation: Option<Explanation>,
}

/// A moment of a race at which the field changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub runs: u64,
    pub pairs: usize,
    pub alive: usize,
    pub dropped_by_test: usize,
    pub dropped_by_budget: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DesignFacts {
    /// The design's runs are those of `cells` on the slots below this.
    pub slots: usize,
    /// `None` when every candidate that ran on those slots is a cell.
    pub cells: Option<Vec<u32>>,
}

/// Why the winner wins, by a model fitted to the training runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// Each parameter's share of the total effects, largest first.
    pub importance: Vec<(String, f64)>,
    /// Those of them whose effect the model can tell from noise. Format 1 does not say.
    #[serde(default)]
    pub beyond_noise: Option<Vec<String>>,
    pub ablation_start: Option<u32>,
    pub ablation: Vec<AblationStep>,
    /// Gains are percentages of the cost; otherwise they are on a scale of their own.
    pub in_percent: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AblationStep {
    pub parameter: String,
    pub from: String,
    pub to: String,
    /// The predicted gain over the start, with this and all earlier changes made.
    pub gain: f64,
    /// Whether that gain is larger than the model's own doubt about it. Format 1 does not say.
    #[serde(default)]
    pub beyond_noise: Option<bool>,
}
