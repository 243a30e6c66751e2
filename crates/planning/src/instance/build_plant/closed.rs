//! When a plant's machines are closed, and its resources away.

use indexmap::IndexSet;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_shop::Time;
use shoptune_shop::plant::{Absence, Calendar, Kind, Machine, Period, Resource};

use super::Reader;
use crate::instance::build::each;
use crate::instance::file::ClosedEntry;

/// Where a closed period without an end ends. A later end could not be held, and means the same.
const NEVER: Time = Time::MAX;

pub(super) struct Availability {
    pub calendars: Vec<Calendar>,
    /// Per machine, whether it never opens.
    pub out_of_use: Vec<bool>,
    /// Without those who never come.
    pub resources: Vec<Resource>,
    /// Per resource, the count that the document gives it.
    pub stated_counts: Vec<u32>,
}

/// The entries under `closed`, by what they close.
struct Periods {
    common: Vec<Period>,
    by_machine: Vec<Vec<Period>>,
    by_resource: Vec<Vec<Absence>>,
}

impl Reader<'_> {
    /// Also tells each machine its calendar.
    pub(super) fn availability(&self, machines: &mut [Machine]) -> Result<Availability> {
        let file = self.builder.file;
        let stated_counts: Vec<u32> =
            file.resources.iter().flat_map(|it| it.0.values()).map(|&count| count as u32).collect();
        let mut periods = Periods {
            common: Vec::new(),
            by_machine: vec![Vec::new(); machines.len()],
            by_resource: vec![Vec::new(); stated_counts.len()],
        };
        each("closed", file.closed.iter().flatten(), |entry| self.add(entry, &stated_counts, &mut periods))?;
        let resource =
            |(index, absences): (usize, &Vec<Absence>)| self.staffed(index, stated_counts[index], absences);
        let resources = periods.by_resource.iter().enumerate().map(resource).collect::<Result<_>>()?;
        let (calendars, out_of_use) =
            self.calendars(periods, machines).map_err(|error| error.under("closed"))?;
        Ok(Availability { calendars, out_of_use, resources, stated_counts })
    }

    fn period(&self, entry: &ClosedEntry) -> Result<Period> {
        let from = self.date("from", entry.from)?;
        let to =
            self.optional_date("to", entry.to.filter(|to| to.0 < limits::HORIZON as f64))?.unwrap_or(NEVER);
        if to < from {
            return Err(Error::input("the period ends before it begins", "swap `from` and `to`"));
        }
        Ok(Period { from, to })
    }

    fn add(&self, entry: &ClosedEntry, counts: &[u32], periods: &mut Periods) -> Result<()> {
        let period = self.period(entry)?;
        match self.listed_machines(entry.machines.as_deref())? {
            Some(listed) => listed.into_iter().for_each(|machine| periods.by_machine[machine].push(period)),
            None if entry.resources.is_none() => periods.common.push(period),
            None => {}
        }
        let Some(names) = &entry.resources else {
            let stray = Error::input(
                "only resources can be present in part",
                "list them under `resources`, or remove it",
            );
            return entry.present.map_or(Ok(()), |_| Err(stray.under("present")));
        };
        if names.is_empty() {
            let remedy = "name some, or leave the key out to close machines";
            return Err(Error::input("no resource is listed", remedy).under("resources"));
        }
        let present = entry.present.unwrap_or(0);
        for (resource, name) in each("resources", names, |name| self.resource(name))?.into_iter().zip(names) {
            if present > counts[resource].into() {
                let cause =
                    format!("{present} of {name} are present, and the plant has {}", counts[resource]);
                let remedy = "under `resources`, give the most that are ever there";
                return Err(Error::input(cause, remedy).under("present"));
            }
            periods.by_resource[resource].push(Absence { period, present: present as u32 });
        }
        Ok(())
    }

    /// Those who are away from the start and for good do not count.
    fn staffed(&self, resource: usize, count: u32, absences: &[Absence]) -> Result<Resource> {
        let is_lasting = |absence: &&Absence| absence.period.from <= 0 && absence.period.to == NEVER;
        let count = absences.iter().filter(is_lasting).map(|absence| absence.present).fold(count, u32::min);
        let staffed = Resource::new(count, absences);
        let Some(last) = staffed.absences.last().filter(|last| last.period.to == NEVER) else {
            return Ok(staffed);
        };
        let (name, from) =
            (&self.builder.names.resources[resource], self.builder.scale.text(last.period.from));
        Err(Error::input(
            format!("resource {name} is away from {from} and never comes back"),
            "give the period an end; only a resource that is away from the start needs none",
        )
        .under("closed"))
    }

    /// Returns them with, per machine, whether it never opens.
    fn calendars(&self, periods: Periods, machines: &mut [Machine]) -> Result<(Vec<Calendar>, Vec<bool>)> {
        let Periods { common, by_machine, .. } = periods;
        let mut exceptions = IndexSet::new();
        let exception_of: Vec<usize> =
            by_machine.into_iter().map(|own| exceptions.insert_full(own).0).collect();
        limits::ensure("closed periods", (exceptions.len() * common.len()) as u64, limits::CLOSED_PERIODS)?;
        let (mut calendars, mut closes_for_good) = (Vec::new(), Vec::new());
        for own in exceptions {
            let mut calendar = Calendar::new([&common[..], &own].concat());
            closes_for_good.push(calendar.closed.pop_if(|last| last.to == NEVER).map(|last| last.from));
            calendars.push(calendar);
        }
        let mut out_of_use = Vec::new();
        for (index, (machine, calendar)) in machines.iter_mut().zip(exception_of).enumerate() {
            machine.calendar = calendar;
            if let Some(from) = closes_for_good[calendar].filter(|&from| from > machine.free) {
                let (name, from) = (&self.builder.names.machines[index], self.builder.scale.text(from));
                let cause = format!("machine {name} closes at {from} and never opens again");
                let remedy =
                    "give the period an end; only a machine that is closed from the start needs none";
                return Err(Error::input(cause, remedy));
            }
            out_of_use.push(closes_for_good[calendar].is_some());
        }
        // Stored studies know a flow plant by a digest of its calendars as they were listed.
        if self.kind != Kind::Flow {
            let mut distinct = IndexSet::new();
            let numbers: Vec<usize> = calendars.drain(..).map(|it| distinct.insert_full(it).0).collect();
            machines.iter_mut().for_each(|machine| machine.calendar = numbers[machine.calendar]);
            calendars.extend(distinct);
        }
        Ok((calendars, out_of_use))
    }
}
