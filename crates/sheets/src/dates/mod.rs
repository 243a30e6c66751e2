//! Dates as people write them: `2027-03-22`, `22.03.27 14:30`, `March 22nd, 2 pm`, `KW 12`.
//!
//! `03/04/2027` is settled by the other dates around it, and refused if they do not settle it.

mod words;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::front_end::Argument;

use self::words::{Number, Words};
use super::{Cell, Numbers, numbers};

/// In seconds.
pub const DAY: i64 = 86_400;
/// Spreadsheets count days from this one.
pub const SPREADSHEET_EPOCH: DateTime = jiff::civil::datetime(1899, 12, 30, 0, 0, 0, 0);
/// A column whose numbers all lie here holds a spreadsheet's days, from 2015 to 2050, that have lost their format.
const SERIAL_DAYS: std::ops::Range<f64> = 42_000.0..55_000.0;
/// Programs write a year outside this for "no date", as in `9999-12-31` and `01.01.1900`.
const REAL_YEARS: std::ops::Range<i64> = 1971..2099;

/// How to read dates that could be read in several ways.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    /// 03/04/27 is 3 April 2027
    #[serde(alias = "dmy")]
    DayFirst,
    /// 03/04/27 is 4 March 2027
    #[serde(alias = "mdy")]
    MonthFirst,
    /// 27/04/03 is 3 April 2027
    #[serde(alias = "ymd")]
    YearFirst,
    /// A number is always a time from the start of the plan
    Numbers,
}

/// A moment as it was written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum When {
    /// So long after the start of the plan, in the plant's unit.
    After(f64),
    /// So many seconds after midnight, on a day that is not named.
    TimeOfDay(i64),
    /// A whole day or week.
    Days {
        first: Date,
        last: Date,
    },
    Local(DateTime),
    Exact(Timestamp),
}

pub struct Dates {
    order: Option<DateOrder>,
    /// Two dates, of which one puts the day first and one the month.
    contradiction: Option<[String; 2]>,
    has_serial_days: bool,
    /// A date without a year is the one nearest to this.
    near: Date,
}

impl Dates {
    pub fn new<'a>(cells: impl Iterator<Item = &'a Cell>, stated: Option<DateOrder>, near: Date) -> Self {
        let (mut day_first, mut month_first, mut serials, mut other_numbers) = (None, None, 0, 0);
        for cell in cells {
            match plain_number(cell) {
                Some(number) if SERIAL_DAYS.contains(&number) => serials += 1,
                Some(number) if number != 0.0 => other_numbers += 1,
                _ => {}
            }
            let Cell::Text(text) = cell else { continue };
            match Words::of(text)
                .filter(|_| plain_number(cell).is_none())
                .and_then(|words| words.evident_order())
            {
                Some(DateOrder::DayFirst) => day_first = day_first.or(Some(text.to_string())),
                Some(_) => month_first = month_first.or(Some(text.to_string())),
                None => {}
            }
        }
        let seen = match (&day_first, &month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        };
        Self {
            order: stated.filter(|&order| order != DateOrder::Numbers).or(seen),
            contradiction: day_first.zip(month_first).map(Into::into),
            has_serial_days: serials > 0 && other_numbers == 0 && stated != Some(DateOrder::Numbers),
            near,
        }
    }

    /// For one date on its own, as in a flag or a plant file.
    pub fn alone(stated: Option<DateOrder>, near: Date) -> Self {
        Self::new([].into_iter(), stated, near)
    }

    /// Falls back on what another column of the same table has settled.
    pub fn or_like(self, other: &Self) -> Self {
        Self { order: self.order.or(other.order.filter(|_| self.contradiction.is_none())), ..self }
    }

    /// For a column whose numbers are known to be times.
    pub fn without_serial_days(self) -> Self {
        Self { has_serial_days: false, ..self }
    }

    pub fn has_serial_days(&self) -> bool {
        self.has_serial_days
    }

    /// `None` for a blank cell, and for what programs write in place of a date.
    pub fn read(&self, cell: &Cell, numbers: &Numbers) -> Result<Option<When>> {
        match cell {
            _ if cell.is_blank() => Ok(None),
            Cell::Uncalculated => Err(numbers::uncalculated()),
            Cell::Date(date) => Ok(REAL_YEARS.contains(&date.year().into()).then(|| local(*date))),
            Cell::Days(days) => {
                Ok((*days > 0.0 && *days < 1.0).then(|| When::TimeOfDay((days * 86_400.0).round() as i64)))
            }
            _ if is_compact_date(&cell.text()) => self.parse(&cell.text()),
            Cell::Text(text) if plain_number(cell).is_none() => self.parse(text),
            _ => {
                let number = numbers.number(cell)?;
                if !self.has_serial_days {
                    return Ok(Some(When::After(number)));
                }
                let since = jiff::SignedDuration::from_secs((number * 86_400.0).round() as i64);
                Ok(SPREADSHEET_EPOCH.checked_add(since).ok().filter(|_| number != 0.0).map(local))
            }
        }
    }

    pub fn parse(&self, text: &str) -> Result<Option<When>> {
        let invalid = || {
            Error::input(
                format!("`{}` is not a date", excerpt(text)),
                "write it like 2027-03-22 or 2027-03-22 14:30",
            )
        };
        let words = Words::of(text).ok_or_else(invalid)?;
        if let ([], Some(seconds), None) = (&words.date[..], words.seconds, words.month) {
            return Ok(Some(When::TimeOfDay(seconds)));
        }
        if words.is_week {
            return self.week(&words.date).map(Some).ok_or_else(invalid);
        }
        let (year, month, day) = self.year_month_day(&words, text)?.ok_or_else(invalid)?;
        if year.is_some_and(|year| !REAL_YEARS.contains(&year)) || (month, day) == (0, 0) {
            return Ok(None);
        }
        let date = |year: i16| Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok();
        let date = self.in_year(year, date).ok_or_else(invalid)?;
        let Some(seconds) = words.seconds else { return Ok(Some(When::Days { first: date, last: date })) };
        let moment = at_seconds(date, seconds);
        Ok(Some(match words.offset_seconds {
            Some(offset) => {
                let exact = Offset::from_seconds(offset).and_then(|offset| offset.to_timestamp(moment));
                When::Exact(exact.map_err(|_| invalid())?)
            }
            // `24:00` ends its day, and does not stand for the next.
            None if seconds == DAY => When::Local(moment),
            None => local(moment),
        }))
    }

    /// The date in the stated year, or else the nearest.
    fn in_year(&self, year: Option<i64>, date: impl Fn(i16) -> Option<Date>) -> Option<Date> {
        let nearest = || {
            let years = self.near.year() - 1..=self.near.year() + 1;
            years.filter_map(&date).min_by_key(|date| date.duration_since(self.near).abs())
        };
        year.map_or_else(nearest, |year| date(year.try_into().ok()?))
    }

    fn week(&self, numbers: &[Number]) -> Option<When> {
        let (year, week) = match *numbers {
            [week] => (None, week),
            [year, week] if year.digits == 4 => (Some(year.as_year()), week),
            [week, year] => (Some(year.as_year()), week),
            _ => return None,
        };
        let monday = |year: i16| {
            Some(ISOWeekDate::new(year, week.value.try_into().ok()?, Weekday::Monday).ok()?.date())
        };
        let first = self.in_year(year, monday)?;
        Some(When::Days { first, last: first.nth_weekday(1, Weekday::Sunday).ok()? })
    }

    /// `None` if the numbers make no date.
    fn year_month_day(&self, words: &Words, text: &str) -> Result<Option<(Option<i64>, i64, i64)>> {
        let is_year_first = |first: Number| first.digits == 4 || self.order == Some(DateOrder::YearFirst);
        let (first, second, year) = match (words.month, &words.date[..]) {
            (Some(month), &[day]) => return Ok(Some((None, month, day.value))),
            (Some(month), &[year, day]) if is_year_first(year) => {
                return Ok(Some((Some(year.as_year()), month, day.value)));
            }
            (Some(month), &[day, year]) => return Ok(Some((Some(year.as_year()), month, day.value))),
            (_, &[year, month, day]) if is_year_first(year) => {
                return Ok(Some((Some(year.as_year()), month.value, day.value)));
            }
            (_, &[first, second, year]) => (first, second, Some(year)),
            (None, &[first, second]) if first.digits <= 2 && second.digits <= 2 => (first, second, None),
            _ => return Ok(None),
        };
        let is_near = |year: Number| (year.as_year() - i64::from(self.near.year())).abs() <= 1;
        if year.is_some_and(|year| year.digits == 2 && !is_near(year) && is_near(first) && second.value <= 12)
            && words.separator != Some('.')
        {
            let cause = format!("`{text}` may begin with its year, or end with it");
            return Err(Error::input(
                cause,
                "write the year in full; if it comes first, add `dates: year-first` to the plant file",
            ));
        }
        let by_habit =
            (words.separator == Some('.') || first.value == second.value).then_some(DateOrder::DayFirst);
        let order =
            self.order.or(words.evident_order().or(by_habit).filter(|_| self.contradiction.is_none()));
        let year = year.map(Number::as_year);
        match order {
            Some(DateOrder::DayFirst) => Ok(Some((year, second.value, first.value))),
            Some(_) => Ok(Some((year, first.value, second.value))),
            None => Err(self.ambiguous(text, first.value, second.value)),
        }
    }

    fn ambiguous(&self, text: &str, first: i64, second: i64) -> Error {
        match &self.contradiction {
            Some([day_first, month_first]) => Error::input(
                format!(
                    "the column has `{day_first}` with the day first, and `{month_first}` with the month first"
                ),
                "write all its dates alike, best as 2027-03-22",
            ),
            None => Error::input(
                format!(
                    "`{text}` is ambiguous: day {first} of month {second}, or day {second} of month {first}"
                ),
                format!(
                    "add `dates: day-first` or `dates: month-first` to the plant file, or pass {}",
                    Argument::Dates
                ),
            ),
        }
    }
}

/// So many seconds after the day's midnight, by the clock on the wall.
pub fn at_seconds(date: Date, seconds: i64) -> DateTime {
    DateTime::from(date).saturating_add(jiff::SignedDuration::from_secs(seconds))
}

/// Whether the cell has a time of day written out, if only `00:00`.
pub fn has_written_time(cell: &Cell) -> bool {
    let is_written =
        matches!(cell, Cell::Text(_)) && plain_number(cell).is_none() || is_compact_date(&cell.text());
    is_written && Words::of(&cell.text()).is_some_and(|words| words.seconds.is_some())
}

/// Spreadsheets and databases write a day as its first moment.
fn local(moment: DateTime) -> When {
    if moment.time() == jiff::civil::Time::midnight() {
        When::Days { first: moment.date(), last: moment.date() }
    } else {
        When::Local(moment)
    }
}

/// As `20270322` and `202703221430` are, and the `00000000` that stands for none.
fn is_compact_date(text: &str) -> bool {
    [8, 12, 14].contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && ["19", "20", "9999", "0000"].iter().any(|century| text.starts_with(century))
}

/// A number with at most one mark inside it.
fn plain_number(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Number(number) => Some(*number),
        Cell::Formatted(formatted) => Some(formatted.number),
        Cell::Text(text) if !text.ends_with('.') => {
            text.replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests;
