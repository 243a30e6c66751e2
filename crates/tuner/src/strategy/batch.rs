//! Some candidates on some slots: the runs that one decision waits for.

use super::strategy::{Cell, Move};
use super::{Candidate, Ledger};

pub struct Batch {
    pub field: Vec<Candidate>,
    pub slots: Vec<usize>,
    by_candidate: bool,
    /// If the order within each slot is drawn: the field in those orders, for the slots that have been reached.
    drawn: Option<Vec<Candidate>>,
    /// So many cells, from the first, have been asked for; so many told; and so many slots scored.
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
    pub fn into_move(self) -> Option<Move> {
        match self {
            Self::Due(cell) => Some(Move::Run(cell)),
            Self::Unscored(cells) => Some(Move::Score(cells)),
            Self::Open | Self::Complete => None,
        }
    }
}

impl Batch {
    /// Runs are handed out slot by slot, so that whole rows of the table come first.
    pub fn by_slot(field: Vec<Candidate>, slots: impl IntoIterator<Item = usize>) -> Self {
        Self {
            field,
            slots: slots.into_iter().collect(),
            by_candidate: false,
            drawn: None,
            asked: 0,
            told: 0,
            scored: 0,
        }
    }

    /// The same, in a drawn order within each slot, so that nobody always meets a cold cache.
    pub fn in_drawn_order(field: Vec<Candidate>, slots: impl IntoIterator<Item = usize>) -> Self {
        Self { drawn: Some(Vec::new()), ..Self::by_slot(field, slots) }
    }

    /// Runs are handed out candidate by candidate, so that whole columns come first.
    pub fn by_candidate(field: Vec<Candidate>, slots: impl IntoIterator<Item = usize>) -> Self {
        Self { by_candidate: true, ..Self::by_slot(field, slots) }
    }

    fn len(&self) -> usize {
        self.field.len() * self.slots.len()
    }

    fn cell(&self, index: usize) -> Cell {
        let (columns, rows) = (self.field.len(), self.slots.len());
        let (column, row) =
            if self.by_candidate { (index / rows, index % rows) } else { (index % columns, index / columns) };
        let candidate = self.drawn.as_ref().map_or(self.field[column], |drawn| drawn[index]);
        Cell { candidate, slot: self.slots[row] }
    }

    /// The first cell that nobody has asked for. A rejected candidate gets no more runs.
    pub fn due(&mut self, ledger: &Ledger) -> Option<Cell> {
        while self.asked < self.len() {
            if let Some(drawn) = self.drawn.as_mut().filter(|drawn| drawn.len() == self.asked) {
                let slot = self.slots[self.asked / self.field.len()];
                drawn.extend(ledger.slots.in_running_order(slot, self.field.clone()));
            }
            let cell = self.cell(self.asked);
            if !ledger.is_asked(cell) && !ledger.is_rejected(cell.candidate) {
                return Some(cell);
            }
            self.asked += 1;
        }
        None
    }

    /// The caller must act on `Unscored`, which is said once per slot.
    pub fn stand(&mut self, ledger: &Ledger) -> Stand {
        let due = self.due(ledger);
        let is_settled = |cell: Cell| ledger.status(cell).is_some() || !ledger.is_asked(cell);
        while self.told < self.asked && is_settled(self.cell(self.told)) {
            self.told += 1;
        }
        while self.scored < self.told_slots() {
            let slot = self.slots[self.scored];
            self.scored += 1;
            if ledger.rules.scored_by_evaluator {
                let cells = self.field.iter().map(|&candidate| Cell { candidate, slot });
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

    fn told_slots(&self) -> usize {
        match self.by_candidate {
            _ if self.told >= self.len() => self.slots.len(),
            true => 0,
            false => self.told / self.field.len(),
        }
    }

    /// How many slots, from the first, had all their costs at the last [`Self::stand`].
    pub fn leading_slots(&self) -> usize {
        self.scored
    }

    /// The slots on which each candidate that is not rejected has its cost.
    pub fn complete_slots(&self, ledger: &Ledger) -> Vec<usize> {
        let has_cost = |candidate, slot| {
            ledger.is_rejected(candidate) || ledger.cost(Cell { candidate, slot }).is_some()
        };
        self.slots
            .iter()
            .copied()
            .filter(|&slot| self.field.iter().all(|&candidate| has_cost(candidate, slot)))
            .collect()
    }
}

/// How many of the cells of `field` on `slots` have yet to be asked for.
pub fn unasked(ledger: &Ledger, field: &[Candidate], slots: impl IntoIterator<Item = usize>) -> usize {
    let on_slot =
        |slot| field.iter().filter(|&&candidate| !ledger.is_asked(Cell { candidate, slot })).count();
    slots.into_iter().map(on_slot).sum()
}
