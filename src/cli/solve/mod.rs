mod printer;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::Duration;

use crate::targets::Choice;
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::selector::ByClass;
use shoptune_core::space::Value;
use shoptune_core::{console, output};
use shoptune_planning::earlier::Replanning;
use shoptune_planning::instance::Loaded;
use shoptune_sheets::Decimal;
use shoptune_shop::Form;
use shoptune_tuner::runner::{default_threads, for_each};

use self::printer::Printer;
use super::reading::{self, ReadingFlags};
use super::replanning::ReplanningFlags;
use super::{amount, signals, span, workers};

const DEFAULT_TIME: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or globs: JSON, YAML, public benchmark files, or tables of orders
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
    /// Write each schedule here: as a workbook, CSV and JSON, and as Gantt charts in HTML and SVG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The separator and the decimal mark of the CSV
    #[arg(long, value_name = "STYLE", default_value = "standard", requires = "out")]
    csv: CsvStyle,
    /// Print one schedule per line, as JSON
    #[arg(long)]
    json: bool,
    /// Instances solved at once [default: as many as the cores allow]
    #[arg(long, short, value_name = "N", value_parser = workers)]
    jobs: Option<usize>,
    /// Threads per instance, or `all`; those of `auto` work together, and other solvers' best result counts
    #[arg(long, value_name = "N", value_parser = workers, default_value = "1")]
    threads: usize,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    replanning: ReplanningFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CsvStyle {
    /// Commas, and a decimal point
    Standard,
    /// Semicolons, and a decimal comma
    Semicolon,
    /// As in the file of orders
    LikeInput,
}

fn assignment(text: &str) -> std::result::Result<(String, Value), String> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().into()))
        .ok_or_else(|| "write it as name=value".to_owned())
}

/// A solver and the instances for it.
struct Input {
    choice: Choice,
    loaded: Vec<Loaded>,
    replanning: Option<Replanning>,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    solve(arguments, read(arguments, decimal)?, &signals::listen(), &mut console::result)
}

/// The schedule of a single instance, as JSON.
pub fn one(arguments: &Arguments, cancel: &Cancel) -> Result<String> {
    let input = read(arguments, None)?;
    if let [first, _, ..] = input.loaded.as_slice() {
        let cause = format!("it holds {} instances", input.loaded.len());
        let remedy = format!("name one, such as {}", first.path.display());
        return Err(Error::input(cause, remedy).in_file(&arguments.instances[0]));
    }
    let mut schedule = String::new();
    solve(arguments, input, cancel, &mut |json| {
        schedule = json;
        Ok(())
    })?;
    Ok(schedule)
}

fn read(arguments: &Arguments, decimal: Option<Decimal>) -> Result<Input> {
    let choice = Choice::new(
        arguments.solver.as_deref(),
        arguments.config.as_deref(),
        arguments.set.iter().cloned().collect(),
        &shoptune_core::console::lost_notices(),
    )?;
    let loader = arguments.replanning.guide(choice.guide(arguments.reading.loader(decimal)))?;
    let mut loaded = reading::load(&loader, &arguments.instances)?;
    let replanning = arguments.replanning.apply(&loader, &mut loaded)?;
    Ok(Input { choice, loaded, replanning })
}

/// With `--json`, `print_json` gets each schedule.
fn solve(
    arguments: &Arguments,
    Input { choice, loaded, replanning }: Input,
    cancel: &Cancel,
    print_json: &mut dyn FnMut(String) -> Result<()>,
) -> Result<()> {
    let mut settings: HashMap<Form, ByClass> = HashMap::new();
    for Loaded { instance, path, .. } in &loaded {
        if let std::collections::hash_map::Entry::Vacant(vacant) = settings.entry(instance.form()) {
            if arguments.config.is_none() {
                choice.solver.ensure_handles(instance.form()).map_err(|error| error.in_file(path))?;
            }
            vacant.insert(choice.settings(instance.form()).map_err(|error| error.at("--set"))?);
        }
    }
    arguments.out.as_deref().map(output::create_folder).transpose()?;
    let budget = arguments.work.map_or(Budget::Cpu(arguments.time.unwrap_or(DEFAULT_TIME)), Budget::Work);
    loaded
        .iter()
        .find_map(|loaded| choice.misfit(&loaded.instance, budget))
        .into_iter()
        .for_each(console::warn);
    let solve = |index: usize| {
        let instance = &loaded[index].instance;
        choice.solver.solve_on_threads(
            instance,
            settings[&instance.form()].settings_for(&shoptune_solvers::features::of(instance), Some(budget)),
            budget,
            arguments.seed,
            arguments.threads,
            cancel,
        )
    };
    let mut printer = Printer::new(arguments, choice.solver.name, &loaded, replanning);
    let mut waiting = BTreeMap::new();
    // Of the runs that used their whole budget.
    let mut steps = Vec::new();
    let jobs = arguments.jobs.unwrap_or((default_threads() / arguments.threads).max(1));
    let finished = for_each(jobs.min(loaded.len()), loaded.len(), cancel, solve, |index, solved| {
        waiting.insert(index, solved);
        // In the order of the instances, whichever ends first.
        while let Some(solved) = waiting.remove(&printer.delivered()) {
            let instance = &loaded[printer.delivered()].instance;
            let class = settings[&instance.form()]
                .class_of(&shoptune_solvers::features::of(instance), Some(budget))
                .filter(|_| arguments.config.is_some());
            steps.extend((!solved.stopped_early).then(|| u32::try_from(solved.steps).unwrap_or(u32::MAX)));
            let json = printer.deliver(&solved, class.map(|class| class.name.as_str()))?;
            if arguments.json {
                print_json(json)?;
            }
        }
        Ok(())
    });
    printer.finish()?;
    let budget_flag = if arguments.work.is_some() { "--work" } else { "--time" };
    let steps: Vec<f64> = steps.into_iter().map(f64::from).collect();
    if !steps.is_empty()
        && let Some(warning) =
            choice.solver.needed_steps().too_few(shoptune_stats::median(&steps), budget_flag)
    {
        console::warn(warning);
    }
    finished.and(if cancel.is_requested() {
        Err(Error::interrupted().with_remedy("the schedules above are the best found so far"))
    } else {
        Ok(())
    })
}
