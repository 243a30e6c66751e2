//! The load per machine and day, as a workbook of its own.

use std::path::Path;

use rust_xlsxwriter::{Color, ConditionalFormat2ColorScale, ConditionalFormatType, XlsxError};
use shoptune_core::error::{Error, Result};
use shoptune_core::output;

use super::grid::{CellStyle, Grid, Value};
use super::{Written, new_workbook};
use crate::answers::bottleneck::{Load, Usage};

/// The shade of a fully loaded day.
const FULL: u32 = 0xf2_a0_5c;

pub fn write_load(path: &Path, load: &Load) -> Result<()> {
    let build = || {
        let mut workbook = new_workbook()?;
        by_day(Grid::new(workbook.add_worksheet().set_name("Load")?), load)?;
        in_rows(Grid::new(workbook.add_worksheet().set_name("Hours")?), load)?;
        workbook.save_to_buffer()
    };
    output::write(path, build().map_err(|error: XlsxError| Error::unwritable(path, &error))?)
}

fn percent(usage: Usage) -> Value {
    usage.share().map_or(Value::Blank, |share| Value::Rounded(100.0 * share))
}

fn by_day(mut grid: Grid, load: &Load) -> Written {
    grid.add(CellStyle::Title, ["Load, in percent of the open time".into()])?;
    grid.add(CellStyle::Note, [load.headline().as_str().into()])?;
    let days = load.days.iter().map(|day| day.label.clone());
    let header: Vec<String> = ["Machine", "Whole plan"].map(str::to_owned).into_iter().chain(days).collect();
    grid.add_fixed_header(&header)?;
    let first_row = grid.row;
    for row in &load.rows {
        let shares = [row.total()].into_iter().chain(row.by_day.iter().copied()).map(percent);
        grid.add(CellStyle::Row, [row.name.as_str().into()].into_iter().chain(shares))?;
    }
    let shades = ConditionalFormat2ColorScale::new()
        .set_minimum(ConditionalFormatType::Number, 0)
        .set_maximum(ConditionalFormatType::Number, 100)
        .set_minimum_color(Color::White)
        .set_maximum_color(Color::RGB(FULL));
    grid.sheet.add_conditional_format(first_row, 1, grid.row - 1, header.len() as u16 - 1, &shades)?;
    grid.finish()
}

/// A row per machine and day, for pivot tables.
fn in_rows(mut grid: Grid, load: &Load) -> Written {
    grid.add_fixed_header(&["Machine", "Day", "Work", "Changeovers", "Open", "Load (%)"].map(str::to_owned))?;
    for row in &load.rows {
        for (day, &usage) in load.days.iter().zip(&row.by_day) {
            let hours = [usage.work, usage.changeovers, usage.open]
                .map(|it| Value::Rounded(load.instance.scale.hours(it)));
            let names = [row.name.as_str().into(), day.label.as_str().into()];
            grid.add(CellStyle::Row, names.into_iter().chain(hours).chain([percent(usage)]))?;
        }
    }
    grid.finish()
}
