//! `.xlsx`. calamine gives the values; a second look at the XML finds what it does not tell.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use shoptune_core::error::Result;

use super::xml::{self, Node};
use super::{Archive, damaged, entry, excel_cell};
use crate::Cell;
use crate::sheet::SheetsBuilder;

pub fn read(bytes: &[u8], archive: &mut Archive, builder: &mut SheetsBuilder) -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let index = Index::read(archive)?;
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let ((row, column), style) = (found.get_position(), reader.styles().get(style));
            let format = style.and_then(|style| style.number_format.as_ref());
            let cell = excel_cell(found.get_value(), format.map(|format| format.format_code.as_str()));
            if cell != Cell::Empty
                && style.and_then(|it| it.font.as_ref()).is_some_and(|it| it.has_strikethrough())
            {
                builder.strike_out(row);
            }
            builder.put(row, column, cell)?;
        }
        if let Some(path) = index.paths.get(&sheet.name).filter(|path| archive.index_for_name(path).is_some())
        {
            look_again(&entry(archive, path)?, index.awaits_calculation, builder)?;
        }
        builder.end_sheet(sheet.name, sheet.visible != SheetVisible::Visible);
    }
    Ok(())
}

#[derive(Default)]
struct Index {
    /// By the sheet's name.
    paths: HashMap<String, String>,
    /// The program that wrote it asks the spreadsheet to work out all formulas.
    awaits_calculation: bool,
}

impl Index {
    fn read(archive: &mut Archive) -> Result<Self> {
        let (mut index, mut targets) = (Self::default(), HashMap::new());
        let parts =
            entry(archive, "xl/_rels/workbook.xml.rels").ok().zip(entry(archive, "xl/workbook.xml").ok());
        let Some((relationships, workbook)) = parts else { return Ok(index) };
        xml::walk(&relationships, &mut |node| {
            if let Node::Open("Relationship", attributes) = node {
                targets.extend(attributes.get("Id").zip(attributes.get("Target")));
            }
            Ok(())
        })?;
        let path =
            |target: &String| target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        xml::walk(&workbook, &mut |node| {
            match node {
                Node::Open("sheet", attributes) => {
                    let target = attributes.get("id").and_then(|id| targets.get(&id));
                    index.paths.extend(attributes.get("name").zip(target.map(path)));
                }
                Node::Open("calcPr", attributes) => {
                    index.awaits_calculation = attributes.is_true("fullCalcOnLoad")
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(index)
    }
}

#[derive(Clone, Copy, Default)]
struct Position {
    row: u32,
    column: u32,
}

impl Position {
    /// From `B5`.
    fn parse(reference: &str) -> Option<Self> {
        let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
        let value = |sum: u32, letter: char| sum.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9);
        Some(Self {
            row: digits.parse::<u32>().ok()?.checked_sub(1)?,
            column: letters.chars().try_fold(0, value)?.checked_sub(1)?,
        })
    }
}

/// The cell that the walk is in.
#[derive(Default)]
struct OpenCell {
    has_formula: bool,
    /// Its formula gives text, which may well be empty.
    is_text: bool,
    is_in_value: bool,
    value: String,
}

/// Finds hidden rows, merged cells, and formulas without a stored value.
fn look_again(sheet: &str, awaits_calculation: bool, builder: &mut SheetsBuilder) -> Result<()> {
    let (mut next, mut at, mut cell) = (Position::default(), Position::default(), OpenCell::default());
    // Some programs store 0 or an empty text for every formula.
    let (mut placeholders, mut has_results) = (Vec::new(), false);
    xml::walk(sheet, &mut |node| {
        match node {
            Node::Open("row", attributes) => {
                next = Position {
                    row: attributes.count("r").map_or(next.row, |r| r.saturating_sub(1)),
                    column: 0,
                };
                if attributes.is_true("hidden") {
                    builder.hide(next.row);
                }
            }
            Node::Close("row") => next.row = next.row.saturating_add(1),
            Node::Open("c", attributes) => {
                at = attributes.get("r").and_then(|reference| Position::parse(&reference)).unwrap_or(next);
                next.column = at.column.saturating_add(1);
                cell = OpenCell {
                    is_text: attributes.get("t").is_some_and(|kind| kind == "str"),
                    ..OpenCell::default()
                };
            }
            Node::Open("f", _) => cell.has_formula = true,
            Node::Open("v" | "is", _) => cell.is_in_value = true,
            Node::Text(text) if cell.is_in_value && cell.has_formula => cell.value.push_str(text),
            Node::Close("c") if cell.has_formula => match cell.value.trim() {
                "" if !cell.is_text => builder.put(at.row, at.column, Cell::Uncalculated)?,
                "" | "0" => placeholders.push(at),
                _ => has_results = true,
            },
            Node::Open("mergeCell", attributes) => {
                let range = attributes.get("ref").unwrap_or_default();
                let corners =
                    range.split_once(':').and_then(|(a, b)| Position::parse(a).zip(Position::parse(b)));
                if let Some((first, last)) = corners {
                    builder.merge_down(first.row..last.row + 1, first.column)?;
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    if awaits_calculation && !has_results {
        placeholders.into_iter().try_for_each(|at| builder.put(at.row, at.column, Cell::Uncalculated))?;
    }
    Ok(())
}
