//! Scales on which instances of different size differ by an offset, so that costs can be averaged over them.

use super::{quantile, sorted};

/// Costs below this share of the typical one are as good as zero, and their logarithms would swamp the rest.
const NEAR_ZERO: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    /// For costs of one sign that keep away from zero. A negative cost becomes `-log(-cost)`.
    Log,
    /// Linear within this distance of zero, and logarithmic beyond.
    Asinh(f64),
}

impl Scale {
    /// Costs that are not finite are passed over.
    pub fn of(costs: impl IntoIterator<Item = f64>) -> Self {
        let costs: Vec<f64> = costs.into_iter().filter(|cost| cost.is_finite()).collect();
        let sizes = sorted(&costs.iter().map(|cost| cost.abs()).collect::<Vec<_>>());
        let nonzero = &sizes[sizes.partition_point(|&size| size == 0.0)..];
        if nonzero.is_empty() {
            return Self::Asinh(1.0);
        }
        let one_sign = costs.iter().all(|&cost| cost > 0.0) || costs.iter().all(|&cost| cost < 0.0);
        let typical = quantile(nonzero, 0.5);
        if one_sign && sizes[0] > NEAR_ZERO * typical { Self::Log } else { Self::Asinh(typical) }
    }

    pub fn apply(self, cost: f64) -> f64 {
        match self {
            _ if !cost.is_finite() => cost,
            Self::Log => libm::log(cost.abs()) * cost.signum(),
            Self::Asinh(width) => libm::asinh(cost / width),
        }
    }

    /// The inverse of `apply`. A logarithm has lost the costs' `sign`, which is 1 or -1.
    pub fn undo(self, value: f64, sign: f64) -> f64 {
        /// The exponential of more would leave no room for products.
        const LARGEST: f64 = 150.0;
        let value = value.clamp(-LARGEST, LARGEST);
        match self {
            Self::Log => sign * libm::exp(sign * value),
            Self::Asinh(width) => width * libm::sinh(value),
        }
    }
}

/// A failed run, whose cost is infinite, counts as clearly the worst of its row: as far above the
/// worst as the worst is above the best, and at least a tenth above it.
pub fn replace_failures(row: &mut [f64]) {
    const LEAST_MARGIN: f64 = 0.1;
    let finite = || row.iter().copied().filter(|cost| cost.is_finite());
    let (Some(least), Some(most)) = (finite().reduce(f64::min), finite().reduce(f64::max)) else {
        return row.fill(1.0);
    };
    let margin = (most - least).max(LEAST_MARGIN * most.abs());
    let penalty = most + if margin > 0.0 { margin } else { 1.0 };
    for cost in row.iter_mut().filter(|cost| !cost.is_finite()) {
        *cost = penalty;
    }
}
