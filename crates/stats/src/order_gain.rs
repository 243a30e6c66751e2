//! The gain in the median or the largest of the instances' costs, and how sure that is.
//!
//! Neither is a mean of differences, so the interval is a percentile bootstrap over the instances and their pairs.

use shoptune_core::random::Random;

use super::gain::{Costs, Gain, Measure, in_percent};
use super::{mean, median, quantile, sorted};

const RESAMPLES: usize = 2000;
/// With fewer units, the resamples are too few in kind for a 95% interval.
const FEWEST_UNITS: usize = 6;
/// The hardest one in so many units must bear a gain in the largest cost out.
const UNITS_PER_HARD_ONE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OrderStatistic {
    Median,
    Largest,
}

#[derive(Debug)]
pub struct OrderGain {
    pub costs: Costs,
    /// Of the standard's statistic, or else in the costs' own unit.
    pub is_percent: bool,
    pub gain: f64,
    pub interval: Option<(f64, f64)>,
    pub p: Option<f64>,
}

impl OrderStatistic {
    /// There must be a value.
    pub fn of(self, values: &[f64]) -> f64 {
        match self {
            Self::Median => median(values),
            Self::Largest => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    fn of_units(self, units: &[Costs]) -> Costs {
        let of = |cost: fn(&Costs) -> f64| self.of(&units.iter().map(cost).collect::<Vec<_>>());
        Costs { challenger: of(|it| it.challenger), standard: of(|it| it.standard) }
    }
}

fn mean_costs(pairs: &[Costs]) -> Costs {
    let of = |cost: fn(&Costs) -> f64| mean(&pairs.iter().map(cost).collect::<Vec<_>>());
    Costs { challenger: of(|it| it.challenger), standard: of(|it| it.standard) }
}

impl OrderGain {
    /// A unit is an instance at its mean cost, or a single pair if there is one instance. No list may be empty.
    pub fn of(statistic: OrderStatistic, instances: &[Vec<Costs>], confidence: f64) -> Self {
        let units: Vec<Vec<Costs>> = match instances {
            [only] => only.iter().map(|&pair| vec![pair]).collect(),
            several => several.to_vec(),
        };
        let means: Vec<Costs> = units.iter().map(|pairs| mean_costs(pairs)).collect();
        let is_percent = matches!(Measure::relative(&units), Measure::LogRatio { .. });
        let gain_of = |Costs { challenger, standard }: Costs| {
            if is_percent {
                in_percent((standard - challenger) / standard.abs())
            } else {
                standard - challenger
            }
        };
        let costs = statistic.of_units(&means);
        let mut found = Self { costs, is_percent, gain: gain_of(costs), interval: None, p: None };
        if units.len() < FEWEST_UNITS {
            return found;
        }
        let mut random = Random::new(units.len() as u64);
        let mut resample = || {
            let draw_unit = |_| {
                let pairs = &units[random.below(units.len())];
                mean_costs(&pairs.iter().map(|_| random.pick(pairs)).collect::<Vec<_>>())
            };
            gain_of(statistic.of_units(&(0..units.len()).map(draw_unit).collect::<Vec<_>>()))
        };
        let gains = sorted(&(0..RESAMPLES).map(|_| resample()).collect::<Vec<_>>());
        let alpha = 1.0 - confidence;
        let (mut low, mut high) = (quantile(&gains, alpha / 2.0), quantile(&gains, 1.0 - alpha / 2.0));
        let against = gains.iter().filter(|&&gain| gain * found.gain <= 0.0).count();
        let mut p = (2.0 * (against + 1) as f64 / (RESAMPLES + 1) as f64).min(1.0);
        if statistic == OrderStatistic::Largest {
            p = p.max(p_on_the_hardest(units, found.gain, confidence));
        }
        if p >= alpha {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        (found.interval, found.p) = (Some((low, high)), Some(p));
        found
    }

    pub fn is_significant(&self) -> bool {
        self.interval.is_some_and(|(low, high)| low > 0.0 || high < 0.0)
    }
}

/// A resample's largest cost is nearly always one of the top four, and those agree by chance once in eight times.
/// So a paired t-test on the hardest units must agree with the `gain`.
fn p_on_the_hardest(mut units: Vec<Vec<Costs>>, gain: f64, confidence: f64) -> f64 {
    let hardness = |pairs: &[Costs]| {
        let Costs { challenger, standard } = mean_costs(pairs);
        challenger.max(standard)
    };
    units.sort_by(|a, b| hardness(b).total_cmp(&hardness(a)));
    units.truncate((units.len() / UNITS_PER_HARD_ONE).max(FEWEST_UNITS));
    let measure = Measure::relative(&units);
    let differences: Vec<Vec<f64>> = units.iter().map(|pairs| measure.differences(pairs)).collect();
    let test = Gain::of(measure, &differences, confidence);
    test.p.filter(|_| test.mean * gain > 0.0).unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of 300 tests on 20 instances of very different size, with two seeds each and 10% of noise.
    fn significant(statistic: OrderStatistic, factor: f64) -> usize {
        let mut random = Random::new(1);
        let mut instance = || {
            let size = libm::exp(random.normal());
            let mut cost = || size * libm::exp(0.1 * random.normal());
            (0..2).map(|_| Costs { challenger: factor * cost(), standard: cost() }).collect()
        };
        let is_significant = |_: &usize| {
            let instances: Vec<Vec<Costs>> = (0..20).map(|_| instance()).collect();
            OrderGain::of(statistic, &instances, 0.95).is_significant()
        };
        (0..300).filter(is_significant).count()
    }

    #[test]
    fn equal_configurations_seldom_differ_and_a_gain_of_three_tenths_is_mostly_shown() {
        for statistic in [OrderStatistic::Median, OrderStatistic::Largest] {
            let (false_alarms, shown) = (significant(statistic, 1.0), significant(statistic, 0.7));
            assert!(false_alarms <= 15 && shown >= 240, "{statistic:?}: {false_alarms} {shown}");
        }
    }
}
