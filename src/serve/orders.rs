//! An order file, and where the files that belong to it are.
//!
//! A plant is a folder with a `plant.yaml`. Its exports are kept in `orders/`, its plans in `plan/`, and the tuned settings that it
//! uses in `best.yaml`.

use std::path::PathBuf;

use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_planning::instance::{Loader, PLANT_FILE, Source};
use shoptune_planning::plant::{SideTables, TableOptions, date_in_name};
use shoptune_sheets::is_table;

use super::App;
use super::problem::Answer;

pub const ORDERS: &str = "orders";
pub const TUNED_FILE: &str = "best.yaml";
const PLANS: &str = "plan";
/// The extensions of a plan's files.
pub const PLAN_FILES: [&str; 5] = ["json", "xlsx", "csv", "html", "svg"];

/// All its paths lie in the workspace.
#[derive(Clone)]
pub struct Orders {
    /// As the page calls it.
    pub name: String,
    pub path: PathBuf,
    pub stem: String,
    /// Where its plant file is, or would be.
    pub plant_folder: PathBuf,
    /// How any table of the workspace is read.
    tables: TableOptions,
}

impl Orders {
    pub fn called(app: &App, name: &str) -> Answer<Self> {
        let (workspace, path) = (&app.workspace, app.workspace.path(name)?);
        if !is_table(&path) || !path.is_file() {
            return Err(Error::input("there is no such order file", "choose another").in_file(&path).into());
        }
        // The commands look for the plant file beside the orders, and one folder up.
        let near: Vec<_> =
            path.ancestors().skip(1).take(2).filter(|it| it.starts_with(workspace.root())).collect();
        let usual = if near[0].ends_with(ORDERS) { near[near.len() - 1] } else { near[0] };
        let plant_folder = near.iter().copied().find(|it| it.join(PLANT_FILE).is_file()).unwrap_or(usual);
        let side_tables = SideTables { within: Some(workspace.root().to_owned()), ..SideTables::default() };
        let orders = Self {
            name: name.to_owned(),
            stem: discovery::stem(&path),
            plant_folder: plant_folder.to_owned(),
            tables: TableOptions { decimal: app.decimal, side_tables, ..TableOptions::default() },
            path,
        };
        let plans = PLAN_FILES.map(|extension| orders.plan_file(extension));
        for own in [orders.plant_file(), orders.tuned_file()].into_iter().chain(plans) {
            workspace.confined(own)?;
        }
        Ok(orders)
    }

    pub fn plant_file(&self) -> PathBuf {
        self.plant_folder.join(PLANT_FILE)
    }

    pub fn tuned_file(&self) -> PathBuf {
        self.plant_folder.join(TUNED_FILE)
    }

    pub fn plan_folder(&self) -> PathBuf {
        self.plant_folder.join(PLANS)
    }

    pub fn plan_file(&self, extension: &str) -> PathBuf {
        self.plan_folder().join(format!("{}.schedule.{extension}", self.stem))
    }

    pub fn day_in_name(&self) -> Option<String> {
        date_in_name(&self.path).map(|day| day.to_string())
    }

    pub fn contents(&self) -> Result<Contents> {
        Contents::of_file(&self.path)
    }

    pub fn source(&self) -> Result<Source> {
        self.contents().map(Source::Given)
    }

    /// `start` is as a user writes it.
    pub fn loader(&self, start: Option<String>, notices: &Notices) -> Loader {
        let tables = TableOptions { start, ..self.tables.clone() };
        Loader { plant: Some(self.plant_file()), tables, ..Loader::new(notices) }
    }
}
