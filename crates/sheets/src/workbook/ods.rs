//! `.ods`. It is read here, since calamine tells neither hidden rows, merged cells nor how a number is shown.

use std::collections::HashSet;
use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::DateTime;
use shoptune_core::error::Result;
use shoptune_core::limits;

use super::number_format;
use super::xml::{self, Attributes, Node};
use crate::Cell;
use crate::sheet::{SheetsBuilder, WIDEST_ROW};

/// Elements that hold paragraphs or tables of their own, as all of the prefixes `draw` and `dr3d` do.
const ASIDES: [&str; 6] = ["annotation", "shapes", "frame", "custom-shape", "dde-links", "tracked-changes"];

/// The cell that the walk is in.
#[derive(Default)]
struct OpenCell {
    /// `None` for text.
    value: Option<Cell>,
    has_formula: bool,
    has_type: bool,
    shown: String,
    repeats: u32,
    rows_spanned: u32,
}

#[derive(Default)]
struct Walk {
    /// The names of the styles that hide a sheet, and of the style that the walk is in.
    hiding_styles: HashSet<String>,
    style: String,
    sheet: String,
    is_sheet_hidden: bool,
    rows: Range<u32>,
    is_row_hidden: bool,
    column: u32,
    cell: OpenCell,
    /// How deep the walk is in paragraphs.
    paragraphs: usize,
    /// How deep it is in a comment, a text box or a chart, none of which is part of the sheet.
    aside: usize,
    /// Rows and a column.
    merged: Vec<(Range<u32>, u32)>,
}

pub fn read(content: &str, builder: &mut SheetsBuilder) -> Result<()> {
    let mut walk = Walk::default();
    xml::walk(content, &mut |node| {
        match node {
            Node::Open(name, attributes) if walk.aside > 0 || is_aside(name, attributes) => walk.aside += 1,
            Node::Close(_) if walk.aside > 0 => walk.aside -= 1,
            Node::Open(name, attributes) => walk.open(name, attributes),
            Node::Close(name) => walk.close(name, builder)?,
            Node::Text(text) if walk.paragraphs > 0 && walk.aside == 0 => walk.cell.shown.push_str(text),
            Node::Text(_) => {}
        }
        Ok(())
    })
}

fn is_aside(name: &str, attributes: Attributes) -> bool {
    ASIDES.contains(&name) || attributes.has_prefix("draw") || attributes.has_prefix("dr3d")
}

impl Walk {
    fn open(&mut self, name: &str, attributes: Attributes) {
        match name {
            "style" => self.style = attributes.get("name").unwrap_or_default(),
            "table-properties" if attributes.get("display").is_some_and(|shown| shown == "false") => {
                self.hiding_styles.insert(self.style.clone());
            }
            "table" => {
                (self.sheet, self.rows) = (attributes.get("name").unwrap_or_default(), 0..0);
                self.is_sheet_hidden =
                    attributes.get("style-name").is_some_and(|it| self.hiding_styles.contains(&it));
            }
            "table-row" => {
                let repeats = attributes.count("number-rows-repeated").unwrap_or(1);
                (self.rows, self.column) = (self.rows.end..self.rows.end.saturating_add(repeats), 0);
                self.is_row_hidden = attributes.get("visibility").is_some_and(|shown| shown != "visible");
            }
            "table-cell" | "covered-table-cell" => self.cell = OpenCell::new(attributes),
            "p" | "s" | "tab" | "line-break" => {
                self.paragraphs += usize::from(name == "p");
                self.cell.shown.push(' ');
            }
            _ => {}
        }
    }

    fn close(&mut self, name: &str, builder: &mut SheetsBuilder) -> Result<()> {
        match name {
            "p" => self.paragraphs = self.paragraphs.saturating_sub(1),
            "table-cell" | "covered-table-cell" => {
                let open = std::mem::take(&mut self.cell);
                let columns = self.column..self.column.saturating_add(open.repeats);
                self.column = columns.end;
                if open.rows_spanned > 1 {
                    let rows = self.rows.start..self.rows.start.saturating_add(open.rows_spanned);
                    self.merged.push((rows, columns.start));
                }
                // What a merged cell covers is not shown.
                let cell = if name == "table-cell" { open.into_cell() } else { Cell::Empty };
                if cell != Cell::Empty {
                    limits::ensure("columns", columns.end.into(), WIDEST_ROW)?;
                    self.fill(columns, &cell, builder)?;
                }
            }
            "table" => {
                self.merged.drain(..).try_for_each(|(rows, column)| builder.merge_down(rows, column))?;
                builder.end_sheet(std::mem::take(&mut self.sheet), self.is_sheet_hidden);
            }
            _ => {}
        }
        Ok(())
    }

    fn fill(&self, columns: Range<u32>, cell: &Cell, builder: &mut SheetsBuilder) -> Result<()> {
        for row in self.rows.clone().take_while(|_| !columns.is_empty()) {
            columns.clone().try_for_each(|column| builder.put(row, column, cell.clone()))?;
            if self.is_row_hidden {
                builder.hide(row);
            }
        }
        Ok(())
    }
}

impl OpenCell {
    fn new(attributes: Attributes) -> Self {
        let kind = attributes.get("value-type");
        let value = match kind.as_deref() {
            Some("float" | "percentage" | "currency") => attributes
                .get("value")
                .and_then(|text| text.parse().ok())
                .filter(|it: &f64| it.is_finite())
                .map(Cell::Number),
            Some("date") => {
                attributes.get("date-value").and_then(|text| text.parse::<DateTime>().ok()).map(Cell::Date)
            }
            Some("time") => {
                let duration =
                    attributes.get("time-value").and_then(|text| text.parse::<SignedDuration>().ok());
                duration.map(|duration| Cell::Days(duration.as_secs_f64() / 86_400.0))
            }
            Some("boolean") => attributes.get("boolean-value").map(|flag| Cell::of_text(&flag)),
            _ => None,
        };
        Self {
            value,
            has_formula: attributes.get("formula").is_some(),
            has_type: kind.is_some(),
            shown: String::new(),
            repeats: attributes.count("number-columns-repeated").unwrap_or(1),
            rows_spanned: attributes.count("number-rows-spanned").unwrap_or(1),
        }
    }

    fn into_cell(self) -> Cell {
        match self.value {
            Some(Cell::Number(number)) => number_format::with_text(number, &self.shown),
            Some(Cell::Date(date)) => Cell::of_date(date, self.shown.contains(':')),
            Some(cell) => cell,
            // A formula that gives the empty text still has its paragraph.
            None if self.has_formula && !self.has_type && self.shown.is_empty() => Cell::Uncalculated,
            None => Cell::of_text(&self.shown),
        }
    }
}
