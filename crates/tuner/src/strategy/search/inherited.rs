//! The runs of earlier epochs, whichever strategy made them, as groups for the model.

use std::cmp::Reverse;
use std::collections::HashMap;

use shoptune_core::random::Random;

use super::model::Group;
use crate::strategy::{Candidate, Ledger};

/// Earlier runs fill no more of the model than this, so that it has room for new ones.
const MOST_SAMPLES: usize = 900;
/// Leaves at least three members to each group.
const MOST_GROUPS: usize = MOST_SAMPLES / 3;

/// Consecutive pairs with the same candidates make one group.
pub fn groups(ledger: &Ledger, random: &mut Random) -> Vec<Group> {
    let cells = ledger.cells();
    let mut groups: Vec<Group> = Vec::new();
    for row in cells.chunk_by(|a, b| a.pair == b.pair).filter(|row| row.len() > 1) {
        let members: Vec<Candidate> = row.iter().map(|cell| cell.candidate).collect();
        match groups.last_mut().filter(|last| last.members == members) {
            Some(last) => last.pairs.push(row[0].pair),
            None => groups.push(Group { pairs: vec![row[0].pair], members }),
        }
    }
    if groups.len() > MOST_GROUPS {
        groups.sort_by_cached_key(|group| Reverse(group.members.len() * group.pairs.len()));
        groups.truncate(MOST_GROUPS);
    }
    let samples = |largest: usize| groups.iter().map(|group| group.members.len().min(largest)).sum::<usize>();
    let largest = (2..=MOST_SAMPLES).rev().find(|&largest| samples(largest) <= MOST_SAMPLES).unwrap_or(2);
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
