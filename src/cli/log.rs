//! Progress, notes and warnings on their way to the user, through standard error or Python's logger.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::{Arc, Mutex, PoisonError};

use shoptune_core::notices::{self, Notices};

/// How much a message matters.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    /// Progress, or a note.
    Status,
    /// Something that the user may want to mend.
    Warning,
}

/// One line of a log, or several.
pub struct Message {
    /// How much it matters.
    pub level: Level,
    /// Without the word "warning" in front.
    pub text: String,
}

/// Passes messages on, and each distinct note or warning only once. Clones share what has been said.
#[derive(Clone)]
pub struct Log {
    write: Arc<dyn Fn(Message) + Send + Sync>,
    said: Arc<Mutex<HashSet<String>>>,
}

impl Log {
    pub fn new(write: impl Fn(Message) + Send + Sync + 'static) -> Self {
        Self { write: Arc::new(write), said: Arc::default() }
    }

    /// Also if it has been said before.
    pub fn say(&self, level: Level, text: String) {
        (self.write)(Message { level, text });
    }

    pub fn status(&self, text: impl Display) {
        self.say(Level::Status, text.to_string());
    }

    pub fn warn(&self, text: impl Display) {
        self.say_once(Level::Warning, text.to_string());
    }

    /// Runs `work`, and shows the notices that it leaves, also if it fails.
    pub fn showing_notices<T>(&self, work: impl FnOnce(&Notices) -> T) -> T {
        let notices = Notices::default();
        let result = work(&notices);
        for notice in notices.take() {
            match notice.level {
                notices::Level::Note => self.say_once(Level::Status, format!("note: {}", notice.text)),
                notices::Level::Warning => self.warn(notice.text),
            }
        }
        result
    }

    fn say_once(&self, level: Level, text: String) {
        let is_new = self.said.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone());
        if is_new {
            self.say(level, text);
        }
    }
}
