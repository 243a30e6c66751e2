//! Workbooks, told apart by their contents: programs give the name `.xls` to web pages and XML too.

mod excel_xml;
mod markup;
mod number_format;
mod ods;
pub mod web_page;
mod xls;
mod xlsx;
mod xml;

use std::io::{Cursor, Read};

use calamine::DataRef;
use jiff::civil::DateTime;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::Cell;
use super::cell::LONGEST_DAYS;
use super::sheet::{Sheet, SheetsBuilder};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// Microsoft's compound files, which hold `.xls` workbooks and encrypted newer ones.
const COMPOUND_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("it cannot be read as a workbook: {cause}"), "save it again as .xlsx or CSV")
}

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MAGIC) || bytes.starts_with(COMPOUND_MAGIC)
}

pub fn is_markup(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && ["<table", "<Table", "<TABLE", ":Table"].iter().any(|tag| text.contains(tag))
}

pub fn read_binary(bytes: &[u8], most_rows: u64) -> Result<Vec<Sheet>> {
    let read = || {
        let mut builder = SheetsBuilder::new(most_rows);
        if bytes.starts_with(COMPOUND_MAGIC) {
            return xls::read(bytes, &mut builder).map(|()| builder.into_sheets());
        }
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
        ensure_unpacked_size(&mut archive)?;
        if archive.index_for_name("content.xml").is_some() {
            ods::read(&entry(&mut archive, "content.xml")?, &mut builder)?;
        } else if archive.index_for_name("xl/workbook.bin").is_some() {
            return Err(Error::input("this is an .xlsb workbook, which is not read", "save it as .xlsx"));
        } else {
            xlsx::read(bytes, &mut archive, &mut builder)?;
        }
        Ok(builder.into_sheets())
    };
    // The parsers are not all ours, and a damaged file must not crash us.
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged("its contents are malformed")))
}

pub fn read_markup(text: &str, most_rows: u64) -> Result<Vec<Sheet>> {
    let mut builder = SheetsBuilder::new(most_rows);
    if text.contains("<office:spreadsheet") {
        ods::read(text, &mut builder)?;
    } else {
        markup::read(&web_page::without_scripts(text), &mut builder)?;
    }
    Ok(builder.into_sheets())
}

fn entry(archive: &mut Archive, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    archive.by_name(name).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// Unpacks into nothing and counts, since the sizes that an archive claims can be false.
fn ensure_unpacked_size(archive: &mut Archive) -> Result<()> {
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let mut entry =
            archive.by_index(index).map_err(damaged)?.take(limits::WORKBOOK_UNPACKED_BYTES + 1 - unpacked);
        unpacked += std::io::copy(&mut entry, &mut std::io::sink()).map_err(damaged)?;
        limits::ensure("or more bytes when unpacked", unpacked, limits::WORKBOOK_UNPACKED_BYTES)?;
    }
    Ok(())
}

/// A cell of Excel's, with the code of its number format.
fn excel_cell(value: &DataRef, format: Option<&str>) -> Cell {
    match value {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => number_format::cell(*number as f64, format),
        DataRef::Float(number) => number_format::cell(*number, format),
        DataRef::DateTime(days) if days.is_duration() || days.as_f64() <= LONGEST_DAYS => {
            Cell::Days(days.as_f64())
        }
        DataRef::DateTime(days) => {
            let (year, month, day, hour, minute, second, milli) = days.to_ymd_hms_milli();
            let nanos = i32::from(milli) * 1_000_000;
            DateTime::new(year as i16, month as i8, day as i8, hour as i8, minute as i8, second as i8, nanos)
                .map_or(Cell::Number(days.as_f64()), |date| {
                    Cell::of_date(date, format.is_some_and(number_format::shows_time))
                })
        }
        DataRef::SharedString(text) => Cell::of_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::of_text(text)
        }
        DataRef::Bool(flag) => Cell::of_text(&flag.to_string()),
        DataRef::Error(error) => Cell::of_text(&error.to_string()),
    }
}
