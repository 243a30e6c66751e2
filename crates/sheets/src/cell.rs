//! A cell and a row, whatever kind of file they came from.

use jiff::civil::DateTime;

use super::units::ColumnUnit;

/// Spreadsheets hold durations as dates near their day 0. Past this many days, a cell is a date.
pub const LONGEST_DAYS: f64 = 3650.0;
/// What people write for "nothing here".
const NOTHING: [&str; 12] = ["-", "--", "---", "–", "—", "−", "/", "n/a", "n.a.", "na", "none", "null"];
static EMPTY: Cell = Cell::Empty;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    /// Trimmed, and not empty.
    Text(Box<str>),
    Number(f64),
    /// A number whose format tells more than its value.
    Formatted(Box<Formatted>),
    /// A cell formatted as a time or duration.
    Days(f64),
    /// A cell formatted as a date.
    Date(DateTime),
    /// A formula that no spreadsheet has worked out yet.
    Uncalculated,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Formatted {
    pub number: f64,
    /// As the spreadsheet shows it, such as `000123`.
    pub shown: String,
    /// The unit that it is shown with.
    pub unit: Option<ColumnUnit>,
}

impl Cell {
    pub fn of_text(text: &str) -> Self {
        match text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}') {
            "" => Self::Empty,
            trimmed => Self::Text(trimmed.into()),
        }
    }

    /// A spreadsheet's date. Only its format tells a midnight from a whole day, so one that is shown is written out.
    pub fn of_date(date: DateTime, shows_time: bool) -> Self {
        if shows_time && date.time() == jiff::civil::Time::midnight() {
            Self::of_text(&format!("{} 00:00", date.date()))
        } else {
            Self::Date(date)
        }
    }

    /// What follows its number, as `h/pc` in `0.5 h/pc`.
    pub fn suffix(&self) -> &str {
        let text = match self {
            Self::Text(text) => text,
            Self::Formatted(formatted) => formatted.shown.as_str(),
            _ => "",
        };
        text.trim_start_matches(|c: char| !c.is_alphabetic() && c != '/')
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty | Self::Uncalculated => String::new(),
            Self::Text(text) => text.to_string(),
            Self::Formatted(formatted) => formatted.shown.clone(),
            Self::Number(number) | Self::Days(number) => number.to_string(),
            Self::Date(date) if date.time() == jiff::civil::Time::midnight() => date.date().to_string(),
            Self::Date(date) => date.strftime("%Y-%m-%d %H:%M").to_string(),
        }
    }

    /// Whether it is empty, or has a dash or the like in place of a value.
    pub fn is_blank(&self) -> bool {
        match self {
            Self::Text(text) => NOTHING.iter().any(|nothing| text.eq_ignore_ascii_case(nothing)),
            other => *other == Self::Empty,
        }
    }

    /// Whether it holds a number, a time or a date, or at least begins like one.
    pub fn is_numeric(&self) -> bool {
        match self {
            Self::Text(text) => text.trim_start_matches(['-', '+', '.', ',']).starts_with(char::is_numeric),
            other => *other != Self::Empty,
        }
    }
}

/// A row with at least one filled cell.
#[derive(Debug, Clone, Default)]
pub struct Row {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: usize,
    pub is_hidden: bool,
    pub is_struck_out: bool,
    pub(super) cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&EMPTY)
    }

    pub fn set(&mut self, column: usize, cell: Cell) {
        self.cells.resize(self.cells.len().max(column + 1), Cell::Empty);
        self.cells[column] = cell;
    }

    pub fn filled_cells(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| **cell != Cell::Empty)
    }

    pub(super) fn filled(number: usize, mut cells: Vec<Cell>) -> Option<Self> {
        cells.truncate(cells.iter().rposition(|cell| *cell != Cell::Empty)? + 1);
        cells.shrink_to_fit();
        Some(Self { number, cells, ..Self::default() })
    }

    /// Whether it is a line drawn with dashes or the like, as printed reports have.
    pub(super) fn is_rule(&self) -> bool {
        let is_drawn = |text: &str| text.len() > 2 && text.chars().all(|c| "-=_+:|*─ ".contains(c));
        self.filled_cells().all(|cell| matches!(cell, Cell::Text(text) if is_drawn(text)))
    }
}
