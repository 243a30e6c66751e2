//! Those who take part in a comparison: embedded solvers, programs, and tables of published values.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use shoptune_core::budget::Budget;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::selector::ByClass;
use shoptune_core::space::{Settings, Value};

use super::Set;
use super::files::file_digest;
use super::from_yaml::program_of;
use super::identity::digest;
use super::program::{Arguments, Program};
use super::program_target::{digested, listed_in};
use crate::formats::best::Best;
use crate::formats::study::{Sources, StudyFile};
use crate::record::{Entrant, RunId};
use crate::runner::Call;
use crate::target::{Instance, Target};

/// The placeholders by which a command learns its budget.
const BUDGET_NAMES: [&str; 3] = ["cpu_ms", "seconds", "work"];

pub struct Contender {
    pub name: String,
    pub kind: ContenderKind,
}

pub enum ContenderKind {
    Solver {
        target: Arc<dyn Target>,
        /// Per instance, since a solver's built-in settings depend on the problem.
        settings: Vec<Arc<ByClass>>,
    },
    Command(Box<Command>),
    /// A cost per instance, which stands for every seed and budget.
    Published(Vec<f64>),
}

/// A program with fixed parameters.
pub struct Command {
    program: Program,
    settings: Settings,
}

/// Instances that only the commands can read: files, or mere names.
pub fn unread_instances<Recipe>(base: &Path, key: &str, sources: &Sources<Recipe>) -> Result<Vec<Instance>> {
    Ok(digested(&listed_in(base, key, sources)?, 0, base))
}

fn budget_values(budget: Budget) -> Settings {
    let values = match budget {
        Budget::Cpu(time) => vec![
            ("cpu_ms", Value::Integer(time.as_micros().div_ceil(1000) as i64)),
            ("seconds", Value::Real(time.as_secs_f64())),
        ],
        Budget::Work(work) => vec![("work", Value::Integer(work as i64))],
    };
    values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

impl Command {
    /// `keys` are those of a study that concern its command. It is to run on `set`.
    pub fn read(
        keys: &StudyFile,
        settings: Settings,
        base: &Path,
        set: &Set,
        notices: &Notices,
    ) -> Result<Self> {
        let of_budget = BUDGET_NAMES.into_iter().filter(|&name| !settings.contains_key(name));
        let names = settings.keys().map(String::as_str).chain(of_budget.clone());
        let switches = names.map(|name| (name.to_owned(), format!("--{name} "))).collect();
        let mut program = program_of(keys, base, switches, notices)?;
        // A name that the command places itself has lost its switch.
        let taken: Vec<&str> =
            of_budget.filter(|&name| program.switches.iter().all(|(other, _)| other != name)).collect();
        program.switches.retain(|(name, _)| settings.contains_key(name));
        let is_given = |name: &str| {
            set.cases
                .iter()
                .all(|&case| set.budget(case).is_some_and(|it| budget_values(it).contains_key(name)))
        };
        if let Some(name) = taken.iter().find(|name| !is_given(name)) {
            return Err(Error::input(
                format!("it takes {{{name}}}, and not every run has a budget of that kind"),
                "{cpu_ms} and {seconds} need `run_budget: {cpu_ms: ...}`, and {work} needs `run_budget: {work: ...}`",
            )
            .under("command"));
        }
        if taken.is_empty() && set.all_budgets().next().is_some() {
            notices.warn(format!(
                "`{}` has no {{cpu_ms}}, {{seconds}} or {{work}}, so it is never told its budget",
                program.shown
            ));
        }
        if !program.takes("instance") {
            notices.warn(format!(
                "`{}` has no {{instance}}, so it is never told which instance to run",
                program.shown
            ));
        }
        Ok(Self { program, settings })
    }

    /// `instance` is the argument that stands for it.
    pub(super) fn call(&self, id: RunId, instance: String, budget: Option<Budget>) -> Call {
        let mut settings = budget.map(budget_values).unwrap_or_default();
        settings.extend(self.settings.clone());
        Call::Program(self.program.invocation(&Arguments {
            candidate: id.candidate as usize,
            instance_id: (id.instance + 1).to_string(),
            seed: id.seed.into(),
            instance: &[instance],
            bound: None,
            settings: &settings,
        }))
    }
}

impl Contender {
    pub(super) fn entrant(&self) -> Entrant {
        let (solver, parameters) = match &self.kind {
            ContenderKind::Solver { target, settings } => (
                target.kind().solver().map_or(Best::EXTERNAL, |solver| solver.name),
                settings[0].usual.clone(),
            ),
            ContenderKind::Command(command) => (Best::EXTERNAL, command.settings.clone()),
            ContenderKind::Published(_) => (Entrant::PUBLISHED, Settings::new()),
        };
        Entrant { name: self.name.clone(), solver: solver.into(), parameters }
    }

    /// What gives its runs their meaning. It is known by its `position` in the list, since a name may be changed freely.
    pub(super) fn identity(&self, position: usize) -> IndexMap<String, String> {
        match &self.kind {
            ContenderKind::Solver { target, .. } => target.identity().entries,
            ContenderKind::Command(command) => {
                let Command { program, settings } = &**command;
                let files: String = program.own_files().iter().filter_map(|file| file_digest(file)).collect();
                let protocol = serde_json::json!([program.protocol, settings]).to_string();
                IndexMap::from([
                    (format!("the command of solvers[{position}]"), program.shown.clone()),
                    (format!("the digest of the program of solvers[{position}]"), digest(files.as_bytes())),
                    (format!("the digest of the keys of solvers[{position}]"), digest(protocol.as_bytes())),
                ])
            }
            // Its values are read afresh each time.
            ContenderKind::Published(_) => IndexMap::new(),
        }
    }

    pub(super) fn published(&self) -> Option<&[f64]> {
        if let ContenderKind::Published(costs) = &self.kind { Some(costs) } else { None }
    }
}
