//! The plan of one order file: shown, searched for, changed by hand and asked about.
//!
//! The saved plan is all the state there is, but for a search that is running. Every change names the revision that it is meant
//! for, and is refused if the plan is another by now.

pub mod pinning;
pub mod proposal;
mod replanning;
mod saved;
pub mod search;
mod view;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_planning::answers::{self, StoredPlan};

use self::saved::SavedPlan;
use self::search::Search;
use self::view::Checked;
use super::orders::{Orders, PLAN_FILES};
use super::problem::{Answer, Note, Problem, Refusal, notes};
use super::workspace::{revision, stamp};
use super::{App, files, lock, routes, tuning};

/// By the path of the plan.
#[derive(Default)]
pub struct Boards(Mutex<HashMap<PathBuf, Arc<Shared>>>);

/// What the requests about one plan share.
#[derive(Default)]
struct Shared {
    /// Held from the check of the revision until all the plan's files are written.
    writing: Mutex<()>,
    search: Mutex<Search>,
}

#[derive(Clone)]
struct Board {
    app: Arc<App>,
    orders: Orders,
    saved: SavedPlan,
    shared: Arc<Shared>,
}

/// All that the page shows of a board.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct State {
    /// Changes when any of the rest may have.
    stamp: String,
    /// The plant's folder.
    plant: String,
    /// Of the saved plan; empty without one.
    revision: String,
    /// What `undo` would take back.
    undoable: Option<String>,
    /// The search time that the plant's tuned settings are for.
    tuned_seconds: Option<f64>,
    /// The plans that the running search has found; `None` if none is running.
    plans_found: Option<usize>,
    /// The saved plan, or the running search's best.
    view: Option<Arc<Value>>,
    /// The orders' number and start, if they can be read and there is no plan to show.
    unplanned: Option<Value>,
    /// Why the orders cannot be read, the saved plan no longer holds, or the last search has failed.
    problem: Option<Problem>,
    notes: Vec<Note>,
}

/// `None` while the stamp is the one that the page has `seen`.
pub fn show(app: &Arc<App>, orders: &str, seen: &str) -> Answer<Option<State>> {
    let board = Board::of(app, orders)?;
    (board.stamp() != seen).then(|| board.state()).transpose()
}

#[derive(Deserialize)]
pub struct Undoing {
    orders: String,
    revision: String,
}

pub fn undo(app: &Arc<App>, Undoing { orders, revision }: Undoing) -> Answer<State> {
    let board = Board::of(app, &orders)?;
    let writing = lock(&board.shared.writing);
    board.ensure_unchanged(&revision)?;
    board.saved.undo()?;
    // A plan for orders that have changed since has no workbook, and the state says why.
    let _ = board.renew_files();
    drop(writing);
    board.state()
}

pub fn why(app: &Arc<App>, orders: &str, order: &str) -> Answer<Value> {
    let Board { orders, saved, .. } = Board::of(app, orders)?;
    let plan =
        StoredPlan::read(&orders.source()?, &saved.require()?, &orders.loader(None, &Notices::default()))?;
    let (instance, found) = (plan.instance(), answers::why::why(&plan, &[order.to_owned()])?);
    let times = &answers::why::to_json(instance, &found)["orders"][0]["times"];
    Ok(json!({"text": answers::why::to_text(instance, &found), "times": times}))
}

pub fn download(app: &Arc<App>, orders: &str, kind: &str) -> Answer<Response> {
    let board = Board::of(app, orders)?;
    let path =
        board.orders.plan_file(PLAN_FILES.iter().find(|it| **it == kind).ok_or_else(routes::not_found)?);
    let _writing = lock(&board.shared.writing);
    // The JSON is written first. A server may have been killed after that, or a spreadsheet may have held the workbook.
    let written = |path: &PathBuf| stamp(path).map(|(modified, _)| modified);
    if written(&path) < written(&board.orders.plan_file("json")) {
        board.renew_files()?;
    }
    files::send(app, path, false)
}

impl Board {
    fn of(app: &Arc<App>, orders: &str) -> Answer<Self> {
        let orders = Orders::called(app, orders)?;
        let shared = lock(&app.boards.0).entry(orders.plan_file("json")).or_default().clone();
        Ok(Self { app: app.clone(), saved: SavedPlan::of(&orders, &app.workspace)?, orders, shared })
    }

    fn stamp(&self) -> String {
        let Self { orders, .. } = self;
        let files = [orders.path.clone(), orders.plant_file(), orders.tuned_file(), orders.plan_file("json")];
        revision((files.map(|file| stamp(&file)), lock(&self.shared.search).changes))
    }

    /// Refuses a change to another plan than the one that the page shows.
    fn ensure_unchanged(&self, revision: &str) -> Answer<()> {
        if lock(&self.shared.search).is_running() || self.saved.revision() != revision {
            return Err(Refusal::changed_elsewhere("the plan"));
        }
        Ok(())
    }

    /// With nothing of the plan itself.
    fn bare_state(&self) -> State {
        State {
            stamp: self.stamp(),
            plant: self.app.workspace.name_of(&self.orders.plant_folder),
            revision: self.saved.revision(),
            undoable: self.saved.undoable(),
            tuned_seconds: tuning::tuned_seconds(&self.orders.tuned_file()),
            plans_found: None,
            view: None,
            unplanned: None,
            problem: None,
            notes: Vec::new(),
        }
    }

    fn state(&self) -> Answer<State> {
        let (mut state, search) = (self.bare_state(), lock(&self.shared.search).clone());
        if search.is_running() {
            return Ok(State { plans_found: Some(search.plans_found), view: search.best, ..state });
        }
        let (workspace, notices) = (&self.app.workspace, Notices::default());
        if let Some(plan) = self.saved.read()? {
            // The revision must be that of the plan that is shown, even if it has just been replaced.
            state.revision = revision(&plan.bytes);
            match Checked::read(&self.orders, &plan, &notices).and_then(|plan| plan.view()) {
                Ok(view) => state.view = Some(Arc::new(view)),
                Err(error) => state.problem = Some(Problem::of(&error, workspace)),
            }
        }
        if state.view.is_none() {
            match self.unplanned(&notices) {
                Ok(unplanned) => state.unplanned = Some(unplanned),
                Err(error) => state.problem = Some(Problem::of(&error, workspace)),
            }
        }
        if let Some(ending) = search.ending.filter(|ending| ending.revision == state.revision) {
            (state.problem, state.notes) = (ending.problem.or(state.problem), ending.notes);
        }
        let mut read = notes(notices.take(), workspace);
        read.retain(|note| !state.notes.contains(note));
        state.notes.extend(read);
        Ok(state)
    }

    fn unplanned(&self, notices: &Notices) -> Result<Value> {
        if !self.orders.plant_file().is_file() {
            return Err(Error::input("these orders have no plant yet", "describe it, and save it"));
        }
        let source = self.orders.source()?;
        let instance = source.load(&self.orders.loader(None, &Notices::default()))?.instance;
        let start = instance.wall_clock().map(|clock| clock.text(0));
        // The page asks for the start, so a warning that it was guessed would be noise. With it stated, only the others come.
        source.load(&self.orders.loader(start.clone(), notices))?;
        Ok(json!({"orders": instance.names.jobs.len(), "start": start}))
    }

    /// Writes the workbook and the charts from the saved JSON.
    fn renew_files(&self) -> Result<()> {
        let notices = Notices::default();
        Checked::read(&self.orders, &self.saved.require()?, &notices)?
            .write_files(&self.saved.destination(), &notices)
    }
}
