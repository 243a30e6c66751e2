//! Numbers and times as people write them: `12.5`, `12,5`, `1 250`, `0:45`, `90 min`.

use clap::ValueEnum;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Cell;
use crate::error::{Error, Result, excerpt};
use crate::shop::TimeUnit;

/// The decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    Point,
    Comma,
}

/// What a time with one colon means.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
pub enum Clock {
    #[serde(rename = "h:mm")]
    HoursMinutes,
    #[serde(rename = "m:ss")]
    MinutesSeconds,
}

/// Durations are formatted like dates; past this many days the cell is one.
const LONGEST_DAYS: f64 = 3650.0;

pub struct Numbers {
    stated: Option<Decimal>,
    /// The mark that settles `1,250` and `1.250`, and whether it was seen rather than assumed.
    usual: Option<(Decimal, bool)>,
}

impl Decimal {
    /// The decimal mark and the thousands mark.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    fn read(self, text: &str) -> Option<f64> {
        let (mark, grouping) = self.marks();
        let text = text.replace('\u{2212}', "-");
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
        let (whole, fraction) = unsigned.split_at(unsigned.find([mark, 'e', 'E']).unwrap_or(unsigned.len()));
        let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !grouped
            || fraction.contains(grouping)
            || !groups.concat().bytes().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let sign = if text.starts_with('-') { "-" } else { "" };
        format!("{sign}{}{}", groups.concat(), fraction.replace(mark, "."))
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
    }
}

impl Numbers {
    /// Cells that can be read in one way only settle those that can be read in two.
    pub fn new<'a>(cells: impl Iterator<Item = &'a Cell>, stated: Option<Decimal>, semicolons: bool) -> Self {
        let mut seen = [false; 2];
        for cell in cells {
            if let Cell::Text(text) = cell
                && text.contains(['.', ','])
            {
                let readable = [Decimal::Point, Decimal::Comma]
                    .map(|decimal| decimal.read(without_unit(text).0).is_some());
                seen = [seen[0] || readable == [true, false], seen[1] || readable == [false, true]];
            }
        }
        let usual = match seen {
            [true, false] => Some((Decimal::Point, true)),
            [false, true] => Some((Decimal::Comma, true)),
            [false, false] if !semicolons => Some((Decimal::Point, false)),
            _ => None,
        };
        Self { stated, usual }
    }

    pub fn number(&self, cell: &Cell) -> Result<f64> {
        match cell {
            Cell::Number(number) | Cell::Days(number) => Ok(*number),
            Cell::Text(text) => self.parse(text),
            Cell::Empty => Err(Error::input("the cell is blank", "fill it in")),
        }
    }

    fn parse(&self, text: &str) -> Result<f64> {
        if text.bytes().all(|byte| byte.is_ascii_digit())
            && let Ok(number) = text.parse::<f64>()
            && number.is_finite()
        {
            return Ok(number);
        }
        let invalid =
            || Error::input(format!("`{}` is not a number", excerpt(text)), "write it like 12, 12.5 or 12,5");
        if let Some(stated) = self.stated {
            return stated.read(text).ok_or_else(|| {
                invalid().with_remedy(format!(
                    "the decimal mark is set to `{}`; write it that way",
                    stated.marks().0
                ))
            });
        }
        match (Decimal::Point.read(text), Decimal::Comma.read(text), self.usual) {
            (Some(number), None, _) | (None, Some(number), _) => Ok(number),
            (None, None, _) => Err(invalid()),
            (Some(point), Some(comma), _) if point == comma => Ok(point),
            (Some(point), _, Some((Decimal::Point, seen))) if seen || !text.contains(',') => Ok(point),
            (_, Some(comma), Some((Decimal::Comma, _))) => Ok(comma),
            (Some(point), Some(comma), _) => Err(Error::input(
                format!(
                    "`{text}` is ambiguous: it is {point} with a decimal point, and {comma} with a decimal comma"
                ),
                "pass --decimal point or --decimal comma (in a plant file or study, `decimal:`)",
            )),
        }
    }

    /// A time in `unit`. Clock times, durations and times with a unit of their own need that to be known.
    pub fn time(&self, cell: &Cell, unit: Option<TimeUnit>, clock: Option<Clock>) -> Result<f64> {
        let seconds = match cell {
            Cell::Days(days) if *days > LONGEST_DAYS => {
                return Err(Error::input(
                    "the cell holds a date, not a duration",
                    "type the time again, in a cell formatted as a number",
                ));
            }
            // Spreadsheets keep durations to the millisecond.
            Cell::Days(days) => (days * 86_400_000.0).round() / 1000.0,
            Cell::Text(text) if text.contains(':') => clock_seconds(text, unit, clock)?,
            Cell::Text(text) => match without_unit(text) {
                (number, Some(own)) => self.parse(number)? * own.seconds(),
                _ => return self.parse(text),
            },
            _ => return self.number(cell),
        };
        let no_unit = || {
            Error::input(
                "this is a duration, and the plant's unit is not known",
                "add `unit: minutes` (or seconds, hours, days) to the plant file",
            )
        };
        Ok(seconds / unit.ok_or_else(no_unit)?.seconds())
    }
}

fn without_unit(text: &str) -> (&str, Option<TimeUnit>) {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[number.len()..].to_lowercase().as_str() {
        "s" | "sec" => TimeUnit::Seconds,
        "min" | "mins" => TimeUnit::Minutes,
        "h" | "hr" | "hrs" => TimeUnit::Hours,
        _ => return (text, None),
    };
    (number.trim_end(), Some(unit))
}

fn clock_seconds(text: &str, unit: Option<TimeUnit>, clock: Option<Clock>) -> Result<f64> {
    let invalid =
        || Error::input(format!("`{}` is not a duration", excerpt(text)), "write it like 0:45 or 1:30:00");
    let part = |part: &str| {
        part.replace(',', ".")
            .parse::<f64>()
            .ok()
            .filter(|_| part.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte)))
    };
    let parts: Vec<f64> = text.split(':').map(part).collect::<Option<_>>().ok_or_else(invalid)?;
    if parts[1..].iter().any(|&part| part >= 60.0)
        || parts[..parts.len() - 1].iter().any(|part| part.fract() != 0.0)
    {
        return Err(invalid());
    }
    match (parts.as_slice(), clock) {
        ([hours, minutes, seconds], _) => Ok(hours * 3600.0 + minutes * 60.0 + seconds),
        ([minutes, seconds], Some(Clock::MinutesSeconds)) => Ok(minutes * 60.0 + seconds),
        ([_, _], None) if unit == Some(TimeUnit::Seconds) => Err(Error::input(
            format!("`{text}` is ambiguous: hours and minutes, or minutes and seconds"),
            "add `clock: h:mm` or `clock: m:ss` to the plant file",
        )),
        ([hours, minutes], _) => Ok(hours * 3600.0 + minutes * 60.0),
        _ => Err(invalid()),
    }
}
