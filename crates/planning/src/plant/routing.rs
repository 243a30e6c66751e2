//! A table of times by item, for orders that only name the item.

use std::path::PathBuf;

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_core::text::Contents;
use shoptune_sheets::{Row, Table, Wanted};

use super::Plant;
use super::file::RoutingTable;
use super::routes::{RouteFault, RouteReader, Visit};
use super::row_kinds::RowClassifier;
use super::times::{Given, TimeKeys, TimeReader};

#[derive(Default)]
pub struct Route {
    name: String,
    pub times: Vec<Given>,
    pub family: Option<String>,
    /// It matters only if an order has the item.
    fault: Option<RouteFault>,
}

pub struct Routing {
    path: PathBuf,
    /// By the key of the item's name.
    routes: IndexMap<String, Route>,
}

/// A spreadsheet may have dropped the leading zeros in one of the two tables.
fn key(item: &str) -> String {
    let is_number = item.bytes().all(|byte| byte.is_ascii_digit());
    text::key(if is_number { item.trim_start_matches('0') } else { item })
}

impl Routing {
    pub fn read(plant: &Plant, keys: &RoutingTable, orders: &Contents) -> Result<Self> {
        let time_keys = TimeKeys {
            times: &keys.times,
            stage: keys.stage.as_deref(),
            time: keys.time.as_deref(),
            fixed_time: keys.fixed_time.as_deref(),
        };
        let item = keys.item.as_deref().or(plant.file.columns.item.as_deref()).unwrap_or_default();
        let (mut required, optional) = time_keys.headers(plant);
        required.extend([item].into_iter().chain(keys.family.as_deref()));
        let wanted =
            Wanted { optional: &optional, ..Wanted::columns(&required).in_sheet(keys.sheet.as_deref()) };
        let table =
            &Table::read(&plant.contents_of(keys.table.as_deref(), orders)?, &wanted, &plant.notices)?;
        let (item, family) = (table.column(item)?, table.optional_column(keys.family.as_deref())?);
        let times = TimeReader::new(plant, table, time_keys, &[])?;
        let station = times.station_column();
        let classifier = RowClassifier {
            plant,
            table,
            numbers: &times.numbers,
            name: item,
            station,
            item: None,
            values: times.value_columns(),
        };
        let (mut routes, mut name) = (IndexMap::<String, Route>::new(), String::new());
        // In step with `routes`: each item's first row, and its operations.
        let mut rows = IndexMap::<String, (&Row, Vec<Visit>)>::new();
        for row in classifier.orders()? {
            if station.is_none() || name.is_empty() || !row.cell(item).is_blank() {
                name = table.label(row, item)?;
            }
            if station.is_none() && routes.contains_key(&key(&name)) {
                return Err(table.at(
                    Error::input("the item has a row already", "keep one of them"),
                    row,
                    item,
                ));
            }
            let route =
                routes.entry(key(&name)).or_insert_with(|| Route { name: name.clone(), ..Route::default() });
            let (_, visits) = rows.entry(key(&name)).or_insert((row, Vec::new()));
            // A row with neither a station nor a time only heads the item's operations.
            let is_filled = |column: usize| !row.cell(column).is_blank();
            if station
                .is_none_or(|column| is_filled(column) || classifier.values.iter().copied().any(is_filled))
            {
                visits.extend(times.read(row, &mut route.times)?.map(|given| Visit { row, given }));
            }
            if let Some(column) = family.filter(|_| route.family.is_none()) {
                route.family = table.optional_label(row, column)?;
            }
        }
        let used: Vec<usize> = times.used_columns().into_iter().chain([item]).chain(family).collect();
        let visits: Vec<&[Visit]> = rows.values().map(|(_, visits)| visits.as_slice()).collect();
        let reader = RouteReader::new(plant, table, keys.step.as_deref(), &used, &visits)?;
        for (route, (row, visits)) in routes.values_mut().zip(rows.values()) {
            route.fault = reader.fault(&format!("item {}", route.name), row, visits);
        }
        Ok(Self { path: table.path.clone(), routes })
    }

    pub fn of(&self, item: &str) -> Result<&Route> {
        self.routes.get(&key(item)).ok_or_else(|| {
            Error::unknown("item", item, self.routes.values().map(|route| &route.name))
                .with_more_remedy("or add it to the routing table")
        })
    }

    /// Refuses an `order` whose item does not follow the stages.
    pub fn ensure_route(&self, item: &str, order: &str) -> Result<()> {
        let Some(fault) = self.routes.get(&key(item)).and_then(|route| route.fault.as_ref()) else {
            return Ok(());
        };
        Err(fault.of(&format!("{order} has the item {item}, which in {}", self.path.display())))
    }
}
