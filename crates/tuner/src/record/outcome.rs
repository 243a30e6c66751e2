//! What comes of one run, as the runner reports it.

use serde::{Deserialize, Serialize};

/// The numbers that a run gives beside its cost, by name.
pub type Measures = indexmap::IndexMap<String, f64>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub answer: Answer,
    /// Wall time.
    pub seconds: f64,
    /// The time that the target itself gave.
    pub reported_time: Option<f64>,
    /// Turns of the solver's main loop, if it used all of its budget.
    pub steps: Option<u64>,
    pub curve: Vec<f64>,
    #[serde(default)]
    pub measures: Measures,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    /// Always finite.
    Cost(f64),
    /// The run went well and leaves its cost to an evaluator.
    Unscored,
    /// The target rules the configuration out, by an infinite cost.
    Rejected,
    Failed(Box<Failure>),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Failure {
    pub cause: String,
    pub command: String,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn new(answer: Answer) -> Self {
        Self {
            answer,
            seconds: 0.0,
            reported_time: None,
            steps: None,
            curve: Vec::new(),
            measures: Measures::new(),
        }
    }

    pub fn failed(failure: Failure) -> Self {
        Self::new(Answer::Failed(Box::new(failure)))
    }

    pub fn cost(&self) -> Option<f64> {
        if let Answer::Cost(cost) = self.answer { Some(cost) } else { None }
    }

    pub fn failure(&self) -> Option<&Failure> {
        if let Answer::Failed(failure) = &self.answer { Some(failure) } else { None }
    }
}

impl Failure {
    pub fn because(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), ..Self::default() }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.cause)?;
        for (label, text) in [("command", &self.command), ("stdout", &self.stdout), ("stderr", &self.stderr)]
        {
            if !text.is_empty() {
                write!(f, "\n  {label}: {}", text.replace('\n', "\n    "))?;
            }
        }
        Ok(())
    }
}
