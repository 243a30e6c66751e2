//! What comes of one run, as the runner reports it.

use serde::{Deserialize, Serialize};

use super::{COST, STOPPED_AT};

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
    /// A solver's best cost at equal steps of its budget, or the values that a function reported on its way.
    pub curve: Vec<f64>,
    #[serde(default)]
    pub measures: Measures,
}

/// What a strategy may learn of a run beside its status.
#[derive(Debug, Clone, Default)]
pub struct Observations {
    pub measures: Measures,
    pub curve: Vec<f64>,
}

impl Observations {
    /// The share of its full length that the run took.
    pub fn length(&self) -> f64 {
        self.measures.get(STOPPED_AT).map_or(1.0, |share| share.clamp(0.0, 1.0))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    /// Always finite.
    Cost(f64),
    /// The run gave only measures, among which the study's criterion has yet to choose.
    Measured,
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

    /// The one named [`COST`] is the target's own cost: infinity rejects the configuration, and any other that is not
    /// finite fails the run. Other measures that are not finite count as not given.
    pub fn of_measures(measures: impl IntoIterator<Item = (String, f64)>) -> Self {
        let mut measures: Measures = measures.into_iter().collect();
        let answer = match measures.shift_remove(COST) {
            None => Answer::Measured,
            Some(cost) if cost.is_finite() => Answer::Cost(cost),
            Some(f64::INFINITY) => Answer::Rejected,
            Some(cost) => Answer::Failed(Box::new(Failure::because(format!("its cost is {cost}")))),
        };
        measures.retain(|_, value| value.is_finite());
        Self { measures, ..Self::new(answer) }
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
