//! A table of times by item, for orders that only name the item.

use std::path::PathBuf;

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_core::text::Contents;
use shoptune_sheets::{Row, Table, Wanted};

use super::Plant;
use super::file::RoutingTable;
use super::routes::{KnownColumns, Route, RouteReader, Visit};
use super::row_kinds::RowClassifier;
use super::rule_columns::RuleColumns;
use super::times::{Given, TimeKeys, TimeReader, is_alike};

pub struct Item {
    name: String,
    pub times: Vec<Given>,
    pub family: Option<String>,
    /// What is wrong with it matters only if an order has the item.
    pub route: Result<Route>,
}

pub struct Routing {
    pub path: PathBuf,
    /// By the keys of their names.
    items: IndexMap<String, Item>,
}

/// A spreadsheet may have dropped the leading zeros in one of the two tables.
pub fn key(item: &str) -> String {
    let is_number = item.bytes().all(|byte| byte.is_ascii_digit());
    text::key(if is_number { item.trim_start_matches('0') } else { item })
}

impl Routing {
    pub fn read(plant: &Plant, keys: &RoutingTable, orders: &Contents) -> Result<Self> {
        let item = keys.item.as_deref().or(plant.file.columns.item.as_deref()).unwrap_or_default();
        let time_keys = TimeKeys {
            names: item,
            times: &keys.times,
            stage: keys.stage.as_deref(),
            time: keys.time.as_deref(),
            fixed_time: keys.fixed_time.as_deref(),
            alternatives: keys.alternatives.as_deref(),
        };
        let (mut required, optional) = time_keys.headers(plant);
        required.extend([item].into_iter().chain(keys.family.as_deref()).chain(keys.rules().headers()));
        let wanted =
            Wanted { optional: &optional, ..Wanted::columns(&required).in_sheet(keys.sheet.as_deref()) };
        let table =
            &Table::read(&plant.contents_of(keys.table.as_deref(), orders)?, &wanted, &plant.notices)?;
        let (item, family) = (table.column(item)?, table.optional_column(keys.family.as_deref())?);
        let times = TimeReader::new(plant, table, time_keys, &[])?;
        let rules = RuleColumns::new(plant, table, keys.rules(), &times.value_columns())?;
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
        let (mut items, mut name) = (IndexMap::<String, Item>::new(), String::new());
        // In step with `items`: each one's first row, and its operations.
        let mut rows = IndexMap::<String, (&Row, Vec<Visit>)>::new();
        for row in classifier.orders()? {
            if station.is_none() || name.is_empty() || !row.cell(item).is_blank() {
                name = table.label(row, item)?;
            }
            if station.is_none() && items.contains_key(&key(&name)) {
                return Err(table.at(
                    Error::input("the item has a row already", "keep one of them"),
                    row,
                    item,
                ));
            }
            let new =
                || Item { name: name.clone(), times: Vec::new(), family: None, route: Ok(Route::default()) };
            let own = items.entry(key(&name)).or_insert_with(new);
            let (_, visits) = rows.entry(key(&name)).or_insert((row, Vec::new()));
            visits.extend(times.read_or_wait(row, &rules, &mut own.times)?);
            if let Some(column) = family {
                own.add_family(table, row, column)?;
            }
        }
        let of_rules =
            keys.rules().headers().filter_map(|name| table.column(name).ok()).chain(rules.unit_columns());
        let used = times.used_columns().into_iter().chain([item]).chain(family).chain(of_rules).collect();
        let columns = KnownColumns { name: item, used, free: vec![item], times: times.value_columns() };
        let visits: Vec<&[Visit]> = rows.values().map(|(_, visits)| visits.as_slice()).collect();
        let reader = RouteReader::new(plant, table, &rules, keys.step.as_deref(), columns, &visits)?;
        for (own, (row, visits)) in items.values_mut().zip(rows.values()) {
            own.route = reader.route(&format!("item {}", own.name), row, visits, &own.times);
        }
        Ok(Self { path: table.path.clone(), items })
    }

    pub fn of(&self, item: &str) -> Result<&Item> {
        self.items.get(&key(item)).ok_or_else(|| {
            Error::unknown("item", item, self.items.values().map(|own| &own.name))
                .with_more_remedy("or add it to the routing table")
        })
    }
}

impl Item {
    /// The first that its rows name counts.
    fn add_family(&mut self, table: &Table, row: &Row, column: usize) -> Result<()> {
        match &self.family {
            None => self.family = table.optional_label(row, column)?,
            Some(first) if !row.cell(column).is_blank() && !is_alike(first, &row.cell(column).text()) => {
                table.warn(format_args!(
                    "the rows of some items differ in `{}`, and the first counts for all steps; `step_family` under \
                     `routing` gives each step its own",
                    table.name(column)
                ));
            }
            Some(_) => {}
        }
        Ok(())
    }
}
