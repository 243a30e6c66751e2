//! An earlier schedule, read in the terms of today's instance.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::Deserialize;

use super::document::Document;
use super::floor::Place;
use super::floor::edited::{Edited, Entry};
use super::schedule::ScheduleFile;
use super::{ensure_version, table};
use crate::console;
use crate::error::{Error, Result};
use crate::shop::plant::PlantShop;
use crate::shop::plant::replan::{self, Changes, Planned};
use crate::shop::{Instance, Schedule, Shop, Time, numbered};

/// What replanning reads of a schedule.
#[derive(Default, Deserialize)]
struct EarlierFile {
    version: Option<u32>,
    operations: Vec<EarlierEntry>,
}

#[derive(Deserialize)]
struct EarlierEntry {
    job: String,
    factory: usize,
    stage: usize,
    machines: Vec<usize>,
    start: f64,
    end: f64,
    /// They find the machines even if the plant has gained or lost some since.
    machine_names: Option<Vec<String>>,
    /// The only record of a cancelled order's family.
    family: Option<String>,
}

/// The schedule that is planned again, and the moment from which.
pub struct Replanning {
    earlier: Vec<Planned>,
    pub now: Time,
}

impl Replanning {
    /// Returns the instance bound by what has started, too. Without a `path` nothing has.
    pub fn read(instance: Instance, path: Option<&Path>, now: f64) -> Result<(Instance, Self)> {
        let instance = replan::as_plant(instance)?;
        let instance = instance.admitting([now].into_iter()).map_err(|error| error.at("--now"))?;
        let (instance, earlier) = match path {
            Some(path) if table::is_table(path) => {
                let operations = Edited::read(path, None)?
                    .entries(&instance)?
                    .into_iter()
                    .filter_map(EarlierEntry::new)
                    .collect();
                EarlierFile { version: None, operations }
                    .resolve(&instance)
                    .map_err(|error| error.without_key().in_file(path))?
            }
            Some(path) => Document::read(path)?.convert(|file: EarlierFile| file.resolve(&instance))?,
            None => (instance, Vec::new()),
        };
        let now = instance.scale.ticks(now);
        Ok((replan::resume(&instance, &earlier, now)?, Self { earlier, now }))
    }

    /// When the plan of an earlier schedule starts. The new plan keeps the same time 0.
    pub fn start_of(path: &Path) -> Result<Option<String>> {
        if table::is_table(path) {
            return Ok(Edited::read(path, None)?.start());
        }
        // What else may be wrong with the file is found when it is read in full.
        Ok(ScheduleFile::read(path).ok().and_then(|(file, _)| file.start()))
    }

    /// `instance` is the one that [`Self::read`] returned.
    pub fn changes(&self, instance: &Instance, schedule: &Schedule) -> Changes {
        match &instance.shop {
            Shop::Plant(shop) => replan::changes(shop, &self.earlier, self.now, schedule),
            _ => Changes::default(),
        }
    }
}

impl EarlierFile {
    /// Returns the instance in ticks that hold the schedule's times, too.
    fn resolve(&self, instance: &Instance) -> Result<(Instance, Vec<Planned>)> {
        ensure_version(self.version)?;
        let instance =
            instance.admitting(self.operations.iter().flat_map(|entry| [entry.start, entry.end]))?;
        let Shop::Plant(shop) = &instance.shop else { return Ok((instance, Vec::new())) };
        let positions = |names: &[String]| names.iter().cloned().zip(0..).collect::<HashMap<String, usize>>();
        let names = &instance.names;
        let (jobs, families) = (positions(&names.jobs), positions(&names.families));
        // Names that shoptune made up say no more than the numbers, and shift with each machine added.
        let machines =
            (names.machines != numbered("M", names.machines.len())).then(|| positions(&names.machines));
        let mut seen = HashSet::new();
        let mut earlier = Vec::new();
        for (index, entry) in self.operations.iter().enumerate() {
            entry.validate(&mut seen).map_err(|error| error.under(format!("operations[{index}]")))?;
            let job = jobs.get(&entry.job).copied();
            let stated_family = || families.get(entry.family.as_ref()?).copied();
            let held = entry.machines_in(shop, machines.as_ref()).unwrap_or_default();
            earlier.push(Planned {
                job,
                family: job.map(|job| shop.orders[job].family).or_else(stated_family),
                stage: held.first().map_or(entry.stage - 1, |&machine| shop.layout.stage_of(machine)),
                machines: held,
                start: instance.scale.ticks(entry.start),
                end: instance.scale.ticks(entry.end),
            });
        }
        if earlier.iter().all(|planned| planned.job.is_none()) {
            console::warn(
                "the earlier schedule has none of the instance's jobs, so all of its own count as cancelled",
            );
        }
        Ok((instance, earlier))
    }
}

impl EarlierEntry {
    fn new(Entry { name, places, start, end, family }: Entry) -> Option<Self> {
        let Place::Machine { factory, stage, .. } = places[0] else { return None };
        let machines = places.iter().map(|place| place.machine() + 1).collect();
        Some(Self {
            job: name,
            factory: factory + 1,
            stage: stage + 1,
            machines,
            start,
            end,
            machine_names: None,
            family,
        })
    }

    fn validate<'a>(&'a self, seen: &mut HashSet<(&'a str, usize)>) -> Result<()> {
        let remedy = "give a schedule that `shoptune check` passes";
        let fault = if self.factory == 0 || self.stage == 0 || self.machines.contains(&0) {
            "counts a factory, stage or machine from 0, and not from 1"
        } else if self.machines.is_empty() {
            "has no machine"
        } else if self.start < 0.0 || self.end < self.start {
            "starts before time 0, or ends before it starts"
        } else if self.end >= crate::limits::HORIZON as f64 {
            "ends later than any time can be"
        } else if !seen.insert((&self.job, self.stage)) {
            "is listed twice"
        } else {
            return Ok(());
        };
        Err(Error::input(format!("job {} at stage {} {fault}", self.job, self.stage), remedy))
    }

    /// Ascending; `None` if the plant lacks one of them.
    fn machines_in(&self, shop: &PlantShop, named: Option<&HashMap<String, usize>>) -> Option<Vec<usize>> {
        let by_name = named.zip(self.machine_names.as_ref()).filter(|(_, names)| !names.is_empty());
        let mut machines: Vec<usize> = match by_name {
            Some((named, names)) => {
                names.iter().map(|name| named.get(name).copied()).collect::<Option<_>>()?
            }
            None if self.factory > shop.layout.factories() || self.stage > shop.layout.stages => return None,
            None => {
                let station = shop.layout.at(self.factory - 1, self.stage - 1);
                self.machines.iter().map(|number| station.clone().nth(number - 1)).collect::<Option<_>>()?
            }
        };
        machines.sort_unstable();
        machines.dedup();
        Some(machines)
    }
}
