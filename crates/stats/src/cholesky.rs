//! Cholesky factorisation whose sums run in a fixed order.
//!
//! Library routines round differently on different processors. A study replays its decisions on
//! resuming, perhaps on another machine, so here SIMD only ever runs separate right-hand sides side by side.

use shoptune_core::lanes;
use shoptune_core::lanes::dispatched;

/// Right-hand sides solved together.
pub const WIDTH: usize = 16;
pub type Columns = [f64; WIDTH];
/// Rows updated together, so that each loaded value is used several times.
const ROWS: usize = 4;

/// A pivot below this share of its diagonal marks a column that depends on earlier ones.
const DEPENDENT: f64 = 1e-10;

/// The lower triangle, row by row. Dependent columns are left out, as if they were zero.
pub struct Cholesky {
    lower: Vec<f64>,
    inverse_diagonal: Vec<f64>,
}

impl Cholesky {
    /// `fill(first, rows)` sets `rows[column][lane]` to the entry in row `first + lane`.
    pub fn by_blocks(size: usize, mut fill: impl FnMut(usize, &mut [Columns])) -> Self {
        let mut factor =
            Self { lower: Vec::with_capacity(size * size / 2), inverse_diagonal: Vec::with_capacity(size) };
        let mut block = vec![[0.0; WIDTH]; size];
        for first in (0..size).step_by(WIDTH) {
            let end = size.min(first + WIDTH);
            fill(first, &mut block[..end]);
            eliminate(&factor, &mut block, 0..first, 0);
            for row in first..end {
                let start = factor.lower.len();
                factor.lower.extend(block[..row].iter().map(|entries| entries[row - first]));
                let diagonal = block[row][row - first];
                let pivot = factor.lower[start..].iter().fold(diagonal, |pivot, entry| pivot - entry * entry);
                factor.inverse_diagonal.push(if pivot > DEPENDENT * diagonal && diagonal > 0.0 {
                    1.0 / pivot.sqrt()
                } else {
                    0.0
                });
                eliminate(&factor, &mut block, row..row + 1, 0);
            }
        }
        factor
    }

    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::by_blocks(size, |first, rows| {
            for (column, entries) in rows.iter_mut().enumerate() {
                *entries =
                    std::array::from_fn(
                        |lane| if first + lane < size { entry(first + lane, column) } else { 0.0 },
                    );
            }
        })
    }

    pub fn is_independent(&self, column: usize) -> bool {
        self.inverse_diagonal[column] > 0.0
    }

    /// The entries left of the diagonal.
    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.lower[row * row.saturating_sub(1) / 2..][..row]
    }

    /// `L⁻¹ b`
    pub fn forward(&self, mut values: Vec<f64>) -> Vec<f64> {
        for row in 0..values.len() {
            let known: f64 = self.row(row).iter().zip(&values).map(|(entry, value)| entry * value).sum();
            values[row] = (values[row] - known) * self.inverse_diagonal[row];
        }
        values
    }

    /// `L⁻¹ B`, in place.
    pub fn forward_columns(&self, columns: &mut [Columns]) {
        eliminate(self, columns, 0..columns.len(), 0);
    }

    /// `A⁻¹ b`
    pub fn solve(&self, values: Vec<f64>) -> Vec<f64> {
        let mut values = self.forward(values);
        for row in (0..values.len()).rev() {
            let value = values[row] * self.inverse_diagonal[row];
            values[row] = value;
            values.iter_mut().zip(self.row(row)).for_each(|(earlier, entry)| *earlier -= entry * value);
        }
        values
    }

    /// `L z`: turns independent normals into ones with this covariance.
    pub fn correlate(&self, normals: &[f64]) -> Vec<f64> {
        let at = |row: usize| {
            let own = if self.is_independent(row) { normals[row] / self.inverse_diagonal[row] } else { 0.0 };
            self.row(row).iter().zip(normals).fold(own, |sum, (entry, normal)| sum + entry * normal)
        };
        (0..normals.len()).map(at).collect()
    }

    /// `L⁻¹` by blocks of columns, each from its first non-zero row down.
    pub fn inverse_blocks(&self) -> Vec<Vec<Columns>> {
        let size = self.inverse_diagonal.len();
        let block = |first: usize| {
            let mut columns = vec![[0.0; WIDTH]; size];
            columns[first..].iter_mut().zip(0..WIDTH).for_each(|(entries, lane)| entries[lane] = 1.0);
            eliminate(self, &mut columns, first..size, first);
            columns.split_off(first)
        };
        (0..size).step_by(WIDTH).map(block).collect()
    }
}

#[inline(always)]
pub fn minus_multiple(sum: Columns, factor: f64, columns: Columns) -> Columns {
    lanes::zip(sum, columns, |sum, value| sum - factor * value)
}

/// `sums[i] -= Σₖ factors(k)[i] · right[k]`
///
/// The rows are written out. Given a loop over them, the compiler may vectorise across rows, with slow gathers.
#[inline(always)]
fn subtract(
    mut sums: [Columns; ROWS],
    right: &[Columns],
    factors: impl Fn(usize) -> [f64; ROWS],
) -> [Columns; ROWS] {
    for (term, &columns) in right.iter().enumerate() {
        let factors = factors(term);
        sums[0] = minus_multiple(sums[0], factors[0], columns);
        sums[1] = minus_multiple(sums[1], factors[1], columns);
        sums[2] = minus_multiple(sums[2], factors[2], columns);
        sums[3] = minus_multiple(sums[3], factors[3], columns);
    }
    sums
}

dispatched! {
    /// `sums[i][j] -= Σₖ left[k][i] · right[k][j]`
    pub fn subtract_products(sums: &mut [Columns; WIDTH], left: &[Columns], right: &[Columns]) {
        let right = &right[..left.len().min(right.len())];
        for (group, sums) in sums.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
            *sums = subtract(*sums, right, |term| left[term].as_chunks::<ROWS>().0[group]);
        }
    }
}

dispatched! {
    /// Forward substitution of `rows`, given those above them, of which the first `zeros` are zero.
    fn eliminate(factor: &Cholesky, columns: &mut [Columns], rows: std::ops::Range<usize>, zeros: usize) {
        for first in rows.clone().step_by(ROWS) {
            let (known, pending) = columns.split_at_mut(first);
            let mut done = zeros;
            if let Some(sums) = pending.first_chunk_mut::<ROWS>().filter(|_| first + ROWS <= rows.end) {
                let entries = |row: usize| &factor.row(first + row)[zeros..first];
                let (a, b, c, d) = (entries(0), entries(1), entries(2), entries(3));
                *sums = subtract(*sums, &known[zeros..], |term| [a[term], b[term], c[term], d[term]]);
                done = first;
            }
            for row in first..rows.end.min(first + ROWS) {
                let mut sum = columns[row];
                for (&entry, &known) in factor.row(row)[done..].iter().zip(&columns[done..]) {
                    sum = minus_multiple(sum, entry, known);
                }
                columns[row] = lanes::zip(sum, [factor.inverse_diagonal[row]; WIDTH], |sum, scale| sum * scale);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_and_inverts_across_blocks() {
        let size = 2 * WIDTH + 5;
        let entry = |row: usize, column: usize| 0.8_f64.powi(row.abs_diff(column) as i32);
        let factor = Cholesky::new(size, entry);
        let wanted: Vec<f64> = (0..size).map(|row| (row as f64).sin()).collect();
        let solved = factor.solve(
            (0..size).map(|row| (0..size).map(|column| entry(row, column) * wanted[column]).sum()).collect(),
        );
        assert!(solved.iter().zip(&wanted).all(|(solved, wanted)| (solved - wanted).abs() < 1e-10));
        // The inverse of this matrix is tridiagonal.
        let (blocks, mut negated) = (factor.inverse_blocks(), [[0.0; WIDTH]; WIDTH]);
        subtract_products(&mut negated, &blocks[1], &blocks[1]);
        let column = [3, 4, 5].map(|row| -negated[row][3]);
        assert!(
            column
                .iter()
                .zip([1.64 / 0.36, -0.8 / 0.36, 0.0])
                .all(|(found, exact)| (found - exact).abs() < 1e-10)
        );
    }
}
