//! Times as users write them, held as whole ticks.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::time_unit::TimeUnit;

use super::Time;

/// Subdivisions of a unit that people write: decimals, and the seconds of an hour or a day.
const SUBDIVISIONS: [i64; 9] = [1, 100, 1_000, 3_600, 10_000, 86_400, 100_000, 1_000_000, 3_600_000];

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct TimeScale {
    pub ticks_per_unit: i64,
    pub unit: Option<TimeUnit>,
}

impl Default for TimeScale {
    fn default() -> Self {
        Self { ticks_per_unit: 1, unit: None }
    }
}

impl TimeScale {
    /// Makes the ticks fine enough to hold `time` exactly.
    pub fn admit(&mut self, time: f64) -> Result<()> {
        if time.is_nan() || time < 0.0 {
            return Err(Error::input(
                format!("the time {time} is not 0 or more"),
                "times cannot be negative",
            ));
        }
        if time >= limits::HORIZON as f64 {
            let cause = format!("the time {time:e} is so large that the objective could overflow");
            return Err(Error::input(cause, "give times in a coarser unit"));
        }
        if time.fract() == 0.0 {
            return Ok(());
        }
        let subdivision =
            SUBDIVISIONS.into_iter().find(|&parts| is_whole(time * parts as f64)).ok_or_else(|| {
                let remedy = "round it; in a plant file, `decimals: 3` rounds every time";
                Error::input(format!("the time {time} has more than six decimals"), remedy)
            })?;
        let parts = subdivision / gcd((time.fract() * subdivision as f64).round() as i64, subdivision);
        self.ticks_per_unit *= parts / gcd(parts, self.ticks_per_unit);
        Ok(())
    }

    /// The ticks of an admitted time.
    pub fn ticks(&self, time: f64) -> Time {
        (time * self.ticks_per_unit as f64).round() as Time
    }

    pub fn holds(&self, time: f64) -> bool {
        is_whole(time * self.ticks_per_unit as f64)
    }

    pub fn units(&self, ticks: Time) -> f64 {
        ticks as f64 / self.ticks_per_unit as f64
    }

    /// In hours, or without a unit in plain numbers.
    pub fn hours(&self, ticks: Time) -> f64 {
        self.units(ticks) * self.unit.map_or(1.0, |unit| unit.seconds() / TimeUnit::Hours.seconds())
    }

    /// A span as a planner says it: `12.5 hours` or `40 minutes`.
    pub fn spoken(&self, ticks: Time) -> String {
        let hours = self.hours(ticks);
        match self.unit {
            None => self.text(ticks),
            Some(_) if hours >= 1.0 => format!("{hours:.1} hours"),
            Some(_) => format!("{} minutes", (600.0 * hours).round() / 10.0),
        }
    }

    /// For people: at most six decimals.
    pub fn text(&self, ticks: Time) -> String {
        if ticks % self.ticks_per_unit == 0 {
            return (ticks / self.ticks_per_unit).to_string();
        }
        format!("{:.6}", self.units(ticks)).trim_end_matches('0').trim_end_matches('.').to_owned()
    }

    /// For programs: an integer when whole, else the closest double.
    pub fn number(&self, ticks: Time) -> serde_json::Number {
        let fractional =
            (ticks % self.ticks_per_unit != 0).then(|| serde_json::Number::from_f64(self.units(ticks)));
        fractional.flatten().unwrap_or_else(|| (ticks / self.ticks_per_unit).into())
    }
}

/// Whole but for the rounding of a double, or of a spreadsheet's fifteen digits.
fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() <= (number.abs() * 1e-14).min(0.01)
}

pub(super) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_become_just_fine_enough() {
        let mut scale = TimeScale::default();
        for (time, ticks_per_unit) in [(12.0, 1), (12.5, 2), (0.1 + 0.2, 10), (0.333333333333333, 30)] {
            scale.admit(time).unwrap();
            assert_eq!(scale.ticks_per_unit, ticks_per_unit);
        }
        assert_eq!(
            (scale.ticks(12.5), scale.text(375), scale.text(10)),
            (375, "12.5".into(), "0.333333".into())
        );
    }

    #[test]
    fn times_that_cannot_be_held_are_refused() {
        for time in [-1.0, f64::NAN, 1e18, 0.123_456_789, 1e-9] {
            assert!(TimeScale::default().admit(time).is_err(), "{time}");
        }
    }
}
