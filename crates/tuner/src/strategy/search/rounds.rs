//! The groups of runs that a search has planned and that are not yet complete.

use crate::strategy::batch::{Batch, Stand};
use crate::strategy::interface::{Cell, Decision};
use crate::strategy::{Candidate, Ledger};

/// Under adaptive capping, a newcomer may take this many times as long as the leader.
const CAPPING_SLACK: f64 = 3.0;

struct Pending {
    batch: Batch,
    /// The member whose times bound the others', under adaptive capping.
    pace_setter: Option<Candidate>,
}

#[derive(Default)]
pub struct Rounds {
    pending: Vec<Pending>,
}

impl Rounds {
    /// A pace setter must be the first of the batch's field.
    pub fn add(&mut self, batch: Batch, pace_setter: Option<Candidate>) {
        self.pending.push(Pending { batch, pace_setter });
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    /// The runs that are planned and not yet asked for, because they wait for their bounds.
    pub fn waiting(&self, ledger: &Ledger) -> usize {
        let unasked = |pending: &Pending| {
            crate::strategy::batch::unasked(ledger, &pending.batch.field, pending.batch.pairs.iter().copied())
        };
        self.pending.iter().filter(|pending| pending.pace_setter.is_some()).map(unasked).sum()
    }

    /// The next thing to do for any group; `None` if all wait for open runs.
    pub fn next(&mut self, ledger: &Ledger) -> Option<Decision> {
        let mut index = 0;
        while let Some(pending) = self.pending.get_mut(index) {
            match pending.batch.stand(ledger) {
                Stand::Complete => {
                    self.pending.remove(index);
                    continue;
                }
                Stand::Unscored(cells) => return Some(Decision::Score(cells)),
                Stand::Due(cell) => {
                    if let Some(next) = run(ledger, cell, pending.pace_setter) {
                        return Some(next);
                    }
                }
                Stand::Open => {}
            }
            index += 1;
        }
        None
    }
}

/// `None` while the pace setter's run on the pair is open.
fn run(ledger: &Ledger, cell: Cell, pace_setter: Option<Candidate>) -> Option<Decision> {
    let pace_setter = pace_setter.filter(|&setter| setter != cell.candidate && !ledger.is_rejected(setter));
    let Some((candidate, capping)) = pace_setter.zip(ledger.rules.adaptive_capping()) else {
        return Some(Decision::Run(cell));
    };
    let time = ledger.time(Cell { candidate, ..cell })?;
    // One that is quick by breaking a constraint would stop those that keep to it.
    if ledger.breaks_a_constraint(Cell { candidate, ..cell }) {
        return Some(Decision::Run(cell));
    }
    // A time far below the usual may be luck, and a cap from that would stop every newcomer.
    let time = time.max((time * ledger.spending.pace().unwrap_or(time)).sqrt());
    Some(Decision::RunCapped(cell, capping.rounded(CAPPING_SLACK * time + capping.least_time)))
}
