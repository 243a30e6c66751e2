//! The prior belief that a change to a trusted point does harm, and the more so the more its coordinate matters.

use super::kernel::own_correlation;
use super::{Kernel, Point, Sample};
use crate::cholesky::Cholesky;

/// A normal prior on the harm of a change, in standard deviations of its coordinate's own term. It is weak, so that
/// runs soon overrule it where the trusted point is poor.
const SLOPE: f64 = 0.25;
const SLOPE_SPREAD: f64 = 0.3;

#[derive(Clone)]
pub struct Trend {
    origin: Point,
    /// Per coordinate, the harm of a change as far as it goes.
    harms: Vec<f64>,
}

impl Trend {
    /// The harms are the standard deviations of the coordinates' own terms, times a slope that the samples teach.
    pub fn fit(kernel: &Kernel, origin: &Point, samples: &[Sample], factor: &Cholesky) -> Self {
        let harms = kernel.relevances.iter().map(|relevance| (kernel.additive * relevance).sqrt()).collect();
        let mut trend = Self { origin: origin.clone(), harms };
        let basis = factor.forward(samples.iter().map(|sample| trend.at(&sample.point)).collect());
        let values = factor.forward(samples.iter().map(|sample| sample.value).collect());
        let dot = |other: &[f64]| basis.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        // Generalised least squares, with a normal prior on the slope.
        let precision = 1.0 / SLOPE_SPREAD.powi(2);
        let slope = ((precision * SLOPE + dot(&values)) / (precision + dot(&basis))).max(0.0);
        for harm in trend.harms.iter_mut() {
            *harm *= slope;
        }
        trend
    }

    pub fn at(&self, point: &Point) -> f64 {
        let distances =
            point.iter().zip(&self.origin).map(|(a, b)| 1.0 - own_correlation(((a - b) * (a - b)).min(1.0)));
        distances.zip(&self.harms).map(|(distance, harm)| distance * harm).sum()
    }
}
