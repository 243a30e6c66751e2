//! The columns of dates in a table of orders.

use super::Reader;
use super::columns::OrderColumns;
use crate::console;
use crate::error::Result;
use crate::formats::plant::timeline::{Edge, Timeline};
use crate::formats::table::dates::Dates;
use crate::formats::table::{Cell, Row, Table};

/// Each column's own dates settle how it is read, and failing that those of the others.
pub struct DateColumns(Vec<(usize, Dates)>);

impl DateColumns {
    pub fn new(table: &Table, columns: &OrderColumns, timeline: &Timeline) -> Self {
        let used: Vec<usize> =
            [columns.due, columns.release, columns.pinned_start].into_iter().flatten().collect();
        let of_all =
            Dates::new(used.iter().flat_map(|&it| table.cells(it)), timeline.order, timeline.first_day());
        let of_column = |&column: &usize| {
            let dates =
                Dates::new(table.cells(column), timeline.order, timeline.first_day()).or_like(&of_all);
            let name = table.name(column);
            if dates.has_serial_days() {
                console::note(format_args!(
                    "the numbers in `{name}` are taken as a spreadsheet's dates; `dates: numbers` in the plant file reads them as times"
                ));
            }
            if is_half_converted(table, column) {
                table.warn(format_args!(
                    "`{name}` has dates where the day is 12 or less, and text elsewhere, so a spreadsheet may have \
                     swapped their day and month; check them against the source"
                ));
            }
            (column, dates)
        };
        Self(used.iter().map(of_column).collect())
    }
}

/// As when a spreadsheet that expects the month first opens a file with the day first.
fn is_half_converted(table: &Table, column: usize) -> bool {
    let days = || {
        table
            .cells(column)
            .filter_map(|cell| if let Cell::Date(date) = cell { Some(date.day()) } else { None })
    };
    let is_written_date =
        |cell: &Cell| matches!(cell, Cell::Text(text) if cell.is_numeric() && text.matches('/').count() == 2);
    days().next().is_some() && days().all(|day| day <= 12) && table.cells(column).any(is_written_date)
}

impl Reader<'_> {
    /// The time from the start of the plan; `None` for a blank.
    pub(super) fn moment(&self, row: &Row, column: usize, edge: Edge) -> Result<Option<f64>> {
        let Some((_, dates)) = self.dates.0.iter().find(|(own, _)| *own == column) else { return Ok(None) };
        let offset = || {
            dates
                .read(row.cell(column), &self.numbers)?
                .map(|when| self.timeline.offset(when, edge))
                .transpose()
        };
        offset().map_err(|error| self.table.at(error, row, column))
    }
}
