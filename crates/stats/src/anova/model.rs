//! Least squares on indicator columns. The block, or else the intercept, is swept out first,
//! so the cost does not grow with the number of blocks.

use super::{Factor, Observations, Variation};
use crate::cholesky::Cholesky;

/// Residuals below this share of the total are rounding error.
const EXACT_FIT: f64 = 1e-20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TermId {
    Main(usize),
    Pair(usize, usize),
}

impl TermId {
    pub fn name(self, factors: &[Factor]) -> String {
        match self {
            Self::Main(factor) => factors[factor].name.clone(),
            Self::Pair(first, second) => format!("{}:{}", factors[first].name, factors[second].name),
        }
    }

    /// Its number of columns. Each factor's first level has none.
    pub fn width(self, factors: &[Factor]) -> usize {
        let width = |factor: usize| factors[factor].levels.len() - 1;
        match self {
            Self::Main(factor) => width(factor),
            Self::Pair(first, second) => width(first) * width(second),
        }
    }

    /// Which of its columns is 1 in the row.
    fn column(self, factors: &[Factor], row: usize) -> Option<usize> {
        let column = |factor: usize| (factors[factor].codes[row] as usize).checked_sub(1);
        match self {
            Self::Main(factor) => column(factor),
            Self::Pair(first, second) => {
                Some(column(first)? * Self::Main(second).width(factors) + column(second)?)
            }
        }
    }

    fn contains(self, other: Self) -> bool {
        self == other
            || matches!((self, other), (Self::Pair(first, second), Self::Main(factor)) if factor == first || factor == second)
    }
}

pub struct Model<'a> {
    observations: &'a Observations<'a>,
    /// Each term with its first column.
    terms: Vec<(TermId, usize)>,
    blocks: Vec<Vec<usize>>,
    gram: Vec<Vec<f64>>,
    moments: Vec<f64>,
}

pub struct Fit {
    pub factor: Cholesky,
    pub columns: Vec<usize>,
    /// The response along each orthonormal direction that a column adds.
    projections: Vec<f64>,
}

impl<'a> Model<'a> {
    pub fn new(observations: &'a Observations<'a>, terms: &[TermId], block: Option<&Factor>) -> Self {
        let mut width = 0;
        let mut place = |&term: &TermId| {
            width += term.width(observations.factors);
            (term, width - term.width(observations.factors))
        };
        let terms = terms.iter().map(&mut place).collect();
        let mut blocks = vec![Vec::new(); block.map_or(1, |block| block.levels.len())];
        for row in 0..observations.response.len() {
            blocks[block.map_or(0, |block| block.codes[row] as usize)].push(row);
        }
        let mut model = Self {
            observations,
            terms,
            blocks: Vec::new(),
            gram: vec![vec![0.0; width]; width],
            moments: vec![0.0; width],
        };
        for rows in blocks.iter() {
            model.add_block(rows);
        }
        // A column that is constant within blocks leaves only rounding error.
        for column in 0..width {
            if model.gram[column][column] < 1e-7 {
                model.gram[column][column] = 0.0;
            }
        }
        Self { blocks, ..model }
    }

    fn add_block(&mut self, rows: &[usize]) {
        let response = self.observations.response;
        let mean = rows.iter().map(|&row| response[row]).sum::<f64>() / rows.len() as f64;
        let mut counts = vec![0.0; self.moments.len()];
        let mut ones = Vec::new();
        for &row in rows {
            ones.clear();
            ones.extend(self.ones(row));
            for &column in &ones {
                counts[column] += 1.0;
                self.moments[column] += response[row] - mean;
                for &other in ones.iter() {
                    self.gram[column][other] += 1.0;
                }
            }
        }
        for (products, &count) in self.gram.iter_mut().zip(&counts).filter(|(_, count)| **count > 0.0) {
            for (product, other) in products.iter_mut().zip(&counts) {
                *product -= count * other / rows.len() as f64;
            }
        }
    }

    fn ones(&self, row: usize) -> impl Iterator<Item = usize> {
        self.terms
            .iter()
            .filter_map(move |&(term, first)| Some(first + term.column(self.observations.factors, row)?))
    }

    pub fn fit(&self, terms: impl IntoIterator<Item = TermId>) -> Fit {
        let columns_of = |term: TermId| {
            let first = self.terms.iter().find(|known| known.0 == term).map_or(0, |known| known.1);
            first..first + term.width(self.observations.factors)
        };
        let columns: Vec<usize> = terms.into_iter().flat_map(columns_of).collect();
        let factor = Cholesky::new(columns.len(), |row, column| self.gram[columns[column]][columns[row]]);
        let projections = factor.forward(columns.iter().map(|&column| self.moments[column]).collect());
        Fit { factor, columns, projections }
    }

    pub fn coefficients(&self, fit: &Fit) -> Vec<f64> {
        fit.factor.solve(fit.columns.iter().map(|&column| self.moments[column]).collect())
    }

    /// Type II: what `term` explains after every term of `among` that does not contain it.
    pub fn added_by(&self, term: TermId, among: &[TermId]) -> Variation {
        let fit = self.fit(among.iter().copied().filter(|other| !other.contains(term)).chain([term]));
        let own = fit.columns.len() - term.width(self.observations.factors)..fit.columns.len();
        let ss = fit.projections[own.clone()].iter().map(|projection| projection * projection).sum();
        Variation { df: own.filter(|&column| fit.factor.is_independent(column)).count(), ss }
    }

    pub fn residuals(&self, terms: &[TermId], total: f64) -> (Vec<f64>, Variation) {
        let fit = self.fit(terms.iter().copied());
        let mut coefficients = vec![0.0; self.moments.len()];
        for (&column, value) in fit.columns.iter().zip(self.coefficients(&fit)) {
            coefficients[column] = value;
        }
        let mut residuals: Vec<f64> = (self.observations.response.iter().enumerate())
            .map(|(row, value)| value - self.ones(row).map(|column| coefficients[column]).sum::<f64>())
            .collect();
        for rows in &self.blocks {
            let mean = rows.iter().map(|&row| residuals[row]).sum::<f64>() / rows.len() as f64;
            for &row in rows.iter() {
                residuals[row] -= mean;
            }
        }
        let rank = (0..fit.columns.len()).filter(|&column| fit.factor.is_independent(column)).count();
        let df = residuals.len().saturating_sub(self.blocks.len() + rank);
        let ss: f64 = residuals.iter().map(|residual| residual * residual).sum();
        (
            residuals,
            Variation { df, ss: if df > 0 && total > 0.0 && ss > EXACT_FIT * total { ss } else { 0.0 } },
        )
    }
}
