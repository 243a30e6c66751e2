//! Schedules as JSON.

mod field;
mod operation;

use serde::{Deserialize, Serialize};
use serde_json::Number;
use shoptune_core::document::Document;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::version::{VERSION, ensure_version};
use shoptune_shop as shop;
use shoptune_shop::{Instance, Schedule, Shop};

pub(crate) use self::operation::OperationEntry;
use self::operation::{ChangeoverEntry, Resolver, from_one, from_zero};
use super::floor::Place;
use super::floor::edited::Entry;
use super::instance::Reading;
use super::plan_state::PlanState;

/// Readers pass over fields that they do not know, so that other programs can add their own.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ScheduleFile {
    pub version: Option<u32>,
    #[serde(rename = "as", skip_serializing_if = "Option::is_none")]
    pub reading: Option<Reading>,
    pub objective: Option<Number>,
    /// The real moment of time 0. Other programs may have used the key for something that is no text.
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<serde_json::Value>,
    /// Written among the `facts`.
    #[serde(skip_serializing)]
    instance: Option<serde_json::Value>,
    #[serde(flatten, skip_deserializing)]
    pub facts: serde_json::Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_state: Option<PlanState>,
    pub(crate) operations: Vec<OperationEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assemblies: Option<Vec<AssemblyEntry>>,
}

#[derive(Debug, Serialize, Deserialize)]
struct AssemblyEntry {
    product: String,
    factory: Option<i64>,
    start: Number,
    end: Number,
}

impl ScheduleFile {
    pub fn read(contents: &Contents, notices: &Notices) -> Result<Self> {
        Document::decode(contents, notices)?.convert(|file: Self| ensure_version(file.version).map(|()| file))
    }

    /// Which instance of a file of several it is for.
    pub fn part(&self) -> Option<String> {
        Some(self.instance.as_ref()?.as_str()?.rsplit_once('#')?.1.to_owned())
    }

    pub fn new(instance: &Instance, schedule: &Schedule) -> Self {
        let (names, scale) = (&instance.names, instance.scale);
        let has_named_factories = names.factories != shop::numbered("F", names.factories.len());
        let operation = |operation| OperationEntry::new(instance, operation, has_named_factories);
        let assembly = |assembly: &shop::Assembly| AssemblyEntry {
            product: names.products[assembly.product].clone(),
            factory: Some(assembly.factory as i64 + 1),
            start: scale.number(assembly.start),
            end: scale.number(assembly.end),
        };
        Self {
            instance: None,
            version: Some(VERSION),
            reading: None,
            objective: Some(scale.number(schedule.objective)),
            start: names.start.clone().map(|start| String::from(start).into()),
            facts: serde_json::Map::new(),
            plan_state: PlanState::of(instance),
            operations: schedule.operations.iter().map(operation).collect(),
            assemblies: matches!(instance.shop, Shop::Assembly(_))
                .then(|| schedule.assemblies.iter().map(assembly).collect()),
        }
    }

    /// A schedule that was read back from a CSV or workbook. It states no objective, and its changeovers have no length
    /// until they are [fitted](fit_changeovers).
    pub fn from_entries(entries: Vec<Entry>, instance: &Instance) -> Self {
        let (mut operations, mut assemblies) = (Vec::new(), Vec::new());
        let number = |time: f64| Number::from_f64(time).unwrap_or_else(|| 0.into());
        for Entry { name, places, start, end, family, cells, changeover_start } in entries {
            let (start, end) = (number(start), number(end));
            let Place::Machine { factory, stage, .. } = places[0] else {
                let factory = Some(places[0].factory() as i64 + 1);
                assemblies.push(AssemblyEntry { product: name, factory, start, end });
                continue;
            };
            let machine_name = instance
                .is_job_shop()
                .then(|| instance.machine_name(factory, 0, places[0].machine()))
                .flatten();
            let (factory, stage) = (factory as i64 + 1, stage as i64 + 1);
            // The lists leave out an assembly that takes no time and has one job: it is at that job's end.
            if let Shop::Assembly(shop) = &instance.shop
                && instance.form() == shop::Form::Permutation
                && stage as usize == shop.machines
                && let Some(job) = instance.names.jobs.iter().position(|known| *known == name)
            {
                let product = instance.names.products[shop.product_of[job]].clone();
                assemblies.push(AssemblyEntry {
                    product,
                    factory: Some(factory),
                    start: end.clone(),
                    end: end.clone(),
                });
            }
            operations.push(OperationEntry {
                job: name,
                operation: cells.step.map(from_one).into(),
                name: cells.name.into(),
                machine: machine_name.map(str::to_owned).into(),
                mode: cells.mode.map(from_one).into(),
                family: family.into(),
                needs: cells.needs.into(),
                changeover: changeover_start
                    .map(|at| ChangeoverEntry { start: number(at), end: number(at) })
                    .into(),
                factory: factory.into(),
                stage: stage.into(),
                machines: places.iter().map(|place| place.machine() as i64 + 1).collect::<Vec<_>>().into(),
                ..OperationEntry::between(start, end)
            });
        }
        Self { operations, assemblies: Some(assemblies), ..Self::default() }
    }

    pub fn start(&self) -> Option<String> {
        self.start.as_ref()?.as_str().filter(|text| text.ends_with(']')).map(str::to_owned)
    }

    /// The instance in ticks fine enough for this schedule's times too.
    pub fn refine(&self, instance: &Instance) -> Result<Instance> {
        let operations = self.operations.iter().flat_map(|entry| entry.times(instance));
        let assemblies = self.assemblies.iter().flatten().flat_map(|entry| [&entry.start, &entry.end]);
        instance.admitting(operations.chain(assemblies).filter_map(Number::as_f64))
    }

    /// A job, machine or product that the instance lacks makes the schedule infeasible, not malformed.
    pub fn resolve(&self, instance: &Instance) -> Result<Schedule> {
        let resolver = Resolver::new(instance);
        let operation = |(index, entry): (usize, &OperationEntry)| resolver.operation(entry, index);
        let assembly = |entry: &AssemblyEntry| {
            Ok(shop::Assembly {
                product: resolver.product(&entry.product)?,
                factory: from_zero(entry.factory.unwrap_or(1)),
                start: resolver.ticks(&entry.start),
                end: resolver.ticks(&entry.end),
            })
        };
        Ok(Schedule {
            objective: self.objective.as_ref().map_or(0, |objective| resolver.ticks(objective)),
            operations: self.operations.iter().enumerate().map(operation).collect::<Result<_>>()?,
            assemblies: self.assemblies.iter().flatten().map(assembly).collect::<Result<_>>()?,
        })
    }
}

/// A list gives only the start of a changeover. This lets each last as long as its machine and its crew need.
pub fn fit_changeovers(instance: &Instance, schedule: &mut Schedule) {
    let Shop::Plant(shop) = &instance.shop else { return };
    // The checker names what is wrong with the others.
    if shop.resources.is_empty() || !schedule.operations.iter().all(|operation| shop.has_place_for(operation))
    {
        return;
    }
    let lengths = schedule.changeovers(shop);
    for (operation, lengths) in schedule.operations.iter_mut().zip(lengths) {
        let machine = shop.layout.held_by(operation).next();
        if let Some((changeover, machine)) = operation.changeover.as_mut().zip(machine) {
            let calendar = shop.calendar_with(machine, &shop.machines[machine].crew);
            changeover.to = calendar.finish(changeover.from, lengths[0]);
        }
    }
}
