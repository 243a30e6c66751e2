//! A plant file describes the shop and names the columns; a table of orders holds the jobs.

mod added;
mod agreement;
mod attendance;
mod document;
pub mod draft;
mod file;
mod horizon;
mod layout;
mod misfits;
mod orders;
mod pinned_modes;
pub mod questions;
mod resources;
mod rounding;
mod routes;
mod routing;
mod row_kinds;
mod rule_columns;
mod rule_keys;
mod rules;
mod setups;
mod shifts;
mod side_tables;
mod spelling;
mod step_column;
mod time_column;
mod timeline;
mod times;
mod totals;
mod weekly;
mod yes_no;

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::space::Value;
use shoptune_core::text::Contents;
use shoptune_core::time_unit::TimeUnit;
use shoptune_core::version::ensure_version;
use shoptune_sheets::dates::DateOrder;
use shoptune_sheets::{Decimal, Dialect};
use shoptune_shop::Instance;

pub use self::added::AddedOrder;
pub use self::file::PlantFile;
use self::file::listed;
use self::layout::{Layout, Station};
use self::questions::Unconfirmed;
use self::resources::Resources;
pub use self::rounding::Rounding;
use self::rules::PlantRules;
use self::setups::Setups;
pub use self::side_tables::SideTables;
pub use self::spelling::Spelling;
pub(crate) use self::spelling::as_number;
use self::timeline::Timeline;
pub use self::timeline::date_in_name;
pub(crate) use self::timeline::time_of_day;
pub(crate) use self::weekly::weekday;
use super::earlier::move_price;
use super::events::Event;
use super::instance::file::{ClosedEntry, InstanceFile};

/// What the caller or a study says of tables of orders. It goes before the plant file.
#[derive(Debug, Clone, Default)]
pub struct TableOptions {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    pub sheet: Option<String>,
    /// When the plan starts, as it was written.
    pub start: Option<String>,
    pub rounding: Rounding,
    pub spelling: Spelling,
    pub unconfirmed: Unconfirmed,
    /// Set when a schedule is replanned.
    pub present: Option<Present>,
    /// Orders to read as if the table had them.
    pub added_orders: Vec<AddedOrder>,
    pub side_tables: SideTables,
}

impl TableOptions {
    /// The instance of a document, to be replanned if there is a `present`.
    pub fn build(&self, document: &InstanceFile, notices: &Notices) -> Result<Instance> {
        if self.present.is_some() { document.build_for_replanning(notices) } else { document.build(notices) }
    }
}

/// The moment that a table of orders describes, where that is not the start of the plan.
#[derive(Debug, Clone, Default)]
pub struct Present {
    /// In the plant's unit.
    pub now: f64,
    /// The families that the machines have run. The orders may no longer have them.
    pub families: Vec<PastFamily>,
}

#[derive(Debug, Clone)]
pub struct PastFamily {
    pub name: String,
    /// The machine that is still set up for it, and so needs the changeovers from it.
    pub left_on: Option<String>,
}

/// An order that the table reports as being on a machine.
#[derive(Debug, Clone)]
pub struct RunningOrder {
    pub job: String,
    pub machine: String,
    /// Whether the table says how much of the operation remains.
    pub is_remainder: bool,
}

/// What is known of a table of orders, beyond its instance.
#[derive(Debug, Clone)]
pub struct TableFacts {
    /// Replanning reads the orders again.
    pub contents: Contents,
    /// For a text file.
    pub dialect: Option<Dialect>,
    /// Until when the instance lists the weekly shifts, in its unit.
    pub shifts_until: Option<f64>,
    /// `None` if the table has no column for them. With a [`Present`], the instance leaves it to replanning to pin them.
    pub running: Option<Vec<RunningOrder>>,
    /// The plant file's maintenance and absences, which an extra shift does not undo.
    pub stops: Vec<ClosedEntry>,
    /// Its machines that go out of use after the start. Only with a [`Present`].
    pub outages: Vec<Event>,
    /// When an order is due whose date has no time, in seconds after midnight.
    pub due_time: Option<i64>,
    /// In the unit of the first objective.
    pub move_price: Option<f64>,
    /// Each with the names of its machines.
    pub work_centres: Vec<(String, Vec<String>)>,
    /// Those of the options' orders that the table did not have.
    pub added_orders: Vec<AddedOrder>,
}

pub struct Plant {
    source: Document,
    file: PlantFile,
    options: TableOptions,
    layout: Layout,
    resources: Resources,
    rules: PlantRules,
    per_order: Vec<Station>,
    /// These two are by machine.
    can_run: HashMap<usize, Vec<String>>,
    speeds: HashMap<usize, f64>,
    /// In a table, if the plant file has no unit.
    first_unit_seen: OnceLock<TimeUnit>,
    notices: Notices,
}

impl Plant {
    pub fn read(contents: &Contents, options: &TableOptions, notices: &Notices) -> Result<Self> {
        let text = contents.text(notices)?;
        options.unconfirmed.apply(&contents.path, &text, notices)?;
        let source = Document::new(&contents.path, text);
        let file: PlantFile =
            source.convert(|file: PlantFile| ensure_version(file.version).map(|()| file))?;
        let file = match options.spelling {
            Spelling::AsWritten => spelling::with_names_as_written(&source).unwrap_or(file),
            Spelling::AsNumbers => file,
        };
        let layout = agreement::ensure(&file)
            .and_then(|()| Layout::new(&file))
            .map_err(|error| source.placed(error))?;
        let mut plant = Self {
            source,
            file,
            options: options.clone(),
            layout,
            resources: Resources::default(),
            rules: PlantRules::default(),
            per_order: Vec::new(),
            can_run: HashMap::new(),
            speeds: HashMap::new(),
            first_unit_seen: OnceLock::new(),
            notices: notices.clone(),
        };
        plant
            .resolve_names()
            .and_then(|()| plant.try_without_orders())
            .map_err(|error| plant.source.placed(error))?;
        Ok(plant)
    }

    fn resolve_names(&mut self) -> Result<()> {
        self.ensure_units_are_known()?;
        let (file, layout) = (&self.file, &self.layout);
        let routing_times = file.routing.iter().map(|routing| ("routing.times", &routing.times));
        for (key, mapping) in [("columns.times", &file.columns.times), ("columns.sizes", &file.columns.sizes)]
            .into_iter()
            .chain(routing_times)
        {
            mapping
                .0
                .keys()
                .try_for_each(|name| layout.station(name).map(drop))
                .map_err(|error| error.under(key))?;
        }
        for name in file.per_order.iter().flat_map(listed) {
            self.per_order.push(layout.station(&name).map_err(|error| error.under("per_order"))?);
        }
        for (name, families) in &file.can_run.0 {
            self.can_run
                .insert(layout.machine(name).map_err(|error| error.under("can_run"))?, listed(families));
        }
        for (name, &speed) in &file.speeds.0 {
            if !(speed > 0.0 && speed.is_finite()) {
                return Err(Error::input(format!("{name} has the speed {speed}"), "give a number above 0")
                    .under("speeds"));
            }
            self.speeds.insert(layout.machine(name).map_err(|error| error.under("speeds"))?, speed);
        }
        for keys in file.setup_tables() {
            layout.machines_among(keys.machines.as_ref()).map_err(|error| error.under("setups"))?;
            self.default_setup(keys).map_err(|error| error.under("setups"))?;
        }
        self.resources = Resources::new(file).map_err(|error| error.under("resources"))?;
        self.rules = PlantRules::new(self)?;
        Ok(())
    }

    /// Whether the file is one of the plant's own tables, and so holds no orders.
    pub fn is_own_table(&self, path: &Path) -> bool {
        let setups = self.file.setup_tables().iter().map(|keys| &keys.table);
        let routing = self.file.routing.iter().map(|keys| &keys.table);
        let tables =
            setups.chain(routing).chain(self.file.bill_of_material.iter().map(|keys| &keys.table)).flatten();
        tables
            .into_iter()
            .any(|table| self.source.folder().join(table).canonicalize().ok() == path.canonicalize().ok())
    }

    pub fn read_orders(&self, contents: &Contents) -> Result<(Instance, TableFacts)> {
        let path = &contents.path;
        let read = || {
            let (timeline, mut setups) = (self.timeline(path)?, Setups::read(self, contents)?);
            let orders = orders::read(self, contents, &timeline, &mut setups)?;
            let (document, calendar) = self.document(orders.workload, &mut setups, &timeline)?;
            let shifts_until = calendar.listed_until;
            let mut instance = self.options.build(&document, &self.notices).map_err(Error::without_key)?;
            instance.names.start = timeline.finish()?;
            instance.names.details = orders.details;
            if let Some(until) = shifts_until {
                misfits::ensure_orders_fit(&mut instance, until)?;
            }
            let move_price = self.move_price(&instance)?;
            Ok((
                instance,
                TableFacts {
                    move_price,
                    contents: contents.clone(),
                    dialect: orders.dialect,
                    shifts_until,
                    running: orders.running,
                    due_time: self.file.due_time.as_ref().and_then(|it| time_of_day(&it.to_string()).ok()),
                    stops: calendar.stops,
                    outages: calendar.outages,
                    work_centres: self.layout.work_centres(),
                    added_orders: orders.added,
                },
            ))
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    fn move_price(&self, instance: &Instance) -> Result<Option<f64>> {
        let read = |price: &Value| {
            move_price::read(&price.to_string(), instance.objectives()[0], instance.scale.unit)
        };
        self.file
            .move_price
            .as_ref()
            .map(read)
            .transpose()
            .map_err(|error| self.source.placed(error.under("move_price")))
    }

    fn timeline(&self, orders: &Path) -> Result<Timeline> {
        Timeline::new(
            &self.file,
            self.options.start.as_deref(),
            self.now(),
            self.options.dates.or(self.file.dates),
            orders,
            &self.notices,
        )
    }

    /// In the plant's unit.
    fn now(&self) -> f64 {
        self.options.present.as_ref().map_or(0.0, |present| present.now)
    }

    /// A table that the plant file names, or else the orders' own workbook.
    fn contents_of(&self, table: Option<&str>, orders: &Contents) -> Result<Contents> {
        let read = |table: &str| self.options.side_tables.read(&self.source.folder().join(table));
        table.map_or_else(|| Ok(orders.clone()), read)
    }

    fn decimal(&self) -> Option<Decimal> {
        self.options.decimal.or(self.file.decimal)
    }

    fn machines_differ(&self) -> bool {
        !self.can_run.is_empty() || !self.speeds.is_empty()
    }
}
