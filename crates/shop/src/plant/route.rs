//! An entry in a list of jobs: what a [`Placer`](super::Placer) is told of a job's way, and what it remembers of it.

use std::ops::Range;

/// Habits are kept for so many stages, which keeps a list quick to copy. Longer plants are mostly lines without a choice.
const STAGES_WITH_HABITS: usize = 16;

/// A job, a factory that it is allowed, and perhaps one machine there that it is to use.
#[derive(Clone, Copy, PartialEq)]
pub struct Route {
    job: u32,
    factory: u32,
    /// `u32::MAX` for none.
    machine: u32,
    pub habits: Habits,
}

/// Per stage, the machine that a job had when it was last placed, and [likes to keep](super::Aversions::with_habit).
///
/// Without habits, one change early in a list gives most later jobs other machines, and so undoes what a search has found for them.
/// A list whose habits are those of its own schedule gives that schedule again.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Habits([u8; STAGES_WITH_HABITS]);

impl Habits {
    /// Machines are counted within their factory's stage, from 0.
    #[inline(always)]
    pub(super) fn has(&self, stage: usize, machine: usize) -> bool {
        self.0.get(stage).map_or(0, |&habit| usize::from(habit)) == machine + 1
    }

    #[inline(always)]
    pub(super) fn note(&mut self, stage: usize, machine: usize) {
        if let Some(habit) = self.0.get_mut(stage) {
            *habit = u8::try_from(machine + 1).unwrap_or(0);
        }
    }
}

impl Route {
    /// The machine must be able to run the job alone. It has no habits yet.
    #[inline]
    pub fn new(job: usize, factory: usize, machine: Option<usize>) -> Self {
        Self {
            job: job as u32,
            factory: factory as u32,
            machine: machine.map_or(u32::MAX, |machine| machine as u32),
            habits: Habits::default(),
        }
    }

    #[inline]
    pub fn job(self) -> usize {
        self.job as usize
    }

    #[inline]
    pub fn factory(self) -> usize {
        self.factory as usize
    }

    /// The one machine that it is bound to.
    #[inline]
    pub fn machine(self) -> Option<usize> {
        (self.machine != u32::MAX).then_some(self.machine as usize)
    }

    /// Which of a stage's machines it may choose from.
    #[inline(always)]
    pub(super) fn machines_among(self, station: Range<usize>) -> Range<usize> {
        let given = self.machine as usize;
        if station.contains(&given) { given..given + 1 } else { station }
    }
}
