mod printer;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_core::space::Value;
use shoptune_planning::solve::{DEFAULT_BUDGET, Request, solve, solve_until_stalled};
use shoptune_sheets::Decimal;
use shoptune_tuner::runner::{default_threads, for_each};

use self::printer::Printer;
use super::reading::ReadingFlags;
use super::replanning::ReplanningFlags;
use super::{amount, confirming, console, signals, span, workers};
use crate::targets::Choice;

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
    /// CPU time per instance and thread, such as 500ms or 2m; or `auto`, to search on all cores until that stalls [default: 1s]
    #[arg(long, value_parser = search_time, conflicts_with = "work")]
    time: Option<SearchTime>,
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
    /// Threads per instance, or `all`; those of `auto` work together, and other solvers' best result counts [default: 1, or with --time auto the cores]
    #[arg(long, value_name = "N", value_parser = workers)]
    threads: Option<usize>,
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

#[derive(Clone, Copy, PartialEq)]
enum SearchTime {
    Fixed(Duration),
    UntilStalled,
}

fn search_time(text: &str) -> std::result::Result<SearchTime, String> {
    if text == "auto" { Ok(SearchTime::UntilStalled) } else { span(text).map(SearchTime::Fixed) }
}

fn assignment(text: &str) -> std::result::Result<(String, Value), String> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().into()))
        .ok_or_else(|| "write it as name=value".to_owned())
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let (seed, is_until_stalled) = (arguments.seed, arguments.time == Some(SearchTime::UntilStalled));
    let budget = match (arguments.work, arguments.time) {
        (Some(work), _) => Budget::Work(work),
        (None, Some(SearchTime::Fixed(time))) => Budget::Cpu(time),
        (None, _) => DEFAULT_BUDGET,
    };
    for instance in &arguments.instances {
        confirming::before_reading(instance, arguments.reading.plant.as_deref())?;
    }
    let (loaded, replanning, solvers) = console::showing_notices(|notices| -> Result<_> {
        let changes = arguments.set.iter().cloned().collect();
        let choice = Choice::new(arguments.solver.as_deref(), arguments.config.as_deref(), changes, notices)?;
        let replan = arguments.replanning.options()?;
        let loader = replan.guide(choice.guide(arguments.reading.loader(decimal, notices)))?;
        let mut loaded = loader.load_patterns(&arguments.instances)?;
        let replanning = replan.apply(&loader, &mut loaded)?;
        let solvers = choice.configured_for(&loaded, budget)?;
        Ok((loaded, replanning, solvers))
    })?;
    arguments.out.as_deref().map(output::create_folder).transpose()?;
    let cancel = signals::listen();
    // Several instances share the cores.
    let at_once = arguments.jobs.unwrap_or(usize::MAX).min(loaded.len());
    let threads =
        arguments.threads.unwrap_or(if is_until_stalled { (default_threads() / at_once).max(1) } else { 1 });
    if is_until_stalled {
        console::status("searching until that stalls; Ctrl-C stops sooner, and keeps the best plan");
    }
    let solve_one = |index: usize| {
        let (loaded, replanning) = (&loaded[index], replanning.as_ref());
        let solver = &solvers[&loaded.instance.form()];
        let request = Request { loaded, solver, budget, seed, threads, replanning };
        if is_until_stalled {
            solve_until_stalled(request, &cancel, &mut |progress| console::status(progress))
        } else {
            solve(request, &cancel, None)
        }
    };
    let mut printer = Printer::new(arguments, &loaded);
    let mut waiting = BTreeMap::new();
    let jobs = arguments.jobs.unwrap_or((default_threads() / threads).max(1));
    let finished = for_each(jobs.min(loaded.len()), loaded.len(), &cancel, solve_one, |index, plan| {
        waiting.insert(index, plan);
        // In the order of the instances, whichever ends first.
        while let Some(plan) = waiting.remove(&printer.delivered()) {
            printer.deliver(plan?)?;
        }
        Ok(())
    });
    printer.finish()?;
    finished?;
    if cancel.is_requested() {
        return Err(Error::interrupted().with_remedy("the schedules above are the best found so far"));
    }
    Ok(())
}
