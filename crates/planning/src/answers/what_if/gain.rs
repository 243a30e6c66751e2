//! Whether a scenario's gain is more than the luck of the search.

use shoptune_stats::distributions::t_critical;
use shoptune_stats::{mean, variance};

/// The chance that luck is called a gain or a loss, in any of the scenarios that are compared at once.
const RISK: f64 = 0.05;

/// How much lower the objective is, in the instance's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gain {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Better,
    Worse,
    /// Every seed gave the same value with and without it.
    Same,
    WithinLuck,
}

impl Gain {
    /// A paired t interval, with the risk shared among the `scenarios` (Bonferroni). The values are by seed.
    pub(super) fn between(as_it_is: &[f64], changed: &[f64], scenarios: usize) -> Self {
        let savings: Vec<f64> = as_it_is.iter().zip(changed).map(|(before, after)| before - after).collect();
        let (mean, seeds) = (mean(&savings), savings.len() as f64);
        let margin = t_critical(RISK / scenarios as f64, seeds - 1.0) * (variance(&savings) / seeds).sqrt();
        Self { mean, low: mean - margin, high: mean + margin }
    }

    pub fn verdict(self) -> Verdict {
        if self.low > 0.0 {
            Verdict::Better
        } else if self.high < 0.0 {
            Verdict::Worse
        } else if self.low == self.high {
            Verdict::Same
        } else {
            Verdict::WithinLuck
        }
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;
    use crate::answers::what_if::USUAL_SEEDS;

    /// The share of 2,000 comparisons of three scenarios in which any gets such a verdict. A search's luck is as at a
    /// plant with nights: a little noise, and one time in three a cliff of 100.
    fn share_called(true_gain: f64, is_meant: fn(Verdict) -> bool) -> f64 {
        let mut random = Random::new(1);
        let mut searches = |level: f64| -> Vec<f64> {
            (0..USUAL_SEEDS)
                .map(|_| level + 20.0 * random.unit() + if random.chance(0.33) { 100.0 } else { 0.0 })
                .collect()
        };
        let is_called = |_: &usize| {
            let as_it_is = searches(1000.0);
            let gains =
                [true_gain, 0.0, 0.0].map(|gain| Gain::between(&as_it_is, &searches(1000.0 - gain), 3));
            gains.iter().any(|gain| is_meant(gain.verdict()))
        };
        (0..2000).filter(is_called).count() as f64 / 2000.0
    }

    #[test]
    fn luck_is_rarely_called_a_gain_or_a_loss() {
        let share = share_called(0.0, |verdict| verdict != Verdict::WithinLuck);
        assert!(share < 0.06, "{share}");
    }

    #[test]
    fn a_gain_of_twice_the_cliff_is_found() {
        let share = share_called(200.0, |verdict| verdict == Verdict::Better);
        assert!(share > 0.95, "{share}");
    }
}
