//! Whole neighbourhoods of a permutation flow shop, with a moved job (or block) in each SIMD lane.
//!
//! Taking a job out changes the heads after it and the tails before it, and recomputing those is what
//! an insertion search spends its time on. Here the lanes recompute them for neighbouring jobs at once.

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::lanes;
use shoptune_core::lanes::{LANES, dispatched};

use super::{Line, Tick};
use crate::Job;

pub type Prices = [Tick; LANES];

/// What an operation priced in all lanes at once counts as work.
const LANE_WORK: usize = 4;
pub const LONGEST_BLOCK: usize = 8;

/// One factory's jobs with their heads, tails and times, a row per machine.
#[derive(Default)]
pub struct Sequence {
    pub jobs: Vec<Job>,
    stride: usize,
    heads: Vec<Tick>,
    tails: Vec<Tick>,
    times: Vec<Tick>,
    cursor: Vec<Tick>,
    pub makespan: Tick,
}

/// Lane `l` moves the `length` jobs from position `first + l`. Lanes past the end hold no valid price.
#[derive(Clone, Copy)]
pub struct Moved {
    pub first: usize,
    pub length: usize,
}

#[derive(Default)]
pub struct Neighbourhood<const WIDTH: usize> {
    /// Per slot or partner, the makespan of the factory that receives the lane's jobs.
    pub receiving: Vec<[Tick; WIDTH]>,
    /// Likewise, of the factory that they leave, if that is another.
    pub leaving: Vec<[Tick; WIDTH]>,
    running: Vec<[Tick; WIDTH]>,
    trial: Vec<[Tick; WIDTH]>,
}

impl Sequence {
    /// Updates everything after the jobs in `changed` were replaced; those after them may have shifted.
    pub fn refresh(&mut self, line: &Line, changed: Range<usize>, shifted: bool, meter: &mut Meter) {
        let (machines, count) = (line.machines, self.jobs.len());
        let mut changed = changed.start..if shifted { count } else { changed.end };
        if self.stride < count + LANES + LONGEST_BLOCK {
            self.stride = (count + count / 4 + LANES + LONGEST_BLOCK).next_multiple_of(LANES) | LANES;
            [&mut self.heads, &mut self.tails, &mut self.times]
                .into_iter()
                .for_each(|table| *table = vec![0; machines * self.stride]);
            changed = 0..count;
        }
        let Self { jobs, stride, heads, tails, times, cursor, .. } = self;
        meter.charge((count + changed.len()) * machines);
        let store = |table: &mut [Tick], slot: usize, column: &[Tick]| {
            table[slot..].iter_mut().step_by(*stride).zip(column).for_each(|(cell, &time)| *cell = time);
        };
        changed.clone().for_each(|position| store(times, position, line.times_of(jobs[position])));
        cursor.clear();
        cursor.extend(heads[changed.start..].iter().step_by(*stride));
        for (position, &job) in jobs.iter().enumerate().skip(changed.start) {
            line.advance(cursor, job);
            store(heads, position + 1, cursor);
        }
        self.makespan = cursor[machines - 1];
        cursor.clear();
        cursor.extend(
            tails[changed.end..]
                .iter()
                .step_by(*stride)
                .map(|&tail| if changed.end < count { tail } else { 0 }),
        );
        store(tails, changed.end, cursor);
        for position in (0..changed.end).rev() {
            line.retreat(cursor, jobs[position]);
            store(tails, position, cursor);
        }
    }

    /// How much later the machines come free, in sum, after the job at `slot` once `job` runs before it.
    /// Less the job's own times, which are the same at every slot, that is the idle time that it adds there.
    pub fn delay(&mut self, line: &Line, slot: usize, job: Job, meter: &mut Meter) -> i64 {
        meter.charge(3 * line.machines);
        let head = |slot: usize| self.heads[slot..].iter().step_by(self.stride).copied();
        self.cursor.clear();
        self.cursor.extend(head(slot));
        for &job in [job].iter().chain(self.jobs.get(slot)) {
            line.advance(&mut self.cursor, job);
        }
        let before = head(self.jobs.len().min(slot + 1));
        self.cursor.iter().zip(before).map(|(now, before)| i64::from(now - before)).sum()
    }

    #[inline(always)]
    fn spread<const WIDTH: usize>(&self, table: &[Tick], slot: usize, column: &mut [[Tick; WIDTH]]) {
        column
            .iter_mut()
            .enumerate()
            .for_each(|(machine, cell)| *cell = lanes::load(table, machine * self.stride + slot));
    }

    /// The makespan of `head`, then each lane's own jobs, then `tail`.
    #[inline(always)]
    fn through<const WIDTH: usize>(
        &self,
        line: &Line,
        moved: Moved,
        scratch: &mut [[Tick; WIDTH]],
        head: impl Fn(usize) -> [Tick; WIDTH],
        tail: impl Fn(usize) -> [Tick; WIDTH],
    ) -> [Tick; WIDTH] {
        let time = |machine: usize, offset: usize| {
            lanes::load(&self.times, machine * self.stride + moved.first + offset)
        };
        if moved.length == 1 {
            return pass(line, head, |machine| time(machine, 0), tail);
        }
        scratch.iter_mut().enumerate().for_each(|(machine, cell)| *cell = head(machine));
        for offset in 0..moved.length - 1 {
            let mut now = scratch[0];
            for machine in 0..scratch.len() {
                now = match scratch.get(machine + 1) {
                    Some(&next) if line.shop.blocking => {
                        lanes::max(lanes::add(now, time(machine, offset)), next)
                    }
                    _ => lanes::add(
                        if line.shop.blocking { now } else { lanes::max(now, scratch[machine]) },
                        time(machine, offset),
                    ),
                };
                scratch[machine] = now;
            }
        }
        pass(line, |machine| scratch[machine], |machine| time(machine, moved.length - 1), tail)
    }
}

/// The makespan with one job between a head and a tail, none of it stored.
#[inline(always)]
fn pass<const WIDTH: usize>(
    line: &Line,
    head: impl Fn(usize) -> [Tick; WIDTH],
    time: impl Fn(usize) -> [Tick; WIDTH],
    tail: impl Fn(usize) -> [Tick; WIDTH],
) -> [Tick; WIDTH] {
    let (mut now, mut makespan, last) = (head(0), [0; WIDTH], line.machines - 1);
    // Leaving a machine waits for the next one under blocking; otherwise starting on the next one does.
    for machine in 0..last {
        let ended = lanes::add(now, time(machine));
        now = lanes::max(ended, head(machine + 1));
        makespan =
            lanes::max(makespan, lanes::add(if line.shop.blocking { now } else { ended }, tail(machine)));
    }
    lanes::max(makespan, lanes::add(lanes::add(now, time(last)), tail(last)))
}

impl<const WIDTH: usize> Neighbourhood<WIDTH> {
    #[inline(always)]
    fn prepare(&mut self, line: &Line, count: usize) {
        self.receiving.clear();
        self.receiving.resize(count, [Tick::MAX; WIDTH]);
        self.leaving.clear();
        self.running.resize(line.machines, [0; WIDTH]);
        self.trial.resize(line.machines, [0; WIDTH]);
    }

    /// Slots count in the unchanged sequence. Those that touch a lane's own jobs are `Tick::MAX`.
    #[inline(always)]
    pub(super) fn relocate(&mut self, line: &Line, own: &Sequence, moved: Moved, slots: Range<usize>) {
        self.prepare(line, slots.len());
        let Self { receiving, running, trial, .. } = self;
        let starts: [i32; WIDTH] = std::array::from_fn(|lane| (moved.first + lane) as i32);
        let cell = |table: &[Tick], machine: usize, slot: usize| [table[machine * own.stride + slot]; WIDTH];
        // Later slots: each lane's head passes over the jobs after its own.
        own.spread(&own.heads, moved.first, running);
        for position in moved.first + moved.length..slots.end - 1 {
            let passed = lanes::zip(starts, [(position - moved.length) as i32; WIDTH], |start, limit| {
                -i32::from(start <= limit)
            });
            masked(running, trial, passed, |head| _ = line.advance_lanes(head, own.jobs[position]));
            let prices = own.through(
                line,
                moved,
                trial,
                |machine| running[machine],
                |machine| cell(&own.tails, machine, position + 1),
            );
            receiving[position + 1 - slots.start] = lanes::select(passed, prices, [Tick::MAX; WIDTH]);
        }
        own.spread(&own.tails, moved.first + moved.length, running);
        for position in (slots.start..(moved.first + WIDTH - 1).min(own.jobs.len()).min(slots.end)).rev() {
            let passed =
                lanes::zip(starts, [position as i32; WIDTH], |start, position| -i32::from(start > position));
            masked(running, trial, passed, |tail| line.retreat_lanes(tail, own.jobs[position]));
            let prices = own.through(
                line,
                moved,
                trial,
                |machine| cell(&own.heads, machine, position),
                |machine| running[machine],
            );
            receiving[position - slots.start] =
                lanes::select(passed, prices, receiving[position - slots.start]);
        }
    }

    #[inline(always)]
    pub(super) fn transfer(
        &mut self,
        line: &Line,
        own: &Sequence,
        moved: Moved,
        other: &Sequence,
        slots: Range<usize>,
    ) {
        self.prepare(line, slots.len());
        own.spread(&own.heads, moved.first, &mut self.running);
        own.spread(&own.tails, moved.first + moved.length, &mut self.trial);
        let without = self
            .running
            .iter()
            .zip(&self.trial)
            .fold([0; WIDTH], |longest, (&head, &tail)| lanes::max(longest, lanes::add(head, tail)));
        self.leaving.resize(slots.len(), without);
        for (prices, slot) in self.receiving.iter_mut().zip(slots) {
            let cell = |table: &[Tick], machine: usize| [table[machine * other.stride + slot]; WIDTH];
            *prices = own.through(
                line,
                moved,
                &mut self.trial,
                |machine| cell(&other.heads, machine),
                |machine| cell(&other.tails, machine),
            );
        }
    }

    /// Each lane's one job changes places with each of the other factory's `partners`.
    #[inline(always)]
    pub(super) fn exchange(
        &mut self,
        line: &Line,
        own: &Sequence,
        first: usize,
        other: &Sequence,
        partners: Range<usize>,
    ) {
        self.prepare(line, partners.len());
        own.spread(&own.heads, first, &mut self.running);
        own.spread(&own.tails, first + 1, &mut self.trial);
        for (prices, partner) in self.receiving.iter_mut().zip(partners) {
            let cell =
                |table: &[Tick], machine: usize, slot: usize| [table[machine * other.stride + slot]; WIDTH];
            let own_time = |machine: usize| lanes::load(&own.times, machine * own.stride + first);
            *prices = pass(
                line,
                |machine| cell(&other.heads, machine, partner),
                own_time,
                |machine| cell(&other.tails, machine, partner + 1),
            );
            self.leaving.push(pass(
                line,
                |machine| self.running[machine],
                |machine| cell(&other.times, machine, partner),
                |machine| self.trial[machine],
            ));
        }
    }
}

/// Applies `change` in the lanes of `mask` only.
#[inline(always)]
fn masked<const WIDTH: usize>(
    column: &mut [[Tick; WIDTH]],
    kept: &mut [[Tick; WIDTH]],
    mask: [i32; WIDTH],
    change: impl FnOnce(&mut [[Tick; WIDTH]]),
) {
    let partial = mask[0] != mask[WIDTH - 1] || mask[0] == 0;
    if partial {
        kept.copy_from_slice(column);
    }
    change(column);
    if partial {
        column.iter_mut().zip(kept.iter()).for_each(|(cell, &kept)| *cell = lanes::select(mask, *cell, kept));
    }
}

dispatched! {
    /// The moved jobs at each of `slots` of their own factory, which must include their own.
    pub fn relocations(out: &mut Neighbourhood<LANES>, line: &Line<'_>, own: &Sequence, moved: Moved, slots: Range<usize>, meter: &mut Meter) {
        meter.charge(LANE_WORK * (slots.len() + LANES) * (moved.length + 1) * line.machines);
        out.relocate(line, own, moved, slots);
    }
}

dispatched! {
    pub fn transfers(out: &mut Neighbourhood<LANES>, line: &Line<'_>, pair: [&Sequence; 2], moved: Moved, slots: Range<usize>, meter: &mut Meter) {
        meter.charge(LANE_WORK * (slots.len() * moved.length + 2) * line.machines);
        out.transfer(line, pair[0], moved, pair[1], slots);
    }
}

dispatched! {
    pub fn exchanges(out: &mut Neighbourhood<LANES>, line: &Line<'_>, pair: [&Sequence; 2], first: usize, partners: Range<usize>, meter: &mut Meter) {
        meter.charge(LANE_WORK * 2 * (partners.len() + 1) * line.machines);
        out.exchange(line, pair[0], first, pair[1], partners);
    }
}

dispatched! {
    /// The makespan with `job` at each slot, a slot in each lane.
    pub fn insertions(prices: &mut Vec<Prices>, line: &Line<'_>, own: &Sequence, job: Job, meter: &mut Meter) {
        meter.charge((own.jobs.len() + 1) * line.machines);
        prices.clear();
        for first in (0..=own.jobs.len()).step_by(LANES) {
            let cell = |table: &[Tick], machine: usize| lanes::load(table, machine * own.stride + first);
            prices.push(pass(line, |machine| cell(&own.heads, machine), |machine| [line.times_of(job)[machine]; LANES], |machine| cell(&own.tails, machine)));
        }
    }
}
