//! Events as a planner types them: `Saw 2 until 14:00`, and `Sat 06:00-14:00 on Paint`.

use jiff::civil::{Date, DateTime};
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::text;
use shoptune_sheets::dates::{DAY, Dates, When, at_seconds};
use shoptune_shop::plant::replan;
use shoptune_shop::{Instance, WallClock};

use super::Event;
use crate::floor::{Place, lanes};
use crate::instance::Loaded;
use crate::plant::{time_of_day, weekday};
use crate::start::{out_of_range, span_in_units};

const DOWN_FORMS: &str = "write it like \"Saw 2\", \"Saw 2 until 14:00\", \"Saw 2 for 3h\" or \"Saw 2 from 09:30 until 2027-04-13 10:00\"";
const SHIFT_FORMS: &str = "write it like \"2027-04-17 06:00-14:00\" or \"Sat 06:00-14:00 on Paint\", or without a clock like \"960-1440\"";

/// The machines of that name, or of the stage, work centre or factory of that name, by their numbers in the whole plant.
pub fn machines_called(loaded: &Loaded, name: &str) -> Result<Vec<usize>> {
    let (instance, lanes) = (&loaded.instance, lanes(&loaded.instance).unwrap_or_default());
    let mut known: Vec<(&str, usize)> = lanes.iter().map(|lane| lane.name.as_str()).zip(0..).collect();
    for (centre, machines) in loaded.table.iter().flat_map(|table| &table.work_centres) {
        let own = lanes.iter().enumerate().filter(|(_, lane)| machines.contains(&lane.name));
        known.extend(own.map(|(machine, _)| (centre.as_str(), machine)));
    }
    for (machine, lane) in lanes.iter().enumerate() {
        let Place::Machine { factory, stage, .. } = lane.place else { continue };
        let stage = instance.names.stations.get(stage).filter(|_| !instance.is_job_shop());
        known.extend(
            stage.into_iter().chain([&instance.names.factories[factory]]).map(|it| (it.as_str(), machine)),
        );
    }
    let wanted = text::key(name);
    let mut found: Vec<usize> = known.iter().filter(|it| text::key(it.0) == wanted).map(|it| it.1).collect();
    found.sort_unstable();
    found.dedup();
    if found.is_empty() {
        let names: indexmap::IndexSet<&str> = known.iter().map(|it| it.0).collect();
        return Err(Error::unknown("machine", name.trim(), names));
    }
    Ok(found)
}

pub struct EventReader<'a> {
    loaded: &'a Loaded,
    /// The instance as a plant, whose names of machines an event keeps.
    plant: Instance,
    /// In the instance's unit.
    now: f64,
}

/// The text before the last of these words, and what follows it.
fn split_at_word<'t>(text: &'t str, words: &[&str]) -> (&'t str, Option<&'t str>) {
    let found = words.iter().find_map(|word| text.rsplit_once(&format!(" {word} ")));
    found.map_or((text, None), |(before, after)| (before.trim(), Some(after.trim())))
}

impl<'a> EventReader<'a> {
    pub fn new(loaded: &'a Loaded, now: f64) -> Result<Self> {
        Ok(Self { loaded, plant: replan::as_plant(loaded.instance.clone())?, now })
    }

    /// From one name, or from several with commas between.
    fn machines(&self, list: &str) -> Result<Vec<String>> {
        // A shop that does not name its machines has them numbered once it is a plant.
        if self.plant.names.machines.iter().any(|name| name == list) {
            return Ok(vec![list.to_owned()]);
        }
        let each =
            || list.split(',').map(|name| machines_called(self.loaded, name)).collect::<Result<Vec<_>>>();
        let machines = machines_called(self.loaded, list).or_else(|_| each().map(|all| all.concat()))?;
        Ok(machines.into_iter().map(|machine| self.plant.names.machines[machine].clone()).collect())
    }

    /// An event per machine. It begins now, unless it says otherwise.
    pub fn breakdown(&self, text: &str) -> Result<Vec<Event>> {
        let read = || {
            let (mut name, mut from, mut to) = (text.trim(), self.now, None);
            // A machine's own name may have one of the words.
            if self.machines(name).is_err() {
                let (rest, length) = split_at_word(name, &["for"]);
                let (rest, end) = split_at_word(rest, &["until", "to"]);
                let (rest, beginning) = split_at_word(rest, &["from", "since"]);
                name = rest;
                from = beginning.map_or(Ok(self.now), |it| self.moment(it, self.now - self.days(0.5)))?;
                to = match (end, length) {
                    (Some(end), None) => Some(self.moment(end, from)?),
                    (None, Some(length)) => Some(from + span_in_units(length, self.plant.scale.unit)?),
                    (None, None) => None,
                    (Some(_), Some(_)) => return Err(Error::input("it has two ends", DOWN_FORMS)),
                };
            }
            if to.is_some_and(|to| to < from) {
                return Err(Error::input("it ends before it begins", DOWN_FORMS));
            }
            let machines = self.machines(name).map_err(|error| error.with_more_remedy(DOWN_FORMS))?;
            let (from, to) = (from.max(0.0), to.map(|to: f64| to.max(0.0)));
            Ok(machines.into_iter().map(|machine| Event::Down { machine, from, to }).collect())
        };
        read().map_err(|error| error.at(format!("the breakdown `{}`", excerpt(text))))
    }

    pub fn extra_shift(&self, text: &str) -> Result<Event> {
        let read = || {
            let (hours, names) =
                text.split_once(" on ").map_or((text, None), |(hours, names)| (hours, Some(names)));
            let ends = hours.split_once(" to ").or_else(|| hours.rsplit_once(['-', '–']));
            let has_hours =
                |&(from, _): &(&str, &str)| from.contains(':') || from.trim().parse::<f64>().is_ok();
            let (from, to) =
                ends.filter(has_hours).ok_or_else(|| Error::input("it has no hours", SHIFT_FORMS))?;
            let from = self.moment(from.trim(), self.now)?;
            let to = self.moment(to.trim(), from)?;
            if to <= from {
                return Err(Error::input("it does not end after it begins", SHIFT_FORMS));
            }
            if to <= self.now {
                return Err(Error::input("it is over, and would change the past", "give a later day"));
            }
            let machines = names.map_or(Ok(Vec::new()), |names| self.machines(names))?;
            // What has begun keeps the times that it had.
            Ok(Event::ExtraShift { machines, from: from.max(self.now), to })
        };
        read().map_err(|error| error.at(format!("the extra shift `{}`", excerpt(text))))
    }

    /// As [`Self::moment`], but a day alone means the time at which orders are due on it.
    pub fn deadline(&self, text: &str) -> Result<f64> {
        let (text, moment) = (text.trim(), self.moment(text.trim(), self.now)?);
        let has_time = text.contains(':') || text.parse::<f64>().is_ok();
        let Some(clock) = self.plant.wall_clock().filter(|_| !has_time) else { return Ok(moment) };
        let due_time = self.loaded.table.as_ref().and_then(|table| table.due_time).unwrap_or(DAY);
        units_until(clock, at_seconds(clock.local(self.plant.scale.ticks(moment)).date(), due_time))
    }

    /// In the instance's unit.
    fn days(&self, count: f64) -> f64 {
        self.plant.scale.unit.map_or(0.0, |unit| count * DAY as f64 / unit.seconds())
    }

    /// A time of day or a weekday means the first such moment from `earliest` on.
    pub fn moment(&self, text: &str, earliest: f64) -> Result<f64> {
        let unreadable = |remedy: &str| Error::input(format!("`{}` is not a time", excerpt(text)), remedy);
        if text.eq_ignore_ascii_case("now") {
            return Ok(self.now);
        }
        if let Some(number) = text.parse::<f64>().ok().filter(|number| number.is_finite()) {
            return Ok(number);
        }
        let clock = self.plant.wall_clock();
        let clock = clock.ok_or_else(|| unreadable("the plan has no start, so give a number in its unit"))?;
        let local = |units: f64| clock.local(self.plant.scale.ticks(units));
        let (first, today) = (local(earliest), local(self.now).date());
        let next = |day: Date, seconds: i64, period: i64| {
            at_seconds(day, if at_seconds(day, seconds) < first { seconds + period } else { seconds })
        };
        let (word, rest) = text.split_once(' ').unwrap_or((text, "00:00"));
        let moment = match (word.to_lowercase().as_str(), weekday(word), time_of_day(rest)) {
            ("today", _, Ok(seconds)) => at_seconds(today, seconds),
            ("tomorrow", _, Ok(seconds)) => at_seconds(today, DAY + seconds),
            (_, Ok(day), Ok(seconds)) => {
                let ahead = (day as i64 - i64::from(first.weekday().to_monday_zero_offset())).rem_euclid(7);
                // A shift of today that has begun is today's still.
                at_seconds(first.date(), ahead * DAY + seconds)
            }
            _ => match Dates::alone(None, today).parse(text)? {
                Some(When::Exact(moment)) => return Ok(clock.units_until(moment)),
                Some(When::Local(moment)) => moment,
                Some(When::Days { first, .. }) => first.into(),
                Some(When::TimeOfDay(seconds)) => next(first.date(), seconds, DAY),
                Some(When::After(_)) | None => {
                    return Err(unreadable("write it like 14:00, \"Sat 06:00\" or \"2027-04-17 06:00\""));
                }
            },
        };
        units_until(clock, moment)
    }
}

fn units_until(clock: WallClock, moment: DateTime) -> Result<f64> {
    Ok(clock.units_until(clock.start.0.time_zone().to_timestamp(moment).map_err(out_of_range)?))
}
