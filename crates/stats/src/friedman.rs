//! Friedman's test on blocks of treatments, and the differences in rank that count after it.

use super::distributions::{chi_squared_above, normal_quantile, studentized_range_critical, t_critical};
use super::{Test, ranks};

pub struct Friedman {
    pub rank_sums: Vec<f64>,
    blocks: f64,
    squared_ranks: f64,
    /// Σ (t³ − t) over the groups of t tied values.
    ties: f64,
}

impl Friedman {
    pub fn new(treatments: usize) -> Self {
        Self { rank_sums: vec![0.0; treatments], blocks: 0.0, squared_ranks: 0.0, ties: 0.0 }
    }

    pub fn of<B: AsRef<[f64]>>(treatments: usize, blocks: impl IntoIterator<Item = B>) -> Self {
        let mut friedman = Self::new(treatments);
        for block in blocks {
            friedman.add_block(block.as_ref());
        }
        friedman
    }

    pub fn add_block(&mut self, values: &[f64]) {
        let (ranks, ties) = ranks(values);
        for (sum, rank) in self.rank_sums.iter_mut().zip(&ranks) {
            *sum += rank;
        }
        self.squared_ranks += ranks.iter().map(|rank| rank * rank).sum::<f64>();
        self.ties += ties;
        self.blocks += 1.0;
    }

    pub fn mean_ranks(&self) -> Vec<f64> {
        self.rank_sums.iter().map(|sum| sum / self.blocks).collect()
    }

    /// `None` when every block is one tie.
    pub fn test(&self) -> Option<Test> {
        let (n, k) = (self.blocks, self.rank_sums.len() as f64);
        // χ² = 12 Σ (R − n(k + 1)/2)² / (nk(k + 1) − ties/(k − 1)), for n blocks and k rank sums R.
        let spread: f64 = self.rank_sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
        let scale = n * k * (k + 1.0) - self.ties / (k - 1.0);
        let statistic = (scale > 1e-9 * n * k * k).then(|| 12.0 * spread / scale)?;
        Some(Test { statistic, p: chi_squared_above(statistic, k - 1.0) })
    }

    /// Conover's least significant difference between two rank sums. Needs two blocks.
    pub fn conover_difference(&self, alpha: f64) -> f64 {
        // t · √(2 (n Σ rank² − Σ R²) / df), with df = (n − 1)(k − 1).
        let df = (self.blocks - 1.0) * (self.rank_sums.len() as f64 - 1.0);
        let residual =
            self.blocks * self.squared_ranks - self.rank_sums.iter().map(|sum| sum * sum).sum::<f64>();
        t_critical(alpha, df) * (2.0 * residual.max(0.0) / df).sqrt()
    }
}

/// The standard error of a difference between two mean ranks: √(k(k + 1) / 6n).
fn mean_rank_error(treatments: usize, blocks: usize) -> f64 {
    ((treatments * (treatments + 1)) as f64 / (6 * blocks) as f64).sqrt()
}

/// The critical difference in mean rank between any two treatments.
pub fn nemenyi_difference(treatments: usize, blocks: usize, alpha: f64) -> f64 {
    studentized_range_critical(alpha, treatments, f64::INFINITY) / 2f64.sqrt()
        * mean_rank_error(treatments, blocks)
}

/// The critical difference in mean rank from one control.
pub fn bonferroni_dunn_difference(treatments: usize, blocks: usize, alpha: f64) -> f64 {
    -normal_quantile(alpha / (2 * (treatments - 1)) as f64) * mean_rank_error(treatments, blocks)
}
