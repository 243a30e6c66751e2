//! The hours of a shift, of maintenance or of an absence, which come back every week or hold on some dates.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::Value;
use shoptune_sheets::dates::{DAY, at_seconds};

use super::file::{Names, Shift, listed};
use super::layout::Layout;
use super::shifts::run_of_days;
use super::timeline::{Timeline, time_of_day};

pub const MINUTES_A_WEEK: usize = 7 * 24 * 60;
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// From one time to another, in whatever its user counts.
#[derive(Clone, Copy)]
pub struct Stretch<T> {
    pub from: T,
    pub to: T,
}

/// Hours that come back on some days of each week.
pub struct Weekly {
    /// From Monday.
    days: [bool; 7],
    /// They hold on these too, holidays or not.
    dates: Vec<RangeInclusive<Date>>,
    /// In seconds after the day's midnight. They may reach into the next day.
    parts: Vec<Stretch<i64>>,
    /// `None` for all.
    pub machines: Option<Vec<usize>>,
}

impl Weekly {
    fn new(
        days: Option<&Names>,
        from: &Value,
        to: &Value,
        machines: Option<&Names>,
        layout: &Layout,
        timeline: &Timeline,
    ) -> Result<Self> {
        let names = days.map_or_else(|| vec!["Mon-Sun".to_owned()], listed);
        let (dates, names): (Vec<&str>, Vec<&str>) = names
            .iter()
            .flat_map(|text| text.split(','))
            .partition(|it| it.contains(|c: char| c.is_ascii_digit()));
        let dates: Result<_> =
            dates.into_iter().map(|text| run_of_days(&text.trim().into(), timeline)).collect();
        let from = time_of_day(&from.to_string()).map_err(|error| error.under("from"))?;
        let to = time_of_day(&to.to_string()).map_err(|error| error.under("to"))?;
        Ok(Self {
            days: weekdays(&names).map_err(|error| error.under("days"))?,
            dates: dates.map_err(|error| error.under("days"))?,
            parts: vec![Stretch { from, to: if to <= from { to + DAY } else { to } }],
            machines: machines.map(|names| layout.machines_among(Some(names))).transpose()?,
        })
    }

    pub fn of_shift(shift: &Shift, layout: &Layout, timeline: &Timeline) -> Result<Self> {
        let mut weekly = Self::new(
            shift.days.as_ref(),
            &shift.from,
            &shift.to,
            shift.machines.as_ref(),
            layout,
            timeline,
        )?;
        if shift.resources.is_some() {
            weekly.machines.get_or_insert_default();
        }
        let begins = weekly.parts[0].from;
        for text in shift.breaks.iter().flat_map(listed) {
            weekly.pause(&text, begins).map_err(|error| error.under("breaks"))?;
        }
        if weekly.seconds() == 0 && weekly.dates.is_empty() {
            return Err(Error::input(
                "the shift has no working time",
                "give it some days and hours, or remove it",
            ));
        }
        Ok(weekly)
    }

    /// From and to midnight by default.
    pub fn of_stop(
        days: Option<&Names>,
        hours: Stretch<&Option<Value>>,
        machines: Option<&Names>,
        layout: &Layout,
        timeline: &Timeline,
    ) -> Result<Self> {
        let midnight = Value::from("00:00");
        let [from, to] = [hours.from, hours.to].map(|time| time.as_ref().unwrap_or(&midnight));
        Self::new(days, from, to, machines, layout, timeline)
    }

    /// Whether it holds on some dates only.
    pub fn is_extra(&self) -> bool {
        self.days == [false; 7]
    }

    pub fn is_for(&self, machine: usize) -> bool {
        self.machines.as_ref().is_none_or(|own| own.contains(&machine))
    }

    /// The minutes of a week, from Monday's midnight, that it touches.
    pub fn minutes(&self) -> impl Iterator<Item = usize> {
        let of_day = move |day: i64| {
            let minutes = self.parts.iter().flat_map(|part| part.from / 60..(part.to + 59) / 60);
            minutes.map(move |minute| (day * DAY / 60 + minute) as usize % MINUTES_A_WEEK)
        };
        (0..7).filter(|&day| self.days[day as usize]).flat_map(of_day)
    }

    /// Cuts a break such as `12:00-12:30` out of a shift that `begins` then.
    fn pause(&mut self, text: &str, begins: i64) -> Result<()> {
        let invalid =
            |fault: &str| Error::input(format!("the break `{text}` {fault}"), "write it like 12:00-12:30");
        let ends = text.split_once(['-', '–']).or(text.split_once(" to "));
        let (from, to) = ends.ok_or_else(|| invalid("has no end"))?;
        let from = begins + (time_of_day(from)? - begins).rem_euclid(DAY);
        let to = from + (time_of_day(to)? - from).rem_euclid(DAY);
        let around = self.parts.iter().position(|part| part.from <= from && to <= part.to);
        let index = around.ok_or_else(|| invalid("is not within the shift's working time"))?;
        let part = self.parts[index];
        self.parts.splice(index..=index, [Stretch { to: from, ..part }, Stretch { from: to, ..part }]);
        Ok(())
    }

    /// In a week.
    pub fn seconds(&self) -> i64 {
        let days = self.days.iter().filter(|&&is_on| is_on).count() as i64;
        days * self.parts.iter().map(|part| part.to - part.from).sum::<i64>()
    }

    /// Each is converted on its own day, so a night in which the clocks change is an hour shorter or longer.
    pub fn stretches(&self, days: &[Date], timeline: &Timeline) -> Result<Vec<Stretch<f64>>> {
        let mut stretches = Vec::new();
        let is_usual = |day: &Date| self.days[day.weekday().to_monday_zero_offset() as usize];
        let mut own: Vec<Date> = days.iter().copied().filter(is_usual).collect();
        for run in &self.dates {
            let is_laid_out = |day: &Date| run.contains(day) && days.last().is_some_and(|last| day <= last);
            own.extend(run.start().series(jiff::Span::new().days(1)).take_while(is_laid_out));
        }
        own.sort_unstable();
        own.dedup();
        for day in own {
            for part in &self.parts {
                let (from, to) =
                    (timeline.local(at_seconds(day, part.from))?, timeline.local(at_seconds(day, part.to))?);
                stretches.extend((from < to).then_some(Stretch { from, to }));
            }
        }
        Ok(stretches)
    }
}

/// From 0 for Monday, by the beginning of its name.
pub fn weekday(name: &str) -> Result<usize> {
    let name = name.trim().trim_end_matches('.').to_lowercase();
    let found = WEEKDAYS.iter().position(|day| name.len() >= 2 && day.starts_with(&name));
    found.ok_or_else(|| Error::unknown("day", &name, WEEKDAYS))
}

/// From ranges such as `Mon-Fri` and `Sat`.
fn weekdays(ranges: &[&str]) -> Result<[bool; 7]> {
    let mut days = [false; 7];
    for range in ranges {
        let (first, last) =
            range.split_once(['-', '–']).or(range.split_once(" to ")).unwrap_or((range, range));
        let (first, last) = (weekday(first)?, weekday(last)?);
        (0..=(last + 7 - first) % 7).for_each(|later| days[(first + later) % 7] = true);
    }
    Ok(days)
}
