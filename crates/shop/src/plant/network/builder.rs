//! The serial schedule builder: it takes tasks one by one, and books each at its earliest place.
//!
//! A task that comes too late for its longest wait makes the one before it end later. The builder then takes back all from
//! that one on, and books it again. What it cannot mend so, it counts as a *violation*: a missed pin or longest wait, a
//! forbidden sequence, or a changeover before a pin that finds no crew.

use super::placing::Place;
use super::{NEVER, Network, Profile};
use crate::Time;
use crate::plant::{Need, Period};

/// Tasks that are bound by longest waits are delayed so often by just what is missing. After that they also leap, each time twice
/// as far, so that they get past a crowded stretch, and waits which can never be met are soon given up.
const EXACT_DELAYS: u32 = 200;
/// A leap lands anywhere, perhaps in a night, so the delays that follow it are exact again.
const DELAYS_PER_LEAP: u32 = 8;
/// The usual [patience](Builder::patience) is this over the tasks, since a small shop can afford to be thorough.
const PATIENCE_TIMES_TASKS: usize = 600;

/// An element of a solution's list.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    pub task: u32,
    /// An index into the network's ways. A job's ways must all be of one factory.
    pub way: u32,
    pub backfill: Backfill,
}

/// Which gaps a task may fill among the tasks that were listed before it for its machine.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Backfill {
    Anywhere,
    /// Those among the last few. A list in the order of time loses little so, and builds in a time proportional to its length.
    Nearby,
    /// It goes after them all.
    Never,
}

/// Where a task is booked.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Placed {
    pub span: Period,
    /// Of the changeover before it. It is empty unless that holds a crew.
    pub changeover: Period,
    /// The next task's longest wait does not let it end before this.
    pub least_end: Time,
    pub way: u32,
    /// False for a pin that the list has not reached.
    pub is_listed: bool,
}

/// A task as its machine sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Booking {
    pub span: Period,
    pub task: u32,
    pub family: u32,
}

/// What is needed to take a booking back.
#[derive(Debug, Clone, Copy)]
struct Undo {
    entry: Entry,
    /// Where it stands among its machine's bookings.
    index: u32,
    /// The changeover that the booking after it had.
    displaced: Period,
    sums: Sums,
    listed_until: u32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Sums {
    pub changeovers: Time,
    pub violation: Time,
    pub fingerprint: u64,
}

pub struct Builder<'a> {
    pub network: &'a Network<'a>,
    /// So often for each entry, the tasks that are taken back for a longest wait are booked again in their order. After
    /// that the waiting tasks are booked one right after the other, which is quicker but cannot reach every schedule.
    pub patience: u32,
    /// The places looked at so far. The caller may reset it.
    pub work: usize,
    pub(super) placed: Vec<Placed>,
    /// Per machine, in the order of time, without the tasks that have begun. Pins are there from the start.
    pub(super) bookings: Vec<Vec<Booking>>,
    /// Per machine, how many of its bookings reach up to the last one that is listed.
    pub(super) listed_until: Vec<u32>,
    pub(super) profiles: Vec<Profile>,
    /// Per job, the least that its end can be after the tasks so far.
    pub(super) ends: Vec<Time>,
    pub(super) sums: Sums,
    /// Kept only where there are longest waits.
    log: Option<Vec<Undo>>,
    /// The entries that are yet to be booked, the next one last.
    pending: Vec<Entry>,
}

impl Clone for Builder<'_> {
    fn clone(&self) -> Self {
        let mut copy = Self::empty(self.network);
        copy.clone_from(self);
        copy
    }

    /// Reuses the memory, since a search goes back to copies all the time. Both must be of one network.
    fn clone_from(&mut self, other: &Self) {
        self.placed.clone_from(&other.placed);
        self.bookings.clone_from(&other.bookings);
        self.listed_until.clone_from(&other.listed_until);
        self.profiles.clone_from(&other.profiles);
        self.ends.clone_from(&other.ends);
        self.log.clone_from(&other.log);
        (self.sums, self.patience) = (other.sums, other.patience);
    }
}

impl Entry {
    pub fn new(task: usize, way: usize) -> Self {
        Self { task: task as u32, way: way as u32, backfill: Backfill::Anywhere }
    }

    #[inline]
    pub fn task(self) -> usize {
        self.task as usize
    }

    #[inline]
    pub fn way(self) -> usize {
        self.way as usize
    }
}

impl<'a> Builder<'a> {
    fn empty(network: &'a Network<'a>) -> Self {
        Self {
            network,
            patience: (1 + PATIENCE_TIMES_TASKS / network.tasks.len().max(1)) as u32,
            work: 0,
            placed: Vec::new(),
            bookings: Vec::new(),
            listed_until: Vec::new(),
            profiles: Vec::new(),
            ends: Vec::new(),
            sums: Sums::default(),
            log: None,
            pending: Vec::new(),
        }
    }

    /// With nothing but the pins booked. They must be listed all the same.
    pub fn new(network: &'a Network<'a>) -> Self {
        let mut builder = Self {
            placed: vec![Placed::default(); network.tasks.len()],
            bookings: vec![Vec::new(); network.machines.len()],
            listed_until: vec![0; network.machines.len()],
            profiles: Profile::of_each(network.shop),
            ends: network.jobs.iter().map(|job| job.least_end).collect(),
            sums: Sums { changeovers: network.past_changeovers, ..Sums::default() },
            log: network.tasks.iter().any(|task| task.max_wait < NEVER).then(Vec::new),
            ..Self::empty(network)
        };
        for &task in network.machines.iter().flat_map(|machine| &machine.pinned) {
            let own = &network.tasks[task];
            let span = own.pin.unwrap_or_default();
            let way = &network.ways[own.ways.start];
            builder.placed[task] = Placed { span, way: own.ways.start as u32, ..Placed::default() };
            builder.take(&way.needs, span);
            if !own.has_begun {
                builder.insert(way.machine, builder.bookings[way.machine].len(), task, span);
            }
        }
        builder
    }

    /// Frees the machines and resources as they are in `empty`, in less time than a copy takes. The jobs that were listed
    /// cannot be listed again.
    pub(super) fn forget(&mut self, empty: &Self) {
        self.bookings.clone_from(&empty.bookings);
        self.listed_until.clone_from(&empty.listed_until);
        self.profiles.clone_from(&empty.profiles);
        self.log.clone_from(&empty.log);
    }

    /// Books a task, all of whose predecessors have been listed.
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        let place = self.find(entry);
        self.push_at(entry, place);
    }

    /// The same, at the place that has just been found for it.
    #[inline]
    pub fn push_at(&mut self, entry: Entry, place: Place) {
        if self.overstay(entry.task(), place.span.from) == 0 {
            self.book(entry, place);
        } else {
            self.push_with_delays(entry, place);
        }
    }

    /// `place` is too late for the entry's longest wait.
    #[inline(never)]
    fn push_with_delays(&mut self, mut entry: Entry, mut place: Place) {
        let (network, mut all_delays) = (self.network, 0);
        // Per job. Those that are taken back on the way have delays of their own.
        let mut delays: Vec<(usize, u32)> = Vec::new();
        loop {
            let task = entry.task();
            let overstay = self.overstay(task, place.span.from);
            let job = network.tasks[task].job;
            let known = if overstay > 0 { delays.iter().rposition(|it| it.0 == job) } else { None };
            let extra = known.map_or(0, |index| self.leap(delays[index].1));
            let can_delay = || network.tasks[task - 1].pin.is_none() && extra <= network.horizon;
            if overstay > 0 && can_delay() {
                self.placed[task - 1].least_end = self.placed[task - 1].span.to + overstay + extra;
                self.pending.push(entry);
                self.take_back_to(task - 1, all_delays >= self.patience);
                all_delays += 1;
                match known {
                    Some(index) => delays[index].1 += 1,
                    None => delays.push((job, 1)),
                }
            } else {
                self.book(entry, place);
                self.sums.violation += overstay;
            }
            let Some(next) = self.pending.pop() else { return };
            (entry, place) = (next, self.find(next));
        }
    }

    /// What is added to a task's delay after so many others. The first leap is about a mean processing time.
    fn leap(&self, delays: u32) -> Time {
        let Some(late) = delays.checked_sub(EXACT_DELAYS).filter(|late| late.is_multiple_of(DELAYS_PER_LEAP))
        else {
            return 0;
        };
        let grain = self.network.shop.weights.parts;
        let first = (self.network.mean_time as Time / grain).max(1) * grain;
        first.saturating_mul(1 << (late / DELAYS_PER_LEAP).min(62))
    }

    /// By how much a start would exceed the task's longest wait.
    #[inline]
    pub(super) fn overstay(&self, task: usize, start: Time) -> Time {
        match self.network.tasks[task].max_wait {
            NEVER => 0,
            wait => (start - self.placed[task - 1].span.to - wait).max(0),
        }
    }

    /// Takes back the bookings from that of `task` on, and makes them pending: in their order, or with `task` last.
    fn take_back_to(&mut self, task: usize, goes_last: bool) {
        let first_pending = self.pending.len();
        while let Some(undo) = self.log.as_mut().and_then(Vec::pop) {
            self.undo(undo);
            self.pending.push(undo.entry);
            if undo.entry.task() == task {
                break;
            }
        }
        if goes_last {
            self.pending[first_pending..].rotate_right(1);
        }
    }

    #[inline]
    fn book(&mut self, entry: Entry, place: Place) {
        let (network, task) = (self.network, entry.task());
        let (own, way) = (&network.tasks[task], &network.ways[entry.way()]);
        let (machine, sums, listed_until) = (way.machine, self.sums, self.listed_until[way.machine]);
        let mut displaced = Period::default();
        if own.pin.is_none() {
            if let Some(&next) = self.bookings[machine].get(place.index) {
                displaced = self.set_changeover(machine, next.task as usize, place.next_changeover);
                // A changeover that was too late for its pin is replaced by one that is not.
                self.sums.violation -= (displaced.to - next.span.from).max(0);
            }
            self.insert(machine, place.index, task, place.span);
            self.take(&way.needs, place.span);
            self.listed_until[machine] += 1;
        }
        if !own.has_begun {
            self.listed_until[machine] = self.listed_until[machine].max(place.index as u32 + 1);
            self.set_changeover(machine, task, place.changeover);
        }
        let placed = &mut self.placed[task];
        (placed.span, placed.way, placed.is_listed) = (place.span, entry.way, true);
        self.ends[own.job] = place.span.to + own.tail;
        self.sums.violation += place.violation + (place.span.from - own.deadline).max(0);
        self.sums.fingerprint = self.sums.fingerprint.wrapping_add(fingerprint(entry.way, &place));
        if let Some(log) = &mut self.log {
            log.push(Undo { entry, index: place.index as u32, displaced, sums, listed_until });
        }
    }

    /// Takes back the last booking.
    fn undo(&mut self, Undo { entry, index, displaced, sums, listed_until }: Undo) {
        let (network, task) = (self.network, entry.task());
        let (own, way) = (&network.tasks[task], &network.ways[entry.way()]);
        self.set_changeover(way.machine, task, Period::default());
        if own.pin.is_none() {
            let Booking { span, .. } = self.bookings[way.machine].remove(index as usize);
            self.give_back(&way.needs, span);
            if let Some(next) = self.bookings[way.machine].get(index as usize) {
                self.set_changeover(way.machine, next.task as usize, displaced);
            }
        }
        self.placed[task].is_listed = false;
        self.ends[own.job] = match own.has_previous {
            true => self.placed[task - 1].span.to + network.tasks[task - 1].tail,
            false => network.jobs[own.job].least_end,
        };
        (self.sums, self.listed_until[way.machine]) = (sums, listed_until);
    }

    /// Puts a task among its machine's bookings, and counts what that does to the changeovers.
    #[inline]
    fn insert(&mut self, machine: usize, index: usize, task: usize, span: Period) {
        let (network, family) = (self.network, self.network.tasks[task].family);
        let changeovers = &network.shop.changeovers;
        if changeovers.stride > 0 {
            let row = self.state_before(machine, index).1;
            let mut count = |entry: usize, sign: Time| {
                self.sums.changeovers += sign * changeovers.times[entry];
                self.sums.violation +=
                    sign * Time::from(changeovers.is_forbidden(entry)) * network.mean_time as Time;
            };
            count(row + family, 1);
            if let Some(next) = self.bookings[machine].get(index) {
                count(network.row_after(machine, family) + next.family as usize, 1);
                count(row + next.family as usize, -1);
            }
        }
        self.bookings[machine].insert(index, Booking { span, task: task as u32, family: family as u32 });
    }

    /// When a machine is free for the booking at `index`, and the row of changeovers that then applies.
    #[inline(always)]
    pub(super) fn state_before(&self, machine: usize, index: usize) -> (Time, usize) {
        match index.checked_sub(1).map(|before| &self.bookings[machine][before]) {
            Some(before) => (before.span.to, self.network.row_after(machine, before.family as usize)),
            None => (self.network.machines[machine].free, self.network.machines[machine].first_row),
        }
    }

    /// Moves the crew of a task's changeover to another period, and returns the one that it had.
    #[inline]
    fn set_changeover(&mut self, machine: usize, task: usize, period: Period) -> Period {
        let before = std::mem::replace(&mut self.placed[task].changeover, period);
        if before != period {
            let crew = &self.network.shop.machines[machine].crew;
            self.give_back(crew, before);
            self.take(crew, period);
        }
        before
    }

    #[inline]
    fn take(&mut self, needs: &[Need], span: Period) {
        needs.iter().for_each(|need| self.profiles[need.resource].take(span, need.count));
    }

    #[inline]
    fn give_back(&mut self, needs: &[Need], span: Period) {
        needs.iter().for_each(|need| self.profiles[need.resource].give_back(span, need.count));
    }
}

/// Scatters a booking over 64 bits, so that sums of different bookings hardly ever agree.
#[inline]
fn fingerprint(way: u32, place: &Place) -> u64 {
    // The golden ratio's odd multiplier.
    const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
    let times = (place.span.from as u64).wrapping_add((place.changeover.from as u64).rotate_left(20));
    let mixed = (times ^ (u64::from(way) << 40)).wrapping_mul(SCATTER);
    (mixed ^ (mixed >> 32)).wrapping_mul(SCATTER)
}
