//! What a reader or a study has to tell its user besides its result. The front end shows it.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Level {
    /// Something to know that needs no mending.
    Note,
    /// Something that the user may want to mend.
    Warning,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Notice {
    pub level: Level,
    pub text: String,
}

/// Collects notices, each distinct one once. Clones share the collection, so a reader can keep one.
#[derive(Debug, Clone, Default)]
pub struct Notices(Arc<Mutex<Collected>>);

#[derive(Debug, Default)]
struct Collected {
    waiting: Vec<Notice>,
    seen: HashSet<Notice>,
}

impl Notices {
    pub fn warn(&self, text: impl std::fmt::Display) {
        self.add(Notice { level: Level::Warning, text: text.to_string() });
    }

    pub fn note(&self, text: impl std::fmt::Display) {
        self.add(Notice { level: Level::Note, text: text.to_string() });
    }

    pub fn add(&self, notice: Notice) {
        let mut collected = self.lock();
        if collected.seen.insert(notice.clone()) {
            collected.waiting.push(notice);
        }
    }

    /// Those that have come since the last call, in order.
    pub fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut self.lock().waiting)
    }

    fn lock(&self) -> MutexGuard<'_, Collected> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notice_is_given_once_also_through_a_clone_and_after_it_was_taken() {
        let notices = Notices::default();
        notices.warn("late");
        notices.clone().warn("late");
        assert_eq!(notices.take(), [Notice { level: Level::Warning, text: "late".into() }]);
        notices.warn("late");
        assert_eq!(notices.take(), []);
    }
}
