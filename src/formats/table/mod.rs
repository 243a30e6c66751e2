//! Tables as spreadsheets export them: CSV, TSV and xlsx, with titles, gaps and any spelling of numbers.

mod delimited;
mod numbers;
mod workbook;

use std::path::{Path, PathBuf};

pub use self::numbers::{Clock, Decimal, Numbers};
use super::text;
use crate::error::{Error, Result, excerpt};

/// The header is looked for among this many filled rows.
const HEADER_DEPTH: usize = 100;
const WORKBOOK_MAGIC: &[u8] = b"PK\x03\x04";
static EMPTY: Cell = Cell::Empty;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    /// Trimmed, and not empty.
    Text(Box<str>),
    Number(f64),
    /// A cell formatted as a time or duration.
    Days(f64),
}

impl Cell {
    fn of_text(text: &str) -> Self {
        match text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}') {
            "" => Self::Empty,
            trimmed => Self::Text(trimmed.into()),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => text.to_string(),
            Self::Number(number) | Self::Days(number) => number.to_string(),
        }
    }
}

/// A row with at least one filled cell.
pub struct Row {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: usize,
    cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&EMPTY)
    }

    fn filled(number: usize, mut cells: Vec<Cell>) -> Option<Self> {
        cells.truncate(cells.iter().rposition(|cell| *cell != Cell::Empty)? + 1);
        cells.shrink_to_fit();
        Some(Self { number, cells })
    }
}

struct Sheet {
    name: Option<String>,
    rows: Vec<Row>,
    /// For a text file.
    delimiter: Option<u8>,
}

pub struct Table {
    pub path: PathBuf,
    sheet: Option<String>,
    pub header: Vec<String>,
    keys: Vec<String>,
    pub rows: Vec<Row>,
    delimiter: Option<u8>,
}

pub fn is_table(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["csv", "tsv", "tab", "xlsx", "xlsm", "xls", "ods"]
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
    })
}

impl Table {
    /// Finds the header row that has every `wanted` column, in the named sheet or in the only one that has them.
    pub fn read(path: &Path, sheet: Option<&str>, wanted: &[&str]) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        let sheets = if bytes.starts_with(WORKBOOK_MAGIC) {
            workbook::read(&bytes, sheet)
        } else {
            delimited::read(&text::decode(bytes, path)?, wanted).map(|one| vec![one])
        };
        sheets.and_then(|sheets| Self::choose(path, sheets, wanted)).map_err(|error| error.in_file(path))
    }

    fn choose(path: &Path, mut sheets: Vec<Sheet>, wanted: &[&str]) -> Result<Self> {
        let headers: Vec<(usize, usize)> =
            sheets.iter().map(|sheet| best_header(&sheet.rows, wanted)).collect();
        let complete: Vec<usize> = (0..sheets.len())
            .filter(|&index| headers[index].0 == wanted.len() && !sheets[index].rows.is_empty())
            .collect();
        if complete.len() > 1 {
            let names: Vec<&str> =
                complete.iter().filter_map(|&index| sheets[index].name.as_deref()).collect();
            return Err(Error::input(
                format!("several sheets have the columns: {}", names.join(", ")),
                "name one with `sheet` in the plant file, or --sheet",
            ));
        }
        let best = (0..sheets.len())
            .rev()
            .filter(|&index| !sheets[index].rows.is_empty())
            .max_by_key(|&index| headers[index].0);
        let best = best.ok_or_else(|| {
            Error::input("the table is empty", "give a header row and at least one row below it")
        })?;
        let Sheet { name, mut rows, delimiter } = sheets.swap_remove(best);
        let header_row =
            rows.drain(..=headers[best].1).next_back().unwrap_or(Row { number: 1, cells: Vec::new() });
        let header: Vec<String> = header_row.cells.iter().map(Cell::text).collect();
        // Exports of several pages repeat the header.
        rows.retain(|row| row.cells != header_row.cells);
        let table = Self {
            path: path.to_owned(),
            sheet: name,
            keys: header.iter().map(|name| text::key(name)).collect(),
            header,
            rows,
            delimiter,
        };
        wanted
            .iter()
            .try_for_each(|name| table.column(name).map(drop))
            .map_err(|error| error.at(table.place(header_row.number, None)))?;
        table.ensure_rectangular(header_row.number)
    }

    fn ensure_rectangular(self, header_row: usize) -> Result<Self> {
        if self.rows.is_empty() {
            return Err(Error::input("there is no row below the header", "add the data")
                .at(self.place(header_row, None)));
        }
        match self.rows.iter().find(|row| self.delimiter.is_some() && row.cells.len() > self.header.len()) {
            Some(row) => {
                let cause =
                    format!("the row has {} cells, and the header {}", row.cells.len(), self.header.len());
                Err(Error::input(
                    cause,
                    "put cells that hold the delimiter, such as 12,5, in quotes; give every column a header",
                )
                .at(self.place(row.number, None)))
            }
            None => Ok(self),
        }
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.keys.contains(&text::key(name))
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        let key = text::key(name);
        let alike: Vec<usize> = (0..self.keys.len()).filter(|&column| self.keys[column] == key).collect();
        let exact: Vec<usize> = alike.iter().copied().filter(|&column| self.header[column] == name).collect();
        match (alike.as_slice(), exact.as_slice()) {
            ([only], _) | (_, [only]) => Ok(*only),
            ([], _) => {
                Err(Error::unknown("column", name, self.header.iter().filter(|name| !name.is_empty())))
            }
            _ => Err(Error::input(format!("there are several columns `{name}`"), "rename all but one")),
        }
    }

    /// The spelling of numbers in these columns.
    pub fn numbers(&self, columns: &[usize], stated: Option<Decimal>) -> Numbers {
        Numbers::new(
            self.rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column))),
            stated,
            self.delimiter == Some(b';'),
        )
    }

    /// The text of a cell that must be filled.
    pub fn label(&self, row: &Row, column: usize) -> Result<String> {
        Some(row.cell(column).text()).filter(|text| !text.is_empty()).ok_or_else(|| {
            self.at(Error::input("the cell is blank", "fill it in, or remove the row"), row, column)
        })
    }

    /// Places an error at a cell.
    pub fn at(&self, error: Error, row: &Row, column: usize) -> Error {
        error.at(self.place(row.number, Some(column))).in_file(&self.path)
    }

    fn place(&self, row: usize, column: Option<usize>) -> String {
        let sheet = self.sheet.as_ref().map(|name| format!("sheet {name}, ")).unwrap_or_default();
        match column {
            Some(column) => format!(
                "{sheet}cell {}{row} (row {row}, column `{}`)",
                letters(column),
                excerpt(&self.header[column])
            ),
            None => format!("{sheet}row {row}"),
        }
    }
}

/// How many of `wanted` the best header candidate has, and its index. Among equals the first of the widest wins.
fn best_header(rows: &[Row], wanted: &[&str]) -> (usize, usize) {
    let wanted: Vec<String> = wanted.iter().map(|name| text::key(name)).collect();
    let score = |row: &Row| {
        let keys: std::collections::HashSet<String> =
            row.cells.iter().map(|cell| text::key(&cell.text())).collect();
        let found = wanted.iter().filter(|key| keys.contains(*key)).count();
        (found, if found == 0 { row.cells.len() } else { row.cells.len().min(2) })
    };
    rows.iter()
        .take(HEADER_DEPTH)
        .enumerate()
        .rev()
        .map(|(index, row)| (score(row), index))
        .max_by_key(|scored| scored.0)
        .map_or((0, 0), |((found, _), index)| (found, index))
}

fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

#[cfg(test)]
mod tests;
