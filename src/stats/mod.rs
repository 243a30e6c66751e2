//! Pure functions on numbers: summaries, tests, ANOVA, designs and the surrogate model.

pub mod anova;
pub mod assumptions;
mod cholesky;
pub mod design;
pub mod deviation;
pub mod distributions;
pub mod friedman;
pub mod gain;
pub mod groups;
pub mod paired;
pub mod penalty;
mod saving;
pub mod scale;
mod summary;
pub mod surrogate;

pub use summary::{Quartiles, correlation, deviation_of, mean, median, quantile, ranks, sorted, variance};

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Test {
    pub statistic: f64,
    pub p: f64,
}

#[cfg(test)]
mod tests;
