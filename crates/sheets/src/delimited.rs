//! CSV and its relatives. The delimiter is the one that reveals the wanted header.

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::header::{HEADER_DEPTH, Header};
use super::sheet::{Sheet, WIDEST_ROW, ensure_rows};
use super::{Cell, Row, Wanted};

const DELIMITERS: [u8; 4] = *b",;\t|";

pub fn read(text: &str, wanted: &Wanted) -> Result<Sheet> {
    let fit = |&delimiter: &u8| {
        let rows = rows(text, delimiter).take(HEADER_DEPTH).map_while(Result::ok).collect::<Vec<_>>();
        let header = Header::find(&rows, wanted);
        let width = rows.get(header.row).map_or(0, |row| row.cells.len());
        let alike = rows.iter().filter(|row| width > 1 && row.cells.len() == width).count();
        (header.fit.required, header.fit.optional, alike)
    };
    let punctuation = text.bytes().filter(|byte| *byte == b'\n' || DELIMITERS.contains(byte)).count();
    let is_filled = |line: &&str| line.contains(char::is_alphanumeric);
    // A quoted cell may span lines, so without quotes alone can the rows be counted before they are read.
    ensure_rows(
        if text.contains('"') { 0 } else { text.lines().filter(is_filled).count() },
        wanted.most_rows,
    )?;
    limits::ensure("cells", punctuation as u64, limits::TABLE_CELLS)?;
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(fit).unwrap_or(b',');
    let rows: Vec<Row> = rows(text, delimiter).take(wanted.most_rows as usize + 1).collect::<Result<_>>()?;
    ensure_rows(rows.len(), wanted.most_rows)?;
    Ok(Sheet { name: None, rows, delimiter: Some(delimiter), is_hidden: false })
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut next = move || -> Result<Option<Option<Row>>> {
        let start = reader.position().clone();
        if !reader
            .read_record(&mut record)
            .map_err(|error| Error::input(error.to_string(), "save the table again as CSV"))?
        {
            return Ok(None);
        }
        let source = &text[start.byte() as usize..reader.position().byte() as usize];
        let line = start.line() as usize + source.bytes().take_while(|&byte| byte == b'\n').count();
        limits::ensure("columns", record.len() as u64, WIDEST_ROW).map_err(|error| error.at_line(line))?;
        // An open quote would swallow the rows below it without a word.
        if source.trim().contains('\n') && !is_closed(source, delimiter) {
            return Err(Error::input(
                "a quote is opened and not closed",
                "close it, and double the quotes inside a cell",
            )
            .at_line(line));
        }
        Ok(Some(Row::filled(line, record.iter().map(cell).collect())))
    };
    std::iter::from_fn(move || next().transpose()).filter_map(Result::transpose)
}

/// Whether every quoted cell of a record ends at a delimiter or at the record's end.
fn is_closed(mut source: &str, delimiter: u8) -> bool {
    source = source.trim_matches('\n');
    loop {
        if let Some(inside) = source.strip_prefix('"') {
            source = inside;
            loop {
                let Some((_, after)) = source.split_once('"') else { return false };
                source = after.strip_prefix('"').unwrap_or(after);
                if source.len() == after.len() {
                    break;
                }
            }
            if source.trim_start_matches(' ').bytes().next().is_some_and(|byte| byte != delimiter) {
                return false;
            }
        }
        let Some((_, after)) = source.split_once(char::from(delimiter)) else { return true };
        source = after;
    }
}

/// Undoes the guards that keep text as text, and quotes that padding hid from the CSV reader.
fn cell(field: &str) -> Cell {
    let text = field.trim();
    let guarded = text
        .strip_prefix("=\"")
        .or_else(|| text.strip_prefix('"').filter(|_| field.starts_with(' ')))
        .and_then(|rest| rest.strip_suffix('"'));
    Cell::of_text(
        guarded
            .or_else(|| text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])))
            .unwrap_or(text),
    )
}
