//! Relative percent deviation, which makes costs on instances of different size comparable.

/// What the costs on one instance are measured from.
#[derive(Debug, Clone, Copy)]
pub struct Reference {
    least: f64,
    most: f64,
    known: Option<f64>,
    /// The best cost is no measure of the instance's size.
    best_is_arbitrary: bool,
}

impl Reference {
    /// `known` is a best-known value, which replaces the best cost seen.
    pub fn new(known: Option<f64>) -> Self {
        Self { least: f64::INFINITY, most: f64::NEG_INFINITY, known, best_is_arbitrary: false }
    }

    pub fn observe(&mut self, cost: f64) {
        if cost.is_finite() {
            (self.least, self.most) = (self.least.min(cost), self.most.max(cost));
        }
    }

    pub fn has_both_signs(&self) -> bool {
        self.least < 0.0 && self.most > 0.0
    }

    /// For costs that can have either sign, whose best may lie near 0 by chance.
    pub fn measure_by_largest(&mut self) {
        self.best_is_arbitrary = true;
    }

    /// Whether deviations are a percentage of the largest cost seen.
    pub fn is_by_largest(&self) -> bool {
        self.best_is_arbitrary || self.known.unwrap_or(self.least) == 0.0
    }

    /// Percent above the best. Where the best is no measure, percent of the largest cost seen instead.
    /// A failed run counts as far above the worst as the worst is above the best, and at least 1% above it.
    pub fn deviation(&self, cost: f64) -> f64 {
        if self.least > self.most {
            return 0.0;
        }
        if !cost.is_finite() {
            let worst = self.deviation(self.most);
            return worst + (worst - self.deviation(self.least)).max(1.0);
        }
        let best = self.known.unwrap_or(self.least);
        let scale = if self.is_by_largest() { self.most.abs().max(self.least.abs()) } else { best.abs() };
        if scale == 0.0 { 0.0 } else { 100.0 * (cost - best) / scale }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deviations(known: Option<f64>, costs: &[f64]) -> Vec<f64> {
        let mut reference = Reference::new(known);
        for &cost in costs.iter() {
            reference.observe(cost);
        }
        costs.iter().map(|&cost| reference.deviation(cost)).collect()
    }

    #[test]
    fn zero_negative_and_failed_costs_have_a_deviation() {
        assert_eq!(deviations(None, &[200.0, 210.0, f64::INFINITY]), [0.0, 5.0, 10.0]);
        assert_eq!(deviations(Some(100.0), &[90.0, 110.0]), [-10.0, 10.0]);
        assert_eq!(deviations(None, &[0.0, 1.0, 4.0]), [0.0, 25.0, 100.0]);
        assert_eq!(deviations(None, &[0.0, 0.0]), [0.0, 0.0]);
        assert_eq!(deviations(None, &[-200.0, -190.0]), [0.0, 5.0]);
    }
}
