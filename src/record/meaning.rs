//! What gives a study's runs their meaning, apart from how they were chosen.
//!
//! A run is its content: this, its candidate's settings, its instance's entry here, and its seed.
//! Any study with the same content may use the run.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Phase;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Meaning {
    /// What identifies the target, by the name that a message about a change shows.
    pub target: IndexMap<String, String>,
    /// Of a program's own files. Users mend programs in the middle of a study, so a change only draws a warning there.
    pub program_digest: Option<String>,
    pub timeout_seconds: Option<f64>,
    pub train: InstanceSet,
    pub test: InstanceSet,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct InstanceSet {
    /// Of each instance's content, in the description's order.
    pub digests: Vec<String>,
    /// The formula of an embedded solver's budget per run.
    pub budget: Option<String>,
    /// Format 1 kept the test budget only inside one digest of the whole set, which then stands in for `budget`.
    pub format_1_digest: Option<String>,
}

impl Meaning {
    pub const TARGET: &str = "the solver or command";
    pub const EVALUATOR: &str = "the use of an evaluator";
    pub const BOUND: &str = "`boundMax`";
    pub const SENSITIVITY: &str = "`sensitivity`";

    pub fn instances(&self, phase: Phase) -> &InstanceSet {
        if phase == Phase::Test { &self.test } else { &self.train }
    }
}
