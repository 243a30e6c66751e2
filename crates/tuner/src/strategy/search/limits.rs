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
use crate::strategy::{Candidate, Ledger, index_of_least};

/// A limit on every run is kept so many standard deviations of a run away, on the heaviest instance.
const RUN_MARGIN: f64 = 2.0;
/// What a unit beyond a limit costs, in the objective's units. It is so steep that no gain makes up for it.
const PENALTY_SLOPE: f64 = 20.0;
/// While nothing is feasible, proposals aim this much nearer to each limit, in standard deviations of its measure.
const STRIDE: f64 = 0.3;
/// The survey of the instances takes one run in so many at most.
const RUNS_PER_SURVEY_RUN: usize = 5;
/// By this share of exploring the leader lies near the limits, where instances may differ otherwise than far from them.
const SURVEY_OF_MEANS_AT: f64 = 0.6;
/// The runs overrule the model if they scatter by less than this share of its squared errors, on enough repeats.
const SCATTER_SHARE: f64 = 0.1;
const FEWEST_REPEATS: usize = 4;
const SWEEPS: usize = 30;

struct Limit {
    constraint: Constraint,
    model: MeasureModel,
    /// The highest prediction that keeps to the constraint.
    ceiling: f64,
    /// How far beyond the ceiling a proposal may aim, while no candidate keeps to the constraints.
    grace: f64,
    /// A pair of the instance that comes nearest to the limit, if that must hold in every run.
    heaviest_pair: Option<usize>,
    /// What the candidates' own runs say of them, where that is far more exact than the model.
    measured: Vec<(Point, Contrast)>,
}

/// A run's distance from its configuration's prediction.
struct Rest {
    candidate: Candidate,
    case: usize,
    value: f64,
}

/// The rests as the sum of their case's offset, the model's error at their candidate, and scatter.
struct Parts {
    offsets: BTreeMap<usize, f64>,
    /// Each with its number of runs. Empty where the errors cannot be told from scatter.
    errors: BTreeMap<Candidate, (f64, usize)>,
    variance: f64,
}

fn means_by<K: Ord>(values: impl Iterator<Item = (K, f64)>) -> BTreeMap<K, (f64, usize)> {
    let mut means: BTreeMap<K, (f64, usize)> = BTreeMap::new();
    for (key, value) in values {
        let (mean, count) = means.entry(key).or_default();
        *count += 1;
        *mean += (value - *mean) / *count as f64;
    }
    means
}

impl Parts {
    fn of(rests: &[Rest]) -> Self {
        let mut plain = Self { offsets: BTreeMap::new(), errors: BTreeMap::new(), variance: 0.0 };
        plain.fit_offsets(rests);
        let mut full = Self { offsets: plain.offsets.clone(), errors: BTreeMap::new(), variance: 0.0 };
        for _ in 0..SWEEPS {
            full.errors = means_by(rests.iter().map(|it| (it.candidate, it.value - full.offsets[&it.case])));
            full.fit_offsets(rests);
        }
        let is_exact =
            full.repeats(rests) >= FEWEST_REPEATS && full.variance < SCATTER_SHARE * plain.variance;
        if is_exact { full } else { plain }
    }

    /// The runs beyond those that the offsets and errors use up.
    fn repeats(&self, rests: &[Rest]) -> usize {
        rests.len().saturating_sub(self.offsets.len() + self.errors.len().saturating_sub(1))
    }

    fn fit_offsets(&mut self, rests: &[Rest]) {
        let without_error =
            |it: &Rest| it.value - self.errors.get(&it.candidate).map_or(0.0, |error| error.0);
        let offsets = means_by(rests.iter().map(|it| (it.case, without_error(it))));
        let squares: f64 = rests.iter().map(|it| (without_error(it) - offsets[&it.case].0).powi(2)).sum();
        self.offsets = offsets.into_iter().map(|(case, (offset, _))| (case, offset)).collect();
        self.variance = squares / self.repeats(rests).max(1) as f64;
    }
}

#[derive(Default)]
pub struct Limits(Vec<Limit>);

/// Whether it is time for the survey, once this share of exploring is over. The heaviest instance may move a limit on
/// every run far, and should be met early. A mean is known roughly from the first groups.
pub fn is_survey_due(ledger: &Ledger, progress: f64) -> bool {
    let constraints = &ledger.rules.criterion.constraints;
    !constraints.is_empty() && (constraints.iter().any(|it| !it.is_on_mean) || progress >= SURVEY_OF_MEANS_AT)
}

/// One candidate on every instance, which leaves a proven one to fall back on if it keeps to the limits. Where the budget
/// is too small for that, it meets some that no run has met, since they all bear on the limits.
pub fn survey(ledger: &Ledger, candidate: Candidate) -> Option<Batch> {
    let most = (ledger.planned() / RUNS_PER_SURVEY_RUN).min(ledger.remaining() / 2);
    let cases = ledger.cases_of(0..ledger.pairs.case_count());
    let mut pairs: Vec<usize> = (0..cases.len()).collect();
    if pairs.len() > most {
        let met = ledger.cases_of(ledger.cells().iter().map(|cell| cell.pair));
        pairs.retain(|&pair| !met.contains(&cases[pair]));
        pairs.truncate(most);
    }
    (cases.len() > 1 && !pairs.is_empty()).then(|| Batch::by_pair(vec![candidate], pairs))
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
        let rest = |&(Cell { candidate, .. }, case, value): &(Cell, usize, f64)| Rest {
            candidate,
            case,
            value: self.model.in_units(value) - predictions[&candidate],
        };
        let Parts { offsets, errors, variance } = Parts::of(&readings.iter().map(rest).collect::<Vec<_>>());
        let measured = |((candidate, prediction), point): ((&Candidate, &f64), Point)| {
            let &(error, runs) = errors.get(candidate)?;
            let deviation = (variance / runs as f64).sqrt().max(f64::EPSILON);
            Some((point, Contrast { mean: prediction + error, deviation }))
        };
        self.measured = predictions.iter().zip(points).filter_map(measured).collect();
        let Some((heaviest, &highest)) = offsets.iter().max_by(|a, b| a.1.total_cmp(b.1)) else { return };
        let pair = readings.iter().find(|reading| reading.1 == *heaviest).map(|reading| reading.0.pair);
        let limit = self.constraint.signed(self.constraint.limit);
        let over_cases = |term: &dyn Fn(f64) -> f64| {
            mean(&offsets.values().map(|&offset| term(offset)).collect::<Vec<_>>())
        };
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
        self.heaviest_pair = pair.filter(|_| !self.constraint.is_on_mean);
    }
}

impl Limits {
    pub fn new(ledger: &Ledger, features: &Features) -> Self {
        let criterion = &ledger.rules.criterion;
        let limit = |(constraint, index): (&Constraint, usize)| Limit {
            constraint: constraint.clone(),
            model: MeasureModel::new(index, features),
            ceiling: f64::MAX,
            grace: 0.0,
            heaviest_pair: None,
            measured: Vec::new(),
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
        let members = groups.iter().flat_map(|group| &group.members);
        let run = members.filter(|&&member| ledger.mean_cost(member).is_some());
        self.grant_grace(
            &run.map(|&one| features.point(ledger.space, ledger.configuration(one))).collect::<Vec<_>>(),
        );
    }

    /// The best chance to keep to a far limit lies where the model knows least. So proposals aim only part of the way
    /// there, from the nearest of the `points` that have run.
    fn grant_grace(&mut self, points: &[Point]) {
        let excesses = |limit: &Limit| -> Vec<f64> {
            limit.model.means(points).into_iter().map(|mean| (mean - limit.ceiling).max(0.0)).collect()
        };
        let excesses: Vec<Vec<f64>> = self.0.iter().map(excesses).collect();
        let totals: Vec<f64> = (0..points.len()).map(|at| excesses.iter().map(|all| all[at]).sum()).collect();
        let nearest = index_of_least(&totals);
        for (limit, excesses) in self.0.iter_mut().zip(excesses) {
            limit.grace = excesses.get(nearest).map_or(0.0, |&excess| (excess - STRIDE).max(0.0));
        }
    }

    pub fn heaviest_pairs(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|limit| limit.heaviest_pair)
    }

    /// Per point, the sum over the limits of a `term` of its predicted distance beyond the limit.
    fn sums(&self, points: &[Point], term: impl Fn(&Limit, Contrast) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; points.len()];
        for limit in self.0.iter().filter(|limit| limit.model.is_fitted()) {
            for ((sum, point), predicted) in sums.iter_mut().zip(points).zip(limit.model.predictions(points))
            {
                let it =
                    limit.measured.iter().find(|known| known.0 == *point).map_or(predicted, |known| known.1);
                *sum += term(limit, Contrast { mean: it.mean - limit.ceiling, ..it });
            }
        }
        sums
    }

    /// What to add to predicted costs: nothing where each measure keeps to its limit by `caution` standard deviations.
    pub fn penalties(&self, points: &[Point], caution: f64) -> Vec<f64> {
        self.sums(points, |_, beyond| PENALTY_SLOPE * (beyond.mean + caution * beyond.deviation).max(0.0))
    }

    /// The logarithm of the chance to keep to all limits, with their grace. It has a slope however far beyond them a point is.
    pub fn log_chances(&self, points: &[Point]) -> Vec<f64> {
        /// Further out the chance underflows, and its logarithm is about -z² / 2.
        const TAIL: f64 = 30.0;
        self.sums(points, |limit, beyond| match (beyond.mean - limit.grace) / beyond.deviation {
            z if z > TAIL => libm::log(normal_above(TAIL)) - (z * z - TAIL * TAIL) / 2.0,
            z => libm::log(normal_above(z)),
        })
    }
}
