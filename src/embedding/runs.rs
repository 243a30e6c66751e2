//! What the caller reads from a stored study.

use std::path::Path;

use serde_json::json;
use shoptune_tuner::record::{InstanceFacts, Meaning, Run};
use shoptune_tuner::store::Store;

use super::Fault;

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
            "cost": run.status.number(),
            "status": run.status.name(),
            "seconds": run.seconds,
            "parameters": record.candidates.settings(run.id.candidate).unwrap_or_default(),
        })
    };
    let train = record.train.iter().map(|run| described("train", &record.description.train, run));
    let test = record.test.iter().map(|run| described("test", &record.description.test, run));
    Ok(train.chain(test).collect::<serde_json::Value>().to_string())
}
