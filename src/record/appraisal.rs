//! What a plant's study measures beyond the verdict, to put its gain in a planner's terms.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Appraisal {
    /// Whether times are in hours. Otherwise the instances have no unit.
    pub in_hours: bool,
    /// Of the test runs.
    pub figures: Vec<RunFigures>,
    /// The default on some of the test's pairs, with larger budgets.
    pub longer_runs: Vec<LongerRun>,
}

/// One schedule of a plant.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub late_orders: f64,
    pub time_late: f64,
    pub changeover_time: f64,
    pub makespan: f64,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct RunFigures {
    pub candidate: u32,
    pub instance: u32,
    pub seed: u32,
    pub figures: Figures,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LongerRun {
    pub instance: u32,
    pub seed: u32,
    /// Its budget over the test's.
    pub factor: u32,
    pub cost: f64,
}
