//! Penalties: the huge numbers, such as 1e9, that some programs print for "no solution".

/// A penalty is at least so many times the size of every ordinary cost. Costs that vary smoothly leave no such gap.
const LEAST_GAP: f64 = 1e3;
/// Nobody chooses a smaller number to stand for "no solution", and errors that fall towards 0 do leave gaps.
const SMALLEST: f64 = 1e4;

/// The costs from some size on, or none.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Penalties {
    least: Option<f64>,
}

impl Penalties {
    /// A row holds the costs on one pair. Those that are not finite are passed over.
    ///
    /// A gap alone may only part small instances from large ones. So the costs just above it must share a pair with
    /// one below it, or all above it must be one repeated number.
    pub fn among<'a>(rows: impl IntoIterator<Item = &'a [f64]>) -> Self {
        // Each cost, with the least of its row.
        let mut costs: Vec<(f64, f64)> = Vec::new();
        for row in rows {
            let least = row.iter().copied().fold(f64::INFINITY, f64::min);
            costs.extend(row.iter().filter(|cost| cost.is_finite()).map(|&cost| (cost, least)));
        }
        if costs.iter().all(|&(cost, _)| cost < SMALLEST) {
            return Self::default();
        }
        costs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let starts_penalties = |&index: &usize| {
            let (first, above) = (costs[index].0, &costs[index..]);
            let ordinary = costs[0].0.abs().max(costs[index - 1].0.abs());
            if first < SMALLEST || ordinary == 0.0 || first / ordinary < LEAST_GAP {
                return false;
            }
            let mut nearest = above.iter().take_while(|(cost, _)| cost / first < LEAST_GAP);
            nearest.any(|&(_, least)| least < first) || above.len() > 1 && above[above.len() - 1].0 == first
        };
        Self { least: (1..costs.len()).find(starts_penalties).map(|index| costs[index].0) }
    }

    /// Leaves none if they begin at `cost` or below.
    pub fn only_above(self, cost: f64) -> Self {
        Self { least: self.least.filter(|&least| least > cost) }
    }

    pub fn exist(self) -> bool {
        self.least.is_some()
    }

    pub fn include(self, cost: f64) -> bool {
        cost.is_finite() && self.least.is_some_and(|least| cost >= least)
    }

    /// Makes them infinite, as failures are.
    pub fn turn_into_failures(self, costs: &mut [f64]) {
        for cost in costs.iter_mut().filter(|cost| self.include(**cost)) {
            *cost = f64::INFINITY;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least(rows: &[&[f64]]) -> Option<f64> {
        Penalties::among(rows.iter().copied()).least
    }

    #[test]
    fn a_huge_cost_beside_ordinary_ones_is_a_penalty() {
        assert_eq!(least(&[&[12.0, 1e9 + 3.0], &[1e9 + 1.0, f64::MAX], &[0.0, 40.0]]), Some(1e9 + 1.0));
        assert_eq!(least(&[&[-50.0, 1e6], &[-70.0, f64::INFINITY]]), Some(1e6));
        assert_eq!(least(&[&[12.0, 14.0], &[1e9, 1e9]]), Some(1e9));
    }

    #[test]
    fn large_instances_zeros_and_wide_ranges_hold_no_penalty() {
        assert_eq!(least(&[&[12.0, 14.0], &[1e6, 2e6]]), None);
        assert_eq!(least(&[&[12.0, 1e12], &[1e6, 2e6]]), Some(1e12));
        assert_eq!(least(&[&[0.0, 1e6]]), None);
        assert_eq!(least(&[&[1e-9, 1.0, 500.0, 1e5, 1e7]]), None);
    }
}
