//! The winners of a study's classes of instances.

use serde::{Deserialize, Serialize};
use shoptune_core::space::Settings;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ClassSettings {
    pub name: String,
    /// The condition that an instance of the class meets.
    pub when: String,
    pub parameters: Settings,
}

/// Stored once all the classes' own studies have ended.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Classes {
    pub winners: Vec<ClassWinner>,
    /// The folders of all those studies, below this one's.
    pub folders: Vec<String>,
    /// The training runs that they made themselves.
    pub runs: usize,
    /// Of the classes' winners together against the overall one, on all test instances. As `summary.json` has it.
    pub verdict: Option<serde_json::Value>,
    /// What became of a learnt split.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ClassWinner {
    #[serde(flatten)]
    pub settings: ClassSettings,
    pub training_instances: usize,
    /// Of the class's winner against the overall one, on the class's test instances. As `summary.json` has a verdict.
    pub verdict: Option<serde_json::Value>,
}
