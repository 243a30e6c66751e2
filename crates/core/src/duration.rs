//! Spans of time on command lines and in studies: `500ms`, `2s`, `1h30m`.

use std::time::Duration;

use crate::error::{Error, Result, excerpt};

const UNITS: [(&[&str], f64); 5] = [
    (&["ms"], 0.001),
    (&["", "s", "sec", "second", "seconds"], 1.0),
    (&["m", "min", "minute", "minutes"], 60.0),
    (&["h", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86_400.0),
];
const LONGEST_SECONDS: f64 = 1e9;

/// A bare number is seconds.
pub fn parse(text: &str) -> Result<Duration> {
    let invalid = || {
        Error::input(
            format!("`{}` is not a span of time above zero", excerpt(text)),
            "write it like 500ms, 2s, 10m or 1h30m",
        )
    };
    let (mut rest, mut seconds) = (text.trim(), 0.0);
    while !rest.is_empty() {
        let (number, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
        // In `1h30` the 30 are not seconds.
        let known = UNITS
            .iter()
            .find(|(names, _)| names.contains(&unit.trim()))
            .filter(|_| seconds == 0.0 || !unit.trim().is_empty());
        seconds += number.parse::<f64>().map_err(|_| invalid())? * known.ok_or_else(invalid)?.1;
        rest = after;
    }
    (seconds > 0.0 && seconds < LONGEST_SECONDS).then(|| Duration::from_secs_f64(seconds)).ok_or_else(invalid)
}

/// Two or three significant digits in a fitting unit.
pub fn text(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1.0 => (seconds * 1000.0, "ms"),
        ..120.0 => (seconds, "s"),
        ..7200.0 => (seconds / 60.0, "min"),
        ..172_800.0 => (seconds / 3600.0, "h"),
        _ => (seconds / 86_400.0, "days"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_units_and_refuses_the_rest() {
        assert_eq!(
            ["500ms", "2", "1.5 s", "1h30m"].map(|text| parse(text).unwrap().as_secs_f64()),
            [0.5, 2.0, 1.5, 5400.0]
        );
        ["", "0s", "-1s", "2x", "s", "1h30", "1e99"]
            .into_iter()
            .for_each(|text| assert!(parse(text).is_err(), "{text}"));
    }
}
