//! A confidence interval for the share of a mean cost that is saved.
//!
//! The interval of the plain difference, divided by the standard's mean, takes that mean for exact, and so can
//! claim a saving above 100%. These intervals are on the ratio of the two means. They leave out a saving of 0
//! just when the paired t-test does.

use super::distributions::t_critical;
use super::{correlation, deviation_of, mean};

/// One independent unit, such as an instance. All costs have one sign.
#[derive(Clone, Copy)]
pub struct Unit {
    /// The standard's cost less the challenger's.
    pub difference: f64,
    pub standard: f64,
}

/// As shares of the standard's mean cost, which must not be 0. It takes two units or more. An end may be infinite.
pub fn interval(units: &[Unit], confidence: f64) -> (f64, f64) {
    let differences: Vec<f64> = units.iter().map(|unit| unit.difference).collect();
    let standards: Vec<f64> = units.iter().map(|unit| unit.standard).collect();
    let count = units.len() as f64;
    // Half the width of a mean's t interval.
    let margin =
        |values: &[f64]| t_critical(1.0 - confidence, count - 1.0) * deviation_of(values) / count.sqrt();
    let (difference, difference_margin) = (mean(&differences), margin(&differences));
    let (size, sign) = (mean(&standards).abs(), mean(&standards).signum());
    // Squares of huge costs overflow, so the differences are taken in this unit.
    let unit = difference.abs().max(difference_margin);
    if unit == 0.0 {
        return (0.0, 0.0);
    }
    let (d, h, g) = (difference / unit, difference_margin / unit, margin(&standards) / size);
    let (low, high) = if g < 1.0 {
        // Fieller: the savings s at which a t-test accepts that difference - s · |standard| has the mean 0.
        // With the correlation r of those two, that is (d - s)² ≤ h² - 2 s r h g + s² g².
        let r = sign * correlation(&in_units(&differences, unit), &in_units(&standards, size)).unwrap_or(0.0);
        let (a, b, c) = (1.0 - g * g, d - r * h * g, d * d - h * h);
        let root = (b * b - a * c).max(0.0).sqrt();
        ((b - root) / a * unit / size, (b + root) / a * unit / size)
    } else if difference == 0.0 {
        (-difference_margin / size, difference_margin / size)
    } else {
        // A few costly units make the standard's mean so unsure that Fieller's interval has no ends. The test-based
        // interval (Miettinen) gives the log ratio the same relative margin as the difference has.
        let log_ratio = -sign * libm::log1p((-sign * difference / size).max(f64::EPSILON - 1.0));
        let saving = |end: f64| -sign * libm::expm1(-sign * log_ratio * end / d);
        (saving(d - h), saving(d + h))
    };
    // The challenger's mean cannot cross 0.
    if sign > 0.0 { (low, high.min(1.0)) } else { (low.max(-1.0), high) }
}

fn in_units(values: &[f64], unit: f64) -> Vec<f64> {
    values.iter().map(|value| value / unit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paired::MeanDifference;

    fn units(costs: &[(f64, f64)]) -> Vec<Unit> {
        costs
            .iter()
            .map(|&(challenger, standard)| Unit { difference: standard - challenger, standard })
            .collect()
    }

    #[test]
    fn at_each_end_of_fiellers_interval_the_t_test_is_on_the_edge() {
        for sign in [1.0, -1.0] {
            let costs = [(8.0, 11.0), (9.5, 10.0), (13.0, 19.0), (7.0, 7.5), (10.0, 14.0)];
            let units = units(&costs.map(|(challenger, standard)| (sign * challenger, sign * standard)));
            for saving in <[f64; 2]>::from(interval(&units, 0.95)) {
                let rests: Vec<f64> =
                    units.iter().map(|it| it.difference - saving * it.standard.abs()).collect();
                assert!((MeanDifference::of(&rests).unwrap().p - 0.05).abs() < 1e-6, "{saving}");
            }
        }
    }

    #[test]
    fn one_costly_instance_leaves_the_saving_unproven_and_below_the_whole() {
        let (low, high) = interval(&units(&[(20.0, 900.0), (9.0, 8.0), (11.0, 30.0), (15.0, 60.0)]), 0.95);
        assert!(low < 0.0 && (0.945..1.0).contains(&high), "{low} to {high}");
    }
}
