//! A request to stop, shared between whoever makes it and whoever must notice it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A token whose clones share one request. A request cannot be withdrawn.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// How often a waiting thread looks at its token: too short for a person to notice, long enough to cost nothing.
    pub const POLL_INTERVAL: Duration = Duration::from_millis(50);

    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Sleeps for `span`, or until the request.
    pub fn sleep(&self, span: Duration) {
        let began = Instant::now();
        while !self.is_requested() && began.elapsed() < span {
            std::thread::sleep(span.saturating_sub(began.elapsed()).min(Self::POLL_INTERVAL));
        }
    }
}
