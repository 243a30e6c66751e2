//! From weekly shifts, holidays and maintenance to the periods in which machines are closed.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use jiff::civil::Date;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::space::Value;
use shoptune_sheets::dates::{DAY, When, at_seconds};

use super::file::{Maintenance, Names, PlantFile, Shift, listed};
use super::layout::Layout;
use super::timeline::{Edge, Timeline, time_of_day};
use crate::instance::file::{ClosedEntry, Span};

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Shifts are listed for so many weeks beyond what the work can need, which leaves room for edits by hand.
const SPARE_WEEKS: f64 = 8.0;
/// A plan that would run longer than this has a wrong unit or quantity.
const MOST_WEEKS: f64 = 5000.0;

/// From one time to another, in whatever its user counts.
#[derive(Clone, Copy)]
struct Stretch<T> {
    from: T,
    to: T,
}

/// Hours that come back on some days of each week.
struct Weekly {
    /// From Monday.
    days: [bool; 7],
    /// In seconds after the day's midnight. They may reach into the next day.
    parts: Vec<Stretch<i64>>,
    /// `None` for all.
    machines: Option<Vec<usize>>,
}

/// How far the calendar must reach, in the plant's unit.
pub struct Demand {
    /// No machine needs more open time than this.
    pub work: f64,
    /// No work has to wait beyond this.
    pub latest_date: f64,
}

pub struct Calendar {
    pub closed: Vec<ClosedEntry>,
    /// Until when what comes back every week is listed.
    pub listed_until: Option<f64>,
}

pub fn calendar(file: &PlantFile, layout: &Layout, timeline: &Timeline, demand: &Demand) -> Result<Calendar> {
    let shifts = each("shifts", &file.shifts, |shift| Weekly::of_shift(shift, layout))?;
    let holidays = each("holidays", &file.holidays, |holiday| days_off(holiday, timeline))?;
    let (mut closed, mut weekly_stops) = (Vec::new(), Vec::new());
    each("maintenance", &file.maintenance, |stop| {
        match stop.days {
            Some(_) => weekly_stops.push(Weekly::of_maintenance(stop, layout)?),
            None => closed.push(single_stop(stop, layout, timeline)?),
        }
        Ok(())
    })?;
    let crews = crews(&shifts, layout);
    for machines in crews.get(&Vec::new()).into_iter() {
        for days in &holidays {
            let (from, to) =
                (timeline.local((*days.start()).into())?, timeline.local(at_seconds(*days.end(), DAY))?);
            closed.push(entry(Stretch { from, to }, Some(machines), layout));
        }
    }
    if shifts.is_empty() && weekly_stops.is_empty() {
        return Ok(Calendar { closed, listed_until: None });
    }
    let stopped_for: f64 = closed.iter().filter_map(|it| Some(it.to?.0.max(0.0) - it.from.0.max(0.0))).sum();
    let days_off: f64 =
        holidays.iter().map(|days| days.end().duration_since(*days.start()).as_secs_f64() + DAY as f64).sum();
    let open_seconds =
        |own: &Vec<usize>| own.iter().map(|&shift| shifts[shift].seconds()).max().unwrap_or(7 * DAY);
    let (unit, least_open) =
        (timeline.seconds_per_unit()?, crews.keys().map(open_seconds).min().unwrap_or(7 * DAY));
    let waits = (demand.latest_date + stopped_for) * unit + days_off;
    let weeks = demand.work * unit / least_open as f64 + waits / (7 * DAY) as f64 + SPARE_WEEKS;
    if weeks > MOST_WEEKS {
        let cause = format!("the orders could take {weeks:.0} weeks of these shifts");
        return Err(Error::input(cause, "check the unit of the times, the quantities and the dates"));
    }
    // A shift of the day before may still be running at the start.
    let yesterday = at_seconds(timeline.first_day(), -DAY).date();
    let days: Vec<Date> =
        yesterday.series(jiff::Span::new().days(1)).take(7 * weeks.ceil() as usize).collect();
    let until = timeline.local(days[days.len() - 1].into())?;
    let workdays: Vec<Date> =
        days.iter().copied().filter(|day| !holidays.iter().any(|off| off.contains(day))).collect();
    for (own, machines) in crews.iter().filter(|(own, _)| !own.is_empty()) {
        let open = own.iter().map(|&shift| shifts[shift].stretches(&workdays, timeline));
        let gaps = gaps(open.collect::<Result<Vec<_>>>()?.concat(), until);
        closed.extend(gaps.into_iter().map(|gap| entry(gap, Some(machines), layout)));
        limits::ensure("closed periods", closed.len() as u64, limits::CLOSED_PERIODS)?;
    }
    for stop in &weekly_stops {
        closed.extend(
            stop.stretches(&days, timeline)?
                .into_iter()
                .map(|it| entry(it, stop.machines.as_deref(), layout)),
        );
    }
    Ok(Calendar { closed, listed_until: Some(until) })
}

fn each<T, U>(key: &str, items: &[T], mut read: impl FnMut(&T) -> Result<U>) -> Result<Vec<U>> {
    let placed = |(index, item)| read(item).map_err(|error| error.under(format!("{key}[{index}]")));
    items.iter().enumerate().map(placed).collect()
}

/// The machines, by the shifts that they work in: those that name them, or else those that name none.
fn crews(shifts: &[Weekly], layout: &Layout) -> IndexMap<Vec<usize>, Vec<usize>> {
    let general: Vec<usize> = (0..shifts.len()).filter(|&shift| shifts[shift].machines.is_none()).collect();
    let mut crews: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
    for machine in 0..layout.machines.len() {
        let names_it =
            |&shift: &usize| shifts[shift].machines.as_ref().is_some_and(|own| own.contains(&machine));
        let own: Vec<usize> = (0..shifts.len()).filter(names_it).collect();
        crews.entry(if own.is_empty() { general.clone() } else { own }).or_default().push(machine);
    }
    crews
}

/// What the `open` stretches leave between 0 and `until`.
fn gaps(mut open: Vec<Stretch<f64>>, until: f64) -> Vec<Stretch<f64>> {
    open.sort_by(|a, b| a.from.total_cmp(&b.from));
    let (mut gaps, mut now) = (Vec::new(), 0.0);
    for stretch in open.into_iter().chain([Stretch { from: until, to: until }]) {
        if stretch.from > now {
            gaps.push(Stretch { from: now, to: stretch.from });
        }
        now = stretch.to.max(now);
    }
    gaps
}

fn entry(stretch: Stretch<f64>, machines: Option<&[usize]>, layout: &Layout) -> ClosedEntry {
    let some = machines.filter(|machines| machines.len() < layout.machines.len());
    let names =
        some.map(|machines| machines.iter().map(|&machine| layout.machines[machine].name.clone()).collect());
    ClosedEntry {
        from: Span(stretch.from),
        to: Some(Span(stretch.to)),
        machines: names,
        resources: None,
        present: None,
    }
}

fn single_stop(stop: &Maintenance, layout: &Layout, timeline: &Timeline) -> Result<ClosedEntry> {
    let when = |key: &str, value: &Option<Value>| {
        value.as_ref().map(|value| timeline.when(value)).transpose().map_err(|error| error.under(key))
    };
    let (first, last) = (when("from", &stop.from)?, when("to", &stop.to)?);
    // `to: 12:00` is on the day of `from`, and `to: 2027-03-24` takes in that whole day.
    let last = match (first, last) {
        (Some(When::Local(from)), Some(When::TimeOfDay(seconds))) => {
            Some(When::Local(at_seconds(from.date(), seconds)))
        }
        // Two times of day may have midnight between them.
        (Some(When::TimeOfDay(from)), Some(When::TimeOfDay(to))) => {
            Some(When::Local(at_seconds(timeline.day_of(from), if to < from { to + DAY } else { to })))
        }
        (Some(When::Days { first, .. }), Some(When::TimeOfDay(seconds))) => {
            Some(When::Local(at_seconds(first, seconds)))
        }
        _ => last,
    };
    let end = if stop.to.as_ref().is_some_and(|to| to.to_string().contains(':')) {
        Edge::Beginning
    } else {
        Edge::End
    };
    let from = first.map_or(Ok(0.0), |when| timeline.offset(when, Edge::Beginning))?;
    let to = last.map(|when| timeline.offset(when, end)).transpose()?;
    if to.is_some_and(|to| first.is_some() && to < from) {
        return Err(Error::input("the maintenance ends before it begins", "give a later `to`"));
    }
    let machines = layout.machines_among(stop.machines.as_ref())?;
    let to = to.map(|to| Span(to.max(from)));
    Ok(ClosedEntry { to, ..entry(Stretch { from, to: from }, Some(&machines), layout) })
}

fn days_off(holiday: &Value, timeline: &Timeline) -> Result<RangeInclusive<Date>> {
    let text = holiday.to_string();
    let range = [" to ", "..", " - ", "–"].iter().find_map(|between| text.split_once(between));
    let (first, last) = range.unwrap_or((&text, &text));
    match (timeline.when(&first.into())?, timeline.when(&last.into())?) {
        (When::Days { first, .. }, When::Days { last, .. }) if first <= last => Ok(first..=last),
        _ => Err(Error::input(
            format!("`{text}` is not a day or a run of days"),
            "write it like 2027-12-24, or 2027-12-24 to 2027-12-31; hours go under `maintenance`",
        )),
    }
}

impl Weekly {
    fn new(
        days: Option<&Names>,
        from: &Value,
        to: &Value,
        machines: Option<&Names>,
        layout: &Layout,
    ) -> Result<Self> {
        let from = time_of_day(&from.to_string()).map_err(|error| error.under("from"))?;
        let to = time_of_day(&to.to_string()).map_err(|error| error.under("to"))?;
        Ok(Self {
            days: days.map_or(Ok([true; 7]), weekdays).map_err(|error| error.under("days"))?,
            parts: vec![Stretch { from, to: if to <= from { to + DAY } else { to } }],
            machines: machines.map(|names| layout.machines_among(Some(names))).transpose()?,
        })
    }

    fn of_shift(shift: &Shift, layout: &Layout) -> Result<Self> {
        let mut weekly =
            Self::new(shift.days.as_ref(), &shift.from, &shift.to, shift.machines.as_ref(), layout)?;
        let begins = weekly.parts[0].from;
        for text in shift.breaks.iter().flat_map(listed) {
            weekly.pause(&text, begins).map_err(|error| error.under("breaks"))?;
        }
        if weekly.seconds() == 0 {
            return Err(Error::input(
                "the shift has no working time",
                "give it some days and hours, or remove it",
            ));
        }
        Ok(weekly)
    }

    fn of_maintenance(stop: &Maintenance, layout: &Layout) -> Result<Self> {
        let midnight = Value::from("00:00");
        let [from, to] = [&stop.from, &stop.to].map(|time| time.as_ref().unwrap_or(&midnight));
        Self::new(stop.days.as_ref(), from, to, stop.machines.as_ref(), layout)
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
    fn seconds(&self) -> i64 {
        let days = self.days.iter().filter(|&&is_on| is_on).count() as i64;
        days * self.parts.iter().map(|part| part.to - part.from).sum::<i64>()
    }

    /// Each is converted on its own day, so a night in which the clocks change is an hour shorter or longer.
    fn stretches(&self, days: &[Date], timeline: &Timeline) -> Result<Vec<Stretch<f64>>> {
        let mut stretches = Vec::new();
        for &day in days.iter().filter(|day| self.days[day.weekday().to_monday_zero_offset() as usize]) {
            for part in &self.parts {
                let (from, to) =
                    (timeline.local(at_seconds(day, part.from))?, timeline.local(at_seconds(day, part.to))?);
                stretches.extend((from < to).then_some(Stretch { from, to }));
            }
        }
        Ok(stretches)
    }
}

/// From `Mon-Fri`, `Sat, Sun` or a list of such.
fn weekdays(names: &Names) -> Result<[bool; 7]> {
    let number = |name: &str| {
        let name = name.trim().trim_end_matches('.').to_lowercase();
        let found = WEEKDAYS.iter().position(|day| name.len() >= 2 && day.starts_with(&name));
        found.ok_or_else(|| Error::unknown("day", &name, WEEKDAYS))
    };
    let mut days = [false; 7];
    for range in listed(names).iter().flat_map(|text| text.split(',')) {
        let (first, last) =
            range.split_once(['-', '–']).or(range.split_once(" to ")).unwrap_or((range, range));
        let (first, last) = (number(first)?, number(last)?);
        (0..=(last + 7 - first) % 7).for_each(|later| days[(first + later) % 7] = true);
    }
    Ok(days)
}
