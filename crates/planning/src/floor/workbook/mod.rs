//! A schedule as a workbook: a summary, a row per order, and a dispatch list per machine, and a list per resource.

mod changes;
mod crews;
mod grid;
mod load;

use std::collections::HashSet;
use std::path::Path;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};
use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_shop::{Instance, Scorecard, SimpleRule, Time};

use self::grid::{CellStyle, Grid, Value};
pub use self::load::write_load;
use super::state_cells::StateCells;
use super::{
    DispatchLists, Lane, PLAN_START, PLAN_STATE, PLANNED_END, PLANNED_SETUP_START, PLANNED_START, Place,
    Task, carried_headers, has_rules,
};
use crate::earlier::Differences;
use crate::needs;
use crate::plan_state::PlanState;

pub(super) const SUMMARY: &str = "Summary";
pub(super) const ORDERS: &str = "Orders";
/// The columns of a dispatch list that `check` reads.
pub(super) const DISPATCH_COLUMNS: [&str; 3] = ["Order", "Start", "End"];
pub(super) const OPERATION_NAME_HEADING: &str = "Operation name";
pub(super) const CHANGE_OVER_FROM: &str = "Change over from";
/// A sheet's name has 31 characters at most, and may need a number to tell it from another.
const LONGEST_SHEET_NAME: usize = 26;
/// A sheet has room for about 16,000 columns, and a page for far fewer.
const MOST_CARRIED: usize = 200;

type Written = std::result::Result<(), XlsxError>;

/// What the summary says beside the late orders.
pub struct Heading<'a> {
    pub title: &'a str,
    pub scorecard: &'a Scorecard,
    pub simple_plans: &'a [(SimpleRule, Scorecard)],
    /// These two are of a replanned schedule.
    pub differences: Option<&'a Differences>,
    pub state: Option<&'a PlanState>,
}

pub fn write(path: &Path, plan: &DispatchLists, heading: &Heading) -> Result<()> {
    let build = || {
        let (mut workbook, writer) = (new_workbook()?, Writer { plan, instance: plan.instance });
        writer.summary(Grid::new(workbook.add_worksheet().set_name(SUMMARY)?), heading)?;
        writer.orders(Grid::new(workbook.add_worksheet().set_name(ORDERS)?))?;
        let state = StateCells::new(heading.state, plan.tasks.iter().map(Vec::len).sum());
        let resources = &plan.instance.names.resources;
        // A machine keeps its name, even if it is called as the sheet of changes is.
        let changes = changes::CHANGES.to_owned();
        let mut sheets =
            distinct_sheet_names(plan.lanes.iter().map(|lane| &lane.name).chain(resources).chain([&changes]));
        if let Some((name, differences)) = sheets.pop().zip(heading.differences) {
            writer.changes(Grid::new(workbook.add_worksheet().set_name(name)?), differences)?;
        }
        let resource_sheets = sheets.split_off(plan.lanes.len());
        let (mut rows_before, common) = (0, writer.common_columns());
        for ((lane, tasks), name) in plan.lanes.iter().zip(&plan.tasks).zip(sheets) {
            let rows: Vec<usize> = (rows_before..rows_before + tasks.len()).collect();
            let state =
                state.as_ref().map(|state| Column::of(PLAN_STATE, &rows, |&row| state.in_row(row).into()));
            let grid = Grid::new(workbook.add_worksheet().set_name(name)?);
            writer.dispatch_list(grid, lane, tasks, &common, state)?;
            rows_before += tasks.len();
        }
        for ((resource, duties), name) in resources.iter().zip(&plan.duties).zip(resource_sheets) {
            writer.duty_list(Grid::new(workbook.add_worksheet().set_name(name)?), resource, duties)?;
        }
        workbook.save_to_buffer()
    };
    output::write(path, build().map_err(|error: XlsxError| Error::unwritable(path, &error))?)
}

/// With the present time in it, the same schedule would not give the same file.
fn new_workbook() -> std::result::Result<Workbook, XlsxError> {
    let mut workbook = Workbook::new();
    workbook
        .set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    Ok(workbook)
}

/// Per lane, its name as far as a sheet may have it.
pub(super) fn sheet_names(lanes: &[Lane]) -> Vec<String> {
    distinct_sheet_names(lanes.iter().map(|lane| &lane.name))
}

fn distinct_sheet_names<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    // Excel keeps `History` for itself.
    let mut taken: HashSet<String> = [SUMMARY, ORDERS, "History", ""].map(str::to_lowercase).into();
    let name = |name: &String| {
        let allowed =
            |c: char| if "[]:*?/\\'".contains(c) || c.is_control() || c.len_utf16() > 1 { '_' } else { c };
        let short: String = name.chars().map(allowed).take(LONGEST_SHEET_NAME).collect();
        let mut copies = (1..)
            .map(|copy| if copy == 1 { short.trim().to_owned() } else { format!("{} {copy}", short.trim()) });
        copies.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
    };
    names.map(name).collect()
}

/// A column of a list: its header, and its value in each row.
struct Column {
    name: String,
    values: Vec<Value>,
}

impl Column {
    fn of<T>(name: impl Into<String>, rows: &[T], value: impl Fn(&T) -> Value) -> Self {
        Self { name: name.into(), values: rows.iter().map(value).collect() }
    }

    fn is_filled(&self) -> bool {
        self.values.iter().any(|value| !matches!(value, Value::Blank))
    }
}

fn names(columns: &[Column]) -> Vec<String> {
    columns.iter().map(|column| column.name.clone()).collect()
}

fn add_rows(grid: &mut Grid, columns: &[Column], is_late: impl Iterator<Item = bool>) -> Written {
    is_late.enumerate().try_for_each(|(row, is_late)| {
        grid.add(
            if is_late { CellStyle::LateRow } else { CellStyle::Row },
            columns.iter().map(|column| column.values[row].clone()),
        )
    })
}

struct Writer<'a> {
    plan: &'a DispatchLists<'a>,
    instance: &'a Instance,
}

impl Writer<'_> {
    fn moment(&self, ticks: Time) -> Value {
        let clock = self.instance.wall_clock();
        clock.map_or(Value::Number(self.instance.scale.units(ticks)), |clock| {
            Value::Moment(clock.local(ticks))
        })
    }

    fn promised(&self, due: Option<Time>) -> Value {
        let day = |due| self.instance.wall_clock()?.day_ending_at(due).map(Value::Day);
        due.map_or(Value::Blank, |due| day(due).unwrap_or_else(|| self.moment(due)))
    }

    /// In hours, where the unit is known.
    fn hours(&self, ticks: Time) -> Value {
        Value::Rounded(self.instance.scale.hours(ticks))
    }

    fn in_hours(&self, what: &str) -> String {
        self.instance.scale.unit.map_or_else(|| what.to_owned(), |_| format!("{what} (hours)"))
    }

    fn in_units(&self, what: &str) -> String {
        self.instance.scale.unit.map_or_else(|| what.to_owned(), |unit| format!("{what} ({})", unit.name()))
    }

    fn summary(&self, mut grid: Grid, heading: &Heading) -> Written {
        grid.add(CellStyle::Title, [format!("Plan for {}", heading.title).as_str().into()])?;
        if let Some(clock) = self.instance.wall_clock() {
            grid.add(
                CellStyle::Plain,
                ["Starts".into(), self.moment(0), clock.start.zone_name().as_str().into()],
            )?;
        }
        grid.add(CellStyle::Plain, ["Orders".into(), Value::Number(self.plan.orders.len() as f64)])?;
        grid.skip_a_row();
        let simple = heading
            .simple_plans
            .iter()
            .map(|(rule, scorecard)| (format!("Orders {}", rule.words()), scorecard));
        let plans: Vec<(String, &Scorecard)> =
            [("This plan".to_owned(), heading.scorecard)].into_iter().chain(simple).collect();
        let last_end = self.plan.tasks.iter().flatten().map(|task| task.end).max().unwrap_or(0);
        let changeovers: Time = self.plan.tasks.iter().flatten().map(|task| task.changeover).sum();
        let is_own = |scorecard: &Scorecard| std::ptr::eq(scorecard, heading.scorecard);
        let figures = [
            Column::of("", &plans, |(name, _)| name.as_str().into()),
            Column::of("Late orders", &plans, |(_, it)| Value::Number(it.late_orders as f64)),
            Column::of(self.in_hours("Late in all"), &plans, |(_, it)| self.hours(it.time_late)),
            Column::of(self.in_hours("Changeovers"), &plans, |(_, it)| {
                self.hours(if is_own(it) { changeovers } else { it.changeovers() })
            }),
            Column::of("Last end", &plans, |(_, it)| {
                self.moment(if is_own(it) { last_end } else { it.last_end() })
            }),
        ];
        grid.add(CellStyle::Header, figures.iter().map(|column| column.name.as_str().into()))?;
        add_rows(&mut grid, &figures, plans.iter().map(|_| false))?;
        grid.skip_a_row();
        self.workloads(&mut grid)?;
        let late: Vec<usize> =
            self.latest_first().into_iter().filter(|&job| self.plan.orders[job].late > 0).collect();
        grid.add(
            CellStyle::Title,
            [if late.is_empty() { "No order is late" } else { "Late orders" }.into()],
        )?;
        if !late.is_empty() {
            let columns = self.order_columns(&late);
            grid.add(CellStyle::Header, columns.iter().map(|column| column.name.as_str().into()))?;
            add_rows(&mut grid, &columns, late.iter().map(|_| true))?;
        }
        grid.finish()
    }

    fn latest_first(&self) -> Vec<usize> {
        let mut jobs: Vec<usize> = (0..self.plan.orders.len()).collect();
        jobs.sort_by_cached_key(|&job| (-self.plan.orders[job].late, self.plan.orders[job].end));
        jobs
    }

    fn order_columns(&self, jobs: &[usize]) -> Vec<Column> {
        let (instance, orders) = (self.instance, &self.plan.orders);
        let mut columns = vec![
            Column::of("Order", jobs, |&job| instance.names.jobs[job].as_str().into()),
            Column::of("Promised", jobs, |&job| self.promised(orders[job].due)),
            Column::of("Planned end", jobs, |&job| self.moment(orders[job].end)),
            Column::of(self.in_hours("Late"), jobs, |&job| {
                orders[job].due.map_or(Value::Blank, |_| self.hours(orders[job].late))
            }),
            Column::of("Planned start", jobs, |&job| {
                orders[job].start.map_or(Value::Blank, |start| self.moment(start))
            }),
            Column::of("Family", jobs, |&job| instance.family_name(job).unwrap_or_default().into()),
        ];
        let details: Vec<Vec<&str>> =
            jobs.iter().map(|&job| instance.names.details.of_job(&instance.names.jobs[job])).collect();
        columns.extend(self.carried(&columns, &details));
        columns.retain(Column::is_filled);
        columns
    }

    fn carried(&self, own: &[Column], details: &[Vec<&str>]) -> Vec<Column> {
        let own: Vec<&str> = own
            .iter()
            .map(|column| column.name.as_str())
            .chain([PLANNED_START, PLANNED_END, PLAN_START])
            .collect();
        let column = |(index, name): (usize, String)| {
            Column::of(name, details, |row| row.get(index).map_or(Value::Blank, |it| Value::carried(it)))
        };
        carried_headers(self.instance, &own).into_iter().take(MOST_CARRIED).enumerate().map(column).collect()
    }

    fn orders(&self, mut grid: Grid) -> Written {
        let jobs = self.latest_first();
        let columns = self.order_columns(&jobs);
        grid.add_fixed_header(&names(&columns))?;
        add_rows(&mut grid, &columns, jobs.iter().map(|&job| self.plan.orders[job].late > 0))?;
        grid.sheet.autofilter(0, 0, grid.row - 1, columns.len() as u16 - 1)?;
        grid.finish()
    }

    /// The headers that every machine's list has, filled or not. Those are all that any list fills,
    /// so that a row can be moved from one sheet to another.
    fn common_columns(&self) -> HashSet<String> {
        let mut common: HashSet<String> = DISPATCH_COLUMNS.map(str::to_owned).into();
        for (lane, tasks) in self.plan.lanes.iter().zip(&self.plan.tasks) {
            let filled = self.task_columns(lane, tasks).into_iter().filter(Column::is_filled);
            common.extend(filled.map(|column| column.name));
        }
        common
    }

    fn task_columns(&self, lane: &Lane, tasks: &[Task]) -> Vec<Column> {
        let (instance, plan) = (self.instance, self.plan);
        let job = |task: &Task| matches!(lane.place, Place::Machine { .. }).then_some(task.subject);
        let [order_header, start_header, end_header] = DISPATCH_COLUMNS;
        let mut columns = vec![Column::of(order_header, tasks, |task| plan.subject_name(lane, task).into())];
        if instance.is_job_shop() {
            let label = |task: &Task| instance.step_label(task.subject, task.step).unwrap_or_default().into();
            columns.push(Column::of("Operation", tasks, |task| Value::Number((task.step + 1) as f64)));
            columns.push(Column::of(OPERATION_NAME_HEADING, tasks, label));
        }
        columns.extend([
            Column::of("Family", tasks, |task| {
                job(task).and_then(|job| instance.step_family_name(job, task.step)).unwrap_or_default().into()
            }),
            Column::of(CHANGE_OVER_FROM, tasks, |task| {
                if task.changeover > 0 { self.moment(task.changeover_start) } else { Value::Blank }
            }),
            Column::of(self.in_units("Changeover"), tasks, |task| {
                if task.changeover > 0 {
                    Value::Number(instance.scale.units(task.changeover))
                } else {
                    Value::Blank
                }
            }),
            Column::of(start_header, tasks, |task| self.moment(task.start)),
            Column::of(end_header, tasks, |task| self.moment(task.end)),
            Column::of(self.in_units("Work"), tasks, |task| Value::Number(instance.scale.units(task.work))),
        ]);
        if has_rules(instance) {
            let number = |task: &Task| Some(Value::Number((task.mode?.number? + 1) as f64));
            let needs = |task: &Task| Some(needs::text_of_mode(instance, task.mode?).as_str().into());
            columns.extend([
                Column::of("Mode", tasks, |task| number(task).unwrap_or(Value::Blank)),
                Column::of("Needs", tasks, |task| needs(task).unwrap_or(Value::Blank)),
                Column::of("Changeover crew", tasks, |task| needs::text(instance, task.crew).as_str().into()),
            ]);
        }
        columns.extend([
            Column::of("Next", tasks, |task| task.next.map_or("", |next| &plan.lanes[next].name).into()),
            Column::of("Promised", tasks, |task| {
                self.promised(job(task).and_then(|job| plan.orders[job].due))
            }),
        ]);
        let details = |task: &Task| {
            job(task).map(|job| instance.names.details.of_operation(&instance.names.jobs[job], task.step))
        };
        let details: Vec<_> = tasks.iter().map(|task| details(task).unwrap_or_default()).collect();
        columns.extend(self.carried(&columns, &details));
        columns
    }

    fn dispatch_list(
        &self,
        mut grid: Grid,
        lane: &Lane,
        tasks: &[Task],
        common: &HashSet<String>,
        state: Option<Column>,
    ) -> Written {
        let (instance, plan) = (self.instance, self.plan);
        let order =
            |task: &Task| matches!(lane.place, Place::Machine { .. }).then(|| plan.orders[task.subject]);
        let units = |ticks: Time| Value::Number(instance.scale.units(ticks));
        let mut columns = self.task_columns(lane, tasks);
        columns.retain(|column| column.is_filled() || common.contains(&column.name));
        let mut hidden = Vec::new();
        if let Some(clock) = instance.wall_clock() {
            let start = String::from(clock.start.clone());
            hidden.extend([
                Column::of(PLANNED_START, tasks, |task| units(task.start)),
                Column::of(PLANNED_END, tasks, |task| units(task.end)),
                Column::of(PLAN_START, tasks, |_| start.as_str().into()),
            ]);
            if !plan.duties.is_empty() {
                hidden.push(Column::of(PLANNED_SETUP_START, tasks, |task| units(task.changeover_start)));
            }
        }
        for column in hidden.into_iter().chain(state) {
            grid.sheet.set_column_hidden(columns.len() as u16)?;
            columns.push(column);
        }
        let title = if lane.name.starts_with(&lane.group) {
            lane.name.clone()
        } else {
            format!("{} ({})", lane.name, lane.group)
        };
        grid.add(CellStyle::Title, [title.as_str().into()])?;
        grid.skip_a_row();
        grid.add_fixed_header(&names(&columns))?;
        add_rows(
            &mut grid,
            &columns,
            tasks.iter().map(|task| order(task).is_some_and(|order| order.late > 0)),
        )?;
        grid.finish()
    }
}
