//! A Gaussian process of one of the criterion's measures: an objective of a front, or a constrained one.
//!
//! A constrained measure's values are linear in its logarithm, where it has one, so that they can be held against a limit.
//! An objective's are warped, or a few huge ones would flatten all the others.

use shoptune_stats::levels::{Reading, set_levelled};
use shoptune_stats::scale::{Scale, replace_failures};
use shoptune_stats::surrogate::{Contrast, Learner, Point, Sample, Surrogate};
use shoptune_stats::{deviation_of, mean};

use super::features::Features;
use super::model::Group;
use super::noise;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger};

/// The kernel is learnt from the latest so many samples, and no more short runs than this are taken in.
const LEARNING_SAMPLES: usize = 250;
/// Up to so many samples, a single one can move the kernel far.
const EARLY_SAMPLES: usize = 64;

pub struct MeasureModel {
    /// Among the criterion's measures.
    pub index: usize,
    learner: Learner,
    /// `None` until some run has given the measure.
    fit: Option<Fit>,
}

struct Fit {
    surrogate: Surrogate,
    scale: Scale,
    /// That of the measure's signed values, where the scale is a logarithm.
    sign: f64,
    /// The difference on that scale which a value of 1 stands for, if there is no warp.
    unit: f64,
    /// Undoes an objective's warp.
    reading: Option<Reading>,
    /// The point that is known best. Each group has an offset of its own, so doubt is measured from here.
    anchor: Point,
}

/// Candidates with their signed values on the same pairs, a row per pair.
struct Table {
    members: Vec<Candidate>,
    rows: Vec<Vec<f64>>,
    source: usize,
}

impl Table {
    /// Per member, its mean distance from the rows' means.
    fn gaps(&self, scale: Scale) -> Vec<f64> {
        let mut gaps = vec![0.0; self.members.len()];
        for row in &self.rows {
            let mut row: Vec<f64> = row.iter().map(|&value| scale.apply(value)).collect();
            replace_failures(&mut row);
            let middle = mean(&row);
            for (gap, value) in gaps.iter_mut().zip(row) {
                *gap += (value - middle) / self.rows.len() as f64;
            }
        }
        gaps
    }

    /// Per member. One failure makes it infinite.
    fn means(&self, scale: Scale) -> impl Iterator<Item = f64> {
        let scaled =
            move |member: usize| self.rows.iter().map(|row| scale.apply(row[member])).collect::<Vec<_>>();
        (0..self.members.len()).map(move |member| mean(&scaled(member)))
    }
}

impl MeasureModel {
    pub fn new(index: usize, features: &Features) -> Self {
        let mut learner = Learner::new(features.positions.len(), false);
        learner.set_bending(true);
        Self { index, learner, fit: None }
    }

    pub fn is_fitted(&self) -> bool {
        self.fit.is_some()
    }

    /// `limit` is the signed limit of a constrained measure, which its scale must have room for.
    pub fn refit(&mut self, ledger: &Ledger, features: &Features, groups: &[&Group], limit: Option<f64>) {
        let own: Vec<Table> = groups.iter().filter_map(|group| self.table(ledger, group)).collect();
        let members: Vec<Candidate> = own.iter().flat_map(|table| table.members.iter().copied()).collect();
        let Some(&anchor) =
            members.iter().max_by_key(|&one| members.iter().filter(|&other| other == one).count())
        else {
            return;
        };
        let tables: Vec<Table> = self.short_runs(ledger).into_iter().chain(own).collect();
        let scale = Scale::of(tables.iter().flat_map(|table| table.rows.concat()).chain(limit));
        let gaps: Vec<Vec<f64>> = tables.iter().map(|table| table.gaps(scale)).collect();
        let unit = Some(deviation_of(&gaps.concat())).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        let point = |candidate: Candidate| features.point(ledger.space, ledger.configuration(candidate));
        let mut samples = Vec::new();
        for (group, (table, gaps)) in tables.iter().zip(gaps).enumerate() {
            samples.extend(table.members.iter().zip(gaps).map(|(&member, gap)| Sample {
                runs: table.rows.len() as f64,
                source: table.source,
                ..Sample::of_one_run(point(member), group, gap / unit)
            }));
        }
        let is_exact = ledger.pairs.deterministic || noise::is_one_pair_enough(ledger);
        self.learner.set_coordinates((0..features.positions.len()).map(Some), features.categories);
        self.learner.set_exact(is_exact && tables.len() == 1);
        let mapping = limit.is_none().then(|| {
            let last = self.fit.as_ref().filter(|fit| fit.scale == scale);
            let last = last.and_then(|fit| Some((&fit.surrogate, fit.reading?)));
            let means: Vec<f64> = tables.iter().flat_map(|table| table.means(scale)).collect();
            set_levelled(&self.learner.kernel(), last, &means, &mut samples)
        });
        let steps = match self.fit {
            None => 20,
            Some(_) if samples.len() < EARLY_SAMPLES => 3,
            Some(_) => 2,
        };
        self.learner.improve(&samples[samples.len().saturating_sub(LEARNING_SAMPLES)..], None, steps);
        let surrogate = Surrogate::fit(&self.learner.kernel(), samples, None);
        let reading = mapping.map(|mapping| Reading::new(mapping, &surrogate));
        let is_negative = tables.iter().flat_map(|table| table.rows.concat()).any(|value| value < 0.0);
        let sign = if is_negative { -1.0 } else { 1.0 };
        self.fit = Some(Fit { surrogate, scale, sign, unit, reading, anchor: point(anchor) });
    }

    /// With the members that have the measure on all of the group's pairs. A failure counts against an objective.
    fn table(&self, ledger: &Ledger, group: &Group) -> Option<Table> {
        let is_objective = self.index < ledger.rules.criterion.objectives.len();
        let value = |candidate: Candidate, pair: usize| match is_objective {
            true => ledger.objective(Cell { candidate, pair }, self.index),
            false => ledger.reading(Cell { candidate, pair }, self.index),
        };
        let mut members = group.members.clone();
        members.retain(|&member| group.pairs.iter().all(|&pair| value(member, pair).is_some()));
        let row = |&pair: &usize| members.iter().filter_map(|&member| value(member, pair)).collect();
        let rows: Vec<Vec<f64>> = group.pairs.iter().map(row).collect();
        (!members.is_empty() && !rows.is_empty()).then_some(Table { members, rows, source: 0 })
    }

    /// The latest runs of the level before this one, as a source of their own.
    fn short_runs(&self, ledger: &Ledger) -> Vec<Table> {
        let Some(scale) = ledger.standing.stand_ins.iter().find_map(|facts| facts.scale) else {
            return Vec::new();
        };
        let readings: Vec<(Cell, usize, f64)> = ledger.readings_of(self.index, scale).collect();
        let on_pair = |readings: &[(Cell, usize, f64)]| {
            let (members, row) = readings.iter().map(|&(cell, _, value)| (cell.candidate, value)).unzip();
            Table { members, rows: vec![row], source: 1 }
        };
        let latest = &readings[readings.len().saturating_sub(LEARNING_SAMPLES)..];
        latest.chunk_by(|a, b| a.0.pair == b.0.pair).map(on_pair).collect()
    }

    /// A signed value of the measure in the model's units, but for its instance's offset.
    pub fn in_units(&self, value: f64) -> f64 {
        self.fit.as_ref().map_or(value, |fit| fit.scale.apply(value) / fit.unit)
    }

    /// The signed value of an objective, on a typical instance, that a prediction stands for.
    pub fn objective_at(&self, prediction: f64) -> f64 {
        match self.fit {
            Some(Fit { scale, sign, reading: Some(reading), .. }) => {
                scale.undo(reading.cost_of(prediction), sign)
            }
            _ => prediction,
        }
    }

    /// The logarithm of the factor that a value of 1 stands for, if the model is of logarithms.
    pub fn log_unit(&self) -> Option<f64> {
        self.fit.as_ref().filter(|fit| fit.scale == Scale::Log).map(|fit| fit.unit)
    }

    /// The variance of one run about its configuration's mean, as a share of that of all runs within their groups.
    pub fn noise(&self) -> f64 {
        let kernel = self.learner.kernel();
        kernel.noise + kernel.interaction
    }

    pub fn means(&self, points: &[Point]) -> Vec<f64> {
        self.fit.as_ref().map_or_else(|| vec![0.0; points.len()], |fit| fit.surrogate.means(points))
    }

    /// The means, each with its standard deviation.
    pub fn predictions(&self, points: &[Point]) -> Vec<Contrast> {
        let Some(Fit { surrogate, anchor, .. }) = &self.fit else {
            return vec![Contrast { mean: 0.0, deviation: 1.0 }; points.len()];
        };
        let at_anchor = surrogate.means(std::slice::from_ref(anchor))[0];
        let contrasts = surrogate.reference_among(vec![anchor.clone()]).contrasts(points);
        contrasts.into_iter().map(|it| Contrast { mean: it.mean + at_anchor, ..it }).collect()
    }
}
