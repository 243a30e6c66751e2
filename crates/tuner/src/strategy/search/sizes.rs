//! How a search divides its budget: between exploring and the final race, into groups and rounds, and among open runs.

use super::model::MOST_SAMPLES;
use super::{GROUP_SIZE, Search, confirm, noise};
use crate::strategy::Ledger;
use crate::strategy::rules::RUNS_PER_OPEN_RUN;

/// The share of the budget that is kept for the final race.
const CONFIRMATION: f64 = 0.15;
/// The samples that exploring aims for, where the budget has more runs than that. A sample is one candidate in one group.
const SAMPLES: usize = 850;
/// Runs per round at least.
const SMALLEST_ROUND: usize = 12;
/// Exploring is cut into about so many rounds. More would learn sooner, but each takes a fit of the model.
const ROUNDS: usize = 24;
/// With free workers, a round is planned while up to one run in so many of the budget is open.
const RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS: usize = 3;

/// Up to so many samples, a search goes step by step. Its own time grows with about the cube of this.
const MOST_STEPWISE_SAMPLES: usize = 250;
/// Rounds average noise away, and gain nothing where there is none.
const MOST_STEPWISE_SAMPLES_IF_EXACT: usize = 500;
/// With constraints, a candidate gets up to so many pairs to keep the samples that few.
const MOST_PAIRS_FOR_STEPS: usize = 4;
/// It has one run in so many of its budget open at once. An exact cost, or a run beyond a limit, changes the next choice
/// far more than a noisy cost does.
const STEPWISE_RUNS_PER_OPEN_RUN: usize = 8;
const STEPWISE_RUNS_PER_OPEN_RUN_IF_TELLING: usize = 25;
const STEPWISE_RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS: usize = 2;
/// Its first guesses number two per parameter and two more, within these limits.
const FEWEST_GUESSES: usize = 3;
const LARGEST_SHARE_OF_GUESSES: f64 = 0.2;

impl Search {
    /// The runs for exploring and confirming together.
    fn budget(&self, ledger: &Ledger) -> usize {
        ledger.planned() - self.runs_before
    }

    /// Without noise, running all of a few instances gives exact values, which need no confirming.
    fn is_exact(ledger: &Ledger) -> bool {
        const FEWEST_CANDIDATES: usize = 100;
        ledger.pairs.deterministic && ledger.planned() / ledger.pairs.case_count() >= FEWEST_CANDIDATES
    }

    /// Those that a candidate runs on at least. Gaining along a limit takes steps, so a search with constraints gives
    /// each candidate more pairs where that lets it go step by step.
    fn fewest_pairs(&self, ledger: &Ledger) -> usize {
        let room = MOST_STEPWISE_SAMPLES.saturating_sub(self.samples_before).max(1);
        let (needed, block) = (self.budget(ledger).div_ceil(room), ledger.pairs.block);
        let pays = self.model.limits.exist()
            && needed <= MOST_PAIRS_FOR_STEPS.min(ledger.pairs.limit())
            && !noise::is_one_pair_enough(ledger);
        if pays { needed.max(1).next_multiple_of(block) } else { block }
    }

    /// Whether the candidates are so few that each deserves a fit of its own. An evaluator needs whole fields.
    pub(super) fn is_stepwise(&self, ledger: &Ledger) -> bool {
        let runs_each =
            if Self::is_exact(ledger) { ledger.pairs.case_count() } else { self.fewest_pairs(ledger) };
        let samples = self.samples_before + self.budget(ledger) / runs_each;
        (samples <= MOST_STEPWISE_SAMPLES
            || samples <= MOST_STEPWISE_SAMPLES_IF_EXACT && noise::is_one_pair_enough(ledger))
            && !ledger.rules.scored_by_evaluator
    }

    /// The samples that the model will have when exploring ends.
    pub(super) fn planned_samples(&self, ledger: &Ledger) -> usize {
        self.model.size() + self.affordable(ledger)
    }

    /// The share of those that it has.
    pub(super) fn progress(&self, ledger: &Ledger) -> f64 {
        self.model.size() as f64 / self.planned_samples(ledger).max(1) as f64
    }

    /// The samples that a stepwise search gathers before its first fit.
    pub(super) fn first_guesses(&self, ledger: &Ledger) -> usize {
        if !ledger.stand_ins.is_empty() {
            return FEWEST_GUESSES + ledger.stand_ins.len();
        }
        let most = LARGEST_SHARE_OF_GUESSES * self.planned_samples(ledger) as f64;
        (2 * ledger.space.tunable().len() + 2).min(most as usize).max(FEWEST_GUESSES)
    }

    /// The runs that are kept for the final race. An extension by a little gives it half at most.
    pub(super) fn reserve(&self, ledger: &Ledger) -> usize {
        if self.is_stepwise(ledger) && noise::is_one_pair_enough(ledger) {
            return 0;
        }
        let racing = (ledger.planned() as f64 * CONFIRMATION) as usize;
        // A lone finalist has no one to race, and only constraints to be checked against.
        let is_in_vain = racing < 2 * confirm::FEWEST_RUNS && ledger.rules.criterion.constraints.is_empty();
        let racing = if is_in_vain { 0 } else { racing };
        (racing + confirm::closing_runs(ledger)).min(self.budget(ledger) / 2)
    }

    pub(super) fn pairs_per_group(&self, ledger: &Ledger) -> usize {
        // Rounding down can give half as many samples again, and they must still fit the model.
        let samples = SAMPLES.min(MOST_SAMPLES.saturating_sub(self.samples_before) * 2 / 3).max(1);
        let exploring = self.budget(ledger) - self.reserve(ledger);
        // A time budget buys more runs as the candidates get faster, and those too must fit.
        let room = MOST_SAMPLES.saturating_sub(self.model.size()).max(GROUP_SIZE);
        let to_fit = ledger.remaining().saturating_sub(self.reserve(ledger)).div_ceil(room);
        let by_budget = ((exploring + samples / 2) / samples)
            .max(to_fit)
            .max(self.fewest_pairs(ledger))
            .next_multiple_of(ledger.pairs.block);
        let per_group = if Self::is_exact(ledger) { ledger.pairs.case_count() } else { by_budget };
        per_group.min(ledger.pairs.limit()).min(self.budget(ledger).max(1))
    }

    /// Candidates that the exploring part of the budget can still pay for.
    pub(super) fn affordable(&self, ledger: &Ledger) -> usize {
        let per_group = self.pairs_per_group(ledger);
        let reserve = if per_group == ledger.pairs.limit() { 0 } else { self.reserve(ledger) };
        let runs = ledger.remaining().saturating_sub(reserve + self.rounds.waiting(ledger));
        (runs / per_group).min(MOST_SAMPLES.saturating_sub(self.model.size()))
    }

    pub(super) fn round_size(&self, ledger: &Ledger) -> usize {
        let per_group = self.pairs_per_group(ledger);
        let by_budget = (self.budget(ledger) / per_group).min(MOST_SAMPLES) / ROUNDS;
        by_budget.max(SMALLEST_ROUND.div_ceil(per_group)).max(SMALLEST_ROUND / 2).min(self.affordable(ledger))
    }

    /// Whether so many outcomes are outstanding that the next round should wait for some.
    pub(super) fn is_too_far_ahead(&self, ledger: &Ledger) -> bool {
        let (planned, outstanding) = (ledger.planned(), ledger.spending.open() + self.rounds.waiting(ledger));
        let is_asynchronous = ledger.rules.asynchronous;
        let is_too_far = if self.is_stepwise(ledger) {
            let has_limits = self.model.limits.exist();
            let most = match ledger.rules.batch {
                _ if is_asynchronous => planned / STEPWISE_RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS,
                Some(batch) => batch,
                None if has_limits || noise::is_one_pair_enough(ledger) => {
                    planned / STEPWISE_RUNS_PER_OPEN_RUN_IF_TELLING
                }
                None => planned / STEPWISE_RUNS_PER_OPEN_RUN,
            };
            // First guesses wait for no outcome.
            outstanding >= most && self.model.size() >= self.first_guesses(ledger)
        } else {
            let most = match ledger.rules.batch {
                _ if is_asynchronous => planned / RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS,
                Some(batch) => batch,
                None => planned / RUNS_PER_OPEN_RUN as usize,
            };
            outstanding > most
        };
        is_too_far && !self.rounds.is_empty()
    }
}
