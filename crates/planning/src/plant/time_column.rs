//! A column of times, and its unit: from the plant file, the header, a column of units or the cell itself.

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::units::ColumnUnit;
use shoptune_sheets::{Cell, Duration, Numbers, Row, Table, units, unreadable_unit};

use super::Plant;

/// The headers of a column of units that is for the whole row.
const UNIT_HEADERS: [&str; 9] =
    ["unit", "units", "uom", "time unit", "time uom", "einheit", "zeiteinheit", "unité", "unidad"];
/// A header with such a word more likely has pieces per time than times.
const RATE_WORDS: &str =
    "rate speed throughput output capacity leistung durchsatz cadence débit velocidad cadenza";
/// The likely unit with which `2 days` is read as 48 hours, and not refused as perhaps two working days.
pub const ELAPSED: Option<TimeUnit> = Some(TimeUnit::Days);
/// That is `uom`.
const SHORTEST_UNIT_HEADER: usize = 3;
/// So many cells tell whether a column holds units.
const CELLS_SAMPLED: usize = 100;

#[derive(Clone, Copy)]
pub struct TimeColumn {
    pub column: usize,
    pub unit: Option<ColumnUnit>,
    /// A column that gives each row a unit of its own.
    pub unit_column: Option<usize>,
    /// The header states a unit such as weeks.
    is_unreadable: bool,
    /// Its times pass by the clock, so that a day has 24 hours.
    is_elapsed: bool,
}

/// What a cell of times says.
pub struct CellTime {
    /// In the plant's unit, and for one piece if the `unit` goes by the piece.
    pub time: f64,
    pub unit: Option<ColumnUnit>,
}

pub fn no_unit() -> Error {
    let remedy = "add `unit: minutes` (or seconds, hours, days) to the plant file";
    Error::input("this time has a unit, and the plant's is not known", remedy)
}

/// Whether most of a column's cells are units.
pub fn holds_units(table: &Table, column: usize) -> bool {
    let filled = || table.cells(column).filter(|cell| !cell.is_blank()).take(CELLS_SAMPLED);
    let is_unit = |cell: &&Cell| !cell.is_numeric() && units::of_label(&cell.text()).is_some();
    2 * filled().filter(is_unit).count() > filled().count()
}

fn has_own_units(table: &Table, column: usize) -> bool {
    table.cells(column).any(|cell| units::of_label(cell.suffix()).is_some())
}

/// The unit that a row has in a column of units.
pub fn unit_in(row: &Row, unit_column: Option<usize>) -> Result<Option<ColumnUnit>> {
    let Some(text) =
        unit_column.map(|column| row.cell(column)).filter(|cell| !cell.is_blank()).map(Cell::text)
    else {
        return Ok(None);
    };
    let unknown =
        || Error::input(format!("`{text}` in its row is not a unit of time"), "write s, min or h there");
    units::of_label(&text).ok_or_else(unknown).map(Some)
}

/// A table's only column of units, if its header ties it to no one column.
fn common_unit_column(table: &Table) -> Option<usize> {
    let column =
        UNIT_HEADERS.iter().filter(|it| table.has_column(it)).find_map(|it| table.column(it).ok())?;
    // A quantity may be in metres.
    let is_length = table.cells(column).any(|cell| text::key(&cell.text()) == "m");
    let is_alone = || (0..table.width()).all(|other| holds_units(table, other) == (other == column));
    (!is_length && is_alone()).then_some(column)
}

/// As `Run Time Unit of Meas. Code` is for `Run Time`, wherever it stands.
pub fn unit_column_named_for(table: &Table, column: usize) -> Option<usize> {
    let own = text::words(&text::key(table.name(column)));
    let shortest = own.concat().len() + SHORTEST_UNIT_HEADER;
    let names_it = |other: usize| {
        // A matrix may have a thousand columns, so most are ruled out by their length.
        if table.name(other).len() < shortest {
            return false;
        }
        let words = text::words(&text::key(table.name(other)));
        let rest = words.strip_prefix(&own[..]).filter(|_| !own.is_empty());
        rest.and_then(<[String]>::first).is_some_and(|word| UNIT_HEADERS.contains(&word.as_str()))
    };
    (0..table.width()).find(|&other| names_it(other) && holds_units(table, other))
}

/// Whether the column of units that follows this one says that it is for another.
fn is_named_for_another(table: &Table, column: usize) -> bool {
    (0..table.width()).any(|other| other != column && unit_column_named_for(table, other) == Some(column + 1))
}

impl TimeColumn {
    /// `stated` is a unit that the plant file gives the whole table.
    pub fn new(plant: &Plant, table: &Table, column: usize, stated: Option<TimeUnit>) -> Self {
        let stated = plant.stated_unit(table, column).or(stated.map(ColumnUnit::Time));
        let (name, unit) = (table.name(column), stated.or(table.unit(column)));
        let beside =
            || (holds_units(table, column + 1) && !is_named_for_another(table, column)).then_some(column + 1);
        let beside = unit_column_named_for(table, column).or_else(beside);
        let unit_column = beside.or_else(|| unit.is_none().then(|| common_unit_column(table)).flatten());
        match (unit, plant.file.unit) {
            _ if stated.is_some() => {}
            (Some(ColumnUnit::Rate(own, count)), _) => {
                let (one, several) = (own.name().trim_end_matches('s'), format!("{count} {}", own.name()));
                let span = if count == 1.0 { one } else { &several };
                plant.notices.note(format_args!("the column `{name}` is taken as pieces per {span}"));
            }
            (Some(unit), Some(usual)) => {
                if let Some(own) = unit.time_unit() {
                    mention(plant, name, own, usual);
                }
            }
            (None, Some(usual)) if unit_column.is_none() => {
                if let Some(mentioned) = table.unit_in_title.filter(|&mentioned| mentioned != usual) {
                    table.warn(format_args!(
                        "the title mentions {}, but plain numbers are read as {}; `units` in the plant file gives a column its own",
                        mentioned.name(),
                        usual.name()
                    ));
                }
            }
            _ => {}
        }
        if unit.is_none()
            && unit_column.is_none()
            && text::has_word_among(name, RATE_WORDS)
            && !has_own_units(table, column)
        {
            table.warn(format_args!(
                "the column `{name}` is read as times, though it is called like a rate; if it is one, say so as in \
                 `units: {{{name}: pcs/h}}`"
            ));
        }
        let is_unreadable = unit.is_none() && units::is_unreadable(name);
        Self { column, unit, unit_column, is_unreadable, is_elapsed: false }
    }

    pub fn elapsed(self) -> Self {
        Self { is_elapsed: true, ..self }
    }

    /// For a column whose header is a name that only looks like a unit.
    pub fn in_unit(column: usize, unit: Option<TimeUnit>) -> Self {
        Self {
            column,
            unit: unit.map(ColumnUnit::Time),
            unit_column: None,
            is_unreadable: false,
            is_elapsed: false,
        }
    }

    /// A time that no quantity multiplies, in the plant's unit. Errors are placed at the cell.
    pub fn read(self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<f64> {
        let reading = self.reading(plant, table, numbers, row)?;
        if matches!(reading.unit, Some(ColumnUnit::Rate(..))) {
            let error = Error::input("this is a rate, where a time is needed", "give the whole time");
            return Err(table.at(error, row, self.column));
        }
        Ok(reading.time)
    }

    /// As [`Self::read`], for a column of waits.
    pub fn read_wait(self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<f64> {
        let reading = self.reading(plant, table, numbers, row)?;
        if reading.unit.is_some_and(ColumnUnit::goes_by_the_piece) {
            let error = Error::input("a wait cannot go by the piece", "give the whole time, in a plain unit");
            return Err(table.at(error, row, self.column));
        }
        Ok(reading.time)
    }

    /// Errors are placed at the cell.
    pub fn reading(self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<CellTime> {
        self.unplaced(plant, table, numbers, row).map_err(|error| table.at(error, row, self.column))
    }

    fn unplaced(self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<CellTime> {
        let unit = match (unit_in(row, self.unit_column)?, self.unit) {
            // A row's `h` leaves the header's `per 100` as it is.
            (Some(ColumnUnit::Time(own)), Some(ColumnUnit::TimePer(_, pieces))) => {
                Some(ColumnUnit::TimePer(own, pieces))
            }
            (of_row, of_column) => of_row.or(of_column),
        };
        let clock = if let Some(ColumnUnit::WithColon(clock)) = unit { Some(clock) } else { None };
        let likely = unit.and_then(ColumnUnit::time_unit).or(plant.file.unit);
        let likely =
            if self.is_elapsed && !row.cell(self.column).text().contains(':') { ELAPSED } else { likely };
        let in_unit = |number: f64, unit: Option<ColumnUnit>| match unit {
            Some(ColumnUnit::Rate(own, count)) if number != 0.0 => plant.converted(count / number, own),
            _ => unit.and_then(ColumnUnit::time_unit).map_or(Ok(number), |own| plant.converted(number, own)),
        };
        let (time, unit) =
            match numbers.duration(row.cell(self.column), likely, plant.file.clock.or(clock))? {
                Duration::Plain(_) if self.is_unreadable && unit.is_none() => {
                    return Err(unreadable_unit(table.name(self.column)));
                }
                Duration::Plain(number) => (in_unit(number, unit)?, unit),
                Duration::Stated(number, own) => (in_unit(number, Some(own))?, Some(own)),
                Duration::Seconds(seconds) => {
                    (seconds / plant.file.unit.ok_or_else(no_unit)?.seconds(), unit)
                }
            };
        if time < 0.0 {
            return Err(Error::input(
                format!("the time {time} is not 0 or more"),
                "times cannot be negative",
            ));
        }
        let pieces = if let Some(ColumnUnit::TimePer(_, pieces)) = unit { pieces } else { 1.0 };
        Ok(CellTime { time: time / pieces, unit })
    }
}

/// Tells of a column that is not in the plant's `usual` unit.
pub fn mention(plant: &Plant, column: &str, own: TimeUnit, usual: TimeUnit) {
    if own != usual {
        plant.notices.note(format_args!(
            "the column `{column}` is in {}, and is converted to {}",
            own.name(),
            usual.name()
        ));
    }
}

impl Plant {
    /// The one that `units` in the plant file gives it.
    fn stated_unit(&self, table: &Table, column: usize) -> Option<ColumnUnit> {
        let is_this = |name: &String| table.column(name).is_ok_and(|found| found == column);
        self.file.units.0.iter().find(|(name, _)| is_this(name)).and_then(|(_, label)| units::of_label(label))
    }

    /// The same, for a column that can only have a plain unit.
    pub(super) fn unit_of_column(&self, table: &Table, column: usize) -> Option<TimeUnit> {
        self.stated_unit(table, column).and_then(ColumnUnit::time_unit)
    }

    pub(super) fn ensure_units_are_known(&self) -> Result<()> {
        let Some((column, label)) =
            self.file.units.0.iter().find(|(_, label)| units::of_label(label).is_none())
        else {
            return Ok(());
        };
        let remedy = "give seconds, minutes, hours or days, or a unit such as min/pc or pcs/h";
        Err(Error::input(format!("unknown unit `{label}`"), remedy).under(column).under("units"))
    }

    /// From `own` to the plant's unit. A plant without one can take only tables that all state the same.
    pub(super) fn converted(&self, time: f64, own: TimeUnit) -> Result<f64> {
        match self.file.unit {
            Some(usual) => Ok(time * own.seconds() / usual.seconds()),
            None if *self.first_unit_seen.get_or_init(|| own) == own => Ok(time),
            None => Err(no_unit()),
        }
    }
}
