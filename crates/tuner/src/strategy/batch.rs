//! Some candidates on some pairs: the runs that one decision waits for.

use super::interface::{Cell, Decision};
use super::{Candidate, Ledger};

pub struct Batch {
    pub field: Vec<Candidate>,
    pub pairs: Vec<usize>,
    by_candidate: bool,
    /// If the order within each pair is drawn: the field in those orders, for the pairs that have been reached.
    drawn: Option<Vec<Candidate>>,
    /// So many cells, from the first, have been asked for; so many told; and so many pairs scored.
    asked: usize,
    told: usize,
    scored: usize,
}

pub enum Stand {
    /// This is to be asked for next.
    Due(Cell),
    /// These are to be scored next.
    Unscored(Vec<Cell>),
    /// All is asked for, and some is open.
    Open,
    Complete,
}

impl Stand {
    /// What to answer for a batch that has something to hand out.
    pub fn into_decision(self) -> Option<Decision> {
        match self {
            Self::Due(cell) => Some(Decision::Run(cell)),
            Self::Unscored(cells) => Some(Decision::Score(cells)),
            Self::Open | Self::Complete => None,
        }
    }
}

impl Batch {
    /// Runs are handed out pair by pair, so that whole rows of the table come first.
    pub fn by_pair(field: Vec<Candidate>, pairs: impl IntoIterator<Item = usize>) -> Self {
        Self {
            field,
            pairs: pairs.into_iter().collect(),
            by_candidate: false,
            drawn: None,
            asked: 0,
            told: 0,
            scored: 0,
        }
    }

    /// The same, in a drawn order within each pair, so that nobody always meets a cold cache.
    pub fn in_drawn_order(field: Vec<Candidate>, pairs: impl IntoIterator<Item = usize>) -> Self {
        Self { drawn: Some(Vec::new()), ..Self::by_pair(field, pairs) }
    }

    /// Runs are handed out candidate by candidate, so that whole columns come first.
    pub fn by_candidate(field: Vec<Candidate>, pairs: impl IntoIterator<Item = usize>) -> Self {
        Self { by_candidate: true, ..Self::by_pair(field, pairs) }
    }

    fn len(&self) -> usize {
        self.field.len() * self.pairs.len()
    }

    fn cell(&self, index: usize) -> Cell {
        let (columns, rows) = (self.field.len(), self.pairs.len());
        let (column, row) =
            if self.by_candidate { (index / rows, index % rows) } else { (index % columns, index / columns) };
        let candidate = self.drawn.as_ref().map_or(self.field[column], |drawn| drawn[index]);
        Cell { candidate, pair: self.pairs[row] }
    }

    /// The first cell that nobody has asked for. A rejected candidate gets no more runs.
    pub fn due(&mut self, ledger: &Ledger) -> Option<Cell> {
        while self.asked < self.len() {
            if let Some(drawn) = self.drawn.as_mut().filter(|drawn| drawn.len() == self.asked) {
                let pair = self.pairs[self.asked / self.field.len()];
                drawn.extend(ledger.pairs.in_running_order(pair, self.field.clone()));
            }
            let cell = self.cell(self.asked);
            if !ledger.is_asked(cell) && !ledger.is_rejected(cell.candidate) {
                return Some(cell);
            }
            self.asked += 1;
        }
        None
    }

    /// The caller must act on `Unscored`, which is said once per pair.
    pub fn stand(&mut self, ledger: &Ledger) -> Stand {
        let due = self.due(ledger);
        let is_settled = |cell: Cell| ledger.status(cell).is_some() || !ledger.is_asked(cell);
        while self.told < self.asked && is_settled(self.cell(self.told)) {
            self.told += 1;
        }
        while self.scored < self.told_pairs() {
            let pair = self.pairs[self.scored];
            self.scored += 1;
            if ledger.rules.scored_by_evaluator {
                let cells = self.field.iter().map(|&candidate| Cell { candidate, pair });
                let went_well = |&cell: &Cell| ledger.status(cell).is_some_and(|status| !status.is_fault());
                return Stand::Unscored(cells.filter(went_well).collect());
            }
        }
        match due {
            Some(cell) => Stand::Due(cell),
            None if self.told < self.len() => Stand::Open,
            None => Stand::Complete,
        }
    }

    fn told_pairs(&self) -> usize {
        match self.by_candidate {
            _ if self.told >= self.len() => self.pairs.len(),
            true => 0,
            false => self.told / self.field.len(),
        }
    }

    /// How many pairs, from the first, had all their costs at the last [`Self::stand`].
    pub fn leading_pairs(&self) -> usize {
        self.scored
    }

    /// The pairs on which each candidate that is not rejected has its cost.
    pub fn complete_pairs(&self, ledger: &Ledger) -> Vec<usize> {
        let has_cost = |candidate, pair| {
            ledger.is_rejected(candidate) || ledger.cost(Cell { candidate, pair }).is_some()
        };
        self.pairs
            .iter()
            .copied()
            .filter(|&pair| self.field.iter().all(|&candidate| has_cost(candidate, pair)))
            .collect()
    }
}

/// How many of the cells of `field` on `pairs` have yet to be asked for.
pub fn unasked(ledger: &Ledger, field: &[Candidate], pairs: impl IntoIterator<Item = usize>) -> usize {
    let on_pair =
        |pair| field.iter().filter(|&&candidate| !ledger.is_asked(Cell { candidate, pair })).count();
    pairs.into_iter().map(on_pair).sum()
}
