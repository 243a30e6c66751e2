//! Cuts a plan's time into days.

use shoptune_sheets::dates::DAY;
use shoptune_shop::plant::Period;
use shoptune_shop::{Instance, Time, WallClock};

/// A longer plan gets columns of several days each.
const MOST_COLUMNS: Time = 400;
/// Of a plan whose times have no unit.
const PLAIN_COLUMNS: Time = 10;

#[derive(Debug, Clone, PartialEq)]
pub struct Day {
    /// Such as `Thu 2027-03-25`. Without a clock it is `day 1`, and without a unit `from 0`.
    pub label: String,
    pub period: Period,
}

/// They cover the span, and nothing beyond it.
pub fn of(instance: &Instance, span: Period) -> Vec<Day> {
    let (scale, length) = (instance.scale, span.to - span.from);
    let day = scale.unit.map(|unit| scale.ticks(DAY as f64 / unit.seconds()).max(1));
    let stride = day.map_or(1, |day| 1 + length / day / MOST_COLUMNS);
    let (mut days, mut from) = (Vec::new(), span.from);
    while from < span.to {
        let (label, to) = match (instance.wall_clock(), day) {
            (Some(clock), _) => {
                let to = midnight_after(clock, from, stride).map_or(span.to, |units| scale.ticks(units));
                (clock.local(from).strftime("%a %Y-%m-%d").to_string(), to)
            }
            (None, Some(day)) => (format!("day {}", from / day + 1), (from / day + stride) * day),
            (None, None) => {
                (format!("from {}", scale.text(from)), from + (length + PLAIN_COLUMNS - 1) / PLAIN_COLUMNS)
            }
        };
        // Coarse ticks may put a midnight a little early.
        let period = Period { from, to: to.clamp(from + 1, span.to) };
        days.push(Day { label, period });
        from = period.to;
    }
    days
}

/// In the instance's unit.
fn midnight_after(clock: WallClock, moment: Time, days: i64) -> Option<f64> {
    let date = clock.local(moment).date().checked_add(jiff::Span::new().try_days(days).ok()?).ok()?;
    Some(clock.units_until(clock.start.0.time_zone().to_timestamp(date.into()).ok()?))
}
