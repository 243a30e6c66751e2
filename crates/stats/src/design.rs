//! Orthogonal arrays: every pair of factors shows every pair of levels in proportion.
//!
//! Rows are the vectors over a finite field, and a factor's level is a linear form of its row
//! (Rao–Hamming). A factor with fewer levels than the field has elements folds the surplus back.

use std::collections::HashSet;

/// The field of `prime^degree` elements: polynomials in x with coefficients modulo the prime, each written as the
/// number whose digits are its coefficients.
struct FieldRecipe {
    prime: usize,
    degree: u32,
    /// `x^degree + reducer` is irreducible, and counts as zero.
    reducer: usize,
}

const FIELDS: [FieldRecipe; 10] = [
    FieldRecipe { prime: 2, degree: 1, reducer: 0 },
    FieldRecipe { prime: 3, degree: 1, reducer: 0 },
    FieldRecipe { prime: 2, degree: 2, reducer: 0b11 },
    FieldRecipe { prime: 5, degree: 1, reducer: 0 },
    FieldRecipe { prime: 7, degree: 1, reducer: 0 },
    FieldRecipe { prime: 2, degree: 3, reducer: 0b011 },
    FieldRecipe { prime: 3, degree: 2, reducer: 1 },
    FieldRecipe { prime: 11, degree: 1, reducer: 0 },
    FieldRecipe { prime: 13, degree: 1, reducer: 0 },
    FieldRecipe { prime: 2, degree: 4, reducer: 0b0011 },
];
/// The size of the largest of [`FIELDS`].
pub const MOST_LEVELS: usize = 16;
/// Larger arrays gain nothing for screening, and choosing their columns takes long.
const MOST_ROWS: usize = 1 << 14;

/// The largest array within `most_rows`, as level indices per row. `Err` has the fewest rows that
/// would do, or `None` if a factor has more than [`MOST_LEVELS`].
pub fn orthogonal_array(levels: &[usize], most_rows: usize) -> Result<Vec<Vec<usize>>, Option<usize>> {
    let field = Field::with_at_least(levels.iter().copied().max().unwrap_or(2)).ok_or(None)?;
    let rows_of = |dimensions: u32| field.size.saturating_pow(dimensions);
    // With d dimensions there are (size^d − 1) / (size − 1) forms that are no multiples of each other.
    let fewest =
        (1..).find(|&dimensions| (rows_of(dimensions) - 1) / (field.size - 1) >= levels.len()).unwrap_or(1);
    let fits = |&dimensions: &u32| rows_of(dimensions) <= most_rows.min(MOST_ROWS.max(rows_of(fewest)));
    let dimensions =
        (fewest..=fewest.max(levels.len() as u32)).take_while(fits).last().ok_or(Some(rows_of(fewest)))?;
    let vectors: Vec<Vec<usize>> =
        (0..rows_of(dimensions)).map(|index| digits(index, field.size, dimensions)).collect();
    let forms = field.spread_forms(&vectors, levels.len());
    let row = |vector: &Vec<usize>| {
        forms.iter().zip(levels).map(|(form, levels)| field.dot(form, vector) % levels).collect()
    };
    Ok(vectors.iter().map(row).collect())
}

fn digits(number: usize, base: usize, count: u32) -> Vec<usize> {
    (0..count).map(|place| number / base.pow(place) % base).collect()
}

struct Field {
    size: usize,
    sums: Vec<usize>,
    products: Vec<usize>,
}

impl Field {
    fn with_at_least(elements: usize) -> Option<Self> {
        let FieldRecipe { prime, degree, reducer } =
            FIELDS.into_iter().find(|field| field.prime.pow(field.degree) >= elements)?;
        let size = prime.pow(degree);
        // a + times·b, digit by digit.
        let combine = |a: usize, times: usize, b: usize| {
            let parts = digits(a, prime, degree).into_iter().zip(digits(b, prime, degree));
            parts.rev().fold(0, |number, (a, b)| number * prime + (a + times * b) % prime)
        };
        let times_x = |a: usize| combine(a * prime % size, prime - a * prime / size, reducer);
        // Horner's rule over the digits of b.
        let product = |a: usize, b: usize| {
            digits(b, prime, degree).into_iter().rev().fold(0, |sum, digit| combine(times_x(sum), digit, a))
        };
        let table = |operation: &dyn Fn(usize, usize) -> usize| {
            (0..size * size).map(|pair| operation(pair / size, pair % size)).collect()
        };
        Some(Self { size, sums: table(&|a, b| combine(a, 1, b)), products: table(&product) })
    }

    /// `a + times * b`
    fn add_multiple(&self, a: usize, times: usize, b: usize) -> usize {
        self.sums[a * self.size + self.products[times * self.size + b]]
    }

    fn dot(&self, a: &[usize], b: &[usize]) -> usize {
        a.iter().zip(b).fold(0, |sum, (&a, &b)| self.add_multiple(sum, a, b))
    }

    /// Greedily, each form is a combination of as many earlier ones as possible, which keeps
    /// main effects and interactions apart for as long as the array's size allows.
    fn spread_forms(&self, vectors: &[Vec<usize>], count: usize) -> Vec<Vec<usize>> {
        // Three keeps main effects apart from interactions of up to three factors.
        const DEPTH: usize = 3;
        // `within[d]` holds the combinations of at most `d` chosen forms.
        let mut within = vec![HashSet::from([vectors[0].clone()]); DEPTH + 1];
        let mut forms = Vec::new();
        for _ in 0..count {
            let depth =
                |vector: &&Vec<usize>| within.iter().take_while(|reached| !reached.contains(*vector)).count();
            let form = vectors.iter().rev().max_by_key(depth).unwrap_or(&vectors[0]).clone();
            for depth in (1..=DEPTH).rev() {
                let extend = |base: &Vec<usize>, times| {
                    base.iter().zip(&form).map(|(&a, &b)| self.add_multiple(a, times, b)).collect()
                };
                let reached: Vec<Vec<usize>> = within[depth - 1]
                    .iter()
                    .flat_map(|base| (1..self.size).map(move |times| extend(base, times)))
                    .collect();
                within[depth].extend(reached);
            }
            forms.push(form);
        }
        forms
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pair_of_levels_occurs_equally_often() {
        for (size, factors) in [(2, 3), (3, 4), (4, 5), (5, 6), (8, 9), (9, 10), (16, 5)] {
            let rows = orthogonal_array(&vec![size; factors], size * size).unwrap();
            for (first, second) in
                (0..factors).flat_map(|first| (0..first).map(move |second| (first, second)))
            {
                let pairs: HashSet<_> = rows.iter().map(|row| (row[first], row[second])).collect();
                assert_eq!((rows.len(), pairs.len()), (size * size, size * size), "{size} levels");
            }
        }
    }

    #[test]
    fn five_two_level_factors_in_sixteen_rows_have_resolution_five() {
        assert!(orthogonal_array(&[2; 5], 20).unwrap().iter().all(|row| row.iter().sum::<usize>() % 2 == 0));
    }

    #[test]
    fn too_few_rows_are_refused_with_the_number_needed() {
        assert_eq!(orthogonal_array(&[4, 4, 4, 4], 15), Err(Some(16)));
    }
}
