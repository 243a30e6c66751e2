//! What the model believes of the difference between a point and a reference.
//!
//! Each group has an offset of its own, so no single cost is known, however many runs it has. Differences are.

use std::f64::consts::TAU;

use super::kernel::{Block, correlations};
use super::{Point, Surrogate};
use crate::cholesky::WIDTH;
use crate::distributions::normal_above;

/// Rounding leaves about this much of a variance that is truly 0.
const LEAST_VARIANCE: f64 = 1e-14;
/// Further out in the tail, the exact formula loses its digits.
const TAIL: f64 = -20.0;

/// A point's cost less the reference's.
#[derive(Debug, Clone, Copy)]
pub struct Contrast {
    pub mean: f64,
    pub deviation: f64,
}

impl Contrast {
    /// The logarithm of E[max(0, -difference)]. Unlike the expectation itself, it still has a slope far from any gain.
    pub fn log_expected_improvement(self) -> f64 {
        let z = -self.mean / self.deviation;
        let log_density = -(z * z + libm::log(TAU)) / 2.0;
        // The expectation is deviation × (φ(z) + z Φ(z)), and the bracket tends to φ(z) / z².
        let bracket = match z < TAIL {
            true => log_density - libm::log(z * z),
            false => libm::log(libm::exp(log_density) + z * normal_above(-z)),
        };
        libm::log(self.deviation) + bracket
    }
}

/// A point that many others are compared with.
pub struct Reference<'a> {
    model: &'a Surrogate,
    point: Point,
    mean: f64,
    /// The prior variance, which is the same everywhere.
    variance: f64,
    /// Its covariances with the samples.
    covariances: Vec<f64>,
}

impl Surrogate {
    /// The one of `points` with the lowest mean. There must be one at least.
    pub fn reference_among(&self, points: Vec<Point>) -> Reference<'_> {
        let with_means = self.means(&points).into_iter().zip(points);
        let (mean, point) = with_means.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a point");
        let point = self.kernel.bent(point);
        let alone = std::slice::from_ref(&point);
        let with_itself = correlations(&self.kernel, &Block::new(alone.iter()), &point);
        Reference {
            model: self,
            mean,
            variance: self.kernel.shared_covariance(&with_itself)[0],
            covariances: self.covariances(&self.kernel, alone).iter().map(|lanes| lanes[0]).collect(),
            point,
        }
    }
}

impl Reference<'_> {
    pub fn contrasts(&self, points: &[Point]) -> Vec<Contrast> {
        let Surrogate { kernel, factor, .. } = self.model;
        let mut contrasts = Vec::with_capacity(points.len());
        for chunk in kernel.all_bent(points).chunks(WIDTH) {
            let mut covariances = self.model.covariances(kernel, chunk);
            let means = self.model.means_of(chunk, &covariances);
            for (lanes, reference) in covariances.iter_mut().zip(&self.covariances) {
                *lanes = lanes.map(|covariance| covariance - reference);
            }
            factor.forward_columns(&mut covariances);
            let shared =
                kernel.shared_covariance(&correlations(kernel, &Block::new(chunk.iter()), &self.point));
            for (lane, mean) in means.into_iter().enumerate() {
                let explained: f64 = covariances.iter().map(|lanes| lanes[lane] * lanes[lane]).sum();
                let variance = 2.0 * (self.variance - shared[lane]) - explained;
                contrasts.push(Contrast {
                    mean: mean - self.mean,
                    deviation: variance.max(LEAST_VARIANCE).sqrt(),
                });
            }
        }
        contrasts
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;
    use crate::surrogate::{Learner, Sample};

    #[test]
    fn the_expected_improvement_is_that_of_a_simulation_and_falls_all_through_the_tail() {
        let (mut random, contrast) = (Random::new(1), Contrast { mean: 0.5, deviation: 2.0 });
        let gains = (0..100_000).map(|_| (-0.5 - 2.0 * random.normal()).max(0.0));
        assert!((gains.sum::<f64>() / 1e5 - libm::exp(contrast.log_expected_improvement())).abs() < 0.01);
        let at = |mean: i32| Contrast { mean: f64::from(mean), deviation: 10.0 }.log_expected_improvement();
        assert!((0..1000).all(|mean| at(mean + 1) < at(mean)));
    }

    #[test]
    fn a_contrast_agrees_with_the_joint_posterior_and_an_open_run_narrows_it_without_moving_it() {
        let sample = |x: f64| Sample::of_one_run(vec![x], 0, x * x);
        let model =
            Surrogate::fit(&Learner::new(1, false).kernel(), [0.0, 0.1, 0.3].map(sample).to_vec(), None);
        let points = [vec![0.1], vec![0.9]];
        let contrast =
            |model: &Surrogate| model.reference_among(vec![points[0].clone()]).contrasts(&points[1..])[0];
        let (before, posterior) = (contrast(&model), model.posterior(&points));
        assert!((before.mean - (posterior.means[1] - posterior.means[0])).abs() < 1e-9);
        assert!((before.deviation - posterior.deviation_of_difference()).abs() < 1e-6);
        let after = contrast(&model.expecting(vec![vec![0.9]]));
        assert!((after.mean - before.mean).abs() < 1e-9 && after.deviation < before.deviation / 2.0);
    }
}
