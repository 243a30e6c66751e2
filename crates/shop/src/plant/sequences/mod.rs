//! A solution as a sequence per machine, which can be edited, priced and taken back.
//!
//! Pinned seats are members of their sequences like any other, but keep their times.

mod retiming;
mod trials;

pub use self::trials::{Relocation, Trials};
use super::{Floor, Home, Tally};
use crate::{Operation, Schedule, Time};

/// Per machine, its seats in order.
pub type Queues = Vec<Vec<u32>>;

/// Making an edit and taking it back costs as much as timing so many seats.
const WORK_PER_EDIT: usize = 30;

/// The place on a machine before the seat at `position`, or after its last.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gap {
    pub machine: usize,
    pub position: usize,
}

/// Where and when a seat is. It repeats what timing needs from the floor, to have it all in one cache line.
#[derive(Clone, Copy, Default)]
pub struct Placed {
    /// As last priced: edits leave it as it is.
    pub end: Time,
    pub time: Time,
    pub changeover: Time,
    /// The lead of the job's previous operation, or else the entry that ends when the job is ready.
    previous: u32,
    /// The lead of its next operation, or else the exit.
    next: u32,
    machine: u32,
    position: u32,
    job: u32,
    family: u32,
    pub pinned: bool,
    /// Whether it is away from its [home](Floor::homes).
    pub has_moved: bool,
}

impl Placed {
    #[inline]
    pub fn machine(&self) -> usize {
        self.machine as usize
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position as usize
    }

    #[inline]
    pub fn job(&self) -> usize {
        self.job as usize
    }

    #[inline]
    pub fn family(&self) -> usize {
        self.family as usize
    }

    /// Later than the true start if the work pauses on a machine with a calendar of its own.
    #[inline]
    pub fn start(&self) -> Time {
        self.end - self.time
    }
}

enum Edit {
    /// With the place that the seat had.
    Relocated {
        seat: usize,
        from: Gap,
    },
    Exchanged(usize, usize),
}

pub struct Sequences<'a> {
    pub floor: &'a Floor<'a>,
    queues: Queues,
    times: retiming::Times,
    /// The tally before the edits.
    kept: Tally,
    edits: Vec<Edit>,
    /// Seats that the edits gave another machine or predecessor.
    touched: Vec<u32>,
}

impl<'a> Sequences<'a> {
    /// `queues` must hold every seat once, in an order that can be timed, as a [`super::Placer`]'s do.
    pub fn new(floor: &'a Floor<'a>, queues: &Queues) -> Self {
        let mut sequences = Self {
            floor,
            queues: queues.clone(),
            times: retiming::Times::new(floor),
            kept: Tally::default(),
            edits: Vec::new(),
            touched: Vec::new(),
        };
        let is_timed = sequences.load(queues);
        debug_assert!(is_timed, "the sequences wait for each other");
        sequences
    }

    /// Returns whether they could be timed. If not, nothing but loading others has any meaning.
    pub fn load(&mut self, queues: &Queues) -> bool {
        self.queues.clone_from(queues);
        for (machine, queue) in queues.iter().enumerate() {
            self.renumber(machine, 0..queue.len());
            (0..queue.len()).for_each(|position| self.link(Gap { machine, position }));
        }
        let is_timed = self.price().is_some();
        self.keep();
        is_timed
    }

    /// Without the edits.
    pub fn tally(&self) -> Tally {
        self.kept
    }

    pub fn queues(&self) -> &Queues {
        &self.queues
    }

    #[inline]
    pub fn seat(&self, seat: usize) -> &Placed {
        &self.times.seats[seat]
    }

    #[inline]
    pub fn len_of(&self, machine: usize) -> usize {
        self.queues[machine].len()
    }

    #[inline]
    pub fn after(&self, gap: Gap) -> Option<usize> {
        self.queues[gap.machine].get(gap.position).map(|&seat| seat as usize)
    }

    #[inline]
    pub fn before(&self, gap: Gap) -> Option<usize> {
        self.after(Gap { position: gap.position.wrapping_sub(1), ..gap })
    }

    #[inline]
    pub fn gap_before(&self, seat: usize) -> Gap {
        Gap { machine: self.seat(seat).machine(), position: self.seat(seat).position() }
    }

    /// The gap before the machine's first seat whose middle is past `moment`.
    #[inline]
    pub fn gap_at(&self, machine: usize, moment: Time) -> Gap {
        let is_earlier =
            |&seat: &u32| self.seat(seat as usize).end - self.seat(seat as usize).time / 2 <= moment;
        let position = self.queues[machine].partition_point(is_earlier);
        Gap { machine, position: position.max(self.floor.machines[machine].started) }
    }

    /// When the seat's job arrives.
    #[inline]
    pub fn ready(&self, seat: usize) -> Time {
        self.times.seats[self.seat(seat).previous as usize].end
    }

    /// The lead of the job's previous operation.
    pub fn previous_in_job(&self, seat: usize) -> Option<usize> {
        Some(self.seat(seat).previous as usize).filter(|&previous| previous < self.floor.seats.len())
    }

    /// The row of changeovers that applies in a gap.
    #[inline]
    pub fn row_in(&self, gap: Gap) -> usize {
        match self.before(gap) {
            Some(seat) => self.floor.row_after(gap.machine, self.seat(seat).family()),
            None => self.floor.machines[gap.machine].first_row,
        }
    }

    /// When each machine's last seat ends; 0 without any.
    #[inline]
    pub fn machine_ends(&self) -> impl Iterator<Item = Time> {
        self.queues.iter().map(|queue| queue.last().map_or(0, |&seat| self.seat(seat as usize).end))
    }

    pub fn is_edited(&self) -> bool {
        !self.edits.is_empty()
    }

    /// Moves a seat that is not pinned into a gap of a machine that can run it.
    pub fn relocate(&mut self, seat: usize, gap: Gap) {
        let from = self.gap_before(seat);
        let passes_itself = gap.machine == from.machine && gap.position > from.position;
        let to = Gap { position: gap.position - usize::from(passes_itself), ..gap };
        if to != from {
            self.edits.push(Edit::Relocated { seat, from });
            self.move_seat(seat, to);
        }
    }

    /// Lets two seats that are not pinned change places. Each machine must be able to run the other's.
    pub fn exchange(&mut self, first: usize, second: usize) {
        self.edits.push(Edit::Exchanged(first, second));
        self.swap_seats(first, second);
    }

    /// Times what the edits have affected. `None` if operations that hold several machines wait for each other.
    pub fn price(&mut self) -> Option<Tally> {
        self.times.work += WORK_PER_EDIT * self.edits.len();
        self.touched.drain(..).for_each(|seat| self.times.mark(seat as usize));
        self.times.retime(self.floor, &self.queues)?;
        self.times.tally.last_end = self.machine_ends().max().unwrap_or(0);
        Some(self.times.tally)
    }

    /// The seats timed since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.times.work)
    }

    /// Makes the edits, which must have been priced, final.
    pub fn keep(&mut self) {
        self.kept = self.times.tally;
        self.edits.clear();
        self.times.keep();
    }

    pub fn undo(&mut self) {
        while let Some(edit) = self.edits.pop() {
            match edit {
                Edit::Relocated { seat, from } => self.move_seat(seat, from),
                Edit::Exchanged(first, second) => self.swap_seats(first, second),
            }
        }
        self.touched.clear();
        self.times.undo(self.kept);
    }

    /// The seat ends up at `to.position`.
    fn move_seat(&mut self, seat: usize, to: Gap) {
        let from = self.gap_before(seat);
        self.queues[from.machine].remove(from.position);
        self.queues[to.machine].insert(to.position, seat as u32);
        let mut vacated = from;
        if from.machine == to.machine {
            self.renumber(to.machine, from.position.min(to.position)..from.position.max(to.position) + 1);
            vacated.position += usize::from(to.position < from.position);
        } else {
            self.renumber(from.machine, from.position..self.len_of(from.machine));
            self.renumber(to.machine, to.position..self.len_of(to.machine));
        }
        self.link(vacated);
        self.link_around(to);
    }

    fn swap_seats(&mut self, first: usize, second: usize) {
        let (first_gap, second_gap) = (self.gap_before(first), self.gap_before(second));
        for (seat, gap) in [(first, second_gap), (second, first_gap)] {
            self.queues[gap.machine][gap.position] = seat as u32;
            self.renumber(gap.machine, gap.position..gap.position + 1);
        }
        self.link_around(first_gap);
        self.link_around(second_gap);
    }

    #[inline]
    fn renumber(&mut self, machine: usize, positions: std::ops::Range<usize>) {
        for (position, &seat) in positions.clone().zip(&self.queues[machine][positions]) {
            self.times.seats[seat as usize].position = position as u32;
        }
    }

    #[inline]
    fn link_around(&mut self, gap: Gap) {
        self.link(gap);
        self.link(Gap { position: gap.position + 1, ..gap });
    }

    /// Brings the seat after a gap up to date with its machine and its predecessor.
    #[inline]
    fn link(&mut self, gap: Gap) {
        let Some(seat) = self.after(gap) else { return };
        let changeover = self.floor.changeover(self.row_in(gap), self.seat(seat).family());
        let placed = &mut self.times.seats[seat];
        self.times.tally.changeovers += changeover - placed.changeover;
        placed.changeover = changeover;
        placed.machine = gap.machine as u32;
        placed.time = self.floor.times[placed.job() * self.queues.len() + gap.machine];
        self.touched.push(seat as u32);
        if !self.floor.homes.is_empty() {
            self.count_move(seat, gap);
        }
    }

    #[inline(never)]
    fn count_move(&mut self, seat: usize, gap: Gap) {
        let before = self.before(gap).filter(|_| gap.position > self.floor.machines[gap.machine].started);
        let here = Home { machine: gap.machine, after: before.map(|it| self.seat(it).job()) };
        let homes = &self.floor.homes[seat];
        let has_moved = !homes.is_empty() && !homes.contains(&here);
        let had_moved = std::mem::replace(&mut self.times.seats[seat].has_moved, has_moved);
        self.times.tally.moves += i64::from(has_moved) - i64::from(had_moved);
    }

    /// The floor must be [in real time](Floor::in_real_time). Each machine's operations are listed in its order,
    /// which their times alone do not tell where some take no time.
    pub fn schedule(&self) -> Schedule {
        let (floor, shop) = (self.floor, self.floor.shop);
        let operation = |lead: usize| {
            let (seat, placed) = (&floor.seats[lead], self.seat(lead));
            let factory = floor.machines[placed.machine()].factory;
            let first = shop.layout.at(factory, seat.stage).start;
            let mut machines: Vec<usize> =
                (lead..lead + seat.size).map(|it| self.seat(it).machine() - first).collect();
            machines.sort_unstable();
            let worked_from = || shop.calendar(placed.machine()).begin(placed.end, placed.time);
            let start = seat.pin.map_or_else(worked_from, |pin| pin.from);
            Operation::new(seat.job, factory, seat.stage, machines, start, placed.end)
        };
        let (mut operations, mut station) = (Vec::new(), retiming::Station::default());
        for factory in 0..shop.layout.factories() {
            for stage in 0..shop.layout.stages {
                station.merge(floor, &self.queues, &self.times.seats, shop.layout.at(factory, stage));
                operations.extend(station.leads.iter().map(|&lead| operation(lead)));
            }
        }
        operations.sort_by_cached_key(|operation| (operation.factory, operation.stage, operation.start));
        let objective = floor.measures(&self.kept)[shop.objectives[0]];
        Schedule { objective, operations, assemblies: Vec::new() }
    }
}
