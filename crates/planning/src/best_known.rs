//! A table of best-known objectives: columns `file` (or `instance`) and `best_known` (or `upper`), and optionally `as`.

use std::collections::HashMap;
use std::path::Path;

use shoptune_core::discovery::stem;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_sheets::{Cell, Decimal, Table, Wanted};

use super::instance::Reading;

/// By file stem: the path as listed, the reading, and the value.
pub struct BestKnown(HashMap<String, Vec<(String, String, f64)>>);

impl BestKnown {
    pub fn read(contents: &Contents, decimal: Option<Decimal>, notices: &Notices) -> Result<Self> {
        let with = |column| Table::read(contents, &Wanted::columns(&[column]), notices);
        let table = with("best_known").or_else(|error| with("upper").map_err(|_| error))?;
        let has_bounds = table.has_column("upper") && !table.has_column("best_known");
        let file = table.column(if table.has_column("instance") { "instance" } else { "file" })?;
        let (value, reading) =
            (table.column(if has_bounds { "upper" } else { "best_known" })?, table.column("as").ok());
        let numbers = table.numbers(&[value], decimal);
        let mut entries: HashMap<String, Vec<_>> = HashMap::new();
        for row in table.rows.iter().filter(|row| *row.cell(value) != Cell::Empty) {
            let (name, best) = (
                table.label(row, file)?,
                numbers.number(row.cell(value)).map_err(|error| table.at(error, row, value))?,
            );
            entries.entry(stem(name.as_ref())).or_default().push((
                name,
                reading.map(|column| row.cell(column).text()).unwrap_or_default(),
                best,
            ));
        }
        Ok(Self(entries))
    }

    /// The row whose path ends the instance's, or else the only one with its name.
    pub fn of(&self, instance: &Path, reading: Option<Reading>) -> Option<f64> {
        let applies = |row: &&(String, String, f64)| {
            row.1.is_empty() || reading.is_none_or(|reading| reading.to_string() == row.1)
        };
        let rows: Vec<_> = self.0.get(&stem(instance))?.iter().filter(applies).collect();
        let by_path: Vec<_> = rows.iter().copied().filter(|row| instance.ends_with(&row.0)).collect();
        match (by_path.as_slice(), rows.as_slice()) {
            ([only], _) | (_, [only]) => Some(only.2),
            _ => None,
        }
    }
}
