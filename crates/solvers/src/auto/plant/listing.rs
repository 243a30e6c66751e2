//! A list of jobs, each taken through all its stages in turn. It is priced from the first entry that has changed.

use shoptune_shop::Time;
use shoptune_shop::plant::{Aversions, Floor, MachineState, Placer, Queues, Route, Tally};

use super::energy::{Energy, Priced};

/// The machines' states are noted before every so many jobs, and pricing begins at the last note before a change.
const NOTE_EVERY: usize = 4;
/// Choosing a machine and timing an operation costs about as much as timing so many.
const WORK_PER_SEAT: usize = 3;

pub fn queues(floor: &Floor, routes: impl IntoIterator<Item = Route>, aversions: Aversions) -> Queues {
    let mut placer = Placer::recording(floor);
    for route in routes {
        placer.place_job(route, aversions);
    }
    placer.into_queues()
}

/// A list, and before every few of its jobs all machines' states and the tally.
#[derive(Clone)]
struct Noted {
    routes: Vec<Route>,
    states: Vec<MachineState>,
    tallies: Vec<Tally>,
}

pub struct Listing<'a> {
    floor: &'a Floor<'a>,
    aversions: Aversions,
    /// As the last list priced has left it.
    placer: Placer<'a>,
    kept: Noted,
    /// The last list priced. Its notes are valid from `first_note` on.
    tried: Noted,
    first_note: usize,
}

impl<'a> Listing<'a> {
    /// The floor must have a job with seats.
    pub fn new(floor: &'a Floor<'a>, aversions: Aversions) -> Self {
        let (placer, notes) = (Placer::new(floor), floor.open_jobs().count().div_ceil(NOTE_EVERY));
        let kept = Noted {
            routes: Vec::new(),
            states: placer.states.repeat(notes),
            tallies: vec![placer.tally; notes],
        };
        Self { floor, aversions, placer, tried: kept.clone(), kept, first_note: 0 }
    }

    /// Places a list of all jobs with seats, and returns the work that it took.
    pub fn price(&mut self, routes: impl Iterator<Item = Route>) -> usize {
        let (machines, tried) = (self.floor.machines.len(), &mut self.tried);
        tried.routes.clear();
        tried.routes.extend(routes);
        let unchanged =
            tried.routes.iter().zip(&self.kept.routes).take_while(|(new, old)| new == old).count();
        self.first_note = unchanged.min(tried.routes.len() - 1) / NOTE_EVERY;
        self.placer.states.copy_from_slice(&self.kept.states[self.first_note * machines..][..machines]);
        self.placer.tally = self.kept.tallies[self.first_note];
        for (note, routes) in tried.routes.chunks_mut(NOTE_EVERY).enumerate().skip(self.first_note) {
            tried.states[note * machines..][..machines].copy_from_slice(&self.placer.states);
            tried.tallies[note] = self.placer.tally;
            for route in routes {
                self.placer.place_job(*route, self.aversions);
                route.habits = self.placer.habits;
            }
        }
        self.placer.finish();
        let (jobs, placed) = (tried.routes.len(), tried.routes.len() - self.first_note * NOTE_EVERY);
        jobs + WORK_PER_SEAT * self.floor.seats.len() * placed / jobs
    }

    /// Makes the last list priced the one that later ones are compared with.
    pub fn keep(&mut self) {
        let first_state = self.first_note * self.floor.machines.len();
        self.kept.routes.clone_from(&self.tried.routes);
        self.kept.states[first_state..].copy_from_slice(&self.tried.states[first_state..]);
        self.kept.tallies[self.first_note..].copy_from_slice(&self.tried.tallies[self.first_note..]);
    }

    /// Of the last list priced.
    pub fn priced(&self, energy: &Energy) -> Priced {
        energy.price(&self.placer.tally, self.placer.states.iter().map(|state| state.free))
    }

    /// The list that is kept, with the habits of its own schedule.
    pub fn routes(&self) -> &[Route] {
        &self.kept.routes
    }

    /// The last position up to this one before which there is a note.
    pub fn last_note_before(&self, position: usize) -> usize {
        position.min(self.kept.routes.len() - 1) / NOTE_EVERY * NOTE_EVERY
    }

    /// The machines' states and the tally of the kept list, before a position that has a note.
    pub fn noted_before(&self, position: usize) -> (&[MachineState], Tally) {
        let (note, machines) = (position / NOTE_EVERY, self.floor.machines.len());
        (&self.kept.states[note * machines..][..machines], self.kept.tallies[note])
    }

    /// When each job of the kept list ends.
    pub fn ends(&self) -> Vec<Time> {
        let mut placer = Placer::new(self.floor);
        self.kept.routes.iter().map(|&route| placer.place_job(route, self.aversions)).collect()
    }

    /// Of the list that is kept.
    pub fn queues(&self) -> Queues {
        queues(self.floor, self.kept.routes.iter().copied(), self.aversions)
    }
}
