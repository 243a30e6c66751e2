//! xlsx workbooks, read cell by cell so that one far-off cell costs nothing.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::{Cell, Row, Sheet};
use crate::error::{Error, Result};
use crate::formats::text;
use crate::limits;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("it cannot be read as an xlsx workbook: {cause}"), "save it again as .xlsx or CSV")
}

/// The named sheet, or all of them.
pub fn read(bytes: &[u8], only: Option<&str>) -> Result<Vec<Sheet>> {
    ensure_unpacked_size(bytes)?;
    // The parser is not ours, and a damaged file must not crash us.
    std::panic::catch_unwind(|| read_sheets(bytes, only))
        .unwrap_or_else(|_| Err(damaged("its contents are malformed")))
}

fn read_sheets(bytes: &[u8], only: Option<&str>) -> Result<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_data = |sheet: &&calamine::Sheet| {
        sheet.typ == calamine::SheetType::WorkSheet
            && (only.is_some() || sheet.visible == calamine::SheetVisible::Visible)
    };
    let mut names: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_data).map(|sheet| sheet.name.clone()).collect();
    if let Some(only) = only {
        names = vec![
            names
                .iter()
                .find(|name| text::key(name) == text::key(only))
                .ok_or_else(|| Error::unknown("sheet", only, &names))?
                .clone(),
        ];
    }
    let (mut cells_held, mut text_held) = (0, 0);
    let read_sheet = |name: String| {
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut rows = std::collections::BTreeMap::<u32, Vec<Cell>>::new();
        while let Some(found) = reader.next_cell().map_err(damaged)? {
            let ((row, column), cell) = (found.get_position(), convert(found.get_value()));
            if cell == Cell::Empty {
                continue;
            }
            limits::ensure("rows", rows.len() as u64, limits::TABLE_ROWS)?;
            let cells = rows.entry(row).or_default();
            cells_held += (u64::from(column) + 1).saturating_sub(cells.len() as u64);
            text_held += if let Cell::Text(text) = &cell { text.len() as u64 } else { 0 };
            limits::ensure("cells", cells_held, limits::TABLE_CELLS)?;
            limits::ensure("bytes of text", text_held, limits::WORKBOOK_UNPACKED_BYTES)?;
            cells.resize(cells.len().max(column as usize + 1), Cell::Empty);
            cells[column as usize] = cell;
        }
        Ok(Sheet {
            name: Some(name),
            rows: rows.into_iter().filter_map(|(row, cells)| Row::filled(row as usize + 1, cells)).collect(),
            delimiter: None,
        })
    };
    names.into_iter().map(read_sheet).collect()
}

fn convert(value: &DataRef) -> Cell {
    match value {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) => Cell::Number(*number),
        DataRef::DateTime(moment) => Cell::Days(moment.as_f64()),
        DataRef::SharedString(text) => Cell::of_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::of_text(text)
        }
        DataRef::Bool(flag) => Cell::of_text(&flag.to_string()),
        DataRef::Error(error) => Cell::of_text(&error.to_string()),
    }
}

/// Unpacks into nothing and counts, since the sizes that an archive claims can be false.
fn ensure_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        unpacked += std::io::copy(
            &mut entry.take(limits::WORKBOOK_UNPACKED_BYTES + 1 - unpacked),
            &mut std::io::sink(),
        )
        .map_err(damaged)?;
        limits::ensure("or more bytes when unpacked", unpacked, limits::WORKBOOK_UNPACKED_BYTES)?;
    }
    Ok(())
}
