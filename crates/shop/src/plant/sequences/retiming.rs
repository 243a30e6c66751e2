//! Times again only what an edit affects.
//!
//! Machines are numbered stage by stage, so one pass over them meets every operation after its job's previous one.
//! On each, timing begins at the first marked seat, and stops past the last once an end comes out as it was.

use std::ops::Range;

use super::{Placed, Queues};
use crate::Time;
use crate::plant::timing::{Work, timed_plainly};
use crate::plant::{Floor, Tally};

/// Timing a seat among pins or closed periods costs as much as timing so many without.
const WORK_WITH_CARE: usize = 3;

/// The first and last position on a machine whose times may be stale.
#[derive(Clone, Copy)]
struct StaleRange {
    first: u32,
    last: u32,
}

const NONE_STALE: StaleRange = StaleRange { first: u32::MAX, last: 0 };

impl StaleRange {
    #[inline(always)]
    fn widen(&mut self, position: u32) {
        *self = Self { first: self.first.min(position), last: self.last.max(position) };
    }
}

/// A value of a seat before it was timed again.
#[derive(Clone, Copy, Default)]
struct Former {
    seat: u32,
    value: Time,
}

/// A list that hands out its spare room, so that a loop can fill it without testing its capacity.
#[derive(Default)]
struct Log {
    entries: Vec<Former>,
    len: usize,
}

impl Log {
    #[inline]
    fn room_for(&mut self, count: usize) -> &mut [Former] {
        if self.entries.len() < self.len + count {
            self.entries.resize(self.len + count, Former::default());
        }
        &mut self.entries[self.len..][..count]
    }

    fn push(&mut self, former: Former) {
        self.room_for(1)[0] = former;
        self.len += 1;
    }

    /// Empties it, the latest first.
    fn take(&mut self) -> impl Iterator<Item = &Former> {
        self.entries[..std::mem::take(&mut self.len)].iter().rev()
    }
}

pub(super) struct Times {
    /// The floor's seats, and after them an entry per job that ends when the job is ready, and the exit.
    pub seats: Vec<Placed>,
    pub tally: Tally,
    pub work: usize,
    /// The entry that follows each job's last operation. Its machine is one past the plant's, and is never timed.
    exit: u32,
    stale: Vec<StaleRange>,
    /// Per pinned seat, its share of [`Tally::missed`].
    misses: Vec<Time>,
    former_ends: Log,
    former_misses: Log,
    /// Room for the last operations that one machine has timed again.
    finished: Vec<Former>,
    /// Per stage, whether an operation holds several of its machines.
    has_crews: Vec<bool>,
    station: Station,
}

impl Times {
    /// Every seat that is not pinned ends at 0 so far, and the tally agrees.
    pub fn new(floor: &Floor) -> Self {
        let exit = floor.seats.len() + floor.jobs.len();
        let mut seats = vec![Placed::default(); exit + 1];
        seats[exit].machine = floor.machines.len() as u32;
        let (mut tally, mut has_crews) = (floor.first_tally(), vec![false; floor.shop.layout.stages]);
        for job in floor.open_jobs() {
            let mut previous = floor.seats.len() + job;
            seats[previous].end = floor.jobs[job].ready;
            for lead in floor.leads(job) {
                let seat = &floor.seats[lead];
                let next = lead + seat.size;
                seats[lead..next].fill(Placed {
                    end: seat.pin.map_or(0, |pin| pin.to),
                    previous: previous as u32,
                    next: if next < floor.jobs[job].seats.end { next as u32 } else { exit as u32 },
                    job: job as u32,
                    pinned: seat.pin.is_some(),
                    ..Placed::default()
                });
                // The past may have left each of an operation's machines set up for another family.
                for (placed, own) in seats[lead..next].iter_mut().zip(&floor.seats[lead..next]) {
                    placed.family = own.family as u32;
                }
                has_crews[seat.stage] |= seat.size > 1;
                previous = lead;
            }
            floor.count_end(&mut tally, job, seats[previous].end);
        }
        Self {
            seats,
            tally,
            work: 0,
            exit: exit as u32,
            stale: vec![NONE_STALE; floor.machines.len() + 1],
            misses: vec![0; floor.seats.len()],
            former_ends: Log::default(),
            former_misses: Log::default(),
            finished: vec![Former::default(); floor.jobs.len() + 1],
            has_crews,
            station: Station::default(),
        }
    }

    /// Marks a seat's times as stale.
    #[inline(always)]
    pub fn mark(&mut self, seat: usize) {
        let Placed { machine, position, .. } = self.seats[seat];
        self.stale[machine as usize].widen(position);
    }

    /// Renews all stale times. `None` if operations that hold several machines wait for each other.
    pub fn retime(&mut self, floor: &Floor, queues: &Queues) -> Option<()> {
        for (machine, own) in floor.machines.iter().enumerate() {
            if self.stale[machine].first == NONE_STALE.first {
                continue;
            }
            if !self.has_crews[own.stage] {
                self.retime_machine(floor, machine, &queues[machine]);
            } else if !self.retime_station(floor, queues, floor.shop.layout.at(own.factory, own.stage)) {
                self.stale.fill(NONE_STALE);
                return None;
            }
        }
        Some(())
    }

    pub fn keep(&mut self) {
        self.former_ends.len = 0;
        self.former_misses.len = 0;
    }

    pub fn undo(&mut self, tally: Tally) {
        for former in self.former_ends.take() {
            self.seats[former.seat as usize].end = former.value;
        }
        for former in self.former_misses.take() {
            self.misses[former.seat as usize] = former.value;
        }
        self.tally = tally;
    }

    fn retime_machine(&mut self, floor: &Floor, machine: usize, queue: &[u32]) {
        let range = std::mem::replace(&mut self.stale[machine], NONE_STALE);
        let (mut position, last) = (range.first as usize, range.last as usize);
        let mut free = self.free_before(floor, machine, queue, position);
        let own = &floor.machines[machine];
        let past_pins =
            own.pinned.iter().skip(own.started).map(|&seat| self.seats[seat].position() + 1).max();
        while free < own.plain_from || position < past_pins.unwrap_or(own.started) {
            let Some(&seat) = queue.get(position) else { return };
            free = self.end_after(floor, machine, free, seat as usize);
            position += 1;
            self.work += WORK_WITH_CARE;
            if free != self.seats[seat as usize].end {
                self.pass_on(floor, seat as usize, free);
            } else if position > last {
                return;
            }
        }
        self.retime_clear(floor, &queue[position..], free, last.saturating_sub(position));
    }

    /// The same for seats that have no pin or closed period ahead, of which the first `stale_count` and one more are
    /// stale. Most of a search's time is spent here, so the loop has no branch but its exit.
    #[inline(never)]
    fn retime_clear(&mut self, floor: &Floor, queue: &[u32], mut free: Time, stale_count: usize) {
        let (seats, stale) = (&mut self.seats[..], &mut self.stale[..]);
        let log = self.former_ends.room_for(queue.len());
        let (finished, mut finishes, mut timed) = (&mut self.finished[..], 0, 0);
        for (&seat, entry) in queue.iter().zip(log) {
            let Placed { end, time, changeover, previous, next, family, .. } = seats[seat as usize];
            let work =
                Work { family: family as usize, ready: seats[previous as usize].end, changeover, time };
            free = timed_plainly(free, work).to;
            if free == end && timed >= stale_count {
                break;
            }
            seats[seat as usize].end = free;
            *entry = Former { seat, value: end };
            timed += 1;
            let Placed { machine, position, .. } = seats[next as usize];
            stale[machine as usize].widen(position);
            finished[finishes] = *entry;
            finishes += usize::from(next == self.exit);
        }
        self.former_ends.len += timed;
        self.work += timed;
        let mut tally = self.tally;
        for former in &finished[..finishes] {
            let placed = &seats[former.seat as usize];
            floor.move_end(&mut tally, placed.job(), former.value, placed.end);
        }
        self.tally = tally;
    }

    /// Times all machines of a factory's stage together, since some operations tie several of them.
    fn retime_station(&mut self, floor: &Floor, queues: &Queues, machines: Range<usize>) -> bool {
        let mut station = std::mem::take(&mut self.station);
        let is_sound = station.merge(floor, queues, &self.seats, machines.clone());
        for &lead in station.leads.iter().filter(|_| is_sound) {
            let (crew, mut end) = (lead..lead + floor.seats[lead].size, 0);
            for seat in crew.clone() {
                let (machine, position) = (self.seats[seat].machine(), self.seats[seat].position());
                let free = self.free_before(floor, machine, &queues[machine], position);
                end = end.max(self.end_after(floor, machine, free, seat));
            }
            if end != self.seats[lead].end {
                self.pass_on(floor, lead, end);
                crew.clone().skip(1).for_each(|seat| self.set_end(seat, end));
            }
        }
        self.work += 2 * station.leads.len();
        self.stale[machines].fill(NONE_STALE);
        self.station = station;
        is_sound
    }

    #[inline(always)]
    fn free_before(&self, floor: &Floor, machine: usize, queue: &[u32], position: usize) -> Time {
        match position.checked_sub(1) {
            Some(before) => self.seats[queue[before] as usize].end,
            None => floor.machines[machine].free,
        }
    }

    /// When a seat ends on a machine that is `free` from then on. Notes by how much a pin is missed.
    #[inline(always)]
    fn end_after(&mut self, floor: &Floor, machine: usize, free: Time, seat: usize) -> Time {
        let placed = &self.seats[seat];
        let ready = self.seats[placed.previous as usize].end;
        let work = Work { family: placed.family(), ready, changeover: placed.changeover, time: placed.time };
        if placed.pinned {
            self.meet_pin(floor, machine, free, work, seat)
        } else {
            floor.timed(machine, free, work).to
        }
    }

    #[inline(never)]
    fn meet_pin(&mut self, floor: &Floor, machine: usize, free: Time, work: Work, seat: usize) -> Time {
        let is_ahead = self.seats[seat].position() >= floor.machines[machine].started;
        let pin = floor.seats[seat].pin.filter(|_| is_ahead);
        let missed = pin.map_or(0, |pin| floor.missed_by(machine, free, work, pin.from));
        let former = std::mem::replace(&mut self.misses[seat], missed);
        self.former_misses.push(Former { seat: seat as u32, value: former });
        self.tally.missed += missed - former;
        self.seats[seat].end
    }

    /// Gives an operation a new end, which bears on its job's next operation or on the tally.
    #[inline(always)]
    fn pass_on(&mut self, floor: &Floor, lead: usize, end: Time) {
        let Placed { next, job, end: former, .. } = self.seats[lead];
        self.set_end(lead, end);
        if next == self.exit {
            floor.move_end(&mut self.tally, job as usize, former, end);
        } else {
            self.mark(next as usize);
        }
    }

    #[inline(always)]
    fn set_end(&mut self, seat: usize, end: Time) {
        let value = std::mem::replace(&mut self.seats[seat].end, end);
        self.former_ends.push(Former { seat: seat as u32, value });
    }
}

/// The operations of a factory's stage, in an order that agrees with each of its machines.
#[derive(Default)]
pub(super) struct Station {
    pub leads: Vec<usize>,
    /// Per machine, how many of its seats are listed.
    listed: Vec<usize>,
}

impl Station {
    /// An operation is next once it heads all its machines. Returns whether every one got its turn.
    pub fn merge(
        &mut self,
        floor: &Floor,
        queues: &Queues,
        seats: &[Placed],
        machines: Range<usize>,
    ) -> bool {
        self.leads.clear();
        self.listed.clear();
        self.listed.resize(machines.len(), 0);
        let first = machines.start;
        loop {
            let listed_before = self.leads.len();
            for machine in machines.clone() {
                while let Some(&head) = queues[machine].get(self.listed[machine - first]) {
                    let crew = floor.seats_at(seats[head as usize].job(), floor.machines[machine].stage);
                    if seats[crew.clone()].iter().any(|it| self.listed[it.machine() - first] != it.position())
                    {
                        break;
                    }
                    for seat in &seats[crew.clone()] {
                        self.listed[seat.machine() - first] += 1;
                    }
                    self.leads.push(crew.start);
                }
            }
            if self.leads.len() == listed_before {
                return machines.zip(&self.listed).all(|(machine, &listed)| listed == queues[machine].len());
            }
        }
    }
}
