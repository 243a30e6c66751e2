//! The start and end of an edited row.
//!
//! A CSV has each as a number and as a clock time, and a spreadsheet may have cut the seconds off the latter. So both
//! are held against what was planned, and the one that differs from that is the planner's.

use jiff::Timestamp;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_sheets::dates::{DateOrder, Dates, When, at_seconds};
use shoptune_sheets::{Cell, Decimal, Numbers, Row, Table};
use shoptune_shop::{Instance, Time, WallClock};

use super::headers;
use crate::floor::csv::SETUP_START;
use crate::floor::workbook::CHANGE_OVER_FROM;
use crate::floor::{OPERATION_NAME, PLAN_START, PLANNED_END, PLANNED_SETUP_START, PLANNED_START};

/// Lists show times to the minute, so one that is closer than this to another is taken to mean it.
const SHOWN_SECONDS: f64 = 60.0;
/// A CSV has times to six decimals.
const WRITTEN_PRECISION: f64 = 1e-6;

/// The columns of a start, or of an end.
struct Moment {
    /// In a workbook this has the clock time, if the plan has a clock.
    first: usize,
    clock: Option<usize>,
    planned: Option<usize>,
}

pub struct TimeColumns<'a> {
    table: &'a Table,
    instance: &'a Instance,
    start: Moment,
    end: Moment,
    /// Read only where a changeover may need a crew. Elsewhere it follows from the start.
    changeover: Option<Moment>,
    numbers: Numbers,
    /// The ways in which its dates may be meant: one, unless all can be read with either the day or the month first.
    dates: Vec<Dates>,
}

impl<'a> TimeColumns<'a> {
    /// A machine's list has each time once, and the table of all machines twice if the plan has a clock.
    pub fn find(
        table: &'a Table,
        instance: &'a Instance,
        decimal: Option<Decimal>,
        is_by_machine: bool,
    ) -> Result<Self> {
        let has_clock_columns = !is_by_machine && instance.wall_clock().is_some();
        let moment = |name: &str, planned: &str| {
            let planned = headers::own_column(table, instance, planned);
            let clock = headers::own_column(table, instance, &format!("{name}_time"))
                .filter(|_| has_clock_columns)
                // A plan that was written without a clock may carry the user's column of this name.
                .filter(|&column| planned.is_some() || !headers::is_carried(table, instance, column));
            table.column(name).map(|first| Moment { first, clock, planned })
        };
        let (start, end) = (moment("start", PLANNED_START)?, moment("end", PLANNED_END)?);
        let changeover =
            headers::own_column(table, instance, if is_by_machine { CHANGE_OVER_FROM } else { SETUP_START })
                .filter(|_| !instance.names.resources.is_empty())
                .map(|first| Moment {
                    first,
                    clock: None,
                    planned: headers::own_column(table, instance, PLANNED_SETUP_START),
                });
        let numeric: Vec<usize> = [start.planned, end.planned, changeover.as_ref().map(|it| it.first)]
            .into_iter()
            .flatten()
            .chain([start.first, end.first])
            .collect();
        // shoptune writes no thousands marks.
        let has_commas = numeric
            .iter()
            .flat_map(|&column| table.cells(column))
            .any(|cell| matches!(cell, Cell::Text(it) if it.contains(',') && !it.contains(':')));
        let decimal = decimal.unwrap_or(if has_commas { Decimal::Comma } else { Decimal::Point });
        let near = instance.wall_clock().map_or(jiff::civil::Date::ZERO, |clock| clock.local(0).date());
        let dates =
            [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| Dates::alone(Some(order), near)).into();
        let columns = Self {
            table,
            instance,
            start,
            end,
            changeover,
            numbers: table.numbers(&[], Some(decimal)),
            dates,
        };
        if has_clock_columns {
            columns.ensure_none_is_renamed()?;
        }
        Ok(columns)
    }

    /// A column of clock times may be deleted. But under another name, an edit in it would go unseen.
    fn ensure_none_is_renamed(&self) -> Result<()> {
        let (table, instance) = (self.table, self.instance);
        let own = |name: &str| headers::own_column(table, instance, name);
        let is_ours = [PLANNED_START, PLANNED_END, PLAN_START].into_iter().any(|name| own(name).is_some());
        let both = [("start_time", &self.start), ("end_time", &self.end)];
        let missing: Vec<String> =
            both.iter().filter(|(_, it)| it.clock.is_none()).map(|(name, _)| format!("`{name}`")).collect();
        let Some(clock) = instance.wall_clock().filter(|_| is_ours && !missing.is_empty()) else {
            return Ok(());
        };
        let known = ["factory", "stage", "machines", "job", "family", "start", "end", "due_time", PLAN_START];
        let known: Vec<usize> = known
            .into_iter()
            .chain(["machine", OPERATION_NAME, SETUP_START])
            .filter_map(own)
            .chain(self.start.clock)
            .chain(self.end.clock)
            .collect();
        let is_clock_time = |cell: &Cell| {
            (matches!(cell, Cell::Date(_) | Cell::Days(_)) || cell.text().contains(':'))
                && self.clock_time(cell, clock, None).is_ok()
        };
        let strays: Vec<String> = (0..table.width())
            .filter(|column| !known.contains(column) && !headers::is_carried(table, instance, *column))
            .filter(|&column| table.cells(column).any(is_clock_time))
            .map(|column| format!("`{}`", table.name_or_letter(column)))
            .collect();
        if strays.is_empty() {
            return Ok(());
        }
        let (missing, strays) = (missing.join(" and "), strays.join(" and "));
        Err(table.at_header(Error::input(
            format!("the clock times under {strays} would not be read, and the table lacks {missing}"),
            format!("restore {missing} in the header, or delete the columns that are not to be read"),
        )))
    }

    /// In the instance's unit. An end that is blank, or is `due_end` of the start as closely as lists show, is that.
    pub fn read(&self, row: &Row, due_end: impl Fn(Time) -> Option<Time>) -> Result<(f64, f64)> {
        let (scale, blank) = (self.instance.scale, |column| {
            self.table.at(Error::input("the cell is blank", "fill it in"), row, column)
        });
        let start = self.moment(row, &self.start)?.ok_or_else(|| blank(self.start.first))?;
        let offset = start - scale.units(scale.ticks(start));
        let due_end = due_end(scale.ticks(start)).map(|end| scale.units(end) + offset);
        let shown = self
            .instance
            .wall_clock()
            .map_or(WRITTEN_PRECISION, |clock| SHOWN_SECONDS / clock.unit.seconds());
        let end = match (self.moment(row, &self.end)?, due_end) {
            (Some(end), Some(due_end)) if (end - due_end).abs() < shown - f64::EPSILON.sqrt() => due_end,
            (end, _) => end.or(due_end).ok_or_else(|| blank(self.end.first))?,
        };
        Ok((start, end))
    }

    pub fn changeover_start(&self, row: &Row) -> Result<Option<f64>> {
        self.changeover.as_ref().map_or(Ok(None), |columns| self.moment(row, columns))
    }

    fn moment(&self, row: &Row, moment: &Moment) -> Result<Option<f64>> {
        let planned = moment.planned.map(|column| self.value(row, column, None)).transpose()?.flatten();
        let first = self.value(row, moment.first, planned)?;
        let Some(column) = moment.clock else { return Ok(first) };
        let by_clock = self.value(row, column, first)?;
        if by_clock == first || self.value(row, column, planned)? == planned {
            return Ok(first);
        }
        if first == planned || first.is_none() || by_clock.is_none() {
            return Ok(if first == planned { by_clock } else { by_clock.or(first) });
        }
        let other = self.table.name(moment.first);
        let error = match moment.planned {
            Some(_) => Error::input(
                format!("both this and `{other}` were changed, and they disagree"),
                "change only one of the two",
            ),
            None => Error::input(
                format!(
                    "this and `{other}` disagree, and no column `planned_{other}` tells which was changed"
                ),
                "restore that column and its header, or clear the cell that is out of date",
            ),
        };
        Err(self.table.at(error, row, column))
    }

    /// A number, or a clock time. One that shows the `likely` time is exactly that.
    fn value(&self, row: &Row, column: usize, likely: Option<f64>) -> Result<Option<f64>> {
        let (cell, scale) = (row.cell(column), self.instance.scale);
        let time = match (self.numbers.number(cell), self.instance.wall_clock()) {
            _ if cell.is_blank() => return Ok(None),
            (Ok(number), _) if !matches!(cell, Cell::Days(_)) => Ok(number),
            (_, Some(clock)) => self.clock_time(cell, clock, likely),
            (number, None) => number,
        };
        let too_large = || Error::input("the time is too large", "correct it");
        let time = time.and_then(|time| {
            if scale.ticks(time.abs()) < limits::HORIZON as Time { Ok(time) } else { Err(too_large()) }
        });
        let time = time.map_err(|error| self.table.at(error, row, column))?;
        let on_tick = scale.units(scale.ticks(time));
        // An earlier "now", or an order that is gone, can put a time on a second that today's ticks do not have.
        let on_second = scale.unit.map(|unit| (time * unit.seconds()).round() / unit.seconds());
        let is_meant = |exact: &f64| (time - exact).abs() <= WRITTEN_PRECISION;
        Ok(Some([on_tick].into_iter().chain(on_second).find(is_meant).unwrap_or(time)))
    }

    /// Of the moments that the cell may mean, the one nearest to the `likely` time. A time alone is on that day.
    fn clock_time(&self, cell: &Cell, clock: WallClock, likely: Option<f64>) -> Result<f64> {
        let (zone, near) = (clock.start.0.time_zone(), likely.unwrap_or(0.0));
        let day = clock.local(self.instance.scale.ticks(near)).date();
        let readings: Vec<Result<Option<When>>> =
            self.dates.iter().map(|dates| dates.read(cell, &self.numbers)).collect();
        let mut moments: Vec<Timestamp> = Vec::new();
        for when in readings.iter().flatten().flatten() {
            let local = match *when {
                When::Local(local) => local,
                When::Days { first, .. } => first.into(),
                When::TimeOfDay(seconds) => at_seconds(day, seconds),
                When::Exact(moment) => return Ok(clock.units_until(moment)),
                When::After(_) => continue,
            };
            // When the clocks go back, an hour comes twice.
            moments.extend(
                [zone.to_ambiguous_timestamp(local).later(), zone.to_timestamp(local)].into_iter().flatten(),
            );
        }
        let nearest = moments
            .into_iter()
            .map(|moment| clock.units_until(moment))
            .min_by(|a, b| (a - near).abs().total_cmp(&(b - near).abs()));
        let no_time = || {
            readings
                .into_iter()
                .find_map(Result::err)
                .unwrap_or_else(|| Error::input("this is not a time", "write it like 2027-03-22 14:30"))
        };
        let time = nearest.ok_or_else(no_time)?;
        Ok(likely
            .filter(|likely| ((time - likely) * clock.unit.seconds()).abs() < SHOWN_SECONDS - 0.5)
            .unwrap_or(time))
    }
}
