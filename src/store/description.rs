//! What a study is, as far as its report needs to know. These are stored, so fields are only ever added.

use serde::{Deserialize, Serialize};

use crate::formats::instance::Reading;
use crate::shop::Size;
use crate::space::{Domain, Parameter, Range, Settings, Value};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Description {
    /// The study's file name.
    pub study: String,
    pub shoptune: String,
    /// `compare`, or the strategy's name.
    pub strategy: String,
    /// `None` for an external program and for a comparison.
    pub solver: Option<String>,
    pub command: Option<String>,
    /// Per parameter of an external program, what precedes its value.
    pub switches: Vec<(String, String)>,
    /// All parameters of an external program, in order.
    pub parameter_names: Vec<String>,
    pub problem: Option<String>,
    pub reading: Option<Reading>,
    pub seed: u64,
    pub run_budget: Option<String>,
    pub max_runs: Option<u64>,
    pub confidence: f64,
    pub tuned: Vec<Tuned>,
    pub train: Vec<InstanceFacts>,
    pub test: Vec<InstanceFacts>,
    /// What the winner is tested against.
    pub default: Option<Settings>,
    /// A comparison's solvers, or the configurations whose ranks a study reports.
    pub entrants: Vec<Entrant>,
    /// A comparison's changes of the processing times, in percent.
    pub sensitivity: Vec<i64>,
    /// The words after `shoptune solve` that apply the winner, but for `--config`.
    pub solve_arguments: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct InstanceFacts {
    pub name: String,
    pub size: Option<Size>,
    pub best_known: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entrant {
    pub name: String,
    pub solver: String,
    pub parameters: Settings,
}

/// A parameter that varies: its levels, or else its range.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tuned {
    pub name: String,
    pub levels: Vec<Value>,
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

/// How training ended.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conclusion {
    pub winner: Option<u32>,
    /// The tests are done too.
    pub complete: bool,
    pub notes: Vec<String>,
}

impl Tuned {
    pub fn of(parameter: &Parameter) -> Self {
        let name = parameter.name.clone();
        match &parameter.domain {
            Domain::Choice { values, .. } => {
                Self { name, levels: values.clone(), low: 0.0, high: 0.0, log: false }
            }
            Domain::Range(range) => {
                Self { name, levels: Vec::new(), low: range.low, high: range.high, log: range.log }
            }
        }
    }

    pub fn domain(&self) -> Domain {
        if self.levels.is_empty() {
            Domain::Range(Range { log: self.log, ..Range::real(self.low, self.high) })
        } else {
            Domain::levels(self.levels.clone())
        }
    }
}
