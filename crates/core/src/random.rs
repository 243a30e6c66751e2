//! Seeded randomness. Nothing in the crate draws from the operating system.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// A seeded random stream that is the same on every machine.
#[derive(Debug, Clone)]
pub struct Random(Pcg64Mcg);

impl Random {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// A number in `0..count`; 0 when `count` is 0.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    /// True with this probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// A number in `low..=high`.
    #[doc(hidden)]
    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.random_range(low..=high)
    }

    /// A number in `0..count` other than `taken`, unless it is the only one.
    #[inline]
    #[doc(hidden)]
    pub fn other_than(&mut self, taken: usize, count: usize) -> usize {
        if count < 2 {
            return taken;
        }
        let drawn = self.below(count - 1);
        drawn + usize::from(drawn >= taken)
    }

    /// Two positions in `0..count`, ascending, and distinct when there are two.
    #[doc(hidden)]
    pub fn two_positions(&mut self, count: usize) -> (usize, usize) {
        let first = self.below(count);
        let second = self.other_than(first, count);
        (first.min(second), first.max(second))
    }

    #[inline]
    #[doc(hidden)]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Puts the items in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    #[doc(hidden)]
    pub fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        self.shuffle(&mut order);
        order
    }

    /// An index drawn in proportion to `weights`; uniformly when they are all zero.
    #[doc(hidden)]
    pub fn roulette(&mut self, weights: &[f64]) -> usize {
        let mut left = self.unit() * weights.iter().sum::<f64>();
        for (index, &weight) in weights.iter().enumerate() {
            if left < weight {
                return index;
            }
            left -= weight;
        }
        weights.iter().rposition(|&weight| weight > 0.0).unwrap_or_else(|| self.below(weights.len()))
    }

    #[inline]
    #[doc(hidden)]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(1.0 - self.unit())
    }

    #[doc(hidden)]
    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(std::f64::consts::TAU * self.unit())
    }
}

/// The seed of the `index`-th thing of a `purpose`, independent of every other.
pub fn derive_seed(seed: u64, purpose: &str, index: u64) -> u64 {
    let mut identity = purpose.as_bytes().to_vec();
    identity.extend(index.to_le_bytes());
    xxhash_rust::xxh3::xxh3_64_with_seed(&identity, seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roulette_follows_the_weights() {
        let mut random = Random::new(1);
        let mut counts = [0; 3];
        (0..8000).for_each(|_| counts[random.roulette(&[1.0, 0.0, 3.0])] += 1);
        assert_eq!(counts[1], 0);
        assert!((1800..2200).contains(&counts[0]), "{counts:?}");
    }
}
