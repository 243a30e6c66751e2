//! From weekly shifts, holidays and maintenance to the periods in which machines are closed.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use jiff::civil::Date;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::space::Value;
use shoptune_sheets::dates::{DAY, When, at_seconds};

use super::Plant;
use super::attendance::Attendance;
use super::file::Maintenance;
use super::horizon::{Load, UsualWeek};
use super::layout::Layout;
use super::timeline::{Edge, Timeline};
use super::weekly::{Stretch, Weekly};
use crate::instance::file::{ClosedEntry, Span};

/// Shifts are listed for so many weeks beyond what the work can need, which leaves room for edits by hand.
const SPARE_WEEKS: f64 = 8.0;
/// A plan that would run longer than this has a wrong unit or quantity.
const MOST_WEEKS: f64 = 5000.0;

/// How far the calendar must reach, in the plant's unit.
pub struct Demand<'a> {
    /// In a plain flow plant, no machine needs more open time than this.
    pub work: f64,
    /// In any other plant.
    pub load: Load<'a>,
    /// No work has to wait beyond this.
    pub latest_date: f64,
}

pub struct Calendar {
    pub closed: Vec<ClosedEntry>,
    /// Until when what comes back every week is listed.
    pub listed_until: Option<f64>,
}

pub fn calendar(plant: &Plant, timeline: &Timeline, demand: &Demand) -> Result<Calendar> {
    let (file, layout) = (&plant.file, &plant.layout);
    let shifts = each("shifts", &file.shifts, |shift| Weekly::of_shift(shift, layout))?;
    let holidays = each("holidays", &file.holidays, |holiday| days_off(holiday, timeline))?;
    let (mut closed, mut weekly_stops) = (Vec::new(), Vec::new());
    each("maintenance", &file.maintenance, |stop| {
        match stop.days {
            Some(_) => weekly_stops.push(Weekly::of_stop(
                stop.days.as_ref(),
                Stretch { from: &stop.from, to: &stop.to },
                stop.machines.as_ref(),
                layout,
            )?),
            None => closed.push(single_stop(stop, layout, timeline)?),
        }
        Ok(())
    })?;
    let groups = by_shifts(&shifts, layout);
    for machines in groups.get(&Vec::new()).into_iter() {
        for days in &holidays {
            let (from, to) =
                (timeline.local((*days.start()).into())?, timeline.local(at_seconds(*days.end(), DAY))?);
            closed.push(entry(Stretch { from, to }, Some(machines), layout));
        }
    }
    let attendance = Attendance::new(plant, &shifts, timeline)?;
    if shifts.is_empty() && weekly_stops.is_empty() && !attendance.is_weekly() {
        closed.extend(attendance.shortages(&[], &[], 0.0, timeline)?);
        return Ok(Calendar { closed, listed_until: None });
    }
    if groups.keys().all(Vec::is_empty) && !shifts.is_empty() {
        plant
            .notices
            .note("every shift is for `resources`, so work that needs none of them goes on day and night");
    }
    let stopped_for: f64 = closed.iter().filter_map(|it| Some(it.to?.0.max(0.0) - it.from.0.max(0.0))).sum();
    let stopped_for = stopped_for + attendance.time_with_single_absences();
    let days_off: f64 =
        holidays.iter().map(|days| days.end().duration_since(*days.start()).as_secs_f64() + DAY as f64).sum();
    let open_seconds =
        |own: &Vec<usize>| own.iter().map(|&shift| shifts[shift].seconds()).max().unwrap_or(7 * DAY);
    let (unit, least_open) =
        (timeline.seconds_per_unit()?, groups.keys().map(open_seconds).min().unwrap_or(7 * DAY));
    let waits = (demand.latest_date + stopped_for) * unit + days_off;
    let weeks = demand.work * unit / least_open as f64 + waits / (7 * DAY) as f64 + SPARE_WEEKS;
    let needed = demand.load.weeks(&UsualWeek {
        plant,
        shifts: &shifts,
        groups: &groups,
        stops: &weekly_stops,
        attendance: &attendance,
        unit,
    })?;
    if weeks + needed.least > MOST_WEEKS {
        let cause = format!("the orders could take {:.0} weeks of these shifts", weeks + needed.least);
        return Err(Error::input(cause, "check the unit of the times, the quantities and the dates"));
    }
    let weeks = (weeks + needed.ample).min(MOST_WEEKS);
    // A shift of the day before may still be running at the start.
    let yesterday = at_seconds(timeline.first_day(), -DAY).date();
    let days: Vec<Date> =
        yesterday.series(jiff::Span::new().days(1)).take(7 * weeks.ceil() as usize).collect();
    let until = timeline.local(days[days.len() - 1].into())?;
    let workdays: Vec<Date> =
        days.iter().copied().filter(|day| !holidays.iter().any(|off| off.contains(day))).collect();
    for (own, machines) in groups.iter().filter(|(own, _)| !own.is_empty()) {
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
    closed.extend(attendance.shortages(&days, &workdays, until, timeline)?);
    limits::ensure("closed periods", closed.len() as u64, limits::CLOSED_PERIODS)?;
    Ok(Calendar { closed, listed_until: Some(until) })
}

pub fn each<T, U>(key: &str, items: &[T], mut read: impl FnMut(&T) -> Result<U>) -> Result<Vec<U>> {
    let placed = |(index, item)| read(item).map_err(|error| error.under(format!("{key}[{index}]")));
    items.iter().enumerate().map(placed).collect()
}

/// The machines, by the shifts that they work in: those that name them, or else those that name none.
fn by_shifts(shifts: &[Weekly], layout: &Layout) -> IndexMap<Vec<usize>, Vec<usize>> {
    let general: Vec<usize> = (0..shifts.len()).filter(|&shift| shifts[shift].machines.is_none()).collect();
    let mut groups: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
    for machine in 0..layout.machines.len() {
        let names_it =
            |&shift: &usize| shifts[shift].machines.as_ref().is_some_and(|own| own.contains(&machine));
        let own: Vec<usize> = (0..shifts.len()).filter(names_it).collect();
        groups.entry(if own.is_empty() { general.clone() } else { own }).or_default().push(machine);
    }
    groups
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
    let (from, to) = single_period("maintenance", Stretch { from: &stop.from, to: &stop.to }, timeline)?;
    let machines = layout.machines_among(stop.machines.as_ref())?;
    Ok(ClosedEntry { to: to.map(Span), ..entry(Stretch { from, to: from }, Some(&machines), layout) })
}

/// When it begins, and when it ends if it does. `what` is for a message.
pub fn single_period(
    what: &str,
    stop: Stretch<&Option<Value>>,
    timeline: &Timeline,
) -> Result<(f64, Option<f64>)> {
    let when = |key: &str, value: &Option<Value>| {
        value.as_ref().map(|value| timeline.when(value)).transpose().map_err(|error| error.under(key))
    };
    let (first, last) = (when("from", stop.from)?, when("to", stop.to)?);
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
        return Err(Error::input(format!("the {what} ends before it begins"), "give a later `to`"));
    }
    Ok((from, to.map(|to| to.max(from))))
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
