//! What a strategy is.

use shoptune_core::error::Result;

use super::{Candidate, Ledger};
use crate::record::{Explanation, Front};

/// A state machine. Outcomes reach it through the ledger, which it reads when it is next asked.
pub trait Strategy {
    /// It may ask for more than the budget holds. It is then concluded once its open runs are told.
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision>;

    /// The best candidate by all that it has been told, whether it was done or not.
    /// `None` if it has no opinion yet.
    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice>;

    /// Whether the candidate's next run only explores, so that an estimate of its cost will do.
    fn may_stop_early(&self, _ledger: &Ledger, _candidate: Candidate) -> bool {
        false
    }
}

/// A candidate on a pair, which is run once at most.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cell {
    pub candidate: Candidate,
    pub pair: usize,
}

pub enum Decision {
    /// A cell that has not been asked for, under the largest bound if there is one.
    Run(Cell),
    /// The same under a tighter bound.
    RunCapped(Cell, f64),
    /// Have the evaluator score these cells of one pair, which have all run.
    Score(Vec<Cell>),
    /// Nothing, until an open run is told.
    Wait,
    Done,
}

pub struct Choice {
    pub winner: Candidate,
    /// It has been through the strategy's last comparison, or most of it.
    pub confirmed: bool,
    /// If the strategy has a model of its own.
    pub explanation: Option<Explanation>,
    /// With several objectives. The winner is its compromise.
    pub front: Option<Front>,
}

impl Choice {
    pub fn of(winner: Candidate, confirmed: bool) -> Self {
        Self { winner, confirmed, explanation: None, front: None }
    }
}
