//! What operators and functions share: R's vectors and its missing value.

use super::Datum;

/// Far more than any list of levels, and little enough that `1:1e12` fails at once.
pub(super) const LONGEST_VECTOR: u64 = 100_000;

pub(super) fn logical(truth: Option<bool>) -> Datum {
    truth.map_or(Datum::Missing, Datum::Bool)
}

pub(super) fn numeric(number: Option<f64>) -> Datum {
    number.filter(|number| !number.is_nan()).map_or(Datum::Missing, Datum::Number)
}

/// Applies `combine` across vectors, recycling the shorter ones as R does.
pub(super) fn elementwise(vectors: &[&Datum], combine: impl Fn(&[&Datum]) -> Datum) -> Datum {
    if !vectors.iter().any(|vector| matches!(vector, Datum::List(_))) {
        return combine(vectors);
    }
    let vectors: Vec<&[Datum]> = vectors.iter().map(|vector| vector.items()).collect();
    if vectors.iter().any(|items| items.is_empty()) {
        return Datum::List(Vec::new());
    }
    let length = vectors.iter().map(|items| items.len()).max().unwrap_or(0);
    let at =
        |index: usize| combine(&vectors.iter().map(|items| &items[index % items.len()]).collect::<Vec<_>>());
    Datum::List((0..length).map(at).collect())
}
