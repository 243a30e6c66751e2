//! The entries of a comparison's `solvers`.

use std::collections::HashMap;
use std::collections::hash_map;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::shape::{Entries, Never, Shape};
use shoptune_core::space::{Settings, Value};
use shoptune_sheets::Decimal;
use shoptune_solvers::Solver;
use shoptune_tuner::formats::best::Best;
use shoptune_tuner::formats::study::{CostPlace, NamedConfiguration, StudyFile};
use shoptune_tuner::study::Set;
use shoptune_tuner::study::contender::{Command, Contender, ContenderKind};
use shoptune_tuner::target::Instances;

use super::published::{self, Column};
use crate::targets::Choice;
use crate::targets::shops::Shops;
use crate::targets::solver::EmbeddedSolver;

/// A solver's name, a `best.yaml`, or a description.
pub type ContenderEntry = Shape<String, Never, Described>;

/// An embedded solver, a `command`, or `published` values.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Contender")]
pub struct Described {
    name: Option<String>,
    solver: Option<String>,
    /// A `best.yaml` to start from.
    config: Option<String>,
    #[serde(default)]
    parameters: Entries<Value>,
    /// A program and its arguments, with {instance}, {seed}, and {cpu_ms}, {seconds} or {work} among them.
    command: Option<Shape<String, Vec<String>>>,
    /// Where the command's cost stands in its output; by default it is the last line.
    cost: Option<CostPlace>,
    /// Wall time after which a run of the command is killed.
    timeout: Option<Value>,
    /// More attempts for a run of the command that fails.
    retries: Option<u32>,
    /// The exit codes of a run of the command that went well; [0] by default.
    success_codes: Option<Vec<u8>>,
    /// A run of the command fails if it holds more memory than this, such as 2GB.
    memory_limit: Option<Value>,
    /// A table with a row per instance, which its first column or the column `instance` or `file` names.
    published: Option<String>,
    /// The column of its costs; by default the one called as the contender is, or the only other.
    column: Option<String>,
}

/// A contender, before the instances are known.
pub struct Entry {
    pub name: String,
    source: Source,
}

enum Source {
    Solver(Box<Choice>),
    Command { keys: Box<StudyFile>, settings: Settings },
    Published { table: String, column: Option<String> },
}

/// What all contenders share.
pub struct Field<'a> {
    pub set: &'a Arc<Set>,
    /// `None` if the instances are not read, which an embedded solver rules out.
    pub shops: Option<&'a Arc<Shops>>,
    pub base: &'a Path,
    pub decimal: Option<Decimal>,
    pub notices: &'a Notices,
}

impl Described {
    fn of(entry: &ContenderEntry) -> Self {
        match entry {
            Shape::Map(described) => described.clone(),
            Shape::Scalar(word) => {
                let NamedConfiguration { solver, config, .. } =
                    NamedConfiguration::of(&Shape::Scalar(word.clone()));
                Self { solver, config, ..Self::default() }
            }
            Shape::List(never) => never.absurd(),
        }
    }

    /// Refuses the first key that belongs to another kind of contender.
    fn ensure_one_kind(&self) -> Result<()> {
        let (is_command, is_table) = (self.command.is_some(), self.published.is_some());
        let (of_command, not_with_table) = ("it is for a `command`", "`published` values are not run");
        let strays = [
            (
                "solver",
                self.solver.is_some() && (is_command || is_table),
                "give one of `solver`, `command` and `published`",
            ),
            ("command", is_command && is_table, not_with_table),
            ("config", self.config.is_some() && is_table, not_with_table),
            ("parameters", !self.parameters.0.is_empty() && is_table, not_with_table),
            ("column", self.column.is_some() && !is_table, "it is for a `published` table"),
            ("cost", self.cost.is_some() && !is_command, of_command),
            ("timeout", self.timeout.is_some() && !is_command, of_command),
            ("retries", self.retries.is_some() && !is_command, of_command),
            ("success_codes", self.success_codes.is_some() && !is_command, of_command),
            ("memory_limit", self.memory_limit.is_some() && !is_command, of_command),
        ];
        match strays.into_iter().find(|&(_, is_stray, _)| is_stray) {
            Some((key, _, reason)) => {
                Err(Error::input("this key does not apply here", format!("remove it: {reason}")).under(key))
            }
            None => Ok(()),
        }
    }

    /// Its `name`, or else what it consists of.
    fn label(&self) -> String {
        let command = self.command.as_ref().map(|command| match command {
            Shape::Scalar(line) => line.clone(),
            Shape::List(words) => words.join(" "),
            Shape::Map(never) => never.absurd(),
        });
        let subject = self.solver.clone().or(command).or(self.column.clone()).or(self.published.clone());
        let (name, config, parameters) = (self.name.clone(), self.config.clone(), self.parameters.clone());
        NamedConfiguration { name, solver: subject, config, parameters }.label()
    }
}

impl Entry {
    pub fn read(entry: &ContenderEntry, base: &Path, notices: &Notices) -> Result<Self> {
        let described = Described::of(entry);
        described.ensure_one_kind()?;
        let (name, config) = (described.label(), described.config.as_ref().map(|path| base.join(path)));
        let Described {
            solver,
            parameters,
            command,
            cost,
            timeout,
            retries,
            success_codes,
            memory_limit,
            ..
        } = described;
        let source = if let Some(table) = described.published {
            Source::Published { table, column: described.column }
        } else if command.is_some() {
            let keys = StudyFile {
                command,
                cost,
                timeout,
                retries,
                success_codes,
                memory_limit,
                ..StudyFile::default()
            };
            let mut settings =
                config.map(|path| tuned_for_a_program(&path, notices)).transpose()?.unwrap_or_default();
            settings.extend(parameters.0);
            Source::Command { keys: Box::new(keys), settings }
        } else {
            Source::Solver(Box::new(Choice::new(
                solver.as_deref(),
                config.as_deref(),
                parameters.0,
                notices,
            )?))
        };
        Ok(Self { name, source })
    }

    pub fn solver(&self) -> Option<&'static Solver> {
        if let Source::Solver(choice) = &self.source { Some(choice.solver) } else { None }
    }

    pub fn is_published(&self) -> bool {
        matches!(self.source, Source::Published { .. })
    }

    pub fn into_contender(self, field: &Field) -> Result<Contender> {
        let kind = match self.source {
            Source::Solver(choice) => embedded(&choice, field)?,
            Source::Command { keys, settings } => ContenderKind::Command(Box::new(Command::read(
                &keys,
                settings,
                field.base,
                field.set,
                field.notices,
            )?)),
            Source::Published { table, column } => {
                let column = column.as_deref().map_or(Column::Perhaps(&self.name), Column::Named);
                ContenderKind::Published(published::costs(&field.base.join(table), column, field)?)
            }
        };
        Ok(Contender { name: self.name, kind })
    }
}

fn tuned_for_a_program(path: &Path, notices: &Notices) -> Result<Settings> {
    let (best, document) = Best::read(path, notices)?;
    if best.solver != Best::EXTERNAL {
        let cause = format!("it configures `{}`, not a command", best.solver);
        return Err(document.placed(Error::input(cause, "list it as a contender of its own").under("solver")));
    }
    if !best.classes.is_empty() {
        notices.warn(format!(
            "the classes of {} are not used; the command gets its `parameters`",
            path.display()
        ));
    }
    Ok(best.parameters.0)
}

fn embedded(choice: &Choice, &Field { set, shops, .. }: &Field) -> Result<ContenderKind> {
    let Some(shops) = shops else { unreachable!("the instances are read as shops if a solver takes part") };
    let (mut by_form, mut settings) = (HashMap::new(), Vec::new());
    for form in set.instances.iter().map(|instance| shops.shop(instance).form()) {
        settings.push(Arc::clone(match by_form.entry(form) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(new) => new.insert(Arc::new(choice.settings(form)?)),
        }));
    }
    let form = shops.shop(&set.instances[0]).form();
    let target = EmbeddedSolver {
        solver: choice.solver,
        form,
        space: choice.solver.space(form)?,
        baseline: None,
        instances: Instances { train: set.clone(), test: Arc::default(), features: shops.features() },
        shops: shops.clone(),
        plant: None,
    };
    Ok(ContenderKind::Solver { target: Arc::new(target), settings })
}
