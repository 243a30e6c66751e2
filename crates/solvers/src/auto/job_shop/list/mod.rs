//! A list of tasks that takes a move on trial.
//!
//! A move is priced by building the list again from its first change on, starting at a copy of the builder that was kept
//! there. On the way, the trial is compared with how the list itself stood at the same place, and given up if it looks hopeless.

mod causes;
mod edit;
mod jobs;
mod moves;

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::network::{Backfill, Builder, Entry, NEVER, Network};

use self::causes::Holdup;
use self::edit::Edit;
pub use self::moves::MoveKind;
use super::dispatch::{Dispatcher, Rule};
use super::energy::Energy;
use super::settings::Settings;
use super::solution::{self, Solution};
use crate::auto::rank::Priced;

/// The builder is copied at no more places than this, which keeps the memory proportional to the shop.
const MOST_CHECKPOINTS: usize = 24;
/// Nor more often than every so many tasks, since a copy costs as much as placing several.
const SHORTEST_STRIDE: usize = 8;
/// Copying the builder costs as much as pricing one operation for so many tasks, and a price likewise for so many jobs.
const TASKS_PER_WORK: usize = 6;
const JOBS_PER_WORK: usize = 4;

/// A task that a move delays by no more than so many mean processing times keeps its way.
const HARMLESS_DELAY: f64 = 0.2;

/// What the moves treat as one.
#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    /// Whole [`jobs`].
    Coarse,
    /// Single tasks.
    Fine,
}

/// How a builder stood at a checkpoint.
#[derive(Clone, Copy, Default)]
struct Mark {
    fingerprint: u64,
    energy: f64,
}

pub struct List<'a> {
    network: &'a Network<'a>,
    settings: &'a Settings,
    entries: Vec<Entry>,
    /// Per task, where it is in `entries`.
    positions: Vec<u32>,
    /// What `entries` come to.
    built: Builder<'a>,
    pub priced: Priced,

    /// Checkpoint k lies before the entry at k × `stride`.
    stride: usize,
    /// Only the first `valid` of them are of today's entries.
    checkpoints: Vec<Builder<'a>>,
    valid: usize,
    marks: Vec<Mark>,

    edit: Edit,
    /// The same three for the move on trial, and the first and last positions at which it differs.
    trial: Vec<Entry>,
    trial_built: Builder<'a>,
    trial_marks: Vec<Mark>,
    changed: (usize, usize),
    /// Whether the tasks that the move on trial delays look for better ways.
    adapts: bool,
    holdups: Vec<Holdup>,
}

impl<'a> List<'a> {
    pub fn new(network: &'a Network<'a>, settings: &'a Settings, solution: &Solution) -> Self {
        let (tasks, empty) = (network.tasks.len(), Builder::new(network));
        let stride = tasks.div_ceil(MOST_CHECKPOINTS).max(SHORTEST_STRIDE);
        let count = tasks.div_ceil(stride).max(1);
        Self {
            network,
            settings,
            entries: solution.list.clone(),
            positions: vec![0; tasks],
            built: empty.clone(),
            priced: Priced { rank: solution.rank, energy: 0.0 },
            stride,
            checkpoints: vec![empty.clone(); count],
            valid: 1,
            marks: vec![Mark::default(); count],
            edit: Edit::new(tasks),
            trial: Vec::new(),
            trial_built: empty,
            trial_marks: vec![Mark::default(); count],
            changed: (0, 0),
            holdups: Vec::new(),
            adapts: false,
        }
    }

    pub fn solution(&self) -> Solution {
        Solution::new(&self.entries, &self.built)
    }

    /// Goes on from another list. This must come first.
    pub fn load(&mut self, entries: &[Entry], energy: &Energy, meter: &mut Meter) {
        self.trial.clear();
        self.trial.extend(entries);
        let priced = self.price_whole(energy, meter);
        self.keep(priced);
    }

    /// Prices the list by a new energy, and sorts it by the tasks' starts if that does no harm. A move then disturbs only what
    /// is near it in time. Tasks that are bound by longest waits stay together if they can, since that builds faster.
    pub fn tidy(&mut self, energy: &Energy, meter: &mut Meter) {
        let (network, before) = (self.network, energy.price(&self.built));
        let mut keys = vec![0.0; network.tasks.len()];
        for is_bold in [true, false] {
            for (task, own) in network.tasks.iter().enumerate() {
                let is_tied = is_bold && own.max_wait < NEVER;
                keys[task] = if is_tied { keys[task - 1] } else { self.built.placed(task).span.from as f64 };
            }
            self.trial.clear();
            let unbound = |entry: Entry| Entry { backfill: Backfill::Anywhere, ..entry };
            self.trial.extend(self.entries.iter().map(|&entry| if is_bold { unbound(entry) } else { entry }));
            solution::sort_by_keys(network, &mut self.trial, &mut keys);
            meter.charge(self.trial.len());
            let priced = self.price_whole(energy, meter);
            if priced.energy <= before.energy {
                return self.keep(priced);
            }
        }
        self.price_anew(energy, meter);
    }

    /// Prices the list as it is by a new energy.
    pub fn price_anew(&mut self, energy: &Energy, meter: &mut Meter) {
        self.trial.clone_from(&self.entries);
        let priced = self.price_whole(energy, meter);
        self.keep(priced);
    }

    fn price_whole(&mut self, energy: &Energy, meter: &mut Meter) -> Priced {
        self.edit.clear();
        (self.changed, self.adapts) = ((0, self.trial.len()), false);
        self.price(energy, f64::INFINITY, meter).unwrap_or(self.priced)
    }

    /// The price of the move on trial. `None` if it changes no time, or seems on the way to raise the energy by more than `tolerance`.
    pub fn price(&mut self, energy: &Energy, tolerance: f64, meter: &mut Meter) -> Option<Priced> {
        let (network, (first, last)) = (self.network, self.changed);
        let from = self.rewind_to(first, meter);
        for checkpoint in from..self.checkpoints.len() {
            let position = checkpoint * self.stride;
            if position > first {
                let mark = Mark {
                    fingerprint: self.trial_built.fingerprint(),
                    energy: energy.price(&self.trial_built).energy,
                };
                meter.charge(1 + network.jobs.len() / JOBS_PER_WORK);
                let own = self.marks[checkpoint];
                let is_hopeless = self.settings.trust * (mark.energy - own.energy) > tolerance + 1.0;
                if position > last && (mark.fingerprint == own.fingerprint || is_hopeless) {
                    solution::charge(&mut self.trial_built, meter);
                    return None;
                }
                self.trial_marks[checkpoint] = mark;
            }
            for position in position..self.trial.len().min(position + self.stride) {
                self.list_on_trial(position, position >= first && self.adapts);
            }
        }
        meter.charge(1 + network.jobs.len() / JOBS_PER_WORK);
        solution::charge(&mut self.trial_built, meter);
        Some(energy.price(&self.trial_built))
    }

    /// Books an entry of the trial. With `adapts`, a task that the move has delayed looks for a better way.
    #[inline]
    fn list_on_trial(&mut self, position: usize, adapts: bool) {
        let (entry, aversions) = (self.trial[position], self.settings.aversions());
        let (task, change) = (entry.task(), self.edit.change_of(entry.task()));
        let mut free_in = change.and_then(|change| change.free_in);
        if free_in.is_none() {
            let place = self.trial_built.find(entry);
            let is_delayed = || {
                place.span.to
                    > self.built.placed(task).span.to + (HARMLESS_DELAY * self.network.mean_time) as Time
            };
            if !adapts || change.is_some() || self.network.tasks[task].ways.len() == 1 || !is_delayed() {
                return self.trial_built.push_at(entry, place);
            }
            free_in = Some(self.network.machines[self.network.ways[entry.way()].machine].factory);
        }
        match free_in
            .and_then(|factory| self.trial_built.soonest_way(task, factory, aversions, Backfill::Anywhere))
        {
            Some((soonest, place)) => {
                self.trial[position] = soonest;
                self.trial_built.push_at(soonest, place);
            }
            None => self.trial_built.push(entry),
        }
    }

    /// Sets the trial's builder to the last checkpoint up to a position, and returns that checkpoint.
    fn rewind_to(&mut self, position: usize, meter: &mut Meter) -> usize {
        let wanted = (position / self.stride).min(self.checkpoints.len() - 1);
        let copy = 1 + self.entries.len() / TASKS_PER_WORK;
        self.trial_built.clone_from(&self.checkpoints[wanted.min(self.valid - 1)]);
        meter.charge(copy);
        while self.valid <= wanted {
            for &entry in &self.entries[(self.valid - 1) * self.stride..][..self.stride] {
                self.trial_built.push(entry);
            }
            self.checkpoints[self.valid].clone_from(&self.trial_built);
            meter.charge(copy);
            self.valid += 1;
        }
        wanted
    }

    /// Makes the move on trial, which has been priced to the end.
    pub fn keep(&mut self, priced: Priced) {
        let (first, last) = self.changed;
        std::mem::swap(&mut self.entries, &mut self.trial);
        std::mem::swap(&mut self.built, &mut self.trial_built);
        for (position, entry) in self.entries.iter().enumerate().take(last + 1).skip(first) {
            self.positions[entry.task()] = position as u32;
        }
        let unchanged = (first / self.stride + 1).min(self.marks.len());
        self.marks[unchanged..].copy_from_slice(&self.trial_marks[unchanged..]);
        self.valid = self.valid.min(unchanged);
        self.holdups.clear();
        self.priced = priced;
    }

    /// Proposes to dispatch the tasks of a random window of time anew. Returns false if the budget ends first.
    pub fn propose_rebuilding(
        &mut self,
        size: usize,
        dispatcher: &mut Dispatcher,
        rule: &Rule,
        run: &mut Run,
    ) -> bool {
        let (network, size) = (self.network, size.min(self.entries.len()));
        let first = run.random.below(self.entries.len() - size + 1);
        let checkpoint = self.rewind_to(first, &mut run.meter);
        for &entry in &self.entries[checkpoint * self.stride..first] {
            self.trial_built.push(entry);
        }
        let tasks: Vec<usize> = self.entries[first..first + size].iter().map(|entry| entry.task()).collect();
        for &task in &tasks {
            dispatcher.factories[network.tasks[task].job] = Some(self.factory_of(task));
        }
        self.edit.clear();
        self.trial.clear();
        self.trial.extend(&self.entries[..first]);
        let is_whole = dispatcher.dispatch(&tasks, rule, &mut self.trial_built, &mut self.trial, run);
        self.trial.extend(&self.entries[first + size..]);
        (self.changed, self.adapts) = ((first, first + size - 1), false);
        is_whole
    }

    #[inline]
    fn position(&self, task: usize) -> usize {
        self.positions[task] as usize
    }

    #[inline]
    fn way_of(&self, task: usize) -> usize {
        self.built.placed(task).way as usize
    }

    #[inline]
    fn machine_of(&self, task: usize) -> usize {
        self.network.ways[self.way_of(task)].machine
    }

    fn factory_of(&self, task: usize) -> usize {
        self.network.machines[self.machine_of(task)].factory
    }
}
