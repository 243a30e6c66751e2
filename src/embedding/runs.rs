//! What the caller reads from a stored study.

use std::path::Path;

use serde_json::json;
use shoptune_core::error::Error;
use shoptune_core::notices::Notices;
use shoptune_tuner::findings::prediction::CostModel;
use shoptune_tuner::findings::selection::{self, Query};
use shoptune_tuner::formats::config_space;
use shoptune_tuner::record::{InstanceFacts, Meaning, Run};
use shoptune_tuner::store::Store;

use super::Fault;
use crate::targets::{find_solver, read_features};

/// What the study's runs depend on, as a JSON list, or `null` if it was stored without.
/// `None` if there is no study to read; starting one there then says what is wrong.
pub fn stored_parts(folder: &Path) -> Option<String> {
    let meaning: Meaning = Store::open_to_read(folder).ok()?.require().ok()?;
    Some(json!(meaning.parts).to_string())
}

/// A JSON list of records, whose values keep their types as those in `runs.csv` cannot.
pub fn runs(folder: &Path) -> Result<String, Fault> {
    let record = Store::open_to_read(folder)?.record()?;
    let described = |phase: &str, instances: &[InstanceFacts], run: &Run| {
        json!({
            "phase": phase,
            "candidate": run.id.candidate + 1,
            "instance": instances.get(run.id.instance as usize).map(|instance| &instance.name),
            "seed": run.id.seed,
            "cost": record.own_cost(run),
            "status": run.status.name(),
            "seconds": run.seconds,
            "measures": record.measures(run).cloned().unwrap_or_default(),
            "parameters": record.candidates.settings(run.id.candidate).unwrap_or_default(),
        })
    };
    let train = record.train.iter().map(|run| described("train", &record.description.train, run));
    let test = record
        .test
        .iter()
        .chain(&record.front_runs)
        .map(|run| described("test", &record.description.test, run));
    Ok(train.chain(test).collect::<serde_json::Value>().to_string())
}

/// `summary.json`. The study's files are written anew, unless the folder does not allow that and has them.
pub fn summary(folder: &Path) -> Result<String, Fault> {
    Store::open_to_read(folder)?.record()?;
    let published =
        shoptune_report::publish(folder, find_solver).map(|published| published.summary.to_string());
    Ok(published
        .or_else(|error| std::fs::read_to_string(folder.join(shoptune_report::SUMMARY)).map_err(|_| error))?)
}

/// The number of the member of the front that suits the `limits`.
pub fn pick_member(folder: &Path, limits: &[String]) -> Result<usize, Fault> {
    Ok(selection::member(&Store::open_to_read(folder)?.record()?, limits)?.member)
}

/// The settings for an instance, as JSON. It is known by its file or name, a `table` with its row, and its `features`.
pub fn settings_for(
    folder: &Path,
    instance: Option<&Path>,
    table: Option<&Path>,
    features: Vec<(String, f64)>,
) -> Result<String, Fault> {
    let table = table.map(|table| read_features(table, None, &Notices::default())).transpose()?;
    let query = Query { instance, table: table.as_ref(), features: features.into_iter().collect() };
    Ok(json!(selection::for_instance(&Store::open_to_read(folder)?.record()?, &query)?.parameters)
        .to_string())
}

/// The `parameters` and the `forbidden` combinations of a ConfigSpace space. Both are JSON.
pub fn from_config_space(space: &str) -> Result<String, Fault> {
    let space = serde_json::from_str(space)
        .map_err(|error| Error::input(format!("this is not JSON: {error}"), "give ConfigSpace's own JSON"))?;
    let converted = config_space::convert(&space).map_err(|error| error.under("parameters"))?;
    Ok(json!({"parameters": converted.parameters, "forbidden": converted.forbidden}).to_string())
}

/// A model of a stored study's runs.
pub struct Predictor(CostModel);

impl Predictor {
    pub fn new(folder: &Path, measure: Option<&str>) -> Result<Self, Fault> {
        Ok(Self(CostModel::of(&Store::open_to_read(folder)?.record()?, measure)?))
    }

    /// The value to expect of `settings`, which are JSON, and the ends of its interval.
    pub fn predict(&self, settings: &str) -> Result<[f64; 3], Fault> {
        let settings = serde_json::from_str(settings).map_err(|error| {
            Error::input(format!("this is no configuration: {error}"), "give a dict of values")
        })?;
        let prediction = self.0.predict(&settings)?;
        Ok([prediction.value, prediction.interval.0, prediction.interval.1])
    }
}
