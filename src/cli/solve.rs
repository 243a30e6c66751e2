use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::reading::{self, ReadingFlags};
use super::replanning::ReplanningFlags;
use super::{amount, signals, span, workers};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::earlier::Replanning;
use crate::formats::instance::Loaded;
use crate::formats::schedule::{self, ScheduleFile};
use crate::formats::table::Decimal;
use crate::formats::{discovery, output};
use crate::plural::counted;
use crate::report::table::Table;
use crate::runner::{default_threads, for_each};
use crate::shop::plant::Objective;
use crate::shop::plant::replan::Changes;
use crate::shop::{Form, Instance, Schedule, check};
use crate::solvers::Solved;
use crate::space::{Settings, Value};
use crate::study::Choice;
use crate::{console, report};

const DEFAULT_TIME: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or globs: JSON, YAML, public benchmark files, or CSV, TSV and xlsx orders
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// A best.yaml from tune
    #[arg(long, value_name = "FILE", conflicts_with = "solver")]
    config: Option<PathBuf>,
    /// A solver with its defaults; `shoptune solvers` lists them [default: auto]
    #[arg(long, value_name = "NAME")]
    solver: Option<String>,
    /// Changes one parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, Value)>,
    /// CPU time per instance and thread, such as 500ms or 2m [default: 1s]
    #[arg(long, value_parser = span, conflicts_with = "work")]
    time: Option<Duration>,
    /// Operations to price, such as 5e7; gives the same schedule on every machine
    #[arg(long, value_parser = amount)]
    work: Option<u64>,
    /// The random seed
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Write each schedule here as JSON, as CSV and as an SVG Gantt chart
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print one schedule per line, as JSON
    #[arg(long)]
    json: bool,
    /// Instances solved at once [default: as many as the cores allow]
    #[arg(long, short, value_name = "N", value_parser = workers)]
    jobs: Option<usize>,
    /// Searches per instance, each on its own thread, of which the best counts; a number or `all`
    #[arg(long, value_name = "N", value_parser = workers, default_value = "1")]
    threads: usize,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    replanning: ReplanningFlags,
}

fn assignment(text: &str) -> std::result::Result<(String, Value), String> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().into()))
        .ok_or_else(|| "write it as name=value".to_owned())
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let choice = Choice::new(
        arguments.solver.as_deref(),
        arguments.config.as_deref(),
        arguments.set.iter().cloned().collect(),
    )?;
    let mut loaded = reading::load(&choice.guide(arguments.reading.loader(decimal)), &arguments.instances)?;
    let replanning = arguments.replanning.apply(&mut loaded)?;
    let mut settings: HashMap<Form, Settings> = HashMap::new();
    for Loaded { instance, path, .. } in &loaded {
        if let std::collections::hash_map::Entry::Vacant(vacant) = settings.entry(instance.form()) {
            if arguments.config.is_none() {
                choice.solver.ensure_handles(instance.form()).map_err(|error| error.in_file(path))?;
            }
            vacant.insert(choice.settings(instance.form()).map_err(|error| error.at("--set"))?);
        }
    }
    arguments.out.as_deref().map(output::create_folder).transpose()?;
    let cancel = signals::listen();
    let budget = arguments.work.map_or(Budget::Cpu(arguments.time.unwrap_or(DEFAULT_TIME)), Budget::Work);
    let solve = |index: usize| {
        let instance = &loaded[index].instance;
        choice.solver.solve_on_threads(
            instance,
            &settings[&instance.form()],
            budget,
            arguments.seed,
            arguments.threads,
            &cancel,
        )
    };
    let labels = discovery::labels(loaded.iter().map(|loaded| loaded.path.as_path()));
    let mut printer = Printer {
        arguments,
        solver: choice.solver.name,
        stems: reading::output_stems(&loaded),
        loaded: &loaded,
        labels,
        replanning,
        rows: Vec::new(),
        notes: Vec::new(),
    };
    let mut waiting = BTreeMap::new();
    let jobs = arguments.jobs.unwrap_or((default_threads() / arguments.threads).max(1));
    let finished = for_each(jobs.min(loaded.len()), loaded.len(), &cancel, solve, |index, solved| {
        waiting.insert(index, solved);
        // In the order of the instances, whichever ends first.
        while let Some(solved) = waiting.remove(&printer.rows.len()) {
            printer.deliver(&solved)?;
        }
        Ok(())
    });
    printer.finish()?;
    finished.and(if cancel.is_requested() {
        Err(Error::interrupted().with_remedy("the schedules above are the best found so far"))
    } else {
        Ok(())
    })
}

struct Printer<'a> {
    arguments: &'a Arguments,
    solver: &'static str,
    loaded: &'a [Loaded],
    labels: Vec<String>,
    stems: Vec<String>,
    replanning: Option<Replanning>,
    rows: Vec<Vec<String>>,
    /// Lines to follow the table.
    notes: Vec<String>,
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

impl Printer<'_> {
    fn deliver(&mut self, solved: &Solved) -> Result<()> {
        let index = self.rows.len();
        let (Loaded { instance, reading, path }, label, schedule) =
            (&self.loaded[index], &self.labels[index], &solved.schedule);
        let measures = check::verified_measures(instance, schedule)
            .map_err(|rule| infeasible(instance, schedule, &rule).in_file(path))?;
        let (bound, scale) = (instance.lower_bound(), instance.scale);
        let named =
            |&objective: &Objective| (objective.name().to_owned(), json!(scale.number(measures[objective])));
        let changes = self.replanning.as_ref().map(|replanning| replanning.changes(instance, schedule));
        let gap = (bound > 0 || schedule.objective == 0)
            .then(|| 100.0 * (schedule.objective - bound) as f64 / bound.max(1) as f64);
        let mut file = ScheduleFile::new(instance, schedule);
        file.reading = *reading;
        let facts = [
            ("measures", check::measured(instance).iter().map(named).collect()),
            ("now", json!(self.replanning.as_ref().map(|replanning| scale.number(replanning.now)))),
            ("changes", json!(changes)),
            ("instance", json!(label)),
            ("solver", json!(self.solver)),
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
            let path = |extension: &str| folder.join(format!("{}.schedule.{extension}", self.stems[index]));
            output::write(&path("json"), format!("{line}\n"))?;
            schedule::write_csv(&path("csv"), instance, schedule)?;
            output::write(&path("svg"), report::gantt_chart(instance, schedule, label))?;
        }
        if instance.form() == Form::Plant {
            self.notes.push(format!("{label}: {}", instance.describe_all(&measures)));
        }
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
        if self.arguments.json { console::result(line) } else { Ok(()) }
    }

    fn finish(self) -> Result<()> {
        if let Some(folder) = self.arguments.out.as_ref().filter(|_| !self.rows.is_empty()) {
            console::status(format_args!(
                "wrote {} to {} as JSON, CSV and SVG",
                counted(self.rows.len(), "schedule"),
                folder.display()
            ));
        }
        if self.arguments.json || self.rows.is_empty() {
            return Ok(());
        }
        let header = ["instance", "measure", "objective", "lower bound", "gap"];
        console::result(Table::new("", "", header, self.rows))?;
        if self.notes.is_empty() {
            Ok(())
        } else {
            console::result(format_args!("\n{}", self.notes.join("\n")))
        }
    }
}
