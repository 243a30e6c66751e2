//! Checks of ANOVA's assumptions: normal residuals, and equal spread.

use std::f64::consts::PI;

use super::distributions::{f_above, normal_above, normal_quantile};
use super::{Test, mean, median, sorted, variance};

/// Royston's approximation holds up to this sample size.
pub const SHAPIRO_WILK_LIMIT: usize = 5000;

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Shapiro–Wilk by Royston (1995). `None` outside 3 to 5,000 values, or when they are all equal.
pub fn shapiro_wilk(values: &[f64]) -> Option<Test> {
    let count = values.len();
    if !(3..=SHAPIRO_WILK_LIMIT).contains(&count) || variance(values) == 0.0 {
        return None;
    }
    let (n, ordered) = (count as f64, sorted(values));
    // W = (Σ weight·(upper value − its mirror below))² / Σ (value − mean)²
    let contrast: f64 = shapiro_weights(count)
        .iter()
        .enumerate()
        .map(|(i, weight)| weight * (ordered[count - 1 - i] - ordered[i]))
        .sum();
    let statistic = (contrast * contrast / (variance(values) * (n - 1.0))).min(1.0);
    let shortfall = (1.0 - statistic).ln();
    // Exact for three values. Otherwise a transform of 1 − W is normal, with Royston's fits for its mean and spread.
    let p = match count {
        3 => (6.0 / PI * (statistic.sqrt().asin() - PI / 3.0)).max(0.0),
        4..=11 => {
            let transformed = -(polynomial(&[-2.273, 0.459], n) - shortfall).max(1e-300).ln();
            let centre = polynomial(&[0.544, -0.39978, 0.025054, -6.714e-4], n);
            normal_above(
                (transformed - centre) / polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n).exp(),
            )
        }
        _ => {
            let centre = polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], n.ln());
            normal_above((shortfall - centre) / polynomial(&[-0.4803, -0.082676, 0.0030302], n.ln()).exp())
        }
    };
    Some(Test { statistic, p })
}

/// The weights of the upper half of the order statistics, largest first.
fn shapiro_weights(count: usize) -> Vec<f64> {
    // Royston's polynomials in 1/√n for the two outermost weights.
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    let n = count as f64;
    // Blom's estimates of the expected normal order statistics.
    let scores: Vec<f64> =
        (1..=count / 2).map(|rank| -normal_quantile((rank as f64 - 0.375) / (n + 0.25))).collect();
    let norm = |values: &[f64]| 2.0 * values.iter().map(|value| value * value).sum::<f64>();
    let corrected = usize::from(count > 3) + usize::from(count > 5);
    let mut weights: Vec<f64> = (0..corrected)
        .map(|i| scores[i] / norm(&scores).sqrt() + polynomial(&CORRECTIONS[i], 1.0 / n.sqrt()))
        .collect();
    let scale = ((1.0 - norm(&weights)) / norm(&scores[corrected..])).sqrt();
    weights.extend(scores[corrected..].iter().map(|score| score * scale));
    weights
}

/// Levene's test about the medians (Brown–Forsythe). `None` when the groups leave nothing to compare.
pub fn levene(groups: &[Vec<f64>]) -> Option<Test> {
    let deviations = |group: &Vec<f64>| {
        let centre = median(group);
        group.iter().map(|value| (value - centre).abs()).collect::<Vec<_>>()
    };
    let groups: Vec<Vec<f64>> = groups.iter().filter(|group| !group.is_empty()).map(deviations).collect();
    let all = groups.concat();
    let (df, residual_df, overall) =
        (groups.len() as f64 - 1.0, (all.len() - groups.len()) as f64, mean(&all));
    // A one-way ANOVA on the distances from each group's median.
    let between: f64 = groups.iter().map(|group| group.len() as f64 * (mean(group) - overall).powi(2)).sum();
    let within: f64 = groups.iter().map(|group| variance(group) * (group.len() - 1) as f64).sum();
    let statistic = (df > 0.0 && within > 1e-20 * between).then(|| between / df / (within / residual_df))?;
    Some(Test { statistic, p: f_above(statistic, df, residual_df) })
}
