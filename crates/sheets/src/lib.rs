//! Tables as people save them. It knows nothing of shops.
//!
//! A [`Table`] comes from delimited text or from a sheet of a workbook, below whatever titles stand above its header. Its cells are read
//! as numbers, durations and dates in the spelling of the people who wrote them, and an error names its cell.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

mod cell;
pub mod dates;
mod delimited;
mod header;
mod numbers;
mod sheet;
pub mod units;
mod workbook;

use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::time_unit::TimeUnit;
use shoptune_core::{limits, text};

pub use self::cell::{Cell, Row};
use self::header::{Column, Header};
pub use self::numbers::{ColonFormat, Decimal, Duration, Numbers, unreadable_unit};
use self::sheet::Sheet;
use self::units::ColumnUnit;
use self::workbook::web_page;

/// What a spreadsheet shows for a formula that has failed.
const FAILED_FORMULAS: [&str; 8] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NV", "#BEZUG!"];

/// Which table of a file is meant.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub sheet: Option<&'a str>,
    pub required: &'a [&'a str],
    /// Columns that help to find the header.
    pub optional: &'a [&'a str],
    /// Reading stops with an error after so many.
    pub most_rows: u64,
}

pub struct Table {
    pub path: PathBuf,
    pub sheet: Option<String>,
    columns: Vec<Column>,
    header_row: usize,
    pub rows: Vec<Row>,
    /// For a text file.
    pub delimiter: Option<u8>,
    /// A unit of time that the lines above the header mention.
    pub unit_in_title: Option<TimeUnit>,
    /// Those of whoever read the table.
    pub notices: Notices,
}

/// How a text file separates its cells, and the decimals of its numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dialect {
    pub delimiter: u8,
    pub decimal: Decimal,
}

impl Dialect {
    /// Any dialect but the standard one is for a spreadsheet.
    pub fn layout(self) -> shoptune_core::output::CsvLayout {
        shoptune_core::output::CsvLayout {
            delimiter: self.delimiter,
            has_byte_order_mark: self != Self::STANDARD,
        }
    }

    pub const STANDARD: Self = Self { delimiter: b',', decimal: Decimal::Point };
    pub const SEMICOLON: Self = Self { delimiter: b';', decimal: Decimal::Comma };

    /// Where no number shows the mark, semicolons go with a decimal comma.
    pub fn new(delimiter: u8, seen: Option<Decimal>) -> Self {
        Self {
            delimiter,
            decimal: seen.unwrap_or(if delimiter == b';' { Decimal::Comma } else { Decimal::Point }),
        }
    }
}

pub fn is_table(path: &Path) -> bool {
    const EXTENSIONS: [&str; 11] =
        ["csv", "tsv", "tab", "xlsx", "xlsm", "xlsb", "xls", "ods", "fods", "mht", "mhtml"];
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

impl<'a> Wanted<'a> {
    pub fn columns(required: &'a [&'a str]) -> Self {
        Self { sheet: None, required, optional: &[], most_rows: limits::TABLE_ROWS }
    }

    pub fn in_sheet(self, sheet: Option<&'a str>) -> Self {
        Self { sheet, ..self }
    }

    /// The named sheet, or else all that are shown. A text file is one sheet, whatever the name.
    fn sheets(&self, contents: &Contents, notices: &Notices) -> Result<Vec<Sheet>> {
        let mut sheets = if workbook::is_binary(&contents.bytes) {
            workbook::read_binary(&contents.bytes, self.most_rows)?
        } else if let Some(pages) = web_page::of_archive(&contents.bytes) {
            workbook::read_markup(&pages, self.most_rows)?
        } else {
            let text =
                web_page::in_declared_encoding(&contents.bytes).map_or_else(|| contents.text(notices), Ok)?;
            if !workbook::is_markup(&text) {
                return Ok(vec![delimited::read(&text, self)?]);
            }
            workbook::read_markup(&text, self.most_rows)?
        };
        let Some(wanted) = self.sheet else {
            sheets.retain(|sheet| !sheet.is_hidden);
            return Ok(sheets);
        };
        let names = || sheets.iter().filter_map(|sheet| sheet.name.as_deref());
        let index = names().position(|name| text::key(name) == text::key(wanted));
        let index = index.ok_or_else(|| Error::unknown("sheet", wanted, names()))?;
        Ok(vec![sheets.swap_remove(index)])
    }
}

impl Table {
    /// The table with every required column, in the named sheet or in the only one that has them.
    pub fn read(contents: &Contents, wanted: &Wanted, notices: &Notices) -> Result<Self> {
        Self::choose(Self::read_every_sheet(contents, wanted, notices)?, wanted)
            .map_err(|error| error.in_file(&contents.path))
    }

    /// A table per sheet that is not empty, whether or not it has the columns.
    pub fn read_every_sheet(contents: &Contents, wanted: &Wanted, notices: &Notices) -> Result<Vec<Self>> {
        let path = &contents.path;
        let sheets = wanted.sheets(contents, notices).map_err(|error| error.in_file(path))?;
        let filled = sheets.into_iter().filter(|sheet| !sheet.rows.is_empty());
        Ok(filled.map(|sheet| Self::new(path, sheet, wanted, notices)).collect())
    }

    fn new(
        path: &Path,
        Sheet { name, mut rows, delimiter, .. }: Sheet,
        wanted: &Wanted,
        notices: &Notices,
    ) -> Self {
        let mut header = Header::find(&rows, wanted);
        let mut head: Vec<Row> = rows.drain(..=header.row).collect();
        let header_row = head[header.row].number;
        let titles = head[..header.row].iter().flat_map(Row::filled_cells);
        let unit_in_title = titles.into_iter().find_map(|cell| match units::of_header(&cell.text())? {
            ColumnUnit::Time(unit) => Some(unit),
            _ => None,
        });
        rows.retain(|row| !row.is_rule());
        if rows.split_first().is_some_and(|(row, below)| header.take_units(row, below)) {
            head.push(rows.remove(0));
        }
        // Exports of several pages repeat all that stands above the data.
        rows.retain(|row| head.iter().all(|above| above.cells != row.cells));
        Self {
            path: path.to_owned(),
            sheet: name,
            columns: header.columns,
            header_row,
            rows,
            delimiter,
            unit_in_title,
            notices: notices.clone(),
        }
    }

    fn choose(tables: Vec<Self>, wanted: &Wanted) -> Result<Self> {
        let found = |table: &Self, names: &[&str]| names.iter().filter(|name| table.has_column(name)).count();
        let fit = |table: &Self| {
            (found(table, wanted.required), found(table, wanted.optional), !table.rows.is_empty())
        };
        let best_fit = tables.iter().map(fit).max();
        let mut best: Vec<Self> = tables.into_iter().filter(|table| Some(fit(table)) == best_fit).collect();
        if best.len() > 1 && best_fit.is_some_and(|(required, ..)| required == wanted.required.len()) {
            let names: Vec<&str> = best.iter().filter_map(|table| table.sheet.as_deref()).collect();
            return Err(Error::input(
                format!("several sheets have the columns: {}", names.join(", ")),
                format!("name one with `sheet` in the plant file, or {}", Argument::Sheet),
            ));
        }
        best.truncate(1);
        let table = best.pop().ok_or_else(|| {
            Error::input("the table is empty", "give a header row and at least one row below it")
        })?;
        wanted.required.iter().try_for_each(|name| table.column(name).map(drop))?;
        if table.rows.is_empty() {
            return Err(table.at_header(Error::input("there is no row below the header", "add the data")));
        }
        table.ensure_rectangular().map(|()| table)
    }

    /// An unquoted `12,5` makes a row too long. So does a sentence, which is left to the table's reader.
    pub fn ensure_rectangular(&self) -> Result<()> {
        let has_number = |row: &Row| row.filled_cells().any(|cell| cell.text().parse::<f64>().is_ok());
        let is_too_long = |row: &&Row| row.cells.len() > self.width() && has_number(row);
        let Some(row) = self.rows.iter().filter(|_| self.delimiter.is_some()).find(is_too_long) else {
            return Ok(());
        };
        let cause = format!("the row has {} cells, and the header {}", row.cells.len(), self.width());
        let remedy = "put cells that hold the delimiter, such as 12,5, in quotes; give every column a header";
        Err(Error::input(cause, remedy).at(self.place(row.number, None)).in_file(&self.path))
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The header of a column, which may be empty.
    pub fn name(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |column| &column.name)
    }

    /// The header, or else the column's letter.
    pub fn name_or_letter(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", letters(column)),
            name => name.to_owned(),
        }
    }

    pub fn unit(&self, column: usize) -> Option<ColumnUnit> {
        self.columns.get(column)?.unit
    }

    pub fn has_column(&self, name: &str) -> bool {
        !self.columns_called(name).is_empty()
    }

    /// Those with the very name; else those with its key; else those that have it as an alias.
    fn columns_called(&self, name: &str) -> Vec<usize> {
        let key = text::key(name);
        let tests: [&dyn Fn(&Column) -> bool; 3] =
            [&|column| column.name == name, &|column| column.key == key, &|column| {
                column.aliases.contains(&key)
            }];
        let matches =
            tests.into_iter().map(|test| (0..self.width()).filter(|&it| test(&self.columns[it])).collect());
        matches.into_iter().find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        let names = || self.columns.iter().map(|column| &column.name).filter(|name| !name.is_empty());
        match self.columns_called(name)[..] {
            [only] => Ok(only),
            [] => Err(Error::unknown("column", name, names())),
            _ => Err(Error::input(format!("there are several columns `{name}`"), "rename all but one")),
        }
        .map_err(|error| self.at_header(error))
    }

    pub fn optional_column(&self, name: Option<&str>) -> Result<Option<usize>> {
        name.map(|name| self.column(name)).transpose()
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// The spelling of numbers in these columns.
    pub fn numbers(&self, columns: &[usize], stated: Option<Decimal>) -> Numbers {
        Numbers::new(
            columns.iter().flat_map(|&column| self.cells(column)),
            stated,
            self.delimiter == Some(b';'),
        )
    }

    /// The text of a cell that must be filled.
    pub fn label(&self, row: &Row, column: usize) -> Result<String> {
        let blank =
            || self.at(Error::input("the cell is blank", "fill it in, or remove the row"), row, column);
        self.optional_label(row, column)?.ok_or_else(blank)
    }

    pub fn optional_label(&self, row: &Row, column: usize) -> Result<Option<String>> {
        let (cell, text) = (row.cell(column), row.cell(column).text());
        if *cell == Cell::Uncalculated {
            return Err(self.at(numbers::uncalculated(), row, column));
        }
        if FAILED_FORMULAS.contains(&text.as_str()) {
            let error = Error::input(
                format!("the cell's formula has failed with {text}"),
                "mend it, or type the value",
            );
            return Err(self.at(error, row, column));
        }
        Ok((!text.is_empty()).then_some(text))
    }

    /// Places an error at a cell.
    pub fn at(&self, error: Error, row: &Row, column: usize) -> Error {
        error.at(self.place(row.number, Some(column))).in_file(&self.path)
    }

    pub fn at_header(&self, error: Error) -> Error {
        error.at(self.place(self.header_row, None)).in_file(&self.path)
    }

    /// Says something of the whole table that the user should check.
    pub fn warn(&self, text: impl std::fmt::Display) {
        self.notices.warn(format!("{}: {text}", self.path.display()));
    }

    fn place(&self, row: usize, column: Option<usize>) -> String {
        let sheet = self.sheet.as_ref().map(|name| format!("sheet {name}, ")).unwrap_or_default();
        match column {
            Some(column) => {
                format!(
                    "{sheet}cell {}{row} (row {row}, column `{}`)",
                    letters(column),
                    excerpt(self.name(column))
                )
            }
            None => format!("{sheet}row {row}"),
        }
    }
}

fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

#[cfg(test)]
mod tests;
