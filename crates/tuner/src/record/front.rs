//! The configurations that no other beats in every objective.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Front {
    /// The best in the first objective comes first.
    pub members: Vec<FrontMember>,
    /// The default's values on the same pairs, if it ran there.
    pub default: Option<Vec<f64>>,
    /// The pairs that all members ran on; 0 if each is known only by runs of its own.
    pub pairs: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FrontMember {
    pub candidate: u32,
    /// Per objective, signed.
    pub values: Vec<f64>,
}

/// Whether `one` is better than `other` in some objective, and worse in none.
pub fn dominates(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(own, others)| own <= others) && one != other
}

/// The point whose largest shortfall is least, and of equals the one whose shortfalls sum to least. A shortfall is the
/// distance from the best value, as a share of the points' range in that objective. If some points dominate the
/// `default`, it is one of those.
pub fn compromise(points: &[&[f64]], default: Option<&[f64]>) -> Option<usize> {
    let shortfalls = |index: usize| -> (f64, f64) {
        let shortfall = |(objective, value): (usize, &f64)| {
            let values = || points.iter().map(|point| point[objective]);
            let (best, worst) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
            if worst > best { (value - best) / (worst - best) } else { 0.0 }
        };
        let all = || points[index].iter().enumerate().map(shortfall);
        (all().fold(0.0, f64::max), all().sum())
    };
    let beats_default = |index: usize| default.is_some_and(|default| dominates(points[index], default));
    (0..points.len()).min_by(|&a, &b| {
        let (first, second) = (shortfalls(a), shortfalls(b));
        beats_default(b)
            .cmp(&beats_default(a))
            .then(first.0.total_cmp(&second.0))
            .then(first.1.total_cmp(&second.1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_compromise_is_the_most_even_point_unless_another_beats_the_default_throughout() {
        let points: [&[f64]; 4] = [&[0.0, 900.0], &[2.0, 500.0], &[4.0, 300.0], &[10.0, 0.0]];
        assert_eq!(compromise(&points, None), Some(2));
        assert_eq!(compromise(&points, Some(&[3.0, 600.0])), Some(1));
        assert_eq!(compromise(&[], None), None);
    }
}
