//! Finds a sheet's header, of one row or two, and the units that go with it.

use std::collections::HashSet;

use shoptune_core::text;

use super::units::{self, ColumnUnit};
use super::{Cell, Row, Wanted};

/// The header is looked for among this many filled rows.
pub const HEADER_DEPTH: usize = 100;

pub struct Column {
    pub name: String,
    pub key: String,
    /// Other keys that it answers to, if no column has them as its own.
    pub aliases: Vec<String>,
    pub unit: Option<ColumnUnit>,
}

#[derive(Default)]
pub struct Header {
    /// The index of its last row among the sheet's.
    pub row: usize,
    pub columns: Vec<Column>,
    pub fit: Fit,
}

/// How well a row would do as the header. More is better.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    pub required: usize,
    pub optional: usize,
    is_one_row: bool,
    width: usize,
}

impl Header {
    /// Of equally fit rows, the first.
    pub fn find(rows: &[Row], wanted: &Wanted) -> Self {
        let keys = |names: &[&str]| names.iter().map(|name| text::key(name)).collect::<Vec<_>>();
        let (required, optional) = (keys(wanted.required), keys(wanted.optional));
        let mut best: Option<Self> = None;
        for (index, row) in rows.iter().enumerate().take(HEADER_DEPTH) {
            let above = rows[..index].last().filter(|above| above.number + 1 == row.number);
            let has_numbers = row.cells.iter().any(Cell::is_numeric);
            for upper in [None].into_iter().chain(above.filter(|_| !has_numbers).map(Some)) {
                let columns = columns(row, upper);
                let known: HashSet<&String> =
                    columns.iter().flat_map(|column| column.aliases.iter().chain([&column.key])).collect();
                let found = |keys: &[String]| keys.iter().filter(|key| known.contains(key)).count();
                let (required, optional) = (found(&required), found(&optional));
                let words = row.filled_cells().filter(|cell| !cell.is_numeric()).count();
                // A title may hold one of the names, but stands alone.
                let labels = || if heads_a_matrix(row, &rows[index + 1..]) { row.cells.len() } else { words };
                let width = if required + optional == 0 { labels() } else { row.cells.len().min(2) };
                let fit = Fit { required, optional, is_one_row: upper.is_none(), width };
                if best.as_ref().is_none_or(|best| fit > best.fit) {
                    best = Some(Self { row: index, columns, fit });
                }
            }
        }
        let mut header = best.unwrap_or_default();
        header.complete_from_below(rows);
        header.complete_from_above(rows);
        header
    }

    /// A label that spans several columns leaves their names to the next row.
    fn complete_from_below(&mut self, rows: &[Row]) {
        let Some([own, below]) = rows.get(self.row..self.row + 2).filter(|_| self.fit.is_one_row) else {
            return;
        };
        let names_a_gap = |(column, cell): (usize, &Cell)| {
            let is_under_a_label =
                (0..column).any(|left| *own.cell(left) != Cell::Empty && *below.cell(left) != Cell::Empty);
            *own.cell(column) == Cell::Empty && matches!(cell, Cell::Text(_)) && is_under_a_label
        };
        let has_values = |row: &Row| row.cells.iter().any(Cell::is_numeric);
        let is_header = below.number == own.number + 1
            && !has_values(below)
            && rows[self.row + 2..].iter().any(has_values);
        if is_header && below.cells.iter().enumerate().any(names_a_gap) {
            (self.row, self.columns) = (self.row + 1, columns(below, Some(own)));
        }
    }

    /// The row above may name the columns that this one leaves blank, and give groups of them a unit.
    fn complete_from_above(&mut self, rows: &[Row]) {
        let Some(above) = rows[..self.row].last().filter(|above| above.number + 1 == rows[self.row].number)
        else {
            return;
        };
        // A lone text at the left is a title.
        if above.filled_cells().count() == 1 && *above.cell(0) != Cell::Empty {
            return;
        }
        let mut group = None;
        for (index, column) in self.columns.iter_mut().enumerate() {
            if let Cell::Text(label) = above.cell(index) {
                group = units::of_header(label);
                if column.name.is_empty() {
                    *column = Column::new(label.to_string());
                }
            }
            column.unit = column.unit.or(group);
        }
    }

    /// Whether the row holds no values, but units for the columns. They are taken if so.
    pub fn take_units(&mut self, row: &Row, below: &[Row]) -> bool {
        let unit = |cell: &Cell| if let Cell::Text(text) = cell { units::of_units_row(text) } else { None };
        let is_word = |cell: &Cell| matches!(cell, Cell::Text(text) if !text.contains(char::is_numeric));
        let is_above_numbers = |column: usize| below.iter().any(|row| row.cell(column).is_numeric());
        let is_units = row
            .cells
            .iter()
            .enumerate()
            .any(|(column, cell)| unit(cell).is_some() && is_above_numbers(column))
            && row.filled_cells().all(|cell| is_word(cell) || unit(cell).is_some() && !cell.is_numeric());
        if is_units {
            for (column, cell) in self.columns.iter_mut().zip(&row.cells) {
                column.unit = unit(cell).or(column.unit);
            }
        }
        is_units
    }
}

impl Column {
    fn new(name: String) -> Self {
        // Rows of numbers are tried as headers too, and may be very wide.
        if name.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self { key: name.clone(), aliases: Vec::new(), unit: None, name };
        }
        let aliases = units::header_without_unit(&name).map(text::key).into_iter().collect();
        Self { key: text::key(&name), aliases, unit: units::of_header(&name), name }
    }
}

/// Whether its cells, but for the corner, are the labels of the rows right `below`. They may be numbers.
fn heads_a_matrix(row: &Row, below: &[Row]) -> bool {
    let label = |cell: &Cell| text::key(&cell.text());
    let Some(below) = below.get(..row.cells.len() - 1).filter(|below| below.len() > 1) else { return false };
    let rows: HashSet<String> = below.iter().map(|it| label(it.cell(0))).collect();
    rows.len() == below.len() && rows == row.cells[1..].iter().map(label).collect()
}

/// With an `upper` row, a column answers to either of its labels, and to both with a space between.
fn columns(row: &Row, upper: Option<&Row>) -> Vec<Column> {
    let mut group = String::new();
    let column = |index: usize| {
        let (own, above) =
            (row.cell(index).text(), upper.map(|upper| upper.cell(index).text()).unwrap_or_default());
        if !above.is_empty() {
            group.clone_from(&above);
        }
        if own.is_empty() || group.is_empty() {
            return Column::new(if own.is_empty() { above } else { own });
        }
        let both = text::key(&format!("{group} {own}"));
        let mut column = Column::new(own);
        column.aliases.extend([both].into_iter().chain((!above.is_empty()).then(|| text::key(&above))));
        column
    };
    (0..row.cells.len().max(upper.map_or(0, |upper| upper.cells.len()))).map(column).collect()
}
