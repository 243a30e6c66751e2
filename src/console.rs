//! Results to standard output; progress and warnings to standard error. A closed pipe never panics.

use std::collections::HashSet;
use std::io::{ErrorKind, Write};
use std::sync::{LazyLock, Mutex};

use indicatif::{MultiProgress, ProgressBar};

use crate::error::{Error, Result};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);
static WARNED: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);

/// Prints a line of results. A reader that has gone away is no error: files are still written.
pub fn result(text: impl std::fmt::Display) -> Result<()> {
    match BARS.suspend(|| writeln!(std::io::stdout().lock(), "{text}")) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unwritable("standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

pub fn status(text: impl std::fmt::Display) {
    let _ = BARS.suspend(|| writeln!(std::io::stderr().lock(), "{text}"));
}

/// Each distinct warning is shown once.
pub fn warn(text: impl Into<String>) {
    status_once(format!("warning: {}", text.into()));
}

/// Something to know that needs no mending, also shown once.
pub fn note(text: impl std::fmt::Display) {
    status_once(format!("note: {text}"));
}

fn status_once(text: String) {
    if WARNED.lock().is_ok_and(|mut warned| warned.insert(text.clone())) {
        status(text);
    }
}

/// Shows the bar, if standard error is a terminal, without garbling other messages.
pub fn show(bar: ProgressBar) -> ProgressBar {
    BARS.add(bar)
}
