//! `init`: a commented study that fits the instances and the time allowed, or a plant file that fits an order file.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use serde_json::json;
use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;
use shoptune_core::shell::shell_word;
use shoptune_core::{console, duration, output};
use shoptune_planning::instance::{Loaded, Loader, PLANT_FILE};
use shoptune_planning::plant::draft;
use shoptune_sheets as table;
use shoptune_sheets::Decimal;
use shoptune_solvers as solvers;
use shoptune_tuner::runner::default_threads;

use super::like::default_hold_out;
use super::reading::{self, ReadingFlags};
use super::span;

/// The runs that `search` needs to do well on a handful of parameters.
const WANTED_RUNS: f64 = 1000.0;
const RUN_MILLISECONDS: (f64, f64) = (5.0, 10_000.0);
/// Below this many, a winner may only suit the very instances it saw.
const FEW_INSTANCES: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// An order file to draft a plant file from; or for a study, a folder of instances or orders, or one with the
    /// folders train and test [default: write an example study]
    #[arg(value_name = "FILE|FOLDER")]
    folder: Option<PathBuf>,
    /// The wall time that tuning may take, such as 10m or 8h
    #[arg(long, value_parser = span, default_value = "10m", requires = "folder")]
    time: Duration,
    /// The CPU time that a daily solve will get [default: what leaves room for a thousand runs]
    #[arg(long, value_parser = span, value_name = "TIME", requires = "folder")]
    run_time: Option<Duration>,
    /// The solver to tune
    #[arg(long, value_name = "NAME", default_value = "auto", requires = "folder")]
    solver: String,
    /// The file to write [default: study.yaml, or plant.yaml beside the order file]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let loader = arguments.reading.loader(decimal);
    // An order file that has its plant file already is the one instance of a study.
    let orders = arguments
        .folder
        .as_deref()
        .filter(|path| path.is_file() && table::is_table(path) && loader.plant_path(path).is_none());
    let usual = || orders.map_or_else(|| "study.yaml".into(), |orders| orders.with_file_name(PLANT_FILE));
    let out = arguments.out.clone().unwrap_or_else(usual);
    if out.exists() {
        return Err(
            Error::input("the file exists already", "remove it, or choose another --out").in_file(&out)
        );
    }
    if let Some(orders) = orders {
        return draft_plant(orders, &out, loader);
    }
    let text = match &arguments.folder {
        Some(folder) => study_for(folder, &out, arguments, decimal)?,
        None => include_str!("example-study.yaml").to_owned(),
    };
    output::write(&out, text)?;
    console::result(format_args!(
        "Wrote {}. Next:\n  shoptune tune {}",
        out.display(),
        shell_word(&out.to_string_lossy())
    ))
}

/// Also tries the draft on the orders, and says what is still to be settled.
fn draft_plant(orders: &Path, out: &Path, mut loader: Loader) -> Result<()> {
    output::write(out, draft::plant_file(orders, &loader.tables)?)?;
    loader.plant = Some(out.to_owned());
    // Which day it is does not matter yet.
    loader.tables.start.get_or_insert_with(|| "today".to_owned());
    let (word, name) = (|path: &Path| shell_word(&path.to_string_lossy()).into_owned(), out.display());
    let finding = match loader.load(orders) {
        Ok(Loaded { instance, .. }) => {
            let size = instance.size();
            format!(
                "With it, the file has {} and {}.",
                counted(size.jobs, "order"),
                counted(size.machines, "stage")
            )
        }
        Err(error) => format!("It does not read the orders yet:\n{error}"),
    };
    let plant = if out == orders.with_file_name(PLANT_FILE) {
        String::new()
    } else {
        format!(" --plant {}", word(out))
    };
    console::result(format_args!(
        "Wrote {name}. {finding}\nLook at the lines marked CHECK in it. Next:\n  shoptune solve {}{plant} --start tomorrow --out plan",
        word(orders)
    ))
}

fn study_for(folder: &Path, out: &Path, arguments: &Arguments, decimal: Option<Decimal>) -> Result<String> {
    let flags = &arguments.reading;
    if flags.sheet.is_some() || flags.start.is_some() || flags.dates.is_some() {
        return Err(Error::input(
            "a study cannot keep --sheet, --start or --dates",
            "give `sheet`, `start` or `dates` in the plant file",
        ));
    }
    let choice =
        crate::targets::Choice::new(Some(&arguments.solver), None, Default::default(), &Default::default())?;
    let loader = choice.guide(arguments.reading.loader(decimal));
    let base = out.parent().unwrap_or(Path::new(""));
    let list =
        |paths: Vec<&Path>| json!(paths.into_iter().map(|path| relative(path, base)).collect::<Vec<_>>());
    let (train_folder, test_folder) = (folder.join("train"), folder.join("test"));
    let (loaded, train, test) = if train_folder.is_dir() {
        let test = Some(test_folder.as_path()).filter(|test| test.is_dir());
        (
            reading::load(&loader, std::slice::from_ref(&train_folder))?,
            list(vec![&train_folder]),
            list(test.into_iter().collect()),
        )
    } else {
        let mut loaded = reading::load(&loader, &[folder.to_owned()])?;
        let held = loaded.split_off(loaded.len() - default_hold_out(loaded.len()));
        let files = |loaded: &[Loaded]| list(loaded.iter().map(|loaded| loaded.path.as_path()).collect());
        let (train, test) = (files(&loaded), files(&held));
        (loaded, train, test)
    };
    let form = loaded[0].instance.form();
    for Loaded { instance, path, .. } in &loaded {
        choice.solver.ensure_handles(instance.form()).map_err(|error| error.in_file(path))?;
        if instance.form().problem() != form.problem() {
            return Err(Error::input(
                format!("this is not {}, as the first instance is", form.problem()),
                "keep each problem in a folder of its own",
            )
            .in_file(path));
        }
    }
    if loaded.len() < FEW_INSTANCES {
        console::warn(format!(
            "there is little to train on in {}; `shoptune generate --like` makes more of the kind",
            counted(loaded.len(), "instance")
        ));
    }
    let cpu_milliseconds = arguments.time.as_secs_f64() * 750.0 * default_threads() as f64;
    let affordable = (cpu_milliseconds / WANTED_RUNS).clamp(RUN_MILLISECONDS.0, RUN_MILLISECONDS.1);
    let run_milliseconds = arguments.run_time.map_or(affordable, |time| time.as_secs_f64() * 1000.0).ceil();
    let options = [
        ("as", json!(loaded.iter().find_map(|loaded| loaded.reading))),
        ("rows", json!(arguments.reading.rows)),
        ("plant", json!(arguments.reading.plant.as_ref().map(|plant| relative(plant, base)))),
        ("decimal", json!(decimal)),
    ];
    let options: String = options
        .iter()
        .filter(|option| !option.1.is_null())
        .map(|(key, value)| format!("{key}: {value}\n"))
        .collect();
    let context = minijinja::context! {
        solver => choice.solver.name,
        problem => form.description(),
        train => train.to_string(),
        test => test.to_string(),
        options,
        run_milliseconds => run_milliseconds as u64,
        seconds => arguments.time.as_secs_f64(),
        time => duration::text(arguments.time.as_secs_f64()),
        runs => (cpu_milliseconds / run_milliseconds) as u64,
        cores => counted(default_threads(), "core"),
        parameters => suggested(choice.solver, form, &choice.solver.idle_parameters(loaded.iter().map(|it| &it.instance)))?,
    };
    let text = minijinja::Environment::new().render_str(include_str!("study-template.txt"), context);
    text.map(|text| text + "\n").map_err(|error| {
        Error::failure(format!("the study's template is broken: {error}"), "report this as a bug")
    })
}

/// Each parameter worth tuning, with its meaning. Transition matrices take more runs than a plant usually has.
fn suggested(
    solver: &solvers::Solver,
    form: shoptune_shop::Form,
    idle: &[&str],
) -> Result<Vec<(String, String)>> {
    let (space, active) = (solver.space(form)?, solver.complete(form, &Default::default())?);
    let worthwhile = |parameter: &&shoptune_core::space::Parameter| {
        let of_matrices = solver.pool.is_some() && shoptune_core::chain::Pool::shapes_chain(&parameter.name);
        active.contains_key(&parameter.name)
            && !of_matrices
            && !idle.contains(&parameter.name.as_str())
            && !parameter.search.as_ref().is_some_and(|domain| domain.is_fixed())
    };
    Ok(space
        .parameters()
        .iter()
        .filter(worthwhile)
        .map(|parameter| (parameter.name.clone(), parameter.help.clone()))
        .collect())
}

/// `path` as seen from the folder `base`.
fn relative(path: &Path, base: &Path) -> String {
    let resolve = |path: &Path| {
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
    };
    let (path, base) = (resolve(path), resolve(&base.join(".")));
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let steps =
        base.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared));
    Some(steps.collect::<PathBuf>().display().to_string())
        .filter(|path| !path.is_empty())
        .unwrap_or_else(|| ".".into())
}
