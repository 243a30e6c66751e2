//! Tells the rows of orders from all else that a report holds: notes, totals, and rows that are hidden or left out.

use std::collections::HashMap;

use shoptune_core::error::{Error, Result, excerpt_of};
use shoptune_core::plural::counted;
use shoptune_sheets::{Cell, Duration, Numbers, Row, Table};

use super::Plant;
use super::file::{Hidden, Totals, listed};
use super::times::is_alike;
use super::totals::{Finding, Sums, has_word_for_total};

/// A row with more cells filled than this is no note.
const WIDEST_NOTE: usize = 3;
/// A message names so many rows.
const ROWS_NAMED: usize = 4;

pub struct RowClassifier<'a> {
    pub plant: &'a Plant,
    pub table: &'a Table,
    pub numbers: &'a Numbers,
    /// The column of the order's or the item's name.
    pub name: usize,
    /// In a table with a row per operation.
    pub station: Option<usize>,
    /// In a table of orders whose times come from a routing.
    pub item: Option<usize>,
    /// The columns of times and quantities.
    pub values: Vec<usize>,
}

/// How a name is built: `WO-1042` and `PO-7` are both `a-9`.
fn shape(name: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut classes: Vec<char> = name.chars().map(class).collect();
    classes.dedup();
    classes.into_iter().collect()
}

fn is_date(cell: &Cell) -> bool {
    let has_three_parts = |text: &str| {
        ['-', '.', '/']
            .iter()
            .any(|&mark| text.split(mark).skip(1).any(|it| it.len() == 2) && text.split(mark).count() == 3)
    };
    matches!(cell, Cell::Date(_)) || matches!(cell, Cell::Text(text) if has_three_parts(text))
}

/// Such as `rows 7 (Printed by planning), 9 (Page 2) and 3 more`.
pub fn rows_in_words(rows: &[&Row]) -> String {
    let named = |row: &&Row| {
        format!(
            "{} ({})",
            row.number,
            excerpt_of(&row.filled_cells().next().map(Cell::text).unwrap_or_default(), 30)
        )
    };
    let more = if rows.len() > ROWS_NAMED {
        format!(" and {} more", rows.len() - ROWS_NAMED)
    } else {
        String::new()
    };
    let list: Vec<String> = rows.iter().take(ROWS_NAMED).map(named).collect();
    format!("{} {}{more}", if rows.len() == 1 { "row" } else { "rows" }, list.join(", "))
}

impl<'a> RowClassifier<'a> {
    /// The rows that are orders or parts of them. It tells the user of the others.
    pub fn orders(&self) -> Result<Vec<&'a Row>> {
        let rows = &self.table.rows;
        let mut shapes: HashMap<String, usize> = HashMap::new();
        for row in rows.iter().filter(|row| self.has_values(row) && !row.cell(self.name).is_blank()) {
            *shapes.entry(shape(&row.cell(self.name).text())).or_default() += 1;
        }
        let (commonest, has_orders) =
            (shapes.values().copied().max().unwrap_or(0), rows.iter().any(|row| self.has_values(row)));
        let (mut orders, mut notes, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        let mut sums = Sums::new(self.values.len());
        for (index, row) in rows.iter().enumerate() {
            let name = row.cell(self.name).text();
            let namesakes = shapes.get(&shape(&name)).copied().unwrap_or(0);
            if has_orders && namesakes == 0 && self.is_note(row, rows.get(index + 1)) {
                notes.push(row);
                sums.begin_group();
            } else if self.is_total(index, &sums, 2 * namesakes <= commonest)? {
                totals.push(row);
                sums.begin_group();
            } else {
                orders.push(row);
                sums.add(&self.values_of(row));
            }
        }
        for (rows, what) in [(notes, "a note, with no time"), (totals, "totals")] {
            if !rows.is_empty() {
                self.table.warn(format_args!("passed over as {what}: {}", rows_in_words(&rows)));
            }
        }
        self.mention_hidden(&orders);
        Ok(orders)
    }

    fn has_values(&self, row: &Row) -> bool {
        let cells = || self.values.iter().map(|&column| row.cell(column));
        let is_station = |column: usize| {
            let name = row.cell(column).text();
            self.plant.layout.known_station(&name).is_some() || self.plant.rules.is_wait_step(&name)
        };
        cells().any(Cell::is_numeric) && !cells().any(is_date)
            || self.station.is_some_and(is_station)
            || self.item.is_some_and(|column| self.values.is_empty() && !row.cell(column).is_blank())
    }

    fn is_note(&self, row: &Row, next: Option<&Row>) -> bool {
        // An order may have a row of its own above its operations.
        let heads_operations = self.station.is_some()
            && !row.cell(self.name).is_blank()
            && next.is_some_and(|next| next.cell(self.name).is_blank() && self.has_values(next));
        !self.has_values(row) && !heads_operations && row.filled_cells().count() <= WIDEST_NOTE
    }

    fn values_of(&self, row: &Row) -> Vec<Option<f64>> {
        let value = |&column: &usize| match self
            .numbers
            .duration(row.cell(column), None, self.plant.file.clock)
            .ok()?
        {
            Duration::Plain(value) | Duration::Seconds(value) | Duration::Stated(value, _) => Some(value),
        };
        self.values.iter().map(|column| value(column).filter(|_| !row.cell(*column).is_blank())).collect()
    }

    /// `is_odd` if its name is built unlike most of the others.
    fn is_total(&self, index: usize, sums: &Sums, is_odd: bool) -> Result<bool> {
        let (rows, row) = (&self.table.rows, &self.table.rows[index]);
        // A total has no stage or item of its own.
        let is_labelled =
            |column: usize| !row.cell(column).is_blank() && !has_word_for_total(&row.cell(column).text());
        if self.plant.file.totals == Totals::None
            || self.station.into_iter().chain(self.item).any(is_labelled)
        {
            return Ok(false);
        }
        let has_word = |row: &Row| {
            let labels =
                [self.name].into_iter().chain(self.station).chain(self.item).map(|column| row.cell(column));
            let others = row.filled_cells().filter(|_| row.cell(self.name).is_blank());
            labels.chain(others).any(|cell| matches!(cell, Cell::Text(text) if has_word_for_total(text)))
        };
        let (name, is_called_total) = (row.cell(self.name).text(), has_word(row));
        if !is_called_total && !is_odd && name.contains(char::is_numeric) && index + 1 < rows.len() {
            return Ok(false);
        }
        let values = self.values_of(row);
        let mut finding = sums.compare(&values, is_called_total);
        if finding == Finding::Unrelated && is_called_total {
            let mut below = Sums::new(values.len());
            rows[index + 1..]
                .iter()
                .take_while(|row| !has_word(row))
                .for_each(|row| below.add(&self.values_of(row)));
            finding = below.compare(&values, true);
        }
        match finding {
            Finding::Sum | Finding::Chance if is_called_total || name.is_empty() => Ok(true),
            _ if is_called_total && name.is_empty() => Ok(true),
            Finding::Sum if is_odd => Ok(true),
            Finding::Sum => {
                let row = rows_in_words(&[row]);
                self.table.warn(format_args!("{row} equals the sum of the rows above, and is read as an order; remove it if it is a total"));
                Ok(false)
            }
            _ if is_called_total && !name.contains(char::is_numeric) => {
                let remedy = "remove the row; if it is a job, add `totals: none` to the plant file";
                Err(self.table.at(
                    Error::input("this looks like a row of totals, not a job", remedy),
                    row,
                    self.name,
                ))
            }
            _ => Ok(false),
        }
    }

    fn mention_hidden(&self, rows: &[&Row]) {
        let (hidden, struck_out): (Vec<&Row>, Vec<&Row>) =
            rows.iter().filter(|row| row.is_hidden || row.is_struck_out).partition(|row| row.is_hidden);
        for (marked, what) in [(hidden, "hidden row"), (struck_out, "struck-out row")] {
            let (count, which) = (counted(marked.len(), what), rows_in_words(&marked));
            match self.plant.file.hidden {
                _ if marked.is_empty() => {}
                Hidden::Warn => self.table.warn(format_args!(
                    "read {count}: {which}; `hidden: skip` in the plant file leaves such rows out, and `hidden: read` keeps them"
                )),
                Hidden::Skip => self.table.notices.note(format_args!("{}: left out {count}: {which}", self.table.path.display())),
                Hidden::Read => {}
            }
        }
    }
}

/// The rows that the plant file says are not to be planned.
pub struct Filter<'a> {
    plant: &'a Plant,
    /// Columns, each with the values that rule a row out.
    pub rules: Vec<(usize, Vec<String>)>,
}

impl<'a> Filter<'a> {
    pub fn new(plant: &'a Plant, table: &Table) -> Result<Self> {
        let rule = |(name, values): (&String, _)| Ok((table.column(name)?, listed(values)));
        Ok(Self { plant, rules: plant.file.leave_out.0.iter().map(rule).collect::<Result<_>>()? })
    }

    pub fn is_hidden(&self, row: &Row) -> bool {
        self.plant.file.hidden == Hidden::Skip && (row.is_hidden || row.is_struck_out)
    }

    pub fn rules_out(&self, row: &Row) -> bool {
        self.rules
            .iter()
            .any(|(column, values)| values.iter().any(|value| is_alike(value, &row.cell(*column).text())))
    }
}
