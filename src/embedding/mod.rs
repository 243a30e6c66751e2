//! What the Python package calls. It speaks JSON and knows nothing of Python, so `cargo build` needs none.
//!
//! Long work runs on a thread of its own. The calls that wait for it give up after a moment and return `None`, so
//! that the interpreter can look for Ctrl-C.

mod desk;
mod runs;
mod session;
mod solving;
mod wording;

use std::ffi::OsString;
use std::sync::{Arc, Mutex, PoisonError};

pub use shoptune_core::console::{Level, Message};
use shoptune_core::error::Error;
pub use shoptune_core::error::Kind as FaultKind;

pub use self::desk::{Asked, Told};
pub use self::runs::{runs, stored_parts};
pub use self::session::Session;
pub use self::solving::Solving;
pub use self::wording::Fault;

/// The command line, inside a program that `own_command` starts again. Returns the exit status.
pub fn main(arguments: Vec<OsString>, own_command: Vec<String>) -> u8 {
    shoptune_tuner::runner::own_command::set(own_command);
    crate::cli::exit_status(arguments)
}

/// What a thread would have printed, until the caller takes it.
#[derive(Clone, Default)]
struct Inbox(Arc<Mutex<Vec<Message>>>);

impl Inbox {
    /// Runs `work` with its messages put here. A panic is an error, so that no caller waits for ever.
    fn catch<T>(&self, work: impl FnOnce() -> crate::Result<T>) -> Result<T, Fault> {
        let inbox = self.0.clone();
        let keep = move |message| inbox.lock().unwrap_or_else(PoisonError::into_inner).push(message);
        let work = std::panic::AssertUnwindSafe(work);
        let ending = shoptune_core::console::divert(Box::new(keep), || std::panic::catch_unwind(work));
        let panicked = |_| Err(Error::failure("shoptune panicked", "report this as a bug"));
        ending.unwrap_or_else(panicked).map_err(Fault::from)
    }

    fn take(&self) -> Vec<Message> {
        let messages = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let reworded = |message: Message| Message { text: wording::without_flags(&message.text), ..message };
        messages.into_iter().map(reworded).collect()
    }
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
