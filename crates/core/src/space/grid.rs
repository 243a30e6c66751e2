//! Enumeration of the distinct configurations of a finite space.

use std::collections::HashSet;

use super::{Configuration, Pin, Space};
use crate::error::{Error, Result};

/// Combinations tried per configuration allowed: duplicates and forbidden ones take time too.
const TRIES_PER_CONFIGURATION: u64 = 4;

struct Enumeration {
    found: Vec<Configuration>,
    seen: HashSet<u128>,
    most: u64,
    tries_left: u64,
}

impl Space {
    /// Every distinct configuration, or an error if there are more than `most` or a real range is active.
    pub fn enumerate(&self, most: u64) -> Result<Vec<Configuration>> {
        self.ensure_grid_fits(most)?;
        let mut state =
            Enumeration { found: Vec::new(), seen: HashSet::new(), most, tries_left: tries(most) };
        let mut partial = Configuration::inactive(self.parameters.len());
        let mut fill_in = |pins: &[Pin]| self.extend(0, pins, &mut partial, &mut state);
        match &self.structure {
            Some(structure) => structure.each_outline(self, &mut fill_in)?,
            None => fill_in(&vec![Pin::Free; self.parameters.len()])?,
        }
        Ok(state.found)
    }

    /// Refuses at once a grid that is plainly past `most` configurations.
    pub fn ensure_grid_fits(&self, most: u64) -> Result<()> {
        if let Some(structure) = &self.structure {
            return structure.ensure_grid_fits(self, most);
        }
        let unconditional =
            self.parameters.iter().filter(|parameter| parameter.expressions().next().is_none());
        let combinations =
            unconditional.filter_map(|parameter| parameter.domain.size()).fold(1, u64::saturating_mul);
        if combinations > tries(most) { Err(too_large(most)) } else { Ok(()) }
    }

    fn extend(
        &self,
        depth: usize,
        pins: &[Pin],
        partial: &mut Configuration,
        state: &mut Enumeration,
    ) -> Result<()> {
        let Some(&position) = self.order.get(depth) else {
            state.count_try()?;
            let fresh = self.finished(partial.clone()).filter(|found| state.seen.insert(found.identity()));
            state.found.extend(fresh);
            return if state.found.len() as u64 > state.most { Err(too_large(state.most)) } else { Ok(()) };
        };
        let domain = match pins[position] {
            Pin::Free => self.active_domain(position, partial),
            Pin::Inactive => None,
            Pin::At(coordinate) => {
                partial.set(position, coordinate);
                return self.extend(depth + 1, pins, partial, state);
            }
        };
        let Some(domain) = domain else {
            partial.deactivate(position);
            return self.extend(depth + 1, pins, partial, state);
        };
        let size = domain.size().ok_or_else(|| {
            Error::input(
                "a real range cannot be enumerated",
                "list its values, add `levels: N`, or use `strategy: search`",
            )
            .under(&self.parameters[position].name)
        })?;
        if size == 0 {
            return state.count_try();
        }
        (0..size).try_for_each(|index| {
            partial.set(position, domain.nth(index));
            self.extend(depth + 1, pins, partial, state)
        })
    }
}

impl Enumeration {
    fn count_try(&mut self) -> Result<()> {
        self.tries_left = self.tries_left.checked_sub(1).ok_or_else(|| too_large(self.most))?;
        Ok(())
    }
}

fn tries(most: u64) -> u64 {
    most.max(1000) * TRIES_PER_CONFIGURATION
}

fn too_large(most: u64) -> Error {
    Error::input(
        format!("the grid is past the limit of {most} configurations"),
        "list fewer values, or use `strategy: search`",
    )
}
