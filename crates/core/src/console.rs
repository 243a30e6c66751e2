//! Results to standard output; progress and warnings to standard error. A closed pipe never panics.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{ErrorKind, Write};
use std::sync::{LazyLock, Mutex};

use indicatif::{MultiProgress, ProgressBar};

use crate::error::{Error, Result};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);
static SAID: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);

thread_local! {
    static DIVERSION: RefCell<Option<Diversion>> = const { RefCell::new(None) };
}

/// How much a message matters.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    /// Progress, or a result.
    Status,
    /// Something that the user may want to mend.
    Warning,
}

/// What would have gone to standard error.
pub struct Message {
    /// How much it matters.
    pub level: Level,
    /// Without the word "warning" in front.
    pub text: String,
}

struct Diversion {
    sink: Box<dyn Fn(Message)>,
    said: HashSet<String>,
}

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
    say(Level::Status, text.to_string());
}

/// Each distinct warning is shown once.
pub fn warn(text: impl Into<String>) {
    say_once(Level::Warning, text.into());
}

/// Something to know that needs no mending, also shown once.
pub fn note(text: impl std::fmt::Display) {
    say_once(Level::Status, format!("note: {text}"));
}

fn say_once(level: Level, text: String) {
    let is_new = DIVERSION.with_borrow_mut(|diversion| match diversion {
        Some(diversion) => diversion.said.insert(text.clone()),
        None => SAID.lock().is_ok_and(|mut said| said.insert(text.clone())),
    });
    if is_new {
        say(level, text);
    }
}

pub fn say(level: Level, text: String) {
    DIVERSION.with_borrow(|diversion| match diversion {
        Some(diversion) => (diversion.sink)(Message { level, text }),
        None => {
            let label = if level == Level::Warning { "warning: " } else { "" };
            let _ = BARS.suspend(|| writeln!(std::io::stderr().lock(), "{label}{text}"));
        }
    });
}

/// Runs `work`, and gives `sink` what this thread would meanwhile print to standard error.
pub fn divert<T>(sink: Box<dyn Fn(Message)>, work: impl FnOnce() -> T) -> T {
    let before = DIVERSION.replace(Some(Diversion { sink, said: HashSet::new() }));
    let result = work();
    DIVERSION.set(before);
    result
}

/// Shows the bar, if standard error is a terminal, without garbling other messages.
pub fn show(bar: ProgressBar) -> ProgressBar {
    BARS.add(bar)
}

pub fn lost_notices() -> crate::notices::Notices {
    crate::notices::Notices::default()
}

/// Runs `work`, and shows the notices that it leaves, also if it fails.
pub fn showing_notices<T>(work: impl FnOnce(&crate::notices::Notices) -> T) -> T {
    let notices = crate::notices::Notices::default();
    let result = work(&notices);
    for notice in notices.take() {
        match notice.level {
            crate::notices::Level::Note => note(notice.text),
            crate::notices::Level::Warning => warn(notice.text),
        }
    }
    result
}
