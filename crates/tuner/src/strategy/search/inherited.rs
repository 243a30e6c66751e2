//! The runs of earlier epochs, whichever strategy made them, as groups for the model.

use std::cmp::Reverse;
use std::collections::HashMap;

use shoptune_core::random::Random;

use super::model::Group;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger};

/// Earlier runs fill no more of the model than this, so that it has room for new ones.
const MOST_SAMPLES: usize = 900;
/// Where groups are cut down, each keeps at least so many members.
const FEWEST_MEMBERS: usize = 3;

pub fn groups(ledger: &Ledger, random: &mut Random) -> Vec<Group> {
    groups_of(&ledger.cells(), MOST_SAMPLES, random)
}

/// Consecutive pairs with the same candidates make one group. `cells` must be in the order of their pairs.
pub fn groups_of(cells: &[Cell], most_samples: usize, random: &mut Random) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for row in cells.chunk_by(|a, b| a.pair == b.pair).filter(|row| row.len() > 1) {
        let members: Vec<Candidate> = row.iter().map(|cell| cell.candidate).collect();
        match groups.last_mut().filter(|last| last.members == members) {
            Some(last) => last.pairs.push(row[0].pair),
            None => groups.push(Group { pairs: vec![row[0].pair], members }),
        }
    }
    if groups.len() > most_samples / FEWEST_MEMBERS {
        groups.sort_by_cached_key(|group| Reverse(group.members.len() * group.pairs.len()));
        groups.truncate(most_samples / FEWEST_MEMBERS);
    }
    let samples = |largest: usize| groups.iter().map(|group| group.members.len().min(largest)).sum::<usize>();
    let largest = (2..=most_samples).rev().find(|&largest| samples(largest) <= most_samples).unwrap_or(2);
    let mut runs: HashMap<Candidate, usize> = HashMap::new();
    for cell in cells.iter() {
        *runs.entry(cell.candidate).or_default() += 1;
    }
    for group in groups.iter_mut().filter(|group| group.members.len() > largest) {
        // Half are those that went furthest; the other half, at random, shows what is poor.
        random.shuffle(&mut group.members);
        group.members.sort_by_cached_key(|member| Reverse(runs[member]));
        random.shuffle(&mut group.members[largest / 2..]);
        group.members.truncate(largest);
    }
    groups
}
