//! Upper tails and their inverses, with the studentized range that `statrs` lacks.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::checked_gamma_ur;

/// Beyond this, the t distribution is the normal one to within 1e-6.
const LARGE_DF: f64 = 1e7;

pub fn normal_above(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability)
}

pub fn chi_squared_above(x: f64, df: f64) -> f64 {
    if x > 0.0 { checked_gamma_ur(df / 2.0, x / 2.0).unwrap_or(0.0) } else { 1.0 }
}

pub fn f_above(f: f64, df: f64, residual_df: f64) -> f64 {
    if residual_df > LARGE_DF {
        return chi_squared_above(f * df, df);
    }
    checked_beta_reg(residual_df / 2.0, df / 2.0, residual_df / (residual_df + df * f)).unwrap_or(1.0)
}

pub fn t_two_sided(t: f64, df: f64) -> f64 {
    f_above(t * t, 1.0, df)
}

/// The `t` whose two-sided p-value is `alpha`.
pub fn t_critical(alpha: f64, df: f64) -> f64 {
    invert(|t| t_two_sided(t, df), alpha)
}

/// The chance that the range of `groups` normal means exceeds `q` standard errors estimated on `df`.
pub fn studentized_range_above(q: f64, groups: usize, df: f64) -> f64 {
    // The range of two means is their difference, whose standard error is √2 times a mean's.
    if groups == 2 {
        return t_two_sided(q / SQRT_2, df);
    }
    let range = NormalRange::of(groups);
    if df > LARGE_DF {
        return range.above(q);
    }
    // The log of the estimated deviation has a smooth single-peaked density, on which the
    // trapezoid rule converges geometrically.
    let step = (0.5 / (2.0 * df).sqrt()).min(0.08);
    let (mut tail, mut mass) = (0.0, 0.0);
    for direction in [1.0, -1.0] {
        for node in u32::from(direction < 0.0).. {
            let log_deviation = direction * step * f64::from(node);
            let weight = libm::exp(df * (log_deviation - libm::expm1(2.0 * log_deviation) / 2.0));
            if weight < 1e-12 {
                break;
            }
            mass += weight;
            tail += weight * range.above(q * libm::exp(log_deviation));
        }
    }
    tail / mass
}

pub fn studentized_range_critical(alpha: f64, groups: usize, df: f64) -> f64 {
    invert(|q| studentized_range_above(q, groups, df), alpha)
}

/// The range of k standard normals.
///
/// P(range > w) = k ∫ φ(z) [Q(z)^(k−1) − (Q(z) − Q(z + w))^(k−1)] dz, where z is the smallest of them and Q is the
/// upper tail.
struct NormalRange {
    groups: usize,
    nodes: Vec<Node>,
}

/// What the integrand needs of one z, whatever the width.
struct Node {
    least: f64,
    /// φ(z) · √(2π)
    density: f64,
    /// Q(z)
    above: f64,
}

impl NormalRange {
    // From −8.4 to 6.6, outside of which the smallest normal all but never lies.
    const STEP: f64 = 0.15;
    const NODES: std::ops::RangeInclusive<i32> = -56..=44;

    fn of(groups: usize) -> Self {
        let node = |number: i32| {
            let least = Self::STEP * f64::from(number);
            Node { least, density: libm::exp(-least * least / 2.0), above: normal_above(least) }
        };
        Self { groups, nodes: Self::NODES.map(node).collect() }
    }

    fn above(&self, width: f64) -> f64 {
        let others = self.groups as i32 - 1;
        let at = |&Node { least, density, above }: &Node| {
            density * (above.powi(others) - (above - normal_above(least + width)).powi(others))
        };
        (self.nodes.iter().map(at).sum::<f64>() * Self::STEP * self.groups as f64 / TAU.sqrt())
            .clamp(0.0, 1.0)
    }
}

/// Where a tail that falls from 1 at 0 reaches `alpha`: false position on its log, kept two-sided by halving.
fn invert(tail: impl Fn(f64) -> f64, alpha: f64) -> f64 {
    struct Probe {
        x: f64,
        /// log(tail / alpha), which is zero at the answer.
        excess: f64,
    }
    // Usual critical values are near 3, and the method needs about ten steps from there.
    const FIRST_GUESS: f64 = 3.0;
    const MOST_STEPS: usize = 100;
    let probe = |x: f64| Probe { x, excess: libm::log(tail(x).max(1e-300) / alpha) };
    let (mut near, mut far) = (Probe { x: 0.0, excess: -libm::log(alpha) }, probe(FIRST_GUESS));
    while far.excess > 0.0 && far.x < 1e300 {
        let further = probe(2.0 * far.x);
        (near, far) = (far, further);
    }
    for _ in 0..MOST_STEPS {
        if far.excess.abs() < 1e-11 || (far.x - near.x).abs() < 1e-12 {
            break;
        }
        let next = probe(far.x - far.excess * (far.x - near.x) / (far.excess - near.excess));
        near = if next.excess * far.excess < 0.0 { far } else { Probe { excess: near.excess / 2.0, ..near } };
        far = next;
    }
    far.x
}
