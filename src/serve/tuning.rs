//! Tuning for a plant, as `generate --like`, `init` and `tune` do it one after the other.
//!
//! Each study gets a new folder, `runs/tuning-N` in the plant's, which also holds its sets and its `study.yaml`. That file is always
//! drafted here, for the solver `auto`. So no file of the folder can make the page run a command.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::Deserialize;
use serde_json::{Value, json};
use shoptune_core::budget::WORK_PER_SECOND;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Kind, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text::{self, Contents};
use shoptune_core::{discovery, duration, output};
use shoptune_planning::instance::{Loaded, Loader};
use shoptune_planning::lookalikes;
use shoptune_planning::schedule::ScheduleFile;
use shoptune_tuner::engine::Host;
use shoptune_tuner::formats::best::Best;
use shoptune_tuner::runner::{Call, Runner, default_threads, on_threads};
use shoptune_tuner::study::tuning::StudyStart;
use shoptune_tuner::study::{Folder, Overrides, Study};

use super::background::catching_panics;
use super::orders::{Orders, TUNED_FILE};
use super::problem::{Answer, Note, Problem, notes};
use super::{App, files, lock};
use crate::targets::draft::{self, StudyRequest};
use crate::targets::{Choice, ShopReader, find_solver};

const SOLVER: &str = "auto";
/// As many as the walk-through makes.
const TRAINING_DAYS: usize = 60;
const SEED: u64 = 1;
/// Settings that are no longer used are kept under this name.
const FORMER_FILE: &str = "best.former.yaml";

/// The last study that this server has started for each plant, by the plant's folder.
#[derive(Default)]
pub struct Tunings(Mutex<HashMap<PathBuf, Tuning>>);

#[derive(Clone, Default)]
struct Tuning {
    /// While it runs.
    cancel: Option<Cancel>,
    problem: Option<Problem>,
    notes: Vec<Note>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Wanted {
    plant: String,
    /// The oldest first. The last third is kept for the verdict.
    days: Vec<Day>,
    /// These two are spans such as `10m`.
    time: String,
    run_time: String,
}

#[derive(Deserialize)]
struct Day {
    file: String,
    /// For a file whose name has no date.
    start: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Adopting {
    plant: String,
    /// `None` to go back to the default settings.
    study: Option<String>,
}

/// The CPU time of a search that the settings in a `best.yaml` suit.
pub fn tuned_seconds(file: &Path) -> Option<f64> {
    let (best, _) = Best::read(file, &Notices::default()).ok()?;
    let tuned_for = best.tuned_for();
    let by_time = tuned_for.get("cpu_ms").map(|[_, most]| most / 1000.0);
    by_time.or_else(|| tuned_for.get("work").map(|[_, most]| most / WORK_PER_SECOND))
}

fn study_folder(plant: &Path, number: usize) -> PathBuf {
    plant.join("runs").join(format!("tuning-{number}"))
}

/// The number of the plant's last study; 0 if it has none.
fn last_number(plant: &Path) -> usize {
    let number = |name: String| name.strip_prefix("tuning-")?.parse::<u16>().ok();
    let entries = plant.join("runs").read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| number(entry.file_name().into_string().ok()?)).max().map_or(0, usize::from)
}

pub fn show(app: &App, plant: &str) -> Answer<Value> {
    let (workspace, folder) = (&app.workspace, app.workspace.path(plant)?);
    let tuning = lock(&app.tunings.0).get(&folder).cloned().unwrap_or_default();
    let day = |orders: &Orders| {
        let planned_start = || {
            let plan = Contents::of_file(&orders.plan_file("json")).ok()?;
            // The day, of a start such as 2027-03-25T06:00:00+01:00[Europe/Berlin].
            Some(ScheduleFile::read(&plan, &Notices::default()).ok()?.start()?.split_once('T')?.0.to_owned())
        };
        json!({"file": orders.name, "isDated": orders.day_in_name().is_some(), "day": orders.day_in_name().or_else(planned_start)})
    };
    let days: Value = files::order_files(app).remove(&folder).unwrap_or_default().iter().map(day).collect();
    let study = workspace.confined(study_folder(&folder, last_number(&folder)))?;
    let (own, of_study) =
        (workspace.confined(folder.join(TUNED_FILE))?, workspace.confined(study.join(TUNED_FILE))?);
    Ok(json!({
        "days": days,
        "study": discovery::is_study_output(&study).then(|| workspace.name_of(&study)),
        "isRunning": tuning.cancel.is_some(),
        "tunedSeconds": tuned_seconds(&own),
        "usesStudy": own.is_file() && text::read_bytes(&own).ok() == text::read_bytes(&of_study).ok(),
        "problem": tuning.problem,
        "notes": tuning.notes,
    }))
}

pub fn start(app: &Arc<App>, wanted: Wanted) -> Answer<Value> {
    let (plant, cancel, notices) =
        (app.workspace.path(&wanted.plant)?, Cancel::default(), Notices::default());
    let writing = lock(&app.writing);
    if lock(&app.tunings.0).values().any(|tuning| tuning.cancel.is_some()) {
        return Err(
            Error::input("a study is running, and has all the cores", "wait for it, or stop it").into()
        );
    }
    let days = read_days(app, &wanted.days)?;
    let folder = app.workspace.confined(study_folder(&plant, last_number(&plant) + 1))?;
    // The folder is new, so all that a failure leaves in it is ours.
    let study =
        draft(&days, &wanted, &folder, &notices).inspect_err(|_| drop(std::fs::remove_dir_all(&folder)))?;
    let tuning =
        Tuning { cancel: Some(cancel.clone()), problem: None, notes: notes(notices.take(), &app.workspace) };
    lock(&app.tunings.0).insert(plant.clone(), tuning);
    let (own, key, token) = (app.clone(), plant.clone(), cancel.clone());
    let started = app.background.start(&cancel, move || {
        let ended = catching_panics(|| Ok(run(&study, &folder, &token)?));
        own.studies.note_end(&folder);
        if let Some(tuning) = lock(&own.tunings.0).get_mut(&key) {
            (tuning.cancel, tuning.problem) = (None, ended.err().map(|it| it.problem(&own.workspace)));
        }
    });
    started.inspect_err(|_| drop(lock(&app.tunings.0).remove(&plant)))?;
    drop(writing);
    show(app, &wanted.plant)
}

fn read_days(app: &App, days: &[Day]) -> Answer<Vec<Loaded>> {
    if days.len() < 2 {
        let cause = "tuning needs a day to learn from, and another to judge the result on";
        return Err(Error::input(cause, "choose two days at least; twenty give a far surer verdict").into());
    }
    let read = |day: &Day| -> Answer<Loaded> {
        let orders = Orders::called(app, &day.file)?;
        // What there is to say of each export has been said when it was planned.
        Ok(orders.source()?.load(&orders.loader(day.start.clone(), &Notices::default()))?)
    };
    days.iter().map(read).collect()
}

/// Writes the sets and the study's file, and returns the path of that.
fn draft(days: &[Loaded], wanted: &Wanted, folder: &Path, notices: &Notices) -> Result<PathBuf> {
    let (time, run_time) = (duration::parse(&wanted.time)?, Some(duration::parse(&wanted.run_time)?));
    let (sets, file) = (folder.join("sets"), folder.join("study.yaml"));
    lookalikes::write(days, None, TRAINING_DAYS, SEED, &sets, notices)?;
    let request = StudyRequest { folder: &sets, out: &file, solver: SOLVER, time, run_time };
    output::write(&file, draft::study(&request, Loader::new(notices))?)?;
    Ok(file)
}

/// A study that is stopped gets its report too, as far as it has come.
fn run(file: &Path, folder: &Path, cancel: &Cancel) -> Result<()> {
    let notices = Notices::default();
    let study = Study::read(file, &Overrides::default(), &ShopReader { decimal: None }, &notices)?;
    let folder = Folder::claim(file, Some(folder), false, &notices)?;
    // The page follows it through its store, as it does any other study.
    let on_runner = |runner: &mut dyn Runner<Call>| {
        StudyStart { study, from: None, file: None }
            .run(&folder, &mut Host { runner, cancel, events: &mut |_| {} })
    };
    match on_threads(default_threads(), |call: Call, cancel| call.run(cancel), on_runner)? {
        Err(error) if error.kind() != Kind::Interrupted => Err(error),
        _ => shoptune_report::publish(&folder.path, find_solver).map(drop),
    }
}

pub fn stop(app: &App, plant: &str) -> Answer<()> {
    let folder = app.workspace.path(plant)?;
    lock(&app.tunings.0).get(&folder).iter().flat_map(|it| &it.cancel).for_each(Cancel::request);
    Ok(())
}

/// Copies a study's `best.yaml` beside the plant file, where the board looks for it.
pub fn adopt(app: &App, Adopting { plant, study }: Adopting) -> Answer<Value> {
    let (workspace, folder) = (&app.workspace, app.workspace.path(&plant)?);
    let [own, former] = [TUNED_FILE, FORMER_FILE].map(|name| workspace.confined(folder.join(name)));
    let (own, former) = (own?, former?);
    let read = |study: String| -> Answer<Vec<u8>> {
        let file = workspace.confined(workspace.path(&study)?.join(TUNED_FILE))?;
        // This refuses the settings of an external program.
        Choice::new(None, Some(&file), Default::default(), &Notices::default())?;
        Ok(text::read_bytes(&file)?)
    };
    let settings = study.map(read).transpose()?;
    let writing = lock(&app.writing);
    if own.is_file() {
        std::fs::rename(&own, &former).map_err(|error| Error::unwritable(&former, &error))?;
    }
    settings.map(|settings| output::write(&own, settings)).transpose()?;
    drop(writing);
    show(app, &plant)
}
