//! What the Python package calls. It speaks JSON and links no Python, so `cargo build` needs none.
//!
//! Long work runs on a thread of its own. The calls that wait for it give up after a moment and return `None`, so
//! that the interpreter can look for Ctrl-C.

mod answering;
mod arguments;
mod chains;
mod run_queue;
mod runs;
mod session;
mod solving;

use std::ffi::OsString;
use std::sync::{Arc, Mutex, PoisonError};

pub use shoptune_core::error::Kind as FaultKind;
use shoptune_core::error::{Error, Kind};
pub use shoptune_core::os::process::adopt_descendants;
pub use shoptune_tuner::runner::default_threads;

pub use self::arguments::spell_arguments_for_python;
pub use self::chains::{chain_of, read_chain, seconds};
pub use self::run_queue::{Asked, Told};
pub use self::runs::{Predictor, from_config_space, pick_member, runs, settings_for, stored_parts, summary};
pub use self::session::Session;
pub use self::solving::{SolveArguments, Solving, Source};
use crate::cli::log::Log;
pub use crate::cli::log::{Level, Message};

/// The command line, inside a program that `own_command` starts again. Returns the exit status.
pub fn main(arguments: Vec<OsString>, own_command: Vec<String>) -> u8 {
    shoptune_core::os::own_command::set(own_command);
    crate::cli::exit_status(arguments)
}

/// An error, as the caller raises it.
#[derive(Clone)]
pub struct Fault {
    pub kind: Kind,
    /// The cause, and the remedy on a line of its own.
    pub text: String,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { kind: error.kind(), text: error.to_string() }
    }
}

/// Keeps what is said to its `log`, until the caller takes it.
struct PendingMessages {
    log: Log,
    messages: Arc<Mutex<Vec<Message>>>,
}

impl PendingMessages {
    fn new() -> Self {
        let messages = Arc::<Mutex<Vec<Message>>>::default();
        let shared = messages.clone();
        let log =
            Log::new(move |message| shared.lock().unwrap_or_else(PoisonError::into_inner).push(message));
        Self { log, messages }
    }

    fn take(&self) -> Vec<Message> {
        std::mem::take(&mut *self.messages.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A panic becomes an error, so that no caller waits for ever.
fn catching_panics<T>(work: impl FnOnce() -> crate::Result<T>) -> Result<T, Fault> {
    let panicked = |_| Err(Error::failure("shoptune panicked", "report this as a bug"));
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(panicked).map_err(Fault::from)
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), Fault> {
    // As much as a main thread has, on which the command line does this work.
    const STACK_BYTES: usize = 8 << 20;
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(_) => Ok(()),
        Err(error) => {
            Err(Error::failure(format!("cannot start a thread: {error}"), "raise `ulimit -u`").into())
        }
    }
}
