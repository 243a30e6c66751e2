//! How a study ended, and what it spent.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conclusion {
    /// `None` until training has ended.
    pub winner: Option<u32>,
    pub stop_reason: Option<StopReason>,
    /// The default's number among the candidates, once the test has begun.
    pub default: Option<u32>,
    /// For a winning chain: its components without its matrices, which are tested too.
    pub controls: Vec<Control>,
    /// The steps from the default to the winner, if they are measured.
    pub ablation: Vec<AblationStop>,
    /// No configuration kept to the constraints in training, and the winner is the one that came nearest.
    pub is_infeasible: bool,
    /// The test is done too.
    pub complete: bool,
    /// How many winners have been taken to the test set: by this study, before it was extended, and by those it started from.
    pub consultations: u32,
    pub notes: Vec<String>,
}

/// Where the path stands once a parameter has taken the winner's value.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct AblationStop {
    pub parameter: String,
    pub candidate: u32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Control {
    pub kind: ControlKind,
    pub candidate: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ControlKind {
    /// One component, again and again.
    Alone(String),
    /// All of them, with equal chances.
    Uniform,
}

/// Why training ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StopReason {
    MaxRuns,
    /// The wall time.
    MaxTime,
    /// irace's `maxTime`: the sum of the times that runs report.
    ReportedTime,
    /// The strategy had its answer with budget to spare.
    Decided,
    TargetCost,
    Patience,
}

/// The time that a study has taken, over all the times that it was started.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Usage {
    pub wall_seconds: f64,
    /// Wall time times workers.
    pub worker_seconds: f64,
    /// The part of that which went into finished runs.
    pub run_seconds: f64,
    /// When it last ran.
    pub workers: usize,
    /// How many runs its training could have open when it last ran, if it was repeatable.
    pub window: Option<usize>,
}

impl Usage {
    /// Below this busy share, a study says that it leaves its workers idle.
    pub const LEAST_BUSY: f64 = 0.65;

    /// The workers' busy share, from 0 to 1.
    pub fn busy(&self) -> Option<f64> {
        (self.worker_seconds > 0.0).then(|| (self.run_seconds / self.worker_seconds).min(1.0))
    }
}
