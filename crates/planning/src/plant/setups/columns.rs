//! Tells a list of changeovers from a matrix, and finds its columns.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_core::text::has_word_among;
use shoptune_sheets::units::ColumnUnit;
use shoptune_sheets::{Cell, Table, units};

use super::is_ban;
use crate::plant::Plant;
use crate::plant::file::SetupTable;
use crate::plant::time_column::TimeColumn;

/// The end of a remedy.
pub const LIST_NEEDS: &str =
    "a list needs the columns `from`, `to` and `time`, or those keys of `setups` to name its own";
const FROM_WORDS: &str = "from previous prev prior before preceding predecessor last old current source von vorher \
                          vorgänger alt précédent précédente avant desde anterior da van";
const TO_WORDS: &str = "to next after following successor new target nach nachher nachfolger neu vers suivant suivante \
                        après hasta siguiente naar";
const TIME_WORDS: &str = "time duration zeit dauer rüstzeit temps durée tiempo tempo tijd";
const SETUP_WORDS: &str = "setup changeover";
/// Numbers that a list may have beside its times.
const FIGURE_WORDS: &str = "cost costs price kosten scrap waste id no nr";

pub struct SetupColumns {
    pub from: usize,
    /// `None` in a matrix.
    pub to: Option<usize>,
    pub station: Option<usize>,
    pub times: Vec<Times>,
}

pub struct Times {
    pub time: TimeColumn,
    /// In a matrix, the next family.
    pub family: String,
}

impl SetupColumns {
    pub fn find(plant: &Plant, keys: &SetupTable, table: &Table) -> Result<Self> {
        let named = |stated: &Option<String>, usual: &[&str]| {
            table.optional_column(
                stated.as_deref().or(usual.iter().copied().find(|name| table.has_column(name))),
            )
        };
        let (from, to) = (named(&keys.from, &["from"])?, named(&keys.to, &["to"])?);
        let holds_stations = |&column: &usize| {
            // Numbered machines could as well be times or families.
            let is_station =
                |cell: &Cell| !cell.is_numeric() && plant.layout.known_station(&cell.text()).is_some();
            ![from, to].contains(&Some(column))
                && !has_word_among(table.name(column), FROM_WORDS)
                && !has_word_among(table.name(column), TO_WORDS)
                && filled(table, column).next().is_some()
                && filled(table, column).all(is_station)
                && !filled(table, column).any(|cell| table.has_column(&cell.text()))
        };
        let station =
            named(&keys.machine, &["machine", "stage"])?.or_else(|| (0..table.width()).find(holds_stations));
        let is_filled = |&column: &usize| table.cells(column).any(|cell| *cell != Cell::Empty);
        let others: Vec<usize> =
            (0..table.width()).filter(|&it| Some(it) != station).filter(is_filled).collect();
        let first = from.or(others.iter().copied().find(|&it| Some(it) != to)).unwrap_or(0);
        let Some((from, next)) = families_of_list(table, &others, first, from, to) else {
            return Ok(Self {
                from: first,
                to: None,
                station,
                times: times_of_matrix(plant, keys, table, first, station),
            });
        };
        let time = match named(&keys.time, &["time"])? {
            Some(time) => time,
            None => time_of_list(table, others.into_iter().filter(|it| ![from, next].contains(it)))?,
        };
        if to.is_none() {
            let [from, next, time] = [from, next, time].map(|column| table.name_or_letter(column));
            let path = table.path.display();
            table.notices.note(format_args!(
                "{path}: read as changeovers from `{from}` to `{next}` that take `{time}`"
            ));
        }
        let times =
            vec![Times { time: TimeColumn::new(plant, table, time, keys.unit), family: String::new() }];
        Ok(Self { from, to: Some(next), station, times })
    }
}

fn filled(table: &Table, column: usize) -> impl Iterator<Item = &Cell> {
    table.cells(column).filter(|cell| !cell.is_blank())
}

fn labels(table: &Table, column: usize) -> HashSet<String> {
    filled(table, column).map(|cell| text::key(&cell.text())).collect()
}

/// The columns of the previous and the next family; `None` for a matrix. `first` would be a matrix's labels.
fn families_of_list(
    table: &Table,
    columns: &[usize],
    first: usize,
    from: Option<usize>,
    to: Option<usize>,
) -> Option<(usize, usize)> {
    let rows = labels(table, first);
    let heads_a_row = |&column: &usize| column != first && rows.contains(&text::key(table.name(column)));
    if to.is_none() && columns.iter().any(heads_a_row) {
        return None;
    }
    // The corner of a matrix may have both words, and a list's `Time to change` is no family.
    let headed = |words: &str, others: &str| {
        columns.iter().copied().find(|&column| {
            let has = |list: &str| has_word_among(table.name(column), list);
            has(words) && !has(others) && !has(TIME_WORDS) && table.unit(column).is_none()
        })
    };
    let (from, to) =
        (from.or_else(|| headed(FROM_WORDS, TO_WORDS)), to.or_else(|| headed(TO_WORDS, FROM_WORDS)));
    if let Some(to) = to {
        let from = from.or(columns.iter().copied().find(|&column| column != to))?;
        return Some((from, to));
    }
    // In any language, the two columns of a list hold the same names.
    columns.iter().copied().filter(|&column| from.is_none_or(|from| from == column)).take(2).find_map(
        |from| {
            let previous = labels(table, from);
            let shares_names = |&column: &usize| {
                let next = labels(table, column);
                let are_words = filled(table, column).any(|cell| !cell.is_numeric());
                let shared = next.intersection(&previous).count();
                column != from && shared > 0 && (are_words || from == first && 2 * shared > next.len())
            };
            Some((from, columns.iter().copied().find(shares_names)?))
        },
    )
}

/// The only column of numbers, or else the only one that its header marks as times.
fn time_of_list(table: &Table, columns: impl Iterator<Item = usize>) -> Result<usize> {
    let has = |column: usize, words: &str| has_word_among(table.name(column), words);
    let numeric: Vec<usize> = columns
        .filter(|&it| {
            (table.cells(it).any(Cell::is_numeric) || table.unit(it).is_some() && table.cells(it).any(is_ban))
                && !has(it, FIGURE_WORDS)
        })
        .collect();
    let tests: [&dyn Fn(usize) -> bool; 3] =
        [&|_| true, &|it| table.unit(it).is_some() || has(it, TIME_WORDS), &|it| has(it, SETUP_WORDS)];
    for test in tests {
        if let [only] = numeric.iter().copied().filter(|&column| test(column)).collect::<Vec<_>>()[..] {
            return Ok(only);
        }
    }
    let cause = "this is a list of changeovers, and it is not clear which column has their times";
    Err(table
        .at_header(Error::input(cause, "call that column `time`, or name it with `time` under `setups`")))
}

fn times_of_matrix(
    plant: &Plant,
    keys: &SetupTable,
    table: &Table,
    from: usize,
    station: Option<usize>,
) -> Vec<Times> {
    let rows = labels(table, from);
    let heads_a_row = |column: usize| rows.contains(&text::key(table.name(column)));
    // A column of remarks is no family.
    let is_family = |&column: &usize| {
        column != from
            && Some(column) != station
            && !table.name(column).is_empty()
            && (heads_a_row(column)
                || table.cells(column).any(Cell::is_numeric)
                || filled(table, column).next().is_some() && filled(table, column).all(is_ban))
    };
    // A matrix states its unit in the corner, if at all.
    let corner = units::of_header(table.name(from)).or(units::of_label(table.name(from)));
    let unit = keys.unit.or(corner.and_then(ColumnUnit::time_unit));
    let times = |column: usize| {
        let header = table.name(column);
        if heads_a_row(column) && units::of_header(header).is_some() {
            let unit = plant.unit_of_column(table, column).or(unit);
            return Times { time: TimeColumn::in_unit(column, unit), family: header.to_owned() };
        }
        let family = units::header_without_unit(header).filter(|name| rows.contains(&text::key(name)));
        Times {
            time: TimeColumn::new(plant, table, column, unit),
            family: family.unwrap_or(header).to_owned(),
        }
    };
    (0..table.width()).filter(is_family).map(times).collect()
}
