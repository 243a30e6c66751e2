//! What any configuration would give, by a Gaussian process that is fitted to a study's training runs.

use std::collections::{BTreeMap, HashMap};

use shoptune_core::error::{Error, Result};
use shoptune_core::space::{Domain, Settings};
use shoptune_stats::distributions::normal_quantile;
use shoptune_stats::scale::{Scale, replace_failures};
use shoptune_stats::surrogate::{Learner, Point, Sample, Surrogate};
use shoptune_stats::{deviation_of, mean};

use super::measures;
use crate::record::{Objective, Record, Run, Status};
use crate::strategy::StandIn;

/// The runs are thinned as for a search of this budget, to a few hundred samples.
const BUDGET: u64 = 150;
const LEARNING_STEPS: usize = 16;
/// The level of the predictions rests on so many runs at most.
const MOST_RESIDUALS: usize = 2000;

#[derive(Debug, Clone, Copy)]
pub struct Prediction {
    /// The mean over the training instances that have been run, in the measure's own sign.
    pub value: f64,
    /// At the study's confidence. It is of that mean, and a single run may lie outside.
    pub interval: (f64, f64),
}

pub struct CostModel {
    /// Categories first.
    parameters: Vec<(String, Domain)>,
    /// What stands in for a parameter that is inactive or not given: the default's value, or else the winner's.
    usual: Settings,
    objective: Objective,
    surrogate: Surrogate,
    scale: Scale,
    /// Its logarithms are of costs below 0.
    is_negative: bool,
    unit: f64,
    /// The point that is known best, and the variance of its own level.
    anchor: (Point, f64),
    /// Per instance, its runs' distances from their predictions, on the scale.
    residuals: Vec<Vec<f64>>,
    /// The interval's half width in standard deviations.
    reach: f64,
}

impl CostModel {
    /// Of a `measure`, or else of the first objective.
    pub fn of(record: &Record, measure: Option<&str>) -> Result<Self> {
        let description = &record.description;
        let (objective, runs) = runs_of(record, measure)?;
        let data = StandIn::of(&runs, description.cutoff, None, BUDGET);
        let costs = || data.groups.iter().flat_map(|group| group.costs.iter().flatten().flatten().copied());
        if costs().count() < 2 || description.tuned.is_empty() {
            return Err(Error::input("the study has too few runs to predict from", "let it make more"));
        }
        let mut parameters: Vec<(String, Domain)> =
            description.tuned.iter().map(|it| (it.name.clone(), it.domain())).collect();
        parameters.sort_by_key(|(_, domain)| !domain.is_categorical());
        let leader =
            record.conclusion.winner.or(record.standing.leader).and_then(|it| record.candidates.settings(it));
        let usual: Settings = leader.into_iter().chain(description.default.clone()).flatten().collect();
        let point_of = |candidate: u32| {
            point(&parameters, &usual, &record.candidates.settings(candidate).unwrap_or_default())
        };

        let (scale, mut samples) = (Scale::of(costs()), Vec::new());
        for (index, group) in data.groups.iter().enumerate() {
            let (pairs, mut gaps) = (group.costs[0].len() as f64, vec![0.0; group.members.len()]);
            for pair in 0..group.costs[0].len() {
                let mut row: Vec<f64> = group
                    .costs
                    .iter()
                    .map(|own| own[pair].map_or(f64::INFINITY, |it| scale.apply(it)))
                    .collect();
                replace_failures(&mut row);
                let middle = mean(&row);
                gaps.iter_mut().zip(row).for_each(|(gap, value)| *gap += (value - middle) / pairs);
            }
            let sample =
                |(&member, gap)| Sample { runs: pairs, ..Sample::of_one_run(point_of(member), index, gap) };
            samples.extend(group.members.iter().zip(gaps).map(sample));
        }
        let unit = Some(deviation_of(&samples.iter().map(|it| it.value).collect::<Vec<_>>()))
            .filter(|&it| it > 0.0)
            .unwrap_or(1.0);
        samples.iter_mut().for_each(|sample| sample.value /= unit);
        let mut learner = Learner::new(parameters.len(), false);
        let categories = parameters.iter().filter(|(_, domain)| domain.is_categorical()).count();
        learner.set_coordinates((0..parameters.len()).map(Some), categories);
        learner.improve(&samples, None, LEARNING_STEPS);
        let (kernel, mut residuals) = (learner.kernel(), BTreeMap::<u32, Vec<f64>>::new());
        let surrogate = Surrogate::fit(&kernel, samples, None);

        let finished: Vec<&Run> = runs.iter().filter(|run| record.cost(run).is_finite()).collect();
        let thinned: Vec<&Run> =
            finished.iter().copied().step_by(finished.len().div_ceil(MOST_RESIDUALS)).collect();
        let points: Vec<Point> = thinned.iter().map(|run| point_of(run.id.candidate)).collect();
        for (run, predicted) in thinned.iter().zip(surrogate.means(&points)) {
            residuals
                .entry(run.id.instance)
                .or_default()
                .push(scale.apply(record.cost(run)) - unit * predicted);
        }
        let mut counts: HashMap<u32, usize> = HashMap::new();
        for group in &data.groups {
            group
                .members
                .iter()
                .for_each(|&member| *counts.entry(member).or_default() += group.costs[0].len());
        }
        let (count, anchor) =
            counts.into_iter().map(|(member, count)| (count, member)).max().unwrap_or((1, 0));
        Ok(Self {
            anchor: (point_of(anchor), kernel.noise / count as f64),
            residuals: residuals.into_values().collect(),
            reach: normal_quantile(0.5 + description.confidence / 2.0),
            is_negative: costs().any(|cost| cost < 0.0),
            parameters,
            usual,
            objective,
            surrogate,
            scale,
            unit,
        })
    }

    /// A name that is not tuned must have its fixed value, and the others must lie in their domains.
    pub fn predict(&self, settings: &Settings) -> Result<Prediction> {
        for (name, value) in settings.iter().filter(|(name, value)| self.usual.get(*name) != Some(value)) {
            let names = || self.parameters.iter().map(|(name, _)| name);
            let (_, domain) = self
                .parameters
                .iter()
                .find(|it| it.0 == *name)
                .ok_or_else(|| Error::unknown("tuned parameter", name, names()))?;
            domain.coordinate(value).map_err(|error| error.under(name))?;
        }
        let (anchor, own_variance) = &self.anchor;
        let contrast = self.surrogate.reference_among(vec![anchor.clone()]).contrasts(&[point(
            &self.parameters,
            &self.usual,
            settings,
        )])[0];
        let centre = contrast.mean + self.surrogate.means(std::slice::from_ref(anchor))[0];
        let half_width = self.reach * (contrast.deviation.powi(2) + own_variance).sqrt();
        let [value, one_end, other_end] =
            [centre, centre - half_width, centre + half_width].map(|it| self.mean_at(it));
        Ok(Prediction { value, interval: (one_end.min(other_end), one_end.max(other_end)) })
    }

    /// Duan's smearing estimate: each run's residual is added to the prediction, and the results are averaged.
    fn mean_at(&self, predicted: f64) -> f64 {
        let cost = |residual: &f64| match (self.scale, self.unit * predicted + residual) {
            (Scale::Log, scaled) if self.is_negative => -libm::exp(-scaled),
            (Scale::Log, scaled) => libm::exp(scaled),
            (Scale::Asinh(width), scaled) => width * libm::sinh(scaled),
        };
        let of_instance = |residuals: &Vec<f64>| mean(&residuals.iter().map(cost).collect::<Vec<_>>());
        self.objective.signed(mean(&self.residuals.iter().map(of_instance).collect::<Vec<_>>()))
    }
}

/// The training runs with the signed `measure` for their cost.
fn runs_of(record: &Record, measure: Option<&str>) -> Result<(Objective, Vec<Run>)> {
    let first = record.description.criterion.first();
    let Some(name) = measure.filter(|&name| name != first.measure) else {
        return Ok((first.clone(), record.train.clone()));
    };
    let known = measures::names(record, record.train.iter());
    if !known.contains(name) {
        return Err(Error::unknown("measure", name, known));
    }
    let measured = |run: &Run| Some(Run { status: Status::Cost(record.measure(run, name)?), ..*run });
    Ok((
        Objective { measure: name.to_owned(), maximize: false },
        record.train.iter().filter_map(measured).collect(),
    ))
}

/// Categories are whole numbers, and numbers are shares of their range.
fn point(parameters: &[(String, Domain)], usual: &Settings, settings: &Settings) -> Point {
    let coordinate = |(name, domain): &(String, Domain)| {
        let given = settings.get(name).or(usual.get(name)).and_then(|value| domain.coordinate(value).ok());
        if domain.is_categorical() {
            given.unwrap_or(-1.0)
        } else {
            given.map_or(0.5, |it| domain.share_of(it))
        }
    };
    parameters.iter().map(coordinate).collect()
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;
    use shoptune_core::space::{Parameter, Value};

    use super::*;
    use crate::record::{Candidates, Phase, RunBudget, RunId, Tuned};

    #[test]
    fn the_interval_mostly_holds_the_true_mean_and_is_narrow_enough_to_tell_good_from_bad() {
        let settings =
            |x: f64, y: f64| Settings::from([("x".into(), Value::Real(x)), ("y".into(), Value::Real(y))]);
        let truth = |x: f64, y: f64| 1.0 + 4.0 * (x - 0.3).powi(2) + 0.5 * y;
        let (mut random, mut covered) = (Random::new(1), 0);
        for _ in 0..10 {
            let mut record = Record::default();
            record.description.confidence = 0.95;
            record.description.tuned = ["x", "y"].map(|name| Tuned::of(&Parameter::share(name, 0.5))).into();
            record.candidates = Candidates::new(&record.description.tuned);
            for candidate in 0..100 {
                let (x, y, instance) = (random.unit(), random.unit(), candidate / 20);
                record.candidates.add(candidate, settings(x, y));
                let id = RunId {
                    phase: Phase::Train,
                    pair: instance,
                    candidate,
                    instance,
                    seed: 1,
                    budget: RunBudget::USUAL,
                };
                let status =
                    Status::Cost(f64::from(instance + 1) * truth(x, y) * (1.0 + 0.1 * random.normal()));
                record.train.push(Run { id, status, seconds: 0.0, reported_time: None, steps: None });
            }
            let model = CostModel::of(&record, None).unwrap();
            for _ in 0..20 {
                let (x, y) = (random.unit(), random.unit());
                let Prediction { value, interval: (low, high) } = model.predict(&settings(x, y)).unwrap();
                covered += usize::from((low..high).contains(&(3.0 * truth(x, y))));
                assert!(high - low < 0.6 * value, "{low} {high}");
            }
            assert!(model.predict(&settings(2.0, 0.0)).is_err());
        }
        assert!(covered >= 186, "{covered}");
    }
}
