//! Heads and tails at every slot of a sequence, which price an insertion at all slots in one pass
//! (Zhang et al. 2023, sections 4.1 and 4.2). Slots lie side by side in memory, one per SIMD lane.

use shoptune_core::budget::Meter;
use shoptune_core::lanes;
use shoptune_core::lanes::{LANES, dispatched};

use super::{Block, Line, Tick};
use crate::Time;

#[derive(Default)]
pub struct Track {
    slots: usize,
    /// The length of a machine's row, padded to whole lanes.
    stride: usize,
    /// `[machine * stride + slot]`: when the machine is free of the blocks before the slot.
    heads: Vec<Tick>,
    /// Likewise: how long the blocks after the slot take from that machine to the end.
    tails: Vec<Tick>,
    cursor: Vec<Tick>,
    lanes: Vec<[Tick; LANES]>,
    prices: Vec<Tick>,
}

impl Track {
    /// Loads a whole factory.
    pub fn load<'a>(&mut self, line: &Line, blocks: impl Blocks<'a>, meter: &mut Meter) {
        self.load_between(line, &[], blocks, &[], meter);
    }

    /// Loads the part of a factory that follows `head` and precedes `tail`.
    pub fn load_between<'a>(
        &mut self,
        line: &Line,
        head: &[Tick],
        blocks: impl Blocks<'a>,
        tail: &[Tick],
        meter: &mut Meter,
    ) {
        let rows = line.machines + 1;
        self.slots = blocks.len() + 1;
        self.stride = self.slots.next_multiple_of(LANES);
        let Self { stride, heads, tails, cursor, .. } = self;
        heads.resize(rows * *stride, 0);
        tails.resize(rows * *stride, 0);
        let start = |cursor: &mut Vec<Tick>, from: &[Tick]| {
            cursor.clear();
            cursor.extend(from);
            cursor.resize(rows, 0);
        };
        let store = |table: &mut [Tick], slot: usize, cursor: &[Tick]| {
            table[slot..].iter_mut().step_by(*stride).zip(cursor).for_each(|(cell, &time)| *cell = time);
        };
        start(cursor, head);
        store(heads, 0, cursor);
        for (before, block) in blocks.clone().enumerate() {
            meter.charge(2 * block.jobs.len() * line.machines);
            line.advance_block(cursor, block);
            store(heads, before + 1, cursor);
        }
        start(cursor, tail);
        store(tails, self.slots - 1, cursor);
        for (slot, block) in blocks.enumerate().rev() {
            line.retreat_block(cursor, block);
            store(tails, slot, cursor);
        }
    }

    pub fn makespan(&self) -> Tick {
        self.column(&self.heads, 0)
            .zip(self.column(&self.tails, 0))
            .map(|(head, tail)| head + tail)
            .max()
            .unwrap_or(0)
    }

    /// The sum of the completions of the first `blocks` blocks.
    pub fn flowtime(&self, blocks: usize) -> Time {
        self.heads[self.heads.len() - self.stride..][1..=blocks].iter().map(|&end| Time::from(end)).sum()
    }

    /// The makespan with `block` inserted at each slot.
    pub fn insertions(&mut self, line: &Line, block: Block, meter: &mut Meter) -> &[Tick] {
        meter.charge(self.slots * block.jobs.len() * line.machines);
        self.lanes.resize(line.machines, [0; LANES]);
        self.prices.resize(self.stride, 0);
        price_wide(line, block, &self.heads, &self.tails, &mut self.lanes, &mut self.prices);
        &self.prices[..self.slots]
    }

    /// The first cheapest slot for `block`, and its makespan.
    pub fn best_insertion(&mut self, line: &Line, block: Block, meter: &mut Meter) -> (usize, Tick) {
        let prices = self.insertions(line, block, meter);
        let least = prices.iter().copied().min().unwrap_or(0);
        (prices.iter().position(|&price| price == least).unwrap_or(0), least)
    }

    /// The makespan with the blocks between two slots replaced by `blocks`.
    pub fn replaced<'a>(
        &mut self,
        line: &Line,
        slots: std::ops::Range<usize>,
        blocks: impl IntoIterator<Item = Block<'a>>,
        meter: &mut Meter,
    ) -> Tick {
        let mut head = std::mem::take(&mut self.cursor);
        self.head_into(slots.start, &mut head);
        for block in blocks {
            meter.charge(block.jobs.len() * line.machines);
            line.advance_block(&mut head, block);
        }
        let makespan = self.column(&self.tails, slots.end).zip(&head).map(|(tail, head)| head + tail).max();
        self.cursor = head;
        makespan.unwrap_or(0)
    }

    pub fn head_into(&self, slot: usize, head: &mut Vec<Tick>) {
        head.clear();
        head.extend(self.column(&self.heads, slot));
    }

    pub fn tail_into(&self, slot: usize, tail: &mut Vec<Tick>) {
        tail.clear();
        tail.extend(self.column(&self.tails, slot));
    }

    fn column<'a>(&self, table: &'a [Tick], slot: usize) -> impl Iterator<Item = Tick> + 'a {
        table[slot..].iter().step_by(self.stride).copied()
    }

    #[cfg(test)]
    pub(super) fn scalar_insertions(&self, line: &Line, block: Block) -> Vec<Tick> {
        let mut prices = vec![0; self.stride];
        price::<1>(line, block, &self.heads, &self.tails, &mut vec![[0]; line.machines], &mut prices);
        prices[..self.slots].to_vec()
    }
}

/// The blocks of a sequence, which loading walks once in each direction.
pub trait Blocks<'a>: DoubleEndedIterator<Item = Block<'a>> + ExactSizeIterator + Clone {}
impl<'a, T: DoubleEndedIterator<Item = Block<'a>> + ExactSizeIterator + Clone> Blocks<'a> for T {}

dispatched! {
    fn price_wide(line: &Line<'_>, block: Block<'_>, heads: &[Tick], tails: &[Tick], head: &mut [[Tick; LANES]], prices: &mut [Tick]) {
        price(line, block, heads, tails, head, prices);
    }
}

/// Per slot: makespan = max over machines of (the head, advanced by the block) + the tail. The assembly machine is
/// the last row of both tables.
#[inline(always)]
fn price<const WIDTH: usize>(
    line: &Line,
    block: Block,
    heads: &[Tick],
    tails: &[Tick],
    head: &mut [[Tick; WIDTH]],
    prices: &mut [Tick],
) {
    let stride = prices.len();
    for (group, prices) in prices.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
        let cell = |machine: usize| machine * stride + group * WIDTH;
        for (machine, free) in head.iter_mut().enumerate() {
            *free = lanes::load(heads, cell(machine));
        }
        let mut ready = [0; WIDTH];
        for &job in block.jobs {
            ready = line.advance_lanes(head, job);
        }
        let assembled =
            lanes::plus(lanes::max(ready, lanes::load(heads, cell(line.machines))), block.assembly);
        let mut makespan = lanes::add(assembled, lanes::load(tails, cell(line.machines)));
        for (machine, &free) in head.iter().enumerate() {
            makespan = lanes::max(makespan, lanes::add(free, lanes::load(tails, cell(machine))));
        }
        *prices = makespan;
    }
}
