//! A plant file in the making. The page holds its text, and each edit gives the new text with what that makes of the orders.
//! Nothing is written until it is saved.

mod changeovers;
mod preview;
mod yaml;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use shoptune_core::document::writing::to_yaml;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::output;
use shoptune_core::text::{self, Contents};
use shoptune_planning::instance::{Loader, PLANT_FILE};
use shoptune_planning::plant::questions::{self, Unconfirmed};
use shoptune_planning::plant::{Plant, draft};

use self::changeovers::Grid;
use super::orders::Orders;
use super::problem::{Answer, Problem, Refusal, notes};
use super::workspace::revision;
use super::{App, lock};

/// All that the page holds of an unsaved plant.
#[derive(Serialize, Deserialize)]
pub struct Draft {
    orders: String,
    /// Of the plant file that it began from.
    revision: String,
    text: String,
    /// The table of changeovers, once it has been edited.
    changeovers: Option<Grid>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Editing {
    draft: Draft,
    /// New values for keys of the plant file. Null removes one.
    #[serde(default)]
    settings: serde_json::Map<String, Value>,
    /// The line of a question that is answered with yes.
    confirmed_line: Option<usize>,
}

/// The plant file of the orders, or a draft of one.
pub fn open(app: &App, orders: &str) -> Answer<Value> {
    let (orders, notices) = (Orders::called(app, orders)?, Notices::default());
    let text = if orders.plant_file().is_file() {
        text::read(&orders.plant_file(), &notices)?
    } else {
        let (contents, loader) = (orders.contents()?, orders.loader(None, &notices));
        draft::text(&contents, &loader).or_else(|error| bare_draft(&contents, &loader).ok_or(error))?
    };
    let revision = saved_revision(&orders);
    describe(app, &orders, Draft { orders: orders.name.clone(), revision, text, changeovers: None })
}

/// For a table in which no times were recognised. Its user can still give the columns their roles.
fn bare_draft(contents: &Contents, loader: &Loader) -> Option<String> {
    let table = draft::tables(contents, None, loader).ok()?.into_iter().next()?;
    Some(to_yaml(&json!({
        "version": 1,
        "problem": "hybrid-flow-shop",
        "unit": "minutes",
        "stages": [],
        "factories": [{"name": "Main", "machines": []}],
        "columns": {"job": table.name(0)},
    })))
}

pub fn edit(app: &App, Editing { mut draft, settings, confirmed_line }: Editing) -> Answer<Value> {
    let orders = Orders::called(app, &draft.orders)?;
    let mut confirmed = questions::open(&draft.text);
    confirmed.retain(|question| Some(question.line) == confirmed_line);
    if !confirmed.is_empty() {
        draft.text = questions::without(&draft.text, &confirmed);
    }
    for (key, value) in &settings {
        draft.text = yaml::set(&draft.text, key, value).map_err(|it| it.in_file(&orders.plant_file()))?;
    }
    describe(app, &orders, draft)
}

pub fn save(app: &App, draft: Draft) -> Answer<Value> {
    let orders = Orders::called(app, &draft.orders)?;
    let _writing = lock(&app.writing);
    if draft.revision != saved_revision(&orders) {
        return Err(Refusal::changed_elsewhere("the plant"));
    }
    let settings = yaml::settings(&draft.text);
    if let Some((path, grid)) = changeovers::path(app, &orders, &settings).zip(draft.changeovers.as_ref()) {
        grid.write(&path)?;
    }
    output::write(&orders.plant_file(), &draft.text)?;
    open(app, &orders.name)
}

fn saved_revision(orders: &Orders) -> String {
    revision(text::read_bytes(&orders.plant_file()).ok())
}

/// The tables that the folder's plant file names, which hold no orders.
pub fn side_tables(folder: &Path) -> Vec<PathBuf> {
    let text = text::read(&folder.join(PLANT_FILE), &Notices::default()).unwrap_or_default();
    let settings = yaml::settings(&text);
    let setups = settings["setups"].as_array().into_iter().flatten();
    let named = ["setups", "routing", "bill_of_material"].map(|key| &settings[key]).into_iter().chain(setups);
    named.filter_map(|keys| Some(folder.join(keys["table"].as_str()?))).collect()
}

fn describe(app: &App, orders: &Orders, draft: Draft) -> Answer<Value> {
    let (workspace, notices, settings) = (&app.workspace, Notices::default(), yaml::settings(&draft.text));
    // Which day it is does not matter yet. A plant without a unit can have no start at all.
    let start = (orders.day_in_name().is_none() && settings["unit"].is_string()).then(|| "today".to_owned());
    let (contents, mut loader) = (orders.contents()?, orders.loader(start, &notices));
    let table_path = changeovers::path(app, orders, &settings);
    let unsaved = table_path.clone().zip(draft.changeovers.as_ref());
    loader
        .tables
        .side_tables
        .unsaved
        .extend(unsaved.map(|(path, grid)| Contents::new(path, grid.to_bytes())));
    loader.tables.unconfirmed = Unconfirmed::Pass;
    let trial = try_on(&contents, &Contents::new(orders.plant_file(), &draft.text), &loader);
    let problem = trial.as_ref().err().map(|error| Problem::of(error, workspace));
    let faulty_row =
        problem.as_ref().filter(|it| it.file.as_ref() == Some(&orders.name)).and_then(|it| it.row);
    let question = |it: questions::Question| json!({"line": it.line, "setting": it.setting, "text": it.text});
    let saved = text::read(&orders.plant_file(), &Notices::default()).ok();
    Ok(json!({
        "plantFile": workspace.name_of(&orders.plant_file()),
        "isNew": saved.is_none(),
        "isSaved": saved.as_ref() == Some(&draft.text) && draft.changeovers.is_none(),
        "questions": questions::open(&draft.text).into_iter().map(question).collect::<Value>(),
        "preview": preview::of(&contents, &settings, faulty_row, &loader)?,
        "changeovers": draft.changeovers.clone().or_else(|| Grid::read(&table_path?)),
        "reading": trial.ok(),
        "problem": problem,
        "notes": notes(notices.take(), workspace),
        "settings": settings,
        "draft": draft,
    }))
}

/// What the plant makes of the orders.
fn try_on(orders: &Contents, plant: &Contents, loader: &Loader) -> Result<Value> {
    let (instance, _) = Plant::read(plant, &loader.tables, &loader.notices)?.read_orders(orders)?;
    let machines = shoptune_planning::floor::lanes(&instance).map(|lanes| lanes.len());
    Ok(
        json!({"orders": instance.names.jobs.len(), "machines": machines, "example": draft::first_order(&instance)}),
    )
}
