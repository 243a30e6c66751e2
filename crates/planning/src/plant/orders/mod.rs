//! From a table with a row per job, or a row per operation, to jobs and their products.

mod columns;
mod dates;
mod details;
mod done;
mod facts;
mod job;
mod products;
mod warnings;

use std::collections::HashSet;

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::plural::counted;
use shoptune_core::text::Contents;
use shoptune_sheets::{Dialect, Numbers, Row, Table, Wanted};
use shoptune_shop::Details;

use self::columns::OrderColumns;
use self::dates::DateColumns;
use super::routes::{RouteReader, Visit};
use super::routing::Routing;
use super::row_kinds::{Filter, RowClassifier};
use super::setups::Setups;
use super::timeline::Timeline;
use super::times::{Given, TimeKeys, TimeReader};
use super::{Plant, RunningOrder};
use crate::instance::file::ProductEntry;

/// What reports write for "as above".
const DITTO: [&str; 4] = ["\"", "''", "〃", "dto."];

pub struct Orders {
    /// Outside assembly shops the products only carry the jobs.
    pub products: Vec<ProductEntry>,
    pub details: Details,
    pub dialect: Option<Dialect>,
    /// Per machine, the families that it may have to run.
    pub families_run: Vec<HashSet<usize>>,
    pub running: Option<Vec<RunningOrder>>,
}

/// The rows of one order.
struct Order<'a> {
    name: String,
    rows: Vec<OrderRow<'a>>,
    times: Vec<Given>,
    /// Those of its rows that are operations.
    visits: Vec<Visit<'a>>,
}

#[derive(Clone, Copy)]
struct OrderRow<'a> {
    row: &'a Row,
    /// If it is the row of one operation.
    stage: Option<usize>,
}

struct Reader<'a> {
    plant: &'a Plant,
    table: &'a Table,
    timeline: &'a Timeline,
    columns: OrderColumns,
    /// The orders have times, or else the routing has.
    times: Option<TimeReader<'a>>,
    routing: Option<Routing>,
    numbers: Numbers,
    dates: DateColumns,
    filter: Filter<'a>,
}

pub fn read(plant: &Plant, contents: &Contents, timeline: &Timeline, setups: &mut Setups) -> Result<Orders> {
    let keys = &plant.file.columns;
    let time_keys = TimeKeys {
        times: &keys.times,
        stage: keys.stage.as_deref(),
        time: keys.time.as_deref(),
        fixed_time: keys.fixed_time.as_deref(),
    };
    let time_keys = plant.file.routing.is_none().then_some(time_keys);
    let (mut required, optional) = time_keys.map(|keys| keys.headers(plant)).unwrap_or_default();
    required.splice(..0, columns::headers(keys));
    // Titles, notes and totals may take as many rows as the orders.
    let most_rows = 2 * if keys.stage.is_some() { limits::OPERATIONS } else { limits::JOBS };
    let sheet = plant.options.sheet.as_deref().or(plant.file.sheet.as_deref());
    let table = &Table::read(
        contents,
        &Wanted { sheet, required: &required, optional: &optional, most_rows },
        &plant.notices,
    )?;
    let columns = OrderColumns::find(plant, table)?;
    let times = time_keys.map(|keys| TimeReader::new(plant, table, keys, &columns.numeric())).transpose()?;
    let numeric =
        [times.as_ref().map(TimeReader::value_columns).unwrap_or_default(), columns.numeric()].concat();
    let reader = Reader {
        plant,
        table,
        timeline,
        dates: DateColumns::new(plant, table, &columns, timeline),
        columns,
        times,
        routing: plant.file.routing.as_ref().map(|keys| Routing::read(plant, keys, contents)).transpose()?,
        numbers: table.numbers(&numeric, plant.decimal()),
        filter: Filter::new(plant, table)?,
    };
    reader.orders(setups)
}

impl Reader<'_> {
    fn orders(&self, setups: &mut Setups) -> Result<Orders> {
        let orders = self.gather()?;
        self.ensure_routes(&orders)?;
        self.warn_of_likely_mistakes(&orders);
        let mut families_run = vec![HashSet::new(); self.plant.layout.machines.len()];
        let (mut jobs, mut finished) = (Vec::new(), 0);
        for order in &orders {
            match self.job(order, setups, &mut families_run)? {
                Some(job) => jobs.push((order, job)),
                None => finished += 1,
            }
        }
        if jobs.is_empty() {
            return Err(self
                .table
                .at_header(Error::input("no order is left to plan", "add some below the header")));
        }
        self.mention_left_out(finished, "order", "finished, or with a quantity of 0");
        let details = self.details(&orders);
        let dialect = self.table.delimiter.map(|delimiter| Dialect::new(delimiter, self.numbers.mark()));
        let running = self.running_orders(jobs.iter().map(|(order, _)| *order))?;
        Ok(Orders { products: self.products(jobs)?, details, dialect, families_run, running })
    }

    /// Refuses the first order with work left whose rows, or those of its item, do not follow the stages.
    fn ensure_routes(&self, orders: &[Order]) -> Result<()> {
        let visits: Vec<&[Visit]> = orders.iter().map(|order| order.visits.as_slice()).collect();
        let step = self.plant.file.columns.step.as_deref();
        let routes = RouteReader::new(self.plant, self.table, step, &self.used_columns(), &visits)?;
        for order in orders.iter().filter(|order| !self.has_nothing_left(order)) {
            let (name, row) = (format!("order {}", order.name), order.rows[0].row);
            if let Some(fault) = routes.fault(&name, row, &order.visits) {
                return Err(self.table.at(fault.of(&name), row, self.columns.job));
            }
            if let Some((routing, column)) = self.routing.as_ref().zip(self.columns.item) {
                let item = row.cell(column).text();
                routing.ensure_route(&item, &name).map_err(|error| self.table.at(error, row, column))?;
            }
        }
        Ok(())
    }

    /// Whether it has no pieces, or each of its rows says that it is done. Faulty cells are refused later.
    fn has_nothing_left(&self, order: &Order) -> bool {
        let quantity = self.fact(order, self.columns.quantity).ok().flatten();
        let is_done = |own: &OrderRow| {
            let cell = self.columns.done.map(|column| own.row.cell(column));
            cell.is_some_and(|cell| !cell.is_blank() && self.says_yes(cell) == Some(true))
        };
        let mut operations = order.rows.iter().filter(|own| own.stage.is_some() || order.visits.is_empty());
        quantity.is_some_and(|fact| self.amount(fact).is_ok_and(|pieces| pieces == 0.0))
            || operations.all(is_done)
    }

    /// Those that the plant file names, and those of the times and their units.
    fn used_columns(&self) -> Vec<usize> {
        let named = columns::headers(&self.plant.file.columns).into_iter();
        let of_times = self.times.iter().flat_map(|times| times.used_columns());
        let of_filter = self.filter.rules.iter().map(|rule| rule.0);
        named.filter_map(|name| self.table.column(name).ok()).chain(of_times).chain(of_filter).collect()
    }

    fn station_column(&self) -> Option<usize> {
        self.times.as_ref()?.station_column()
    }

    fn gather(&self) -> Result<Vec<Order<'_>>> {
        let (table, job, station) = (self.table, self.columns.job, self.station_column());
        let time_columns = self.times.as_ref().map(TimeReader::value_columns).unwrap_or_default();
        let classifier = RowClassifier {
            plant: self.plant,
            table,
            numbers: &self.numbers,
            name: job,
            station,
            item: self.columns.item.filter(|_| self.routing.is_some()),
            values: time_columns.iter().copied().chain(self.columns.quantity).collect(),
        };
        let mut orders: IndexMap<String, Order> = IndexMap::new();
        let (mut name, mut is_ruled_out, mut ruled_out) = (String::new(), false, 0);
        for row in classifier.orders()? {
            let is_ditto = row.cell(job).is_blank() || DITTO.contains(&row.cell(job).text().as_str());
            // With a row per operation, an order's name and status may stand in its first row only.
            if station.is_none() || name.is_empty() || !is_ditto {
                (name, is_ruled_out) = (table.label(row, job)?, self.filter.rules_out(row));
            }
            let is_left_out = is_ruled_out || self.filter.rules_out(row);
            ruled_out += usize::from(is_left_out);
            if is_left_out || self.filter.is_hidden(row) {
                continue;
            }
            if let Some(earlier) = orders.get(&name).filter(|_| station.is_none()) {
                let cause = format!("job {name} is in row {} already", earlier.rows[0].row.number);
                return Err(self.refuse(
                    row,
                    job,
                    &cause,
                    "give each job one row, or name a `stage` column in the plant file",
                ));
            }
            limits::ensure("or more jobs", orders.len() as u64, limits::JOBS)?;
            let order = orders.entry(name.clone()).or_insert_with(|| Order {
                name: name.clone(),
                rows: Vec::new(),
                times: Vec::new(),
                visits: Vec::new(),
            });
            let heads_operations = station.is_some_and(|column| {
                time_columns.iter().chain([&column]).all(|&it| row.cell(it).is_blank())
            });
            let times = self.times.as_ref().filter(|_| !heads_operations);
            let given = times.map(|times| times.read(row, &mut order.times)).transpose()?.flatten();
            let stage = given.map(|given| self.plant.layout.stage_of(given.station));
            order.visits.extend(given.map(|given| Visit { row, given }));
            order.rows.push(OrderRow { row, stage });
        }
        limits::ensure(
            "operations",
            (orders.len() * self.plant.layout.stages.len()) as u64,
            limits::OPERATIONS,
        )?;
        self.mention_left_out(ruled_out, "row", "by `leave_out`");
        Ok(orders.into_values().collect())
    }

    fn mention_left_out(&self, count: usize, noun: &str, why: &str) {
        if count > 0 {
            self.table.notices.note(format_args!(
                "{}: left out {}, {why}",
                self.table.path.display(),
                counted(count, noun)
            ));
        }
    }

    fn refuse(&self, row: &Row, column: usize, cause: &str, remedy: &str) -> Error {
        self.table.at(Error::input(cause, remedy), row, column)
    }

    /// An error about an order as a whole.
    fn refuse_order(&self, order: &Order, cause: &str, remedy: &str) -> Error {
        self.refuse(order.rows[0].row, self.columns.job, cause, remedy)
    }
}
