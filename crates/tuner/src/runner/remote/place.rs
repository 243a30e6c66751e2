//! One launch of the plan, across its attempts, and when to try it again.

use std::time::Duration;

use super::link::Link;

/// The wait after a failed launch. It doubles with each further one.
const FIRST_DELAY: Duration = Duration::from_secs(1);
/// The wait stops growing here, so workers are back soon after a scheduler is.
const LONGEST_DELAY: Duration = Duration::from_secs(30);
/// With many workers it grows further, so that a refusing scheduler is asked about four times a second.
const DELAY_PER_WORKER: Duration = Duration::from_millis(250);
/// So many failed launches in a row are no accident.
const TELLING_FAILURES: u32 = 3;
/// A launch that has not been refused within this time is taken to be waiting in a queue.
const TIME_TO_REFUSE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Place {
    pub link: Option<Link>,
    launches: u64,
    launched_at: Duration,
    failures_in_a_row: u32,
    due_at: Duration,
}

impl Place {
    /// The link, if its worker has started.
    pub fn worker(&self) -> Option<&Link> {
        self.link.as_ref().filter(|link| link.greeted)
    }

    pub fn worker_mut(&mut self) -> Option<&mut Link> {
        self.link.as_mut().filter(|link| link.greeted)
    }

    /// The link, if it is still that of the given launch.
    pub fn link_of(&mut self, launch: u64) -> Option<&mut Link> {
        if launch == self.launches { self.link.as_mut() } else { None }
    }

    pub fn is_due(&self, now: Duration) -> bool {
        self.link.is_none() && now >= self.due_at
    }

    /// Returns the launch's number.
    pub fn begin_launch(&mut self, now: Duration) -> u64 {
        self.launched_at = now;
        self.launches += 1;
        self.launches
    }

    /// Ends the latest launch and sets the time of the next: at once after a worker that was of use.
    pub fn vacate(&mut self, now: Duration, workers: usize) -> Option<Link> {
        let lasted = now - self.launched_at > LONGEST_DELAY;
        if self.worker().is_some_and(|link| link.has_answered || lasted) {
            self.failures_in_a_row = 0;
            self.due_at = now;
        } else {
            let delay = FIRST_DELAY.saturating_mul(2_u32.saturating_pow(self.failures_in_a_row));
            self.due_at = now + delay.min(LONGEST_DELAY.max(DELAY_PER_WORKER * workers as u32));
            self.failures_in_a_row += 1;
        }
        self.link.take()
    }

    pub fn seems_hopeless(&self, now: Duration) -> bool {
        let is_queued = self.link.is_some() && now - self.launched_at > TIME_TO_REFUSE;
        self.failures_in_a_row >= TELLING_FAILURES && !is_queued
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_up_to_a_limit_and_launches_never_stop() {
        let waits = |workers: usize| {
            let mut place = Place::default();
            let mut fail = || {
                let now = place.due_at;
                assert!(place.is_due(now));
                place.begin_launch(now);
                place.vacate(now, workers);
                (place.due_at - now).as_secs()
            };
            (0..100).map(|_| fail()).collect::<Vec<_>>()
        };
        assert_eq!(waits(6)[..7], [1, 2, 4, 8, 16, 30, 30]);
        assert_eq!([waits(6)[99], waits(1000)[99]], [30, 250]);
    }
}
