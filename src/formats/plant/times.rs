//! The columns of times in a table of orders or routings, each with its unit.

use super::Plant;
use super::file::Zero;
use super::layout::Station;
use crate::console;
use crate::error::{Error, Result};
use crate::formats::instance::file::Problem;
use crate::formats::shape::Entries;
use crate::formats::table::units::{self, ColumnUnit};
use crate::formats::table::{Cell, Duration, Numbers, Row, Table};
use crate::formats::text;
use crate::shop::{TimeScale, TimeUnit};

/// The plant file's keys for the columns of times.
#[derive(Clone, Copy)]
pub struct TimeKeys<'a> {
    pub times: &'a Entries<String>,
    pub stage: Option<&'a str>,
    pub time: Option<&'a str>,
    pub fixed_time: Option<&'a str>,
}

/// In the plant's unit.
#[derive(Debug, Clone, Copy)]
pub struct Work {
    /// Per piece, if the orders have a quantity.
    pub time: f64,
    pub fixed: f64,
}

/// What a table says of one job or item at one station.
#[derive(Debug, Clone, Copy)]
pub struct Given {
    pub station: Station,
    /// `None` for a blank.
    pub work: Option<Work>,
}

#[derive(Clone, Copy)]
pub struct TimeColumn {
    pub column: usize,
    unit: Option<ColumnUnit>,
    /// The column beside it, if that gives each row a unit of its own.
    unit_column: Option<usize>,
}

pub enum TimeColumns {
    ByStation(Vec<(Station, TimeColumn)>),
    ByOperation { station: usize, time: TimeColumn },
}

pub struct TimeReader<'a> {
    plant: &'a Plant,
    table: &'a Table,
    pub numbers: Numbers,
    pub columns: TimeColumns,
    fixed: Option<TimeColumn>,
}

impl<'a> TimeKeys<'a> {
    /// The columns that a table must have, and those that it may.
    pub fn headers(self, plant: &'a Plant) -> (Vec<&'a str>, Vec<&'a str>) {
        let named = [self.stage, self.time, self.fixed_time].into_iter().flatten();
        let required = named.chain(self.times.0.values().map(String::as_str)).collect();
        let machines =
            plant.layout.machines.iter().filter(|_| plant.has_machine_columns()).map(|it| it.name.as_str());
        let stations = plant.layout.stages.iter().map(String::as_str).chain(machines);
        (required, stations.filter(|_| self.time.is_none()).collect())
    }

    /// A stage has a column, or each of its machines has, or some of them have and the others go by the stage's.
    fn by_station(self, plant: &Plant, table: &Table) -> Result<Vec<(Station, usize)>> {
        let layout = &plant.layout;
        if let Some(time) = self.time {
            return Ok(vec![(Station::Stage(0), table.column(time)?)]);
        }
        let header = |station: Station| {
            let mapped = self.times.0.iter().find(|(name, _)| layout.known_station(name) == Some(station));
            mapped.map_or(layout.name(station), |(_, header)| header)
        };
        let is_there = |&station: &Station| {
            layout.known_station(layout.name(station)) == Some(station) && table.has_column(header(station))
        };
        let mut stations = Vec::new();
        for stage in 0..layout.stages.len() {
            let machines = layout.at_stage[stage].iter().map(|&machine| Station::Machine(machine));
            let own: Vec<Station> =
                machines.clone().filter(|_| plant.has_machine_columns()).filter(is_there).collect();
            let is_by_stage = is_there(&Station::Stage(stage))
                || own.is_empty() && plant.file.problem != Problem::ParallelMachines;
            if is_by_stage {
                stations.extend([Station::Stage(stage)].into_iter().chain(own));
            } else {
                stations.extend(machines);
            }
        }
        stations.into_iter().map(|station| Ok((station, table.column(header(station))?))).collect()
    }
}

impl TimeColumn {
    /// `stated` is a unit that the plant file gives the whole table.
    pub fn new(plant: &Plant, table: &Table, column: usize, stated: Option<TimeUnit>) -> Self {
        let is_unit = |cell: &Cell| units::named(&cell.text()).is_some();
        let beside = || table.cells(column + 1).filter(|cell| !cell.is_blank());
        let unit_column = (beside().any(is_unit)
            && beside().take(100).filter(|cell| !is_unit(cell)).count() * 2 < beside().take(100).count())
        .then_some(column + 1);
        let of_column =
            plant.file.units.0.iter().find(|(name, _)| table.column(name).is_ok_and(|it| it == column));
        let unit = of_column.map(|(_, &unit)| unit).or(stated).map(ColumnUnit::Time);
        let name = table.name(column);
        match (unit, table.unit(column), plant.file.unit) {
            (None, Some(ColumnUnit::Time(own) | ColumnUnit::TimePer(own, _)), Some(usual))
                if own != usual =>
            {
                console::note(format_args!(
                    "the column `{name}` is in {}, and is converted to {}",
                    own.name(),
                    usual.name()
                ));
            }
            (None, Some(ColumnUnit::Rate(own)), _) => {
                console::note(format_args!(
                    "the column `{name}` is taken as pieces per {}",
                    own.name().trim_end_matches('s')
                ));
            }
            (None, None, Some(usual)) if unit_column.is_none() => {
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
        Self { column, unit: unit.or(table.unit(column)), unit_column }
    }

    /// In the plant's unit. Errors are placed at the cell.
    pub fn read(self, plant: &Plant, table: &Table, numbers: &Numbers, row: &Row) -> Result<f64> {
        self.time(plant, numbers, row).map_err(|error| table.at(error, row, self.column))
    }

    fn time(self, plant: &Plant, numbers: &Numbers, row: &Row) -> Result<f64> {
        let unit = match self.unit_column.map(|column| row.cell(column)).filter(|cell| !cell.is_blank()) {
            Some(cell) => Some(ColumnUnit::Time(units::named(&cell.text()).ok_or_else(|| {
                Error::input(
                    format!("`{}` beside it is not a unit of time", cell.text()),
                    "write s, min or h there",
                )
            })?)),
            None => self.unit,
        };
        let (own, clock) = match unit {
            Some(ColumnUnit::Time(own) | ColumnUnit::TimePer(own, _) | ColumnUnit::Rate(own)) => {
                (Some(own), None)
            }
            Some(ColumnUnit::Clock(clock)) => (None, Some(clock)),
            None => (None, None),
        };
        let usual = plant.file.unit;
        let converted =
            |time: f64| own.zip(usual).map_or(time, |(own, usual)| time * own.seconds() / usual.seconds());
        let duration = numbers.duration(row.cell(self.column), own.or(usual), plant.file.clock.or(clock))?;
        let time = match (duration, unit) {
            (Duration::Plain(rate), Some(ColumnUnit::Rate(_))) if rate != 0.0 => converted(1.0 / rate),
            (Duration::Plain(time), _) => converted(time),
            (Duration::Seconds(seconds), _) => seconds / usual.ok_or_else(no_unit)?.seconds(),
        };
        if time < 0.0 {
            return Err(Error::input(
                format!("the time {time} is not 0 or more"),
                "times cannot be negative",
            ));
        }
        Ok(if let Some(ColumnUnit::TimePer(_, pieces)) = unit { time / pieces } else { time })
    }
}

fn no_unit() -> Error {
    let remedy = "add `unit: minutes` (or seconds, hours, days) to the plant file";
    Error::input("this time has a unit, and the plant's is not known", remedy)
}

impl<'a> TimeReader<'a> {
    /// `others` are further columns whose numbers help to tell the decimal mark.
    pub fn new(plant: &'a Plant, table: &'a Table, keys: TimeKeys, others: &[usize]) -> Result<Self> {
        let of_column = |column: usize| TimeColumn::new(plant, table, column, None);
        let columns = match keys.stage.zip(keys.time) {
            Some((stage, time)) => TimeColumns::ByOperation {
                station: table.column(stage)?,
                time: of_column(table.column(time)?),
            },
            None => TimeColumns::ByStation(
                keys.by_station(plant, table)?
                    .into_iter()
                    .map(|(station, column)| (station, of_column(column)))
                    .collect(),
            ),
        };
        let fixed = table.optional_column(keys.fixed_time)?.map(of_column);
        let mut reader = Self { plant, table, numbers: table.numbers(&[], None), columns, fixed };
        reader.numbers = table.numbers(&[&reader.value_columns(), others].concat(), plant.decimal());
        reader.ensure_units_fit().map(|()| reader)
    }

    fn time_columns(&self) -> Vec<TimeColumn> {
        match &self.columns {
            TimeColumns::ByStation(columns) => {
                columns.iter().map(|&(_, column)| column).chain(self.fixed).collect()
            }
            TimeColumns::ByOperation { time, .. } => [*time].into_iter().chain(self.fixed).collect(),
        }
    }

    /// Those that hold times.
    pub fn value_columns(&self) -> Vec<usize> {
        self.time_columns().iter().map(|it| it.column).collect()
    }

    pub fn station_column(&self) -> Option<usize> {
        if let TimeColumns::ByOperation { station, .. } = self.columns { Some(station) } else { None }
    }

    pub fn used_columns(&self) -> Vec<usize> {
        let units = self.time_columns().into_iter().filter_map(|it| it.unit_column);
        self.value_columns().into_iter().chain(units).chain(self.station_column()).collect()
    }

    fn ensure_units_fit(&self) -> Result<()> {
        let (file, columns) = (&self.plant.file, self.time_columns());
        let stated = columns.iter().filter(|it| it.unit.is_some() || it.unit_column.is_some());
        let units_differ = stated.clone().any(|it| it.unit_column.is_some() || it.unit != columns[0].unit);
        if units_differ && file.unit.is_none() {
            return Err(self.table.at_header(no_unit()));
        }
        for column in stated.filter(|_| file.columns.quantity.is_none()) {
            if matches!(column.unit, Some(ColumnUnit::TimePer(..) | ColumnUnit::Rate(_))) {
                let name = self.table.name(column.column);
                return Err(self.table.at_header(Error::input(
                    format!("the column `{name}` goes by the piece, and the orders have no quantity"),
                    "name the column `quantity` in the plant file, or give this one a plain unit under `units`",
                )));
            }
        }
        Ok(())
    }

    /// Adds what a row says to `given`, and returns the stage if the row is of one.
    pub fn read(&self, row: &Row, given: &mut Vec<Given>) -> Result<Option<usize>> {
        let (table, layout) = (self.table, &self.plant.layout);
        let (column, time) = match &self.columns {
            TimeColumns::ByOperation { station, time } => (*station, *time),
            TimeColumns::ByStation(columns) => {
                for &(station, time) in columns {
                    given.push(Given { station, work: self.work(row, time)? });
                }
                return Ok(None);
            }
        };
        let station =
            layout.station(&table.label(row, column)?).map_err(|error| table.at(error, row, column))?;
        if given.iter().any(|earlier| earlier.station == station) {
            let error = Error::input(
                "an earlier row has the same name and this stage or machine",
                "merge the two rows",
            );
            return Err(table.at(error, row, column));
        }
        given.push(Given { station, work: self.work(row, time)? });
        Ok(Some(layout.stage_of(station)))
    }

    fn work(&self, row: &Row, column: TimeColumn) -> Result<Option<Work>> {
        let read = |column: TimeColumn| {
            let is_filled = !row.cell(column.column).is_blank();
            is_filled.then(|| column.read(self.plant, self.table, &self.numbers, row)).transpose()
        };
        let (time, fixed) = (read(column)?, self.fixed.map(read).transpose()?.flatten());
        let work = time.or(fixed).map(|_| Work { time: time.unwrap_or(0.0), fixed: fixed.unwrap_or(0.0) });
        Ok(work.filter(|work| self.plant.file.zero != Zero::Skip || work.time + work.fixed > 0.0))
    }

    /// The column that holds a stage's time in a row per job; the first, if its machines have one each.
    pub fn column_of(&self, stage: usize) -> Option<usize> {
        let TimeColumns::ByStation(columns) = &self.columns else { return None };
        columns
            .iter()
            .find(|&&(station, _)| self.plant.layout.stage_of(station) == stage)
            .map(|(_, it)| it.column)
    }
}

impl Plant {
    /// Whether a column that is called as a machine is holds that machine's times.
    fn has_machine_columns(&self) -> bool {
        let names_one = |name: &String| matches!(self.layout.known_station(name), Some(Station::Machine(_)));
        self.layout.names_machines
            || self.file.problem == Problem::ParallelMachines
            || self.file.columns.times.0.keys().any(names_one)
    }

    /// A time that the instance can hold. One that was `worked_out` here, or has endless decimals, is rounded.
    pub(super) fn rounded(&self, time: f64, is_worked_out: bool) -> Result<f64> {
        // About a second or finer, and coarse enough for times to fit in 32 bits.
        let usual = match self.file.unit {
            Some(TimeUnit::Seconds | TimeUnit::Minutes) => 2,
            Some(TimeUnit::Hours) => 4,
            Some(TimeUnit::Days) => 5,
            None => 3,
        };
        let is_held = |time: f64| TimeScale::default().admit(time);
        if self.file.decimals.is_none() && !is_worked_out && is_held(time).is_ok() {
            return Ok(time);
        }
        let decimals = self.file.decimals.map_or(usual, |decimals| decimals.min(6));
        let scale = 10_f64.powi(decimals.into());
        let rounded = (time * scale).round() / scale;
        if self.file.decimals.is_none() && !is_worked_out && is_held(rounded).is_ok() {
            console::note(format_args!(
                "times with more than six decimals are rounded to {decimals}; `decimals` in the plant file sets that"
            ));
        }
        is_held(rounded).map(|()| rounded)
    }

    pub(super) fn is_per_order(&self, station: Station) -> bool {
        let stage = Station::Stage(self.layout.stage_of(station));
        self.per_order.contains(&station) || self.per_order.contains(&stage)
    }
}

/// Whether two names are the same to a person.
pub fn is_alike(first: &str, second: &str) -> bool {
    first == second || text::key(first) == text::key(second)
}
