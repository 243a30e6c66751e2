//! Which candidates of a race the evidence is against. Tables hold a row per (instance, seed) pair.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::index_of_least;
use crate::stats::friedman::Friedman;
use crate::stats::paired::{MeanDifference, holm, signed_rank};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum TestKind {
    /// Friedman with Conover's post-hoc test; Wilcoxon for two candidates.
    #[serde(alias = "wilcoxon", alias = "f-test")]
    Friedman,
    /// Paired t-tests against the best.
    #[serde(alias = "t")]
    TTest,
    TTestHolm,
    TTestBonferroni,
}

pub struct Evidence {
    rows: Vec<Vec<f64>>,
    kind: TestKind,
    friedman: Friedman,
    totals: Vec<f64>,
}

impl Evidence {
    /// Positive costs are divided by their row's mean first, so that large instances do not outweigh small ones.
    pub fn normalised(mut rows: Vec<Vec<f64>>, kind: TestKind) -> Self {
        rows.iter_mut().for_each(|row| replace_failures(row));
        if rows.iter().flatten().all(|&cost| cost > 0.0) {
            for row in &mut rows {
                let mean = crate::stats::mean(row);
                row.iter_mut().for_each(|cost| *cost /= mean);
            }
        }
        Self::raw(rows, kind)
    }

    pub fn raw(mut rows: Vec<Vec<f64>>, kind: TestKind) -> Self {
        rows.iter_mut().for_each(|row| replace_failures(row));
        let candidates = rows.first().map_or(0, Vec::len);
        let totals = (0..candidates).map(|column| rows.iter().map(|row| row[column]).sum()).collect();
        Self { friedman: Friedman::of(candidates, &rows), rows, kind, totals }
    }

    fn scores(&self) -> &[f64] {
        if self.kind == TestKind::Friedman { &self.friedman.rank_sums } else { &self.totals }
    }

    /// The columns, best first: by rank sum or mean as the test goes, then by mean, then as they came.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.totals.len()).collect();
        order.sort_by(|&a, &b| {
            self.scores()[a].total_cmp(&self.scores()[b]).then(self.totals[a].total_cmp(&self.totals[b]))
        });
        order
    }

    /// Per column, whether it is significantly worse than the best.
    pub fn worse(&self, alpha: f64) -> Vec<bool> {
        let (count, best) = (self.totals.len(), index_of_least(self.scores()));
        if count < 2 || self.rows.len() < 2 {
            return vec![false; count];
        }
        if self.kind != TestKind::Friedman {
            let p_value =
                |column| MeanDifference::of(&self.differences(column, best)).map_or(1.0, |test| test.p);
            let p_values: Vec<f64> = (0..count).map(p_value).collect();
            return match self.kind {
                TestKind::TTestHolm => holm(&p_values).iter().map(|&p| p < alpha).collect(),
                TestKind::TTestBonferroni => p_values.iter().map(|&p| p * (count as f64) < alpha).collect(),
                _ => p_values.iter().map(|&p| p < alpha).collect(),
            };
        }
        if count == 2 {
            let test = signed_rank(&self.differences(0, 1));
            return [test.positive > test.negative, test.positive < test.negative]
                .map(|behind| behind && test.p < alpha)
                .to_vec();
        }
        let differ = self.friedman.test().is_some_and(|test| test.p < alpha);
        let limit = if differ {
            self.scores()[best] + self.friedman.conover_difference(alpha)
        } else {
            f64::INFINITY
        };
        self.scores().iter().map(|&sum| sum > limit).collect()
    }

    /// irace's shortcut: per column, whether the best is never behind it, where its test allows that.
    pub fn dominated(&self) -> Vec<bool> {
        let (count, best) = (self.totals.len(), index_of_least(self.scores()));
        let applies = |column: usize| {
            if self.kind == TestKind::Friedman {
                count == 2 && column != best
            } else {
                self.totals[column] > self.totals[best]
            }
        };
        (0..count)
            .map(|column| {
                applies(column) && self.differences(column, best).iter().all(|&difference| difference >= 0.0)
            })
            .collect()
    }

    pub fn differences(&self, column: usize, other: usize) -> Vec<f64> {
        self.rows.iter().map(|row| row[column] - row[other]).collect()
    }
}

/// A failed run counts as clearly the worst of its row.
pub fn replace_failures(row: &mut [f64]) {
    let finite = || row.iter().copied().filter(|cost| cost.is_finite());
    let (least, most) = (finite().reduce(f64::min).unwrap_or(1.0), finite().reduce(f64::max).unwrap_or(1.0));
    let margin = (most - least).max(0.1 * most.abs());
    let penalty = most + if margin > 0.0 { margin } else { 1.0 };
    row.iter_mut().filter(|cost| !cost.is_finite()).for_each(|cost| *cost = penalty);
}
