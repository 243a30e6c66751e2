//! Carries runs out: on this machine's threads, or on workers that a scheduler starts.

mod call;
mod local;
mod process;
mod program;
pub mod remote;

pub use self::call::{Call, Failure, Outcome};
pub use self::local::{Local, default_threads};
pub use self::program::{Invocation, Reply};
use crate::error::Result;

/// How long an executor may stay silent, and so how stale the store and the progress bar can be.
const TICK: std::time::Duration = std::time::Duration::from_millis(50);

/// Gets each run's index and outcome as it ends, and `None` when nothing has for a tick.
/// An error from it stops the batch.
pub type Sink<'a> = dyn FnMut(Option<(usize, Outcome)>) -> Result<()> + 'a;

pub trait Executor {
    /// Makes `count` runs, started in order, and gives each to `sink` exactly once.
    fn execute(&mut self, count: usize, call: &(dyn Fn(usize) -> Call + Sync), sink: &mut Sink)
    -> Result<()>;

    fn workers(&self) -> usize;
}
