//! The columns of dates in a table of orders.

use shoptune_core::error::{Error, Result};
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::dates::{Dates, When, has_written_time};
use shoptune_sheets::units::ColumnUnit;
use shoptune_sheets::{Cell, ColonFormat, Duration, Numbers, Row, Table, units};

use super::Reader;
use super::columns::OrderColumns;
use crate::plant::Plant;
use crate::plant::time_column::{holds_units, mention, no_unit, unit_in};
use crate::plant::timeline::{Edge, Timeline};

pub struct DateColumns(Vec<DateColumn>);

struct DateColumn {
    column: usize,
    dates: Dates,
    /// Of its plain numbers, which are times after the start.
    unit: Option<TimeUnit>,
    unit_column: Option<usize>,
    /// Its header has a unit such as weeks.
    is_unreadable: bool,
    /// `8:30` and `8h30` are times after the start, and not times of day.
    counts_hours: bool,
    /// A date with `00:00` is that moment, and not a whole day as a database writes it.
    means_midnight: bool,
}

impl DateColumns {
    /// Each column's own dates settle how it is read, and failing that those of the others.
    pub fn new(plant: &Plant, table: &Table, columns: &OrderColumns, timeline: &Timeline) -> Self {
        let used: Vec<usize> =
            [columns.due, columns.release, columns.pinned_start].into_iter().flatten().collect();
        let of_all =
            Dates::new(used.iter().flat_map(|&it| table.cells(it)), timeline.order, timeline.first_day());
        let of_column = |&column: &usize| {
            let own = DateColumn::new(plant, table, column, timeline, &of_all);
            own.mention_assumptions(table, Some(column) == columns.due);
            own
        };
        // The dates on which steps were finished matter only to waits.
        let done = columns.done.filter(|_| plant.file.first_rule().is_some());
        let done = done.map(|column| DateColumn::new(plant, table, column, timeline, &of_all));
        Self(used.iter().map(of_column).chain(done).collect())
    }
}

impl DateColumn {
    fn new(plant: &Plant, table: &Table, column: usize, timeline: &Timeline, of_all: &Dates) -> Self {
        let (name, cells, in_plant_file) =
            (table.name(column), table.cells(column), plant.unit_of_column(table, column));
        let in_header = if let Some(ColumnUnit::Time(unit)) = table.unit(column) { Some(unit) } else { None };
        let own_unit = in_plant_file.or(units::of_date_header(name));
        // 45,000 minutes are a month, while as many hours or days can only be a spreadsheet's date.
        let is_fine = matches!(own_unit, Some(TimeUnit::Seconds | TimeUnit::Minutes));
        let dates = Dates::new(cells.clone(), timeline.order, timeline.first_day()).or_like(of_all);
        let dates = if is_fine { dates.without_serial_days() } else { dates };
        let numbers = table.numbers(&[], plant.decimal());
        let read = |cell: &Cell| dates.read(cell, &numbers).ok().flatten();
        let has_dates = cells.clone().any(|it| matches!(read(it), Some(When::Days { .. } | When::Local(_))));
        let states_unit =
            in_plant_file.is_some() || units::header_without_unit(name).is_some() && !name.contains(':');
        let differs_from_midnight = |cell: &Cell| match read(cell) {
            Some(When::Days { .. }) => !has_written_time(cell),
            Some(When::After(_)) | None => false,
            Some(_) => true,
        };
        Self {
            column,
            unit: in_plant_file.or(in_header).or(own_unit),
            unit_column: holds_units(table, column + 1).then_some(column + 1),
            is_unreadable: in_plant_file.is_none() && units::is_unreadable_for_dates(name),
            counts_hours: !has_dates && (states_unit || outlasts_a_day(cells.clone(), &numbers)),
            means_midnight: cells.clone().any(differs_from_midnight),
            dates,
        }
    }

    fn mention_assumptions(&self, table: &Table, is_due: bool) {
        let name = table.name(self.column);
        if self.dates.has_serial_days() {
            table.notices.note(format_args!(
                "the numbers in `{name}` are taken as a spreadsheet's dates, and whole ones as days with no time; \
                 `dates: numbers` in the plant file reads them as times"
            ));
        }
        if is_half_converted(table, self.column) {
            table.warn(format_args!(
                "`{name}` has dates where the day is 12 or less, and text elsewhere, so a spreadsheet may have \
                 swapped their day and month; check them against the source"
            ));
        }
        let is_at_midnight = |cell: &Cell| {
            has_written_time(cell) && matches!(self.dates.parse(&cell.text()), Ok(Some(When::Days { .. })))
        };
        if is_due && !self.means_midnight && table.cells(self.column).any(is_at_midnight) {
            table.notices.note(format_args!(
                "every date in `{name}` is at 00:00, so they are taken as days with no time; `due_time: \"00:00\"` \
                 in the plant file makes them due as the day begins"
            ));
        }
    }

    fn when(&self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<Option<When>> {
        let cell = row.cell(self.column);
        if let Some(seconds) = self.seconds_after_start(cell, numbers, plant.file.clock) {
            return Ok(Some(When::After(seconds.round() / plant.file.unit.ok_or_else(no_unit)?.seconds())));
        }
        Ok(match self.dates.read(cell, numbers)? {
            Some(When::After(time)) => Some(When::After(self.in_plants_unit(time, plant, table, row)?)),
            Some(When::Days { first, .. }) if self.means_midnight && has_written_time(cell) => {
                Some(When::Local(first.into()))
            }
            when => when,
        })
    }

    /// For a cell with a unit of its own, such as `2 days`. A date's day has 24 hours.
    fn seconds_after_start(&self, cell: &Cell, numbers: &Numbers, clock: Option<ColonFormat>) -> Option<f64> {
        let may_be_time_of_day = match cell {
            Cell::Days(_) => true,
            // As `14:30` and `14h30`.
            Cell::Text(text) => text.contains(':') || text.ends_with(|c: char| c.is_ascii_digit()),
            _ => false,
        };
        match numbers.duration(cell, Some(TimeUnit::Days), clock) {
            Ok(Duration::Seconds(seconds)) if self.counts_hours || !may_be_time_of_day => Some(seconds),
            _ => None,
        }
    }

    fn in_plants_unit(&self, time: f64, plant: &Plant, table: &Table, row: &Row) -> Result<f64> {
        let (name, cell) = (table.name(self.column), row.cell(self.column));
        if self.is_unreadable || units::is_unreadable_for_dates(cell.suffix()) {
            let stated = if self.is_unreadable { name.to_owned() } else { cell.text() };
            return Err(Error::input(
                format!("`{stated}` counts in a unit that does not tell the moment"),
                "write a date, a week as `KW 12`, or the hours or days of 24 hours after the start",
            ));
        }
        let of_row = unit_in(row, self.unit_column)?.and_then(ColumnUnit::time_unit);
        match (of_row.or(self.unit), plant.file.unit) {
            (Some(own), Some(usual)) if own != usual => {
                mention(plant, name, own, usual);
                Ok((time * own.seconds()).round() / usual.seconds())
            }
            (Some(own), None) => plant.converted(time, own),
            _ => Ok(time),
        }
    }
}

/// Whether the cells hold a span that no time of day is. A day alone may be `1900-01-01`, which stands for no date.
fn outlasts_a_day<'a>(cells: impl Iterator<Item = &'a Cell>, numbers: &Numbers) -> bool {
    let days = |cell: &Cell| match numbers.duration(cell, Some(TimeUnit::Days), None) {
        Ok(Duration::Seconds(seconds)) => Some(seconds / TimeUnit::Days.seconds()),
        _ => None,
    };
    let (mut has_whole_day, mut has_part_of_day) = (false, false);
    for (cell, days) in cells.filter_map(|cell| Some((cell, days(cell)?))) {
        if days > 1.0 {
            return true;
        }
        has_whole_day |= matches!(cell, Cell::Days(_)) && days == 1.0;
        has_part_of_day |= days > 0.0 && days < 1.0;
    }
    has_whole_day && has_part_of_day
}

/// As when a spreadsheet that expects the month first opens a file with the day first.
fn is_half_converted(table: &Table, column: usize) -> bool {
    let days = || {
        table
            .cells(column)
            .filter_map(|cell| if let Cell::Date(date) = cell { Some(date.day()) } else { None })
    };
    let is_written_date =
        |cell: &Cell| matches!(cell, Cell::Text(text) if cell.is_numeric() && text.matches('/').count() == 2);
    days().next().is_some() && days().all(|day| day <= 12) && table.cells(column).any(is_written_date)
}

impl Reader<'_> {
    /// The time from the start of the plan; `None` for a blank.
    pub(super) fn moment(&self, row: &Row, column: usize, edge: Edge) -> Result<Option<f64>> {
        let Some(own) = self.dates.0.iter().find(|own| own.column == column) else { return Ok(None) };
        let offset = || {
            let when = own.when(self.plant, self.table, &self.numbers, row)?;
            when.map(|when| self.timeline.offset(when, edge)).transpose()
        };
        offset().map_err(|error| self.table.at(error, row, column))
    }
}
