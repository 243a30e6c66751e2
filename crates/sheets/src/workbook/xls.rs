//! `.xls`. calamine gives the values; a pass over the file's records ([MS-XLS] 2.4) finds what it does not tell.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::{damaged, excel_cell};
use crate::Cell;
use crate::sheet::SheetsBuilder;

const FORMULA: u16 = 0x0006;
const END_OF_PART: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
/// The one built-in format that shows a date with its time. A file does not spell it out.
const DATE_AND_TIME: u16 = 22;
/// In the flags of a row.
const HIDDEN: u16 = 0x20;
/// A formula's result begins and ends so if it is the empty text, which programs that do not calculate store.
const NO_RESULT: (u16, u16) = (0x0003, 0xffff);

pub fn read(bytes: &[u8], builder: &mut SheetsBuilder) -> Result<()> {
    let stream = stream(bytes)?;
    let globals = Globals::read(&stream);
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    for (index, sheet) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let own_records = globals.sheet_offsets.get(index).and_then(|&offset| stream.get(offset..));
        let marks = Marks::read(own_records.unwrap_or_default());
        let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
        let (first_row, first_column) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let (row, column) = (first_row + row as u32, first_column + column as u32);
            let format = marks.styles.get(&(row, column)).and_then(|&style| globals.format_of(style));
            builder.put(row, column, excel_cell(&borrowed(value), format))?;
        }
        if !marks.has_results {
            marks
                .empty_results
                .iter()
                .try_for_each(|&(row, column)| builder.put(row, column, Cell::Uncalculated))?;
        }
        marks.hidden_rows.into_iter().for_each(|row| builder.hide(row));
        for merged in workbook.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default() {
            builder.merge_down(merged.start.0..merged.end.0 + 1, merged.start.1)?;
        }
        builder.end_sheet(sheet.name, sheet.visible != SheetVisible::Visible);
    }
    Ok(())
}

fn stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if file.exists("EncryptedPackage") {
        return Err(Error::input("the workbook is locked with a password", "save a copy without one"));
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.exists(name));
    let found = file.open_stream(name.ok_or_else(|| damaged("it holds no sheets"))?).map_err(damaged)?;
    let mut stream = Vec::new();
    found.take(limits::FILE_BYTES).read_to_end(&mut stream).map_err(damaged)?;
    Ok(stream)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(days) => DataRef::DateTime(*days),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
    }
}

/// The 16 bits at an offset; 0 past the end.
fn word(data: &[u8], offset: usize) -> u16 {
    data.get(offset..offset + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]))
}

/// The type and data of each record of the part that `stream` begins with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, end) = (word(stream, 0), 4 + usize::from(word(stream, 2)));
        let data = stream.get(4..end)?;
        stream = &stream[end..];
        (kind != END_OF_PART).then_some((kind, data))
    })
}

#[derive(Default)]
struct Globals {
    sheet_offsets: Vec<usize>,
    /// Per style, the number of its format.
    style_formats: Vec<u16>,
    format_codes: HashMap<u16, String>,
}

impl Globals {
    fn read(stream: &[u8]) -> Self {
        let mut globals = Self::default();
        for (kind, data) in records(stream) {
            match kind {
                SHEET => {
                    globals.sheet_offsets.push(usize::from(word(data, 0)) | usize::from(word(data, 2)) << 16)
                }
                STYLE => globals.style_formats.push(word(data, 2)),
                FORMAT if data.len() > 5 => {
                    let is_wide = data[4] & 1 == 1;
                    let encoding = if is_wide { encoding_rs::UTF_16LE } else { encoding_rs::WINDOWS_1252 };
                    globals.format_codes.insert(word(data, 0), encoding.decode(&data[5..]).0.into_owned());
                }
                _ => {}
            }
        }
        globals
    }

    fn format_of(&self, style: u16) -> Option<&str> {
        let format = self.style_formats.get(usize::from(style))?;
        let built_in = (*format == DATE_AND_TIME).then_some("m/d/yy h:mm");
        self.format_codes.get(format).map(String::as_str).or(built_in)
    }
}

/// Cells are by row and column.
#[derive(Default)]
struct Marks {
    styles: HashMap<(u32, u32), u16>,
    hidden_rows: Vec<u32>,
    empty_results: Vec<(u32, u32)>,
    /// Some formula has a result, so the sheet has been calculated.
    has_results: bool,
}

impl Marks {
    fn read(stream: &[u8]) -> Self {
        let mut marks = Self::default();
        for (kind, data) in records(stream) {
            let (row, column) = (u32::from(word(data, 0)), u32::from(word(data, 2)));
            match kind {
                ROW if word(data, 12) & HIDDEN != 0 => marks.hidden_rows.push(row),
                FORMULA if (word(data, 6), word(data, 12)) == NO_RESULT => {
                    marks.empty_results.push((row, column))
                }
                FORMULA | NUMBER | SHORT_NUMBER => {
                    marks.has_results |= kind == FORMULA;
                    marks.styles.insert((row, column), word(data, 4));
                }
                SEVERAL_NUMBERS => {
                    // Each is a style in 2 bytes, and a value in 4.
                    let styles =
                        data.get(4..).unwrap_or_default().chunks_exact(6).map(|number| word(number, 0));
                    marks.styles.extend((column..).map(|column| (row, column)).zip(styles));
                }
                _ => {}
            }
        }
        marks
    }
}
