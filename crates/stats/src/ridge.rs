//! Ridge regression from sums of products, so that sets of observations can be joined without reading them again.

use crate::cholesky::Cholesky;
use crate::mean;

/// `XᵀX` and `Xᵀy` of some observations, where `X` has a row of terms for each, and `y` their values.
#[derive(Clone)]
pub struct Moments {
    products: Vec<Vec<f64>>,
    with_values: Vec<f64>,
}

pub struct Ridge {
    pub coefficients: Vec<f64>,
    /// Of `A`, which is `XᵀX` with the penalty added to its diagonal.
    factor: Cholesky,
}

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `other` to `sum`.
pub fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum += factor * other;
    }
}

impl Moments {
    pub fn new(terms: usize) -> Self {
        Self { products: vec![vec![0.0; terms]; terms], with_values: vec![0.0; terms] }
    }

    /// Adds observations that share an intercept of their own.
    pub fn add_block(&mut self, rows: &[Vec<f64>], values: &[f64]) {
        let centre = |term: usize| mean(&rows.iter().map(|row| row[term]).collect::<Vec<_>>());
        let centres: Vec<f64> = (0..self.with_values.len()).map(centre).collect();
        for (row, &value) in rows.iter().zip(values) {
            let mut row = row.clone();
            add_multiple(&mut row, -1.0, &centres);
            add_multiple(&mut self.with_values, value, &row);
            for (products, &term) in self.products.iter_mut().zip(&row) {
                add_multiple(products, term, &row);
            }
        }
    }

    pub fn add(&mut self, other: &Self) {
        add_multiple(&mut self.with_values, 1.0, &other.with_values);
        for (products, others) in self.products.iter_mut().zip(&other.products) {
            add_multiple(products, 1.0, others);
        }
    }

    fn products_times(&self, coefficients: &[f64]) -> Vec<f64> {
        self.products.iter().map(|row| dot(row, coefficients)).collect()
    }

    /// `Xᵀ(y − factor Xβ)`: the direction in which these observations pull the scaled coefficients.
    pub fn score(&self, factor: f64, coefficients: &[f64]) -> Vec<f64> {
        let mut score = self.with_values.clone();
        add_multiple(&mut score, -factor, &self.products_times(coefficients));
        score
    }

    /// The factor of 0 or more on the coefficients that fits these observations best.
    pub fn best_factor(&self, coefficients: &[f64]) -> f64 {
        let squares = dot(coefficients, &self.products_times(coefficients));
        if squares > 0.0 { (dot(coefficients, &self.with_values) / squares).max(0.0) } else { 0.0 }
    }

    /// The sum of squares that the coefficients explain, under their best factor.
    pub fn explained(&self, coefficients: &[f64]) -> f64 {
        self.best_factor(coefficients) * dot(coefficients, &self.with_values)
    }

    pub fn fit(&self, penalty: f64) -> Ridge {
        let entry = |row: usize, column: usize| {
            self.products[row][column] + if row == column { penalty } else { 0.0 }
        };
        let factor = Cholesky::new(self.with_values.len(), entry);
        Ridge { coefficients: factor.solve(self.with_values.clone()), factor }
    }
}

impl Ridge {
    /// `A⁻¹ score`: how far further observations with this score would move the coefficients.
    pub fn step(&self, score: Vec<f64>) -> Vec<f64> {
        self.factor.solve(score)
    }

    /// The score in coordinates in which noise is about equally large and independent.
    pub fn whitened(&self, score: Vec<f64>) -> Vec<f64> {
        self.factor.forward(score)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_with_intercepts_of_their_own_give_the_common_slopes() {
        let block = |rows: [[f64; 2]; 3], intercept: f64| {
            let mut moments = Moments::new(2);
            moments.add_block(&rows.map(Vec::from), &rows.map(|[a, b]| intercept + 2.0 * a - 3.0 * b));
            moments
        };
        let mut both = block([[0.0, 1.0], [1.0, 1.0], [2.0, 1.0]], 100.0);
        both.add(&block([[5.0, 0.0], [6.0, 1.0], [7.0, 2.0]], -7.0));
        let slopes = both.fit(1e-12).coefficients;
        assert!((slopes[0] - 2.0).abs() < 1e-9 && (slopes[1] + 3.0).abs() < 1e-9, "{slopes:?}");
        assert_eq!([[1.0, -1.5], [-2.0, 3.0]].map(|scaled| both.best_factor(&scaled)), [2.0, 0.0]);
        assert_eq!(both.score(2.0, &[1.0, -1.5]), [0.0, 0.0]);
    }
}
