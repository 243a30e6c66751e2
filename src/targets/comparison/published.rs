//! A table of published costs: a row per instance, and a column per algorithm.

use std::collections::HashMap;
use std::path::Path;

use shoptune_core::discovery::stem;
use shoptune_core::error::{Error, Result};
use shoptune_core::text::Contents;
use shoptune_sheets::{Row, Table, Wanted};
use shoptune_tuner::target::Instance;

use super::contenders::Field;

pub enum Column<'a> {
    Named(&'a str),
    /// The contender's name. A table with a single column of costs may call it anything.
    Perhaps(&'a str),
}

/// The cost on each of the field's instances.
pub fn costs(path: &Path, column: Column, field: &Field) -> Result<Vec<f64>> {
    let table = Table::read(&Contents::of_file(path)?, &Wanted::columns(&[]), field.notices)?;
    let named = ["instance", "file"].into_iter().find(|name| table.has_column(name));
    let names = table.optional_column(named)?.unwrap_or(0);
    let values = match column {
        Column::Perhaps(name) if !table.has_column(name) && table.width() == 2 => 1 - names,
        Column::Named(name) => table.column(name)?,
        Column::Perhaps(name) => table
            .column(name)
            .map_err(|error| error.with_more_remedy("the contender's key `column` names it"))?,
    };
    let mut rows: HashMap<String, Vec<(String, &Row)>> = HashMap::new();
    for row in &table.rows {
        let name = table.label(row, names)?;
        rows.entry(key(name.as_ref())).or_default().push((name, row));
    }
    let numbers = table.numbers(&[values], field.decimal);
    let cost = |instance: &Instance| {
        let own = instance.path.as_deref().unwrap_or(instance.facts.name.as_ref());
        let alike = rows.get(&key(own)).map_or(&[][..], Vec::as_slice);
        let by_path: Vec<_> = alike.iter().filter(|(name, _)| own.ends_with(name)).collect();
        let row = match (by_path.as_slice(), alike) {
            ([(_, row)], _) | (_, [(_, row)]) => row,
            (_, []) => {
                let cause = format!("there is no row for {}", instance.facts.name);
                return Err(Error::input(cause, "add one, or leave that instance out of the comparison")
                    .in_file(path));
            }
            (_, [.., (_, last)]) => {
                let cause = format!("several rows could be that of {}", instance.facts.name);
                return Err(table.at(
                    Error::input(cause, "keep one, or name each with its folder"),
                    last,
                    names,
                ));
            }
        };
        numbers.number(row.cell(values)).map_err(|error| table.at(error, row, values))
    };
    field.set.instances.iter().map(cost).collect()
}

/// Papers name an instance without its extension, and without the blanks that the name of its file may hold.
fn key(path: &Path) -> String {
    stem(path).split_whitespace().collect::<String>().to_lowercase()
}
