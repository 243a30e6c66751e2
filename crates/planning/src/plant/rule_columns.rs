//! The columns of a table of orders or routings that say more of a step than its time.

use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Numbers, Row, Table};

use super::Plant;
use super::layout::Station;
use super::resources::{Listing, Requirement};
use super::rule_keys::{RuleKeys, StepColumn, ZeroMaxWait, headers_of};
use super::rules::{SendAhead, StepRules, Wait, shorter};
use super::time_column::TimeColumn;
use super::yes_no;

/// What a row says of a step.
#[derive(Debug, Clone, Default)]
pub struct RowRules {
    pub rules: StepRules,
    pub family: Option<String>,
    pub needs: Vec<Requirement>,
}

/// Columns, each with the station that it is for if it is not for all.
type ForSteps<T> = Vec<(Option<Station>, T)>;

pub struct RuleColumns<'a> {
    plant: &'a Plant,
    table: &'a Table,
    numbers: Numbers,
    operator: ForSteps<usize>,
    crew_size: ForSteps<usize>,
    tool: ForSteps<usize>,
    needs: Vec<(&'a str, ForSteps<usize>)>,
    before: WaitColumns,
    after: WaitColumns,
    unbroken: ForSteps<usize>,
    send_ahead: ForSteps<usize>,
    family: ForSteps<usize>,
}

struct WaitColumns {
    least: ForSteps<TimeColumn>,
    longest: ForSteps<TimeColumn>,
}

/// One row, as it bears on the steps at some stations.
#[derive(Clone, Copy)]
struct StepRow<'a> {
    row: &'a Row,
    stations: &'a [Station],
}

impl<'a> RuleColumns<'a> {
    /// `others` are further columns whose numbers help to tell the decimal mark.
    pub fn new(plant: &'a Plant, table: &'a Table, keys: RuleKeys<'a>, others: &[usize]) -> Result<Self> {
        let find_one = |column: &StepColumn| -> Result<ForSteps<usize>> {
            let find = |(station, header): (Option<&str>, &str)| {
                Ok((station.map(|name| plant.layout.station(name)).transpose()?, table.column(header)?))
            };
            headers_of(column).into_iter().map(find).collect()
        };
        let find = |column: &Option<StepColumn>| column.as_ref().map_or(Ok(Vec::new()), find_one);
        let of_times = |column: &Option<StepColumn>| -> Result<ForSteps<TimeColumn>> {
            let elapsed =
                |(station, column)| (station, TimeColumn::new(plant, table, column, None).elapsed());
            Ok(find(column)?.into_iter().map(elapsed).collect())
        };
        let waits = |least, longest| {
            Ok::<_, Error>(WaitColumns { least: of_times(least)?, longest: of_times(longest)? })
        };
        let needs = keys.needs.0.iter().map(|(name, column)| Ok((name.as_str(), find_one(column)?)));
        let mut columns = Self {
            plant,
            table,
            numbers: table.numbers(&[], None),
            operator: find(keys.operator)?,
            crew_size: find(keys.crew_size)?,
            tool: find(keys.tool)?,
            needs: needs.collect::<Result<_>>()?,
            before: waits(keys.wait_before, keys.max_wait_before)?,
            after: waits(keys.wait_after, keys.max_wait_after)?,
            unbroken: find(keys.unbroken)?,
            send_ahead: find(keys.send_ahead)?,
            family: find(keys.step_family)?,
        };
        let numeric: Vec<usize> =
            columns.wait_columns().map(|it| it.column).chain(others.iter().copied()).collect();
        columns.numbers = table.numbers(&numeric, plant.decimal());
        Ok(columns)
    }

    fn wait_columns(&self) -> impl Iterator<Item = TimeColumn> {
        [&self.before, &self.after]
            .into_iter()
            .flat_map(|it| it.least.iter().chain(&it.longest))
            .map(|it| it.1)
    }

    pub fn unit_columns(&self) -> impl Iterator<Item = usize> {
        self.wait_columns().filter_map(|it| it.unit_column)
    }

    /// Those that say who does a step. Rows that differ in them are ways to choose from.
    pub fn operator_columns(&self) -> impl Iterator<Item = usize> {
        let counts = self.needs.iter().flat_map(|(_, columns)| columns);
        self.operator.iter().chain(&self.crew_size).chain(counts).map(|it| it.1)
    }

    /// Whether the row has a least wait, whatever station it is at.
    pub fn has_wait(&self, row: &Row) -> Result<bool> {
        let step = StepRow { row, stations: &[] };
        Ok(self
            .times(&self.before.least, step)?
            .iter()
            .chain(&self.times(&self.after.least, step)?)
            .any(|&it| it > 0.0))
    }

    pub fn read(&self, row: &Row, stations: &[Station]) -> Result<RowRules> {
        let (step, resources) = (StepRow { row, stations }, &self.plant.resources);
        let size = self.cells(&self.crew_size, step, |column| self.headcount(row, column))?.pop();
        let named = |column: usize, listing: Listing, size: Option<u64>| {
            let text = self.table.label(row, column)?;
            let requirements = resources.read(&text, listing, size)?;
            let is_choice = requirements.iter().any(|it| it.among.len() > 1);
            if listing == Listing::Operators && is_choice && text.contains([',', ';']) {
                self.table.notices.note(format_args!(
                    "names with commas between them in `{}` are taken as a choice; `Ann + Bob` needs both",
                    self.table.name(column)
                ));
            }
            Ok(requirements)
        };
        let mut needs = self.cells(&self.operator, step, |it| named(it, Listing::Operators, size))?.concat();
        for (name, columns) in &self.needs {
            let counted = |column| resources.read(name, Listing::Key, Some(self.headcount(row, column)?));
            needs.extend(self.cells(columns, step, counted)?.concat());
        }
        needs.extend(self.cells(&self.tool, step, |it| named(it, Listing::Tools, None))?.concat());
        let send_ahead = |column: usize| {
            SendAhead::read(
                row.cell(column),
                &self.numbers,
                self.table.name(column).contains('%'),
                self.plant,
            )
        };
        let is_unbroken = |column: usize| {
            let unclear =
                || Error::input("this is neither yes nor no", "write yes where a step may not pause");
            yes_no::answer(&row.cell(column).text()).ok_or_else(unclear)
        };
        let rules = StepRules {
            before: self.wait(&self.before, step)?,
            after: self.wait(&self.after, step)?,
            is_unbroken: self.cells(&self.unbroken, step, is_unbroken)?.contains(&true),
            send_ahead: self.cells(&self.send_ahead, step, send_ahead)?.pop().flatten(),
        };
        Ok(RowRules {
            rules,
            family: self.cells(&self.family, step, |column| self.table.label(row, column))?.pop(),
            needs,
        })
    }

    fn applies(&self, station: Option<Station>, step: StepRow) -> bool {
        let layout = &self.plant.layout;
        let shares_machines = |own: Station| {
            step.stations
                .iter()
                .any(|&it| it == own || layout.machines_of(it).iter().any(|&it| layout.has(own, it)))
        };
        station.is_none_or(shares_machines)
    }

    /// Applies `read` to the column of each filled cell that is for the step, and places its error at the cell.
    fn cells<T>(
        &self,
        columns: &ForSteps<usize>,
        step: StepRow,
        read: impl Fn(usize) -> Result<T>,
    ) -> Result<Vec<T>> {
        let own = columns
            .iter()
            .filter(|&&(station, it)| !step.row.cell(it).is_blank() && self.applies(station, step));
        own.map(|&(_, column)| read(column).map_err(|error| self.table.at(error, step.row, column))).collect()
    }

    fn times(&self, columns: &ForSteps<TimeColumn>, step: StepRow) -> Result<Vec<f64>> {
        let own = columns
            .iter()
            .filter(|(station, it)| !step.row.cell(it.column).is_blank() && self.applies(*station, step));
        own.map(|(_, time)| time.read_wait(self.plant, self.table, &self.numbers, step.row)).collect()
    }

    fn wait(&self, columns: &WaitColumns, step: StepRow) -> Result<Wait> {
        let zero = self.plant.file.zero_max_wait;
        let limits = self
            .times(&columns.longest, step)?
            .into_iter()
            .filter(|&it| it > 0.0 || zero != ZeroMaxWait::NoLimit);
        let longest = limits.map(Some).fold(None, shorter);
        if longest == Some(0.0) && zero == ZeroMaxWait::Warn {
            self.table.warn(
                "a longest wait of 0 is taken to mean that one step follows the other at once; if it means no limit, add \
                 `zero_max_wait: no-limit` to the plant file, and otherwise `zero_max_wait: no-wait`",
            );
        }
        Ok(Wait { least: self.times(&columns.least, step)?.iter().fold(0.0, |sum, it| sum + it), longest })
    }

    fn headcount(&self, row: &Row, column: usize) -> Result<u64> {
        match self.numbers.count(row.cell(column))? {
            count if count >= 0.0 && count.fract() == 0.0 => Ok(count as u64),
            count => Err(Error::input(
                format!("{count} is not a whole number, 0 or more"),
                "where one person tends two machines, count in halves, here and under `resources`",
            )),
        }
    }
}
