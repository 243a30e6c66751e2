//! The terms in which a target's users judge a gain, such as a planner's late orders and hours.

use serde::{Deserialize, Serialize};

/// A study that has one also gives its default more time on the test set, and recommends only a winner that is proven.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Appraisal {
    /// Of the table of winner against default.
    pub caption: String,
    /// Its rows.
    pub measures: Vec<LabelledMeasure>,
    /// Whether the measures that are times are in hours. Otherwise the instances have no unit.
    pub in_hours: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LabelledMeasure {
    /// As runs report it.
    pub name: String,
    pub label: String,
}
