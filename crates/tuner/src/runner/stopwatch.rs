//! Wall time, less the time for which this process was suspended.
//!
//! No clock of the system stops for SIGSTOP, and a process is not told of that signal. But a
//! stopwatch that is read several times a second can tell: a long gap between two readings
//! means that the process was not running.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A longer gap between two readings is a suspension. A busy machine delays a thread by far less.
const LONGEST_GAP: Duration = Duration::from_millis(750);
/// How often a [`SharedStopwatch`] reads itself.
const TICK: Duration = Duration::from_millis(100);

/// For a loop that comes round at least every tenth of a second.
#[derive(Debug)]
pub struct Stopwatch {
    read_at: Instant,
    elapsed: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { read_at: Instant::now(), elapsed: Duration::ZERO }
    }

    pub fn read(&mut self) -> Duration {
        self.read_at(Instant::now())
    }

    fn read_at(&mut self, now: Instant) -> Duration {
        let gap = now.saturating_duration_since(self.read_at);
        self.elapsed += if gap > LONGEST_GAP { TICK } else { gap };
        self.read_at = now;
        self.elapsed
    }
}

/// A stopwatch that a thread keeps reading, for callers that are too busy to.
pub struct SharedStopwatch(Arc<Mutex<Stopwatch>>);

impl SharedStopwatch {
    pub fn start() -> std::io::Result<Self> {
        let stopwatch = Arc::new(Mutex::new(Stopwatch::start()));
        let while_in_use = Arc::downgrade(&stopwatch);
        std::thread::Builder::new().spawn(move || {
            while let Some(stopwatch) = while_in_use.upgrade() {
                Self(stopwatch).read();
                std::thread::sleep(TICK);
            }
        })?;
        Ok(Self(stopwatch))
    }

    pub fn read(&self) -> Duration {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_hour_between_two_readings_counts_as_one_tick() {
        let mut stopwatch = Stopwatch::start();
        let began = stopwatch.read_at;
        let (step, hour) = (Duration::from_millis(300), Duration::from_secs(3600));
        assert_eq!(stopwatch.read_at(began + step), step);
        assert_eq!(stopwatch.read_at(began + step + hour), step + TICK);
        assert_eq!(stopwatch.read_at(began + 2 * step + hour), 2 * step + TICK);
    }
}
