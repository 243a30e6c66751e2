//! A schedule as one table: a row per operation and assembly.

use std::path::Path;

use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_sheets::{Decimal, Dialect};
use shoptune_shop::plant::PlantShop;
use shoptune_shop::{Instance, Operation, Schedule, Shop, Time};

use super::duties::changeover_span;
use super::state_cells::StateCells;
use super::{
    ASSEMBLY, CENTRAL, MODE, NEEDS, OPERATION, OPERATION_NAME, PLAN_START, PLAN_STATE, PLANNED_END,
    PLANNED_START, carried_headers, has_rules, lists_assemblies,
};
use crate::needs;
use crate::plan_state::PlanState;

const FIRST_COLUMNS: [&str; 6] = ["factory", "stage", "machines", "job", "start", "end"];
const FIRST_JOB_SHOP_COLUMNS: [&str; 7] =
    ["factory", "machine", "job", OPERATION, OPERATION_NAME, "start", "end"];
pub(super) const SETUP_START: &str = "setup_start";
/// Between the names of the machines that an operation holds.
pub(super) const AND: &str = " + ";

/// A row as far as it depends on the kind of shop.
struct Line<'a> {
    /// `None` for an assembly.
    operation: Option<&'a Operation>,
    start: Time,
    end: Time,
    cells: Vec<String>,
}

struct Writer<'a> {
    instance: &'a Instance,
    schedule: &'a Schedule,
    decimal: Decimal,
}

pub fn write(
    path: &Path,
    instance: &Instance,
    schedule: &Schedule,
    state: Option<&PlanState>,
    dialect: Dialect,
) -> Result<()> {
    let writer = Writer { instance, schedule, decimal: dialect.decimal };
    let (own_columns, lines): (&[&str], _) = match &instance.shop {
        Shop::Plant(shop) => {
            (&["family", "setup", SETUP_START, "closed", "due", "tardiness"], writer.plant_lines(shop))
        }
        Shop::Hybrid(_) => (&[], writer.plain_lines()),
        Shop::Assembly(_) => (&["product", "leaves"], writer.plain_lines()),
        Shop::Parallel(_) => (&["setup", "round_trip"], writer.plain_lines()),
    };
    let first_columns: &[&str] =
        if instance.is_job_shop() { &FIRST_JOB_SHOP_COLUMNS } else { &FIRST_COLUMNS };
    let mut header = [first_columns, own_columns].concat();
    if has_rules(instance) {
        header.extend([MODE, NEEDS, "setup_crew"]);
    }
    header.extend(instance.scale.unit.map(|_| "unit"));
    if instance.wall_clock().is_some() {
        header.extend(["start_time", "end_time", "due_time", PLANNED_START, PLANNED_END, PLAN_START]);
    }
    let state = StateCells::new(state, lines.len());
    let mut header: Vec<String> =
        header.iter().map(|&name| name.to_owned()).chain(carried_headers(instance, &header)).collect();
    header.extend(state.as_ref().map(|_| PLAN_STATE.to_owned()));
    let row = |(index, line)| {
        let mut cells = writer.row(line);
        cells.extend(state.as_ref().map(|state| state.in_row(index).to_owned()));
        cells
    };
    output::write_csv_as(
        path,
        dialect.layout(),
        [header].into_iter().chain(lines.into_iter().enumerate().map(row)),
    )
}

impl<'a> Writer<'a> {
    fn time(&self, ticks: Time) -> String {
        let text = self.instance.scale.text(ticks);
        if self.decimal == Decimal::Comma { text.replace('.', ",") } else { text }
    }

    fn row(&self, Line { operation, start, end, mut cells }: Line) -> Vec<String> {
        let (instance, details) = (self.instance, &self.instance.names.details);
        cells.extend(instance.scale.unit.map(|unit| unit.name().to_owned()));
        if let Some(clock) = instance.wall_clock() {
            let due =
                operation.and_then(|operation| instance.due(operation.job)).map(|due| clock.due_text(due));
            cells.extend([clock.text(start), clock.text(end), due.unwrap_or_default()]);
            cells.extend([self.time(start), self.time(end), clock.start.clone().into()]);
        }
        let carried = operation.map(|it| details.of_operation(&instance.names.jobs[it.job], it.step));
        cells.extend(
            carried.unwrap_or_else(|| vec![""; details.columns.len()]).into_iter().map(str::to_owned),
        );
        cells
    }

    fn line(&self, operation: &'a Operation, more: Vec<String>) -> Line<'a> {
        let (instance, &Operation { job, factory, stage, step, start, end, .. }) = (self.instance, operation);
        let names: Option<Vec<&str>> =
            operation.machines.iter().map(|&it| instance.machine_name(factory, stage, it)).collect();
        let numbers = || {
            operation.machines.iter().map(|machine| (machine + 1).to_string()).collect::<Vec<_>>().join(" ")
        };
        let machines = names.map_or_else(numbers, |names| names.join(AND));
        let label = instance.step_label(job, step).unwrap_or_default().to_owned();
        let (factory, job) = (instance.names.factories[factory].clone(), instance.names.jobs[job].clone());
        let mut cells = if instance.is_job_shop() {
            vec![factory, machines, job, (step + 1).to_string(), label]
        } else {
            vec![factory, instance.stage_name(stage), machines, job]
        };
        cells.extend([self.time(start), self.time(end)].into_iter().chain(more));
        Line { operation: Some(operation), start, end, cells }
    }

    /// Machine by machine. An operation that holds several shows the longest of their changeovers.
    fn plant_lines(&self, shop: &PlantShop) -> Vec<Line<'a>> {
        let tardiness = self.schedule.tardiness(shop);
        let mut operations: Vec<_> =
            self.schedule.operations.iter().zip(self.schedule.changeovers(shop)).collect();
        operations.sort_by_cached_key(|(it, _)| (it.factory, it.stage, it.machines[0], it.start, it.end));
        let line = |(operation, changeovers): (&'a Operation, Vec<Time>)| {
            let (job, due) = (operation.job, shop.orders[operation.job].due);
            let machine = shop.layout.at(operation.factory, operation.stage).start + operation.machines[0];
            let changeover = changeovers.into_iter().max().unwrap_or(0);
            let changeover_start =
                (changeover > 0).then(|| changeover_span(shop, operation, machine, changeover).from);
            let closed =
                operation.end - operation.start - shop.mode_of(operation).map_or(0, |mode| mode.time);
            let times = [Some(changeover), changeover_start, Some(closed), due, due.map(|_| tardiness[job])];
            let family = self.instance.step_family_name(job, operation.step).unwrap_or_default().to_owned();
            let times = times.map(|time| time.map(|time| self.time(time)).unwrap_or_default());
            let mut cells: Vec<String> = [family].into_iter().chain(times).collect();
            if let Some(mode) = shop.mode_of(operation).filter(|_| has_rules(self.instance)) {
                let crew = if changeover > 0 { &shop.machines[machine].crew[..] } else { &[] };
                cells.push(mode.number.map(|number| (number + 1).to_string()).unwrap_or_default());
                cells.extend([needs::text_of_mode(self.instance, mode), needs::text(self.instance, crew)]);
            }
            self.line(operation, cells)
        };
        operations.into_iter().map(line).collect()
    }

    /// By factory, stage and start; parallel machines one by one.
    fn plain_lines(&self) -> Vec<Line<'a>> {
        let (instance, names) = (self.instance, &self.instance.names);
        let mut operations: Vec<_> =
            self.schedule.operations.iter().zip(self.schedule.surroundings(instance)).collect();
        let is_parallel = matches!(instance.shop, Shop::Parallel(_));
        operations.sort_by_cached_key(|(it, _)| {
            (it.factory, it.stage, is_parallel.then_some(it.machines[0]), it.start)
        });
        let mut lines = Vec::new();
        for (operation, around) in operations {
            let more = match &instance.shop {
                Shop::Hybrid(_) | Shop::Plant(_) => vec![],
                Shop::Assembly(shop) => {
                    vec![
                        names.products[shop.product_of[operation.job]].clone(),
                        self.time(operation.end + around.blocked),
                    ]
                }
                Shop::Parallel(_) => vec![self.time(around.setup), self.time(around.round_trip)],
            };
            lines.push(self.line(operation, more));
        }
        let is_central = matches!(&instance.shop, Shop::Assembly(shop) if shop.central);
        for assembly in self.schedule.assemblies.iter().filter(|_| lists_assemblies(instance)) {
            let factory = if is_central { CENTRAL } else { &names.factories[assembly.factory] };
            let (start, end) = (self.time(assembly.start), self.time(assembly.end));
            let cells = [factory, ASSEMBLY, "1", "", &start, &end, &names.products[assembly.product], &end];
            lines.push(Line {
                operation: None,
                start: assembly.start,
                end: assembly.end,
                cells: cells.map(str::to_owned).to_vec(),
            });
        }
        lines
    }
}
