//! A Gaussian process for costs that were measured in groups, each on its own instances and seeds.
//!
//! An observation is a smooth function of the point, plus an offset of its group, plus a smooth
//! deviation within its group, plus a quirk of its own point, plus noise. Predictions are of the
//! first and fourth parts: the cost to expect on instances not seen. Those two may drift in proportion
//! to a group's relative scale, as when easy instances like other settings than the hard ones that make the mean.
//!
//! Samples may also come from other *sources*, such as shorter runs. Each source has a function of its own, which
//! correlates with the next source's as far as the samples show. Predictions are always for source 0.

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
use super::{correlation, mean, ranks};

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
    /// 0 for the costs that predictions are for, and higher the less alike its costs are expected to be.
    pub source: usize,
}

impl Sample {
    pub fn of_one_run(point: Point, group: usize, value: f64) -> Self {
        Self { point, group, value, runs: 1.0, trust: 1.0, relative_scale: 0.0, source: 0 }
    }
}

pub struct Surrogate {
    kernel: Kernel,
    /// With their points bent.
    samples: Vec<Sample>,
    factor: Cholesky,
    trend: Option<Trend>,
    /// The inverse covariance times the values, less the trend.
    weights: Vec<f64>,
}

impl Surrogate {
    /// `origin` is a point that is believed to be better than most.
    pub fn fit(kernel: &Kernel, samples: Vec<Sample>, origin: Option<&Point>) -> Self {
        let bent = |sample: Sample| Sample { point: kernel.bent(sample.point), ..sample };
        let samples: Vec<Sample> = samples.into_iter().map(bent).collect();
        let factor =
            Cholesky::by_blocks(samples.len(), |first, rows| kernel.fill_covariance(&samples, first, rows));
        let trend = origin.map(|origin| Trend::fit(kernel, &kernel.bent(origin.clone()), &samples, &factor));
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
            let open = open.into_iter().map(|point| self.kernel.bent(point));
            samples.extend(open.map(|point| Sample { point, trust: 1.0, source: 0, ..*last }));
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

    /// The same for the samples' own values, with those of one `source` multiplied by `factor`.
    pub fn likelihood_if_scaled(&self, source: usize, factor: f64) -> f64 {
        let scaled =
            |sample: &Sample| if sample.source == source { factor * sample.value } else { sample.value };
        // A group's offset takes up one of its values, whatever their scale.
        let free = |is_counted: &dyn Fn(&Sample) -> bool| {
            let counted =
                self.samples.windows(2).filter(|two| two[0].group == two[1].group && is_counted(&two[1]));
            counted.count() as f64
        };
        let per_sample = self.likelihood_of(&self.samples.iter().map(scaled).collect::<Vec<_>>())
            / self.samples.len() as f64;
        per_sample * free(&|_| true) + free(&|sample| sample.source == source) * libm::log(factor)
    }

    /// The rank correlation, within groups, between the values of source 0 and what another `source` alone predicts
    /// for them. `None` if either does not vary.
    pub fn measured_agreement(&self, source: usize) -> Option<f64> {
        let of_source = |source: usize| self.samples.iter().filter(move |sample| sample.source == source);
        let alone = of_source(source).map(|sample| Sample { source: 0, ..sample.clone() }).collect();
        let alone = Self::fit(&Kernel { bends: Vec::new(), ..self.kernel.clone() }, alone, None);
        let own: Vec<&Sample> = of_source(0).collect();
        let (mut predicted, mut measured) = (Vec::new(), Vec::new());
        let centred = |values: Vec<f64>| {
            let mean = mean(&values);
            values.into_iter().map(move |value| value - mean)
        };
        for group in own.chunk_by(|a, b| a.group == b.group).filter(|group| group.len() > 1) {
            predicted
                .extend(centred(alone.means(&group.iter().map(|it| it.point.clone()).collect::<Vec<_>>())));
            measured.extend(centred(group.iter().map(|it| it.value).collect()));
        }
        correlation(&ranks(&predicted).0, &ranks(&measured).0)
    }

    /// Per sample, its distance from the fitted value in standard deviations of its untempered noise.
    pub fn residuals(&self) -> impl Iterator<Item = f64> {
        self.samples
            .iter()
            .zip(&self.weights)
            .map(|(sample, weight)| weight * (self.kernel.noise / sample.runs).sqrt() / sample.trust)
    }

    /// What the samples' values lie above the means, on average: the part of them that went to their groups' offsets.
    pub fn mean_offset(&self) -> f64 {
        let mut weights = self.weights.iter();
        // A group's offset is its prior variance times the sum of its members' weights.
        let of_members = |group: &[Sample]| {
            group.len() as f64 * OFFSET_VARIANCE * weights.by_ref().take(group.len()).sum::<f64>()
        };
        let sum: f64 = self.samples.chunk_by(|a, b| a.group == b.group).map(of_members).sum();
        sum / self.samples.len().max(1) as f64
    }

    pub fn means(&self, points: &[Point]) -> Vec<f64> {
        self.kernel
            .all_bent(points)
            .chunks(WIDTH)
            .flat_map(|chunk| self.means_of(chunk, &self.covariances(&self.kernel, chunk)))
            .collect()
    }

    /// Without the points' own quirks, which a single outlier would otherwise explain itself by.
    pub fn smooth_means(&self, points: &[Point]) -> Vec<f64> {
        let kernel = Kernel { quirk: 0.0, ..self.kernel.clone() };
        kernel
            .all_bent(points)
            .chunks(WIDTH)
            .flat_map(|chunk| self.means_of(chunk, &self.covariances(&kernel, chunk)))
            .collect()
    }

    pub fn posterior(&self, points: &[Point]) -> Posterior {
        let points = self.kernel.all_bent(points);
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
        let with = |sample: &Sample| {
            let agreement = kernel.agreement_over(sample.source);
            kernel
                .shared_covariance(&correlations(kernel, &block, &sample.point))
                .map(|shared| shared * agreement)
        };
        self.samples.iter().map(with).collect()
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
    fn another_source_counts_as_far_as_it_agrees() {
        let truth = |x: f64| libm::sin(9.0 * x);
        let fitted = |other: &dyn Fn(f64) -> f64| {
            let of_other = |step: i32| {
                let x = f64::from(step) / 30.0;
                Sample { source: 1, ..Sample::of_one_run(vec![x], 1, 7.0 + other(x)) }
            };
            // The samples of its own cover only the lower half.
            let own =
                (0..10).map(|step| f64::from(step) / 20.0).map(|x| Sample::of_one_run(vec![x], 0, truth(x)));
            let samples: Vec<Sample> = (0..=30).map(of_other).chain(own).collect();
            let mut learner = Learner::new(1, false);
            learner.set_exact(true);
            learner.improve(&samples, None, 60);
            (Surrogate::fit(&learner.kernel(), samples, None), learner.kernel().agreement_over(1))
        };
        let (alike, agreement) = fitted(&truth);
        let means = alike.means(&[vec![0.0], vec![0.87]]);
        assert!(agreement > 0.99 && (means[1] - means[0] - truth(0.87)).abs() < 0.1, "{agreement} {means:?}");
        assert!(alike.measured_agreement(1).unwrap() > 0.95);
        assert!(alike.likelihood_if_scaled(1, 1.0) > alike.likelihood_if_scaled(1, 2.0));
        let (opposed, agreement) = fitted(&|x| -truth(x));
        assert!(agreement < 0.5 && opposed.measured_agreement(1).unwrap() < -0.95, "{agreement}");
    }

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
