//! `shoptune solve --json` on a thread.

use std::ffi::OsString;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};

use shoptune_core::cancel::Cancel;

use super::{Fault, Inbox, Message};

/// Dropping it stops the search.
pub struct Solving {
    ending: Mutex<Receiver<Result<String, Fault>>>,
    inbox: Inbox,
    cancel: Cancel,
}

impl Solving {
    /// `arguments` are those of `solve`, for one instance.
    pub fn start(arguments: Vec<OsString>) -> Result<Self, Fault> {
        let (sender, ending) = mpsc::channel();
        let (inbox, cancel) = (Inbox::default(), Cancel::default());
        let solving = Self { ending: Mutex::new(ending), inbox: inbox.clone(), cancel: cancel.clone() };
        super::spawn(move || drop(sender.send(inbox.catch(|| crate::cli::solve_one(arguments, &cancel)))))?;
        Ok(solving)
    }

    /// As JSON.
    pub fn schedule(&self) -> Option<Result<String, Fault>> {
        self.ending.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(Cancel::POLL_INTERVAL).ok()
    }

    pub fn messages(&self) -> Vec<Message> {
        self.inbox.take()
    }
}

impl Drop for Solving {
    fn drop(&mut self) {
        self.cancel.request();
    }
}
