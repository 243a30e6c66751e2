//! Results to standard output; progress and warnings to standard error. A closed pipe never panics.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar};
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;

use super::log::{Level, Log, Message};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub static STANDARD_ERROR: LazyLock<Log> = LazyLock::new(|| {
    Log::new(|Message { level, text }| {
        let label = if level == Level::Warning { "warning: " } else { "" };
        let _ = BARS.suspend(|| writeln!(std::io::stderr().lock(), "{label}{text}"));
    })
});

/// Prints a line of results. A reader that has gone away is no error: files are still written.
pub fn result(text: impl Display) -> Result<()> {
    match BARS.suspend(|| writeln!(std::io::stdout().lock(), "{text}")) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unwritable("standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

pub fn status(text: impl Display) {
    STANDARD_ERROR.status(text);
}

/// Each distinct warning is shown once.
pub fn warn(text: impl Display) {
    STANDARD_ERROR.warn(text);
}

/// Runs `work`, and shows the notices that it leaves, also if it fails.
pub fn showing_notices<T>(work: impl FnOnce(&Notices) -> T) -> T {
    STANDARD_ERROR.showing_notices(work)
}

/// Shows the bar, if standard error is a terminal, without garbling other messages.
pub fn show(bar: ProgressBar) -> ProgressBar {
    BARS.add(bar)
}
