//! A commented study of an embedded solver that fits the instances and the time allowed.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use serde_json::json;
use shoptune_core::duration;
use shoptune_core::error::{Error, Result};
use shoptune_core::os;
use shoptune_core::plural::counted;
use shoptune_planning::instance::{Loaded, Loader};
use shoptune_planning::lookalikes::default_hold_out;
use shoptune_solvers as solvers;
use shoptune_tuner::runner::default_threads;

use super::Choice;

/// The runs that `search` needs to do well on a handful of parameters.
const WANTED_RUNS: f64 = 1000.0;
const RUN_MILLISECONDS: (f64, f64) = (5.0, 10_000.0);
/// Short runs get this share of a run's time. They are drafted for a plant that cannot afford the wanted runs, if they
/// are still so long that the solver's settings matter.
const SHORT_RUN_SHARE: f64 = 0.1;
const SHORTEST_MILLISECONDS: f64 = 50.0;
/// A job shop's runs scatter so much that the usual 30 pairs cannot show a gain of a few percent. If it can afford the wanted runs, this
/// share of them goes to the verdict, with at most so many seeds per test instance.
const VERDICT_SHARE: f64 = 0.075;
const MOST_TEST_REPEATS: usize = 10;
/// Below this many, a winner may only suit the very instances it saw.
const FEW_INSTANCES: usize = 10;

pub struct StudyRequest<'a> {
    /// Holds instances, or the folders `train` and `test`.
    pub folder: &'a Path,
    /// Where the study will be. Its paths are relative to that.
    pub out: &'a Path,
    pub solver: &'a str,
    /// The wall time that tuning may take.
    pub time: Duration,
    /// The CPU time of one run.
    pub run_time: Option<Duration>,
}

/// The study's text.
pub fn study(request: &StudyRequest, loader: Loader) -> Result<String> {
    let StudyRequest { folder, out, solver, time, run_time } = *request;
    let choice = Choice::new(Some(solver), None, Default::default(), &loader.notices)?;
    let loader = choice.guide(loader);
    let base = out.parent().unwrap_or(Path::new(""));
    let list =
        |paths: Vec<&Path>| json!(paths.into_iter().map(|path| relative(path, base)).collect::<Vec<_>>());
    let (train_folder, test_folder) = (folder.join("train"), folder.join("test"));
    let (loaded, train, test, test_paths) = if train_folder.is_dir() {
        let test = Some(test_folder.as_path()).filter(|test| test.is_dir());
        (
            loader.load_patterns(std::slice::from_ref(&train_folder))?,
            list(vec![&train_folder]),
            list(test.into_iter().collect()),
            Vec::from_iter(test.map(Path::to_owned)),
        )
    } else {
        let mut loaded = loader.load_patterns(&[folder.to_owned()])?;
        let held = loaded.split_off(loaded.len() - default_hold_out(loaded.len()));
        let files = |loaded: &[Loaded]| list(loaded.iter().map(|loaded| loaded.path.as_path()).collect());
        let (train, test) = (files(&loaded), files(&held));
        (loaded, train, test, held.into_iter().map(|loaded| loaded.path).collect())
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
        loader.notices.warn(format!(
            "there is little to train on in {}; `shoptune generate --like` makes more of the kind",
            counted(loaded.len(), "instance")
        ));
    }
    let cpu_milliseconds = time.as_secs_f64() * 750.0 * default_threads() as f64;
    let affordable = (cpu_milliseconds / WANTED_RUNS).clamp(RUN_MILLISECONDS.0, RUN_MILLISECONDS.1);
    let run_milliseconds = run_time.map_or(affordable, |time| time.as_secs_f64() * 1000.0).ceil();
    let runs = cpu_milliseconds / run_milliseconds;
    let short_runs_pay = form.is_plant()
        && runs < WANTED_RUNS
        && SHORT_RUN_SHARE * run_milliseconds >= SHORTEST_MILLISECONDS
        && run_time.is_some();
    let mut test_repeats = None;
    if form == shoptune_shop::Form::JobShop && runs >= WANTED_RUNS && !test_paths.is_empty() {
        // Winner and default each run on every pair.
        let repeats = (VERDICT_SHARE * runs / 2.0) as usize / loader.load_patterns(&test_paths)?.len();
        test_repeats = Some(repeats.min(MOST_TEST_REPEATS)).filter(|&repeats| repeats > 1);
    }
    let options = [
        ("as", json!(loaded.iter().find_map(|loaded| loaded.reading))),
        ("rows", json!(loader.rows)),
        ("plant", json!(loader.plant.as_ref().map(|plant| relative(plant, base)))),
        ("decimal", json!(loader.tables.decimal)),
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
        test_repeats,
        options,
        run_milliseconds => run_milliseconds as u64,
        seconds => time.as_secs_f64(),
        time => duration::text(time.as_secs_f64()),
        runs => runs as u64,
        short_run_share => short_runs_pay.then_some(SHORT_RUN_SHARE),
        arcs => if form.is_plant() && runs >= WANTED_RUNS { suggested_arcs(choice.solver, form)? } else { Vec::new() },
        cores => counted(default_threads(), "core"),
        parameters => suggested(choice.solver, form, &choice.solver.idle_parameters(loaded.iter().map(|it| &it.instance)))?,
    };
    let text = minijinja::Environment::new().render_str(include_str!("study-template.txt"), context);
    text.map(|text| text + "\n").map_err(|error| {
        Error::failure(format!("the study's template is broken: {error}"), "report this as a bug")
    })
}

/// Each parameter worth tuning, with its meaning. Whole transition matrices take more runs than a plant usually has.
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

/// The choices that leave a deterministic chain nearly as it is, each as a parameter and its value in YAML. A component that goes on
/// whatever its outcome may instead stay while it succeeds, and those that the chain lacks may follow the last of them.
fn suggested_arcs(solver: &solvers::Solver, form: shoptune_shop::Form) -> Result<Vec<(String, String)>> {
    let Some(pool) = solver.pool.map(|pool| pool(form)) else { return Ok(Vec::new()) };
    let defaults = solver.complete(form, &Default::default())?;
    let next = |outcome: &str, component: &str| defaults.get(&format!("{outcome}_{component}"));
    // Any other runs only where the component before it applies.
    let follows_a_failure = |component: &str| {
        pool.components.iter().any(|other| next("fail", other).is_some_and(|it| it.to_string() == component))
    };
    let (mut arcs, mut lacking, mut last) = (Vec::new(), Vec::new(), None);
    for &component in &pool.components[..pool.standard] {
        match next("succ", component) {
            Some(after) if Some(after) == next("fail", component) && follows_a_failure(component) => {
                arcs.push((format!("succ_{component}"), format!("[{after}, {component}]")));
                last = Some((component, after));
            }
            Some(_) => {}
            None => lacking.push(component),
        }
    }
    if let Some((last, after)) = last.filter(|_| !lacking.is_empty()) {
        arcs.push((format!("fail_{last}"), format!("[{after}, {}]", lacking.join(", "))));
        for component in lacking {
            arcs.push((format!("succ_{component}"), component.to_owned()));
            arcs.push((format!("fail_{component}"), after.to_string()));
        }
    }
    Ok(arcs)
}

/// `path` as seen from the folder `base`.
fn relative(path: &Path, base: &Path) -> String {
    let resolve = |path: &Path| {
        os::files::canonicalize(path)
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.to_owned())
    };
    let (path, base) = (resolve(path), resolve(&base.join(".")));
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        // It is on another drive.
        return os::files::portable(&path);
    }
    let steps =
        base.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared));
    Some(os::files::portable(&steps.collect::<PathBuf>()))
        .filter(|path| !path.is_empty())
        .unwrap_or_else(|| ".".into())
}
