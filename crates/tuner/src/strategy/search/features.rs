//! A configuration as a point for the model.

use shoptune_core::space::{Configuration, Space};
use shoptune_stats::surrogate::Point;

/// A thousand runs cannot teach about more parameters than this, and a fit's time grows with their number.
pub const MOST_FEATURES: usize = 96;
/// A number's range is cut into so many parts when its effect is screened.
const SCREENING_BINS: f64 = 3.0;

/// The parameters that the model looks at.
#[derive(Clone, Default)]
pub struct Features {
    /// In the space, one per coordinate.
    pub positions: Vec<usize>,
    /// So many of them, from the first, are categorical.
    pub categories: usize,
    /// The configuration that the user trusts, if there is one.
    pub default: Option<Configuration>,
}

impl Features {
    pub fn new(space: &Space, default: Option<Configuration>) -> Self {
        let mut features = Self { default, ..Self::default() };
        features.take(space, space.tunable());
        features
    }

    /// The first of `positions`, as many as there is room for.
    fn take(&mut self, space: &Space, mut positions: Vec<usize>) {
        let is_number = |position: usize| !space.parameters()[position].domain.is_categorical();
        positions.truncate(MOST_FEATURES);
        positions.sort_by_cached_key(|&position| (is_number(position), position));
        self.categories = positions.partition_point(|&position| !is_number(position));
        self.positions = positions;
    }

    /// Categories are whole numbers, so any two are equally far apart. An inactive parameter sits at its
    /// default, so that switching a parent off is one change and not many.
    pub fn point(&self, space: &Space, configuration: &Configuration) -> Point {
        self.positions.iter().map(|&position| self.coordinate(space, configuration, position)).collect()
    }

    fn coordinate(&self, space: &Space, configuration: &Configuration, position: usize) -> f64 {
        let value = configuration.get(position).or_else(|| self.default.as_ref()?.get(position));
        let domain = &space.parameters()[position].domain;
        if domain.is_categorical() {
            value.unwrap_or(-1.0)
        } else {
            value.map_or(0.5, |value| domain.share_of(value))
        }
    }

    /// Of a space that has too many parameters, takes those whose values explain the most of the `observed` costs.
    pub fn screen(&mut self, space: &Space, observed: &[(&Configuration, f64)]) {
        let tunable = space.tunable();
        if tunable.len() <= MOST_FEATURES {
            return;
        }
        let mut scored: Vec<(f64, usize)> = tunable
            .into_iter()
            .map(|position| (self.explained(space, observed, position), position))
            .collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.take(space, scored.into_iter().map(|(_, position)| position).collect());
    }

    /// The mean square between the parameter's bins, as in a one-way ANOVA.
    fn explained(&self, space: &Space, observed: &[(&Configuration, f64)], position: usize) -> f64 {
        struct Bin {
            label: i64,
            count: f64,
            sum: f64,
        }
        let width = if space.parameters()[position].domain.is_categorical() { 1.0 } else { SCREENING_BINS };
        let default = self.default.as_ref().map(|default| default.get(position));
        let mut bins: Vec<Bin> = Vec::new();
        for &(configuration, cost) in observed {
            let label = match default {
                Some(default) if default == configuration.get(position) => i64::MIN,
                _ => (self.coordinate(space, configuration, position) * width).floor() as i64,
            };
            match bins.iter_mut().find(|bin| bin.label == label) {
                Some(bin) => (bin.count, bin.sum) = (bin.count + 1.0, bin.sum + cost),
                None => bins.push(Bin { label, count: 1.0, sum: cost }),
            }
        }
        let mean = bins.iter().map(|bin| bin.sum).sum::<f64>() / observed.len() as f64;
        let squares: f64 = bins.iter().map(|bin| bin.count * (bin.sum / bin.count - mean).powi(2)).sum();
        squares / (bins.len() as f64 - 1.0).max(1.0)
    }
}
