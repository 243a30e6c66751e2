//! The moves on a list.

use std::ops::Range;

use shoptune_core::random::Random;
use shoptune_shop::plant::network::{Backfill, Booking};

use super::causes::Holdup;
use super::edit::{Key, after, before};
use super::{Grain, List};
use crate::auto::job_shop::energy::Energy;
use crate::auto::noise;

/// The share of moves that may go anywhere, whatever the reach.
const FAR_SHARE: f64 = 0.05;
/// The share of moves that part tasks which longest waits tie together. Those build slowly, but some schedules need them.
const PARTING_SHARE: f64 = 0.25;
/// The share of moves after which a task keeps to the list's order, where it would otherwise fall back into its old gap.
const ORDER_SHARE: f64 = 0.3;
/// A move looks past so many bookings for one of its own family.
const KIN_SEARCH: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum MoveKind {
    /// A task passes its neighbours on its machine, or one that holds what it needs.
    Shift,
    /// A task that holds up a costly job passes the one that it waits for, or takes another way.
    Critical,
    /// A task takes another way, or two trade their machines.
    Reassign,
    /// A costly job goes earlier.
    Late,
    /// Any job goes earlier or later, trades places with another, or goes to another factory.
    Reinsert,
    /// Tasks of one family that run together move together, or one joins others of its family.
    Batch,
}

impl List<'_> {
    /// Puts a move on trial. Returns whether it has found one.
    pub fn propose(&mut self, kind: MoveKind, grain: Grain, energy: &Energy, random: &mut Random) -> bool {
        self.edit.clear();
        self.adapts = grain == Grain::Coarse || random.chance(self.settings.adapt);
        let any_task = random.below(self.entries.len());
        match kind {
            _ if grain == Grain::Coarse => self.move_jobs(kind, any_task, energy, random),
            MoveKind::Shift => self.shift(any_task, random),
            MoveKind::Critical => self.relieve(energy, random),
            MoveKind::Reassign => self.reassign(any_task, random),
            MoveKind::Late => self.hurry(self.costly_task(energy, random), random),
            MoveKind::Reinsert => self.reinsert(any_task, random),
            MoveKind::Batch => self.move_batch(any_task, random),
        }
        self.write_trial()
    }

    /// How many places beyond the first a move goes among `count`: mostly few.
    fn distance(&self, count: usize, random: &mut Random) -> usize {
        if random.chance(FAR_SHARE) {
            return random.below(count);
        }
        ((f64::from(noise::exponential(random)) * self.settings.reach) as usize).min(count.saturating_sub(1))
    }

    fn carry(&mut self, task: usize, key: Key, random: &mut Random) {
        if random.chance(PARTING_SHARE) { self.move_to(task, key) } else { self.move_tied_to(task, key) }
    }

    /// Lists `first` before `second`, by moving one of them or both.
    fn reverse(&mut self, second: usize, first: usize, random: &mut Random) {
        let (low, high) = (self.position(second), self.position(first));
        let is_swap = random.chance(self.settings.swaps);
        let moves_first = is_swap || random.chance(0.5);
        if low < high && moves_first {
            self.carry(first, before(low), random);
        }
        if low < high && (is_swap || !moves_first) {
            self.carry(second, after(high), random);
        }
        self.change(first).entry.backfill = Backfill::Anywhere;
        // If the list has them in this order already, only this can change anything.
        self.change(second).entry.backfill = backfill(low > high || random.chance(ORDER_SHARE));
    }

    fn shift(&mut self, task: usize, random: &mut Random) {
        let has_needs = !self.network.ways[self.way_of(task)].needs.is_empty();
        if has_needs && random.chance(0.3) {
            if let Some(blocker) = self.blocker(task, random) {
                self.reverse(blocker, task, random);
            }
            return;
        }
        if random.chance(FAR_SHARE) {
            // This reaches every list, whatever the tasks share.
            return self.move_to(task, before(random.below(self.entries.len() + 1)));
        }
        let Some(index) = self.built.index_of(task).filter(|&index| index > 0) else { return };
        let other = self.built.bookings(self.machine_of(task))[index - 1 - self.distance(index, random)];
        self.reverse(other.task as usize, task, random);
    }

    fn relieve(&mut self, energy: &Energy, random: &mut Random) {
        // A trace serves about as many moves as it has tasks.
        if random.below(self.holdups.len()) == 0 {
            self.holdups.clear();
            self.trace_holdups(energy, random);
        }
        let index = random.below(self.holdups.len());
        let task = self.holdups[index].task;
        if self.network.tasks[task].ways.len() > 1 && random.chance(self.settings.between) {
            return self.reassign(task, random);
        }
        let Some(index) = (index..self.holdups.len()).find(|&index| self.holdups[index].by.is_some()) else {
            return self.shift(task, random);
        };
        // The task may pass several of those that follow one another without a break, as in a critical block.
        let block = self.holdups[index..].iter().take_while(|holdup| holdup.by.is_some()).count();
        if let Holdup { by: Some(blocker), .. } = self.holdups[index + self.distance(block, random)] {
            self.reverse(blocker, self.holdups[index].task, random);
        }
    }

    /// Another way in the same factory, if there is one. Of two that are drawn, it is often the faster.
    pub(super) fn other_way(&self, task: usize, random: &mut Random) -> Option<usize> {
        let (network, own) = (self.network, self.way_of(task));
        let others = network.ways_in(task, self.factory_of(task)).filter(|&way| way != own);
        let count = others.clone().count();
        let first = others.clone().nth(random.below(count))?;
        let second = others.clone().nth(random.below(count)).filter(|_| random.chance(0.5)).unwrap_or(first);
        Some(std::cmp::min_by_key(first, second, |&way| network.ways[way].time))
    }

    fn reassign(&mut self, task: usize, random: &mut Random) {
        // Many shops have a choice for some tasks only.
        let count = self.network.tasks.len();
        let mut candidates = (task..count).chain(0..task).take(KIN_SEARCH);
        let Some((task, way)) = candidates.find_map(|task| Some((task, self.other_way(task, random)?)))
        else {
            return;
        };
        let (from, to) = (self.machine_of(task), self.network.ways[way].machine);
        self.change(task).entry.way = way as u32;
        let Some(index) = self.index_near(to, task, random) else { return };
        let other = self.built.bookings(to)[index].task as usize;
        if other != task && random.chance(self.settings.swaps) {
            // Where the machine stays, the other's way is any that differs, which may free a person for this one.
            if let Some(way) =
                if from == to { self.other_way(other, random) } else { self.way_on(other, from, random) }
            {
                self.change(other).entry.way = way as u32;
            }
        } else if other != task && random.chance(0.5) {
            let position = self.position(other);
            self.carry(task, if random.chance(0.5) { before(position) } else { after(position) }, random);
        }
    }

    /// A booking of a machine at about the time of a task.
    fn index_near(&self, machine: usize, task: usize, random: &mut Random) -> Option<usize> {
        let (bookings, start) = (self.built.bookings(machine), self.built.placed(task).span.from);
        let index =
            bookings.partition_point(|booking| booking.span.to <= start).min(bookings.len().checked_sub(1)?);
        Some(match random.chance(0.5) {
            true => index - self.distance(index + 1, random),
            false => index + self.distance(bookings.len() - index, random),
        })
    }

    /// One of a task's ways on a machine, if that is in its job's factory.
    fn way_on(&self, task: usize, machine: usize, random: &mut Random) -> Option<usize> {
        let network = self.network;
        let mut there =
            network.ways_in(task, self.factory_of(task)).filter(|&way| network.ways[way].machine == machine);
        there.nth(random.below(there.clone().count()))
    }

    /// By how many positions a whole job moves.
    pub(super) fn leap(&self, random: &mut Random) -> usize {
        1 + (f64::from(noise::exponential(random))
            * random.unit()
            * 2.0
            * self.settings.leap
            * self.entries.len() as f64) as usize
    }

    fn hurry(&mut self, task: usize, random: &mut Random) {
        let tasks = self.network.jobs[self.network.tasks[task].job].tasks.clone();
        let from =
            if random.chance(0.5) { tasks.start } else { tasks.start + random.below(task + 1 - tasks.start) };
        if random.chance(0.3) {
            // Listed one right after the other, the tasks take the first gaps, and the job hardly waits.
            let leap = self.leap(random);
            let key = before(self.position(from).saturating_sub(random.below(leap)));
            (from..tasks.end).for_each(|task| self.move_to(task, key));
            self.free(from..tasks.end, self.factory_of(task), random);
        } else {
            self.slide(from..tasks.end, -(self.leap(random) as isize), random);
        }
    }

    fn reinsert(&mut self, task: usize, random: &mut Random) {
        let network = self.network;
        let job = &network.jobs[network.tasks[task].job];
        let leap = self.leap(random) as isize * if random.chance(0.5) { 1 } else { -1 };
        if job.factories.len() > 1 && random.chance(self.settings.between) {
            let (from, to) = (self.factory_of(task), random.pick(&job.factories));
            let is_greedy = random.chance(0.7);
            for task in job.tasks.clone() {
                // The soonest ways need not be those that a less important objective wants.
                let mut ways = network.ways_in(task, to);
                match ways.nth(random.below(ways.clone().count())).filter(|_| !is_greedy) {
                    Some(way) => self.change(task).entry.way = way as u32,
                    None => self.change(task).free_in = Some(to),
                }
            }
            let other = self.entries[self.position_at(task, leap)].task();
            let other_job = &network.jobs[network.tasks[other].job];
            if self.factory_of(other) == to
                && from != to
                && other_job.factories.contains(&from)
                && random.chance(self.settings.swaps)
            {
                other_job.tasks.clone().for_each(|task| self.change(task).free_in = Some(from));
            }
            return;
        }
        if random.chance(self.settings.swaps) {
            let other_job =
                &network.jobs[network.tasks[self.entries[self.position_at(task, leap)].task()].job];
            let middle =
                |tasks: &Range<usize>| tasks.clone().map(|it| self.position(it)).sum::<usize>() / tasks.len();
            let apart = middle(&other_job.tasks) as isize - middle(&job.tasks) as isize;
            self.slide(job.tasks.clone(), apart, random);
            return self.slide(other_job.tasks.clone(), -apart, random);
        }
        let from = if random.chance(0.5) { job.tasks.start } else { task };
        self.slide(from..job.tasks.end, leap, random);
    }

    pub(super) fn position_at(&self, task: usize, offset: isize) -> usize {
        self.position(task).saturating_add_signed(offset).min(self.entries.len() - 1)
    }

    /// Moves each of a job's `tasks` by so many positions.
    fn slide(&mut self, tasks: Range<usize>, offset: isize, random: &mut Random) {
        for task in tasks.clone() {
            let position = self.position_at(task, offset);
            self.move_tied_to(task, if offset < 0 { before(position) } else { after(position) });
            self.change(task).entry.backfill = Backfill::Anywhere;
        }
        self.free(tasks.clone(), self.factory_of(tasks.start), random);
    }

    /// Now and then, lets the tasks take the ways that suit their new places.
    fn free(&mut self, tasks: Range<usize>, factory: usize, random: &mut Random) {
        if random.chance(self.settings.between) {
            tasks.for_each(|task| self.change(task).free_in = Some(factory));
        }
    }

    fn move_batch(&mut self, task: usize, random: &mut Random) {
        let (machine, Some(index)) = (self.machine_of(task), self.built.index_of(task)) else { return };
        if self.network.shop.changeovers.tables() == 0 {
            return self.shift(task, random);
        }
        let bookings = self.built.bookings(machine);
        let whole = batch_around(bookings, index);
        let batch = match random.below(3) {
            0 => whole.clone(),
            1 if random.chance(0.5) => whole.start..index + 1,
            1 => index..whole.end,
            _ => index..index + 1,
        };
        let tasks: Vec<usize> = bookings[batch.clone()].iter().map(|booking| booking.task as usize).collect();
        let other_way =
            if random.chance(self.settings.between) { self.other_way(task, random) } else { None };
        let target = other_way.map_or(machine, |way| self.network.ways[way].machine);
        let Some(near) = self.index_near(target, task, random) else { return };
        let (bookings, goes_later) = (self.built.bookings(target), random.chance(0.5));
        // The search for a place begins outside the batch itself.
        let outside = if target == machine { whole } else { near..near };
        let ahead = |step: usize| match goes_later {
            true => Some(outside.end + step).filter(|&index| index < bookings.len()),
            false => outside.start.checked_sub(step + 1),
        };
        let family = self.network.tasks[task].family as u32;
        let kin = (0..KIN_SEARCH).map_while(ahead).find(|&index| bookings[index].family == family);
        let Some(found) = kin.filter(|_| random.chance(0.6)).or(ahead(self.distance(KIN_SEARCH, random)))
        else {
            return;
        };
        let there = batch_around(bookings, found);
        let goes_after = if Some(found) == kin { random.chance(0.5) } else { goes_later };
        let neighbour = bookings[if goes_after { there.end - 1 } else { there.start }].task as usize;
        let key = if goes_after { after(self.position(neighbour)) } else { before(self.position(neighbour)) };
        let backfill = backfill(goes_after && random.chance(0.5));
        for task in tasks {
            let Some(way) =
                (if target == machine { Some(self.way_of(task)) } else { self.way_on(task, target, random) })
            else {
                continue;
            };
            self.move_tied_to(task, key);
            let entry = &mut self.change(task).entry;
            (entry.way, entry.backfill) = (way as u32, backfill);
        }
    }
}

fn backfill(keeps_order: bool) -> Backfill {
    if keeps_order { Backfill::Never } else { Backfill::Anywhere }
}

/// The bookings of one family that run together with the one at `index`.
fn batch_around(bookings: &[Booking], index: usize) -> Range<usize> {
    let is_kin = |booking: &&Booking| booking.family == bookings[index].family;
    index - bookings[..index].iter().rev().take_while(is_kin).count()
        ..index + bookings[index..].iter().take_while(is_kin).count()
}
