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

use crate::floor::edited::{Edited, Purpose};
use crate::floor::has_rules;
use crate::needs::NamedNeeds;
use crate::plan_state::PlanState;
use crate::schedule::{OperationEntry, ScheduleFile};

#[derive(Default)]
pub struct EarlierFile {
    pub operations: Vec<EarlierEntry>,
    /// A first plan has none, since its operations tell all.
    pub plan_state: Option<PlanState>,
}

#[derive(Deserialize)]
struct Stored {
    version: Option<u32>,
    operations: Vec<OperationEntry>,
    plan_state: Option<PlanState>,
}

/// Numbers count from 1.
pub struct EarlierEntry {
    pub job: String,
    /// Its stage, or its place in the route of a job shop's job.
    pub step: usize,
    /// It is from a day on which today's job shop was planned as a flow plant, so `step` is a stage.
    pub is_from_flow_plant: bool,
    /// What a job shop calls the step.
    pub name: Option<String>,
    /// This and the machines' numbers mean nothing in a job shop.
    pub factory: usize,
    pub machines: Vec<usize>,
    /// They find the machines even if the plant has gained or lost some since. May be empty, except in a job shop.
    pub machine_names: Vec<String>,
    pub mode: Option<usize>,
    pub start: f64,
    pub end: f64,
    pub changeover_start: Option<f64>,
    /// This and the needs are the only record of those of an order that is gone.
    pub family: Option<String>,
    pub needs: Option<NamedNeeds>,
}

impl EarlierFile {
    pub fn read(contents: &Contents, instance: &Instance, notices: &Notices) -> Result<Self> {
        let path = &contents.path;
        if !table::is_table(path) {
            return Document::decode(contents, notices)?.convert(|stored| Self::new(stored, instance));
        }
        let edited = Edited::read(contents, None, notices)?;
        let plan_state = edited.plan_state()?;
        let plant = replan::as_plant(instance.clone())?;
        let entries = |instance| edited.entries(instance, Purpose::Replanning);
        // A plain hybrid shop numbers its machines in a first plan, and names them once it is replanned.
        let entries = entries(&plant).or_else(|error| entries(instance).map_err(|_| error))?;
        let operations = ScheduleFile::from_entries(entries, &plant).operations;
        Self::new(Stored { version: None, operations, plan_state }, instance)
            .map_err(|error| error.without_key().in_file(path))
    }

    fn new(Stored { version, operations: listed, plan_state }: Stored, instance: &Instance) -> Result<Self> {
        ensure_version(version)?;
        let (mut operations, mut seen) = (Vec::new(), HashSet::new());
        for (index, entry) in listed.iter().enumerate() {
            let entry = EarlierEntry::new(entry, instance).and_then(|it| it.validated(instance, &mut seen));
            operations.push(entry.map_err(|error| error.under(format!("operations[{index}]")))?);
        }
        let file = Self { operations, plan_state };
        file.admitted_to(instance).map(|_| file)
    }

    /// The instance as a plant, in ticks that hold the schedule's times too.
    pub fn admitted_to(&self, instance: &Instance) -> Result<Instance> {
        let plant = match &self.plan_state {
            Some(state) => state.admitted_to(instance)?,
            None => replan::as_plant(instance.clone())?,
        };
        let times = |entry: &EarlierEntry| [entry.start, entry.end].into_iter().chain(entry.changeover_start);
        plant.admitting(self.operations.iter().flat_map(times))
    }
}

impl EarlierEntry {
    fn new(entry: &OperationEntry, instance: &Instance) -> Result<Self> {
        // A number below 1 is refused later, with the job's name.
        let counted = |number: i64| usize::try_from(number).unwrap_or(0);
        let time = |time: &serde_json::Number| time.as_f64().unwrap_or(f64::MAX);
        // A flow plant's table of orders is a job shop on the days on which an order goes its own way.
        let stage = entry.stage.given().filter(|_| instance.is_job_shop() && entry.machine.given().is_none());
        if !instance.is_job_shop() && entry.stage.given().is_none() && entry.operation.given().is_some() {
            return Err(Error::input(
                "this is the schedule of a job shop, and today's orders make a flow plant",
                "write `problem: job-shop` in the plant file, so that every day is planned as one",
            ));
        }
        let (factory, machines, machine_names) = if stage.is_some() {
            let unnamed = || {
                let cause = "this is the schedule of a flow shop with unnamed machines, and today's orders make a job shop";
                Error::input(
                    cause,
                    "plan them afresh; with `problem: job-shop` in the plant file, every day is one",
                )
            };
            (1, &[1][..], entry.machine_names.given().filter(|it| it.len() == 1).ok_or_else(unnamed)?.clone())
        } else if instance.is_job_shop() {
            (1, &[1][..], vec![entry.named_machine()?.clone()])
        } else {
            let (factory, machines) = entry.numbered_machines()?;
            (factory, machines, entry.machine_names.given().cloned().unwrap_or_default())
        };
        Ok(Self {
            job: entry.job.clone(),
            step: counted(stage.copied().map_or_else(|| entry.step_number(instance), Ok)?),
            is_from_flow_plant: stage.is_some(),
            name: entry.name.given().cloned(),
            factory: counted(factory),
            machines: machines.iter().copied().map(counted).collect(),
            machine_names,
            mode: entry.mode_number(instance)?.map(counted),
            start: time(&entry.start),
            end: time(&entry.end),
            changeover_start: entry.crewed_changeover(instance)?.map(|changeover| time(&changeover.start)),
            family: entry.family.given().cloned(),
            needs: entry.needs.given().filter(|_| has_rules(instance)).cloned(),
        })
    }

    fn validated(mut self, instance: &Instance, seen: &mut HashSet<(String, usize)>) -> Result<Self> {
        let (word, counted) = if instance.is_job_shop() {
            ("operation", "counts an operation or mode from 0, and not from 1")
        } else {
            ("stage", "counts a factory, stage or machine from 0, and not from 1")
        };
        // A planner who moves an operation may leave the start of its changeover behind.
        self.changeover_start.take_if(|from| !(0.0..=self.start).contains(from));
        let fault =
            if self.factory == 0 || self.step == 0 || self.machines.contains(&0) || self.mode == Some(0) {
                counted
            } else if self.machines.is_empty() {
                "has no machine"
            } else if self.start < 0.0 || self.end < self.start {
                "starts before time 0, or ends before it starts"
            } else if self.end >= shoptune_core::limits::HORIZON as f64 {
                "ends later than any time can be"
            } else if !seen.insert((self.job.clone(), self.step)) {
                "is listed twice"
            } else {
                return Ok(self);
            };
        let remedy = "give a schedule that `shoptune check` passes";
        Err(Error::input(format!("job {} at {word} {} {fault}", self.job, self.step), remedy))
    }
}
