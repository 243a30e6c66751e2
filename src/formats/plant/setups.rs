//! Setup times by product family: a matrix, or a row per changeover.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::{Plant, find};
use crate::error::{Error, Result};
use crate::formats::instance::file::{FamilySetups, Span};
use crate::formats::table::{Cell, Decimal, Table};
use crate::formats::text;
use crate::limits;

/// Machine (`None` for all), previous family (`None` for a first job), and next family.
type Changeover = (Option<usize>, Option<usize>, usize);

pub fn read(plant: &Plant, decimal: Option<Decimal>) -> Result<Option<FamilySetups>> {
    let Some((layout, path)) = plant.file.setups.as_ref().zip(plant.setup_table.as_ref()) else {
        return Ok(None);
    };
    let from = layout.from.as_deref().unwrap_or("from");
    let stated = [&layout.to, &layout.time, &layout.machine].into_iter().flatten().map(String::as_str);
    let table =
        Table::read(path, layout.sheet.as_deref(), &[from].into_iter().chain(stated).collect::<Vec<_>>())?;
    let column = |name: &Option<String>, default: &str| {
        Some(name.as_deref().unwrap_or(default))
            .filter(|name| table.has_column(name))
            .map(|name| table.column(name))
            .transpose()
    };
    let (from, to, machine) =
        (table.column(from)?, column(&layout.to, "to")?, column(&layout.machine, "machine")?);
    let time_columns: Vec<usize> = match to {
        Some(_) => vec![
            table.column(layout.time.as_deref().unwrap_or("time")).map_err(|error| error.in_file(path))?,
        ],
        None => (0..table.header.len())
            .filter(|&column| column != from && Some(column) != machine && !table.header[column].is_empty())
            // A column of remarks is no family.
            .filter(|&column| {
                table.rows.iter().any(|row| {
                    row.cell(column).text().starts_with(|first: char| first.is_ascii_digit())
                        || text::key(&row.cell(from).text()) == text::key(&table.header[column])
                })
            })
            .collect(),
    };
    let numbers = table.numbers(&time_columns, decimal.or(plant.file.decimal));
    let start = text::key(layout.start.as_deref().unwrap_or("start"));
    let mut families: IndexMap<String, String> = IndexMap::new();
    let mut family = |name: String| {
        let entry = families.entry(text::key(&name));
        let index = entry.index();
        entry.or_insert(name);
        index
    };
    let mut times: HashMap<Changeover, Span> = HashMap::new();
    for row in &table.rows {
        let named_machine = machine.filter(|&column| *row.cell(column) != Cell::Empty);
        let machine = named_machine
            .map(|column| {
                find("machine", &row.cell(column).text(), &plant.stations)
                    .map_err(|error| table.at(error, row, column))
            })
            .transpose()?;
        let previous = Some(table.label(row, from)?).filter(|name| text::key(name) != start).map(&mut family);
        for &column in &time_columns {
            let next =
                family(to.map_or_else(|| Ok(table.header[column].clone()), |to| table.label(row, to))?);
            if previous == Some(next) && matches!(row.cell(column).text().as_str(), "" | "-") {
                continue;
            }
            let time =
                plant.time(&numbers, row.cell(column)).map_err(|error| table.at(error, row, column))?;
            if times.insert((machine, previous, next), time).is_some() {
                return Err(table.at(
                    Error::input("this changeover is listed twice", "keep one of them"),
                    row,
                    column,
                ));
            }
        }
    }
    complete(families.into_values().collect(), &times, plant).map(Some).map_err(|error| error.in_file(path))
}

/// Within a family and before a first job, a setup that is not listed is 0. Between families it is an error.
fn complete(families: Vec<String>, times: &HashMap<Changeover, Span>, plant: &Plant) -> Result<FamilySetups> {
    let by_machine = times.keys().any(|changeover| changeover.0.is_some());
    let tables = if by_machine { plant.stations.len() } else { 1 };
    limits::ensure(
        "setup times",
        (families.len() * families.len()).saturating_mul(tables) as u64,
        limits::SETUPS,
    )?;
    let time = |machine: usize, previous: Option<usize>, next: usize| {
        let listed = times
            .get(&(Some(machine), previous, next))
            .or_else(|| times.get(&(None, previous, next)))
            .copied();
        match previous.filter(|&previous| previous != next && listed.is_none()) {
            Some(previous) => {
                let place =
                    if by_machine { format!(" on {}", plant.stations[machine]) } else { String::new() };
                Err(Error::input(
                    format!(
                        "there is no setup time from {} to {}{place}",
                        families[previous], families[next]
                    ),
                    "add it; it may be 0",
                ))
            }
            None => Ok(listed.unwrap_or(Span(0.0))),
        }
    };
    let row = |machine, previous| {
        (0..families.len()).map(|next| time(machine, previous, next)).collect::<Result<Vec<_>>>()
    };
    let between = (0..tables)
        .map(|machine| (0..families.len()).map(|previous| row(machine, Some(previous))).collect())
        .collect::<Result<_>>()?;
    let first = Some((0..tables).map(|machine| row(machine, None)).collect::<Result<_>>()?);
    Ok(FamilySetups { families, between, first })
}
