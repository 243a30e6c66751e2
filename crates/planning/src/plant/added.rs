//! Orders that a planner adds before the order file has them. Each is read as a copy of the rows of another order, so that its
//! times follow from its quantity by the plant's own rules.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Cell, Row, Table};

use super::Plant;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AddedOrder {
    pub job: String,
    /// The order whose route, times and family it has.
    pub like: String,
    /// That of the other order by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quantity: Option<f64>,
    /// Like `2027-03-26` or `2027-03-26T14:00`, or a number in the unit of the table's due dates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<String>,
    /// It gets the plant's highest priority.
    #[serde(default)]
    pub rush: bool,
}

/// Appends the rows of the plant's added orders, and returns those orders. One that the table has by now is left to the table.
pub(super) fn append(plant: &Plant, table: &mut Table) -> Result<Vec<AddedOrder>> {
    let mut appended = Vec::new();
    for order in &plant.options.added_orders {
        if !rows_of(plant, table, &order.job)?.is_empty() {
            continue;
        }
        let rows = rows_of(plant, table, &order.like)?;
        if rows.is_empty() {
            table.warn(format_args!(
                "order {} was added as a copy of {}, which is gone, so it is left out; enter it in the order file",
                order.job, order.like
            ));
            continue;
        }
        let (job, cells) = (table.column(&plant.file.columns.job)?, own_cells(plant, table, order)?);
        for mut row in rows {
            row.number = table.rows.last().map_or(0, |last| last.number) + 1;
            row.set(job, Cell::of_text(&order.job));
            cells.iter().for_each(|(column, cell)| row.set(*column, cell.clone()));
            table.rows.push(row);
        }
        appended.push(order.clone());
    }
    Ok(appended)
}

/// With a row per operation, an order's name may stand in its first row alone.
fn rows_of(plant: &Plant, table: &Table, name: &str) -> Result<Vec<Row>> {
    let keys = &plant.file.columns;
    let (job, stage) = (table.column(&keys.job)?, table.optional_column(keys.stage.as_deref())?);
    let (mut rows, mut is_in_order) = (Vec::new(), false);
    for row in &table.rows {
        let is_named = !row.cell(job).is_blank();
        if is_named {
            is_in_order = row.cell(job).text() == name;
        }
        if is_in_order && (is_named || stage.is_some_and(|stage| !row.cell(stage).is_blank())) {
            rows.push(row.clone());
        }
    }
    Ok(rows)
}

/// By column, the cells in which the order differs from the one that it is like. It has not begun, and is tied to no other.
fn own_cells(plant: &Plant, table: &Table, order: &AddedOrder) -> Result<Vec<(usize, Cell)>> {
    let keys = &plant.file.columns;
    let find = |header: &Option<String>| table.optional_column(header.as_deref());
    let required = |header: &Option<String>, what: &str| {
        find(header)?.ok_or_else(|| {
            let cause = format!("order {} has a {what}, and the plant has no column for that", order.job);
            Error::input(cause, "leave it out, or give a column that role")
        })
    };
    let progress = [&keys.done, &keys.running_on, &keys.remaining, &keys.pinned_on, &keys.pinned_start];
    let ties = [&keys.release, &keys.due, &keys.parent, &keys.parent_step, &keys.parts];
    let mut cells = Vec::new();
    for header in progress.into_iter().chain(ties) {
        cells.extend(find(header)?.map(|column| (column, Cell::Empty)));
    }
    if let Some(quantity) = order.quantity {
        cells.push((required(&keys.quantity, "quantity")?, Cell::Number(quantity)));
    }
    if let Some(due) = &order.due {
        cells.push((required(&keys.due, "due date")?, date_cell(due)));
    }
    if order.rush {
        let highest = plant.file.priorities.0.iter().max_by(|a, b| a.1.total_cmp(b.1));
        cells.extend(find(&keys.priority)?.zip(highest.map(|(word, _)| Cell::of_text(word))));
        if let Some(column) = find(&keys.weight)? {
            let weights = table.cells(column).filter_map(|it| it.text().replace(',', ".").parse().ok());
            cells.extend(weights.reduce(f64::max).map(|weight| (column, Cell::Number(weight))));
        }
    }
    Ok(cells)
}

/// A spreadsheet's own date is read alike, however the table's other dates are written.
fn date_cell(text: &str) -> Cell {
    let day = || text.parse::<jiff::civil::Date>().map(jiff::civil::DateTime::from);
    text.parse().or_else(|_| day()).map_or_else(|_| Cell::of_text(text), Cell::Date)
}
