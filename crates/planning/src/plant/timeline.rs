//! The start of the plan, and local dates as times from it.

use std::cell::Cell;
use std::path::Path;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::space::Value;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets as table;
use shoptune_sheets::Numbers;
use shoptune_sheets::dates::{DAY, DateOrder, Dates, When, at_seconds};
use shoptune_shop::Start;

use super::file::PlantFile;
use crate::start::{in_plant_zone, out_of_range, parse_start, storable};

/// A time of day alone that lies more than these seconds before the start is nearer on the next day, and means that.
const HALF_A_DAY: i64 = DAY / 2;

/// Which moment of a whole day is meant.
#[derive(Clone, Copy)]
pub enum Edge {
    Beginning,
    End,
    /// The plant's `due_time`.
    Due,
}

#[derive(Clone, Copy, PartialEq)]
enum StartSource {
    Stated,
    FileName,
    /// Nothing names the day.
    Today,
}

pub struct Timeline {
    start: ZonedDateTime,
    /// The present of a replanned schedule, in the plant's unit; otherwise 0.
    now: f64,
    source: StartSource,
    unit: Option<TimeUnit>,
    pub order: Option<DateOrder>,
    /// Seconds after midnight.
    due_time: i64,
    /// A date has been read, or a start is stated, so that the plan has a clock.
    is_used: Cell<bool>,
    notices: Notices,
}

/// Seconds after midnight, from `06:00`, `6 am`, `24:00` or the hour alone.
pub fn time_of_day(text: &str) -> Result<i64> {
    let text = match text.trim().split_once('.') {
        Some((hours, minutes)) if minutes.len() == 2 => format!("{hours}:{minutes}"),
        _ if text.trim().parse::<u8>().is_ok() => format!("{}:00", text.trim()),
        _ => text.to_owned(),
    };
    match Dates::alone(None, Date::ZERO).parse(&text) {
        Ok(Some(When::TimeOfDay(seconds))) => Ok(seconds),
        _ => Err(Error::input(format!("`{text}` is not a time of day"), "write it like 06:00 or 22:30")),
    }
}

/// From a name such as `orders-2027-03-22.csv` or `20270322.xlsx`.
pub fn date_in_name(path: &Path) -> Option<Date> {
    let pattern = regex_lite::Regex::new(r"(?:^|\D)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:\D|$)").ok()?;
    let name = path.file_name()?.to_string_lossy();
    let (_, [year, month, day]) = pattern.captures(&name)?.extract();
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
}

impl Timeline {
    /// The day is that of `stated`, or else of the plant file, of the name of the `orders`, or today.
    pub fn new(
        file: &PlantFile,
        stated: Option<&str>,
        now: f64,
        order: Option<DateOrder>,
        orders: &Path,
        notices: &Notices,
    ) -> Result<Self> {
        let zone = match &file.timezone {
            Some(name) => TimeZone::get(name).map_err(|_| {
                Error::input(
                    format!("unknown time zone `{name}`"),
                    "name it like Europe/Berlin or America/Chicago",
                )
                .under("timezone")
            })?,
            None => TimeZone::system(),
        };
        let own = file.start.as_ref().map(Value::to_string);
        let daily = own.as_deref().and_then(|text| time_of_day(text).ok());
        let parse = |text: &str| parse_start(text, &zone, order, daily.unwrap_or(0));
        let own = own
            .filter(|_| daily.is_none())
            .map(|text| parse(&text))
            .transpose()
            .map_err(|it| it.under("start"))?;
        let stated_start = stated.map(parse).transpose().map_err(|error| error.at(Argument::Start))?;
        let (start, source) = match (stated_start.or(own), date_in_name(orders)) {
            (Some(start), _) => (start, StartSource::Stated),
            (None, Some(date)) => (parse(&date.to_string())?, StartSource::FileName),
            (None, None) if daily.is_none() => (parse("now")?, StartSource::Today),
            (None, None) => (
                parse(if parse("today")? < parse("now")? { "tomorrow" } else { "today" })?,
                StartSource::Today,
            ),
        };
        let start = if file.timezone.is_some() { in_plant_zone(start, &zone) } else { start };
        let due_time = file.due_time.as_ref().map(|time| time_of_day(&time.to_string())).transpose();
        let due_time = due_time.map_err(|error| error.under("due_time"))?.unwrap_or(DAY);
        let is_used = Cell::new(stated.is_some() || file.start.is_some());
        let timeline =
            Self { start, now, source, unit: file.unit, order, due_time, is_used, notices: notices.clone() };
        if timeline.is_used.get() {
            timeline.seconds_per_unit()?;
        }
        Ok(timeline)
    }

    pub fn first_day(&self) -> Date {
        self.start.date()
    }

    pub fn seconds_per_unit(&self) -> Result<f64> {
        let remedy = "add `unit: minutes` (or seconds, hours, days) to the plant file";
        self.unit
            .map(TimeUnit::seconds)
            .ok_or_else(|| Error::input("dates and clock times need the plant's unit", remedy))
    }

    /// The time from the start, in the plant's unit.
    pub fn offset(&self, when: When, edge: Edge) -> Result<f64> {
        match (when, edge) {
            (When::After(time), _) => Ok(time),
            (When::Exact(moment), _) => self.since_start(moment),
            (When::Local(moment), _) => self.local(moment),
            (When::TimeOfDay(seconds), _) => self.time_alone(seconds),
            (When::Days { first, .. }, Edge::Beginning) => self.local(first.into()),
            (When::Days { last, .. }, Edge::End) => self.local(at_seconds(last, DAY)),
            (When::Days { last, .. }, Edge::Due) => self.local(at_seconds(last, self.due_time)),
        }
    }

    /// The day that a time of day alone is on: that of the start, or for a night shift the next.
    pub fn day_of(&self, seconds: i64) -> Date {
        let midnight = DateTime::from(self.first_day());
        let at_start = self.start.datetime().duration_since(midnight).as_secs();
        at_seconds(self.first_day(), if at_start - seconds > HALF_A_DAY { DAY } else { 0 }).date()
    }

    fn time_alone(&self, seconds: i64) -> Result<f64> {
        let moment = at_seconds(self.day_of(seconds), seconds);
        let time = self.local(moment)?;
        if (self.now - time) * self.seconds_per_unit()? > HALF_A_DAY as f64 {
            self.notices.warn(format!(
                "a time of day alone is on the day on which the plan starts, {}, and not on that of {}; \
                 write the date too if you mean a later day",
                self.first_day(),
                Argument::Now
            ));
        }
        Ok(time)
    }

    /// When a machine is free, by its entry under `machine_states`.
    pub fn free_from(&self, machine: &str, free: &Value) -> Result<f64> {
        let when = self.when(free)?;
        let time = self.offset(when, Edge::Beginning)?;
        // With a guessed start, this would only repeat the warning about that.
        if time < 0.0 && matches!(when, When::TimeOfDay(_)) && self.source != StartSource::Today {
            self.notices.warn(format!(
                "{machine} is free at {free}, which is taken to lie {:.1} hours before the start of the plan; \
                 write the date too if you mean the next day",
                -time * self.seconds_per_unit()? / TimeUnit::Hours.seconds()
            ));
        }
        Ok(time)
    }

    /// A time that the clocks skip counts as after the change, and one that they repeat as before it.
    pub fn local(&self, moment: DateTime) -> Result<f64> {
        self.since_start(self.start.time_zone().to_timestamp(moment).map_err(out_of_range)?)
    }

    fn since_start(&self, moment: Timestamp) -> Result<f64> {
        self.is_used.set(true);
        Ok(moment.duration_since(self.start.timestamp()).as_secs_f64().round() / self.seconds_per_unit()?)
    }

    /// A moment in the plant file.
    pub fn when(&self, value: &Value) -> Result<When> {
        let (cell, numbers) =
            (table::Cell::of_text(&value.to_string()), Numbers::new([].into_iter(), None, false));
        let when = Dates::alone(self.order, self.first_day()).read(&cell, &numbers)?;
        when.ok_or_else(|| Error::input(format!("`{value}` is not a date"), "write it like 2027-03-22 14:30"))
    }

    /// The start, if anything depends on it. One that was not stated is announced.
    pub fn finish(&self) -> Result<Option<Start>> {
        if !self.is_used.get() {
            return Ok(None);
        }
        let start = storable(self.start.clone(), &self.notices)?;
        match self.source {
            StartSource::Stated => {}
            StartSource::FileName => {
                self.notices.note(format_args!("each plan starts on the date in its file's name; {} gives another", Argument::Start))
            }
            StartSource::Today => self.notices.warn(format!(
                "no day is given for the plan, so it starts on {}; pass {}, or put the date in the file's name",
                start.text(), Argument::Start
            )),
        }
        Ok(Some(start))
    }
}
