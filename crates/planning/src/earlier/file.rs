//! What replanning reads of an earlier schedule, from JSON, CSV or workbook.

use std::collections::HashSet;

use serde::Deserialize;
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::version::ensure_version;
use shoptune_sheets as table;
use shoptune_shop::Instance;
use shoptune_shop::plant::replan;

use crate::floor::Place;
use crate::floor::edited::{Edited, Entry};
use crate::plan_state::PlanState;

#[derive(Default, Deserialize)]
pub struct EarlierFile {
    version: Option<u32>,
    pub operations: Vec<EarlierEntry>,
    /// A first plan has none, since its operations tell all.
    pub plan_state: Option<PlanState>,
}

#[derive(Deserialize)]
pub struct EarlierEntry {
    pub job: String,
    pub factory: usize,
    pub stage: usize,
    pub machines: Vec<usize>,
    pub start: f64,
    pub end: f64,
    /// They find the machines even if the plant has gained or lost some since.
    pub machine_names: Option<Vec<String>>,
    /// The only record of the family of an order that is gone.
    pub family: Option<String>,
}

impl EarlierFile {
    pub fn read(contents: &Contents, instance: &Instance, notices: &Notices) -> Result<Self> {
        let path = &contents.path;
        if !table::is_table(path) {
            return Document::decode(contents, notices)?.convert(|file: Self| file.validated(instance));
        }
        let edited = Edited::read(contents, None, notices)?;
        let plan_state = edited.plan_state()?;
        let plant = replan::as_plant(instance.clone())?;
        // A plain hybrid shop numbers its machines in a first plan, and names them once it is replanned.
        let entries = edited.entries(&plant).or_else(|error| edited.entries(instance).map_err(|_| error))?;
        let operations = entries.into_iter().filter_map(EarlierEntry::new).collect();
        let file = Self { version: None, operations, plan_state };
        file.validated(instance).map_err(|error| error.without_key().in_file(path))
    }

    fn validated(self, instance: &Instance) -> Result<Self> {
        ensure_version(self.version)?;
        let mut seen = HashSet::new();
        for (index, entry) in self.operations.iter().enumerate() {
            entry.validate(&mut seen).map_err(|error| error.under(format!("operations[{index}]")))?;
        }
        self.admitted_to(instance).map(|_| self)
    }

    /// The instance as a plant, in ticks that hold the schedule's times too.
    pub fn admitted_to(&self, instance: &Instance) -> Result<Instance> {
        let plant = match &self.plan_state {
            Some(state) => state.admitted_to(instance)?,
            None => replan::as_plant(instance.clone())?,
        };
        plant.admitting(self.operations.iter().flat_map(|entry| [entry.start, entry.end]))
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
        } else if self.end >= shoptune_core::limits::HORIZON as f64 {
            "ends later than any time can be"
        } else if !seen.insert((&self.job, self.stage)) {
            "is listed twice"
        } else {
            return Ok(());
        };
        Err(Error::input(format!("job {} at stage {} {fault}", self.job, self.stage), remedy))
    }
}
