//! Solutions that a search hands over while it runs.
//!
//! Handing one over draws no random number and is charged no work, so under a work budget a watched run gives what an
//! unwatched one gives.

use std::any::Any;
use std::sync::mpsc::Sender;
use std::time::Duration;

/// Building a solution takes time. So after each one, the run's work must grow by one part in so many before the next,
/// which makes about twenty solutions for each tenfold work.
const WORK_PARTS: u64 = 8;

/// A solution, and what its search had spent on finding it.
pub struct Interim {
    pub solution: Box<dyn Any + Send>,
    /// As the search reckons it, which may be a bound above the true one.
    pub cost: Vec<i64>,
    pub steps: u64,
    pub work: u64,
    pub cpu_time: Duration,
}

/// One search's way to whoever watches it.
#[derive(Debug)]
pub struct Watcher {
    sender: Sender<Interim>,
    /// Of the last solution; empty before the first.
    cost: Vec<i64>,
    due_at_work: u64,
}

impl Watcher {
    pub fn new(sender: Sender<Interim>) -> Self {
        Self { sender, cost: Vec::new(), due_at_work: 0 }
    }

    /// Whether a solution of this `cost` is worth building. If so, later ones must beat it.
    pub(crate) fn accepts(&mut self, cost: &[i64], work: u64) -> bool {
        let is_wanted = work >= self.due_at_work && (self.cost.is_empty() || cost < self.cost.as_slice());
        if is_wanted {
            (self.cost, self.due_at_work) = (cost.to_vec(), work + work / WORK_PARTS);
        }
        is_wanted
    }

    pub(crate) fn send(&self, interim: Interim) {
        // The search goes on if nobody listens any more.
        let _ = self.sender.send(interim);
    }
}
