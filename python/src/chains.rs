//! What `shoptune.cmcs` calls.

use std::path::PathBuf;

use pyo3::prelude::*;
use shoptune::embedding;

use crate::raise;

#[pyfunction]
pub fn chain_of(components: Vec<String>, settings: &str) -> PyResult<String> {
    embedding::chain_of(&components, settings).map_err(raise)
}

#[pyfunction]
pub fn read_chain(components: Vec<String>, file: PathBuf) -> PyResult<String> {
    embedding::read_chain(&components, &file).map_err(raise)
}

#[pyfunction]
pub fn seconds(time: &str) -> PyResult<f64> {
    embedding::seconds(time).map_err(raise)
}
