//! What the engine and a study have to say while they run. They never print.

use crate::record::{Outcome, RunId, Usage};

pub type EventSink<'a> = dyn FnMut(Event) + 'a;

pub enum Event<'a> {
    /// A phase begins, such as `training`.
    Began(&'static str),
    Progress {
        done: u64,
        planned: u64,
        /// The candidates that are still in the race, if one is on.
        alive: Option<usize>,
        /// The percentage that the leader has saved over the default, on the pairs that both have run on.
        gain: Option<f64>,
        /// What the strategy has noted so far about how it spends the budget.
        notes: &'a [String],
    },
    Finished(RunId, &'a Outcome),
    /// The workers have had too little to do for a while. It is said once.
    WorkersIdle(Usage),
    Status(String),
    Warning(String),
}
