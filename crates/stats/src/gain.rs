//! How much less one configuration costs than another on the same pairs of instance and seed, and how sure that is.
//!
//! Every statistic here only changes its sign when the two are swapped.

use super::distributions::{normal_quantile, t_critical};
use super::paired::MeanDifference;
use super::saving::{self, Unit};
use super::{deviation_of, mean, variance};

/// A loss against a cost of 0 has no size in percent, so losses are given as this at most.
pub const LARGEST_LOSS_PERCENT: f64 = 10_000.0;
/// The chance of showing a gain that [`Gain::instances_needed`] plans for.
const POWER: f64 = 0.8;
/// More instances than this are not worth naming.
const MOST_INSTANCES: usize = 100_000;

/// Two finite costs on one pair.
#[derive(Debug, Clone, Copy)]
pub struct Costs {
    pub challenger: f64,
    pub standard: f64,
}

/// How one pair's two costs become a difference that can be averaged over instances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    /// `standard - challenger`. In percent, it is taken of this mean cost of the standard.
    Difference { standard_mean: Option<f64> },
    /// `log(standard / challenger)` for costs above 0, and its mirror image for costs below.
    LogRatio { negative: bool },
    /// The difference over the sum of the two sizes on the instance, from -1 to 1: for costs of one sign that reach 0.
    Share { negative: bool },
    /// The same for costs of both signs, where no percentage has a meaning. It is scaled back by this mean sum of sizes.
    SignedShare { size: f64 },
}

#[derive(Debug, Clone)]
pub struct Gain {
    pub measure: Measure,
    /// Per instance, its mean difference by the measure.
    pub by_instance: Vec<f64>,
    /// Their mean, and its interval, on the same scale.
    pub mean: f64,
    pub interval: Option<(f64, f64)>,
    pub p: Option<f64>,
    /// The standard deviation of a unit: of an instance, or of a seed if there is one instance.
    deviation: Option<f64>,
    units: usize,
}

impl Measure {
    /// For the plain mean cost.
    pub fn of_means(instances: &[Vec<Costs>]) -> Self {
        let means: Vec<f64> = instances.iter().map(|pairs| mean_of(pairs, |costs| costs.standard)).collect();
        let one_sign =
            all_costs(instances).all(|cost| cost >= 0.0) || all_costs(instances).all(|cost| cost <= 0.0);
        Self::Difference { standard_mean: (one_sign && mean(&means) != 0.0).then(|| mean(&means).abs()) }
    }

    /// For every instance's relative cost alike.
    pub fn relative(instances: &[Vec<Costs>]) -> Self {
        let negative = all_costs(instances).any(|cost| cost < 0.0);
        if negative && all_costs(instances).any(|cost| cost > 0.0) {
            Self::SignedShare { size: mean(&instances.iter().map(|pairs| size(pairs)).collect::<Vec<_>>()) }
        } else if all_costs(instances).any(|cost| cost == 0.0) {
            Self::Share { negative }
        } else {
            Self::LogRatio { negative }
        }
    }

    pub fn is_percent(self) -> bool {
        !matches!(self, Self::Difference { standard_mean: None } | Self::SignedShare { .. })
    }

    /// Per pair of one instance; positive where the challenger costs less.
    pub fn differences(self, pairs: &[Costs]) -> Vec<f64> {
        let size = size(pairs);
        let difference = |&Costs { challenger, standard }: &Costs| match self {
            Self::Difference { .. } => standard - challenger,
            Self::LogRatio { negative: false } => libm::log(standard) - libm::log(challenger),
            Self::LogRatio { negative: true } => libm::log(-challenger) - libm::log(-standard),
            Self::Share { .. } | Self::SignedShare { .. } if size == 0.0 => 0.0,
            Self::Share { .. } | Self::SignedShare { .. } => (standard - challenger) / size,
        };
        pairs.iter().map(difference).collect()
    }

    /// A mean difference as users read it: the percentage of the standard's cost that is saved, or else a cost.
    pub fn readable(self, difference: f64) -> f64 {
        // With s = (d - c) / (d + c), the saving 1 - c / d is 2s / (1 + s).
        let share = difference.clamp(-1.0, 1.0);
        let percent = match self {
            Self::Difference { standard_mean: None } => return difference,
            Self::SignedShare { size } => return difference * size,
            Self::Difference { standard_mean: Some(standard) } => 100.0 * (difference / standard),
            Self::LogRatio { negative: false } => -100.0 * libm::expm1(-difference),
            Self::LogRatio { negative: true } => 100.0 * libm::expm1(difference),
            Self::Share { negative: false } => 200.0 * share / (1.0 + share),
            Self::Share { negative: true } => 200.0 * share / (1.0 - share),
        };
        percent.clamp(-LARGEST_LOSS_PERCENT, LARGEST_LOSS_PERCENT)
    }
}

/// A share as a percentage, within the sizes that are given.
pub fn in_percent(share: f64) -> f64 {
    (100.0 * share).clamp(-LARGEST_LOSS_PERCENT, LARGEST_LOSS_PERCENT)
}

fn all_costs(instances: &[Vec<Costs>]) -> impl Iterator<Item = f64> {
    instances.iter().flatten().flat_map(|costs| [costs.challenger, costs.standard])
}

fn mean_of(pairs: &[Costs], value: impl Fn(&Costs) -> f64) -> f64 {
    pairs.iter().map(value).sum::<f64>() / pairs.len() as f64
}

fn size(pairs: &[Costs]) -> f64 {
    mean_of(pairs, |costs| costs.challenger.abs() + costs.standard.abs())
}

impl Gain {
    /// `differences` are by `measure`, a list per instance. None may be empty.
    ///
    /// Instances are the independent units, and the test is a t-test on their means. A few instances
    /// can agree by chance, above all where costs tie, so a t-test on the single pairs must agree.
    pub fn of(measure: Measure, differences: &[Vec<f64>], confidence: f64) -> Self {
        let by_instance: Vec<f64> = differences.iter().map(|pairs| mean(pairs)).collect();
        let by_pair = differences.concat();
        let units = if by_instance.len() > 1 { &by_instance } else { &by_pair };
        let mut gain = Self {
            measure,
            mean: mean(&by_instance),
            interval: None,
            p: None,
            deviation: (units.len() > 1).then(|| deviation_of(units)),
            units: units.len(),
            by_instance: by_instance.clone(),
        };
        let (Some(on_units), Some(on_pairs)) = (MeanDifference::of(units), MeanDifference::of(&by_pair))
        else {
            return gain;
        };
        let half_width = |test: &MeanDifference| test.interval(confidence).1 - test.mean;
        let half_width = half_width(&on_units).max(half_width(&on_pairs));
        let by_t_test = on_units.p.max(on_pairs.p);
        // Two equal configurations give k differences the same sign once in 2^(k - 1).
        let by_signs = libm::exp2(1.0 - by_pair.len() as f64);
        let alpha = 1.0 - confidence;
        // Differences that are all equal have no spread to be tested by.
        let is_constant = half_width <= 1e-9 * gain.mean.abs() && gain.mean != 0.0;
        // Shares pile up at -1 and 1, so a handful of them can look constant by chance.
        let are_shares = matches!(measure, Measure::Share { .. } | Measure::SignedShare { .. });
        if is_constant || are_shares && by_t_test < alpha && by_signs >= alpha {
            gain.p = Some(by_signs);
            gain.interval = (by_signs < alpha).then_some((gain.mean, gain.mean));
        } else {
            gain.p = Some(by_t_test);
            gain.interval = Some((gain.mean - half_width, gain.mean + half_width));
        }
        gain
    }

    /// The interval as users read it. `instances` are the costs that the differences came from.
    pub fn readable_interval(&self, instances: &[Vec<Costs>], confidence: f64) -> Option<(f64, f64)> {
        let (low, high) = self.interval?;
        if low == high || !matches!(self.measure, Measure::Difference { standard_mean: Some(_) }) {
            return Some((self.measure.readable(low), self.measure.readable(high)));
        }
        let unit = |pairs: &[Costs]| Unit {
            difference: mean_of(pairs, |costs| costs.standard - costs.challenger),
            standard: mean_of(pairs, |costs| costs.standard),
        };
        let by_pair: Vec<Unit> = instances.iter().flat_map(|pairs| pairs.chunks(1)).map(unit).collect();
        let by_instance: Vec<Unit> = instances.iter().map(|pairs| unit(pairs)).collect();
        // As in the test, instances and single pairs must agree.
        let on_pairs = saving::interval(&by_pair, confidence);
        let on_units =
            if instances.len() > 1 { saving::interval(&by_instance, confidence) } else { on_pairs };
        Some((in_percent(on_units.0.min(on_pairs.0)), in_percent(on_units.1.max(on_pairs.1))))
    }

    pub fn is_significant(&self) -> bool {
        self.interval.is_some_and(|(low, high)| low > 0.0 || high < 0.0)
    }

    /// How many units would show a gain of the measured size four times in five. `None` if there is no telling.
    pub fn instances_needed(&self, confidence: f64) -> Option<usize> {
        let (deviation, alpha) = (self.deviation.filter(|_| self.mean != 0.0)?, 1.0 - confidence);
        // n = ((t + z) σ / δ)², where t falls as n grows.
        let needed = |critical: f64| ((critical + normal_quantile(POWER)) * deviation / self.mean).powi(2);
        let at_least = needed(normal_quantile(1.0 - alpha / 2.0)).min(MOST_INSTANCES as f64) as usize;
        let for_constant_gain = (1.0 - libm::log2(alpha)).floor() as usize + 1;
        let first = at_least.max(self.units + 1).max(for_constant_gain);
        (first..MOST_INSTANCES).find(|&count| count as f64 >= needed(t_critical(alpha, count as f64 - 1.0)))
    }
}

/// The true mean difference that a two-sided t-test on so many `differences`, with their spread, shows four times in
/// five: (t + z) σ / √n.
pub fn detectable(differences: &[f64], alpha: f64) -> Option<f64> {
    let count = differences.len() as f64;
    (count > 1.0).then(|| {
        (t_critical(alpha, count - 1.0) + normal_quantile(POWER)) * (variance(differences) / count).sqrt()
    })
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;

    #[test]
    fn a_difference_of_the_detectable_size_is_shown_four_times_in_five() {
        let mut random = Random::new(1);
        let mut noise = || (0..20).map(|_| 3.0 * random.normal()).collect::<Vec<f64>>();
        let size = mean(&(0..500).filter_map(|_| detectable(&noise(), 0.05)).collect::<Vec<_>>());
        let is_shown = |noise: Vec<f64>| {
            MeanDifference::of(&noise.iter().map(|noise| noise + size).collect::<Vec<_>>()).unwrap().p < 0.05
        };
        let shown = (0..2000).filter(|_| is_shown(noise())).count();
        assert!((1520..1660).contains(&shown), "{shown}");
    }
}
