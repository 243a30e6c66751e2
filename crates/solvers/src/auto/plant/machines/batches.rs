//! Moves of several seats that follow each other on a machine.

use std::ops::Range;

use shoptune_core::random::Random;
use shoptune_shop::plant::{Gap, Relocation, Sequences};

use super::Machines;
use super::shifting::Routing;
use super::targets::Target;
use crate::auto::plant::encoding::Style;

/// The most seats on either side of the chosen one that move with it.
const LONGEST_SIDE: usize = 12;
/// So many trades between two machines go on past the batch. Those cost more to price.
const LONG_TRADE_SHARE: f64 = 0.25;
/// The most seats of a machine that change places with another's.
const LONGEST_RUN: usize = 60;

impl Machines<'_> {
    pub(super) fn move_batch(&mut self, seat: usize, style: &Style, random: &mut Random) {
        let machine = self.sequences.seat(seat).machine();
        let batch = self.batch_around(seat, random);
        let swaps = random.chance(style.swaps);
        if swaps
            && random.chance(style.trades)
            && let Some(other) = self.other_machine(seat, false, random)
        {
            return self.trade(machine, batch, other, random);
        }
        let stages = if random.chance(0.5) { self.own_stage(seat) } else { self.some_stages(seat, random) };
        let edge =
            self.sequences.queues()[machine][if random.chance(0.5) { batch.start } else { batch.end - 1 }];
        let target = self.target(edge as usize, stages == self.all_stages(), None, style, random);
        let (target, routing) = (self.between_batches(target), Routing::draw(style, random));
        let is_own = target.gap.machine == machine;
        if is_own && (batch.start..=batch.end).contains(&target.gap.position) {
            return;
        }
        self.plan_block(machine, batch.clone(), target, stages.clone(), routing, random);
        if let Some(anchor) = target.anchor.filter(|_| swaps) {
            let theirs = self.batch_around(anchor, random);
            if !is_own || theirs.end <= batch.start || batch.end <= theirs.start {
                let gap = Gap { machine, position: batch.start.max(self.floor.machines[machine].started) };
                let back = Target { gap, anchor: self.sequences.after(gap) };
                self.plan_block(target.gap.machine, theirs, back, stages, routing, random);
            }
        }
    }

    fn plan_block(
        &mut self,
        machine: usize,
        positions: Range<usize>,
        target: Target,
        stages: Range<usize>,
        routing: Routing,
        random: &mut Random,
    ) {
        for position in positions {
            let seat = self.sequences.queues()[machine][position] as usize;
            // An operation on both machines is in both blocks.
            let is_planned =
                self.floor.seats[seat].size > 1 && self.planned.relocations.iter().any(|it| it.seat == seat);
            if !self.sequences.seat(seat).pinned && !is_planned && self.can_run(target.gap.machine, seat) {
                self.plan_shift(seat, target, stages.clone(), routing, random);
            }
        }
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
        if random.chance(LONG_TRADE_SHARE) {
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
        let mut theirs = start..end.clamp(start, start + LONGEST_RUN);

        // Changing places costs less than moving, so the seats do that for as long as both runs allow it.
        let seat_at = |sequences: &Sequences, machine: usize, position: usize| {
            sequences.queues()[machine][position] as usize
        };
        while !own.is_empty() && !theirs.is_empty() {
            let (one, another) =
                (seat_at(&self.sequences, machine, own.start), seat_at(&self.sequences, other, theirs.start));
            if !self.can_exchange(one, another) {
                break;
            }
            self.planned.exchanges.push((one, another));
            (own.start, theirs.start) = (own.start + 1, theirs.start + 1);
        }
        self.plan_run(machine, own.clone(), Gap { machine: other, position: theirs.start });
        self.plan_run(other, theirs, Gap { machine, position: own.start });
    }

    fn plan_run(&mut self, machine: usize, positions: Range<usize>, gap: Gap) {
        for position in positions {
            let seat = self.sequences.queues()[machine][position] as usize;
            if !self.sequences.seat(seat).pinned && self.can_run(gap.machine, seat) {
                self.planned.relocations.push(Relocation { seat, gap });
            }
        }
    }
}
