//! The constraints as a search foresees them, by a model of each constrained measure (Gardner et al. 2014).

use std::collections::BTreeMap;

use shoptune_stats::distributions::normal_above;
use shoptune_stats::mean;
use shoptune_stats::surrogate::{Contrast, Point};

use super::features::Features;
use super::measure_model::MeasureModel;
use super::model::Group;
use crate::record::Constraint;
use crate::strategy::batch::Batch;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger};

/// A limit on every run is kept so many standard deviations of a run away, on the heaviest instance.
const RUN_MARGIN: f64 = 2.0;
/// What a unit beyond a limit costs, in the objective's units. It is so steep that no gain makes up for it.
const PENALTY_SLOPE: f64 = 20.0;
/// Meeting every instance takes one run in so many at most.
const RUNS_PER_SURVEY_RUN: usize = 5;

struct Limit {
    constraint: Constraint,
    model: MeasureModel,
    /// The highest prediction that keeps to the constraint.
    ceiling: f64,
    /// A pair of the instance that comes nearest to the limit, if that must hold in every run.
    heaviest_pair: Option<usize>,
}

#[derive(Default)]
pub struct Limits(Vec<Limit>);

/// One candidate on every instance, as far as the budget allows, since the heaviest of them sets the limits.
pub fn survey(ledger: &Ledger, candidate: Candidate) -> Option<Batch> {
    let cases = ledger.pairs.case_count();
    let count = cases.min(ledger.remaining() / RUNS_PER_SURVEY_RUN);
    (!ledger.rules.criterion.constraints.is_empty() && cases > 1)
        .then(|| Batch::by_pair(vec![candidate], 0..count))
}

impl Limit {
    /// A run's value is its configuration's prediction plus its instance's offset, plus scatter.
    fn place_ceiling(&mut self, ledger: &Ledger, features: &Features) {
        let readings: Vec<(Cell, usize, f64)> =
            ledger.readings_of(self.model.index, ledger.scale()).collect();
        let mut predictions: BTreeMap<Candidate, f64> =
            readings.iter().map(|it| (it.0.candidate, 0.0)).collect();
        let points: Vec<Point> =
            predictions.keys().map(|&one| features.point(ledger.space, ledger.configuration(one))).collect();
        for (prediction, mean) in predictions.values_mut().zip(self.model.means(&points)) {
            *prediction = mean;
        }
        // Per case, one of its pairs and its runs' distances from their predictions.
        let mut cases: BTreeMap<usize, (usize, Vec<f64>)> = BTreeMap::new();
        for &(cell, case, value) in &readings {
            let rest = self.model.in_units(value) - predictions[&cell.candidate];
            cases.entry(case).or_insert((cell.pair, Vec::new())).1.push(rest);
        }
        let offsets: Vec<(f64, usize)> = cases.values().map(|(pair, rests)| (mean(rests), *pair)).collect();
        let Some(&(highest, pair)) = offsets.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let squares = cases
            .values()
            .zip(&offsets)
            .flat_map(|((_, rests), (offset, _))| rests.iter().map(move |rest| (rest - offset).powi(2)));
        let variance = squares.sum::<f64>() / (readings.len() - cases.len()).max(1) as f64;
        let limit = self.constraint.signed(self.constraint.limit);
        let over_cases =
            |term: &dyn Fn(f64) -> f64| mean(&offsets.iter().map(|it| term(it.0)).collect::<Vec<_>>());
        let level = match self.model.log_unit() {
            _ if !self.constraint.is_on_mean => highest + RUN_MARGIN * variance.sqrt(),
            // The logarithm of the mean, and not the mean of the logarithms. That of a negative value is mirrored.
            Some(unit) => {
                let unit = unit.copysign(limit);
                let mean_factor = over_cases(&|offset| libm::exp((offset - highest) * unit));
                highest + libm::log(mean_factor) / unit + variance * unit / 2.0
            }
            None => over_cases(&|offset| offset),
        };
        self.ceiling = self.model.in_units(limit) - level;
        self.heaviest_pair = Some(pair).filter(|_| !self.constraint.is_on_mean);
    }
}

impl Limits {
    pub fn new(ledger: &Ledger, features: &Features) -> Self {
        let criterion = &ledger.rules.criterion;
        let limit = |(constraint, index): (&Constraint, usize)| Limit {
            constraint: constraint.clone(),
            model: MeasureModel::new(index, features),
            ceiling: f64::MAX,
            heaviest_pair: None,
        };
        Self(criterion.constraints.iter().zip(criterion.objectives.len()..).map(limit).collect())
    }

    pub fn exist(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn refit(&mut self, ledger: &Ledger, features: &Features, groups: &[&Group]) {
        for limit in &mut self.0 {
            limit.model.refit(
                ledger,
                features,
                groups,
                Some(limit.constraint.signed(limit.constraint.limit)),
            );
            if limit.model.is_fitted() {
                limit.place_ceiling(ledger, features);
            }
        }
    }

    pub fn heaviest_pairs(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|limit| limit.heaviest_pair)
    }

    /// Per point, the sum over the limits of a `term` of its predicted distance beyond the limit.
    fn sums(&self, points: &[Point], term: impl Fn(Contrast) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; points.len()];
        for limit in self.0.iter().filter(|limit| limit.model.is_fitted()) {
            for (sum, it) in sums.iter_mut().zip(limit.model.predictions(points)) {
                *sum += term(Contrast { mean: it.mean - limit.ceiling, ..it });
            }
        }
        sums
    }

    /// What to add to predicted costs: nothing where each measure keeps to its limit by `caution` standard deviations.
    pub fn penalties(&self, points: &[Point], caution: f64) -> Vec<f64> {
        self.sums(points, |beyond| PENALTY_SLOPE * (beyond.mean + caution * beyond.deviation).max(0.0))
    }

    /// The logarithm of the chance to keep to all limits. It has a slope however far beyond them a point is.
    pub fn log_chances(&self, points: &[Point]) -> Vec<f64> {
        /// Further out the chance underflows, and its logarithm is about -z² / 2.
        const TAIL: f64 = 30.0;
        self.sums(points, |beyond| match beyond.mean / beyond.deviation {
            z if z > TAIL => libm::log(normal_above(TAIL)) - (z * z - TAIL * TAIL) / 2.0,
            z => libm::log(normal_above(z)),
        })
    }
}
