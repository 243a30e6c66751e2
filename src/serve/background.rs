//! Work that goes on after its request has been answered, and whether or not a page is open.

use std::sync::Mutex;
use std::thread::JoinHandle;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};

use super::lock;
use super::problem::{Answer, bug};

#[derive(Default)]
pub struct Background(Mutex<Vec<(Cancel, JoinHandle<()>)>>);

impl Background {
    /// `cancel` is requested when the server stops.
    pub fn start(&self, cancel: &Cancel, work: impl FnOnce() + Send + 'static) -> Result<()> {
        let thread = std::thread::Builder::new().spawn(work).map_err(|error| {
            Error::failure(format!("cannot start a thread: {error}"), "close some programs, and try again")
        })?;
        let mut threads = lock(&self.0);
        threads.retain(|(_, thread)| !thread.is_finished());
        threads.push((cancel.clone(), thread));
        Ok(())
    }

    /// Returns once all work has saved what it has.
    pub fn stop(&self) {
        let threads = std::mem::take(&mut *lock(&self.0));
        threads.iter().for_each(|(cancel, _)| cancel.request());
        threads.into_iter().for_each(|(_, thread)| drop(thread.join()));
    }
}

/// So that work which panics still ends, and the page does not wait for ever.
pub fn catching_panics<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug().into()))
}
