//! A run on its way through the workers, and when it is to blame for losing them.

use super::protocol::RunNumber;
use crate::record::{Failure, Outcome};
use crate::runner::{Call, Ticket};

/// A run that so many new workers did not survive is too long or too large for any.
const MOST_NEW_WORKERS_LOST: u32 = 5;
/// A worker that has made other runs may just have reached its time limit, so its loss says less.
const MOST_WORKERS_LOST: u32 = 20;
/// A run that was in hand at so many losses gets a launch to itself, so that its neighbours are not blamed further.
const LOSSES_OF_A_SUSPECT: u32 = 2;

pub struct Job {
    pub number: RunNumber,
    pub ticket: Ticket,
    pub call: Call,
    /// After a loss a run is its worker's only one, so that the next loss is not blamed on a run that only waited.
    pub travels_alone: bool,
    workers_lost: u32,
    new_workers_lost: u32,
}

impl Job {
    pub fn new(number: RunNumber, ticket: Ticket, call: Call) -> Self {
        Self { number, ticket, call, travels_alone: false, workers_lost: 0, new_workers_lost: 0 }
    }

    /// The most runs that a launch of so many `workers` may hold, with this one among them.
    pub fn most_company(&self, workers: usize) -> usize {
        if self.workers_lost >= LOSSES_OF_A_SUSPECT {
            1
        } else if self.travels_alone {
            workers
        } else {
            usize::MAX
        }
    }

    /// Counts a worker that was lost while making this run. Returns the run's outcome if that was one too many.
    pub fn blame(&mut self, worker_had_answered: bool, last_words: &str) -> Option<Outcome> {
        self.workers_lost += 1;
        self.new_workers_lost += u32::from(!worker_had_answered);
        if self.new_workers_lost < MOST_NEW_WORKERS_LOST && self.workers_lost < MOST_WORKERS_LOST {
            return None;
        }
        let cause = format!(
            "{} workers were lost while making this run; it may outlast their time limit or their memory",
            self.workers_lost
        );
        Some(Outcome::failed(Failure { stderr: last_words.to_owned(), ..Failure::because(cause) }))
    }
}
