//! The keys of a plant file.

use serde::Deserialize;
use shoptune_core::shape::{Entries, Never, Shape};
use shoptune_core::space::Value;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::dates::DateOrder;
use shoptune_sheets::{ColonFormat, Decimal};
use shoptune_shop::plant::Objective;

use super::rule_keys::{
    AbsenceKeys, BillOfMaterial, CountedNames, StepColumn, WaitKeys, WorkCentres, ZeroMaxWait,
};
use crate::instance::file::{AssemblyKind, Problem, Span};

/// One name, or a list of them.
pub type Names = Shape<Value, Vec<Value>>;

/// A factory's name alone, or with its machines.
pub type NamedFactory = Shape<String, Never, PlantFactory>;

/// Lists in the schema that `key` may also be written as `aliases`, which serde alone is told of.
fn aliases(key: &'static str, aliases: &'static [&'static str]) -> impl FnMut(&mut schemars::Schema) {
    move |schema| {
        let Some(properties) = schema.get_mut("properties").and_then(|it| it.as_object_mut()) else { return };
        if let Some(own) = properties.get(key).cloned() {
            properties.extend(aliases.iter().map(|&alias| (alias.to_owned(), own.clone())));
        }
    }
}

/// A shoptune plant: the shop, and how its tables of orders are laid out.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Plant", transform = aliases("work_centres", &["work_centers"]))]
pub struct PlantFile {
    pub version: Option<u32>,
    pub problem: Problem,
    /// The unit of plain numbers, and of every output.
    pub unit: Option<TimeUnit>,
    /// The stages of a flow shop, in order.
    pub stages: Option<Vec<String>>,
    /// Of a job shop with one factory: per work centre, the number of its machines or their names.
    #[serde(alias = "work_centers")]
    pub work_centres: Option<WorkCentres>,
    /// An assembly shop may give just their number or their names.
    pub factories: Option<Shape<u64, Vec<NamedFactory>>>,
    pub blocking: Option<bool>,
    pub assembly: Option<AssemblyKind>,
    /// One, or several with the most important first. With a `due` column: weighted-tardiness, makespan and,
    /// with `setups`, setup-time.
    pub objective: Option<Shape<Objective, Vec<Objective>>>,
    /// In a replan, what giving an operation another machine or predecessor must gain in the first objective, such as 20min.
    pub move_price: Option<Value>,
    /// `[origin][factory]`, one way.
    pub transport: Option<Vec<Vec<Span>>>,
    /// Changeovers between families: one table, or several for different machines.
    pub setups: Option<Shape<Never, Vec<SetupTable>, SetupTable>>,
    pub columns: Columns,
    /// The times per item, if the orders do not have them.
    pub routing: Option<RoutingTable>,
    /// The stages or machines whose time does not grow with the quantity.
    pub per_order: Option<Names>,
    /// Per machine, the only families that it can run.
    #[serde(default)]
    pub can_run: Entries<Names>,
    /// Per machine, how fast it does a stage's time: at 2 it takes half.
    #[serde(default)]
    pub speeds: Entries<f64>,
    /// Per value of the `priority` column, what lateness counts.
    #[serde(default)]
    pub priorities: Entries<f64>,

    /// What work needs besides machines: how many there are of a kind, or the names of those in a group.
    #[serde(default)]
    pub resources: Entries<Shape<u64, Vec<Value>>>,
    /// Per machine or work centre, the resources that its work holds.
    #[serde(default)]
    pub needs: Entries<CountedNames>,
    /// Per machine or work centre, the waits before and after its steps.
    #[serde(default)]
    pub waits: Entries<WaitKeys>,
    /// The names, in the column of work centres, of steps that only let time pass; or each with its usual time.
    pub wait_steps: Option<Shape<Value, Vec<Value>, Entries<Value>>>,
    /// The machines or work centres whose steps do not pause over closed time.
    pub unbroken: Option<Names>,
    /// Per machine or work centre, the pieces, or the share such as 25%, after which the next step may start.
    #[serde(default)]
    pub send_ahead: Entries<Value>,
    pub bill_of_material: Option<BillOfMaterial>,

    /// When the plan starts. A time alone is on the day of --start, or of the date in the table's file name.
    pub start: Option<Value>,
    /// Such as Europe/Berlin; this computer's by default.
    pub timezone: Option<String>,
    /// The time of day at which a due date without one falls; the end of the day by default.
    pub due_time: Option<Value>,
    /// When the machines work; always by default.
    #[serde(default)]
    pub shifts: Vec<Shift>,
    /// Days on which no shift begins, such as 2027-12-24 or `2027-12-24 to 2027-12-31`.
    #[serde(default)]
    pub holidays: Vec<Value>,
    #[serde(default)]
    pub maintenance: Vec<Maintenance>,
    /// When people or tools are away.
    #[serde(default)]
    pub absences: Vec<AbsenceKeys>,
    /// How the machines stand at the start.
    #[serde(default)]
    pub machine_states: Vec<MachineState>,

    /// The sheet of a workbook that holds the orders.
    pub sheet: Option<String>,
    #[serde(default)]
    pub blank: Blank,
    #[serde(default)]
    pub zero: Zero,
    #[serde(default)]
    pub hidden: Hidden,
    #[serde(default)]
    pub totals: Totals,
    #[serde(default)]
    pub routes: Routes,
    #[serde(default)]
    pub repeated_rows: RepeatedRows,
    #[serde(default)]
    pub zero_max_wait: ZeroMaxWait,
    /// Per column, the values whose rows are no orders, such as `Status: [Cancelled]`.
    #[serde(default)]
    pub leave_out: Entries<Names>,
    /// More words for yes in the `done` column of a table with a row per operation.
    pub done_words: Option<Names>,
    /// Per column of times or dates, its unit, where that is not the plant's and the table does not state it.
    /// Times may also be in units such as min/pc and pcs/h.
    #[serde(default)]
    pub units: Entries<String>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// `h:mm` by default, as in spreadsheets.
    pub clock: Option<ColonFormat>,
    /// Round every time to so many decimals.
    pub decimals: Option<u8>,
}

#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = aliases("work_centres", &["work_centers"]))]
pub struct PlantFactory {
    pub name: String,
    /// In a hybrid shop, per stage their number or their names. Of parallel machines, their names or their number.
    pub machines: Option<Shape<u64, Vec<Names>>>,
    /// In a job shop, instead of `machines`.
    #[serde(alias = "work_centers")]
    pub work_centres: Option<WorkCentres>,
}

/// What a blank time, or a missing row of an operation, means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Blank {
    #[default]
    Error,
    /// The job skips that stage.
    Skip,
}

/// What a time of 0 means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Zero {
    /// As `instant`, with a warning where `skip` may be meant.
    #[default]
    Warn,
    /// The job waits for the machine, and then takes no time.
    Instant,
    /// The job skips the stage, or the machine cannot run it.
    Skip,
}

/// What becomes of rows that are hidden or struck out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Hidden {
    /// They are read, with a warning.
    #[default]
    Warn,
    Read,
    Skip,
}

/// Whether the table may have rows of totals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Totals {
    #[default]
    Detect,
    /// Every row with a time is a job.
    None,
}

/// What shows the route of an order that has a row per operation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Routes {
    /// Its step numbers, or else the order of its rows.
    #[default]
    Detect,
    /// Only `stages`. The rows may come in any order, and those of one stage are machines to choose from.
    Stages,
    /// Only the order of its rows. Each row is a step of its own.
    Rows,
}

/// What rows of one order are that agree in every column used for planning, and have no step number.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RepeatedRows {
    /// As `once` if they differ in a column such as `Component`, and otherwise an error.
    #[default]
    Detect,
    /// They state the same work again.
    Once,
    /// Each is a step of its own.
    Steps,
}

/// The header of the column that holds each thing.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = aliases("stage", &["machine", "work_centre", "work_center"]))]
pub struct Columns {
    pub job: String,
    /// With a row per job: per stage or machine, its column of times, if that is not named as it is.
    #[serde(default)]
    pub times: Entries<String>,
    /// With a row per job: per stage, its column of machines held at once.
    #[serde(default)]
    pub sizes: Entries<String>,
    /// With a row per operation: its stage, work centre or machine.
    #[serde(alias = "machine", alias = "work_centre", alias = "work_center")]
    pub stage: Option<String>,
    /// With a row per operation: its number in the order's route. Found by its header or its numbers by default.
    pub step: Option<String>,
    /// With a row per operation: its time. For parallel machines without `stage`: the time on any machine.
    pub time: Option<String>,
    /// With a row per operation: a time that is added once, whatever the quantity.
    pub fixed_time: Option<String>,
    pub size: Option<String>,
    pub product: Option<String>,
    pub assembly_time: Option<String>,
    pub origin: Option<String>,
    pub family: Option<String>,
    /// With it, times are per piece.
    pub quantity: Option<String>,
    /// The order's entry in the routing table.
    pub item: Option<String>,
    pub due: Option<String>,
    pub release: Option<String>,
    /// What lateness counts, as a number.
    pub weight: Option<String>,
    /// The same as a word or rank, which `priorities` gives a weight.
    pub priority: Option<String>,
    /// The factory that the order must be made in.
    pub factory: Option<String>,
    /// The only machines of their stages that may run the order, with commas between.
    pub allowed: Option<String>,
    /// The last stage that is finished; with a row per operation, whether this one is.
    pub done: Option<String>,
    /// The machine that the order is on when the plan starts.
    pub running_on: Option<String>,
    /// The time that it still needs there.
    pub remaining: Option<String>,
    /// With `pinned_start`, a machine that the order must be on at that moment.
    pub pinned_on: Option<String>,
    pub pinned_start: Option<String>,
    /// The order that this one makes a part for.
    pub parent: Option<String>,
    /// The step of the `parent` that needs the part; its first by default.
    pub parent_step: Option<String>,
    /// The orders that must have ended before this one, or the row's step, starts.
    pub parts: Option<String>,
    /// With a row per operation: other machines or work centres that can do it in the same time.
    pub alternatives: Option<String>,
    /// Who does a step. Commas part those to choose from.
    pub operator: Option<StepColumn>,
    /// How many of its `operator` a step needs.
    pub crew_size: Option<StepColumn>,
    /// The tools that a step holds. Commas part those that are all needed.
    pub tool: Option<StepColumn>,
    /// Per resource, the column that says how many of it a step holds.
    #[serde(default)]
    pub needs: Entries<StepColumn>,
    /// The least time between the previous step and the row's. Several columns add up.
    pub wait_before: Option<StepColumn>,
    /// The least time between the row's step and the next. Several columns add up.
    pub wait_after: Option<StepColumn>,
    /// The longest time between the previous step and the row's.
    pub max_wait_before: Option<StepColumn>,
    /// The longest time between the row's step and the next.
    pub max_wait_after: Option<StepColumn>,
    /// Yes if a step may not pause over closed time.
    pub unbroken: Option<StepColumn>,
    /// The pieces or the share of the row's step after which the next may start.
    pub send_ahead: Option<StepColumn>,
    /// A step's family, where that is not the order's.
    pub step_family: Option<StepColumn>,
}

/// A table of times by item. Its keys for columns are as those of the orders.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = aliases("stage", &["machine", "work_centre", "work_center"]))]
pub struct RoutingTable {
    /// Relative to the plant file; the orders' own workbook by default.
    pub table: Option<String>,
    pub sheet: Option<String>,
    /// The column of the item; named as in the orders by default.
    pub item: Option<String>,
    #[serde(default)]
    pub times: Entries<String>,
    #[serde(alias = "machine", alias = "work_centre", alias = "work_center")]
    pub stage: Option<String>,
    pub step: Option<String>,
    pub time: Option<String>,
    pub fixed_time: Option<String>,
    pub family: Option<String>,
    pub alternatives: Option<String>,
    pub operator: Option<StepColumn>,
    pub crew_size: Option<StepColumn>,
    pub tool: Option<StepColumn>,
    #[serde(default)]
    pub needs: Entries<StepColumn>,
    pub wait_before: Option<StepColumn>,
    pub wait_after: Option<StepColumn>,
    pub max_wait_before: Option<StepColumn>,
    pub max_wait_after: Option<StepColumn>,
    pub unbroken: Option<StepColumn>,
    pub send_ahead: Option<StepColumn>,
    pub step_family: Option<StepColumn>,
}

/// A table of setup times by product family.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = aliases("machine", &["stage"]))]
pub struct SetupTable {
    /// Relative to the plant file; the orders' own workbook if only `sheet` is given.
    pub table: Option<String>,
    pub sheet: Option<String>,
    /// The stages or machines that it is for; all by default.
    pub machines: Option<Names>,
    /// The time between any two families that the table does not list.
    pub default: Option<f64>,
    /// The unit of its plain numbers, if that is not the plant's.
    pub unit: Option<TimeUnit>,
    /// The column of the previous family; `from`, or else the first.
    pub from: Option<String>,
    /// The column of the next family; `to` or the like by default. Without one, each family has a column.
    pub to: Option<String>,
    /// The column of times beside `to`; `time` or the like by default.
    pub time: Option<String>,
    /// The column of the stage or machine, if setups differ by it; `machine` or `stage` by default.
    #[serde(alias = "stage")]
    pub machine: Option<String>,
    /// The previous family of a machine's first job; `start` by default.
    pub start: Option<String>,
    /// The resources that each of these changeovers holds.
    pub crew: Option<CountedNames>,
}

/// Working hours that come back every week.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Shift {
    /// The days on which it begins, such as Mon-Fri or [Mon, Wed]; every day by default. A date adds one extra shift.
    pub days: Option<Names>,
    pub from: Value,
    /// If it is not after `from`, it is on the next day.
    pub to: Value,
    /// Such as 12:00-12:30.
    pub breaks: Option<Names>,
    /// Machines, stages or factories, which then work in their own shifts only. All others by default.
    pub machines: Option<Names>,
    /// Those who work in it, or how many of each. With this and no `machines`, the shift is not for machines.
    pub resources: Option<CountedNames>,
}

#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = aliases("machines", &["machine"]))]
pub struct Maintenance {
    /// Machines, stages or factories; all by default.
    #[serde(alias = "machine")]
    pub machines: Option<Names>,
    /// With days such as Fri it comes back every week, and `from` and `to` are times of day.
    pub days: Option<Names>,
    /// The start of the plan by default.
    pub from: Option<Value>,
    /// Left out for a machine that is out of use altogether.
    pub to: Option<Value>,
}

#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MachineState {
    pub machine: Value,
    /// A date and time, or a time after the start.
    pub free: Option<Value>,
    /// What it is set up for.
    pub family: Option<Value>,
}

pub fn listed(names: &Names) -> Vec<String> {
    match names {
        Shape::Scalar(name) => vec![name.to_string()],
        Shape::List(names) => names.iter().map(Value::to_string).collect(),
        Shape::Map(never) => never.absurd(),
    }
}

impl PlantFile {
    pub fn setup_tables(&self) -> &[SetupTable] {
        match &self.setups {
            None => &[],
            Some(Shape::Map(table)) => std::slice::from_ref(table),
            Some(Shape::List(tables)) => tables,
            Some(Shape::Scalar(never)) => never.absurd(),
        }
    }

    /// Whether work cannot be planned without its family.
    pub fn needs_families(&self) -> bool {
        self.setups.is_some() || !self.can_run.0.is_empty()
    }

    pub fn has_step_families(&self) -> bool {
        self.columns.step_family.is_some() || self.routing.as_ref().is_some_and(|it| it.step_family.is_some())
    }

    pub fn has_families(&self) -> bool {
        self.columns.family.is_some()
            || self.routing.as_ref().is_some_and(|routing| routing.family.is_some())
            || self.has_step_families()
    }
}
