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
    pub train: StoredSet,
    pub test: StoredSet,
    /// The user's own name for the state of the target and of all that it uses.
    pub version: Option<String>,
    /// `None` in a study that was stored before parts were recorded, whose digests also cover less.
    pub parts: Option<Vec<Part>>,
}

/// Something else that runs depend on, such as a value that a function uses or the files in a folder.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// As a message shows it.
    pub name: String,
    /// `None` if its content cannot be read.
    pub digest: Option<String>,
    pub of: PartOf,
    pub bearing: Bearing,
}

/// Which runs depend on a part.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PartOf {
    Target,
    /// By its digest.
    Instance(String),
    Choice {
        parameter: String,
        label: String,
    },
}

/// What a change in a part does to the runs that depend on it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Bearing {
    /// It rules them out.
    Decisive,
    /// Their own study goes on with a warning, and another leaves them out.
    Mendable,
    /// They are kept with a warning, since the change may be the runs' own doing.
    Doubtful,
    /// The study's own runs are known to have left the part as it is.
    Harmless,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredSet {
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

    pub fn instances(&self, phase: Phase) -> &StoredSet {
        if phase == Phase::Test { &self.test } else { &self.train }
    }
}
