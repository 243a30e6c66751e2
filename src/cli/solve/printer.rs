//! Checks each schedule as it comes, and prints and writes it.

use std::path::Path;

use serde_json::json;
use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;
use shoptune_core::{console, discovery, output};
use shoptune_figures::table::Table;
use shoptune_planning::earlier::Replanning;
use shoptune_planning::floor::workbook::Heading;
use shoptune_planning::floor::{FloorPlan, csv, workbook};
use shoptune_planning::instance::Loaded;
use shoptune_planning::plans;
use shoptune_planning::plans::Plans;
use shoptune_planning::schedule::ScheduleFile;
use shoptune_sheets::Dialect;
use shoptune_shop::plant::replan::Changes;
use shoptune_shop::plant::{Measures, Objective, replan};
use shoptune_shop::{Form, Instance, Schedule, Scorecard, Shop, SimpleRule, check};
use shoptune_solvers::Solved;

use super::{Arguments, CsvStyle};
use crate::cli::reading;

pub struct Printer<'a> {
    arguments: &'a Arguments,
    solver: &'static str,
    loaded: &'a [Loaded],
    labels: Vec<String>,
    stems: Vec<String>,
    replanning: Option<Replanning>,
    rows: Vec<Vec<String>>,
    /// Lines to follow the table.
    notes: Vec<String>,
    plans: Vec<Plans<'a>>,
}

fn infeasible(instance: &Instance, schedule: &Schedule, rule: &str) -> Error {
    match instance.missed_pin(schedule) {
        Some(cause) => Error::failure(cause, "move or remove that pin, or search for longer"),
        None => {
            Error::failure(format!("the solver's schedule is infeasible: {rule}"), "report this as a bug")
        }
    }
}

fn describe(changes: Changes) -> String {
    let Changes { started, kept, moved, reassigned, new, cancelled } = changes;
    format!(
        "{} moved, {reassigned} of them to another machine; {started} had started, {kept} unchanged, \
         {new} new, {cancelled} cancelled",
        counted(moved, "operation")
    )
}

/// Only the shop floor knows how far such a changeover has got, and whether it can be undone.
fn warn_of_abandoned_changeovers(instance: &Instance, schedule: &Schedule) {
    let Shop::Plant(shop) = &instance.shop else { return };
    for (machine, prepared) in replan::abandoned_changeovers(shop, schedule) {
        console::warn(format!(
            "{} was to change over to {} from {}, and the new plan gives that up; it counts the machine as still set \
             up as before, so state its `free` and `family` under `machine_states` if it is not",
            instance.names.machines[machine],
            instance.names.families[prepared.family],
            instance.moment_text(prepared.since)
        ));
    }
}

fn measures_by_name(instance: &Instance, measures: &Measures) -> serde_json::Value {
    let named = |&objective: &Objective| {
        (objective.name().to_owned(), json!(instance.scale.number(measures[objective])))
    };
    check::measured(instance).iter().map(named).collect()
}

impl<'a> Printer<'a> {
    pub fn new(
        arguments: &'a Arguments,
        solver: &'static str,
        loaded: &'a [Loaded],
        replanning: Option<Replanning>,
    ) -> Self {
        Self {
            arguments,
            solver,
            loaded,
            labels: discovery::labels(loaded.iter().map(|loaded| loaded.path.as_path())),
            stems: reading::output_stems(loaded),
            replanning,
            rows: Vec::new(),
            notes: Vec::new(),
            plans: Vec::new(),
        }
    }

    pub fn delivered(&self) -> usize {
        self.rows.len()
    }

    /// `class` is that of the `best.yaml` whose settings were used. Returns the schedule as JSON.
    pub fn deliver(&mut self, solved: &Solved, class: Option<&str>) -> Result<String> {
        let index = self.rows.len();
        let (loaded, label, schedule) = (&self.loaded[index], &self.labels[index], &solved.schedule);
        let Loaded { instance, reading, path, table } = loaded;
        let measures = check::verified_measures(instance, schedule)
            .map_err(|rule| infeasible(instance, schedule, &rule).in_file(path))?;
        let (bound, scale) = (instance.lower_bound(), instance.scale);
        loaded.ensure_within_shifts(schedule).map_err(|error| error.in_file(path))?;
        // The simple plans are for planners, and would only clutter a benchmark's output.
        let is_for_planners = table.is_some() || instance.form() == Form::Plant;
        let simple = if is_for_planners { SimpleRule::scorecards(instance) } else { Vec::new() };
        let plans = Plans { instance, own: Scorecard::new(instance, schedule, measures), simple };
        let simple_measures = plans
            .simple
            .iter()
            .map(|(rule, it)| (rule.words().replace(' ', "_"), measures_by_name(instance, &it.measures)));
        let changes = self.replanning.as_ref().map(|replanning| replanning.changes(instance, schedule));
        warn_of_abandoned_changeovers(instance, schedule);
        let gap = (bound > 0 || schedule.objective == 0)
            .then(|| 100.0 * (schedule.objective - bound) as f64 / bound.max(1) as f64);
        let mut file = ScheduleFile::new(instance, schedule);
        file.reading = *reading;
        let facts = [
            ("measures", measures_by_name(instance, &measures)),
            ("simple_plans", if plans.simple.is_empty() { json!(null) } else { simple_measures.collect() }),
            ("now", json!(self.replanning.as_ref().map(|replanning| scale.number(replanning.now)))),
            ("changes", json!(changes)),
            ("instance", json!(label)),
            ("solver", json!(self.solver)),
            ("class", json!(class)),
            ("seed", json!(self.arguments.seed)),
            ("unit", json!(scale.unit)),
            ("lower_bound", json!(scale.number(bound))),
            ("gap_percent", json!(gap.map(|gap| (gap * 1e4).round() / 1e4))),
            ("work", json!(solved.work)),
            ("steps", json!(solved.steps)),
            // Under a work budget the output repeats byte for byte.
            ("cpu_seconds", json!(self.arguments.work.is_none().then_some(solved.cpu_time.as_secs_f64()))),
        ];
        file.facts = facts
            .into_iter()
            .filter(|fact| !fact.1.is_null())
            .map(|(name, value)| (name.to_owned(), value))
            .collect();
        let line = serde_json::to_string(&file).unwrap_or_default();
        if let Some(folder) = &self.arguments.out {
            self.write_files(folder, &line, schedule, &plans)?;
        }
        if instance.form() == Form::Plant {
            self.notes.push(format!("{label}: {}", plans::in_one_line(instance, &plans.own)));
        }
        self.plans.push(plans);
        self.notes
            .extend(class.map(|class| format!("{label}: solved with the settings of the class {class}")));
        self.notes.extend(changes.map(describe));
        let objective = instance.objectives()[0];
        let unit = scale
            .unit
            .filter(|_| objective.is_time())
            .map(|unit| format!(" ({})", unit.name()))
            .unwrap_or_default();
        // The bounds on lateness take each job alone in the plant, so a gap to them tells nothing unless it is small.
        let is_lateness = matches!(objective, Objective::WeightedTardiness | Objective::LateJobs);
        let gap = gap
            .filter(|&gap| !is_lateness || gap <= 100.0)
            .map_or("–".to_owned(), |gap| format!("{gap:.2}%"));
        self.rows.push(vec![
            label.clone(),
            format!("{}{unit}", objective.words()),
            scale.text(schedule.objective),
            scale.text(bound),
            gap,
        ]);
        Ok(line)
    }

    fn write_files(&self, folder: &Path, json: &str, schedule: &Schedule, plans: &Plans) -> Result<()> {
        let index = self.delivered();
        let (Loaded { instance, table, .. }, label) = (&self.loaded[index], &self.labels[index]);
        let path = |extension: &str| folder.join(format!("{}.schedule.{extension}", self.stems[index]));
        let dialect = match self.arguments.csv {
            CsvStyle::Standard => Dialect::STANDARD,
            CsvStyle::Semicolon => Dialect::SEMICOLON,
            CsvStyle::LikeInput => {
                table.as_ref().and_then(|table| table.dialect).unwrap_or(Dialect::STANDARD)
            }
        };
        output::write(&path("json"), format!("{json}\n"))?;
        csv::write(&path("csv"), instance, schedule, dialect)?;
        output::write(&path("svg"), shoptune_planning::gantt::full_chart(instance, schedule, label))?;
        let Some(plan) = FloorPlan::new(instance, schedule) else {
            console::warn(format!(
                "{label} has too many machines or operations for a workbook or an HTML chart"
            ));
            return Ok(());
        };
        output::write(
            &path("html"),
            shoptune_planning::timeline::page(&plan, label, &plans::in_one_line(instance, &plans.own)),
        )?;
        workbook::write(
            &path("xlsx"),
            &plan,
            &Heading { title: label, scorecard: &plans.own, simple_plans: &plans.simple },
        )
    }

    pub fn finish(self) -> Result<()> {
        if let Some(folder) = self.arguments.out.as_ref().filter(|_| !self.rows.is_empty()) {
            console::status(format_args!(
                "wrote {} to {}: dispatch lists in .xlsx, a Gantt chart in .html and .svg, and .csv and .json",
                counted(self.rows.len(), "schedule"),
                folder.display()
            ));
        }
        if self.arguments.json || self.rows.is_empty() {
            return Ok(());
        }
        let header = ["instance", "measure", "objective", "lower bound", "gap"];
        console::result(Table::new("", "", header, self.rows))?;
        let notes = (!self.notes.is_empty()).then(|| self.notes.join("\n"));
        let comparison = plans::comparison(&self.plans).map(|table| table.to_string());
        notes.into_iter().chain(comparison).try_for_each(|text| console::result(format_args!("\n{text}")))
    }
}
