//! The endless list of (instance, seed) pairs that all candidates share. A pair is known by its place in it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use shoptune_core::random::{Random, derive_seed};

use crate::record::{Case, Phase, RunBudget, RunId};

/// Seeds stay within what any program can take as a positive 32-bit integer.
const LARGEST_SEED: u64 = i32::MAX as u64;

#[derive(Debug, Clone)]
pub struct Pairs {
    /// In ascending order. A strategy knows a case, which is an instance under one budget, by its position here.
    cases: Arc<[Case]>,
    pub seed: u64,
    pub shuffled: bool,
    /// Consecutive cases that stay together.
    pub block: usize,
    /// The target ignores its seed, so one pass over the cases is all there is.
    pub deterministic: bool,
    order: Vec<u32>,
    /// Per case, the seeds of earlier runs. They serve its first passes.
    inherited: HashMap<usize, Vec<u32>>,
    inherited_pairs: HashSet<(usize, u32)>,
}

impl Pairs {
    /// Of instances under one budget or none.
    pub fn new(instances: usize, seed: u64) -> Self {
        Self::over(&(0..instances as u32).map(Case::first_of).collect::<Vec<_>>(), seed)
    }

    pub fn over(cases: &[Case], seed: u64) -> Self {
        Self {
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

    pub fn case_count(&self) -> usize {
        self.cases.len()
    }

    /// The number by which a strategy knows the case.
    pub fn position(&self, case: Case) -> Option<usize> {
        self.cases.binary_search(&case).ok()
    }

    pub fn run_id(&mut self, phase: Phase, pair: usize, candidate: u32) -> RunId {
        let position = self.case(pair);
        let Case { instance, level } = self.cases[position];
        RunId {
            phase,
            pair: pair as u32,
            candidate,
            instance,
            seed: self.seed(pair),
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
        if self.deterministic { self.case_count() } else { u32::MAX as usize }
    }

    /// The position of the pair's case. Each pass takes every case once, in an order of its own.
    pub fn case(&mut self, pair: usize) -> usize {
        while self.order.len() <= pair {
            let all: Vec<u32> = (0..self.case_count() as u32).collect();
            let mut blocks: Vec<&[u32]> = all.chunks(self.block).collect();
            if self.shuffled {
                let pass = (self.order.len() / self.case_count()) as u64;
                Random::new(derive_seed(self.seed, "pass", pass)).shuffle(&mut blocks);
            }
            self.order.extend(blocks.concat());
        }
        self.order[pair] as usize
    }

    /// The same, if the list has been drawn that far.
    pub fn drawn_case(&self, pair: usize) -> Option<usize> {
        self.order.get(pair).map(|&case| case as usize)
    }

    pub fn seed(&mut self, pair: usize) -> u32 {
        let case = self.case(pair);
        if let Some(&seed) = self.inherited.get(&case).and_then(|seeds| seeds.get(pair / self.case_count())) {
            return seed;
        }
        let mut seed = 1 + derive_seed(self.seed, "run", pair as u64) % LARGEST_SEED;
        // An inherited pair may have moved up from this very place.
        while self.inherited_pairs.contains(&(case, seed as u32)) {
            seed = 1 + derive_seed(seed, "again", 0) % LARGEST_SEED;
        }
        seed as u32
    }

    /// The order in which the `runs` of one pair are to start, which is drawn: a cold cache or a machine that
    /// drifts must favour nobody. Each order also serves in reverse, on the neighbouring pair and in the next
    /// pass, so that such effects cancel.
    pub fn in_running_order<T>(&self, pair: usize, mut runs: Vec<T>) -> Vec<T> {
        let (pass, place) = (pair / self.case_count(), pair % self.case_count());
        let draw = pass / 2 * self.case_count() + place / 2;
        Random::new(derive_seed(self.seed, "running order", draw as u64)).shuffle(&mut runs);
        if (pass + place) % 2 == 1 {
            runs.reverse();
        }
        runs
    }

    /// Gives an earlier run's pair the next free pass of its case. Every pass still takes each
    /// case once, so new instances get their share from the start.
    pub fn inherit(&mut self, case: usize, seed: u32) {
        if self.inherited_pairs.insert((case, seed)) {
            self.inherited.entry(case).or_default().push(seed);
        }
    }

    /// The place in the list of each inherited case and seed.
    pub fn inherited_places(&mut self) -> HashMap<(usize, u32), usize> {
        let passes = self.inherited.values().map(Vec::len).max().unwrap_or(0);
        let mut places = HashMap::new();
        for pair in 0..passes * self.case_count() {
            let case_and_seed = (self.case(pair), self.seed(pair));
            if self.inherited_pairs.contains(&case_and_seed) {
                places.insert(case_and_seed, pair);
            }
        }
        places
    }
}

/// The pairs that one race goes through: some that it picks, then all from some pair on. A position is a place in it.
pub(super) struct PairOrder {
    opening: Vec<usize>,
    then: std::ops::Range<usize>,
}

impl PairOrder {
    /// `opening` must lie before `then`.
    pub fn new(opening: Vec<usize>, then: usize, pairs: &Pairs) -> Self {
        Self { opening, then: then..pairs.limit() }
    }

    /// All pairs from `first`, with those of `early` moved to the front.
    pub fn from(first: usize, early: &[usize], pairs: &Pairs) -> Self {
        let then = early.iter().fold(first, |then, &pair| then.max(pair + 1));
        let others = (first..then).filter(|pair| !early.contains(pair));
        Self::new(early.iter().copied().chain(others).collect(), then, pairs)
    }

    pub fn len(&self) -> usize {
        self.opening.len() + self.then.len()
    }

    /// The position must be below the length.
    pub fn pair(&self, position: usize) -> usize {
        self.opening.get(position).copied().unwrap_or_else(|| self.then.start + position - self.opening.len())
    }

    /// Those of the positions that exist.
    pub fn pairs(&self, positions: std::ops::Range<usize>) -> impl Iterator<Item = usize> + Clone {
        (positions.start..positions.end.min(self.len())).map(|position| self.pair(position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(pairs: &mut Pairs, count: usize) -> Vec<(usize, u32)> {
        (0..count).map(|pair| (pairs.case(pair), pairs.seed(pair))).collect()
    }

    #[test]
    fn each_of_two_runs_goes_first_equally_often_in_each_pass_and_on_each_instance() {
        let firsts = |seed| {
            let pairs = Pairs::new(6, seed);
            (0..12).map(|pair| pairs.in_running_order(pair, vec![0, 1])[0]).collect::<Vec<u8>>()
        };
        for firsts in (0..20).map(firsts) {
            assert_eq!(firsts[..6].iter().sum::<u8>(), 3);
            assert!((0..6).all(|instance| firsts[instance] != firsts[6 + instance]), "{firsts:?}");
        }
        assert!((0..20).map(firsts).collect::<HashSet<_>>().len() > 4);
    }

    #[test]
    fn inheriting_a_studys_own_pairs_changes_nothing_and_a_gap_repeats_no_pair() {
        let own = listed(&mut Pairs::new(3, 7), 30);
        let mut whole = Pairs::new(3, 7);
        for &(case, seed) in own[..10].iter() {
            whole.inherit(case, seed);
        }
        assert_eq!(listed(&mut whole, 30), own);

        let mut gapped = Pairs::new(3, 7);
        for &(case, seed) in own[3..10].iter() {
            gapped.inherit(case, seed);
        }
        assert_eq!(listed(&mut gapped, 30).into_iter().collect::<HashSet<_>>().len(), 30);
        assert_eq!(gapped.inherited_places().len(), 7);
    }
}
