//! From shifts and absences to the periods in which some of a resource are away.

use indexmap::IndexMap;
use jiff::civil::Date;
use shoptune_core::error::{Error, Result};

use super::Plant;
use super::resources::Team;
use super::rule_keys::CountedNames;
use super::shifts::{each, single_period};
use super::timeline::Timeline;
use super::weekly::{MINUTES_A_WEEK, Stretch, Weekly};
use crate::instance::file::{ClosedEntry, Span};

/// A resource that some shifts name is there in those alone. Any other is there unless it is absent.
pub struct Attendance<'a> {
    counts: &'a Team,
    /// Each with how many of each resource it brings, or takes away.
    shifts: Vec<(&'a Weekly, Team)>,
    weekly_absences: Vec<(Weekly, Team)>,
    single_absences: Vec<(Stretch<f64>, Team)>,
}

/// At a moment, so many more are on shift, and so many more are absent.
struct Change {
    moment: f64,
    on_shift: i64,
    absent: i64,
}

/// Shifts that overlap add up, but not beyond those that the plant has.
fn present(count: u64, on_shift: i64, absent: i64) -> u64 {
    (on_shift.min(count as i64) - absent).max(0) as u64
}

impl<'a> Attendance<'a> {
    /// `hours` are those of the plant file's shifts.
    pub fn new(plant: &'a Plant, hours: &'a [Weekly], timeline: &Timeline) -> Result<Self> {
        let headcounts = |names: &CountedNames| {
            plant.resources.headcounts(names).map_err(|error| error.under("resources"))
        };
        let teams =
            each("shifts", &plant.file.shifts, |shift| shift.resources.as_ref().map(headcounts).transpose())?;
        let (mut weekly_absences, mut single_absences) = (Vec::new(), Vec::new());
        each("absences", &plant.file.absences, |absence| {
            let (team, hours) =
                (headcounts(&absence.resources)?, Stretch { from: &absence.from, to: &absence.to });
            if absence.days.is_some() {
                weekly_absences.push((
                    Weekly::of_stop(absence.days.as_ref(), hours, None, &plant.layout, timeline)?,
                    team,
                ));
                return Ok(());
            }
            let (from, to) = single_period("absence", hours, timeline)?;
            let no_end =
                || Error::input("the absence has no end", "add `to`, which may be the same day as `from`");
            single_absences.push((Stretch { from, to: to.ok_or_else(no_end)? }, team));
            Ok(())
        })?;
        let shifts = hours.iter().zip(teams).filter_map(|(hours, team)| Some((hours, team?))).collect();
        Ok(Self { counts: &plant.resources.counts, shifts, weekly_absences, single_absences })
    }

    pub fn is_weekly(&self) -> bool {
        !self.shifts.is_empty() || !self.weekly_absences.is_empty()
    }

    /// In the plant's unit, from the start of the plan on.
    pub fn time_with_single_absences(&self) -> f64 {
        self.single_absences.iter().map(|(it, _)| it.to.max(0.0) - it.from.max(0.0)).sum()
    }

    /// The absences that do not come back, each with the most that can be there.
    pub fn single_absences(&self) -> impl Iterator<Item = ClosedEntry> {
        self.single_absences.iter().flat_map(move |(stretch, team)| {
            team.iter().map(move |(name, &away)| ClosedEntry {
                from: Span(stretch.from),
                to: Some(Span(stretch.to)),
                machines: None,
                resources: Some(vec![name.clone()]),
                present: self.counts.get(name).map(|count| count.saturating_sub(away)),
            })
        })
    }

    fn has_shifts(&self, resource: &str) -> bool {
        self.shifts.iter().any(|(hours, team)| !hours.is_extra() && team.contains_key(resource))
    }

    /// How many are there in each minute of a usual week; `None` if always all are.
    pub fn usual_week(&self, resource: &str) -> Option<Vec<u64>> {
        let count = *self.counts.get(resource)?;
        let per_minute = |entries: &mut dyn Iterator<Item = (&Weekly, &Team)>| {
            let mut sums = vec![0; MINUTES_A_WEEK];
            for (hours, &own) in entries.filter_map(|(hours, team)| Some((hours, team.get(resource)?))) {
                hours.minutes().for_each(|minute| sums[minute] += own as i64);
            }
            sums
        };
        let on_shift = per_minute(&mut self.shifts.iter().map(|(hours, team)| (*hours, team)));
        let absent = per_minute(&mut self.weekly_absences.iter().map(|(hours, team)| (hours, team)));
        let always = if self.has_shifts(resource) { 0 } else { count as i64 };
        let week: Vec<u64> =
            on_shift.iter().zip(absent).map(|(own, absent)| present(count, always + own, absent)).collect();
        week.iter().any(|&there| there < count).then_some(week)
    }

    /// Shifts begin on the `workdays`, and weekly absences on all `days`. Both are listed `until` then.
    pub fn shortages(
        &self,
        days: &[Date],
        workdays: &[Date],
        until: f64,
        timeline: &Timeline,
    ) -> Result<Vec<ClosedEntry>> {
        let mut changes: IndexMap<&str, Vec<Change>> = IndexMap::new();
        let mut add = |stretches: &[Stretch<f64>], team: &'_ Team, is_shift: bool| {
            for (resource, &count) in self.counts.keys().filter_map(|name| Some((name, team.get(name)?))) {
                let (on_shift, absent) = if is_shift { (count as i64, 0) } else { (0, count as i64) };
                let both_ends = |it: &Stretch<f64>| {
                    [
                        Change { moment: it.from, on_shift, absent },
                        Change { moment: it.to, on_shift: -on_shift, absent: -absent },
                    ]
                };
                changes.entry(resource).or_default().extend(stretches.iter().flat_map(both_ends));
            }
        };
        for (hours, team) in &self.shifts {
            add(&hours.stretches(workdays, timeline)?, team, true);
        }
        for (hours, team) in &self.weekly_absences {
            add(&hours.stretches(days, timeline)?, team, false);
        }
        self.single_absences.iter().for_each(|(stretch, team)| add(&[*stretch], team, false));
        let mut closed = Vec::new();
        for (resource, mut changes) in changes {
            let count = self.counts[resource];
            let all_from = if self.has_shifts(resource) { until } else { 0.0 };
            changes.push(Change { moment: all_from, on_shift: count as i64, absent: 0 });
            closed.extend(periods_short(count, changes).into_iter().map(|(stretch, present)| ClosedEntry {
                from: Span(stretch.from),
                to: Some(Span(stretch.to)),
                machines: None,
                resources: Some(vec![resource.to_owned()]),
                present: (present > 0).then_some(present),
            }));
        }
        Ok(closed)
    }
}

/// The periods after 0 in which fewer than `count` are there, each with how many are.
fn periods_short(count: u64, mut changes: Vec<Change>) -> Vec<(Stretch<f64>, u64)> {
    changes.sort_by(|a, b| a.moment.total_cmp(&b.moment));
    let (mut periods, mut now): (Vec<(Stretch<f64>, u64)>, f64) = (Vec::new(), 0.0);
    let (mut on_shift, mut absent) = (0, 0);
    for change in changes {
        let there = present(count, on_shift, absent);
        match periods.last_mut() {
            _ if change.moment <= now || there == count => {}
            Some((last, own)) if last.to == now && *own == there => last.to = change.moment,
            _ => periods.push((Stretch { from: now, to: change.moment }, there)),
        }
        (now, on_shift, absent) =
            (now.max(change.moment), on_shift + change.on_shift, absent + change.absent);
    }
    periods
}
