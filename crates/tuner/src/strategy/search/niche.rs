//! Parts of the space that are searched on their own merits.
//!
//! A method, or a range of a number, that looks poor may only have been tried with poor settings of the rest.

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

use crate::strategy::first_in_some_class;

const PARTS_OF_A_RANGE: f64 = 3.0;

/// One value of a category, or one part of a number's range.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Niche {
    position: usize,
    part: usize,
}

impl Niche {
    fn at(space: &Space, position: usize, value: f64) -> Self {
        let domain = &space.parameters()[position].domain;
        let part = match domain.is_categorical() {
            true => value,
            false => (domain.share_of(value) * PARTS_OF_A_RANGE).min(PARTS_OF_A_RANGE - 1.0),
        };
        Self { position, part: part as usize }
    }

    fn of(space: &Space, configuration: &Configuration, position: usize) -> Option<Self> {
        Some(Self::at(space, position, configuration.get(position)?))
    }

    /// A niche of one of the parameters at `positions`, which is drawn in proportion to `weights`.
    pub fn draw(space: &Space, positions: &[usize], weights: &[f64], random: &mut Random) -> Self {
        let position = positions[random.roulette(weights)];
        Self::at(space, position, space.parameters()[position].domain.at_share(random.unit()))
    }

    pub fn holds(self, space: &Space, configuration: &Configuration) -> bool {
        Self::of(space, configuration, self.position) == Some(self)
    }
}

/// Those that come first in `ranking` within some niche.
pub fn champions<'a>(
    space: &Space,
    positions: &[usize],
    ranking: impl Iterator<Item = &'a Configuration>,
) -> Vec<&'a Configuration> {
    first_in_some_class(ranking, |&configuration| {
        positions.iter().filter_map(|&position| Niche::of(space, configuration, position))
    })
}
