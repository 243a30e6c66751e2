//! The coarse encoding: one order of jobs. Each job in turn takes the best machine at each of its stages.

use std::ops::Range;

use super::encoding::{Aside, Encoding, KIN_SEARCH, Move, Style};
use super::energy::{Energy, Priced};
use crate::budget::Meter;
use crate::random::Random;
use crate::shop::Time;
use crate::shop::plant::{Aversions, Floor, MachineState, Objective, Placer, Queues, Sequences, Tally};
use crate::solvers::plan::relocate;

/// The machines' states are noted before every so many jobs, and pricing begins at the last note before a change.
const NOTE_EVERY: usize = 4;
/// Choosing a machine and timing an operation costs about as much as timing two.
const WORK_PER_SEAT: usize = 2;
/// The most jobs that move together.
const LARGEST_BATCH: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    pub job: usize,
    pub factory: usize,
}

impl Entry {
    /// The jobs by the middle of their way through the plant.
    pub fn in_order_of(sequences: &Sequences) -> Vec<Self> {
        let floor = sequences.floor;
        let seats = |job: usize| &floor.jobs[job].seats;
        let factory = |job| floor.machines[sequences.seat(seats(job).start).machine()].factory;
        let mut entries: Vec<Self> =
            floor.open_jobs().map(|job| Self { job, factory: factory(job) }).collect();
        entries.sort_by_key(|entry| {
            sequences.seat(seats(entry.job).start).start() + sequences.seat(seats(entry.job).end - 1).end
        });
        entries
    }
}

pub fn queues(floor: &Floor, entries: &[Entry], aversions: Aversions) -> Queues {
    let mut placer = Placer::recording(floor);
    for entry in entries {
        placer.place_job(entry.job, entry.factory, aversions);
    }
    placer.into_queues()
}

pub struct Order<'a> {
    floor: &'a Floor<'a>,
    aversions: Aversions,
    placer: Placer<'a>,
    /// With the proposal.
    entries: Vec<Entry>,
    kept: Vec<Entry>,
    /// The positions outside which the two agree.
    changed: Option<Range<usize>>,
    /// Per note, every machine's state and the tally.
    noted_states: Vec<MachineState>,
    noted_tallies: Vec<Tally>,
    /// Per position of `kept`, its job's end.
    ends: Vec<Time>,
    /// The positions of late jobs when moves were last aimed.
    late: Vec<usize>,
    gives_up_on_late_jobs: bool,
    /// The machines per stage. Neighbours on one machine are about so far apart in the order.
    width: usize,
    batch: Vec<Entry>,
}

impl<'a> Order<'a> {
    /// There must be an entry.
    pub fn new(floor: &'a Floor<'a>, entries: &[Entry], aversions: Aversions) -> Self {
        let (placer, notes) = (Placer::new(floor), entries.len().div_ceil(NOTE_EVERY));
        let mut order = Self {
            floor,
            aversions,
            entries: entries.to_vec(),
            kept: entries.to_vec(),
            changed: None,
            noted_states: placer.states.repeat(notes),
            noted_tallies: vec![placer.tally; notes],
            ends: vec![0; entries.len()],
            late: Vec::new(),
            gives_up_on_late_jobs: false,
            width: floor.machines.len().div_ceil(floor.shop.layout.stages),
            batch: Vec::new(),
            placer,
        };
        order.note_from(0);
        order
    }

    /// Takes the placer back to the last note before a position, and returns the note's own position.
    fn rewind(&mut self, position: usize) -> usize {
        let (note, machines) = (position / NOTE_EVERY, self.floor.machines.len());
        self.placer.states.copy_from_slice(&self.noted_states[note * machines..][..machines]);
        self.placer.tally = self.noted_tallies[note];
        note * NOTE_EVERY
    }

    /// Renews the notes from a position on, and returns the work done.
    fn note_from(&mut self, position: usize) -> usize {
        let (first, machines) = (self.rewind(position), self.floor.machines.len());
        for (position, entry) in self.entries.iter().enumerate().skip(first) {
            if position.is_multiple_of(NOTE_EVERY) {
                let note = position / NOTE_EVERY;
                self.noted_states[note * machines..][..machines].copy_from_slice(&self.placer.states);
                self.noted_tallies[note] = self.placer.tally;
            }
            self.ends[position] = self.placer.place_job(entry.job, entry.factory, self.aversions);
        }
        self.work_from(first)
    }

    fn work_from(&self, position: usize) -> usize {
        WORK_PER_SEAT * self.floor.seats.len() * (self.entries.len() - position) / self.entries.len()
    }

    fn family(&self, position: usize) -> usize {
        self.floor.shop.orders[self.entries[position].job].family
    }

    fn touch(&mut self, first: usize, second: usize) {
        self.changed = Some(first.min(second)..first.max(second) + 1);
    }

    /// A position near `centre`, and by the style's chance the next one from there that has the `family`.
    fn near(&self, centre: usize, family: usize, style: &Style, random: &mut Random) -> usize {
        let count = self.entries.len();
        let distance = Style { reach: style.reach * self.width as f64, ..*style }.distance(count, random);
        let step =
            |from: usize, by: usize, forwards: bool| if forwards { from + by } else { from.wrapping_sub(by) };
        let forwards = random.chance(0.5);
        let position = match step(centre, distance, forwards) {
            position if position < count => position,
            _ => random.other_than(centre, count),
        };
        if !random.chance(style.kinship) {
            return position;
        }
        let further = (0..KIN_SEARCH).map(|by| step(position, by, forwards)).take_while(|&it| it < count);
        further.filter(|&it| it != centre).find(|&it| self.family(it) == family).unwrap_or(position)
    }

    /// Gives the job at `position` the factory, if that is allowed.
    fn send(&mut self, position: usize, factory: usize) {
        if self.floor.allows(self.entries[position].job, factory) {
            self.entries[position].factory = factory;
        }
    }

    /// Moves the job at `from` to `to`, or lets the two change places.
    fn move_job(&mut self, from: usize, to: usize, style: &Style, random: &mut Random) {
        let (own, other) = (self.entries[from].factory, self.entries[to].factory);
        let changes_factory = own != other && random.chance(style.between);
        if random.chance(style.swaps) {
            self.entries.swap(from, to);
            if changes_factory {
                self.send(from, own);
            }
        } else {
            relocate(&mut self.entries, from, to);
        }
        if changes_factory {
            self.send(to, other);
        }
        self.touch(from, to);
    }

    /// Moves the job at `from` with the next ones of its family, or now and then with its neighbours of any.
    fn move_batch(&mut self, from: usize, style: &Style, random: &mut Random) {
        let (count, family, factory) = (self.entries.len(), self.family(from), self.entries[from].factory);
        let mut moved = std::mem::take(&mut self.batch);
        let by_family = self.floor.shop.changeovers.tables() > 0 && random.chance(0.8);
        let belongs =
            |it: usize| !by_family || self.family(it) == family && self.entries[it].factory == factory;
        // On its machine a batch is unbroken, but the other machines' jobs lie between its own here.
        let (mut first, mut last, largest) = (from, from, 2 + random.below(LARGEST_BATCH - 1));
        let largest = if by_family { largest } else { 2 + random.below(3) };
        for _ in 1..largest {
            let later = (last + 1..count).take(2 * self.width).find(|&it| belongs(it));
            let earlier = || (0..first).rev().take(2 * self.width).find(|&it| belongs(it));
            match later {
                Some(position) => last = position,
                None => first = earlier().unwrap_or(first),
            }
        }
        let to = self.near(if random.chance(0.5) { first } else { last }, family, style, random);
        let (new_factory, span) = (self.entries[to].factory, first.min(to)..last.max(to) + 1);
        let is_member = |it: usize| (first..=last).contains(&it) && belongs(it);
        moved.clear();
        let others = |part: Range<usize>| part.filter(|&it| !is_member(it)).map(|it| self.entries[it]);
        let cut = if to > first { to + 1 } else { to };
        moved.extend(others(span.start..cut));
        let members_from = span.start + moved.len();
        moved.extend((first..=last).filter(|&it| is_member(it)).map(|it| self.entries[it]));
        let members = members_from..span.start + moved.len();
        moved.extend(others(cut..span.end));
        self.entries[span.clone()].copy_from_slice(&moved);
        self.batch = moved;
        if new_factory != factory && random.chance(style.between) {
            members.for_each(|position| self.send(position, new_factory));
        }
        self.changed = Some(span);
    }

    fn move_late_job(&mut self, style: &Style, random: &mut Random) {
        let from = random.pick(&self.late);
        let due = self.floor.jobs[self.entries[from].job].due;
        let timely = self.ends[..from].iter().rposition(|&end| end <= due).unwrap_or(0);
        let to = if self.gives_up_on_late_jobs && random.chance(0.3) {
            self.entries.len() - 1
        } else {
            self.near(timely + random.below(from - timely) / 2, self.family(from), style, random)
        };
        self.move_job(from, to, style, random);
    }
}

impl Encoding for Order<'_> {
    type Saved = Vec<Entry>;

    fn saved(&self) -> &Vec<Entry> {
        &self.kept
    }

    fn load(&mut self, saved: &Vec<Entry>, meter: &mut Meter) {
        self.entries.clone_from(saved);
        self.touch(0, saved.len() - 1);
        self.keep(meter);
    }

    fn aim(&mut self, kind: Move, energy: &Energy, _random: &mut Random) {
        if kind == Move::Late {
            self.late.clear();
            self.late.extend(
                (0..self.kept.len()).filter(|&it| self.floor.is_late(self.kept[it].job, self.ends[it])),
            );
            self.gives_up_on_late_jobs = energy.focus == Objective::LateJobs;
        }
    }

    fn propose(&mut self, kind: Move, style: &Style, random: &mut Random) -> bool {
        let (from, factories) = (random.below(self.entries.len()), self.floor.shop.layout.factories());
        match kind {
            Move::Batch => self.move_batch(from, style, random),
            Move::Late if !self.late.is_empty() => self.move_late_job(style, random),
            Move::Machine if factories > 1 && random.chance(0.3) => {
                self.send(from, random.other_than(self.entries[from].factory, factories));
                self.touch(from, from);
            }
            // The machines follow from the order, and so does the critical path.
            _ => self.move_job(from, self.near(from, self.family(from), style, random), style, random),
        }
        self.changed.take_if(|changed| self.entries[changed.clone()] == self.kept[changed.clone()]);
        self.changed.is_some()
    }

    fn price(&mut self, energy: &Energy, meter: &mut Meter) -> Option<Priced> {
        let first =
            self.rewind(self.changed.as_ref().map_or(self.entries.len() - 1, |changed| changed.start));
        for entry in &self.entries[first..] {
            self.placer.place_job(entry.job, entry.factory, self.aversions);
        }
        self.placer.finish();
        meter.charge(self.work_from(first));
        Some(energy.price(&self.placer.tally, self.placer.states.iter().map(|state| state.free)))
    }

    fn keep(&mut self, meter: &mut Meter) {
        if let Some(changed) = self.changed.take() {
            self.kept[changed.clone()].copy_from_slice(&self.entries[changed.clone()]);
            meter.charge(self.note_from(changed.start));
        }
    }

    fn undo(&mut self) {
        if let Some(changed) = self.changed.take() {
            self.entries[changed.clone()].copy_from_slice(&self.kept[changed]);
        }
    }

    fn set_aside(&mut self, near: Option<Aside>, style: &Style, random: &mut Random) -> Aside {
        let last = self.entries.len() - 1;
        let from = match near {
            Some(other) => {
                self.near(other.home as usize, self.floor.shop.orders[other.job].family, style, random)
            }
            None => random.below(last + 1),
        };
        relocate(&mut self.entries, from, last);
        self.touch(from, last);
        Aside { job: self.entries[last].job, home: from as Time }
    }

    fn put_back(&mut self, aside: Aside, style: &Style, random: &mut Random) {
        let from = self.entries.iter().rposition(|entry| entry.job == aside.job).unwrap_or(0);
        let to = self.near(aside.home as usize, self.family(from), style, random);
        self.move_job(from, to, &Style { swaps: 0.0, ..*style }, random);
    }
}
