//! Rising functions that make exact costs easier for a smooth model.
//!
//! Some targets have a few huge costs that would flatten all the others, and some a plateau with one narrow well. A
//! logarithm from below mends the first kind, and one from above the second. The costs' likelihood chooses.

use crate::surrogate::{Kernel, Sample, Surrogate};
use crate::{deviation_of, mean, quantile, sorted};

/// So many widths are tried for each kind of logarithm.
const WIDTHS: usize = 7;
/// The narrowest is this share of the distance from the extreme cost to its quartile. A narrower one would seem
/// likely merely for how far it stretches the extreme.
const NARROWEST: f64 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Warp {
    Plain,
    /// `log(width + cost - least)`
    FromBelow {
        least: f64,
        width: f64,
    },
    /// `-log(width + most - cost)`
    FromAbove {
        most: f64,
        width: f64,
    },
}

/// Costs after a warp, with mean 0 and variance 1.
struct Warped {
    values: Vec<f64>,
    mapping: Mapping,
    /// The sum over the costs of the logarithm of the whole function's slope.
    log_jacobian: f64,
}

/// A warp with the standardising that follows it: the whole function from costs to values.
#[derive(Debug, Clone, Copy)]
pub struct Mapping {
    warp: Warp,
    centre: f64,
    spread: f64,
}

impl Mapping {
    pub fn cost_of(self, value: f64) -> f64 {
        /// In standard deviations. No sample lies further out, and beyond it an exponential could overflow.
        const FURTHEST: f64 = 8.0;
        let warped = self.centre + self.spread * value.clamp(-FURTHEST, FURTHEST);
        match self.warp {
            Warp::Plain => warped,
            Warp::FromBelow { least, width } => least - width + libm::exp(warped),
            Warp::FromAbove { most, width } => most + width - libm::exp(-warped),
        }
    }

    /// Of the value by the cost, at a cost that `cost_of` gives.
    pub fn slope(self, cost: f64) -> f64 {
        self.warp.value_and_slope(cost).1 / self.spread
    }
}

impl Warp {
    /// Gives the `samples` their `costs`, under the warp that makes those likeliest for the `kernel`.
    pub fn set_likeliest(kernel: &Kernel, costs: &[f64], samples: &mut [Sample]) -> Mapping {
        let model = Surrogate::fit(kernel, samples.to_vec(), None);
        let finite: Vec<f64> = costs.iter().copied().filter(|cost| cost.is_finite()).collect();
        let scored = Self::ladder(&finite).into_iter().map(|warp| {
            let warped = warp.apply(costs);
            (model.likelihood_of(&warped.values) + warped.log_jacobian, warped)
        });
        let (_, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the plain warp is always tried");
        for (sample, value) in samples.iter_mut().zip(best.values) {
            sample.value = value;
        }
        best.mapping
    }

    /// Those worth trying on these finite costs, from linear to sharply bent.
    fn ladder(costs: &[f64]) -> Vec<Self> {
        let costs = sorted(costs);
        let (Some(&least), Some(&most)) = (costs.first(), costs.last()) else { return vec![Self::Plain] };
        let range = most - least;
        let widths = |to_quartile: f64| {
            let narrowest = NARROWEST * to_quartile / range;
            let count = if narrowest > 0.0 { WIDTHS } else { 0 };
            (0..count).map(move |step| range * libm::pow(narrowest, step as f64 / (WIDTHS - 1) as f64))
        };
        // Ties with the extreme say nothing of the scale.
        let between: Vec<f64> = costs.iter().copied().filter(|&cost| least < cost && cost < most).collect();
        if between.is_empty() {
            return vec![Self::Plain];
        }
        let below = widths(quantile(&between, 0.25) - least).map(|width| Self::FromBelow { least, width });
        let above = widths(most - quantile(&between, 0.75)).map(|width| Self::FromAbove { most, width });
        [Self::Plain].into_iter().chain(below).chain(above).collect()
    }

    fn value_and_slope(self, cost: f64) -> (f64, f64) {
        match self {
            Self::Plain => (cost, 1.0),
            Self::FromBelow { least, width } => {
                (libm::log(width + (cost - least)), 1.0 / (width + (cost - least)))
            }
            Self::FromAbove { most, width } => {
                (-libm::log(width + (most - cost)), 1.0 / (width + (most - cost)))
            }
        }
    }

    /// An infinite cost, which is a failure, counts as the worst of the others and a standard deviation more.
    fn apply(self, costs: &[f64]) -> Warped {
        let finite = costs.iter().filter(|cost| cost.is_finite());
        let (values, slopes): (Vec<f64>, Vec<f64>) = finite.map(|&cost| self.value_and_slope(cost)).unzip();
        let centre = if values.is_empty() { 0.0 } else { mean(&values) };
        let spread = Some(deviation_of(&values)).filter(|&spread| spread > 0.0).unwrap_or(1.0);
        let failure = values.iter().copied().fold(centre, f64::max) + spread;
        let value = |&cost: &f64| if cost.is_finite() { self.value_and_slope(cost).0 } else { failure };
        Warped {
            values: costs.iter().map(|cost| (value(cost) - centre) / spread).collect(),
            mapping: Mapping { warp: self, centre, spread },
            log_jacobian: slopes.iter().map(|slope| libm::log(slope / spread)).sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_warp_keeps_the_order_and_puts_a_failure_last() {
        let costs = [-3.0, -2.999, 0.0, 5.0, 1e12, f64::INFINITY];
        let ladder = Warp::ladder(&costs[..5]);
        assert_eq!(ladder.len(), 1 + 2 * WIDTHS);
        for warp in ladder {
            let Warped { values, log_jacobian, .. } = warp.apply(&costs);
            assert!(values.is_sorted() && values[4] < values[5] && log_jacobian.is_finite(), "{warp:?}");
        }
    }

    #[test]
    fn equal_costs_and_failures_alone_give_finite_values() {
        for costs in [&[2.0, 2.0, 2.0][..], &[f64::INFINITY; 2], &[7.0]] {
            assert!(Warp::Plain.apply(costs).values.iter().all(|value| value.is_finite()));
        }
        assert_eq!(Warp::ladder(&[2.0, 2.0, 3.0]), [Warp::Plain]);
    }
}
