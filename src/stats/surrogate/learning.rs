//! Fits the kernel by climbing the marginal likelihood with Rprop, a few steps at a time.

use super::kernel::{Block, closeness, correlations, squared_gaps};
use super::{Kernel, Sample, Surrogate};
use crate::lanes::{self, dispatched};
use crate::stats::cholesky::{Columns, WIDTH, subtract_products};

/// A log-normal prior and hard bounds on each variance: signal, interaction, quirk, noise, additive.
const VARIANCES: [Prior; 5] = [
    Prior { centre: 1.0, spread: 2.0, bounds: (-4.0, 7.0) },
    Prior { centre: -2.0, spread: 2.0, bounds: (-10.0, 5.0) },
    Prior { centre: -5.0, spread: 2.0, bounds: (-12.0, 1.0) },
    Prior { centre: -2.0, spread: 3.0, bounds: (-11.0, 5.0) },
    Prior { centre: 0.0, spread: 2.0, bounds: (-8.0, 6.0) },
];
const STEP_RANGE: (f64, f64) = (0.05, 0.8);

#[derive(Clone, Copy)]
struct Prior {
    centre: f64,
    spread: f64,
    bounds: (f64, f64),
}

struct Setting {
    prior: Prior,
    log_value: f64,
    step: f64,
    last_slope: f64,
}

pub struct Learner(Vec<Setting>);

impl Learner {
    pub fn new(dimensions: usize) -> Self {
        // Length scales that grow with the root of the dimension keep the prior equally smooth in any space.
        // They start short and the prior is narrow, or noise would smooth basins and weak parameters away.
        let relevance =
            Prior { centre: libm::log(10.0 / dimensions.max(1) as f64), spread: 0.9, bounds: (-10.0, 5.0) };
        let priors = VARIANCES.into_iter().chain(std::iter::repeat_n(relevance, dimensions));
        Self(
            priors
                .map(|prior| Setting { prior, log_value: prior.centre, step: 0.4, last_slope: 0.0 })
                .collect(),
        )
    }

    pub fn kernel(&self) -> Kernel {
        let values: Vec<f64> = self.0.iter().map(|setting| libm::exp(setting.log_value)).collect();
        Kernel {
            signal: values[0],
            interaction: values[1],
            quirk: values[2],
            noise: values[3],
            additive: values[4],
            relevances: values[5..].to_vec(),
        }
    }

    pub fn improve(&mut self, samples: &[Sample], steps: usize) {
        for _ in 0..steps {
            let slopes = gradient(&Surrogate::fit(&self.kernel(), samples.to_vec()));
            for (setting, slope) in self.0.iter_mut().zip(slopes) {
                let Prior { centre, spread, bounds } = setting.prior;
                let slope =
                    slope * libm::exp(setting.log_value) - (setting.log_value - centre) / (spread * spread);
                let change = if slope * setting.last_slope < 0.0 { 0.5 } else { 1.2 };
                setting.step = (setting.step * change).clamp(STEP_RANGE.0, STEP_RANGE.1);
                setting.log_value =
                    (setting.log_value + setting.step.copysign(slope)).clamp(bounds.0, bounds.1);
                setting.last_slope = slope;
            }
        }
    }
}

dispatched! {
    /// Of the log likelihood, by each variance and relevance: half the sum of `(w wᵀ - K⁻¹) ∘ ∂K`.
    fn gradient(model: &Surrogate) -> Vec<f64> {
        let Surrogate { kernel, samples, weights, factor } = model;
        let inverse_factor = factor.inverse_blocks();
        let mut sums = vec![[0.0; WIDTH]; VARIANCES.len() + kernel.relevances.len()];
        let add = |sum: &mut Columns, a: Columns, b: Columns| *sum = lanes::zip(*sum, lanes::zip(a, b, |a, b| a * b), |a, b| a + b);
        for (first, members) in (0..).step_by(WIDTH).zip(samples.chunks(WIDTH)) {
            let block = Block::new(members.iter().map(|sample| &sample.point));
            let mut minus_inverse = [[0.0; WIDTH]; WIDTH];
            for (row, other) in samples.iter().enumerate().skip(first) {
                if row.is_multiple_of(WIDTH) {
                    minus_inverse = [[0.0; WIDTH]; WIDTH];
                    let (own, others) = (&inverse_factor[row / WIDTH], &inverse_factor[first / WIDTH]);
                    subtract_products(&mut minus_inverse, own, &others[row - first..]);
                }
                // Rows below the block stand for their mirror images too.
                let half = if row < first + WIDTH { 0.5 } else { 1.0 };
                let (mut pull, mut grouped) = ([0.0; WIDTH], [0.0; WIDTH]);
                for (lane, member) in members.iter().enumerate() {
                    pull[lane] = half * (weights[row] * weights[first + lane] + minus_inverse[row % WIDTH][lane]);
                    grouped[lane] = if member.group == other.group { pull[lane] / other.runs } else { 0.0 };
                }
                let correlations = correlations(kernel, &block, &other.point);
                add(&mut sums[0], pull, correlations.smooth);
                add(&mut sums[1], grouped, correlations.smooth);
                add(&mut sums[2], pull, correlations.same);
                add(&mut sums[4], pull, correlations.additive);
                let own_pull = lanes::zip(pull, [kernel.additive; WIDTH], |pull, additive| pull * additive);
                if row < first + WIDTH {
                    sums[3][0] += pull[row - first] / (other.runs * other.trust);
                }
                let scale = lanes::zip(pull, grouped, |pull, grouped| kernel.signal * pull + kernel.interaction * grouped);
                let slope = lanes::zip(scale, correlations.slope, |scale, slope| scale * slope);
                for ((sum, &coordinates), &coordinate) in sums[VARIANCES.len()..].iter_mut().zip(&block.0).zip(&other.point) {
                    let gaps = squared_gaps(coordinates, coordinate);
                    add(sum, slope, gaps);
                    add(sum, own_pull, closeness(gaps));
                }
            }
        }
        sums.iter().map(|lanes| lanes.iter().sum()).collect()
    }
}
