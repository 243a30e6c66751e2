//! The costs of a group's members on one pair.

use shoptune_stats::median;

pub struct Row {
    /// Infinite for a failure.
    pub costs: Vec<f64>,
    /// Per member, whether its run was stopped before the cutoff, so that its cost is only a lower bound.
    pub capped: Vec<bool>,
}

/// What a row's instance adds to the predictions.
pub fn level(costs: &[f64], predictions: &[f64]) -> f64 {
    middle(&costs.iter().zip(predictions).map(|(cost, predicted)| cost - predicted).collect::<Vec<_>>())
}

pub fn middle(values: &[f64]) -> f64 {
    let known = finite(values);
    if known.is_empty() { 0.0 } else { median(&known) }
}

pub fn finite(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| value.is_finite()).collect()
}
