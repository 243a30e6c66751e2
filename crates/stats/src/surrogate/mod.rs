//! A Gaussian process for costs that were measured in groups, each on its own instances and seeds.
//!
//! An observation is a smooth function of the point, plus an offset of its group, plus a smooth
//! deviation within its group, plus a quirk of its own point, plus noise. Predictions are of the
//! first and fourth parts: the cost to expect on instances not seen. Those two may drift in proportion
//! to a group's relative scale, as when easy instances like other settings than the hard ones that make the mean.

mod contrast;
mod kernel;
mod learning;
mod trend;

use shoptune_core::random::Random;

pub use self::contrast::{Contrast, Reference};
pub use self::kernel::Kernel;
use self::kernel::{Block, correlations};
pub use self::learning::Learner;
use self::trend::Trend;
use super::cholesky::{Cholesky, Columns, WIDTH, minus_multiple, subtract_products};

/// The prior variance of a group's offset. Values are centred and scaled, so this is all but flat.
const OFFSET_VARIANCE: f64 = 100.0;

/// One coordinate per parameter. Differences above 1 count as 1, so whole numbers act as categories.
pub type Point = Vec<f64>;

#[derive(Debug, Clone)]
pub struct Sample {
    pub point: Point,
    pub group: usize,
    pub value: f64,
    /// The runs that the value is the mean of.
    pub runs: f64,
    /// Below 1 for an outlier, whose noise is taken to be that much larger.
    pub trust: f64,
    /// How far its group's instances are from those that predictions are for.
    pub relative_scale: f64,
}

impl Sample {
    pub fn of_one_run(point: Point, group: usize, value: f64) -> Self {
        Self { point, group, value, runs: 1.0, trust: 1.0, relative_scale: 0.0 }
    }
}

pub struct Surrogate {
    kernel: Kernel,
    samples: Vec<Sample>,
    factor: Cholesky,
    trend: Option<Trend>,
    /// The inverse covariance times the values, less the trend.
    weights: Vec<f64>,
}

impl Surrogate {
    /// `origin` is a point that is believed to be better than most.
    pub fn fit(kernel: &Kernel, samples: Vec<Sample>, origin: Option<&Point>) -> Self {
        let factor =
            Cholesky::by_blocks(samples.len(), |first, rows| kernel.fill_covariance(&samples, first, rows));
        let trend = origin.map(|origin| Trend::fit(kernel, origin, &samples, &factor));
        let rest =
            |sample: &Sample| sample.value - trend.as_ref().map_or(0.0, |trend| trend.at(&sample.point));
        let weights = factor.solve(samples.iter().map(rest).collect());
        Self { kernel: kernel.clone(), samples, factor, trend, weights }
    }

    /// The model as it will be if runs at the `open` points return just what it expects: its means stay, and its doubt
    /// about those points shrinks. They are taken to join the group of the last sample.
    pub fn expecting(&self, open: Vec<Point>) -> Self {
        let mut samples = self.samples.clone();
        if let Some(last) = self.samples.last() {
            samples.extend(open.into_iter().map(|point| Sample { point, trust: 1.0, ..*last }));
        }
        let mut weights = self.weights.clone();
        weights.resize(samples.len(), 0.0);
        let kernel = self.kernel.clone();
        let factor =
            Cholesky::by_blocks(samples.len(), |first, rows| kernel.fill_covariance(&samples, first, rows));
        Self { kernel, samples, factor, trend: self.trend.clone(), weights }
    }

    /// The log likelihood of other `values` at the samples' points, up to a constant, if all variances were
    /// multiplied by the factor that suits those values best.
    pub fn likelihood_of(&self, values: &[f64]) -> f64 {
        let squares: f64 = self.factor.forward(values.to_vec()).iter().map(|value| value * value).sum();
        -(values.len() as f64) / 2.0 * libm::log(squares.max(f64::MIN_POSITIVE))
    }

    /// Per sample, its distance from the fitted value in standard deviations of its untempered noise.
    pub fn residuals(&self) -> impl Iterator<Item = f64> {
        self.samples
            .iter()
            .zip(&self.weights)
            .map(|(sample, weight)| weight * (self.kernel.noise / sample.runs).sqrt() / sample.trust)
    }

    pub fn means(&self, points: &[Point]) -> Vec<f64> {
        points
            .chunks(WIDTH)
            .flat_map(|chunk| self.means_of(chunk, &self.covariances(&self.kernel, chunk)))
            .collect()
    }

    /// Without the points' own quirks, which a single outlier would otherwise explain itself by.
    pub fn smooth_means(&self, points: &[Point]) -> Vec<f64> {
        let kernel = Kernel { quirk: 0.0, ..self.kernel.clone() };
        points
            .chunks(WIDTH)
            .flat_map(|chunk| self.means_of(chunk, &self.covariances(&kernel, chunk)))
            .collect()
    }

    pub fn posterior(&self, points: &[Point]) -> Posterior {
        let mut means = Vec::with_capacity(points.len());
        let mut whiten = |chunk: &[Point]| {
            let mut covariances = self.covariances(&self.kernel, chunk);
            means.extend(self.means_of(chunk, &covariances));
            self.factor.forward_columns(&mut covariances);
            covariances
        };
        let whitened: Vec<Vec<Columns>> = points.chunks(WIDTH).map(&mut whiten).collect();
        let factor = Cholesky::by_blocks(points.len(), |first, rows| {
            let block = Block::new(points[first..].iter());
            for (index, rows) in rows.chunks_mut(WIDTH).enumerate() {
                let mut entries = [[0.0; WIDTH]; WIDTH];
                for (entries, point) in entries.iter_mut().zip(&points[index * WIDTH..]) {
                    *entries = self.kernel.shared_covariance(&correlations(&self.kernel, &block, point));
                }
                subtract_products(&mut entries, &whitened[index], &whitened[first / WIDTH]);
                rows.copy_from_slice(&entries[..rows.len()]);
            }
        });
        Posterior { means, factor }
    }

    fn covariances(&self, kernel: &Kernel, points: &[Point]) -> Vec<Columns> {
        let block = Block::new(points.iter());
        self.samples
            .iter()
            .map(|sample| kernel.shared_covariance(&correlations(kernel, &block, &sample.point)))
            .collect()
    }

    fn means_of(&self, points: &[Point], covariances: &[Columns]) -> Vec<f64> {
        let terms = covariances.iter().zip(&self.weights);
        let sums = terms.fold([0.0; WIDTH], |sum, (&entries, weight)| minus_multiple(sum, -weight, entries));
        let with_trend =
            |(point, sum): (&Point, f64)| sum + self.trend.as_ref().map_or(0.0, |trend| trend.at(point));
        points.iter().zip(sums).map(with_trend).collect()
    }
}

/// The joint distribution of the costs at some points.
pub struct Posterior {
    pub means: Vec<f64>,
    factor: Cholesky,
}

impl Posterior {
    /// The standard deviation of the difference between the first two points.
    pub fn deviation_of_difference(&self) -> f64 {
        // The costs are the factor times independent normals, so each of those adds its own variance.
        let contribution = |index: usize| {
            let unit: Vec<f64> =
                (0..self.means.len()).map(|other| f64::from(u8::from(other == index))).collect();
            let column = self.factor.correlate(&unit);
            (column[0] - column[1]).powi(2)
        };
        (contribution(0) + contribution(1)).sqrt()
    }

    /// One draw, with its deviations from the means multiplied by `spread`.
    pub fn draw(&self, spread: f64, random: &mut Random) -> Vec<f64> {
        let normals: Vec<f64> = self.means.iter().map(|_| spread * random.normal()).collect();
        self.factor
            .correlate(&normals)
            .iter()
            .zip(&self.means)
            .map(|(deviation, mean)| mean + deviation)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_optimum_and_the_relevant_coordinate_despite_group_offsets() {
        let mut random = Random::new(1);
        let mut sample = |index: usize| {
            let point = vec![random.unit(), random.unit()];
            let value = 8.0 * (point[0] - 0.3).powi(2) + (index / 10) as f64 + 0.1 * random.normal();
            Sample::of_one_run(point, index / 10, value)
        };
        let samples: Vec<Sample> = (0..100).map(&mut sample).collect();
        let mut learner = Learner::new(2, false);
        learner.improve(&samples, None, 40);
        let kernel = learner.kernel();
        assert!(
            kernel.relevances[0] > 5.0 * kernel.relevances[1] && (0.005..0.02).contains(&kernel.noise),
            "{kernel:?}"
        );
        let points: Vec<Point> = (0..=40).map(|step| vec![f64::from(step) / 40.0, 0.5]).collect();
        let posterior = Surrogate::fit(&kernel, samples, None).posterior(&points);
        for values in [posterior.draw(1.0, &mut random), posterior.means] {
            let best = (0..=40).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap();
            assert!((9..=15).contains(&best), "{best}");
        }
    }
}
