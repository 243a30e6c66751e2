//! What a run that was stopped at its cap is taken to have needed (Schmee and Hahn 1979).

use shoptune_stats::distributions::normal_above;

use super::row::{Row, level};
use crate::record::Cutoff;

/// The scatter of a run's log time is taken to lie in this range, as that of most programs does. Early fits misjudge it.
const NOISE_RANGE: (f64, f64) = (0.3, 1.0);
/// A cap more than so many standard deviations above the prediction shows that the prediction was wrong.
const FURTHEST_CAP: f64 = 1.0;

/// Raises each capped cost to its expected value. `predictions` are logarithms of the members' times, up to a
/// constant, and `noise` is the standard deviation about them.
pub fn impute(row: &mut Row, predictions: &[f64], noise: f64, cutoff: Cutoff) {
    if !row.capped.contains(&true) {
        return;
    }
    let noise = noise.clamp(NOISE_RANGE.0, NOISE_RANGE.1);
    let logs: Vec<f64> = row.costs.iter().map(|&cost| libm::log(cost)).collect();
    let level = level(&logs, predictions);
    for member in (0..row.costs.len()).filter(|&member| row.capped[member]) {
        // For log T ~ N(m, s²) and z = (log c - m) / s: E[T | T > c] = c exp(s²/2 - sz) Q(z - s) / Q(z).
        let z = ((logs[member] - predictions[member] - level) / noise).min(FURTHEST_CAP);
        let factor = libm::exp(noise * (noise / 2.0 - z)) * normal_above(z - noise) / normal_above(z);
        row.costs[member] = (row.costs[member] * factor).min(cutoff.penalised());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_capped_run_costs_more_than_its_cap_and_about_its_prediction_if_that_is_far_above() {
        let mut row =
            Row { costs: vec![10.0, 10.0, 10.0, 20.0, 20.0], capped: vec![false, false, false, true, true] };
        impute(&mut row, &[0.0, 0.0, 0.0, 0.0, libm::log(20.0)], 0.3, Cutoff { time: 500.0, penalty: 2.0 });
        assert_eq!(row.costs[..3], [10.0; 3]);
        assert!(
            (22.0..25.0).contains(&row.costs[3]) && (205.0..215.0).contains(&row.costs[4]),
            "{:?}",
            row.costs
        );
    }
}
