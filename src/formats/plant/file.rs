use schemars::JsonSchema;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::formats::instance::file::{AssemblyKind, FactoryEntry, Problem, Span};
use crate::formats::shape::{Entries, Never, Shape};
use crate::formats::table::{Clock, Decimal};
use crate::limits;
use crate::shop::{self, TimeUnit};
use crate::space::Value;

/// The objectives that need no due dates or families, which a hybrid shop's tables do not give.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Objective {
    Makespan,
    /// The sum of the completion times of the products, or of a hybrid shop's jobs.
    TotalFlowtime,
}

impl From<Objective> for shop::plant::Objective {
    fn from(objective: Objective) -> Self {
        match objective {
            Objective::Makespan => Self::Makespan,
            Objective::TotalFlowtime => Self::TotalFlowtime,
        }
    }
}

/// A shoptune plant: the shop, and how its tables of orders are laid out.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Plant")]
pub struct PlantFile {
    pub version: Option<u32>,
    pub problem: Problem,
    /// The unit of plain numbers, and of every output.
    pub unit: Option<TimeUnit>,
    /// The stages of a flow shop, in order.
    pub stages: Option<Vec<String>>,
    /// An assembly shop may give just their number or their names.
    pub factories: Shape<u64, Vec<Shape<String, Never, PlantFactory>>>,
    pub blocking: Option<bool>,
    pub assembly: Option<AssemblyKind>,
    pub objective: Option<Objective>,
    /// `[origin][factory]`, one way.
    pub transport: Option<Vec<Vec<Span>>>,
    pub setups: Option<SetupTable>,
    pub columns: Columns,
    /// The sheet of a workbook that holds the orders.
    pub sheet: Option<String>,
    #[serde(default)]
    pub blank: Blank,
    pub decimal: Option<Decimal>,
    /// `h:mm` by default, as in spreadsheets.
    pub clock: Option<Clock>,
    /// Round every time to so many decimals.
    pub decimals: Option<u8>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PlantFactory {
    pub name: String,
    /// A hybrid shop's count per stage; parallel machines' names, or their number.
    pub machines: Option<Shape<u64, Vec<Value>>>,
}

/// What a blank time, or a missing row of an operation, means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Blank {
    #[default]
    Error,
    /// The job skips that stage.
    Skip,
}

/// The header of the column that holds each thing.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Columns {
    pub job: String,
    /// With a row per job: per stage or machine, its column of times, if that is not named as it is.
    #[serde(default)]
    pub times: Entries<String>,
    /// With a row per job: per stage, its column of machines held at once.
    #[serde(default)]
    pub sizes: Entries<String>,
    /// With a row per operation: its stage or machine.
    #[serde(alias = "machine")]
    pub stage: Option<String>,
    /// With a row per operation: its time. For parallel machines without `stage`: the time on any machine.
    pub time: Option<String>,
    pub size: Option<String>,
    pub product: Option<String>,
    pub assembly_time: Option<String>,
    pub origin: Option<String>,
    pub family: Option<String>,
}

/// A table of setup times by product family.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SetupTable {
    /// Relative to the plant file.
    pub table: String,
    pub sheet: Option<String>,
    /// The column of the previous family; `from` by default.
    pub from: Option<String>,
    /// The column of the next family; `to` by default. Without one, each family has a column.
    pub to: Option<String>,
    /// The column of times beside `to`; `time` by default.
    pub time: Option<String>,
    /// The column of the machine, if setups differ by machine; `machine` by default.
    pub machine: Option<String>,
    /// The previous family of a machine's first job; `start` by default.
    pub start: Option<String>,
}

impl PlantFactory {
    pub(super) fn entry(&self, parallel: bool) -> Result<FactoryEntry> {
        let named = |names: Vec<String>| (Some(Shape::Scalar(names.len() as u64)), Some(names));
        let whole = |value: &Value| match value {
            Value::Integer(count) if *count >= 0 => Ok(*count as u64),
            _ => Err(Error::input(
                format!("`{value}` is not a number of machines"),
                "give a whole number per stage",
            )),
        };
        let (machines, machine_names) = match &self.machines {
            None | Some(Shape::Map(_)) => (None, None),
            Some(Shape::Scalar(count)) if parallel => {
                limits::ensure("machines", *count, limits::MACHINES)?;
                named((1..=*count).map(|number| format!("{} {number}", self.name)).collect())
            }
            Some(Shape::Scalar(count)) => (Some(Shape::Scalar(*count)), None),
            Some(Shape::List(names)) if parallel => named(names.iter().map(Value::to_string).collect()),
            Some(Shape::List(counts)) => {
                (Some(Shape::List(counts.iter().map(whole).collect::<Result<_>>()?)), None)
            }
        };
        Ok(FactoryEntry { name: Some(self.name.clone()), machines, machine_names })
    }
}
