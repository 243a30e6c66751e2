//! `best.yaml`: a solver with its parameters, and where they came from.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::document::{Document, writing};
use super::ensure_version;
use super::instance::Reading;
use super::shape::Entries;
use crate::error::{Error, Result};
use crate::record::TunedFor;
use crate::shop::Form;
use crate::space::Value;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Best {
    pub version: Option<u32>,
    /// An embedded solver, or [`Best::EXTERNAL`].
    pub solver: String,
    /// The problem that it was tuned for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    /// How the study read benchmark files.
    #[serde(rename = "as", skip_serializing_if = "Option::is_none")]
    pub reading: Option<Reading>,
    #[serde(default)]
    pub parameters: Entries<Value>,
    /// The first class whose condition an instance meets takes the place of `parameters`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<BestClass>,
    /// For people. Only its `tuned_for` and `run_budget` are read, to warn of a use far from them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<serde_json::Value>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BestClass {
    pub name: String,
    pub when: String,
    pub parameters: Entries<Value>,
}

impl Best {
    pub const EXTERNAL: &str = "external";

    pub fn read(path: &Path) -> Result<(Self, Document)> {
        let document = Document::read(path)?;
        let best = document.convert(|best: Self| ensure_version(best.version).map(|()| best))?;
        Ok((best, document))
    }

    pub fn ensure_for(&self, form: Form) -> Result<()> {
        match self.problem.as_ref().filter(|problem| *problem != form.problem()) {
            Some(problem) => {
                let cause =
                    format!("it was tuned for {problem}, and the instances include {}", form.problem());
                Err(Error::input(cause, "tune on instances of this problem, or solve without --config")
                    .under("problem"))
            }
            None => Ok(()),
        }
    }

    /// An earlier release wrote only the budget, in words.
    pub fn tuned_for(&self) -> TunedFor {
        let Some(source) = &self.source else { return TunedFor::default() };
        let stated = |unit: &str| {
            source["run_budget"].as_str()?.strip_suffix(unit)?.parse().ok().map(|amount| [amount; 2])
        };
        let in_words = || TunedFor {
            jobs: None,
            cpu_ms: stated(" ms of CPU time"),
            work: stated(" operations of work"),
        };
        serde_json::from_value(source["tuned_for"].clone()).unwrap_or_else(|_| in_words())
    }

    pub fn to_yaml(&self) -> String {
        writing::to_yaml(&serde_json::json!(self))
    }
}
