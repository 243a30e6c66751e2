//! A sheet, and its gathering cell by cell within the limits, so that one far-off cell costs nothing.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::{Cell, Row};

/// More columns than a spreadsheet can have.
pub const WIDEST_ROW: u64 = 20_000;

pub struct Sheet {
    pub name: Option<String>,
    pub rows: Vec<Row>,
    /// For a text file.
    pub delimiter: Option<u8>,
    pub is_hidden: bool,
}

pub fn ensure_rows(rows: usize, most: u64) -> Result<()> {
    if rows as u64 <= most {
        return Ok(());
    }
    let remedy = format!("an instance has at most {} jobs; split the table", limits::JOBS);
    Err(Error::input(format!("the table has more than {most} rows, which is the limit"), remedy))
}

/// Gathers a workbook's sheets. Rows and columns count from 0.
pub struct SheetsBuilder {
    most_rows: u64,
    sheets: Vec<Sheet>,
    rows: BTreeMap<u32, Vec<Cell>>,
    hidden: HashSet<u32>,
    struck_out: HashSet<u32>,
    /// Over all sheets.
    cells_held: u64,
    text_held: u64,
}

impl SheetsBuilder {
    pub fn new(most_rows: u64) -> Self {
        Self {
            most_rows,
            sheets: Vec::new(),
            rows: BTreeMap::new(),
            hidden: HashSet::new(),
            struck_out: HashSet::new(),
            cells_held: 0,
            text_held: 0,
        }
    }

    pub fn put(&mut self, row: u32, column: u32, cell: Cell) -> Result<()> {
        if cell == Cell::Empty {
            return Ok(());
        }
        limits::ensure("columns", column.into(), WIDEST_ROW)?;
        ensure_rows(self.rows.len(), self.most_rows)?;
        let cells = self.rows.entry(row).or_default();
        self.cells_held += (u64::from(column) + 1).saturating_sub(cells.len() as u64).max(1);
        self.text_held += if let Cell::Text(text) = &cell { text.len() as u64 } else { 0 };
        limits::ensure("cells", self.cells_held, limits::TABLE_CELLS)?;
        limits::ensure("bytes of text", self.text_held, limits::WORKBOOK_UNPACKED_BYTES)?;
        cells.resize(cells.len().max(column as usize + 1), Cell::Empty);
        cells[column as usize] = cell;
        Ok(())
    }

    pub fn hide(&mut self, row: u32) {
        self.hidden.insert(row);
    }

    pub fn strike_out(&mut self, row: u32) {
        self.struck_out.insert(row);
    }

    /// A cell that is merged down holds for each filled row that it spans.
    pub fn merge_down(&mut self, rows: Range<u32>, column: u32) -> Result<()> {
        let first = self.rows.get(&rows.start).and_then(|cells| cells.get(column as usize)).cloned();
        let Some(cell) = first.filter(|_| rows.len() > 1) else { return Ok(()) };
        let below: Vec<u32> = self.rows.range(rows).skip(1).map(|(&row, _)| row).collect();
        below.into_iter().try_for_each(|row| self.put(row, column, cell.clone()))
    }

    pub fn end_sheet(&mut self, name: String, is_hidden: bool) {
        let (hidden, struck_out) = (std::mem::take(&mut self.hidden), std::mem::take(&mut self.struck_out));
        let row = |(row, cells): (u32, Vec<Cell>)| {
            let filled = Row::filled(row as usize + 1, cells)?;
            Some(Row { is_hidden: hidden.contains(&row), is_struck_out: struck_out.contains(&row), ..filled })
        };
        let rows = std::mem::take(&mut self.rows).into_iter().filter_map(row).collect();
        self.sheets.push(Sheet { name: Some(name), rows, delimiter: None, is_hidden });
    }

    pub fn into_sheets(self) -> Vec<Sheet> {
        self.sheets
    }
}
