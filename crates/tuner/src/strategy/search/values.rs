//! From the costs of groups of runs to the values that the surrogate is fitted to.
//!
//! Effects on running time multiply, so the model is of logarithms under either aim. Under the aim `mean`,
//! corrections make it predict the logarithm of the mean, and not the mean of the logarithms.

use shoptune_stats::penalty::Penalties;
use shoptune_stats::scale::{Scale, replace_failures};
use shoptune_stats::{mean, median};

use super::censoring;
use super::row::{Row, finite, level, middle};
use crate::record::{Aim, Cutoff};

/// Within so many units of its row's middle, a cost counts at about its face value. Far from there it
/// says "much worse" and little more.
const RELATIVE_REACH: f64 = 3.0;
/// A mean is made by its rare large costs, so for that aim they count at face value for longer.
const MEAN_REACH: f64 = 5.0;
/// Where sizes matter, logarithms count at face value up to this, however alike most runs are: a factor of 20.
const LOG_REACH: f64 = 3.0;
/// However lucky a run was, it keeps this weight.
const LEAST_WEIGHT: f64 = 0.2;

/// The runs of one group.
pub struct Table {
    pub rows: Vec<Row>,
    /// Per member, the value that the last fit predicts.
    pub predictions: Vec<f64>,
    /// Per member, whether the last fit knew of its runs here.
    pub was_fitted: Vec<bool>,
}

/// What the model is told of one group.
pub struct Values {
    /// Per member, its cost against the others of the group; lower is better.
    pub values: Vec<f64>,
    /// Per member, the factor on its weight.
    pub weights: Vec<f64>,
    /// The runs behind each value.
    pub runs: f64,
    /// The logarithm of what the group's instances cost, less that of the instances which make the mean.
    pub relative_scale: f64,
}

/// How a cost is measured against the middle of its row.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    /// The difference on a scale that makes instances alike.
    Scaled(Scale),
    /// The difference in the logarithm of a member's mean cost over its group's pairs.
    OfMeans,
    /// The plain difference, for a mean of costs that are not all positive.
    Plain,
}

#[derive(Clone, Copy)]
pub struct Units {
    gap: Gap,
    /// The gap that a value of 1 stands for.
    unit: f64,
    /// The values up to which gaps are about linear.
    reach: f64,
    costs_are_negative: bool,
    /// Large gaps are to keep their size, as an explanation needs. A search does better without.
    pub keeps_sizes: bool,
    /// That of other values in the same fit, which serves in place of its own.
    borrowed_unit: Option<f64>,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            gap: Gap::Scaled(Scale::Log),
            unit: 1.0,
            reach: RELATIVE_REACH,
            costs_are_negative: false,
            keeps_sizes: false,
            borrowed_unit: None,
        }
    }
}

/// A row of costs on the scale of its gaps.
struct Scaled {
    costs: Vec<f64>,
    runs: f64,
}

impl Scaled {
    fn gaps(&self) -> Vec<f64> {
        let middle = middle(&self.costs);
        self.costs.iter().map(|cost| cost - middle).collect()
    }
}

impl Units {
    /// For values that join those of `other` in a fit. A few runs near the optimum would give far too small a unit.
    pub fn beside(other: &Self) -> Self {
        Self { borrowed_unit: Some(other.unit), ..Self::default() }
    }

    /// `self` are the units of the tables' predictions and of `noise`, the standard deviation of a run.
    /// They become those of the new values.
    pub fn convert(
        &mut self,
        tables: &mut [Table],
        aim: Aim,
        cutoff: Option<Cutoff>,
        noise: f64,
    ) -> Vec<Values> {
        let costs = || tables.iter().flat_map(|table| &table.rows).flat_map(|row| row.costs.iter().copied());
        let (are_positive, costs_are_negative) =
            (costs().all(|cost| cost > 0.0), costs().any(|cost| cost < 0.0));
        let cutoff = cutoff.filter(|_| are_positive);
        let gap = match aim {
            Aim::Mean if are_positive => Gap::OfMeans,
            Aim::Mean => Gap::Plain,
            // A running time is never as good as zero, however far below the others it is.
            _ if cutoff.is_some() => Gap::Scaled(Scale::Log),
            Aim::Relative | Aim::Median | Aim::Worst => Gap::Scaled(Scale::of(costs())),
        };
        let were_logarithms = matches!(self.gap, Gap::OfMeans | Gap::Scaled(Scale::Log));
        for Table { rows, predictions, .. } in tables.iter_mut() {
            for value in predictions.iter_mut() {
                *value = if were_logarithms { self.gap_of(*value) } else { 0.0 };
            }
            if let Some(cutoff) = cutoff {
                for row in rows.iter_mut() {
                    censoring::impute(row, predictions, noise * self.unit, cutoff);
                }
            }
        }
        let scaled: Vec<Vec<Scaled>> = tables.iter().map(|table| table.scaled(gap)).collect();
        let unit =
            self.borrowed_unit.filter(|_| gap != Gap::Plain).unwrap_or_else(|| typical_gap(&scaled, gap));
        let reach = match gap {
            Gap::OfMeans => MEAN_REACH.max(LOG_REACH / unit),
            Gap::Plain => MEAN_REACH,
            Gap::Scaled(Scale::Log) if self.keeps_sizes => RELATIVE_REACH.max(LOG_REACH / unit),
            Gap::Scaled(_) => RELATIVE_REACH,
        };
        *self = Self { gap, unit, reach, costs_are_negative, ..*self };
        let mut values: Vec<Values> = scaled.iter().map(|rows| self.values_of(rows)).collect();
        if gap == Gap::OfMeans {
            aim_at_the_mean(&mut values, tables, &scaled, unit);
        }
        values
    }

    fn values_of(&self, rows: &[Scaled]) -> Values {
        let mut sums = vec![0.0; rows[0].costs.len()];
        for gaps in rows.iter().map(Scaled::gaps) {
            let mut values: Vec<f64> =
                gaps.iter().map(|gap| self.reach * libm::asinh(gap / self.unit / self.reach)).collect();
            replace_failures(&mut values);
            for ((sum, value), gap) in sums.iter_mut().zip(values).zip(gaps) {
                // A unit more keeps a failure clearly the worst where the others are all alike.
                *sum += if gap.is_finite() { value } else { value + 1.0 };
            }
        }
        Values {
            weights: vec![1.0; sums.len()],
            values: sums.into_iter().map(|sum| sum / rows.len() as f64).collect(),
            runs: rows.iter().map(|row| row.runs).sum(),
            relative_scale: 0.0,
        }
    }

    fn gap_of(&self, value: f64) -> f64 {
        self.unit * self.reach * libm::sinh(value / self.reach)
    }

    /// The saving from one predicted value to another as a percentage of the cost, if costs allow one.
    pub fn percent(&self, from: f64, to: f64) -> Option<f64> {
        let change = self.gap_of(to) - self.gap_of(from);
        match self.gap {
            Gap::Scaled(Scale::Log) if self.costs_are_negative => Some(100.0 * libm::expm1(-change)),
            Gap::Scaled(Scale::Log) | Gap::OfMeans => Some(-100.0 * libm::expm1(change)),
            Gap::Scaled(Scale::Asinh(_)) | Gap::Plain => None,
        }
    }
}

impl Table {
    /// Returns which costs it took for penalties.
    pub fn take_penalties_for_failures(tables: &mut [Self], cutoff: Option<Cutoff>) -> Penalties {
        let rows = tables.iter().flat_map(|table| &table.rows).map(|row| row.costs.as_slice());
        // A timeout has the cost that the study gave it.
        let penalties = Penalties::among(rows).only_above(cutoff.map_or(0.0, Cutoff::penalised));
        for row in tables.iter_mut().flat_map(|table| &mut table.rows) {
            penalties.turn_into_failures(&mut row.costs);
        }
        penalties
    }

    /// A row per pair, or one of the means.
    fn scaled(&self, gap: Gap) -> Vec<Scaled> {
        let by_pair = |scale: &dyn Fn(f64) -> f64| {
            self.rows
                .iter()
                .map(|row| Scaled { costs: row.costs.iter().copied().map(scale).collect(), runs: 1.0 })
                .collect()
        };
        // A pair on which all fail tells them apart in nothing.
        let telling: Vec<&Row> =
            self.rows.iter().filter(|row| row.costs.iter().any(|cost| cost.is_finite())).collect();
        match gap {
            Gap::Scaled(scale) => by_pair(&|cost| scale.apply(cost)),
            Gap::OfMeans if !telling.is_empty() => {
                let log_mean = |member: usize| {
                    libm::log(mean(&telling.iter().map(|row| row.costs[member]).collect::<Vec<_>>()))
                };
                vec![Scaled {
                    costs: (0..self.predictions.len()).map(log_mean).collect(),
                    runs: telling.len() as f64,
                }]
            }
            Gap::OfMeans | Gap::Plain => by_pair(&|cost| cost),
        }
    }
}

fn typical_gap(scaled: &[Vec<Scaled>], gap: Gap) -> f64 {
    let mut sizes: Vec<f64> =
        scaled.iter().flatten().flat_map(|row| finite(&row.gaps())).map(f64::abs).collect();
    sizes.retain(|&size| size > 0.0);
    match gap {
        _ if sizes.is_empty() => 1.0,
        Gap::Scaled(_) | Gap::OfMeans => 2.0 * median(&sizes),
        Gap::Plain => 2.0 * mean(&sizes),
    }
}

/// Corrects the values, and sets the weights and the relative scale, of groups that each have one row of log means.
///
/// A fit makes the weighted residuals sum to 0. For a cost r times its prediction the residual is log r, which
/// finds the geometric mean. If weight times residual is r - 1 instead, the fit finds the arithmetic mean.
/// A low cost gets there by a smaller weight, and a high one by a larger residual.
fn aim_at_the_mean(values: &mut [Values], tables: &[Table], scaled: &[Vec<Scaled>], unit: f64) {
    let mut told = Vec::new();
    for ((values, table), rows) in values.iter_mut().zip(tables).zip(scaled) {
        let level = level(&rows[0].costs, &table.predictions);
        let ratio = |(cost, predicted): (&f64, &f64)| libm::exp(cost - predicted - level);
        let ratios: Vec<f64> = rows[0].costs.iter().zip(&table.predictions).map(ratio).collect();
        if finite(&ratios).is_empty() {
            continue;
        }
        let mean_ratio = mean(&finite(&ratios));
        for (member, ratio) in ratios.into_iter().map(|ratio| ratio / mean_ratio).enumerate() {
            let residual = libm::log(ratio);
            if !residual.is_finite() || residual == 0.0 {
                continue;
            }
            values.weights[member] = ((ratio - 1.0) / residual).clamp(LEAST_WEIGHT, 1.0);
            // A first surprise may be an effect that the model has yet to learn, and not a rare long run.
            if table.was_fitted[member] {
                // The wanted residual is never below this. Values are compressed, so raising one by all of a
                // lower residual would lift a cheap run above the huge one that made it look so cheap.
                let lowest = -1.0 / LEAST_WEIGHT;
                values.values[member] +=
                    ((ratio - 1.0) / values.weights[member] - residual.max(lowest)) / unit;
            }
        }
        told.push((values, level));
    }
    // An instance's share of the mean is in proportion to its cost.
    let highest = told.iter().map(|(_, level)| *level).fold(f64::MIN, f64::max);
    let shares = || told.iter().map(|(values, level)| (values.runs * libm::exp(level - highest), *level));
    let focus = shares().map(|(share, level)| share * level).sum::<f64>()
        / shares().map(|(share, _)| share).sum::<f64>();
    for (values, level) in told {
        values.relative_scale = level - focus;
    }
}
