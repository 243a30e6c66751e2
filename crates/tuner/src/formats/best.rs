//! `best.yaml`: a solver with its parameters, and where they came from.

use std::path::Path;

use serde::{Deserialize, Serialize};
use shoptune_core::document::{Document, writing};
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::shape::Entries;
use shoptune_core::space::Value;
use shoptune_core::version::ensure_version;

use crate::record::TunedFor;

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
    pub reading: Option<String>,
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

    pub fn read(path: &Path, notices: &Notices) -> Result<(Self, Document)> {
        let document = Document::read(path, notices)?;
        let best = document.convert(|best: Self| ensure_version(best.version).map(|()| best))?;
        Ok((best, document))
    }

    pub fn ensure_for(&self, problem: &str) -> Result<()> {
        let Some(own) = self.problem.as_ref().filter(|own| *own != problem) else { return Ok(()) };
        Err(Error::input(
            format!("it was tuned for {own}, and the instances include {problem}"),
            format!("tune on instances of this problem, or solve without {}", Argument::Config),
        )
        .under("problem"))
    }

    /// An earlier release wrote only the budget, in words.
    pub fn tuned_for(&self) -> TunedFor {
        let Some(source) = &self.source else { return TunedFor::default() };
        let stated = |unit: &str| {
            source["run_budget"].as_str()?.strip_suffix(unit)?.parse().ok().map(|amount| [amount; 2])
        };
        let in_words = || {
            let units = [("cpu_ms", " ms of CPU time"), ("work", " operations of work")];
            units.into_iter().filter_map(|(name, unit)| Some((name.to_owned(), stated(unit)?))).collect()
        };
        serde_json::from_value(source["tuned_for"].clone()).unwrap_or_else(|_| in_words())
    }

    pub fn to_yaml(&self) -> String {
        writing::to_yaml(&serde_json::json!(self))
    }
}
