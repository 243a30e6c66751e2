//! From weekly shifts, holidays and maintenance to the periods in which machines are closed.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use jiff::civil::Date;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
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
use crate::events::Event;
use crate::instance::file::{ClosedEntry, Span};

/// Shifts are listed for so many weeks beyond what the work can need, which leaves room for edits by hand.
const SPARE_WEEKS: f64 = 8.0;
/// Work may begin late in one week and end early in another.
const PART_WEEKS: f64 = 2.0;
/// A plan that would run longer than this has a wrong unit or quantity.
const MOST_WEEKS: f64 = 5000.0;

/// How far the calendar must reach, in the plant's unit.
pub struct Demand<'a> {
    /// In a plain flow plant, no machine needs more open time than this.
    pub work: f64,
    /// And no order of it.
    pub longest_order: f64,
    /// In any other plant.
    pub load: Load<'a>,
    /// No work has to wait beyond this.
    pub latest_date: f64,
    /// The orders are made up, to try the plant file.
    pub is_trial: bool,
}

#[derive(Default)]
pub struct Calendar {
    pub closed: Vec<ClosedEntry>,
    /// Until when what comes back every week is listed.
    pub listed_until: Option<f64>,
    /// The maintenance and the absences among the closed periods.
    pub stops: Vec<ClosedEntry>,
    /// The machines that go out of use after the start. Only replanning can take them, so they are not among the `closed`.
    pub outages: Vec<Event>,
}

pub fn calendar(plant: &Plant, timeline: &Timeline, demand: &Demand) -> Result<Calendar> {
    let (file, layout) = (&plant.file, &plant.layout);
    let shifts = each("shifts", &file.shifts, |shift| Weekly::of_shift(shift, layout, timeline))?;
    let holidays = each("holidays", &file.holidays, |holiday| run_of_days(holiday, timeline))?;
    let (mut closed, mut weekly_stops, mut outages) = (Vec::new(), Vec::new(), Vec::new());
    each("maintenance", &file.maintenance, |stop| {
        match stop.days {
            Some(_) => weekly_stops.push(Weekly::of_stop(
                stop.days.as_ref(),
                Stretch { from: &stop.from, to: &stop.to },
                stop.machines.as_ref(),
                layout,
                timeline,
            )?),
            None => match single_stop(stop, layout, timeline)? {
                // A trial without orders may have another start than theirs.
                ClosedEntry { to: None, .. } if demand.is_trial => {}
                outage @ ClosedEntry { to: None, .. } if outage.from.0 > 0.0 => {
                    outages.extend(as_events(outage, plant)?)
                }
                entry => closed.push(entry),
            },
        }
        Ok(())
    })
    .map_err(|error| plant.source.placed(error))?;
    if !shifts.is_empty() && shifts.iter().all(Weekly::is_extra) {
        let remedy = "add the shifts of a usual week; without them the machines work day and night";
        return Err(Error::input(
            "a shift on a date only adds to the weekly ones, and there are none",
            remedy,
        )
        .under("shifts"));
    }
    let attendance = Attendance::new(plant, &shifts, timeline)?;
    let mut stops: Vec<ClosedEntry> = closed.iter().cloned().chain(attendance.single_absences()).collect();
    let groups = by_shifts(&shifts, layout);
    for machines in groups.get(&Vec::new()).into_iter() {
        for days in &holidays {
            let (from, to) =
                (timeline.local((*days.start()).into())?, timeline.local(at_seconds(*days.end(), DAY))?);
            closed.push(entry(Stretch { from, to }, Some(machines), layout));
        }
    }
    if shifts.is_empty() && weekly_stops.is_empty() && !attendance.is_weekly() {
        closed.extend(attendance.shortages(&[], &[], 0.0, timeline)?);
        return Ok(Calendar { closed, listed_until: None, stops, outages });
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
    let week = UsualWeek {
        plant,
        shifts: &shifts,
        groups: &groups,
        stops: &weekly_stops,
        attendance: &attendance,
        unit,
    };
    // The estimate above shares each order among the machines, and overlooks maintenance. Its spare weeks mostly make up for
    // that, and a stored study knows its days by the weeks that are laid out, so they are added to only where they do not.
    let without_spare = demand.work.max(demand.longest_order) * unit / week.least_open_seconds();
    let weeks = weeks.max(without_spare + waits / (7 * DAY) as f64 + PART_WEEKS);
    let needed = demand.load.weeks(&week)?;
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
        for stretch in stop.stretches(&days, timeline)? {
            closed.push(entry(stretch, stop.machines.as_deref(), layout));
            stops.push(entry(stretch, stop.machines.as_deref(), layout));
        }
    }
    closed.extend(attendance.shortages(&days, &workdays, until, timeline)?);
    limits::ensure("closed periods", closed.len() as u64, limits::CLOSED_PERIODS)?;
    Ok(Calendar { closed, listed_until: Some(until), stops, outages })
}

pub fn each<T, U>(key: &str, items: &[T], mut read: impl FnMut(&T) -> Result<U>) -> Result<Vec<U>> {
    let placed = |(index, item)| read(item).map_err(|error| error.under(format!("{key}[{index}]")));
    items.iter().enumerate().map(placed).collect()
}

fn as_events(outage: ClosedEntry, plant: &Plant) -> Result<Vec<Event>> {
    if plant.options.present.is_none() {
        let remedy = format!(
            "add `to`; or leave `from` out, for a machine that is out of use from the start; or replan with {}",
            Argument::Now
        );
        return Err(Error::input(
            "a first plan cannot have maintenance that begins later and never ends",
            remedy,
        ));
    }
    let all = || plant.layout.machines.iter().map(|machine| machine.name.clone()).collect();
    let down = |machine| Event::Down { machine, from: outage.from.0, to: None };
    Ok(outage.machines.clone().unwrap_or_else(all).into_iter().map(down).collect())
}

/// The machines, by the shifts that they work in: those that name them, or else those that name none. An extra shift adds
/// to these, and gives no machine shifts of its own.
fn by_shifts(shifts: &[Weekly], layout: &Layout) -> IndexMap<Vec<usize>, Vec<usize>> {
    let mut groups: IndexMap<Vec<usize>, Vec<usize>> = IndexMap::new();
    for machine in 0..layout.machines.len() {
        let names_it = |shift: &Weekly| shift.machines.as_ref().is_some_and(|own| own.contains(&machine));
        let has_own = shifts.iter().any(|shift| names_it(shift) && !shift.is_extra());
        let works_in =
            |&shift: &usize| names_it(&shifts[shift]) || !has_own && shifts[shift].machines.is_none();
        let mut own: Vec<usize> = (0..shifts.len()).filter(works_in).collect();
        if own.iter().all(|&shift| shifts[shift].is_extra()) {
            own.clear();
        }
        groups.entry(own).or_default().push(machine);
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
    // `to: 12:00` is the next such time after `from`, and `to: 2027-03-24` takes in that whole day.
    let last = match (first, last) {
        (Some(When::Local(from)), Some(When::TimeOfDay(seconds))) => {
            let is_after_midnight = at_seconds(from.date(), seconds) < from;
            Some(When::Local(at_seconds(
                from.date(),
                if is_after_midnight { seconds + DAY } else { seconds },
            )))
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

pub fn run_of_days(days: &Value, timeline: &Timeline) -> Result<RangeInclusive<Date>> {
    let text = days.to_string();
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
