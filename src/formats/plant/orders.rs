//! From a table with a row per job, or a row per operation, to products and their jobs.

use std::path::Path;

use indexmap::IndexMap;

use super::file::Blank;
use super::{Plant, find};
use crate::error::{Error, Result};
use crate::formats::instance::file::{JobEntry, Problem, ProductEntry, Span, StageTime};
use crate::formats::shape::{Entries, Shape};
use crate::formats::table::{Cell, Decimal, Numbers, Row, Table};
use crate::formats::text;
use crate::limits;

/// A row of sums under the orders would otherwise pass for one huge job.
const TOTALS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale"];

struct Order<'a> {
    first_row: &'a Row,
    job: JobEntry,
    /// Per station, whether a row has given its time.
    given: Vec<bool>,
    product: Option<String>,
}

struct Reader<'a> {
    plant: &'a Plant,
    table: &'a Table,
    numbers: Numbers,
    job: usize,
    stage: Option<usize>,
    /// Per station.
    times: Vec<usize>,
    sizes: Vec<Option<usize>>,
    product: Option<usize>,
    assembly_time: Option<usize>,
    origin: Option<usize>,
    family: Option<usize>,
}

pub fn read(plant: &Plant, path: &Path, decimal: Option<Decimal>) -> Result<Vec<ProductEntry>> {
    let columns = &plant.file.columns;
    let mapped = |mapping: &'_ Entries<String>, station: &str| {
        mapping.0.iter().find(|entry| text::key(entry.0) == text::key(station)).map(|entry| entry.1.clone())
    };
    let times: Vec<String> = plant
        .stations
        .iter()
        .map(|station| {
            columns
                .time
                .clone()
                .or_else(|| mapped(&columns.times, station))
                .unwrap_or_else(|| station.clone())
        })
        .collect();
    let sizes: Vec<Option<String>> = plant
        .stations
        .iter()
        .map(|station| columns.size.clone().or_else(|| mapped(&columns.sizes, station)))
        .collect();
    let others = [&columns.stage, &columns.product, &columns.assembly_time, &columns.origin, &columns.family];
    let wanted: Vec<&str> = [&columns.job]
        .into_iter()
        .chain(&times)
        .chain(sizes.iter().chain(others).flatten())
        .map(String::as_str)
        .collect();
    let table = &Table::read(path, plant.file.sheet.as_deref(), &wanted)?;
    let optional = |name: &Option<String>| name.as_deref().map(|name| table.column(name)).transpose();
    let times: Vec<usize> = times.iter().map(|name| table.column(name)).collect::<Result<_>>()?;
    let assembly_time = optional(&columns.assembly_time)?;
    let mut numeric: Vec<usize> = times.iter().copied().chain(assembly_time).collect();
    numeric.dedup();
    let reader = Reader {
        plant,
        table,
        numbers: table.numbers(&numeric, decimal.or(plant.file.decimal)),
        job: table.column(&columns.job)?,
        stage: optional(&columns.stage)?,
        times,
        sizes: sizes.iter().map(optional).collect::<Result<_>>()?,
        product: optional(&columns.product)?,
        assembly_time,
        origin: optional(&columns.origin)?,
        family: optional(&columns.family)?,
    };
    reader.products()
}

impl<'a> Reader<'a> {
    fn products(&self) -> Result<Vec<ProductEntry>> {
        let mut orders: IndexMap<String, Order> = IndexMap::new();
        for row in &self.table.rows {
            let name = self.table.label(row, self.job)?;
            if TOTALS.contains(&text::key(&name).trim_end_matches(':')) {
                return Err(self.refuse(
                    row,
                    self.job,
                    "this looks like a row of totals, not a job",
                    "remove the row, or rename the job",
                ));
            }
            if let Some(earlier) = orders.get(&name).filter(|_| self.stage.is_none()) {
                let cause = format!("job {name} is in row {} already", earlier.first_row.number);
                return Err(self.refuse(
                    row,
                    self.job,
                    &cause,
                    "give each job one row, or name a `stage` column in the plant file",
                ));
            }
            limits::ensure("or more jobs", orders.len() as u64, limits::JOBS)?;
            limits::ensure(
                "or more operations",
                (orders.len() * self.times.len()) as u64,
                limits::OPERATIONS,
            )?;
            self.add_row(row, orders.entry(name.clone()).or_insert_with(|| self.new_order(name, row)))?;
        }
        orders.values().try_for_each(|order| self.ensure_complete(order))?;
        self.group(orders)
    }

    fn new_order(&self, name: String, first_row: &'a Row) -> Order<'a> {
        let stations = self.times.len();
        let sizes = self.sizes.iter().any(Option::is_some).then(|| vec![1; stations]);
        Order {
            first_row,
            job: JobEntry {
                name: Some(name),
                times: vec![StageTime::Same(Span::BLANK); stations],
                sizes,
                ..JobEntry::default()
            },
            given: vec![false; stations],
            product: None,
        }
    }

    fn add_row(&self, row: &Row, order: &mut Order) -> Result<()> {
        let stations = match self.stage {
            None => 0..self.times.len(),
            Some(column) => {
                let station = find("stage or machine", &self.table.label(row, column)?, &self.plant.stations)
                    .map_err(|error| self.table.at(error, row, column))?;
                if order.given[station] {
                    return Err(self.refuse(
                        row,
                        column,
                        "the job has a row for this stage already",
                        "merge the two rows",
                    ));
                }
                station..station + 1
            }
        };
        for station in stations {
            order.given[station] = true;
            order.job.times[station] = StageTime::Same(self.time(row, self.times[station])?);
            if let Some((column, sizes)) = self.sizes[station]
                .zip(order.job.sizes.as_mut())
                .filter(|_| !order.job.times[station].is_blank())
            {
                sizes[station] = self.size(row, column)?;
            }
        }
        let families = self.plant.setups.as_ref().map(|setups| setups.families.as_slice());
        self.merge(row, self.product, &mut order.product, None)?;
        self.merge(
            row,
            self.origin,
            &mut order.job.origin,
            self.origin.map(|_| self.plant.factory_names()).as_deref().map(|names| ("factory", names)),
        )?;
        self.merge(row, self.family, &mut order.job.family, families.map(|names| ("family", names)))
    }

    fn time(&self, row: &Row, column: usize) -> Result<Span> {
        match (row.cell(column), self.plant.file.blank, self.plant.file.problem) {
            (Cell::Empty, Blank::Skip, _) => Ok(Span::BLANK),
            (Cell::Empty, _, Problem::HybridFlowShop) => Err(self.refuse(
                row,
                column,
                "the cell is blank",
                "fill it in; if the job skips the stage, add `blank: skip` to the plant file",
            )),
            (cell, _, _) => {
                self.plant.time(&self.numbers, cell).map_err(|error| self.table.at(error, row, column))
            }
        }
    }

    fn size(&self, row: &Row, column: usize) -> Result<u64> {
        let size =
            if *row.cell(column) == Cell::Empty { Ok(1.0) } else { self.numbers.number(row.cell(column)) };
        let whole = size.ok().filter(|size| *size >= 1.0 && size.fract() == 0.0);
        whole.map(|size| size as u64).ok_or_else(|| {
            self.refuse(row, column, "this is not a number of machines", "give a whole number, 1 or more")
        })
    }

    /// A job's rows need state an attribute only once, but must not disagree.
    fn merge(
        &self,
        row: &Row,
        column: Option<usize>,
        known: &mut Option<String>,
        allowed: Option<(&str, &[String])>,
    ) -> Result<()> {
        let Some(column) = column.filter(|&column| *row.cell(column) != Cell::Empty) else { return Ok(()) };
        let mut value = row.cell(column).text();
        if let Some((what, names)) = allowed {
            value.clone_from(
                &names[find(what, &value, names).map_err(|error| self.table.at(error, row, column))?],
            );
        }
        if *known.get_or_insert_with(|| value.clone()) == value {
            return Ok(());
        }
        Err(self.refuse(
            row,
            column,
            "an earlier row of this job says otherwise",
            "make the job's rows agree",
        ))
    }

    fn ensure_complete(&self, order: &Order) -> Result<()> {
        let refuse = |cause: &str, remedy: &str| Err(self.refuse(order.first_row, self.job, cause, remedy));
        if let Some(station) =
            order.given.iter().position(|given| !given).filter(|_| self.plant.file.blank != Blank::Skip)
        {
            let cause = format!("the job has no row for {}", self.plant.stations[station]);
            return refuse(
                &cause,
                "add the row; if a hybrid shop's job skips the stage, add `blank: skip` to the plant file",
            );
        }
        if order.job.times.iter().all(|time| time.is_blank()) {
            return refuse("the job has no times", "give it one, or remove the row");
        }
        if let (Some(sizes), Shape::List(factories)) = (&order.job.sizes, &self.plant.factories) {
            let fits = |counts: &Vec<u64>| counts.iter().zip(sizes).all(|(count, size)| size <= count);
            if !factories
                .iter()
                .any(|factory| matches!(&factory.machines, Some(Shape::List(counts)) if fits(counts)))
            {
                return refuse(
                    "the job is wider than every factory",
                    "lower its sizes, or give one factory enough machines at every stage",
                );
            }
        }
        let attributes = [
            (self.product, &order.product),
            (self.origin, &order.job.origin),
            (self.family, &order.job.family),
        ];
        attributes
            .into_iter()
            .filter(|(_, value)| value.is_none())
            .filter_map(|(column, _)| column)
            .try_for_each(|column| self.table.label(order.first_row, column).map(drop))
    }

    /// Without a product column, each job is its own product.
    fn group(&self, orders: IndexMap<String, Order>) -> Result<Vec<ProductEntry>> {
        let product_of = |job: &str| orders[job].product.clone().unwrap_or_else(|| job.to_owned());
        let mut assembly_times: IndexMap<String, Span> = IndexMap::new();
        for (row, column) in self.table.rows.iter().filter_map(|row| {
            Some((row, self.assembly_time.filter(|&column| *row.cell(column) != Cell::Empty)?))
        }) {
            let time = self.time(row, column)?;
            if assembly_times.entry(product_of(&row.cell(self.job).text())).or_insert(time).0 != time.0 {
                return Err(self.refuse(
                    row,
                    column,
                    "an earlier row of this product has another assembly time",
                    "give a product one assembly time",
                ));
            }
        }
        let mut products: IndexMap<String, ProductEntry> = IndexMap::new();
        for (job, order) in &orders {
            let name = product_of(job);
            let assembly_time = match (assembly_times.get(&name), self.assembly_time) {
                (None, Some(column)) => {
                    return Err(self.refuse(
                        order.first_row,
                        column,
                        "the product has no assembly time",
                        "give it in one of its rows; it may be 0",
                    ));
                }
                (time, _) => time.copied().unwrap_or(Span(0.0)),
            };
            products
                .entry(name.clone())
                .or_insert(ProductEntry { name: Some(name), assembly_time, jobs: Vec::new() })
                .jobs
                .push(order.job.clone());
        }
        Ok(products.into_values().collect())
    }

    fn refuse(&self, row: &Row, column: usize, cause: &str, remedy: &str) -> Error {
        self.table.at(Error::input(cause, remedy), row, column)
    }
}
