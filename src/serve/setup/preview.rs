//! The first rows of an order file, with the role that the plant file gives each column.

use serde_json::{Value, json};
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::text::{self, Contents};
use shoptune_planning::instance::Loader;
use shoptune_planning::plant::draft;
use shoptune_sheets::{Row, Table};

const FIRST_ROWS: usize = 8;
/// A column with more different values is not one of families or priorities.
const MOST_VALUES: usize = 49;

/// A header that the plant file names, and what for.
struct Role<'a> {
    header: &'a str,
    /// Of `columns`.
    key: &'a str,
    /// The stage, machine or resource, where the key has a column for each.
    of: Option<&'a str>,
}

/// Null if the file has no rows. `faulty_row` is shown too, with its neighbours.
pub fn of(orders: &Contents, settings: &Value, faulty_row: Option<usize>, loader: &Loader) -> Result<Value> {
    // The trial of the plant has told of this file already.
    let loader = Loader { notices: Notices::default(), ..loader.clone() };
    let (tables, roles) = (draft::tables(orders, None, &loader)?, roles(settings));
    let fit = |table: &&Table| {
        let is_named = table.sheet.as_deref().map(text::key) == settings["sheet"].as_str().map(text::key);
        (is_named, roles.iter().filter(|role| table.has_column(role.header)).count())
    };
    let Some(table) = tables.iter().rev().max_by_key(fit) else { return Ok(Value::Null) };
    let faulty = table.rows.iter().position(|row| Some(row.number) == faulty_row);
    let is_shown = |index: usize| index < FIRST_ROWS || faulty.is_some_and(|it| it.abs_diff(index) <= 1);
    let row = |(_, row): (usize, &Row)| json!({"number": row.number, "cells": (0..table.width()).map(|it| row.cell(it).text()).collect::<Value>()});
    let column = |column: usize| {
        let own = roles.iter().filter(|role| table.column(role.header).ok() == Some(column));
        let own: Value =
            own.map(|role| json!({"key": role.key, "of": role.of, "header": role.header})).collect();
        json!({"header": table.name(column), "roles": own, "values": values(table, column)})
    };
    Ok(json!({
        "sheet": table.sheet,
        "sheets": tables.iter().filter_map(|table| table.sheet.as_deref()).collect::<Vec<_>>(),
        "rowCount": table.rows.len(),
        "columns": (0..table.width()).map(column).collect::<Value>(),
        "rows": table.rows.iter().enumerate().filter(|(index, _)| is_shown(*index)).map(row).collect::<Value>(),
    }))
}

fn roles(settings: &Value) -> Vec<Role<'_>> {
    let (columns, mut roles) = (&settings["columns"], Vec::new());
    for (key, value) in columns.as_object().into_iter().flatten() {
        let entries = value.as_object().into_iter().flatten().map(|(of, it)| (Some(of.as_str()), it));
        for (of, value) in entries.chain([(None, value)]) {
            roles.extend(texts(value).into_iter().map(|header| Role { header, key, of }));
        }
    }
    // Without a column of operations or a routing, a column that is named as a stage or a machine has its times.
    let has_operations =
        ["stage", "machine", "work_centre", "work_center"].iter().any(|it| columns[it].is_string());
    if !has_operations && settings["routing"].is_null() {
        let machines = settings["factories"].as_array().into_iter().flatten().map(|it| &it["machines"]);
        let stations = [&settings["stages"]].into_iter().chain(machines).flat_map(texts);
        let unlisted = stations.filter(|name| columns["times"][name].is_null());
        roles.extend(unlisted.map(|name| Role { header: name, key: "times", of: Some(name) }));
    }
    roles
}

/// Itself, or all in its lists.
fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        _ => Vec::new(),
    }
}

/// Its different values; `None` if they are many.
fn values(table: &Table, column: usize) -> Option<Vec<String>> {
    let mut values = Vec::new();
    for text in table.cells(column).filter(|cell| !cell.is_blank()).map(|cell| cell.text()) {
        if !values.contains(&text) {
            values.push(text);
        }
        if values.len() > MOST_VALUES {
            return None;
        }
    }
    Some(values)
}
