//! Comparisons of several groups: Kruskal–Wallis, and Duncan's multiple range test.

use std::ops::Range;

use super::distributions::{chi_squared_above, studentized_range_critical};
use super::{Test, ranks};

/// `None` when all values are equal. No group may be empty.
pub fn kruskal_wallis(groups: &[Vec<f64>]) -> Option<Test> {
    let (ranks, ties) = ranks(&groups.concat());
    let n = ranks.len() as f64;
    // H = 12 Σ size·(mean rank − (n + 1)/2)² / (n(n + 1)), divided by the correction for ties.
    let mut remaining = ranks.iter();
    let mut spread_of = |size: usize| {
        (remaining.by_ref().take(size).sum::<f64>() / size as f64 - (n + 1.0) / 2.0).powi(2) * size as f64
    };
    let spread: f64 = groups.iter().map(|group| spread_of(group.len())).sum();
    let untied = 1.0 - ties / (n.powi(3) - n);
    let statistic = (untied > 1e-12 && groups.len() > 1).then(|| 12.0 * spread / (n * (n + 1.0)) / untied)?;
    Some(Test { statistic, p: chi_squared_above(statistic, groups.len() as f64 - 1.0) })
}

/// The least significant range of each span of 2 to `means` means, whose standard error is `error`.
pub fn duncan_ranges(means: usize, error: f64, df: f64, alpha: f64) -> Vec<f64> {
    // A span of p means is tested at the level 1 − (1 − α)^(p − 1).
    let range =
        |span: usize| studentized_range_critical(1.0 - (1.0 - alpha).powi(span as i32 - 1), span, df) * error;
    (2..=means).map(range).collect()
}

/// The longest runs of ascending `values` whose ends differ by no more than `allowed` for their length.
pub fn homogeneous_runs(values: &[f64], allowed: impl Fn(usize) -> f64) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for first in 0..values.len() {
        let last = (first + 1..values.len())
            .rfind(|&last| values[last] - values[first] <= allowed(last - first + 1))
            .unwrap_or(first);
        if runs.last().is_none_or(|run| run.end <= last) {
            runs.push(first..last + 1);
        }
    }
    runs
}
