//! How shoptune starts itself again, as a worker or a watchdog, where it is not a binary of its own.

use std::sync::OnceLock;

static COMMAND: OnceLock<Vec<String>> = OnceLock::new();

/// A program and its first arguments, such as Python and a script.
pub fn set(words: Vec<String>) {
    COMMAND.get_or_init(|| words);
}

/// `None` for the binary.
pub fn get() -> Option<&'static [String]> {
    COMMAND.get().map(Vec::as_slice)
}
