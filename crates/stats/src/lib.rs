//! Pure functions on numbers. It knows nothing of tuning.
//!
//! It has summaries and distributions, tests on pairs and on ranks, gains with their intervals, ANOVA, experimental designs, and the
//! Gaussian process that `search` fits. Results are held against SciPy's and statsmodels', which `reference/` stores.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod anova;
pub mod assumptions;
mod cholesky;
pub mod design;
pub mod deviation;
pub mod distributions;
pub mod friedman;
pub mod gain;
pub mod groups;
pub mod levels;
pub mod order_gain;
pub mod paired;
pub mod penalty;
pub mod ridge;
mod saving;
pub mod scale;
mod summary;
pub mod surrogate;
pub mod warp;

use serde::Serialize;
pub use summary::{Quartiles, correlation, deviation_of, mean, median, quantile, ranks, sorted, variance};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Test {
    pub statistic: f64,
    pub p: f64,
}

#[cfg(test)]
mod tests;
