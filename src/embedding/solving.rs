//! One instance, read and solved on a thread.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::{discovery, duration, limits, output};
use shoptune_planning::earlier::ReplanOptions;
use shoptune_planning::instance::{self, Loaded, Loader, Reading, output_stems};
use shoptune_planning::plant::TableOptions;
use shoptune_planning::solve::{
    DEFAULT_BUDGET, Destination, Request, budget_warning, solve, solve_until_stalled,
};
use shoptune_sheets::Dialect;

use super::{Fault, Log, Message, PendingMessages, catching_panics};
use crate::cli::{amount, workers};
use crate::targets::Choice;

/// What a dict goes by. A plan's files are named after its instance.
const INSTANCE_NAME: &str = "instance.json";
const EARLIER_NAME: &str = "earlier.json";

/// An instance or a schedule.
pub enum Source {
    File(PathBuf),
    /// From a dict.
    Json(Vec<u8>),
}

/// Those of Python's `solve`. Where a number or a word may be given, it is here as text.
pub struct SolveArguments {
    pub instance: Source,
    pub time: Option<String>,
    pub work: Option<String>,
    pub seed: Option<String>,
    pub solver: Option<String>,
    pub config: Option<PathBuf>,
    pub parameters: Vec<(String, String)>,
    pub threads: Option<String>,
    pub reading: Option<String>,
    pub plant: Option<PathBuf>,
    pub start: Option<String>,
    pub earlier: Option<Source>,
    pub now: Option<String>,
    pub freeze: Option<String>,
    pub move_price: Option<String>,
    pub down: Vec<String>,
    pub extra_shifts: Vec<String>,
    pub out: Option<PathBuf>,
    /// As JSON. It is answered in place of a search for a schedule, and one about a stored plan has that as `earlier`.
    pub question: Option<String>,
}

/// Dropping it stops the search.
pub struct Solving {
    ending: Mutex<Receiver<std::result::Result<String, Fault>>>,
    messages: PendingMessages,
    cancel: Cancel,
}

impl Solving {
    pub fn start(arguments: SolveArguments) -> std::result::Result<Self, Fault> {
        let (sender, ending) = mpsc::channel();
        let solving =
            Self { ending: Mutex::new(ending), messages: PendingMessages::new(), cancel: Cancel::default() };
        let (log, cancel) = (solving.messages.log.clone(), solving.cancel.clone());
        let work = move || {
            let result = match &arguments.question {
                Some(question) => arguments.answer(question, &cancel, &log),
                None => arguments.solve(&cancel, &log),
            };
            result.map_err(|error| arguments.blame_dict(error))
        };
        super::spawn(move || drop(sender.send(catching_panics(work))))?;
        Ok(solving)
    }

    /// Or the answer to the question, as JSON.
    pub fn schedule(&self) -> Option<std::result::Result<String, Fault>> {
        self.ending.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(Cancel::POLL_INTERVAL).ok()
    }

    pub fn messages(&self) -> Vec<Message> {
        self.messages.take()
    }
}

impl Drop for Solving {
    fn drop(&mut self) {
        self.cancel.request();
    }
}

impl SolveArguments {
    fn solve(&self, cancel: &Cancel, log: &Log) -> Result<String> {
        let (fixed_budget, seed) = (self.budget()?, self.seed()?);
        let (budget, usual_threads) = fixed_budget.map_or((DEFAULT_BUDGET, "all"), |budget| (budget, "1"));
        let threads = parsed("`threads`", self.threads.as_deref().unwrap_or(usual_threads), workers)?;
        let (loaded, replanning, solvers) = log.showing_notices(|notices| -> Result<_> {
            let (loader, choice, replan) =
                (self.loader(notices)?, self.choice(notices)?, self.replan_options()?);
            let loader = replan.guide(choice.guide(loader))?;
            let mut loaded = [self.load(&loader)?];
            let replanning = replan.apply(&loader, &mut loaded)?;
            let solvers = choice.configured_for(&loaded, budget)?;
            Ok((loaded, replanning, solvers))
        })?;
        self.out.as_deref().map(output::create_folder).transpose()?;
        let (stem, [loaded]) = (&output_stems(&loaded)[0], &loaded);
        let label = &discovery::labels([loaded.path.as_path()].into_iter())[0];
        let (solver, replanning) = (&solvers[&loaded.instance.form()], replanning.as_ref());
        let request = Request { loaded, solver, budget, seed, threads, replanning };
        let plan = match fixed_budget {
            Some(_) => solve(request, cancel, None)?,
            None => solve_until_stalled(request, cancel, &mut |progress| log.status(progress))?,
        };
        log.showing_notices(|notices| -> Result<_> {
            plan.notices.iter().for_each(|notice| notices.add(notice.clone()));
            if let Some(warning) = budget_warning(std::slice::from_ref(&plan)) {
                notices.warn(warning);
            }
            if let Some(folder) = &self.out {
                plan.write_files(label, &Destination { folder, stem, dialect: Dialect::STANDARD }, notices)?;
                log.status(format_args!("wrote the schedule to {}", folder.display()));
            }
            Ok(plan.to_json(label))
        })
    }

    pub(super) fn seed(&self) -> Result<u64> {
        parsed(Argument::Seed, self.seed.as_deref().unwrap_or("1"), |text| {
            text.parse().map_err(|_| "give a whole number, 0 or more".to_owned())
        })
    }

    pub(super) fn choice(&self, notices: &Notices) -> Result<Choice> {
        let changes = self.parameters.iter().map(|(name, value)| (name.clone(), value.as_str().into()));
        Choice::new(self.solver.as_deref(), self.config.as_deref(), changes.collect(), notices)
    }

    pub(super) fn loader(&self, notices: &Notices) -> Result<Loader> {
        let tables = TableOptions { start: self.start.clone(), ..TableOptions::default() };
        Ok(Loader { reading: self.reading()?, plant: self.plant.clone(), tables, ..Loader::new(notices) })
    }

    pub(super) fn replan_options(&self) -> Result<ReplanOptions> {
        Ok(ReplanOptions {
            earlier: self.earlier()?,
            now: self.now.clone(),
            freeze: self.freeze.clone(),
            move_price: self.move_price.clone(),
            breakdowns: self.down.clone(),
            extra_shifts: self.extra_shifts.clone(),
            ..ReplanOptions::default()
        })
    }

    pub(super) fn orders(&self) -> Result<instance::Source> {
        Ok(match &self.instance {
            Source::File(path) => instance::Source::File(path.clone()),
            Source::Json(json) => instance::Source::Given(given_as(INSTANCE_NAME, json)?),
        })
    }

    /// `None` to search until that stalls.
    pub(super) fn budget(&self) -> Result<Option<Budget>> {
        match (&self.time, &self.work) {
            (Some(_), Some(_)) => Err(Error::input("`time` and `work` are both given", "give one of them")),
            (Some(time), None) if time == "auto" => Ok(None),
            (Some(time), None) => {
                Ok(Some(Budget::Cpu(duration::parse(time).map_err(|it| it.at(Argument::Time))?)))
            }
            (None, Some(work)) => Ok(Some(Budget::Work(parsed(Argument::Work, work, amount)?))),
            (None, None) => Ok(Some(DEFAULT_BUDGET)),
        }
    }

    fn reading(&self) -> Result<Option<Reading>> {
        let named = |name: &String| {
            let document = Document::new(Path::new(""), serde_json::json!(name).to_string());
            document.parse().map_err(|error| error.without_position().at(Argument::Reading))
        };
        self.reading.as_ref().map(named).transpose()
    }

    fn load(&self, loader: &Loader) -> Result<Loaded> {
        match &self.instance {
            Source::File(path) => loader.only_one(loader.load_patterns(std::slice::from_ref(path))?, path),
            Source::Json(json) => loader.read(&given_as(INSTANCE_NAME, json)?),
        }
    }

    pub(super) fn earlier(&self) -> Result<Option<Contents>> {
        let read = |source: &Source| match source {
            Source::File(path) => Contents::of_file(path),
            Source::Json(json) => given_as(EARLIER_NAME, json),
        };
        self.earlier.as_ref().map(read).transpose()
    }

    /// An error in a dict names the argument. The caller has seen no file and no line.
    fn blame_dict(&self, error: Error) -> Error {
        let is_in = |source: Option<&Source>, name: &str| {
            matches!(source, Some(Source::Json(_))) && error.file() == Some(Path::new(name))
        };
        if is_in(Some(&self.instance), INSTANCE_NAME) {
            error.in_argument("instance")
        } else if is_in(self.earlier.as_ref(), EARLIER_NAME) {
            let is_about_it = self.question.as_deref().is_some_and(super::answering::is_about_a_stored_plan);
            error.in_argument(if is_about_it { "schedule" } else { "earlier" })
        } else {
            error
        }
    }
}

fn given_as(name: &str, json: &[u8]) -> Result<Contents> {
    limits::ensure("bytes", json.len() as u64, limits::FILE_BYTES).map_err(|it| it.in_file(name.as_ref()))?;
    Ok(Contents::new(name, json))
}

/// `parse` fails with a remedy.
fn parsed<T>(
    argument: impl Into<String>,
    text: &str,
    parse: fn(&str) -> std::result::Result<T, String>,
) -> Result<T> {
    parse(text).map_err(|remedy| Error::input(format!("`{text}` cannot be used"), remedy).at(argument))
}
