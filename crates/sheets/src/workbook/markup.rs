//! A web page's tables, and the XML of Excel 2003. Programs save both under the name `.xls`.

use shoptune_core::error::Result;
use shoptune_core::limits;

use super::excel_xml::Styles;
use super::xml::{self, Attributes, Node};
use crate::Cell;
use crate::sheet::{SheetsBuilder, WIDEST_ROW};

struct OpenCell {
    text: String,
    /// These three are for Excel's XML: the value's type, the id of the style, and whether it has a formula.
    kind: Option<String>,
    style: Option<String>,
    has_formula: bool,
    columns: u32,
    rows: u32,
}

/// A cell that reaches down into later rows.
#[derive(Clone, Default)]
struct RowSpan {
    until_row: u32,
    cell: Option<Cell>,
}

#[derive(Default)]
struct Walk {
    sheet: Option<String>,
    /// The number of rows begun.
    rows: u32,
    column: u32,
    cell: Option<OpenCell>,
    /// Per column.
    row_spans: Vec<RowSpan>,
    /// The walk is in a comment, a script or a style, whose text is not the cell's.
    is_in_aside: bool,
    /// The walk is in the element that says whether the sheet is shown.
    is_in_visibility: bool,
    is_sheet_hidden: bool,
    /// They outlast a sheet.
    styles: Styles,
}

/// A page's tables make one sheet, since reports begin a new table for each printed page.
pub fn read(text: &str, builder: &mut SheetsBuilder) -> Result<()> {
    let mut walk = Walk::default();
    xml::walk(text, &mut |node| match node {
        Node::Open(name, attributes) => walk.open(&name.to_ascii_lowercase(), attributes, builder),
        Node::Close(name) => walk.close(&name.to_ascii_lowercase(), builder),
        Node::Text(text) => {
            walk.is_sheet_hidden |= walk.is_in_visibility && text.contains("Hidden");
            walk.cell.iter_mut().filter(|_| !walk.is_in_aside).for_each(|cell| cell.text.push_str(text));
            Ok(())
        }
    })?;
    if walk.rows > 0 { walk.close("worksheet", builder) } else { Ok(()) }
}

impl Walk {
    fn open(&mut self, name: &str, attributes: Attributes, builder: &mut SheetsBuilder) -> Result<()> {
        // A page need not close its cells.
        if ["tr", "row", "td", "th", "cell"].contains(&name) {
            self.end_cell(builder)?;
        }
        self.styles.open(name, attributes);
        match name {
            "visible" => self.is_in_visibility = true,
            "worksheet" => self.sheet = attributes.get("name"),
            "tr" | "row" => {
                (self.rows, self.column) =
                    (attributes.count("index").unwrap_or(self.rows.saturating_add(1)), 0);
                let row = self.rows.saturating_sub(1);
                let style = attributes.get("style").unwrap_or_default().to_ascii_lowercase().replace(' ', "");
                // In HTML the attribute needs no value.
                let is_marked = if name == "tr" {
                    attributes.get("hidden").is_some()
                } else {
                    attributes.is_true("hidden")
                };
                if is_marked || style.contains("display:none") {
                    builder.hide(row);
                }
                for (column, span) in (0..).zip(&self.row_spans).filter(|(_, it)| it.until_row > row) {
                    builder.put(row, column, span.cell.clone().unwrap_or(Cell::Empty))?;
                }
            }
            "td" | "th" | "cell" => {
                while self
                    .row_spans
                    .get(self.column as usize)
                    .is_some_and(|it| it.until_row >= self.rows.max(1))
                {
                    self.column += 1;
                }
                self.column = attributes.count("index").map_or(self.column, |index| index.saturating_sub(1));
                let span = |html: &str, excel: &str| {
                    attributes
                        .count(html)
                        .or(attributes.count(excel).map(|more| more.saturating_add(1)))
                        .unwrap_or(1)
                };
                let (columns, rows) = (span("colspan", "mergeacross").max(1), span("rowspan", "mergedown"));
                let (style, has_formula) = (attributes.get("styleid"), attributes.get("formula").is_some());
                self.cell =
                    Some(OpenCell { text: String::new(), kind: None, style, has_formula, columns, rows });
            }
            "data" if !self.is_in_aside => {
                let kind = attributes.get("type").unwrap_or_default();
                self.cell.iter_mut().for_each(|cell| cell.kind = Some(kind.clone()));
            }
            "br" | "p" | "div" => self.cell.iter_mut().for_each(|cell| cell.text.push(' ')),
            "comment" | "script" | "style" => self.is_in_aside = true,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, builder: &mut SheetsBuilder) -> Result<()> {
        match name {
            "td" | "th" | "cell" | "tr" | "row" | "table" => self.end_cell(builder)?,
            "comment" | "script" | "style" => self.is_in_aside = false,
            "visible" => self.is_in_visibility = false,
            "worksheet" => {
                self.end_cell(builder)?;
                let ended = std::mem::take(self);
                self.styles = ended.styles;
                builder.end_sheet(ended.sheet.unwrap_or_else(|| "1".to_owned()), ended.is_sheet_hidden);
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, builder: &mut SheetsBuilder) -> Result<()> {
        let Some(open) = self.cell.take() else { return Ok(()) };
        let text = open.text.split_whitespace().collect::<Vec<_>>().join(" ");
        let (row, first) = (self.rows.saturating_sub(1), self.column as usize);
        let cell = match &open.kind {
            Some(kind) => self.styles.cell(kind, &text, open.style.as_deref(), first),
            None => (open.has_formula && text.is_empty()).then_some(Cell::Uncalculated),
        };
        let cell = cell.unwrap_or_else(|| Cell::of_text(&text));
        if cell != Cell::Empty && self.styles.is_struck_out(open.style.as_deref(), first) {
            builder.strike_out(row);
        }
        limits::ensure("columns", u64::from(self.column) + u64::from(open.columns), WIDEST_ROW)?;
        self.column += open.columns;
        if open.rows > 1 {
            self.row_spans.resize(self.row_spans.len().max(self.column as usize), RowSpan::default());
            let until_row = row.saturating_add(open.rows);
            self.row_spans[first..self.column as usize].fill(RowSpan { until_row, cell: None });
            self.row_spans[first].cell = Some(cell.clone());
        }
        builder.put(row, first as u32, cell)
    }
}
