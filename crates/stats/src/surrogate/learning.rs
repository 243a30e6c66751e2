//! Fits the kernel by climbing the marginal likelihood with Rprop, a few steps at a time.

use shoptune_core::lanes;
use shoptune_core::lanes::dispatched;

use super::kernel::{
    Block, OWN_SQUARED_SCALE, closeness, correlations, relative_scales, source_gaps, squared_gaps,
};
use super::{Kernel, Point, Sample, Surrogate};
use crate::cholesky::{Columns, WIDTH, subtract_products};

/// The places of the kernel's variances among the settings. The relevances follow them, and then the bends.
const SIGNAL: usize = 0;
const INTERACTION: usize = 1;
const QUIRK: usize = 2;
const NOISE: usize = 3;
const ADDITIVE: usize = 4;
const DRIFT: usize = 5;
const DISAGREEMENT: usize = 6;
/// In that order. Values are scaled so that their typical size is 1.
const VARIANCES: [Prior; 7] = [
    Prior { centre: 1.0, spread: 2.0, bounds: (-4.0, 7.0) },
    Prior { centre: -2.0, spread: 2.0, bounds: (-10.0, 5.0) },
    Prior { centre: -5.0, spread: 2.0, bounds: (-12.0, 1.0) },
    Prior { centre: -2.0, spread: 3.0, bounds: (-11.0, 5.0) },
    Prior { centre: 0.0, spread: 2.0, bounds: (-8.0, 6.0) },
    Prior { centre: -4.0, spread: 2.0, bounds: (-9.0, 1.0) },
    Prior { centre: -2.5, spread: 2.0, bounds: (-9.0, 4.0) },
];
/// Those that differ where costs are exact. The noise that is left only keeps the covariance from being singular,
/// and the quirk stands for all that is too rough to follow.
const VARIANCES_IF_EXACT: [(usize, Prior); 3] = [
    (INTERACTION, Prior::fixed(-30.0)),
    (QUIRK, Prior { centre: -8.0, spread: 4.0, bounds: (-18.0, 1.0) }),
    (NOISE, Prior::fixed(-16.0)),
];
/// Where samples cover the whole space, the prior on relevances is narrow, or noise would smooth basins and weak
/// parameters away.
const RELEVANCE_SPREAD: f64 = 0.9;
/// Around a program's default, a few parameters matter a hundred times more than the rest.
const RELEVANCE_SPREAD_NEAR_ORIGIN: f64 = 1.6;
/// A bend of e² already squeezes half of a range into an eighth.
const BEND: Prior = Prior { centre: 0.0, spread: 0.75, bounds: (-3.0, 3.0) };
const FIRST_STEP: f64 = 0.4;
const STEP_RANGE: (f64, f64) = (0.05, 0.8);

/// A normal prior and hard bounds on a setting's logarithm.
#[derive(Clone, Copy)]
struct Prior {
    centre: f64,
    spread: f64,
    bounds: (f64, f64),
}

impl Prior {
    const fn fixed(centre: f64) -> Self {
        Self { centre, spread: 1.0, bounds: (centre, centre) }
    }
}

#[derive(Clone, Copy)]
struct Setting {
    prior: Prior,
    log_value: f64,
    step: f64,
    last_slope: f64,
}

impl Setting {
    fn new(prior: Prior) -> Self {
        Self { prior, log_value: prior.centre, step: FIRST_STEP, last_slope: 0.0 }
    }
}

pub struct Learner {
    settings: Vec<Setting>,
    /// One per coordinate, or none.
    bends: Vec<Setting>,
    categories: usize,
    is_exact: bool,
}

impl Learner {
    pub fn new(dimensions: usize, has_origin: bool) -> Self {
        let relevance = Prior {
            // Length scales that grow with the root of the dimension keep the prior equally smooth in any space.
            centre: libm::log(10.0 / dimensions.max(1) as f64),
            spread: if has_origin { RELEVANCE_SPREAD_NEAR_ORIGIN } else { RELEVANCE_SPREAD },
            bounds: (-10.0, 5.0),
        };
        let priors = VARIANCES.into_iter().chain(std::iter::repeat_n(relevance, dimensions));
        Self {
            settings: priors.map(Setting::new).collect(),
            bends: Vec::new(),
            categories: 0,
            is_exact: false,
        }
    }

    /// Whether the samples are of one group, and would have the same values if they were run again.
    pub fn set_exact(&mut self, is_exact: bool) {
        if is_exact != self.is_exact {
            for (index, prior) in VARIANCES_IF_EXACT {
                self.settings[index] = Setting::new(if is_exact { prior } else { VARIANCES[index] });
            }
        }
        self.is_exact = is_exact;
    }

    /// Whether the kernel's bends are learnt too.
    pub fn set_bending(&mut self, is_bending: bool) {
        let count = if is_bending { self.settings.len() - VARIANCES.len() } else { 0 };
        self.bends.resize(count, Setting::new(BEND));
    }

    /// `sources` gives each coordinate's earlier index, if it had one. The first `categories` are categories.
    pub fn set_coordinates(&mut self, sources: impl Iterator<Item = Option<usize>>, categories: usize) {
        let earlier = self.settings.split_off(VARIANCES.len());
        let earlier_bends = std::mem::take(&mut self.bends);
        for source in sources {
            self.settings.push(source.map_or(Setting::new(earlier[0].prior), |index| earlier[index]));
            if !earlier_bends.is_empty() {
                self.bends.push(source.map_or(Setting::new(BEND), |index| earlier_bends[index]));
            }
        }
        self.categories = categories;
    }

    pub fn kernel(&self) -> Kernel {
        let values: Vec<f64> = self.settings.iter().map(|setting| libm::exp(setting.log_value)).collect();
        Kernel {
            categories: self.categories,
            signal: values[SIGNAL],
            interaction: values[INTERACTION],
            quirk: values[QUIRK],
            noise: values[NOISE],
            additive: values[ADDITIVE],
            drift: values[DRIFT],
            disagreement: values[DISAGREEMENT],
            relevances: values[VARIANCES.len()..].to_vec(),
            bends: self.bends.iter().map(|bend| libm::exp(bend.log_value)).collect(),
        }
    }

    pub fn improve(&mut self, samples: &[Sample], origin: Option<&Point>, steps: usize) {
        for _ in 0..steps {
            let slopes = gradient(&Surrogate::fit(&self.kernel(), samples.to_vec(), origin));
            for (setting, slope) in self.settings.iter_mut().chain(&mut self.bends).zip(slopes) {
                let Prior { centre, spread, bounds } = setting.prior;
                let slope =
                    slope * libm::exp(setting.log_value) - (setting.log_value - centre) / (spread * spread);
                // Rprop lengthens a step while its slope keeps its sign, and halves it when that turns.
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
    /// Of the log likelihood, by each variance, relevance and bend: half the sum of `(w wᵀ - K⁻¹) ∘ ∂K`.
    fn gradient(model: &Surrogate) -> Vec<f64> {
        let Surrogate { kernel, samples, weights, factor, .. } = model;
        let inverse_factor = factor.inverse_blocks();
        let mut sums = vec![[0.0; WIDTH]; VARIANCES.len() + kernel.relevances.len()];
        let mut bend_sums = vec![[0.0; WIDTH]; kernel.bends.len()];
        let add = |sum: &mut Columns, a: Columns, b: Columns| *sum = lanes::zip(*sum, lanes::zip(a, b, |a, b| a * b), |a, b| a + b);
        for (first, members) in (0..).step_by(WIDTH).zip(samples.chunks(WIDTH)) {
            let block = Block::new(members.iter().map(|sample| &sample.point));
            let relative_scale = relative_scales(members);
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
                if row < first + WIDTH {
                    sums[NOISE][0] += pull[row - first] / (other.runs * other.trust);
                }
                let correlations = correlations(kernel, &block, &other.point);
                let mut source_gap = [0.0; WIDTH];
                if members.iter().any(|member| member.source != other.source) {
                    let gaps = source_gaps(members, other);
                    source_gap = gaps.map(|gap| gap as f64);
                    pull = lanes::zip(pull, gaps.map(|gap| kernel.agreement_over(gap)), |pull, agreement| pull * agreement);
                }
                let drift_pull = lanes::zip(pull, relative_scale, |pull, relative_scale| pull * relative_scale * other.relative_scale);
                add(&mut sums[DRIFT], drift_pull, kernel.shared_covariance(&correlations));
                let shared_pull = lanes::zip(pull, drift_pull, |pull, remote| pull + kernel.drift * remote);
                let source_pull = lanes::zip(shared_pull, source_gap, |pull, gap| -pull * gap / (1.0 + kernel.disagreement));
                add(&mut sums[DISAGREEMENT], source_pull, kernel.shared_covariance(&correlations));
                add(&mut sums[SIGNAL], shared_pull, correlations.smooth);
                add(&mut sums[INTERACTION], grouped, correlations.smooth);
                add(&mut sums[QUIRK], shared_pull, correlations.same);
                add(&mut sums[ADDITIVE], shared_pull, correlations.additive);
                let own_pull = lanes::zip(shared_pull, [kernel.additive; WIDTH], |pull, additive| pull * additive);
                let scale = lanes::zip(shared_pull, grouped, |pull, grouped| kernel.signal * pull + kernel.interaction * grouped);
                let slope = lanes::zip(scale, correlations.slope, |scale, slope| scale * slope);
                let terms = sums[VARIANCES.len()..].iter_mut().zip(&block.0).zip(&other.point);
                for (index, ((sum, &coordinates), &coordinate)) in terms.enumerate() {
                    let gaps = squared_gaps(coordinates, coordinate);
                    add(sum, slope, gaps);
                    let own = closeness(gaps, index < kernel.categories);
                    add(sum, own_pull, own);
                    if let Some(bend_sum) = bend_sums.get_mut(index).filter(|_| index >= kernel.categories) {
                        // By the squared gap, a coordinate's own correlation r has the slope -r² over its squared scale.
                        let own_slope = lanes::zip(own_pull, own, |pull, own| pull * own * own / OWN_SQUARED_SCALE);
                        // By the bend's logarithm, the squared gap of a and b changes by 2 (a + b - 1) times itself.
                        let change = lanes::zip(gaps, coordinates, |gap, other| 2.0 * gap * (other + coordinate - 1.0));
                        add(bend_sum, lanes::zip(slope, own_slope, |smooth, own| smooth - own), change);
                    }
                }
            }
        }
        let by_bends = bend_sums.iter().zip(&kernel.relevances).zip(&kernel.bends);
        let by_bends = by_bends.map(|((lanes, relevance), bend)| lanes.iter().sum::<f64>() * relevance / bend);
        sums.iter().map(|lanes| lanes.iter().sum()).chain(by_bends).collect()
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;

    fn samples_of(truth: impl Fn(f64, f64) -> f64) -> Vec<Sample> {
        let mut random = Random::new(1);
        let points = (0..30).map(|_| (random.unit(), random.unit()));
        points.map(|(x, y)| Sample::of_one_run(vec![x, y], 0, truth(x, y))).collect()
    }

    #[test]
    fn the_end_of_a_range_where_all_happens_is_stretched() {
        let bend = |truth: fn(f64, f64) -> f64| {
            let mut learner = Learner::new(2, false);
            learner.set_bending(true);
            learner.improve(&samples_of(truth), None, 60);
            learner.kernel().bends[0]
        };
        let upper = bend(|x, y| libm::sin(7.0 * x.powi(5)) + y);
        let lower = bend(|x, y| libm::sin(7.0 * (1.0 - x).powi(5)) + y);
        assert!(upper > 2.0 && lower < 0.5, "{upper} {lower}");
    }

    #[test]
    fn the_slopes_by_the_bends_are_those_of_the_likelihood() {
        let samples = samples_of(|x, y| x * x + libm::sin(5.0 * y));
        let kernel = Kernel { bends: vec![1.5, 0.7], ..Learner::new(2, false).kernel() };
        let likelihood = |kernel: &Kernel| {
            let model = Surrogate::fit(kernel, samples.clone(), None);
            let squares: f64 = samples.iter().zip(&model.weights).map(|(it, weight)| it.value * weight).sum();
            let diagonal = |row: usize| {
                model.factor.correlate(&(0..samples.len()).map(|at| f64::from(at == row)).collect::<Vec<_>>())
                    [row]
            };
            -squares / 2.0 - (0..samples.len()).map(|row| libm::log(diagonal(row))).sum::<f64>()
        };
        let slopes = gradient(&Surrogate::fit(&kernel, samples.clone(), None));
        for (coordinate, slope) in slopes[slopes.len() - 2..].iter().enumerate() {
            let mut moved = kernel.clone();
            moved.bends[coordinate] += 1e-5;
            assert!((slope - (likelihood(&moved) - likelihood(&kernel)) / 1e-5).abs() < 1e-3, "{coordinate}");
        }
    }
}
