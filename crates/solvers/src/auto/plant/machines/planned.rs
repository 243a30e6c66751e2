//! A move as it is planned: before anything moves, while the times still tell where everything is.

use shoptune_shop::plant::{Gap, Relocation, Sequences};

use super::Machines;

#[derive(Clone, Default)]
pub struct PlannedMove {
    /// Pairs of seats that change places.
    pub exchanges: Vec<(usize, usize)>,
    /// Seats that share a gap enter it in this order.
    pub relocations: Vec<Relocation>,
}

impl PlannedMove {
    pub fn clear(&mut self) {
        self.exchanges.clear();
        self.relocations.clear();
    }

    /// Writes it as relocations alone.
    #[inline]
    pub fn spell_out(&mut self, sequences: &Sequences) {
        for (one, other) in self.exchanges.drain(..) {
            self.relocations.push(Relocation { seat: one, gap: sequences.gap_before(other) });
            self.relocations.push(Relocation { seat: other, gap: sequences.gap_before(one) });
        }
    }
}

impl Machines<'_> {
    /// As far as a glance tells.
    #[inline]
    pub(super) fn changes_nothing(&self) -> bool {
        let stays = |&Relocation { seat, gap }: &Relocation| {
            self.sequences.after(gap) == Some(seat) || self.sequences.before(gap) == Some(seat)
        };
        self.planned.exchanges.is_empty() && self.planned.relocations.iter().all(stays)
    }

    /// Edits the sequences as planned.
    pub(super) fn carry_out(&mut self) {
        let PlannedMove { exchanges, relocations } = &mut self.planned;
        for &(one, other) in exchanges.iter() {
            self.sequences.exchange(one, other);
        }
        if let [Relocation { seat, gap }] = relocations[..] {
            return self.sequences.relocate(seat, gap);
        }
        // Positions shift as seats move, so each gap is remembered by the next seat that stays. Several gaps may come to one that way.
        relocations.sort_by_key(|relocation| relocation.gap.position);
        self.successors.clear();
        for relocation in relocations.iter() {
            self.is_moving[relocation.seat] = true;
        }
        for relocation in relocations.iter() {
            let from_gap = (relocation.gap.position..).map(|position| Gap { position, ..relocation.gap });
            let mut later_seats = from_gap.map_while(|gap| self.sequences.after(gap));
            self.successors.push(later_seats.find(|&seat| !self.is_moving[seat]));
        }
        for relocation in relocations.iter() {
            self.is_moving[relocation.seat] = false;
        }
        for (&Relocation { seat, gap }, successor) in relocations.iter().zip(&self.successors) {
            let last = Gap { position: self.sequences.len_of(gap.machine), ..gap };
            self.sequences.relocate(seat, successor.map_or(last, |next| self.sequences.gap_before(next)));
        }
    }
}
