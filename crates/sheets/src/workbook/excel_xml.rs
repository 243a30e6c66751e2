//! What the XML of Excel 2003 has beyond a web page's table: styles, and values with a type.

use std::collections::HashMap;

use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};

use super::number_format::{self, shows_date, shows_time};
use super::xml::Attributes;
use crate::Cell;
use crate::cell::LONGEST_DAYS;
use crate::dates::{DAY, SPREADSHEET_EPOCH};
use crate::sheet::WIDEST_ROW;

/// Excel writes a duration as a moment that long after this.
const DURATIONS_EPOCH: DateTime = datetime(1899, 12, 31, 0, 0, 0, 0);
/// Excel counts a 29 February 1900, so that from here on its days agree with [`SPREADSHEET_EPOCH`].
const AFTER_FALSE_LEAP_DAY: DateTime = datetime(1900, 3, 1, 0, 0, 0, 0);
/// Day 0 of a workbook that has the element `Date1904`.
const MAC_EPOCH: DateTime = datetime(1904, 1, 1, 0, 0, 0, 0);
/// The style of a cell that has no other.
const DEFAULT_STYLE: &str = "Default";

#[derive(Clone, Default)]
struct Style {
    format: Option<String>,
    is_struck_out: bool,
}

#[derive(Default)]
pub struct Styles {
    by_id: HashMap<String, Style>,
    /// The id of the style whose definition the walk is in.
    open: Option<String>,
    /// The ids that hold for cells with none of their own.
    of_row: Option<String>,
    of_columns: Vec<Option<String>>,
    of_table: Option<String>,
    counts_from_1904: bool,
}

impl Styles {
    /// Takes note of an element, whose name is in lower case.
    pub fn open(&mut self, name: &str, attributes: Attributes) {
        let defined = self.open.as_ref().and_then(|id| self.by_id.get_mut(id));
        match (name, defined) {
            ("style", _) => {
                let parent = attributes.get("parent").unwrap_or_else(|| DEFAULT_STYLE.to_owned());
                let inherited = self.by_id.get(&parent).cloned().unwrap_or_default();
                self.open = attributes.get("id");
                self.by_id.extend(self.open.clone().map(|id| (id, inherited)));
            }
            ("numberformat", Some(style)) => style.format = attributes.get("format").map(code_of),
            ("font", Some(style)) => style.is_struck_out = attributes.is_true("strikethrough"),
            ("date1904", _) => self.counts_from_1904 = true,
            ("table", _) => {
                (self.open, self.of_table) = (None, attributes.get("styleid"));
                self.of_columns.clear();
            }
            ("column", _) => {
                let within_limit = |count: u32| u64::from(count).min(WIDEST_ROW) as usize;
                let first = attributes.count("index").map(|index| within_limit(index.saturating_sub(1)));
                self.of_columns.resize(first.unwrap_or(self.of_columns.len()), None);
                let end = self.of_columns.len() + 1 + attributes.count("span").map_or(0, within_limit);
                self.of_columns.resize(end.min(WIDEST_ROW as usize), attributes.get("styleid"));
            }
            ("row", _) => self.of_row = attributes.get("styleid"),
            _ => {}
        }
    }

    fn of_cell(&self, own: Option<&str>, column: usize) -> Option<&Style> {
        let of_column = self.of_columns.get(column).and_then(Option::as_deref);
        let id = own.or(self.of_row.as_deref()).or(of_column).or(self.of_table.as_deref());
        self.by_id.get(id.unwrap_or(DEFAULT_STYLE))
    }

    pub fn is_struck_out(&self, own: Option<&str>, column: usize) -> bool {
        self.of_cell(own, column).is_some_and(|style| style.is_struck_out)
    }

    /// The cell for a value of the type `Number` or `DateTime`. `own` is the id of the cell's style.
    pub fn cell(&self, kind: &str, value: &str, own: Option<&str>, column: usize) -> Option<Cell> {
        let format = self.of_cell(own, column).and_then(|style| style.format.as_deref());
        let days = match kind {
            "Number" => value.parse().ok().filter(|number: &f64| number.is_finite())?,
            "DateTime" => self.days_until(value.parse().ok()?),
            _ => return None,
        };
        let (has_date, has_time) = (format.is_some_and(shows_date), format.is_some_and(shows_time));
        if kind == "Number" && !has_date && !has_time {
            return Some(number_format::cell(days, format));
        }
        if days <= LONGEST_DAYS {
            return Some(Cell::Days(days));
        }
        let epoch = if self.counts_from_1904 { MAC_EPOCH } else { SPREADSHEET_EPOCH };
        let since = SignedDuration::from_secs((days * DAY as f64).round() as i64);
        Some(epoch.checked_add(since).map_or(Cell::Number(days), |date| Cell::of_date(date, has_time)))
    }

    /// The number that a spreadsheet holds for this moment.
    fn days_until(&self, moment: DateTime) -> f64 {
        let epoch = if self.counts_from_1904 && moment >= MAC_EPOCH {
            MAC_EPOCH
        } else if (DURATIONS_EPOCH..AFTER_FALSE_LEAP_DAY).contains(&moment) {
            DURATIONS_EPOCH
        } else {
            SPREADSHEET_EPOCH
        };
        moment.duration_since(epoch).as_secs_f64() / DAY as f64
    }
}

/// Some formats go by a name.
fn code_of(format: String) -> String {
    match format.as_str() {
        "General Date" => "yyyy-mm-dd hh:mm",
        "Short Date" | "Medium Date" | "Long Date" => "yyyy-mm-dd",
        "Short Time" | "Medium Time" | "Long Time" => "hh:mm",
        "General Number" | "Fixed" | "Standard" | "Scientific" | "Percent" | "Currency" | "Euro Currency"
        | "Yes/No" | "True/False" | "On/Off" => "General",
        _ => return format,
    }
    .to_owned()
}
