//! A plan's files, and the plans that it has replaced.
//!
//! The JSON is the plan. Each change leaves a file under `plan/.history/`: a line that says what the change was and which revision
//! it made, and then the JSON from before it. So undo outlives the page and the server.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_core::text::Contents;
use shoptune_core::version::VERSION;
use shoptune_planning::solve::Destination;
use shoptune_sheets::Dialect;

use crate::serve::orders::{Orders, PLAN_FILES};
use crate::serve::problem::Answer;
use crate::serve::workspace::{Workspace, revision};

const HISTORY: &str = ".history";
/// So many changes can be undone.
const MOST_STEPS: usize = 50;

#[derive(Clone)]
pub struct SavedPlan {
    folder: PathBuf,
    stem: String,
    /// Also holds the files of the last proposal.
    history: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Step {
    version: u32,
    change: String,
    revision: String,
}

impl SavedPlan {
    pub fn of(orders: &Orders, workspace: &Workspace) -> Answer<Self> {
        let folder = orders.plan_folder();
        let history = workspace.confined(folder.join(HISTORY).join(format!("{}.steps", orders.stem)))?;
        for entry in history.read_dir().into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_symlink()) {
                workspace.confined(entry.path())?;
            }
        }
        Ok(Self { folder, stem: orders.stem.clone(), history })
    }

    pub fn destination(&self) -> Destination<'_> {
        Destination { folder: &self.folder, stem: &self.stem, dialect: Dialect::STANDARD }
    }

    /// Where a plan waits until it is kept.
    pub fn proposal(&self) -> Destination<'_> {
        Destination { folder: &self.history, stem: "proposal", dialect: Dialect::STANDARD }
    }

    pub fn read(&self) -> Result<Option<Contents>> {
        let path = self.destination().path("json");
        path.exists().then(|| Contents::of_file(&path)).transpose()
    }

    pub fn require(&self) -> Result<Contents> {
        self.read()?.ok_or_else(|| Error::input("these orders have no plan yet", "plan them first"))
    }

    /// Empty if there is no plan.
    pub fn revision(&self) -> String {
        self.read().ok().flatten().map(|plan| revision(&plan.bytes)).unwrap_or_default()
    }

    /// Replaces the JSON alone. `change` is what undo will call this.
    pub fn replace(&self, json: &[u8], change: &str) -> Result<()> {
        if let Some(before) = self.read()?.filter(|before| *before.bytes != *json) {
            let step = Step { version: VERSION, change: change.to_owned(), revision: revision(json) };
            let steps = self.steps();
            let next = self.step_file(steps.first().map_or(1, |last| last + 1));
            output::write(
                &next,
                [serde_json::json!(step).to_string().as_bytes(), b"\n", &before.bytes].concat(),
            )?;
            steps
                .iter()
                .skip(MOST_STEPS - 1)
                .for_each(|&old| drop(std::fs::remove_file(self.step_file(old))));
        }
        output::write(&self.destination().path("json"), json)
    }

    /// Makes the proposal the plan. One of its other files that cannot be replaced now is renewed when it is asked for.
    pub fn adopt_proposal(&self, json: &[u8], change: &str) -> Result<()> {
        self.replace(json, change)?;
        for extension in PLAN_FILES.into_iter().filter(|&extension| extension != "json") {
            if let Ok(content) = std::fs::read(self.proposal().path(extension)) {
                let _ = output::write(&self.destination().path(extension), content);
            }
        }
        self.discard_proposal();
        Ok(())
    }

    pub fn discard_proposal(&self) {
        PLAN_FILES.iter().for_each(|extension| drop(std::fs::remove_file(self.proposal().path(extension))));
    }

    pub fn undoable(&self) -> Option<String> {
        self.last_step().map(|(_, step, _)| step.change)
    }

    /// Puts the JSON back as it was before the last change.
    pub fn undo(&self) -> Result<()> {
        let (path, _, mut rest) =
            self.last_step().ok_or_else(|| Error::input("there is nothing to undo", "plan again instead"))?;
        let mut before = Vec::new();
        rest.read_to_end(&mut before).map_err(|error| Error::unreadable(&path, &error))?;
        drop(rest);
        output::write(&self.destination().path("json"), before)?;
        std::fs::remove_file(&path).map_err(|error| Error::unwritable(&path, &error))
    }

    /// The step that made the present plan, with a reader at the plan before it. A command may have made it instead.
    fn last_step(&self) -> Option<(PathBuf, Step, impl Read + use<>)> {
        let present = self.revision();
        self.steps().into_iter().find_map(|number| {
            let (path, mut line) = (self.step_file(number), String::new());
            let mut reader = BufReader::new(std::fs::File::open(&path).ok()?);
            reader.read_line(&mut line).ok()?;
            let step: Step = serde_json::from_str(&line).ok()?;
            (step.version == VERSION && step.revision == present).then_some((path, step, reader))
        })
    }

    /// Their numbers, the latest first.
    fn steps(&self) -> Vec<u64> {
        let number = |path: &Path| path.file_name()?.to_str()?.strip_suffix(".undo")?.parse::<u32>().ok();
        let entries = self.history.read_dir().into_iter().flatten().flatten();
        let mut numbers: Vec<u64> =
            entries.filter_map(|entry| number(&entry.path()).map(u64::from)).collect();
        numbers.sort_unstable_by(|a, b| b.cmp(a));
        numbers
    }

    fn step_file(&self, number: u64) -> PathBuf {
        self.history.join(format!("{number}.undo"))
    }
}
