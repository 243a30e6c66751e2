//! The keys of a plant file for work centres, resources, waits and parts.

use serde::Deserialize;
use shoptune_core::shape::{Entries, Never, Shape};
use shoptune_core::space::Value;

use super::file::{Columns, Names, PlantFile, RoutingTable};

/// Their names, for one machine each; or per work centre, the number of its machines or their names.
pub type WorkCentres = Shape<Never, Vec<Value>, Entries<Names>>;

/// One name, a list of them, or a number for each.
pub type CountedNames = Shape<Value, Vec<Value>, Entries<u64>>;

/// A header, several, or per stage or work centre the header that is for its steps alone.
pub type StepColumn = Shape<String, Vec<String>, Entries<String>>;

/// Each is elapsed time, in the plant's unit or as in `4 h`.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WaitKeys {
    /// The least, from the end of the previous step.
    pub before: Option<Value>,
    /// The least, until the start of the next step.
    pub after: Option<Value>,
    pub max_before: Option<Value>,
    pub max_after: Option<Value>,
}

/// What a 0 in a column of longest waits means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ZeroMaxWait {
    /// As `no-wait`, with a warning.
    #[default]
    Warn,
    /// One step follows the other at once.
    NoWait,
    /// The same as a blank.
    NoLimit,
}

#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AbsenceKeys {
    /// Those who are away, or how many of each.
    pub resources: CountedNames,
    /// With days such as Fri it comes back every week, and `from` and `to` are times of day.
    pub days: Option<Names>,
    /// The start of the plan by default.
    pub from: Option<Value>,
    pub to: Option<Value>,
}

/// A table with a row for each part of each assembly.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BillOfMaterial {
    /// Relative to the plant file; the orders' own workbook by default.
    pub table: Option<String>,
    pub sheet: Option<String>,
    /// The column of the assembly.
    pub parent: String,
    /// The column of what goes into it.
    pub part: String,
    /// The column of the assembly's step that needs the part; its first by default.
    pub step: Option<String>,
    /// The column of how many go into one assembly; 1 by default.
    pub quantity: Option<String>,
    /// `items` if the orders have the column `item`, and otherwise `orders`.
    pub names: Option<BillNames>,
    /// A column of the orders, such as a project. An assembly takes its parts from orders with the same value there.
    pub within: Option<String>,
}

/// What a bill of material names.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BillNames {
    Items,
    Orders,
}

/// The columns that say more of a step than its time. Orders and routings have the same.
#[derive(Clone, Copy)]
pub struct RuleKeys<'a> {
    pub operator: &'a Option<StepColumn>,
    pub crew_size: &'a Option<StepColumn>,
    pub tool: &'a Option<StepColumn>,
    pub needs: &'a Entries<StepColumn>,
    pub wait_before: &'a Option<StepColumn>,
    pub wait_after: &'a Option<StepColumn>,
    pub max_wait_before: &'a Option<StepColumn>,
    pub max_wait_after: &'a Option<StepColumn>,
    pub unbroken: &'a Option<StepColumn>,
    pub send_ahead: &'a Option<StepColumn>,
    pub step_family: &'a Option<StepColumn>,
}

macro_rules! with_rule_keys {
    ($keys:ty) => {
        impl $keys {
            pub fn rules(&self) -> RuleKeys<'_> {
                RuleKeys {
                    operator: &self.operator,
                    crew_size: &self.crew_size,
                    tool: &self.tool,
                    needs: &self.needs,
                    wait_before: &self.wait_before,
                    wait_after: &self.wait_after,
                    max_wait_before: &self.max_wait_before,
                    max_wait_after: &self.max_wait_after,
                    unbroken: &self.unbroken,
                    send_ahead: &self.send_ahead,
                    step_family: &self.step_family,
                }
            }
        }
    };
}
with_rule_keys!(Columns);
with_rule_keys!(RoutingTable);

/// Each header, with the station that it is for if it is not for all.
pub fn headers_of(column: &StepColumn) -> Vec<(Option<&str>, &str)> {
    match column {
        Shape::Scalar(header) => vec![(None, header)],
        Shape::List(headers) => headers.iter().map(|header| (None, header.as_str())).collect(),
        Shape::Map(headers) => {
            headers.0.iter().map(|(name, it)| (Some(name.as_str()), it.as_str())).collect()
        }
    }
}

/// Each name, with its number if it has one.
pub fn counted_names(names: &CountedNames) -> Vec<(String, Option<u64>)> {
    match names {
        Shape::Scalar(name) => vec![(name.to_string(), None)],
        Shape::List(names) => names.iter().map(|name| (name.to_string(), None)).collect(),
        Shape::Map(counts) => counts.0.iter().map(|(name, &count)| (name.clone(), Some(count))).collect(),
    }
}

impl<'a> RuleKeys<'a> {
    /// As [`headers_of`], for all of them.
    pub fn columns(self) -> impl Iterator<Item = (Option<&'a str>, &'a str)> {
        let optional = [
            self.operator,
            self.crew_size,
            self.tool,
            self.wait_before,
            self.wait_after,
            self.max_wait_before,
            self.max_wait_after,
            self.unbroken,
            self.send_ahead,
            self.step_family,
        ];
        optional.into_iter().flatten().chain(self.needs.0.values()).flat_map(headers_of)
    }

    pub fn headers(self) -> impl Iterator<Item = &'a str> {
        self.columns().map(|(_, header)| header)
    }
}

impl PlantFile {
    /// The first key that only a plant with explicit operations can hold. With one, all its days are such plants.
    pub fn first_rule(&self) -> Option<&'static str> {
        let (columns, routing) = (&self.columns, self.routing.as_ref());
        let of_orders = [&columns.parent, &columns.parts, &columns.alternatives];
        let in_routing =
            |keys: &RoutingTable| keys.alternatives.is_some() || keys.rules().headers().next().is_some();
        [
            ("resources", !self.resources.0.is_empty()),
            ("needs", !self.needs.0.is_empty()),
            ("waits", !self.waits.0.is_empty()),
            ("wait_steps", self.wait_steps.is_some()),
            ("unbroken", self.unbroken.is_some()),
            ("send_ahead", !self.send_ahead.0.is_empty()),
            ("bill_of_material", self.bill_of_material.is_some()),
            (
                "columns",
                of_orders.iter().any(|it| it.is_some()) || columns.rules().headers().next().is_some(),
            ),
            ("routing", routing.is_some_and(in_routing)),
        ]
        .into_iter()
        .find_map(|(key, is_given)| is_given.then_some(key))
    }
}
