//! Times again only what an edit affects.
//!
//! Machines are numbered stage by stage, so one pass over them meets every operation after its job's previous one.
//! On each, timing begins at the first marked seat, and stops past the last once an end comes out as it was.

use std::ops::Range;

use super::{NO_SEAT, Placed, Queues};
use crate::shop::Time;
use crate::shop::plant::timing::Work;
use crate::shop::plant::{Floor, Tally};

/// The first and last position on a machine whose times are in doubt.
#[derive(Clone, Copy)]
struct Doubt {
    first: u32,
    last: u32,
}

const NO_DOUBT: Doubt = Doubt { first: u32::MAX, last: 0 };

/// A value of a seat before it was timed again.
struct Former {
    seat: u32,
    value: Time,
}

pub(super) struct Times {
    /// The floor's seats, and after them an entry per job that ends when the job is ready.
    pub seats: Vec<Placed>,
    pub tally: Tally,
    pub work: usize,
    doubts: Vec<Doubt>,
    former_ends: Vec<Former>,
    former_misses: Vec<Former>,
    /// Per stage, whether an operation holds several of its machines.
    has_crews: Vec<bool>,
    station: Station,
}

impl Times {
    /// Every seat that is not pinned ends at 0 so far, and the tally agrees.
    pub fn new(floor: &Floor) -> Self {
        let mut seats = vec![Placed::default(); floor.seats.len() + floor.jobs.len()];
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
                    next: if next < floor.jobs[job].seats.end { next as u32 } else { NO_SEAT },
                    job: job as u32,
                    family: seat.family as u32,
                    pinned: seat.pin.is_some(),
                    ..Placed::default()
                });
                has_crews[seat.stage] |= seat.size > 1;
                previous = lead;
            }
            floor.count_end(&mut tally, job, seats[previous].end, 1);
        }
        Self {
            seats,
            tally,
            work: 0,
            doubts: vec![NO_DOUBT; floor.machines.len()],
            former_ends: Vec::new(),
            former_misses: Vec::new(),
            has_crews,
            station: Station::default(),
        }
    }

    /// Puts a seat's times in doubt.
    #[inline(always)]
    pub fn mark(&mut self, seat: usize) {
        let Placed { machine, position, .. } = self.seats[seat];
        let doubt = &mut self.doubts[machine as usize];
        *doubt = Doubt { first: doubt.first.min(position), last: doubt.last.max(position) };
    }

    /// Settles every doubt. `None` if operations that hold several machines wait for each other.
    pub fn retime(&mut self, floor: &Floor, queues: &Queues) -> Option<()> {
        for (machine, own) in floor.machines.iter().enumerate() {
            if self.doubts[machine].first == NO_DOUBT.first {
                continue;
            }
            if !self.has_crews[own.stage] {
                self.retime_machine(floor, machine, &queues[machine]);
            } else if !self.retime_station(floor, queues, floor.shop.layout.at(own.factory, own.stage)) {
                self.doubts.fill(NO_DOUBT);
                return None;
            }
        }
        Some(())
    }

    pub fn keep(&mut self) {
        self.former_ends.clear();
        self.former_misses.clear();
    }

    pub fn undo(&mut self, tally: Tally) {
        for former in self.former_ends.drain(..).rev() {
            self.seats[former.seat as usize].end = former.value;
        }
        for former in self.former_misses.drain(..).rev() {
            self.seats[former.seat as usize].missed = former.value;
        }
        self.tally = tally;
    }

    fn retime_machine(&mut self, floor: &Floor, machine: usize, queue: &[u32]) {
        let doubt = std::mem::replace(&mut self.doubts[machine], NO_DOUBT);
        let (first, last) = (doubt.first as usize, doubt.last as usize);
        let mut free = self.free_before(floor, machine, queue, first);
        let mut position = first;
        for &seat in &queue[first..] {
            free = self.end_after(floor, machine, free, seat as usize);
            position += 1;
            if free != self.seats[seat as usize].end {
                self.pass_on(floor, seat as usize, free);
            } else if position > last {
                break;
            }
        }
        self.work += position - first;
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
        self.doubts[machines].fill(NO_DOUBT);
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
        let missed = floor.seats[seat].pin.map_or(0, |pin| floor.missed_by(machine, free, work, pin.from));
        let placed = &mut self.seats[seat];
        self.former_misses.push(Former { seat: seat as u32, value: placed.missed });
        self.tally.missed += missed - std::mem::replace(&mut placed.missed, missed);
        placed.end
    }

    /// Gives an operation a new end, which bears on its job's next operation or on the tally.
    #[inline(always)]
    fn pass_on(&mut self, floor: &Floor, lead: usize, end: Time) {
        let Placed { next, job, end: former, .. } = self.seats[lead];
        self.set_end(lead, end);
        if next == NO_SEAT {
            floor.count_end(&mut self.tally, job as usize, former, -1);
            floor.count_end(&mut self.tally, job as usize, end, 1);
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
                    seats[crew.clone()].iter().for_each(|seat| self.listed[seat.machine() - first] += 1);
                    self.leads.push(crew.start);
                }
            }
            if self.leads.len() == listed_before {
                return machines.zip(&self.listed).all(|(machine, &listed)| listed == queues[machine].len());
            }
        }
    }
}
