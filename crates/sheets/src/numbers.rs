//! Numbers and times as people write them: `12.5`, `12,5`, `1 250`, `0:45`, `90 min`.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::front_end::Argument;
use shoptune_core::time_unit::TimeUnit;

use super::Cell;
use super::cell::LONGEST_DAYS;
use super::units::{self, ColumnUnit};

/// The decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    Point,
    Comma,
}

/// What a time with one colon means.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, schemars::JsonSchema)]
pub enum ColonFormat {
    #[serde(rename = "h:mm")]
    HoursMinutes,
    #[serde(rename = "m:ss")]
    MinutesSeconds,
}

/// A span of time as a cell gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Duration {
    /// In whatever unit its column has.
    Plain(f64),
    Seconds(f64),
    /// With a unit of its own that is more than one of time, such as `h/pc` or `pcs/h`.
    Stated(f64, ColumnUnit),
}

/// For a number under a header or a format such as `(weeks)`.
pub fn unreadable_unit(stated: &str) -> Error {
    Error::input(
        format!("the unit of `{}` cannot be converted", excerpt(stated)),
        "give the numbers in seconds, minutes, hours or days of 24 hours, and name that unit",
    )
}

pub(super) fn uncalculated() -> Error {
    Error::input(
        "the cell's formula has no stored value",
        "open the workbook in a spreadsheet and save it, so that its formulas are worked out",
    )
}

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
                let number = with_amount(cell).map_or(without_unit(text), |(number, _)| number);
                let readable = [Decimal::Point, Decimal::Comma].map(|decimal| decimal.read(number).is_some());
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

    /// The decimal mark that was stated or seen.
    pub fn mark(&self) -> Option<Decimal> {
        self.stated.or(self.usual.filter(|&(_, seen)| seen).map(|(mark, _)| mark))
    }

    /// A number that a word may follow, as in `250 pcs`.
    pub fn count(&self, cell: &Cell) -> Result<f64> {
        match cell {
            Cell::Text(text) if cell.is_numeric() => self.parse(without_unit(text)),
            _ => self.number(cell),
        }
    }

    pub fn number(&self, cell: &Cell) -> Result<f64> {
        match cell {
            Cell::Number(number) | Cell::Days(number) => Ok(*number),
            Cell::Formatted(formatted) => Ok(formatted.number),
            Cell::Text(text) => self.parse(text),
            Cell::Uncalculated => Err(uncalculated()),
            Cell::Date(_) => Err(Error::input(
                "the cell holds a date, not a number",
                "type the value again, in a cell formatted as a number",
            )),
            Cell::Empty => Err(Error::input("the cell is blank", "fill it in")),
        }
    }

    fn parse(&self, text: &str) -> Result<f64> {
        // East Asian keyboards type digits in full width.
        if text.contains(|c| ('０'..='９').contains(&c)) {
            return self.parse(&shoptune_core::text::key(text));
        }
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
                format!(
                    "pass {0} point or {0} comma (in a plant file or study, `decimal:`)",
                    Argument::Decimal
                ),
            )),
        }
    }

    /// `unit` is that of the cell's column, which tells whether `1:30` could be minutes and seconds.
    pub fn duration(
        &self,
        cell: &Cell,
        unit: Option<TimeUnit>,
        clock: Option<ColonFormat>,
    ) -> Result<Duration> {
        Ok(match cell {
            // Spreadsheets keep durations to the millisecond.
            Cell::Days(days) if *days <= LONGEST_DAYS => {
                Duration::Seconds((days * 86_400_000.0).round() / 1000.0)
            }
            Cell::Days(_) | Cell::Date(_) => {
                return Err(Error::input(
                    "the cell holds a date, not a duration",
                    "type the time again, in a cell formatted as a number",
                ));
            }
            Cell::Formatted(formatted) => match formatted.unit {
                Some(ColumnUnit::Time(own)) => Duration::Seconds(formatted.number * own.seconds()),
                Some(own) => Duration::Stated(formatted.number, own),
                None if units::is_unreadable(&format!("({})", cell.suffix())) => {
                    return Err(unreadable_unit(&formatted.shown));
                }
                None => Duration::Plain(formatted.number),
            },
            Cell::Text(text) if text.contains(':') => {
                Duration::Seconds(clock_seconds(without_unit(text), unit, clock)?)
            }
            Cell::Text(text) => match self.seconds_by_words(text, unit) {
                Some(seconds) => Duration::Seconds(seconds?),
                None => match with_amount(cell) {
                    Some((number, own)) => Duration::Stated(self.parse(number)?, own),
                    None => Duration::Plain(self.parse(text)?),
                },
            },
            _ => Duration::Plain(self.number(cell)?),
        })
    }

    /// `90 min`, `1 Std. 30 Min.`, `1h30` or `PT1H30M`. `None` unless it names a unit, and nothing else.
    fn seconds_by_words(&self, text: &str, usual: Option<TimeUnit>) -> Option<Result<f64>> {
        // A slash belongs to a rate or a time per piece.
        let mut rest = Some(text.strip_prefix("PT").unwrap_or(text)).filter(|text| !text.contains('/'))?;
        let mut parts = Vec::new();
        while let Some(letter) = rest.find(char::is_alphabetic) {
            let end = rest[letter..].find(char::is_numeric).map_or(rest.len(), |digit| letter + digit);
            parts.push((rest[..letter].trim(), units::named(&rest[letter..end])?));
            rest = &rest[end..];
        }
        match parts.last()? {
            _ if rest.is_empty() => {}
            (_, TimeUnit::Hours) => parts.push((rest, TimeUnit::Minutes)),
            (_, TimeUnit::Minutes) => parts.push((rest, TimeUnit::Seconds)),
            _ => return None,
        }
        let seconds = |&(number, unit): &(&str, TimeUnit)| {
            if unit == TimeUnit::Days && usual != Some(TimeUnit::Days) {
                let cause = format!("`{}` is ambiguous: days of 24 hours, or working days", excerpt(text));
                return Err(Error::input(cause, "give the time in hours"));
            }
            Ok(self.parse(number)? * unit.seconds())
        };
        Some(parts.iter().map(seconds).sum())
    }
}

/// The number and the unit of a text such as `0.5 h/pc` or `20 pcs/h`.
fn with_amount(cell: &Cell) -> Option<(&str, ColumnUnit)> {
    let Cell::Text(text) = cell else { return None };
    let unit = units::of_label(cell.suffix()).filter(|unit| !matches!(unit, ColumnUnit::Time(_)))?;
    Some((text.strip_suffix(cell.suffix())?.trim(), unit))
}

fn without_unit(text: &str) -> &str {
    text.trim_end_matches(|c: char| c.is_alphabetic() || c == '.' || c.is_whitespace())
}

fn clock_seconds(text: &str, unit: Option<TimeUnit>, clock: Option<ColonFormat>) -> Result<f64> {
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
        ([minutes, seconds], Some(ColonFormat::MinutesSeconds)) => Ok(minutes * 60.0 + seconds),
        ([_, _], None) if unit == Some(TimeUnit::Seconds) => Err(Error::input(
            format!("`{text}` is ambiguous: hours and minutes, or minutes and seconds"),
            "add `clock: h:mm` or `clock: m:ss` to the plant file",
        )),
        ([hours, minutes], _) => Ok(hours * 3600.0 + minutes * 60.0),
        _ => Err(invalid()),
    }
}
