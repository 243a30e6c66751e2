//! Enumeration of the distinct configurations of a finite space.

use std::collections::HashSet;

use super::{Configuration, Space};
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
        let unconditional =
            self.parameters.iter().filter(|parameter| parameter.expressions().next().is_none());
        let tries = most.max(1000) * TRIES_PER_CONFIGURATION;
        if unconditional.filter_map(|parameter| parameter.domain.size()).fold(1, u64::saturating_mul) > tries
        {
            return Err(too_large(most));
        }
        let mut state = Enumeration { found: Vec::new(), seen: HashSet::new(), most, tries_left: tries };
        self.extend(0, &mut Configuration::inactive(self.parameters.len()), &mut state)?;
        Ok(state.found)
    }

    fn extend(&self, depth: usize, partial: &mut Configuration, state: &mut Enumeration) -> Result<()> {
        let Some(&position) = self.order.get(depth) else {
            state.count_try()?;
            let fresh = self.finished(partial.clone()).filter(|found| state.seen.insert(found.identity()));
            state.found.extend(fresh);
            return if state.found.len() as u64 > state.most { Err(too_large(state.most)) } else { Ok(()) };
        };
        let Some(domain) = self.active_domain(position, partial) else {
            partial.deactivate(position);
            return self.extend(depth + 1, partial, state);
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
            self.extend(depth + 1, partial, state)
        })
    }
}

impl Enumeration {
    fn count_try(&mut self) -> Result<()> {
        self.tries_left = self.tries_left.checked_sub(1).ok_or_else(|| too_large(self.most))?;
        Ok(())
    }
}

fn too_large(most: u64) -> Error {
    Error::input(
        format!("the grid is past the limit of {most} configurations"),
        "list fewer values, or use `strategy: search`",
    )
}
