//! Exploring where runs are few: the model is fitted after every outcome, and candidates are planned one at a time.
//!
//! They still run in groups that share their pairs. A group begins with the leader, and fills as newcomers are chosen.

use shoptune_core::error::Result;

use super::Search;
use super::model::Group;
use super::newcomer::Situation;
use super::noise;
use crate::strategy::batch::Batch;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger};

/// A group holds this many times √n of a study's n samples. Larger ones spend fewer runs on the leader, and smaller
/// ones see more instances.
const GROUP_SIZE_PER_ROOT: f64 = 1.2;
/// A new group with fewer members would tell nothing, so the last one takes them.
const SMALLEST_GROUP: usize = 3;
/// The leaders change at every step, and are tried on known hazards this often.
const STEPS_PER_HAZARD_CHECK: usize = 5;
/// While all runs share one seed, the leader gets another whenever the samples have grown by this factor.
const NOISE_CHECK_FACTOR: usize = 3;

#[derive(Default)]
pub struct Steps {
    /// Those of the group that is filling; none before the first.
    pairs: Vec<usize>,
    /// The members that it has got since it began.
    joined: usize,
    /// The number of samples at which the next check for noise is due.
    next_noise_check: usize,
}

impl Search {
    /// Plans one candidate's runs. Returns whether there was a budget and a candidate for that.
    pub(super) fn plan_step(&mut self, ledger: &mut Ledger) -> Result<bool> {
        if self.affordable(ledger) == 0 && (self.model.size() > 0 || self.planned_at.is_some()) {
            return Ok(false);
        }
        self.planned_at = Some(ledger.used());
        if self.model.size() >= self.first_guesses(ledger) {
            self.learn(ledger);
        }
        if self.plan_noise_check(ledger) || self.needs_new_group(ledger) && self.begin_group(ledger) {
            return Ok(true);
        }
        let (members, suggestions) = (self.model.members(), ledger.suggestions());
        let is_due = |initial: &Candidate| !members.contains(initial) && !ledger.is_rejected(*initial);
        let newcomer = match ledger.initial.iter().copied().chain(suggestions).find(is_due) {
            Some(initial) => Some(initial),
            None => {
                self.model.count_open_runs(ledger);
                let progress = self.progress(ledger);
                let (model, proposer, pair) = (&self.model, &self.proposer, self.steps.pairs[0]);
                Situation { model, proposer, pair, progress }.newcomer(ledger, &mut self.random)?
            }
        };
        match newcomer {
            Some(newcomer) => self.join(ledger, newcomer),
            // A small space is used up on these pairs. If they were new, it is on all.
            None => {
                return Ok(self.steps.joined > 1 && !self.has_one_group(ledger) && self.begin_group(ledger));
            }
        }
        Ok(true)
    }

    /// Whether all candidates share the same pairs, since no others would tell more.
    fn has_one_group(&self, ledger: &Ledger) -> bool {
        noise::is_one_pair_enough(ledger) || self.pairs_per_group(ledger) == ledger.pairs.limit()
    }

    /// Returns whether one was due. Its run is no sample.
    fn plan_noise_check(&mut self, ledger: &Ledger) -> bool {
        let pair = self.next_pair.max(1);
        let is_due = self.model.size() >= self.steps.next_noise_check
            && pair < ledger.pairs.limit()
            && noise::is_one_pair_enough(ledger);
        let Some(leader) = self.proposer.leader().filter(|_| is_due) else { return false };
        self.rounds.add(Batch::by_pair(vec![leader], [pair]), None);
        self.next_pair = pair + 1;
        self.steps.next_noise_check = NOISE_CHECK_FACTOR * self.model.size();
        true
    }

    fn needs_new_group(&self, ledger: &Ledger) -> bool {
        let size = GROUP_SIZE_PER_ROOT * (self.planned_samples(ledger) as f64).sqrt();
        let is_full = self.steps.joined >= (size as usize).max(SMALLEST_GROUP)
            && self.affordable(ledger) >= SMALLEST_GROUP
            && self.anchor(ledger).is_some();
        self.steps.pairs.len() != self.pairs_per_group(ledger) || is_full && !self.has_one_group(ledger)
    }

    /// Who ties a new group's offset to those of the others.
    fn anchor(&self, ledger: &Ledger) -> Option<Candidate> {
        let default = ledger.initial.first().copied().filter(|&default| !ledger.is_rejected(default));
        self.proposer.leader().or(default)
    }

    /// Returns whether it has a first member.
    fn begin_group(&mut self, ledger: &Ledger) -> bool {
        self.steps.pairs = if self.has_one_group(ledger) {
            self.next_pair = self.next_pair.max(self.pairs_per_group(ledger));
            (0..self.pairs_per_group(ledger)).collect()
        } else {
            self.take_pairs(ledger)
        };
        self.steps.joined = 0;
        let Some(anchor) = self.anchor(ledger) else { return false };
        self.join(ledger, anchor);
        true
    }

    fn join(&mut self, ledger: &Ledger, candidate: Candidate) {
        let pairs = self.steps.pairs.clone();
        let has_run = |&candidate: &Candidate| ledger.is_asked(Cell { candidate, pair: pairs[0] });
        let best_so_far = self.proposer.ranking().iter().chain(&ledger.initial).copied().find(has_run);
        let pace_setter =
            best_so_far.filter(|&best| best != candidate && ledger.rules.adaptive_capping().is_some());
        let field = pace_setter.into_iter().chain([candidate]).collect();
        self.rounds.add(Batch::by_candidate(field, pairs.iter().copied()), pace_setter);
        self.model.add(Group { pairs, members: vec![candidate] });
        if self.steps.joined.is_multiple_of(STEPS_PER_HAZARD_CHECK) {
            self.plan_hazard_runs();
        }
        self.steps.joined += 1;
    }
}
