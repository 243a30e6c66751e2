//! Times the sequences as they are in the first SIMD lane, and in each other lane with one more move: a *trial*.
//!
//! All lanes walk the same sequences. Where a trial has taken a seat away its lane passes over it, and where it has put one in, only its
//! lane times that. So a trial costs a small part of what timing it alone would.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, mask32x16};
use shoptune_core::lanes::LANES;

use super::{Gap, Placed, Sequences};
use crate::Time;
use crate::plant::lanes::{self, Ended, JobSums, LaneChangeovers, LaneJobs, LaneTiming, LaneWork, Lanes};
use crate::plant::{Floor, Tally};

/// A seat's way to another place. The gap is one of the sequences before any seat has moved.
#[derive(Clone, Copy)]
pub struct Relocation {
    pub seat: usize,
    pub gap: Gap,
}

/// What the trials do to a seat, or at the end of a machine.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C, align(4))]
struct Change {
    /// A bit for each lane that has the seat elsewhere.
    omitted: u16,
    /// The first of the insertions before it, counted from 1.
    insertion: u16,
}

#[derive(Clone, Copy)]
struct Insertion {
    seat: u32,
    /// Its lane's bit.
    lane: u16,
    /// The next one into the same gap, counted from 1.
    next: u16,
}

pub struct Trials<'a> {
    floor: &'a Floor<'a>,
    instruction_set: Level,
    changeovers: LaneChangeovers,
    jobs: LaneJobs,
    timing: LaneTiming<'a>,
    /// Of what has no seats.
    first_tally: Tally,
    /// How many trials there are. They have the lanes from 1 on.
    count: usize,
    /// Per seat, and then per machine for its end. Timing clears them.
    changes: Vec<Change>,
    insertions: Vec<Insertion>,
    /// Per job, the end of the last of its seats that has been timed.
    job_ends: Vec<Lanes>,
    machine_ends: Vec<Lanes>,
    /// The jobs with seats, machine by machine as their last ones come, and room for one more.
    finished: Vec<u32>,
    sums: JobSums,
    /// Beyond those of the first lane.
    added_changeovers: Lanes,
    first_lane_changeovers: Time,
}

/// A machine in all lanes, after the seats that have been timed so far.
struct Machine<S: Simd> {
    number: usize,
    /// Of its changeovers.
    table: usize,
    /// Whether it has no calendar of its own, and is not replanned.
    is_plain: bool,
    free: i32x16<S>,
    /// Valid only while seats are timed [one by one](Trials::time_seat).
    family: i32x16<S>,
    /// A bit for each lane in which it has a seat.
    used: u16,
    changeovers: i32x16<S>,
}

impl<'a> Trials<'a> {
    /// `None` for a floor that lanes cannot time, or on which moves have a price.
    pub fn new(floor: &'a Floor<'a>) -> Option<Self> {
        (lanes::can_time(floor) && floor.homes.is_empty()).then(|| Self {
            floor,
            instruction_set: Level::new(),
            changeovers: LaneChangeovers::new(&floor.shop.changeovers),
            jobs: LaneJobs::new(floor),
            timing: LaneTiming::new(floor),
            first_tally: floor.first_tally(),
            count: 0,
            changes: vec![Change::default(); floor.seats.len() + floor.machines.len()],
            insertions: Vec::new(),
            job_ends: vec![Lanes::default(); floor.jobs.len()],
            machine_ends: vec![Lanes::default(); floor.machines.len()],
            finished: vec![0; floor.open_jobs().count() + 1],
            sums: JobSums::default(),
            added_changeovers: Lanes::default(),
            first_lane_changeovers: 0,
        })
    }

    pub fn is_full(&self) -> bool {
        self.count + 1 == LANES
    }

    /// Adds a trial in the next lane. Each of its seats must come once, and those that share a gap enter it in this order.
    /// A trial has a few hundred relocations at most, so 16 bits can count them all.
    #[inline]
    pub fn add(&mut self, sequences: &Sequences, relocations: &[Relocation]) {
        self.count += 1;
        let lane = 1 << self.count;
        for &Relocation { seat, gap } in relocations.iter().rev() {
            self.changes[seat].omitted |= lane;
            let change =
                &mut self.changes[sequences.after(gap).unwrap_or(self.floor.seats.len() + gap.machine)];
            self.insertions.push(Insertion { seat: seat as u32, lane, next: change.insertion });
            change.insertion = self.insertions.len() as u16;
        }
    }

    /// Prices the sequences with their edits, and each trial. The next trial that is added begins a new set.
    ///
    /// The seats' former ends are not logged, so after an [undo](Sequences::undo) they are stale until the next call.
    pub fn time(&mut self, sequences: &mut Sequences) {
        dispatch!(self.instruction_set, simd => self.time_all(simd, sequences));
        self.count = 0;
        self.insertions.clear();
        self.first_lane_changeovers = sequences.times.tally.changeovers;
        sequences.touched.clear();
        sequences.times.tally = self.tally(0);
    }

    #[inline]
    pub fn tally(&self, lane: usize) -> Tally {
        let changeovers = self.first_lane_changeovers + Time::from(self.added_changeovers.0[lane]);
        Tally { changeovers, ..self.sums.added_to(&self.first_tally, lane) }
    }

    /// When each machine's last seat ends; 0 without any.
    #[inline]
    pub fn machine_ends(&self, lane: usize) -> impl Iterator<Item = Time> {
        self.machine_ends.iter().map(move |ends| ends.0[lane].into())
    }

    #[inline(always)]
    fn time_all<S: Simd>(&mut self, simd: S, sequences: &mut Sequences) {
        let floor = self.floor;
        for (ends, job) in self.job_ends.iter_mut().zip(&floor.jobs) {
            ends.store(i32x16::splat(simd, job.ready as i32));
        }
        let (mut changeovers, mut finished) = (i32x16::splat(simd, 0), 0);
        for (number, queue) in sequences.queues.iter().enumerate() {
            changeovers += self.time_machine(simd, number, queue, &mut sequences.times.seats, &mut finished);
        }
        self.added_changeovers.store(changeovers);
        self.sums = JobSums::default();
        for jobs in self.finished[..finished].chunks(self.jobs.most_at_once) {
            let ended = jobs.iter().map(
                #[inline(always)]
                |&job| Ended {
                    job: job as usize,
                    end: self.job_ends[job as usize].load(simd),
                    lanes: mask32x16::splat(simd, true),
                },
            );
            self.sums.count(simd, &mut self.jobs, ended);
        }
    }

    /// Returns the changeover time that each lane has beyond the first.
    #[inline(always)]
    fn time_machine<S: Simd>(
        &mut self,
        simd: S,
        number: usize,
        queue: &[u32],
        seats: &mut [Placed],
        finished: &mut usize,
    ) -> i32x16<S> {
        let (floor, own) = (self.floor, &self.floor.machines[number]);
        let exit = (floor.seats.len() + floor.jobs.len()) as u32;
        let first_family = (own.first_row - own.table_row) / floor.shop.changeovers.stride.max(1);
        let mut machine = Machine {
            number,
            table: floor.shop.machines[number].table,
            is_plain: own.plain_from == Time::MIN,
            free: i32x16::splat(simd, own.free as i32),
            family: i32x16::splat(simd, first_family as i32),
            used: 0,
            changeovers: i32x16::splat(simd, 0),
        };
        // The family of the last seat, if all lanes have that seat last.
        let mut common_family = Some(first_family as u32);
        for &seat in queue {
            let placed = seats[seat as usize];
            let change = self.changes[seat as usize];
            if machine.is_plain && change == Change::default() && common_family.is_some() {
                // Most of a search's time is spent here.
                let ends = &mut self.job_ends[placed.job()];
                let time = placed.time as i32;
                machine.free = (ends.load(simd) + time).max(machine.free + (placed.changeover as i32 + time));
                ends.store(machine.free);
                machine.used = u16::MAX;
                common_family = Some(placed.family);
            } else {
                if let Some(family) = common_family {
                    machine.family = i32x16::splat(simd, family as i32);
                }
                self.changes[seat as usize] = Change::default();
                self.time_insertions(simd, &mut machine, change.insertion, seats);
                self.time_seat(simd, &mut machine, &placed, placed.time, !change.omitted);
                machine.changeovers -= placed.changeover as i32;
                common_family = (change.omitted == 0).then_some(placed.family);
            }
            seats[seat as usize].end = machine.free[0].into();
            self.finished[*finished] = placed.job;
            *finished += usize::from(placed.next == exit);
        }
        if let Some(family) = common_family {
            machine.family = i32x16::splat(simd, family as i32);
        }
        let at_end = std::mem::take(&mut self.changes[floor.seats.len() + number]);
        self.time_insertions(simd, &mut machine, at_end.insertion, seats);
        let is_used = mask32x16::from_bitmask(simd, machine.used.into());
        self.machine_ends[number].store(is_used.select(machine.free, i32x16::splat(simd, 0)));
        machine.changeovers
    }

    #[inline(always)]
    fn time_insertions<S: Simd>(
        &mut self,
        simd: S,
        machine: &mut Machine<S>,
        mut next: u16,
        seats: &[Placed],
    ) {
        while next != 0 {
            let insertion = self.insertions[usize::from(next) - 1];
            let placed = &seats[insertion.seat as usize];
            let time = self.floor.times[placed.job() * self.machine_ends.len() + machine.number];
            self.time_seat(simd, machine, placed, time, insertion.lane);
            next = insertion.next;
        }
    }

    /// Puts a seat next on the machine, in the lanes that have a bit.
    #[inline(always)]
    fn time_seat<S: Simd>(
        &mut self,
        simd: S,
        machine: &mut Machine<S>,
        placed: &Placed,
        time: Time,
        lanes: u16,
    ) {
        let (takes, ready) =
            (mask32x16::from_bitmask(simd, lanes.into()), self.job_ends[placed.job()].load(simd));
        let column = self.changeovers.column(machine.table, placed.family());
        let mut changeover = self.changeovers.between(simd, machine.family, column);
        let work =
            LaneWork { family: placed.family(), time: time as i32, free: machine.free, ready, changeover };
        let end = if machine.is_plain {
            work.plain_end()
        } else if placed.pinned {
            changeover = i32x16::splat(simd, placed.changeover as i32);
            i32x16::splat(simd, placed.end as i32)
        } else {
            self.timing.end(simd, machine.number, work)
        };
        self.job_ends[placed.job()].store(takes.select(end, ready));
        machine.free = takes.select(end, machine.free);
        machine.family = takes.select(i32x16::splat(simd, placed.family as i32), machine.family);
        machine.changeovers = takes.select(machine.changeovers + changeover, machine.changeovers);
        machine.used |= lanes;
    }
}
