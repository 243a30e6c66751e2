//! What the caller needs to run a chain of its own components.

use std::path::Path;

use serde_json::json;
use shoptune_core::duration;
use shoptune_core::error::Error;
use shoptune_tuner::study::own_pool;

use super::Fault;

/// The chain of a configuration, which is JSON, as JSON: its `start`, and its matrices `success` and `failure`.
pub fn chain_of(components: &[String], settings: &str) -> Result<String, Fault> {
    let pool = own_pool::named(components).map_err(|error| error.under("components"))?;
    let settings = serde_json::from_str(settings).map_err(|error| {
        Error::failure(format!("a configuration arrived garbled: {error}"), "report this as a bug")
    })?;
    Ok(json!(pool.matrices(&settings)).to_string())
}

/// The same of a `best.yaml`.
pub fn read_chain(components: &[String], file: &Path) -> Result<String, Fault> {
    let pool = own_pool::named(components).map_err(|error| error.under("components"))?;
    Ok(json!(own_pool::read_chain(pool, file)?).to_string())
}

/// Of the argument `time`, such as `50ms`.
pub fn seconds(time: &str) -> Result<f64, Fault> {
    Ok(duration::parse(time).map_err(|error| error.under("time"))?.as_secs_f64())
}
