//! Run-time bounds, and adaptive capping by the elites' times (Pérez Cáceres et al. 2017).

use serde::Serialize;
use shoptune_stats::{mean, quantile, sorted};

use super::interface::Cell;
use super::{Candidate, Ledger};
use crate::record::Cutoff;

#[derive(Debug, Clone, Serialize)]
pub struct Capping {
    pub bound_max: f64,
    /// Bounds follow the elites; otherwise every run gets `bound_max`.
    pub adaptive: bool,
    /// The quantile of the elites' times that counts; `None` for their mean.
    pub quantile: Option<f64>,
    /// Bound by the elites' times on the instance, not by their means so far.
    pub by_instance: bool,
    pub after_first_test: bool,
    pub digits: u8,
    pub least_time: f64,
    /// What a run that reaches `bound_max` costs, as a multiple of it.
    pub penalty: f64,
    /// The study says that costs are running times.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_time: bool,
    /// In an iterated race, a run that reaches a smaller bound counts as `bound_max`.
    pub as_timeout: bool,
}

impl Capping {
    /// Adaptive, with irace's defaults.
    pub fn new(bound_max: f64) -> Self {
        Self {
            bound_max,
            adaptive: true,
            quantile: Some(0.5),
            by_instance: false,
            after_first_test: false,
            digits: 0,
            least_time: 0.01,
            penalty: 1.0,
            is_time: false,
            as_timeout: true,
        }
    }

    /// `None` where a bound is only passed on, and costs need not be times.
    pub fn cutoff(&self) -> Option<Cutoff> {
        (self.is_time || self.adaptive || self.penalty > 1.0)
            .then_some(Cutoff { time: self.bound_max, penalty: self.penalty })
    }

    pub(super) fn rounded(&self, bound: f64) -> f64 {
        let scale = libm::pow(10.0, self.digits.into());
        ((bound * scale - 1e-9).ceil() / scale).min(self.bound_max)
    }

    fn aggregate(&self, values: &[f64]) -> f64 {
        self.quantile.map_or_else(|| mean(values), |share| quantile(&sorted(values), share))
    }

    /// The time that `candidate` gets on `pair`, after the pairs `done`: what keeps its total within the elites'.
    pub(super) fn bound(
        &self,
        ledger: &Ledger,
        elites: &[Candidate],
        candidate: Candidate,
        done: &[usize],
        pair: usize,
    ) -> f64 {
        if elites.is_empty() {
            return self.bound_max;
        }
        let time = |candidate, pair| ledger.time(Cell { candidate, pair }).unwrap_or(0.0).min(self.bound_max);
        let across = |of: &dyn Fn(Candidate) -> f64| {
            self.aggregate(&elites.iter().map(|&elite| of(elite)).collect::<Vec<_>>())
        };
        if self.by_instance {
            return self.rounded(across(&|elite| time(elite, pair)) + self.least_time);
        }
        let (steps, so_far) = (done.len() as f64 + 1.0, |candidate| {
            done.iter().map(|&pair| time(candidate, pair)).sum::<f64>()
        });
        let pace = across(&|elite| (so_far(elite) + time(elite, pair)) / steps);
        let left = steps * pace + self.least_time - so_far(candidate);
        self.rounded(if left > 0.0 { left } else { pace }.max(self.least_time))
    }

    /// Per entrant, whether its mean cost is above the elites'. Without elites, the best few stand in.
    pub(super) fn dominated(&self, table: &[Vec<f64>], is_elite: &[bool], survivors: usize) -> Vec<bool> {
        const TOLERANCE: f64 = 1e-5;
        let cost = |row: &Vec<f64>, column: usize| {
            if row[column].is_finite() { row[column] } else { self.bound_max * self.penalty }
        };
        let means: Vec<f64> = (0..is_elite.len())
            .map(|column| table.iter().map(|row| cost(row, column)).sum::<f64>() / table.len() as f64)
            .collect();
        let mut standard: Vec<f64> =
            means.iter().zip(is_elite).filter(|(_, is_elite)| **is_elite).map(|(&mean, _)| mean).collect();
        if standard.is_empty() {
            standard = sorted(&means);
            standard.truncate(if is_elite.len() == 2 { 1 } else { survivors });
        }
        let limit = self.aggregate(&standard) + TOLERANCE;
        means.iter().map(|&mean| mean > limit).collect()
    }
}
