//! What a strategy has concluded so far.

use serde::{Deserialize, Deserializer, Serialize};

use super::Front;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Standing {
    pub leader: Option<u32>,
    /// Each new leader of this epoch, after how many full runs it took the lead.
    pub leaders: Vec<(u64, u32)>,
    pub rounds: Vec<Round>,
    /// Things that the user should know about how the budget was spent.
    pub notes: Vec<String>,
    /// The factorial part of the study, if it has one.
    pub design: Option<DesignFacts>,
    #[serde(deserialize_with = "explanation_if_whole")]
    pub explanation: Option<Explanation>,
    /// With several objectives, once training has ended.
    pub front: Option<Front>,
    /// The other runs that guided the full ones.
    pub stand_ins: Vec<StandInFacts>,
}

/// Runs that stood in for full runs of the study's own target.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StandInFacts {
    /// Of their fidelity; `None` if they are an earlier study's.
    pub scale: Option<f64>,
    pub runs: usize,
    /// The rank correlation between what they predict and what the full runs cost, if there were enough of those.
    pub agreement: Option<f64>,
}

/// A store may hold `null` for the figures of a model that overflowed. The study is whole without them.
fn explanation_if_whole<'de, D: Deserializer<'de>>(stored: D) -> Result<Option<Explanation>, D::Error> {
    Ok(serde_json::from_value(serde_json::Value::deserialize(stored)?).ok())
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
    /// The design's runs are those of `cells` on the first so many pairs.
    #[serde(rename = "slots")]
    pub pairs: usize,
    /// `None` when every candidate that ran on those pairs is a cell.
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
    /// Whether the gain of the whole path is larger than the model's own doubt about it. Where a store lacks this,
    /// its steps' marks are of the gain so far.
    #[serde(default)]
    pub path_beyond_noise: Option<bool>,
    /// Gains are percentages of the cost; otherwise they are on a scale of their own.
    pub in_percent: bool,
}

impl Explanation {
    /// JSON has no other numbers.
    pub fn is_finite(&self) -> bool {
        self.importance.iter().all(|(_, share)| share.is_finite())
            && self.ablation.iter().all(|step| step.gain.is_finite())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AblationStep {
    pub parameter: String,
    pub from: String,
    pub to: String,
    /// The predicted gain over the start, with this and all earlier changes made.
    pub gain: f64,
    /// Whether this step's own gain is larger than the model's own doubt about it. Format 1 does not say.
    #[serde(default)]
    pub beyond_noise: Option<bool>,
}
