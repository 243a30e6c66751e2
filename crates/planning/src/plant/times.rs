//! The columns of times in a table of orders or routings, each with its unit.

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Entries;
use shoptune_core::text;
use shoptune_sheets::units::ColumnUnit;
use shoptune_sheets::{Numbers, Row, Table};

use super::Plant;
use super::file::Zero;
use super::layout::Station;
use super::routes::Visit;
use super::rule_columns::RuleColumns;
use super::time_column::{TimeColumn, no_unit};
use crate::instance::file::Problem;

/// The plant file's keys for the columns of times.
#[derive(Clone, Copy)]
pub struct TimeKeys<'a> {
    pub times: &'a Entries<String>,
    pub stage: Option<&'a str>,
    pub time: Option<&'a str>,
    pub fixed_time: Option<&'a str>,
    pub alternatives: Option<&'a str>,
    /// The column of the orders or items, which holds no times even if a stage is called as it is.
    pub names: &'a str,
}

/// In the plant's unit.
#[derive(Debug, Clone, Copy)]
pub struct Work {
    /// Per piece, if the orders have a quantity.
    pub time: f64,
    pub fixed: f64,
    /// The table says that `time` is for the whole order.
    pub is_per_order: bool,
}

/// What a table says of one job or item at one station.
#[derive(Debug, Clone, Copy)]
pub struct Given {
    pub station: Station,
    /// `None` for a blank.
    pub work: Option<Work>,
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
    alternatives: Option<usize>,
}

impl<'a> TimeKeys<'a> {
    /// The columns that a table must have, and those that it may.
    pub fn headers(self, plant: &'a Plant) -> (Vec<&'a str>, Vec<&'a str>) {
        let named = [self.stage, self.time, self.fixed_time, self.alternatives].into_iter().flatten();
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
            layout.known_station(layout.name(station)) == Some(station)
                && table.has_column(header(station))
                && !is_alike(header(station), self.names)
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
        if let Some(&station) = stations.iter().find(|&&station| is_alike(header(station), self.names)) {
            let cause = format!(
                "the column `{}` holds names, and so cannot hold the times of {}",
                self.names,
                layout.name(station)
            );
            return Err(table.at_header(Error::input(cause, "name the column of those times under `times`")));
        }
        stations.into_iter().map(|station| Ok((station, table.column(header(station))?))).collect()
    }
}

fn no_quantity(what: &str, other_remedy: &str) -> Error {
    Error::input(
        format!("{what} goes by the piece, and the orders have no quantity"),
        format!("name the column `quantity` in the plant file, or {other_remedy}"),
    )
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
        let alternatives = table.optional_column(keys.alternatives)?;
        let mut reader =
            Self { plant, table, numbers: table.numbers(&[], None), columns, fixed, alternatives };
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
        self.value_columns()
            .into_iter()
            .chain(units)
            .chain(self.station_column())
            .chain(self.alternatives)
            .collect()
    }

    fn ensure_units_fit(&self) -> Result<()> {
        let (file, columns) = (&self.plant.file, self.time_columns());
        let stated = columns.iter().filter(|it| it.unit.is_some() || it.unit_column.is_some());
        let units_differ = stated.clone().any(|it| it.unit_column.is_some() || it.unit != columns[0].unit);
        if units_differ && file.unit.is_none() {
            return Err(self.table.at_header(no_unit()));
        }
        let by_the_piece = stated.clone().find(|it| it.unit.is_some_and(ColumnUnit::goes_by_the_piece));
        match by_the_piece.filter(|_| file.columns.quantity.is_none()) {
            Some(column) => {
                let what = format!("the column `{}`", self.table.name(column.column));
                Err(self.table.at_header(no_quantity(&what, "give this one a plain unit under `units`")))
            }
            None => Ok(()),
        }
    }

    /// As [`Self::read`]. A row with neither a station nor a time only heads the operations, unless it has a wait.
    pub fn read_or_wait<'r>(
        &self,
        row: &'r Row,
        rules: &RuleColumns,
        given: &mut Vec<Given>,
    ) -> Result<Option<Visit<'r>>> {
        let is_blank = |column: usize| row.cell(column).is_blank();
        if self.station_column().is_some_and(is_blank) && self.value_columns().into_iter().all(is_blank) {
            return Ok(rules.has_wait(row)?.then(|| Visit { row, stations: Vec::new(), work: None }));
        }
        self.read(row, given)
    }

    /// Adds what a row says to `given`, and returns that if the row is of one operation.
    fn read<'r>(&self, row: &'r Row, given: &mut Vec<Given>) -> Result<Option<Visit<'r>>> {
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
        let label = table.label(row, column)?;
        if self.plant.rules.is_wait_step(&label) {
            return Ok(Some(Visit { row, stations: Vec::new(), work: self.wait(row, time, &label)? }));
        }
        let may_be_wait = |error: Error| match layout.has_work_centres {
            true => error.with_more_remedy("a step that needs no machine goes under `wait_steps`"),
            false => error,
        };
        let mut stations =
            layout.stations(&label).map_err(|error| table.at(may_be_wait(error), row, column))?;
        if let Some(column) = self.alternatives.filter(|&column| !row.cell(column).is_blank()) {
            stations
                .extend(layout.stations(&table.label(row, column)?).map_err(|it| table.at(it, row, column))?);
        }
        let work = self.work(row, time)?;
        given.extend(stations.iter().map(|&station| Given { station, work }));
        Ok(Some(Visit { row, stations, work }))
    }

    /// The time of a step that only lets time pass. It does not grow with the quantity.
    fn wait(&self, row: &Row, time: TimeColumn, name: &str) -> Result<Option<Work>> {
        let mut stated = None;
        for column in [time].into_iter().chain(self.fixed).filter(|it| !row.cell(it.column).is_blank()) {
            let reading = column.elapsed().reading(self.plant, self.table, &self.numbers, row)?;
            let pieces = if let Some(ColumnUnit::TimePer(_, pieces)) = reading.unit { pieces } else { 1.0 };
            let own = column.elapsed().read(self.plant, self.table, &self.numbers, row)? * pieces;
            if own > 0.0 && column.column == time.column && self.plant.file.columns.quantity.is_some() {
                self.table.notices.note(format_args!(
                    "the time of {name} is taken for the whole order, whatever its quantity"
                ));
            }
            stated = Some(stated.unwrap_or(0.0) + own);
        }
        let usual = self.plant.rules.wait_steps[&text::key(name)];
        let time = stated.filter(|&time| time > 0.0).or(usual).or(stated);
        Ok(time.map(|time| Work { time, fixed: 0.0, is_per_order: true }))
    }

    fn work(&self, row: &Row, column: TimeColumn) -> Result<Option<Work>> {
        let (plant, table, numbers) = (self.plant, self.table, &self.numbers);
        let is_filled = |column: &TimeColumn| !row.cell(column.column).is_blank();
        let reading = is_filled(&column).then(|| column.reading(plant, table, numbers, row)).transpose()?;
        let fixed = self.fixed.filter(is_filled).map(|it| it.read(plant, table, numbers, row)).transpose()?;
        let (time, unit) = (reading.as_ref().map(|it| it.time), reading.and_then(|it| it.unit));
        if unit.is_some_and(ColumnUnit::goes_by_the_piece) && plant.file.columns.quantity.is_none() {
            let what = format!("the time `{}`", row.cell(column.column).text());
            return Err(table.at(no_quantity(&what, "give the time of the whole order"), row, column.column));
        }
        let work = time.or(fixed).map(|_| Work {
            time: time.unwrap_or(0.0),
            fixed: fixed.unwrap_or(0.0),
            is_per_order: matches!(unit, Some(ColumnUnit::TimePerOrder(_))),
        });
        Ok(work.filter(|work| plant.file.zero != Zero::Skip || work.time + work.fixed > 0.0))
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

    pub(super) fn is_per_order(&self, station: Station) -> bool {
        let stage = Station::Stage(self.layout.stage_of(station));
        self.per_order.contains(&station) || self.per_order.contains(&stage)
    }
}

/// Whether two names are the same to a person.
pub fn is_alike(first: &str, second: &str) -> bool {
    first == second || text::key(first) == text::key(second)
}
