//! A ledger's stand-ins as samples for the model, each stand-in a source of its own.

use shoptune_core::space::{Configuration, Space};
use shoptune_stats::surrogate::{Sample, Surrogate};

use super::features::Features;
use super::row::Row;
use super::values::{Table, Units, Values};
use crate::record::Aim;
use crate::strategy::StandIn;

/// Short runs may differ much more, or much less, than full ones. Each fit may change a guide's factor by this much.
const FACTOR_STEP: f64 = 1.25;
/// The standard deviation of the normal prior on the factor's logarithm.
const FACTOR_SPREAD: f64 = 1.0;

pub struct Guide {
    groups: Vec<(Vec<Configuration>, Values)>,
    pub units: Units,
    /// Brings its values to the scale of the model's own.
    factor: f64,
}

impl Guide {
    pub fn new(stand_in: &StandIn<Configuration>) -> Self {
        let mut tables: Vec<Table> = Vec::new();
        for group in &stand_in.groups {
            let members = group.members.len();
            let row = |pair: usize| Row {
                costs: group
                    .costs
                    .iter()
                    .map(|costs| costs.get(pair).copied().flatten().unwrap_or(f64::INFINITY))
                    .collect(),
                capped: vec![false; members],
            };
            let rows = (0..group.costs[0].len().max(1)).map(row).collect();
            tables.push(Table { rows, predictions: vec![0.0; members], was_fitted: vec![false; members] });
        }
        Table::take_penalties_for_failures(&mut tables, None);
        let mut units = Units::default();
        // The corrections for a mean need a fit of these very runs, and a guide need not be that exact.
        let values = units.convert(&mut tables, Aim::Relative, None, 1.0);
        let members = stand_in.groups.iter().map(|group| group.members.clone());
        Self { groups: members.zip(values).collect(), units, factor: 1.0 }
    }

    pub fn has_one_group(&self) -> bool {
        self.groups.len() == 1
    }

    pub fn observed(&self) -> impl Iterator<Item = (&Configuration, f64)> {
        let of_groups = self.groups.iter().flat_map(|(members, values)| members.iter().zip(&values.values));
        of_groups.map(|(member, value)| (member, value * self.factor))
    }

    /// Its groups are numbered on from those that `samples` has.
    pub fn add_samples(&self, samples: &mut Vec<Sample>, space: &Space, features: &Features, source: usize) {
        for (members, Values { values, runs, .. }) in &self.groups {
            let group = samples.last().map_or(0, |last| last.group + 1);
            for (member, value) in members.iter().zip(values) {
                let sample = Sample::of_one_run(features.point(space, member), group, value * self.factor);
                samples.push(Sample { runs: *runs, source, ..sample });
            }
        }
    }

    /// Moves its factor a step towards the likeliest. It must be this `source` of the `surrogate`.
    pub fn rescale(&mut self, surrogate: &Surrogate, source: usize) {
        let posterior = |step: f64| {
            surrogate.likelihood_if_scaled(source, step)
                - (libm::log(self.factor * step) / FACTOR_SPREAD).powi(2) / 2.0
        };
        let scored = [1.0 / FACTOR_STEP, FACTOR_STEP, 1.0].map(|step| (posterior(step), step));
        self.factor *= scored.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |(_, step)| step);
    }
}
