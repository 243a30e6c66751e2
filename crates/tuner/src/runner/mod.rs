//! Carries runs out: on this machine's threads, or on workers that a launcher starts.

mod call;
mod each;
mod local;
mod pace;
mod process;
mod program;
pub mod remote;
mod reply;
mod stopwatch;

use std::time::Duration;

use shoptune_core::error::Result;

pub use self::call::{Call, FunctionCall, Solvable, SolverCall};
pub use self::each::for_each;
pub use self::local::{default_threads, on_threads};
pub use self::program::{Invocation, Protocol, Timer, Timing};
pub use self::reply::{Reply, compile_pattern};
use crate::record::Outcome;

/// The caller's name for a run, which comes back with its outcome.
pub type Ticket = u64;

/// What a runner has to say. It never prints.
#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    Finished {
        ticket: Ticket,
        outcome: Outcome,
    },
    Status(String),
    Warning(String),
    /// Someone is about to read the store.
    SaveNow,
}

pub trait Runner<C = Call> {
    /// Queues a run. Runs start in the order submitted, as workers come free. Never blocks.
    fn submit(&mut self, ticket: Ticket, call: C);

    /// The next report, or `None` after `patience`. Zero is cheap and does not wait.
    fn next(&mut self, patience: Duration) -> Result<Option<Report>>;

    /// Drops queued runs and kills those in hand. None of them is reported afterwards, except runs
    /// that had already finished. The runner stays usable.
    fn cancel_all(&mut self);

    /// The workers asked for.
    fn workers(&self) -> usize;

    /// How many runs should be open (submitted, not yet reported) to keep the workers busy: one per
    /// worker for long runs; more when runs are so short that a hand-over would leave workers idle.
    fn runs_wanted(&self) -> usize;
}
