//! How long runs have lately taken.

use std::time::Duration;

/// The weight of the newest run. The mean follows a change within a few dozen runs.
const NEWEST_WEIGHT: f64 = 1.0 / 16.0;

#[derive(Debug, Default)]
pub struct Pace {
    mean_seconds: Option<f64>,
    runs: usize,
}

impl Pace {
    pub fn note(&mut self, seconds: f64) {
        let mean = self.mean_seconds.unwrap_or(seconds);
        self.mean_seconds = Some(mean + NEWEST_WEIGHT * (seconds - mean));
        self.runs += 1;
    }

    /// How many whole runs fit into `span`. It is never more than have been seen, so that one quick
    /// failure at the start does not pass for a study of short runs.
    pub fn runs_in(&self, span: Duration) -> usize {
        self.mean_seconds.map_or(0, |mean| (span.as_secs_f64() / mean) as usize).min(self.runs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_count_as_short_only_after_many_were_and_not_after_a_long_one() {
        let span = Duration::from_secs(1);
        let mut pace = Pace::default();
        assert_eq!(pace.runs_in(span), 0);
        pace.note(0.125);
        assert_eq!(pace.runs_in(span), 1);
        for _ in 0..20 {
            pace.note(0.125);
        }
        assert_eq!(pace.runs_in(span), 8);
        pace.note(60.0);
        assert_eq!(pace.runs_in(span), 0);
    }
}
