//! From a table with a row per job, or a row per operation, to jobs and their products.

mod bill;
mod columns;
mod dates;
mod details;
mod done;
mod facts;
mod gaps;
mod gathering;
mod job;
mod links;
mod modes;
mod products;
mod progress;
mod routed;
mod step_facts;
mod waits;
mod warnings;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::plural::counted;
use shoptune_core::text::Contents;
use shoptune_sheets::{Dialect, Numbers, Row, Table, Wanted};
use shoptune_shop::Details;

use self::columns::OrderColumns;
use self::dates::DateColumns;
pub use self::links::waited_for;
use self::modes::UnlistedTools;
use self::routed::{RoutedJob, Shared};
use super::document::Workload;
use super::routes::{KnownColumns, Route, RouteReader, Visit};
use super::routing::Routing;
use super::row_kinds::Filter;
use super::rule_columns::RuleColumns;
use super::setups::Setups;
use super::timeline::Timeline;
use super::times::{Given, TimeKeys, TimeReader};
use super::{AddedOrder, Plant, RunningOrder, added};
use crate::instance::file::{JobEntry, Problem};

pub struct Orders {
    pub workload: Workload,
    pub details: Details,
    pub dialect: Option<Dialect>,
    pub running: Option<Vec<RunningOrder>>,
    pub added: Vec<AddedOrder>,
}

/// The jobs of the orders that have work left.
struct Jobs<'a> {
    entries: Vec<(&'a Order<'a>, JobEntry)>,
    details: Details,
    tools: Vec<String>,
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
    contents: &'a Contents,
    table: &'a Table,
    timeline: &'a Timeline,
    columns: OrderColumns,
    /// The orders have times, or else the routing has.
    times: Option<TimeReader<'a>>,
    routing: Option<Routing>,
    rules: RuleColumns<'a>,
    numbers: Numbers,
    dates: DateColumns,
    filter: Filter<'a>,
}

pub fn read(plant: &Plant, contents: &Contents, timeline: &Timeline, setups: &mut Setups) -> Result<Orders> {
    let keys = &plant.file.columns;
    let time_keys = TimeKeys {
        names: &plant.file.columns.job,
        times: &keys.times,
        stage: keys.stage.as_deref(),
        time: keys.time.as_deref(),
        fixed_time: keys.fixed_time.as_deref(),
        alternatives: keys.alternatives.as_deref(),
    };
    let time_keys = plant.file.routing.is_none().then_some(time_keys);
    let (mut required, optional) = time_keys.map(|keys| keys.headers(plant)).unwrap_or_default();
    required.splice(..0, columns::headers(keys));
    required.extend(plant.file.bill_of_material.as_ref().and_then(|bill| bill.within.as_deref()));
    // Titles, notes and totals may take as many rows as the orders.
    let most_rows = 2 * if keys.stage.is_some() { limits::OPERATIONS } else { limits::JOBS };
    let sheet = plant.options.sheet.as_deref().or(plant.file.sheet.as_deref());
    let mut table = Table::read(
        contents,
        &Wanted { sheet, required: &required, optional: &optional, most_rows },
        &plant.notices,
    )?;
    let added = added::append(plant, &mut table)?;
    let table = &table;
    let columns = OrderColumns::find(plant, table)?;
    let times = time_keys.map(|keys| TimeReader::new(plant, table, keys, &columns.numeric())).transpose()?;
    let numeric =
        [times.as_ref().map(TimeReader::value_columns).unwrap_or_default(), columns.numeric()].concat();
    let reader = Reader {
        plant,
        contents,
        table,
        timeline,
        rules: RuleColumns::new(plant, table, keys.rules(), &numeric)?,
        dates: DateColumns::new(plant, table, &columns, timeline),
        columns,
        times,
        routing: plant.file.routing.as_ref().map(|keys| Routing::read(plant, keys, contents)).transpose()?,
        numbers: table.numbers(&numeric, plant.decimal()),
        filter: Filter::new(plant, table)?,
    };
    Ok(Orders { added, ..reader.orders(setups)? })
}

impl Reader<'_> {
    fn orders(&self, setups: &mut Setups) -> Result<Orders> {
        let (orders, file) = (self.gather()?, &self.plant.file);
        let visits: Vec<&[Visit]> = orders.iter().map(|order| order.visits.as_slice()).collect();
        let routes = RouteReader::new(
            self.plant,
            self.table,
            &self.rules,
            file.columns.step.as_deref(),
            self.known_columns(),
            &visits,
        )?;
        let is_job_shop = file.problem == Problem::JobShop || self.departs_from_stages(&orders, &routes)?;
        self.warn_of_likely_mistakes(&orders);
        let mut families_run = vec![HashSet::new(); self.plant.layout.machines.len()];
        let Jobs { entries, details, tools } = if is_job_shop || file.first_rule().is_some() {
            let shared = Shared {
                setups,
                families_run: &mut families_run,
                tools: UnlistedTools::default(),
                is_job_shop,
            };
            self.routed_jobs(&orders, &routes, shared)?
        } else {
            self.plain_jobs(&orders, setups, &mut families_run)?
        };
        let dialect = self.table.delimiter.map(|delimiter| Dialect::new(delimiter, self.numbers.mark()));
        let running = self.running_orders(entries.iter().map(|(order, _)| *order))?;
        let workload = Workload { products: self.products(entries)?, families_run, is_job_shop, tools };
        Ok(Orders { workload, details, dialect, running, added: Vec::new() })
    }

    fn plain_jobs<'o>(
        &self,
        orders: &'o [Order<'o>],
        setups: &mut Setups,
        families_run: &mut [HashSet<usize>],
    ) -> Result<Jobs<'o>> {
        let mut entries = Vec::new();
        for order in orders {
            entries.extend(self.job(order, setups, families_run)?.map(|job| (order, job)));
        }
        self.ensure_some_are_left(entries.len(), orders.len())?;
        Ok(Jobs { entries, details: self.details(orders, None, |_, own| own.stage), tools: Vec::new() })
    }

    fn routed_jobs<'o>(
        &self,
        orders: &'o [Order<'o>],
        reader: &RouteReader,
        mut shared: Shared,
    ) -> Result<Jobs<'o>> {
        let routes: Vec<Result<Cow<Route>>> = orders.iter().map(|order| self.route(order, reader)).collect();
        let mut jobs: Vec<RoutedJob> = Vec::new();
        for (order, route) in orders.iter().zip(&routes) {
            let route = self.ensure_no_sizes(order).and(route.as_ref().map_err(Error::clone));
            match route.and_then(|route| self.routed_job(order, route, &mut shared)) {
                Err(_) if self.has_nothing_left(order) => {}
                job => jobs.extend(job?),
            }
        }
        self.link(orders, &mut jobs)?;
        self.ensure_some_are_left(jobs.len(), orders.len())?;
        let by_name: HashMap<&str, &RoutedJob> =
            jobs.iter().map(|job| (job.order.name.as_str(), job)).collect();
        let details = self.details(orders, reader.step_column(), |order, own| {
            let job = by_name.get(order.name.as_str())?;
            job.places[progress::step_of(job.route, order, own.row)?]
        });
        let tools: Vec<String> = shared.tools.0.into_values().collect();
        if !tools.is_empty() {
            self.table.notices.note(
                "there is taken to be one of each tool that `resources` in the plant file does not list",
            );
        }
        let by_name: HashMap<&str, &'o Order<'o>> =
            orders.iter().map(|order| (order.name.as_str(), order)).collect();
        let entries = jobs.into_iter().map(|job| (by_name[job.order.name.as_str()], job.entry)).collect();
        Ok(Jobs { entries, details, tools })
    }

    fn ensure_some_are_left(&self, jobs: usize, orders: usize) -> Result<()> {
        if jobs == 0 {
            return Err(self
                .table
                .at_header(Error::input("no order is left to plan", "add some below the header")));
        }
        self.mention_left_out(orders - jobs, "order", "finished, or with a quantity of 0");
        Ok(())
    }

    /// Its own, or its item's.
    fn route(&self, order: &Order, reader: &RouteReader) -> Result<Cow<'_, Route>> {
        match self.item_of(order)? {
            Some(item) => item.route.as_ref().map(Cow::Borrowed).map_err(Error::clone),
            None => reader
                .route(&format!("order {}", order.name), order.rows[0].row, &order.visits, &order.times)
                .map(Cow::Owned),
        }
    }

    /// Whether an order with work left does not pass the stages once and in their order. Only a job shop can plan that.
    fn departs_from_stages(&self, orders: &[Order], reader: &RouteReader) -> Result<bool> {
        for order in orders.iter().filter(|order| !self.has_nothing_left(order)) {
            let route = self.route(order, reader)?;
            let Some(departure) = route.departure(&self.plant.layout) else { continue };
            let if_misread = format!("{}, add `routes: stages` to the plant file", route.doubt);
            let in_routing = self.routing.as_ref().map(|it| format!(", by {},", it.path.display()));
            let cause = format!("order {}{} {departure}", order.name, in_routing.unwrap_or_default());
            let file = &self.plant.file;
            if file.problem == Problem::AssemblyFlowShop || file.transport.is_some() {
                let remedy = format!("correct its rows, or describe the plant as a `job-shop`; {if_misread}");
                return Err(self.refuse_order(order, &cause, &remedy));
            }
            self.table.warn(format_args!("{cause}, so these orders are planned as a job shop; {if_misread}"));
            self.table.notices.note(
                "a study or a tuned configuration needs all days to be of one kind; with `problem: job-shop` in the \
                 plant file every day is a job shop",
            );
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether it has no pieces, or each of its rows says that it is done. Faulty cells are refused later.
    fn has_nothing_left(&self, order: &Order) -> bool {
        let quantity = self.fact(order, self.columns.quantity).ok().flatten();
        let is_done = |row: &Row| {
            let cell = self.columns.done.map(|column| row.cell(column));
            cell.is_some_and(|cell| !cell.is_blank() && self.says_yes(cell) == Some(true))
        };
        let is_done = if order.visits.is_empty() {
            order.rows.iter().all(|own| is_done(own.row))
        } else {
            order.visits.iter().all(|visit| is_done(visit.row))
        };
        quantity.is_some_and(|fact| self.amount(fact).is_ok_and(|pieces| pieces == 0.0)) || is_done
    }

    /// Those that the plant file names, and those of the times and their units.
    fn used_columns(&self) -> Vec<usize> {
        let named = columns::headers(&self.plant.file.columns).into_iter();
        let of_times = self.times.iter().flat_map(|times| times.used_columns());
        let of_filter = self.filter.rules.iter().map(|rule| rule.0);
        let named = named.filter_map(|name| self.table.column(name).ok());
        named.chain(of_times).chain(self.rules.unit_columns()).chain(of_filter).collect()
    }

    fn known_columns(&self) -> KnownColumns {
        KnownColumns {
            name: self.columns.job,
            used: self.used_columns(),
            free: [self.columns.job].into_iter().chain(self.columns.parts).collect(),
            times: self.times.as_ref().map(TimeReader::value_columns).unwrap_or_default(),
        }
    }

    fn station_column(&self) -> Option<usize> {
        self.times.as_ref()?.station_column()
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
