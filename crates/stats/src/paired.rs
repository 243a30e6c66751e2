//! Two-sided tests on paired differences, and the correction for making many.

use super::distributions::{normal_above, t_critical, t_two_sided};
use super::{deviation_of, mean, ranks};

/// Wilcoxon's signed-rank test with R's defaults.
pub struct SignedRank {
    pub positive: f64,
    pub negative: f64,
    pub p: f64,
}

pub fn signed_rank(differences: &[f64]) -> SignedRank {
    const EXACT_BELOW: usize = 50;
    let signed: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    let (ranks, ties) = ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let positive = signed
        .iter()
        .zip(&ranks)
        .filter(|(difference, _)| **difference > 0.0)
        .fold(0.0, |sum, (_, rank)| sum + rank);
    let n = signed.len() as f64;
    let negative = n * (n + 1.0) / 2.0 - positive;
    let one_sided = if signed.is_empty() {
        1.0
    } else if ties == 0.0 && signed.len() == differences.len() && signed.len() < EXACT_BELOW {
        exact_lower_tail(signed.len(), positive.min(negative) as usize)
    } else {
        // The normal approximation, with corrections for ties and for continuity.
        let deviation = (n * (n + 1.0) * (2.0 * n + 1.0) / 24.0 - ties / 48.0).sqrt();
        normal_above(((positive - negative).abs() / 2.0 - 0.5).max(0.0) / deviation)
    };
    SignedRank { positive, negative, p: (2.0 * one_sided).min(1.0) }
}

/// The share of the subsets of 1..=n whose sum is at most `statistic`.
fn exact_lower_tail(n: usize, statistic: usize) -> f64 {
    let mut subsets = vec![0.0; statistic + 1];
    subsets[0] = 1.0;
    for rank in 1..=n {
        for sum in (rank..=statistic).rev() {
            subsets[sum] += subsets[sum - rank];
        }
    }
    subsets.iter().sum::<f64>() / 2f64.powi(n as i32)
}

/// The paired t-test.
pub struct MeanDifference {
    pub mean: f64,
    pub p: f64,
    error: f64,
    df: f64,
}

impl MeanDifference {
    /// `None` for fewer than two differences. Equal ones have p = 0, or 1 if they are zero.
    pub fn of(differences: &[f64]) -> Option<Self> {
        let df = differences.len().checked_sub(1).filter(|&df| df > 0)? as f64;
        let (mean, error) = (mean(differences), deviation_of(differences) / (df + 1.0).sqrt());
        let p = if error > 0.0 { t_two_sided(mean / error, df) } else { f64::from(u8::from(mean == 0.0)) };
        Some(Self { mean, p, error, df })
    }

    pub fn interval(&self, confidence: f64) -> (f64, f64) {
        let half_width = t_critical(1.0 - confidence, self.df) * self.error;
        (self.mean - half_width, self.mean + half_width)
    }
}

/// Holm's step-down adjustment: the i-th smallest of m values is multiplied by m − i + 1, and their order is kept.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut largest) = (vec![0.0; p_values.len()], 0.0_f64);
    for (smaller, &index) in order.iter().enumerate() {
        largest = largest.max(p_values[index] * (p_values.len() - smaller) as f64);
        adjusted[index] = largest.min(1.0);
    }
    adjusted
}
