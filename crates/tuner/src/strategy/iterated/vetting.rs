//! The best candidate that passes the pairs on which others were rejected.
//!
//! A race may meet the one instance that rules its best region out only at its very end. Neighbours in the
//! ranking tend to share that fate, so the ranking is searched by doubling and then halving, in few runs.

use crate::strategy::batch::{Batch, Stand};
use crate::strategy::interface::Decision;
use crate::strategy::provisional::rejecting_pairs;
use crate::strategy::{Candidate, Ledger};

pub struct Vetting {
    ranking: Vec<Candidate>,
    /// All before this place are taken to fail.
    first_hopeful: usize,
    /// The best place that is known to pass.
    passed: Option<usize>,
    examination: Option<Examination>,
}

struct Examination {
    place: usize,
    runs: Batch,
}

impl Vetting {
    /// `ranking` has the best first.
    pub fn new(ranking: Vec<Candidate>) -> Self {
        Self { ranking, first_hopeful: 0, passed: None, examination: None }
    }

    pub fn best(&self) -> Option<Candidate> {
        self.passed.map(|place| self.ranking[place])
    }

    /// `None` when it is over.
    pub fn ask(&mut self, ledger: &Ledger) -> Option<Decision> {
        loop {
            if self.examination.is_none() {
                let place = self.next_place()?;
                self.examination = Some(Examination {
                    place,
                    runs: Batch::by_pair(vec![self.ranking[place]], rejecting_pairs(ledger)),
                });
            }
            let Examination { place, runs } = self.examination.as_mut()?;
            match runs.stand(ledger) {
                Stand::Due(_) if ledger.remaining() == 0 => return None,
                Stand::Open => return Some(Decision::Wait),
                Stand::Complete if ledger.is_rejected(self.ranking[*place]) => {
                    self.first_hopeful = *place + 1
                }
                Stand::Complete => self.passed = Some(*place),
                due => return due.into_decision(),
            }
            self.examination = None;
        }
    }

    fn next_place(&self) -> Option<usize> {
        let end = self.passed.unwrap_or(self.ranking.len());
        (self.first_hopeful < end).then(|| match self.passed {
            Some(passed) => (self.first_hopeful + passed) / 2,
            None => (2 * self.first_hopeful).min(end - 1),
        })
    }
}
