//! Stopping on a target cost.
//!
//! A leader's mean so far may rest on a few easy instances, so it only earns the leader a check on all of them.

use std::collections::HashSet;

use super::batch::{Batch, Stand};
use super::interface::Decision;
use super::{Candidate, Feasibility, Ledger};

/// A check on a larger training set takes this many of its instances, at random.
const MOST_PAIRS: usize = 50;
/// Checks that fail may take one run in so many.
const RUNS_PER_CHECK_RUN: usize = 4;

pub struct Goal {
    cost: f64,
    check: Option<Batch>,
    checked: HashSet<Candidate>,
    spent: usize,
}

pub enum Pursuit {
    /// The strategy may go on.
    Nothing,
    Check(Decision),
    Reached(Candidate),
}

impl Goal {
    pub fn new(cost: f64) -> Self {
        Self { cost, check: None, checked: HashSet::new(), spent: 0 }
    }

    pub fn pursue(&mut self, ledger: &Ledger) -> Pursuit {
        if self.check.is_none() {
            self.check = self.next_check(ledger);
        }
        let Some(check) = &mut self.check else { return Pursuit::Nothing };
        match check.stand(ledger) {
            Stand::Due(_) if ledger.remaining() == 0 => Pursuit::Nothing,
            Stand::Due(cell) => Pursuit::Check(Decision::Run(cell)),
            Stand::Unscored(cells) => Pursuit::Check(Decision::Score(cells)),
            Stand::Open if ledger.rules.asynchronous => Pursuit::Nothing,
            Stand::Open => Pursuit::Check(Decision::Wait),
            Stand::Complete => {
                let (candidate, costs) =
                    (check.field[0], ledger.table(&check.field, check.pairs.iter().copied()));
                self.check = None;
                if ledger.rules.aim.summary(&costs.concat()) <= self.cost
                    && Feasibility::of(ledger).is_kept_by(candidate)
                {
                    Pursuit::Reached(candidate)
                } else {
                    Pursuit::Nothing
                }
            }
        }
    }

    fn next_check(&mut self, ledger: &Ledger) -> Option<Batch> {
        let leader = ledger.leader()?;
        let is_due =
            ledger.mean_cost(leader)? <= self.cost && self.spent * RUNS_PER_CHECK_RUN <= ledger.used();
        if !is_due || !self.checked.insert(leader) {
            return None;
        }
        let whole_passes = ledger.rules.first_test.next_multiple_of(ledger.pairs.case_count());
        let count = whole_passes.min(MOST_PAIRS).min(ledger.pairs.limit());
        self.spent += count;
        Some(Batch::by_pair(vec![leader], 0..count))
    }
}
