//! The endless list of (instance, seed) pairs that all candidates share. A slot is a place in it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use shoptune_core::random::{Random, derive_seed};

use crate::record::{Case, Phase, RunBudget, RunId};

/// Seeds stay within what any program can take as a positive 32-bit integer.
const LARGEST_SEED: u64 = i32::MAX as u64;

#[derive(Debug, Clone)]
pub struct Slots {
    /// How many cases there are. To a strategy, an instance under each budget is an instance of its own, known by its position.
    pub instances: usize,
    /// In ascending order.
    cases: Arc<[Case]>,
    pub seed: u64,
    pub shuffled: bool,
    /// Consecutive instances that stay together.
    pub block: usize,
    /// The target ignores its seed, so one pass over the instances is all there is.
    pub deterministic: bool,
    order: Vec<u32>,
    /// Per instance, the seeds of earlier runs. They serve its first passes.
    inherited: HashMap<usize, Vec<u32>>,
    inherited_pairs: HashSet<(usize, u32)>,
}

impl Slots {
    /// Of instances under one budget or none.
    pub fn new(instances: usize, seed: u64) -> Self {
        Self::over(&(0..instances as u32).map(Case::first_of).collect::<Vec<_>>(), seed)
    }

    pub fn over(cases: &[Case], seed: u64) -> Self {
        Self {
            instances: cases.len(),
            cases: cases.into(),
            seed,
            shuffled: true,
            block: 1,
            deterministic: false,
            order: Vec::new(),
            inherited: HashMap::new(),
            inherited_pairs: HashSet::new(),
        }
    }

    /// A list that is drawn in the same way, of other cases.
    pub fn with_cases(&self, cases: &[Case]) -> Self {
        let Self { seed, shuffled, block, deterministic, .. } = *self;
        Self { shuffled, block, deterministic, ..Self::over(cases, seed) }
    }

    /// Among the instances that a strategy sees.
    pub fn position(&self, case: Case) -> Option<usize> {
        self.cases.binary_search(&case).ok()
    }

    pub fn run_id(&mut self, phase: Phase, slot: usize, candidate: u32) -> RunId {
        let position = self.instance(slot);
        let Case { instance, level } = self.cases[position];
        RunId {
            phase,
            slot: slot as u32,
            candidate,
            instance,
            seed: self.seed(slot),
            budget: RunBudget::stated(level),
        }
    }

    /// [Inherits](Self::inherit) the pair of a run, if its case is among these.
    pub fn inherit_pair_of(&mut self, id: RunId) {
        if let Some(position) = self.position(id.case()) {
            self.inherit(position, id.seed);
        }
    }

    /// How many pairs there are.
    pub fn limit(&self) -> usize {
        if self.deterministic { self.instances } else { u32::MAX as usize }
    }

    /// Each pass takes every instance once, in an order of its own.
    pub fn instance(&mut self, slot: usize) -> usize {
        while self.order.len() <= slot {
            let all: Vec<u32> = (0..self.instances as u32).collect();
            let mut blocks: Vec<&[u32]> = all.chunks(self.block).collect();
            if self.shuffled {
                let pass = (self.order.len() / self.instances) as u64;
                Random::new(derive_seed(self.seed, "pass", pass)).shuffle(&mut blocks);
            }
            self.order.extend(blocks.concat());
        }
        self.order[slot] as usize
    }

    pub fn seed(&mut self, slot: usize) -> u32 {
        let instance = self.instance(slot);
        if let Some(&seed) = self.inherited.get(&instance).and_then(|seeds| seeds.get(slot / self.instances))
        {
            return seed;
        }
        let mut seed = 1 + derive_seed(self.seed, "run", slot as u64) % LARGEST_SEED;
        // An inherited pair may have moved up from this very slot.
        while self.inherited_pairs.contains(&(instance, seed as u32)) {
            seed = 1 + derive_seed(seed, "again", 0) % LARGEST_SEED;
        }
        seed as u32
    }

    /// The order in which the `runs` of one slot are to start, which is drawn: a cold cache or a machine that
    /// drifts must favour nobody. Each order also serves in reverse, on the neighbouring slot and in the next
    /// pass, so that such effects cancel.
    pub fn in_running_order<T>(&self, slot: usize, mut runs: Vec<T>) -> Vec<T> {
        let (pass, place) = (slot / self.instances, slot % self.instances);
        let draw = pass / 2 * self.instances + place / 2;
        Random::new(derive_seed(self.seed, "running order", draw as u64)).shuffle(&mut runs);
        if (pass + place) % 2 == 1 {
            runs.reverse();
        }
        runs
    }

    /// Gives an earlier run's pair the next free pass of its instance. Every pass still takes each
    /// instance once, so new instances get their share from the start.
    pub fn inherit(&mut self, instance: usize, seed: u32) {
        if self.inherited_pairs.insert((instance, seed)) {
            self.inherited.entry(instance).or_default().push(seed);
        }
    }

    /// The slot of each inherited (instance, seed) pair.
    pub fn inherited_slots(&mut self) -> HashMap<(usize, u32), usize> {
        let passes = self.inherited.values().map(Vec::len).max().unwrap_or(0);
        let mut slots = HashMap::new();
        for slot in 0..passes * self.instances {
            let pair = (self.instance(slot), self.seed(slot));
            if self.inherited_pairs.contains(&pair) {
                slots.insert(pair, slot);
            }
        }
        slots
    }
}

/// The slots that one race goes through: some that it picks, then all from some slot on. A position is a place in it.
pub(super) struct SlotOrder {
    opening: Vec<usize>,
    then: std::ops::Range<usize>,
}

impl SlotOrder {
    /// `opening` must lie before `then`.
    pub fn new(opening: Vec<usize>, then: usize, slots: &Slots) -> Self {
        Self { opening, then: then..slots.limit() }
    }

    /// All slots from `first`, with those of `early` moved to the front.
    pub fn from(first: usize, early: &[usize], slots: &Slots) -> Self {
        let then = early.iter().fold(first, |then, &slot| then.max(slot + 1));
        let others = (first..then).filter(|slot| !early.contains(slot));
        Self::new(early.iter().copied().chain(others).collect(), then, slots)
    }

    pub fn len(&self) -> usize {
        self.opening.len() + self.then.len()
    }

    /// The position must be below the length.
    pub fn slot(&self, position: usize) -> usize {
        self.opening.get(position).copied().unwrap_or_else(|| self.then.start + position - self.opening.len())
    }

    /// Those of the positions that exist.
    pub fn slots(&self, positions: std::ops::Range<usize>) -> impl Iterator<Item = usize> + Clone {
        (positions.start..positions.end.min(self.len())).map(|position| self.slot(position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(slots: &mut Slots, count: usize) -> Vec<(usize, u32)> {
        (0..count).map(|slot| (slots.instance(slot), slots.seed(slot))).collect()
    }

    #[test]
    fn each_of_two_runs_goes_first_equally_often_in_each_pass_and_on_each_instance() {
        let firsts = |seed| {
            let slots = Slots::new(6, seed);
            (0..12).map(|slot| slots.in_running_order(slot, vec![0, 1])[0]).collect::<Vec<u8>>()
        };
        for firsts in (0..20).map(firsts) {
            assert_eq!(firsts[..6].iter().sum::<u8>(), 3);
            assert!((0..6).all(|instance| firsts[instance] != firsts[6 + instance]), "{firsts:?}");
        }
        assert!((0..20).map(firsts).collect::<HashSet<_>>().len() > 4);
    }

    #[test]
    fn inheriting_a_studys_own_pairs_changes_nothing_and_a_gap_repeats_no_pair() {
        let own = pairs(&mut Slots::new(3, 7), 30);
        let mut whole = Slots::new(3, 7);
        own[..10].iter().for_each(|&(instance, seed)| whole.inherit(instance, seed));
        assert_eq!(pairs(&mut whole, 30), own);

        let mut gapped = Slots::new(3, 7);
        own[3..10].iter().for_each(|&(instance, seed)| gapped.inherit(instance, seed));
        assert_eq!(pairs(&mut gapped, 30).into_iter().collect::<HashSet<_>>().len(), 30);
        assert_eq!(gapped.inherited_slots().len(), 7);
    }
}
