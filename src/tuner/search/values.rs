//! From the costs of groups of runs to the values that the surrogate is fitted to.

use crate::record::Aim;
use crate::stats::scale::{Scale, replace_failures};
use crate::stats::{mean, median};

/// Within so many units of its row's middle, a cost counts at about its face value. Far from there it
/// says "much worse" and little more.
const RELATIVE_REACH: f64 = 3.0;
/// A mean is made by its rare large costs, so for that aim they count at face value up to this many times the middle.
const MEAN_REACH: f64 = 5.0;
/// However cheap an instance, its runs keep this weight under the aim `mean`.
const LEAST_WEIGHT: f64 = 0.05;

/// The costs of a group's members on one slot; infinite for a failure.
pub struct Row {
    pub costs: Vec<f64>,
    /// How much the row counts; 1 on average.
    pub weight: f64,
}

/// How a cost is measured against the middle of its row.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    /// The difference on a scale that makes instances alike.
    Scaled(Scale),
    /// `cost / middle - 1`, with rows weighted by their middles, which together make the mean cost.
    Ratio,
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
}

impl Default for Units {
    fn default() -> Self {
        Self { gap: Gap::Scaled(Scale::Log), unit: 1.0, reach: RELATIVE_REACH, costs_are_negative: false }
    }
}

fn finite(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| value.is_finite()).collect()
}

impl Units {
    /// Turns the rows' costs into values, and sets their weights.
    pub fn convert(rows: &mut [&mut Row], aim: Aim) -> Self {
        let costs = || rows.iter().flat_map(|row| row.costs.iter().copied());
        let (scale, costs_are_negative) = (Scale::of(costs()), costs().any(|cost| cost < 0.0));
        let gap = match aim {
            Aim::Relative => Gap::Scaled(scale),
            Aim::Mean if scale == Scale::Log && !costs_are_negative => Gap::Ratio,
            Aim::Mean => Gap::Plain,
        };
        rows.iter_mut().for_each(|row| measure_from_middle(row, gap));
        let mean_weight = mean(&rows.iter().map(|row| row.weight).collect::<Vec<_>>());
        let mut sizes: Vec<f64> = rows.iter().flat_map(|row| finite(&row.costs)).map(f64::abs).collect();
        sizes.retain(|&size| size > 0.0);
        let unit = match gap {
            _ if sizes.is_empty() => 1.0,
            Gap::Scaled(_) | Gap::Ratio => 2.0 * median(&sizes),
            Gap::Plain => 2.0 * mean(&sizes),
        };
        let reach = match gap {
            Gap::Scaled(_) => RELATIVE_REACH,
            Gap::Ratio => (MEAN_REACH / unit).clamp(RELATIVE_REACH, RELATIVE_REACH * MEAN_REACH),
            Gap::Plain => MEAN_REACH,
        };
        for row in rows {
            row.weight = if mean_weight > 0.0 { (row.weight / mean_weight).max(LEAST_WEIGHT) } else { 1.0 };
            let failed: Vec<bool> = row.costs.iter().map(|cost| !cost.is_finite()).collect();
            row.costs.iter_mut().for_each(|gap| *gap = reach * libm::asinh(*gap / unit / reach));
            replace_failures(&mut row.costs);
            // A unit more keeps a failure clearly the worst where the others are all alike.
            row.costs
                .iter_mut()
                .zip(failed)
                .filter(|(_, failed)| *failed)
                .for_each(|(value, _)| *value += 1.0);
        }
        Self { gap, unit, reach, costs_are_negative }
    }

    /// The saving from one predicted value to another as a percentage of the cost, if costs allow one.
    pub fn percent(&self, from: f64, to: f64) -> Option<f64> {
        let gap = |value: f64| self.unit * self.reach * libm::sinh(value / self.reach);
        match self.gap {
            Gap::Scaled(Scale::Log) if self.costs_are_negative => {
                Some(100.0 * libm::expm1(gap(from) - gap(to)))
            }
            Gap::Scaled(Scale::Log) => Some(-100.0 * libm::expm1(gap(to) - gap(from))),
            Gap::Ratio => {
                // Offsets are fitted loosely, so the start is kept from coming out near nothing.
                const LEAST_START: f64 = 0.5;
                Some((100.0 * (gap(from) - gap(to)) / (1.0 + gap(from)).max(LEAST_START)).min(100.0))
            }
            Gap::Scaled(Scale::Asinh(_)) | Gap::Plain => None,
        }
    }
}

fn measure_from_middle(row: &mut Row, gap: Gap) {
    if let Gap::Scaled(scale) = gap {
        row.costs.iter_mut().for_each(|cost| *cost = scale.apply(*cost));
    }
    let known = finite(&row.costs);
    let middle = if known.is_empty() { 0.0 } else { median(&known) };
    row.weight = if gap == Gap::Ratio { middle } else { 1.0 };
    for cost in row.costs.iter_mut().filter(|cost| cost.is_finite()) {
        *cost = if gap == Gap::Ratio { *cost / middle - 1.0 } else { *cost - middle };
    }
}
