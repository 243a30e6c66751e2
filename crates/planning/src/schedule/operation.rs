//! An operation as a schedule lists it. A flow shop's has its factory, stage and machines by number. A job shop's has
//! its place in the job's route, and its machine by name.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::Number;
use shoptune_core::error::{Error, Result};
use shoptune_shop::plant::{Mode, Period};
use shoptune_shop::{Instance, Operation, Shop, Time};

use super::field::Field;
use crate::floor::has_rules;
use crate::needs::{self, NamedNeeds};

const COUNTED: &str = "a whole number from 1";

#[derive(Debug, Serialize, Deserialize)]
pub struct OperationEntry {
    pub job: String,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub operation: Field<i64>,
    /// Of the operation. Replanning reads this, and the names, family and needs below.
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub name: Field<String>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub machine: Field<String>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub factory: Field<i64>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub stage: Field<i64>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub machines: Field<Vec<i64>>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub mode: Field<i64>,
    pub start: Number,
    pub end: Number,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub factory_name: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub stage_name: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub machine_name: Option<String>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub machine_names: Field<Vec<String>>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub family: Field<String>,
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub needs: Field<NamedNeeds>,
    /// When the changeover before it is made, if that needs a crew.
    #[serde(default, skip_serializing_if = "Field::is_absent")]
    pub changeover: Field<ChangeoverEntry>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ChangeoverEntry {
    pub start: Number,
    pub end: Number,
}

pub fn from_zero(number: i64) -> usize {
    number.wrapping_sub(1) as usize
}

pub fn from_one(index: usize) -> i64 {
    index as i64 + 1
}

impl OperationEntry {
    /// One that has nothing but its times.
    pub fn between(start: Number, end: Number) -> Self {
        Self {
            job: String::new(),
            operation: Field::Absent,
            name: Field::Absent,
            machine: Field::Absent,
            factory: Field::Absent,
            stage: Field::Absent,
            machines: Field::Absent,
            mode: Field::Absent,
            start,
            end,
            factory_name: None,
            stage_name: None,
            machine_name: None,
            machine_names: Field::Absent,
            family: Field::Absent,
            needs: Field::Absent,
            changeover: Field::Absent,
        }
    }

    pub fn new(instance: &Instance, operation: &Operation, has_named_factories: bool) -> Self {
        let (names, scale) = (&instance.names, instance.scale);
        let &Operation { job, factory, stage, step, ref machines, .. } = operation;
        let machine_name = |machine: usize| instance.machine_name(factory, stage, machine).map(str::to_owned);
        let plant = if let Shop::Plant(shop) = &instance.shop { Some(shop) } else { None };
        // Among modes, one that needs nothing is known by that.
        let is_told =
            |mode: &&Mode| !mode.needs.is_empty() || mode.number.is_some() && !names.resources.is_empty();
        let mode = plant.and_then(|shop| shop.mode_of(operation)).filter(is_told);
        let changeover =
            |it: Period| ChangeoverEntry { start: scale.number(it.from), end: scale.number(it.to) };
        let common = Self {
            job: names.jobs[job].clone(),
            mode: operation.mode.map(from_one).into(),
            factory_name: has_named_factories.then(|| names.factories[factory].clone()),
            family: instance.step_family_name(job, step).map(str::to_owned).into(),
            needs: mode.map(|mode| needs::named(instance, &mode.needs)).into(),
            changeover: operation.changeover.map(changeover).into(),
            ..Self::between(scale.number(operation.start), scale.number(operation.end))
        };
        if instance.is_job_shop() {
            return Self {
                operation: from_one(step).into(),
                name: instance.step_label(job, step).map(str::to_owned).into(),
                machine: machine_name(machines[0]).into(),
                ..common
            };
        }
        Self {
            factory: from_one(factory).into(),
            stage: from_one(stage).into(),
            machines: Field::Given(machines.iter().copied().map(from_one).collect()),
            stage_name: names
                .stations
                .get(stage)
                .filter(|_| !matches!(instance.shop, Shop::Parallel(_)))
                .cloned(),
            machine_name: machine_name(machines[0]),
            machine_names: plant
                .map(|_| machines.iter().copied().filter_map(machine_name).collect::<Vec<_>>())
                .into(),
            ..common
        }
    }

    /// All that count for the instance.
    pub fn times(&self, instance: &Instance) -> impl Iterator<Item = &Number> + use<'_> {
        let changeover = self.changeover.given().filter(|_| has_rules(instance));
        [&self.start, &self.end].into_iter().chain(changeover.into_iter().flat_map(|it| [&it.start, &it.end]))
    }

    /// Its place in the job's route, or its stage; from 1.
    pub fn step_number(&self, instance: &Instance) -> Result<i64> {
        let (key, field) =
            if instance.is_job_shop() { ("operation", &self.operation) } else { ("stage", &self.stage) };
        field.required(key, COUNTED).copied()
    }

    /// Of a job shop's operation.
    pub fn named_machine(&self) -> Result<&String> {
        self.machine.required("machine", "the machine's name")
    }

    /// The factory and machines of a flow shop's operation; from 1.
    pub fn numbered_machines(&self) -> Result<(i64, &[i64])> {
        let factory = self.factory.required("factory", COUNTED)?;
        Ok((*factory, self.machines.required("machines", "a list of whole numbers from 1")?))
    }

    /// From 1.
    pub fn mode_number(&self, instance: &Instance) -> Result<Option<i64>> {
        if has_rules(instance) { Ok(self.mode.optional("mode", COUNTED)?.copied()) } else { Ok(None) }
    }

    pub fn crewed_changeover(&self, instance: &Instance) -> Result<Option<&ChangeoverEntry>> {
        let has_crews = matches!(&instance.shop, Shop::Plant(shop) if !shop.resources.is_empty());
        if has_crews { self.changeover.optional("changeover", "its `start` and `end`") } else { Ok(None) }
    }
}

/// Finds what a schedule names in its instance.
pub struct Resolver<'a> {
    instance: &'a Instance,
    jobs: HashMap<&'a str, usize>,
    machines: HashMap<&'a str, usize>,
    products: HashMap<&'a str, usize>,
}

impl<'a> Resolver<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let positions = |names: &'a [String]| names.iter().map(String::as_str).zip(0..).collect();
        let names = &instance.names;
        Self {
            instance,
            jobs: positions(&names.jobs),
            machines: positions(&names.machines),
            products: positions(&names.products),
        }
    }

    pub fn product(&self, name: &str) -> Result<usize> {
        find("product", &self.products, name)
    }

    pub fn ticks(&self, time: &Number) -> Time {
        self.instance.scale.ticks(time.as_f64().unwrap_or(f64::MAX)).clamp(Time::MIN / 4, Time::MAX / 4)
    }

    /// `index` is its place in the schedule.
    pub fn operation(&self, entry: &OperationEntry, index: usize) -> Result<Operation> {
        let (instance, placed) = (self.instance, |error: Error| error.under(format!("operations[{index}]")));
        let step = from_zero(entry.step_number(instance).map_err(placed)?);
        let (factory, stage, machines) = match &instance.shop {
            Shop::Plant(shop) if instance.is_job_shop() => {
                let machine = find("machine", &self.machines, entry.named_machine().map_err(placed)?)?;
                let factory = shop.layout.factory_of(machine);
                (factory, 0, vec![machine - shop.layout.in_factory(factory).start])
            }
            _ => {
                let (factory, machines) = entry.numbered_machines().map_err(placed)?;
                (from_zero(factory), step, machines.iter().copied().map(from_zero).collect())
            }
        };
        let period = |it: &ChangeoverEntry| Period { from: self.ticks(&it.start), to: self.ticks(&it.end) };
        Ok(Operation {
            job: find("job", &self.jobs, &entry.job)?,
            factory,
            stage,
            step,
            machines,
            mode: entry.mode_number(instance).map_err(placed)?.map(from_zero),
            start: self.ticks(&entry.start),
            end: self.ticks(&entry.end),
            changeover: entry.crewed_changeover(instance).map_err(placed)?.map(period),
        })
    }
}

fn find(what: &str, positions: &HashMap<&str, usize>, name: &str) -> Result<usize> {
    positions.get(name).copied().ok_or_else(|| {
        Error::failure(
            format!("infeasible: the instance has no {what} `{name}`"),
            "check that the schedule is for this instance",
        )
    })
}
