//! Level means, adjusted for the other factors, with Tukey's honestly significant differences.

use serde::Serialize;

use super::model::{Model, TermId};
use super::{Observations, Variation};
use crate::distributions::{studentized_range_above, studentized_range_critical};
use crate::mean;

/// A factor with more levels gets its comparisons with the best level only.
const MOST_LEVELS_IN_PAIRS: usize = 20;

#[derive(Debug, Clone, Serialize)]
pub struct MainEffect {
    pub factor: String,
    pub levels: Vec<Level>,
    pub tukey: Vec<Comparison>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Level {
    pub level: String,
    pub rows: usize,
    pub mean: f64,
    /// In a balanced design, two levels differ significantly when their intervals do not overlap.
    pub half_width: Option<f64>,
    /// Whether its mean is significantly above the lowest.
    pub worse_than_best: bool,
}

/// The mean of `level` minus that of `against`.
#[derive(Debug, Clone, Serialize)]
pub struct Comparison {
    pub level: String,
    pub against: String,
    pub difference: f64,
    pub low: f64,
    pub high: f64,
    pub p: f64,
}

pub fn main_effects(observations: &Observations, model: &Model, residual: Variation) -> Vec<MainEffect> {
    let varying =
        (0..observations.factors.len()).filter(|&factor| observations.factors[factor].levels.len() > 1);
    varying.filter_map(|factor| main_effect(observations, model, factor, residual)).collect()
}

/// `None` if some level cannot be told from the other factors.
fn main_effect(
    observations: &Observations,
    model: &Model,
    index: usize,
    residual: Variation,
) -> Option<MainEffect> {
    let factor = &observations.factors[index];
    let count = factor.levels.len();
    let fit = model.fit(
        (0..observations.factors.len()).filter(|&other| other != index).chain([index]).map(TermId::Main),
    );
    // The factor's columns come last, one for each level but the first, whose effect is zero.
    let (size, first) = (fit.columns.len(), fit.columns.len() + 1 - count);
    if !(first..size).all(|column| fit.factor.is_independent(column)) {
        return None;
    }
    let effects: Vec<f64> = [0.0].into_iter().chain(model.coefficients(&fit).split_off(first)).collect();
    let mut rows = vec![0; count];
    for &code in factor.codes.iter() {
        rows[code as usize] += 1;
    }
    // With this added, the effects average to the mean response.
    let centre = mean(observations.response)
        - effects.iter().zip(&rows).map(|(effect, &rows)| effect * rows as f64).sum::<f64>()
            / factor.codes.len() as f64;
    let best = (0..count).min_by(|&a, &b| effects[a].total_cmp(&effects[b]))?;
    let df = residual.df as f64;
    let noise = residual
        .mean_square()
        .map(|error| (error, studentized_range_critical(1.0 - observations.confidence, count, df)));
    let compare = |level: usize, against: usize| {
        let (error, critical) = noise?;
        let weight = |column: usize| {
            f64::from(u8::from(level > 0 && column + 1 == first + level))
                - f64::from(u8::from(against > 0 && column + 1 == first + against))
        };
        // For the contrast c and XᵀX = LLᵀ, the difference has the variance error·|L⁻¹c|². The studentized range
        // counts in standard errors of one mean, which has half of that variance.
        let solved = fit.factor.forward((0..size).map(weight).collect());
        let unit = (error * solved.iter().map(|part| part * part).sum::<f64>() / 2.0).sqrt();
        let difference = effects[level] - effects[against];
        Some(Comparison {
            level: factor.levels[level].clone(),
            against: factor.levels[against].clone(),
            difference,
            low: difference - critical * unit,
            high: difference + critical * unit,
            p: studentized_range_above(difference.abs() / unit, count, df),
        })
    };
    let against_best: Vec<Option<Comparison>> =
        (0..count).map(|level| (level != best).then(|| compare(level, best)).flatten()).collect();
    let level = |level: usize| Level {
        level: factor.levels[level].clone(),
        rows: rows[level],
        mean: centre + effects[level],
        half_width: noise.map(|(error, critical)| critical * (error / rows[level] as f64).sqrt() / 2.0),
        worse_than_best: match &against_best[level] {
            Some(comparison) => comparison.low > 0.0,
            None => residual.df > 0 && effects[level] > effects[best] + 1e-9 * effects[best].abs().max(1.0),
        },
    };
    let levels = (0..count).map(level).collect();
    let tukey = if count > MOST_LEVELS_IN_PAIRS {
        against_best.into_iter().flatten().collect()
    } else {
        (0..count)
            .flat_map(|against| (against + 1..count).map(move |level| (level, against)))
            .filter_map(|(a, b)| compare(a, b))
            .collect()
    };
    Some(MainEffect { factor: factor.name.clone(), levels, tukey })
}
