//! Moves of several seats that follow each other on a machine.

use std::ops::Range;

use super::Machines;
use super::shifting::{Relocation, Routing};
use super::targets::Target;
use crate::random::Random;
use crate::shop::plant::Gap;
use crate::solvers::auto::plant::encoding::Style;

/// The most seats on either side of the chosen one that move with it.
const LONGEST_SIDE: usize = 12;
/// The most seats of a machine that change places with another's.
const LONGEST_RUN: usize = 60;

impl Machines<'_> {
    pub(super) fn move_batch(&mut self, seat: usize, style: &Style, random: &mut Random) {
        let machine = self.sequences.seat(seat).machine();
        let batch = self.batch_around(seat, random);
        if random.chance(style.swaps)
            && let Some(other) = self.other_machine(seat, false, random)
        {
            return self.trade(machine, batch, other, random);
        }
        let mut block = std::mem::take(&mut self.block);
        block.clear();
        block.extend(self.seats_in(machine, batch.clone()).filter(|&seat| !self.sequences.seat(seat).pinned));
        let stages = if random.chance(0.5) { self.own_stage(seat) } else { self.some_stages(seat, random) };
        let edge = if random.chance(0.5) { block[0] } else { block[block.len() - 1] };
        let target =
            self.between_batches(self.target(edge, stages == self.all_stages(), None, style, random));
        if target.gap.machine != machine || !(batch.start..=batch.end).contains(&target.gap.position) {
            self.shift_jobs(&block, target, stages, Routing::draw(style, random), random);
        }
        self.block = block;
    }

    fn seats_in(&self, machine: usize, positions: Range<usize>) -> impl Iterator<Item = usize> + Clone {
        self.sequences.queues()[machine][positions].iter().map(|&seat| seat as usize)
    }

    /// The positions of the seat's batch, or of its first or last part. Without batches, of a few neighbours.
    fn batch_around(&self, seat: usize, random: &mut Random) -> Range<usize> {
        let here = self.sequences.gap_before(seat);
        let batch = self.batch_start(here)..self.batch_end(Gap { position: here.position + 1, ..here });
        if self.floor.shop.changeovers.tables() == 0 || batch.len() == 1 {
            let end = here.position + 1 + random.below(4);
            return here.position..end.min(self.sequences.len_of(here.machine));
        }
        match random.below(4) {
            0 => batch.start..here.position + 1,
            1 => here.position..batch.end,
            _ => batch,
        }
    }

    /// Whether one family is on both sides of the gap, in a plant where that saves a changeover.
    fn is_inside_batch(&self, gap: Gap) -> bool {
        let family = |seat: usize| self.sequences.seat(seat).family();
        let sides = self.sequences.before(gap).zip(self.sequences.after(gap));
        gap.position > self.floor.machines[gap.machine].started
            && self.floor.shop.changeovers.tables() > 0
            && sides.is_some_and(|(before, after)| family(before) == family(after))
    }

    /// The nearest position from the gap back that is not inside a batch.
    fn batch_start(&self, gap: Gap) -> usize {
        let inside =
            (0..=gap.position).rev().take_while(|&position| self.is_inside_batch(Gap { position, ..gap }));
        gap.position - inside.take(LONGEST_SIDE).count()
    }

    fn batch_end(&self, gap: Gap) -> usize {
        let inside = (gap.position..).take_while(|&position| self.is_inside_batch(Gap { position, ..gap }));
        gap.position + inside.take(LONGEST_SIDE).count()
    }

    /// Slides a target out of a batch, away from its anchor, so that no batch is split.
    fn between_batches(&self, target: Target) -> Target {
        let goes_after = target.anchor.is_some() && self.sequences.before(target.gap) == target.anchor;
        if goes_after {
            let gap = Gap { position: self.batch_end(target.gap), ..target.gap };
            Target { gap, anchor: self.sequences.before(gap) }
        } else {
            let gap = Gap { position: self.batch_start(target.gap), ..target.gap };
            Target { gap, anchor: self.sequences.after(gap) }
        }
    }

    /// Lets two machines trade what they run for about the same time: from a batch's start to its end, or to
    /// some later moment. Seats that the other machine cannot run stay.
    fn trade(&mut self, machine: usize, mut own: Range<usize>, other: usize, random: &mut Random) {
        if random.chance(0.5) {
            let end = self.sequences.len_of(machine).min(own.start + LONGEST_RUN).max(own.end);
            let longer = if random.chance(0.5) { end } else { own.end + random.below(end - own.end + 1) };
            own.end = self.batch_end(Gap { machine, position: longer });
        }
        let seat_at =
            |position: usize| self.sequences.seat(self.sequences.queues()[machine][position] as usize);
        let edge_at = |moment, random: &mut Random| {
            let gap = self.sequences.gap_at(other, moment);
            if random.chance(0.5) { self.batch_start(gap) } else { self.batch_end(gap) }
        };
        let start = edge_at(seat_at(own.start).start(), random);
        let is_tail = own.end == self.sequences.len_of(machine);
        let end =
            if is_tail { self.sequences.len_of(other) } else { edge_at(seat_at(own.end - 1).end, random) };
        let theirs = start..end.clamp(start, start + LONGEST_RUN);

        let mut relocations = std::mem::take(&mut self.relocations);
        relocations.clear();
        let to_theirs =
            self.seats_in(machine, own.clone()).map(|seat| (seat, Gap { machine: other, position: start }));
        let to_own = self.seats_in(other, theirs).map(|seat| (seat, Gap { machine, position: own.start }));
        let possible = |&(seat, gap): &(usize, Gap)| {
            !self.sequences.seat(seat).pinned && self.can_run(gap.machine, seat)
        };
        relocations
            .extend(to_theirs.chain(to_own).filter(possible).map(|(seat, gap)| Relocation { seat, gap }));
        self.relocations = relocations;
        self.carry_out();
    }
}
