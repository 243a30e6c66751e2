//! Writes rows of typed values to a sheet. Text is always stored as text, so none can run as a formula.

use jiff::civil::{Date, DateTime};
use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Worksheet, XlsxError};
use shoptune_sheets::dates::SPREADSHEET_EPOCH;

/// A cell holds no more characters than about twice this.
const LONGEST_TEXT: usize = 16_000;
/// In characters.
const WIDEST_COLUMN: usize = 40;
const LATE_RED: u32 = 0xb3_1b_1b;
const HEADER_GREY: u32 = 0xe4_e7_eb;

#[derive(Clone)]
pub enum Value {
    Blank,
    Text(String),
    Number(f64),
    /// Shown with one decimal.
    Rounded(f64),
    Moment(DateTime),
    Day(Date),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.chars().take(LONGEST_TEXT).collect()) }
    }
}

impl Value {
    /// A cell of the user's table. It is a number only if that changes nothing in how it reads.
    pub fn carried(text: &str) -> Self {
        let number =
            text.parse::<f64>().ok().filter(|number| number.abs() < 1e11 && number.to_string() == text);
        number.map_or_else(|| text.into(), Self::Number)
    }

    fn width(&self) -> usize {
        match self {
            Self::Blank => 0,
            Self::Text(text) => text.chars().count(),
            Self::Number(number) | Self::Rounded(number) => format!("{number:.2}").len(),
            Self::Moment(_) => "Mon 2027-03-22 06:00".len(),
            Self::Day(_) => "Mon 2027-03-22".len(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum CellStyle {
    Title,
    Plain,
    /// Plain, and it may run on over the cells beside it.
    Note,
    Header,
    Row,
    LateRow,
}

pub struct Grid<'a> {
    pub sheet: &'a mut Worksheet,
    /// The next to be written.
    pub row: u32,
    widths: Vec<usize>,
}

impl<'a> Grid<'a> {
    pub fn new(sheet: &'a mut Worksheet) -> Self {
        Self { sheet, row: 0, widths: Vec::new() }
    }

    pub fn add(&mut self, look: CellStyle, values: impl IntoIterator<Item = Value>) -> Result<(), XlsxError> {
        let ruled = Format::new().set_border_bottom(FormatBorder::Hair).set_align(FormatAlign::Left);
        let base = match look {
            CellStyle::Title => Format::new().set_bold().set_font_size(14),
            CellStyle::Plain | CellStyle::Note => Format::new().set_align(FormatAlign::Left),
            CellStyle::Header => ruled.set_bold().set_background_color(Color::RGB(HEADER_GREY)),
            CellStyle::Row => ruled,
            CellStyle::LateRow => ruled.set_font_color(Color::RGB(LATE_RED)),
        };
        let days = |moment: DateTime| moment.duration_since(SPREADSHEET_EPOCH).as_secs_f64() / 86_400.0;
        let shown_as = |code: &str| base.clone().set_num_format(code);
        let (sheet, row) = (&mut *self.sheet, self.row);
        for (column, value) in (0..).zip(values) {
            match &value {
                Value::Blank => sheet.write_blank(row, column, &base),
                Value::Text(text) => sheet.write_string_with_format(row, column, text, &shown_as("@")),
                Value::Number(number) => sheet.write_number_with_format(row, column, *number, &base),
                Value::Rounded(number) => {
                    sheet.write_number_with_format(row, column, *number, &shown_as("0.0"))
                }
                Value::Moment(moment) => sheet.write_number_with_format(
                    row,
                    column,
                    days(*moment),
                    &shown_as("ddd yyyy-mm-dd hh:mm"),
                ),
                Value::Day(day) => sheet.write_number_with_format(
                    row,
                    column,
                    days((*day).into()),
                    &shown_as("ddd yyyy-mm-dd"),
                ),
            }?;
            // A title runs on over the cells beside it.
            if ![CellStyle::Title, CellStyle::Note].contains(&look) {
                self.widths.resize(self.widths.len().max(usize::from(column) + 1), 0);
                self.widths[usize::from(column)] = self.widths[usize::from(column)].max(value.width());
            }
        }
        self.row += 1;
        Ok(())
    }

    pub fn skip_a_row(&mut self) {
        self.row += 1;
    }

    /// A header that stays in view, and is printed on every page with all that is above it.
    pub fn add_fixed_header(&mut self, names: &[String]) -> Result<(), XlsxError> {
        self.sheet.set_repeat_rows(0, self.row)?.set_freeze_panes(self.row + 1, 0)?;
        self.add(CellStyle::Header, names.iter().map(|name| name.as_str().into()))
    }

    /// Fits the columns to their contents, and the sheet to the width of a page.
    pub fn finish(self) -> Result<(), XlsxError> {
        for (column, width) in (0..).zip(self.widths) {
            self.sheet.set_column_width(column, (width.min(WIDEST_COLUMN) + 2) as f64)?;
        }
        self.sheet.set_landscape().set_print_fit_to_pages(1, 0).set_margins(0.4, 0.4, 0.5, 0.7, 0.3, 0.3);
        self.sheet.set_footer("&L&A&R&P / &N");
        Ok(())
    }
}
