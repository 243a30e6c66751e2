//! Tabulated noise: a logarithm per move would cost more than the move.

use std::sync::LazyLock;

use shoptune_core::lanes::LANES;
use shoptune_core::random::Random;

const ENTRIES: usize = 8192;

/// The exponential distribution's quantiles, shuffled.
static EXPONENTIAL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut table: Vec<f32> =
        (0..ENTRIES).map(|index| -libm::logf((index as f32 + 0.5) / ENTRIES as f32)).collect();
    Random::new(0).shuffle(&mut table);
    table
});
static LOG_EXPONENTIAL: LazyLock<Vec<f32>> =
    LazyLock::new(|| EXPONENTIAL.iter().cycle().take(2 * ENTRIES).map(|&value| libm::logf(value)).collect());

#[inline]
pub fn exponential(random: &mut Random) -> f32 {
    EXPONENTIAL[random.below(ENTRIES)]
}

/// Negated Gumbel noise. The least of `energy + temperature * noise` is a draw from the Boltzmann distribution.
#[inline]
pub fn boltzmann(random: &mut Random) -> &'static [[f32; LANES]] {
    LOG_EXPONENTIAL[random.below(ENTRIES)..][..ENTRIES].as_chunks().0
}

/// Rows of lanes that [`boltzmann`] gives.
pub const ROWS: usize = ENTRIES / LANES;
