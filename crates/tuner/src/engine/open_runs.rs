//! The runs that have been asked for and not yet told, and the order in which they are told.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use crate::record::{Request, Run, RunKey};
use crate::runner::Ticket;
use crate::strategy::Step;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Order {
    /// A run is asked for when a worker is free, and told as soon as it ends.
    AsFinished,
    /// The agenda is asked until `window` runs are open or it waits, and then told the oldest.
    /// What it sees depends on the window and never on the workers.
    AsAsked { window: usize },
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum AgendaState {
    Ready,
    /// It has nothing to hand out until it is told something.
    Waiting,
    Done,
    /// Its budget is spent, so not even the open runs may start.
    Halted,
}

pub struct OpenRuns {
    order: Order,
    state: AgendaState,
    /// Stored runs that have not been asked for yet.
    stored: HashMap<RunKey, Run>,
    /// Tickets rise in the order of asking.
    open: BTreeMap<Ticket, Request>,
    next_ticket: Ticket,
    /// The open runs that the runner has not been given.
    unsent: VecDeque<Ticket>,
    /// The open runs that have ended.
    finished: BTreeMap<Ticket, Run>,
    asks_since_telling: u32,
    candidates: HashSet<u32>,
}

impl OpenRuns {
    pub fn new(order: Order, stored: Vec<Run>) -> Self {
        Self {
            order,
            state: AgendaState::Ready,
            stored: stored.into_iter().map(|run| (run.id.key(), run)).collect(),
            open: BTreeMap::new(),
            next_ticket: 0,
            unsent: VecDeque::new(),
            finished: BTreeMap::new(),
            asks_since_telling: 0,
            candidates: HashSet::new(),
        }
    }

    /// The runs that the runner has.
    pub fn in_hand(&self) -> usize {
        self.open.len() - self.unsent.len() - self.finished.len()
    }

    /// `capacity` is how many runs the runner should have.
    pub fn wants_more(&self, capacity: usize) -> bool {
        self.state == AgendaState::Ready
            && match self.order {
                // What has ended is told first, so that the next run is chosen knowing it.
                Order::AsFinished => self.finished.is_empty() && self.open.len() < capacity,
                Order::AsAsked { window } => self.open.len() < window,
            }
    }

    pub fn is_new_candidate(&self, candidate: u32) -> bool {
        !self.candidates.contains(&candidate)
    }

    /// Takes in the agenda's answer.
    pub fn note(&mut self, step: Step) {
        self.asks_since_telling += 1;
        match step {
            Step::Run(request) => {
                let ticket = self.next_ticket;
                self.next_ticket += 1;
                self.open.insert(ticket, request);
                self.candidates.insert(request.id.candidate);
                match self.stored.remove(&request.id.key()) {
                    Some(run) => drop(self.finished.insert(ticket, run)),
                    None => self.unsent.push_back(ticket),
                }
            }
            Step::Score(_) => {}
            Step::Wait => self.state = AgendaState::Waiting,
            Step::Done => self.state = AgendaState::Done,
            Step::Halt => self.state = AgendaState::Halted,
        }
    }

    pub fn next_to_submit(&mut self, capacity: usize) -> Option<(Ticket, Request)> {
        if self.in_hand() >= capacity || self.abandons_open_runs() {
            return None;
        }
        self.unsent.pop_front().map(|ticket| (ticket, self.open[&ticket]))
    }

    pub fn request(&self, ticket: Ticket) -> Option<Request> {
        self.open.get(&ticket).copied().filter(|_| !self.finished.contains_key(&ticket))
    }

    pub fn finish(&mut self, ticket: Ticket, run: Run) {
        self.finished.insert(ticket, run);
    }

    /// The run to tell now, and how often the agenda was asked since the last.
    pub fn next_to_tell(&mut self) -> Option<(Run, u32)> {
        let ticket = match self.order {
            _ if self.state == AgendaState::Halted => return None,
            Order::AsFinished => *self.finished.keys().next()?,
            Order::AsAsked { .. } => *self.open.keys().next()?,
        };
        let asks = self.asks_since_telling;
        self.close(ticket).map(|run| (run, asks))
    }

    /// The finished run that a journal says is told now.
    pub fn take_finished(&mut self, key: RunKey) -> Option<Run> {
        let (&ticket, _) = self.finished.iter().find(|(_, run)| run.id.key() == key)?;
        self.close(ticket)
    }

    fn close(&mut self, ticket: Ticket) -> Option<Run> {
        let run = self.finished.remove(&ticket)?;
        self.open.remove(&ticket);
        self.asks_since_telling = 0;
        if self.state == AgendaState::Waiting {
            self.state = AgendaState::Ready;
        }
        Some(run)
    }

    /// A repeatable study finishes the runs that it asked for even when it has its answer, since
    /// which of them had ended by then would depend on the workers.
    fn abandons_open_runs(&self) -> bool {
        self.state == AgendaState::Halted
            || self.state == AgendaState::Done && self.order == Order::AsFinished
    }

    pub fn is_over(&self) -> bool {
        self.abandons_open_runs() || self.state == AgendaState::Done && self.open.is_empty()
    }

    pub fn is_stuck(&self) -> bool {
        self.state == AgendaState::Waiting && self.open.is_empty()
    }
}
