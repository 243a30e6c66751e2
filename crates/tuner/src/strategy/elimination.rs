//! Which candidates of a race the evidence is against. Tables hold a row per (instance, seed) pair.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use shoptune_stats::friedman::Friedman;
use shoptune_stats::order_gain::OrderStatistic;
use shoptune_stats::paired::{MeanDifference, holm, signed_rank};
use shoptune_stats::penalty::Penalties;
use shoptune_stats::scale::{Scale, replace_failures};

use super::{Ledger, Rules, index_of_least};
use crate::record::Aim;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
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
    /// The lowest total wins, whatever the test: under every aim but `relative`, and where there are penalties, which ranks
    /// take for narrow losses.
    totals_decide: bool,
    friedman: Friedman,
    /// Per column. Under the aims `median` and `worst` it is that statistic.
    totals: Vec<f64>,
}

impl Evidence {
    /// Infinite costs are failures.
    pub fn new(mut rows: Vec<Vec<f64>>, rules: &Rules) -> Self {
        let totals_decide =
            rules.aim != Aim::Relative || Penalties::among(rows.iter().map(Vec::as_slice)).exist();
        bring_to_scale(rows.iter_mut().collect(), rules.aim);
        let candidates = rows.first().map_or(0, Vec::len);
        let totals = (0..candidates).map(|column| rows.iter().map(|row| row[column]).sum()).collect();
        Self { friedman: Friedman::of(candidates, &rows), rows, kind: rules.test, totals_decide, totals }
    }

    /// The same by any aim, for a table whose rows are those of `pairs`.
    pub fn on_pairs(rows: Vec<Vec<f64>>, ledger: &Ledger, pairs: impl IntoIterator<Item = usize>) -> Self {
        let statistic = ledger.rules.aim.order_statistic().filter(|_| !rows.is_empty());
        let totals = statistic.map(|statistic| order_statistics(&rows, statistic, &ledger.cases_of(pairs)));
        let evidence = Self::new(rows, ledger.rules);
        Self { totals: totals.unwrap_or_else(|| evidence.totals.clone()), ..evidence }
    }

    fn scores(&self) -> &[f64] {
        if self.kind == TestKind::Friedman { &self.friedman.rank_sums } else { &self.totals }
    }

    /// The columns, best first: by the test's own score unless totals decide, then by total, then as they came.
    pub fn order(&self) -> Vec<usize> {
        let scores = if self.totals_decide { &self.totals } else { self.scores() };
        let mut order: Vec<usize> = (0..self.totals.len()).collect();
        order.sort_by(|&a, &b| {
            scores[a].total_cmp(&scores[b]).then(self.totals[a].total_cmp(&self.totals[b]))
        });
        order
    }

    pub fn totals(&self) -> &[f64] {
        &self.totals
    }

    /// Per column, whether it is significantly worse than the best.
    pub fn worse(&self, alpha: f64) -> Vec<bool> {
        let mut worse = self.worse_by_test(alpha);
        // A test on ranks can be against the lowest total, which must stay if that decides.
        if let Some(lowest) = worse.get_mut(index_of_least(&self.totals)).filter(|_| self.totals_decide) {
            *lowest = false;
        }
        worse
    }

    fn worse_by_test(&self, alpha: f64) -> Vec<bool> {
        let (count, best) = (self.totals.len(), index_of_least(self.scores()));
        if count < 2 || self.rows.len() < 2 {
            return vec![false; count];
        }
        if self.kind != TestKind::Friedman {
            // The lowest median or worst cost need not have the lowest mean, and is no reason to drop one that has.
            let p_value = |column| {
                let test = MeanDifference::of(&self.differences(column, best));
                test.filter(|test| test.mean >= 0.0).map_or(1.0, |test| test.p)
            };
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

    fn differences(&self, column: usize, other: usize) -> Vec<f64> {
        self.rows.iter().map(|row| row[column] - row[other]).collect()
    }
}

/// Per column, the statistic of its mean costs on the rows' `cases`; or of its single runs, if those are all of one case.
pub fn order_statistics(rows: &[Vec<f64>], statistic: OrderStatistic, cases: &[usize]) -> Vec<f64> {
    let has_one_case = cases.iter().all(|&case| case == cases[0]);
    let mut units: BTreeMap<usize, Vec<Vec<f64>>> = BTreeMap::new();
    for (index, (row, &case)) in rows.iter().zip(cases).enumerate() {
        let mut row = row.clone();
        // A pair on which all fail tells them apart in nothing.
        if row.iter().any(|cost| cost.is_finite()) {
            replace_failures(&mut row);
            units.entry(if has_one_case { index } else { case }).or_default().push(row);
        }
    }
    let of_column = |column: usize| {
        let mean = |rows: &Vec<Vec<f64>>| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
        let means: Vec<f64> = units.values().map(mean).collect();
        if means.is_empty() { 0.0 } else { statistic.of(&means) }
    };
    (0..rows.first().map_or(0, Vec::len)).map(of_column).collect()
}

/// Gives failures a cost, and puts costs on the scale whose mean the aim minimises.
pub fn bring_to_scale(mut rows: Vec<&mut Vec<f64>>, aim: Aim) {
    let scale = (aim != Aim::Mean).then(|| {
        let penalties = Penalties::among(rows.iter().map(|row| row.as_slice()));
        Scale::of(rows.iter().flat_map(|row| row.iter().copied()).filter(|&cost| !penalties.include(cost)))
    });
    for row in &mut rows {
        let failed_all = row.iter().all(|cost| !cost.is_finite());
        replace_failures(row);
        if aim == Aim::Mean {
            // Only differences within a row count, and a huge cost that all share would swallow those of other rows.
            let least = row.iter().copied().fold(f64::INFINITY, f64::min);
            for cost in row.iter_mut() {
                *cost -= least;
            }
        }
        if let Some(scale) = scale.filter(|_| !failed_all) {
            // A failure or penalty among negative costs can lie at 0 or above, where their logarithm has no value.
            let has_negative = row.iter().any(|&cost| cost < 0.0);
            let ceiling = row.iter().copied().filter(|&cost| cost < 0.0).fold(f64::MIN, f64::max) / 2.0;
            for cost in row.iter_mut() {
                let is_off_scale = scale == Scale::Log && has_negative && *cost >= 0.0;
                *cost = scale.apply(if is_off_scale { ceiling } else { *cost });
            }
        }
    }
}
