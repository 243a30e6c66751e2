//! Makes a time one that an instance can hold, without making the work longer than it is.

use shoptune_core::error::Result;
use shoptune_core::time_unit::TimeUnit;
use shoptune_shop::TimeScale;

use super::Plant;

/// A time this close to a step, in steps, is on it: the difference is the error of doubles or of fifteen digits.
const NOISE: f64 = 1e-6;

/// What becomes of a time with endless decimals, unless the plant file has `decimals`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Rounding {
    /// Work that fills a shift exactly must not spill over into the next, so no time grows.
    #[default]
    Down,
    /// To the nearest decimal. Stored plans may have been made so.
    Nearest,
}

/// About a second or finer, and coarse enough for times to fit in 32 bits.
fn usual_decimals(unit: Option<TimeUnit>) -> u8 {
    match unit {
        Some(TimeUnit::Seconds | TimeUnit::Minutes) => 2,
        Some(TimeUnit::Hours) => 4,
        Some(TimeUnit::Days) => 5,
        None => 3,
    }
}

fn to_nearest(time: f64, steps_per_unit: f64) -> f64 {
    (time * steps_per_unit).round() / steps_per_unit
}

/// Whole seconds and the usual decimals stay exact.
fn cut_down(time: f64, unit: Option<TimeUnit>) -> f64 {
    let decimal_steps = 10_f64.powi(usual_decimals(unit).into());
    let seconds = unit.map_or(decimal_steps, TimeUnit::seconds);
    let is_on = |steps: &f64| (time * steps - (time * steps).round()).abs() < NOISE;
    // Ticks that must hold both seconds and four or five decimals would be needlessly fine.
    let steps = if matches!(unit, Some(TimeUnit::Hours | TimeUnit::Days)) { seconds } else { decimal_steps };
    match [seconds, decimal_steps].into_iter().find(is_on) {
        Some(exact) => to_nearest(time, exact),
        None => (time * steps).floor() / steps,
    }
}

impl Plant {
    /// A time that the instance can hold. One that was `worked_out` here, or has endless decimals, is rounded.
    pub(super) fn rounded(&self, time: f64, is_worked_out: bool) -> Result<f64> {
        let (unit, is_held) = (self.file.unit, |time: f64| TimeScale::default().admit(time));
        let to_decimals = |decimals: u8| to_nearest(time, 10_f64.powi(decimals.min(6).into()));
        let rounded = match (self.file.decimals, self.options.rounding) {
            (Some(decimals), _) => to_decimals(decimals),
            (None, _) if !is_worked_out && is_held(time).is_ok() => return Ok(time),
            (None, Rounding::Down) => cut_down(time, unit),
            (None, Rounding::Nearest) => to_decimals(usual_decimals(unit)),
        };
        is_held(rounded)?;
        if self.file.decimals.is_none() && !is_worked_out {
            self.notices.note(
                "times with more than six decimals are rounded down; `decimals` in the plant file rounds them otherwise",
            );
        }
        Ok(rounded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_shares_of_a_shift_fit_into_it_in_every_unit() {
        for unit in [TimeUnit::Seconds, TimeUnit::Minutes, TimeUnit::Hours, TimeUnit::Days] {
            for shares in 1..500_u32 {
                let share = cut_down(28_800.0 / f64::from(shares) / unit.seconds(), Some(unit));
                let lost_seconds = 28_800.0 / f64::from(shares) - share * unit.seconds();
                let most = if 28_800 % shares == 0 { 1e-9 } else { 1.0 };
                assert!((-1e-9..most).contains(&lost_seconds), "{shares} shares in {unit:?}: {lost_seconds}");
                TimeScale::default().admit(share).unwrap();
            }
        }
    }
}
