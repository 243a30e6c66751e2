//! What a YAML study tunes: a solver, a program or a function.

use std::path::Path;
use std::sync::Arc;

use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::os::files::has_folder;
use shoptune_core::shape::Shape;
use shoptune_core::space::Space;

use super::{Reader, ensure_unused, fidelity, span};
use crate::formats::irace::ProgramSpace;
use crate::formats::study::StudyFile;
use crate::study::function::{Function, FunctionTarget};
use crate::study::own_pool::OwnChains;
use crate::study::program::{Program, executable};
use crate::study::program_target::{InstanceWords, ProgramTarget, listed_in};
use crate::study::reading::{Application, BestKnown, SolverTarget};
use crate::study::running_time::{self, Timed};
use crate::study::{Overrides, program_space, protocol};
use crate::target::Target;

pub struct Subject {
    pub target: Arc<dyn Target>,
    /// Set if its cost is a running time.
    pub timed: Option<Timed>,
    pub notes: Vec<String>,
}

fn ensure_no_keys_of_commands(file: &StudyFile) -> Result<()> {
    let keys = [
        ("retries", file.retries.is_some()),
        ("parameter_file", file.parameter_file.is_some()),
        ("cost", file.cost.is_some()),
        ("measures", file.measures.is_some()),
        ("success_codes", file.success_codes.is_some()),
        ("memory_limit", file.memory_limit.is_some()),
    ];
    ensure_unused(&keys, "remove it: it is for a `command`")
}

fn ensure_no_keys_of_solvers(file: &StudyFile, remedy: &str) -> Result<()> {
    let keys = [
        ("run_budget", file.run_budget.is_some()),
        ("test_budget", file.test_budget.is_some()),
        ("plant", file.plant.is_some()),
        ("as", file.reading.is_some()),
        ("per_group", file.per_group.is_some()),
    ];
    ensure_unused(&keys, remedy)
}

fn is_shell_operator(word: &str) -> bool {
    ["|", "||", "&&", ";", "<"].contains(&word) || word.trim_start_matches(['1', '2', '&']).starts_with('>')
}

fn with_pool(target: impl Target + 'static, chains: Option<OwnChains>) -> Arc<dyn Target> {
    match chains {
        Some(chains) => chains.around(target),
        None => Arc::new(target),
    }
}

/// The program of a study that has only a `command`, and the keys on how its runs are limited and read.
pub fn program_of(
    keys: &StudyFile,
    base: &Path,
    switches: Vec<(String, String)>,
    notices: &Notices,
) -> Result<Program> {
    let overrides = Overrides::default();
    let program = Reader::new(keys, base, &overrides, notices)?.program(switches);
    let mut program = program.map_err(|error| error.under("command"))?;
    program.protocol = protocol::read(keys)?;
    Ok(program)
}

impl Reader<'_> {
    pub fn function_subject(&self, function: &Function) -> Result<Subject> {
        let file = self.file;
        let of_files = [
            ("solver", file.solver.is_some()),
            ("command", file.command.is_some()),
            ("best_known", file.best_known.is_some()),
        ];
        ensure_unused(&of_files, "remove it: it is for a study in a YAML file")?;
        ensure_no_keys_of_commands(file)?;
        ensure_no_keys_of_solvers(file, "remove it: it is for an embedded `solver`")?;
        let declared = match file.parameters.as_ref().filter(|entries| !entries.0.is_empty()) {
            Some(entries) => program_space::of_entries(entries, self.notices)?,
            None if file.pool.is_some() => Space::new(Vec::new())?,
            None => {
                return Err(
                    Error::input("there is nothing to tune", "declare at least one").under("parameters")
                );
            }
        };
        let timed = file.running_time.as_ref().map(running_time::of_function);
        let timed = timed.transpose().map_err(|error| error.under("running_time"))?;
        let chains = OwnChains::read(file, &declared)?;
        let space = chains.as_ref().map_or(declared, |chains| chains.space.clone());
        let target = FunctionTarget::new(function, space, timed.as_ref(), span("timeout", &file.timeout)?)?;
        Ok(Subject { target: with_pool(target, chains), timed, notes: Vec::new() })
    }

    pub fn solver_subject(
        &self,
        name: &str,
        document: &Document,
        application: &dyn Application,
    ) -> Result<Subject> {
        let file = self.file;
        ensure_no_keys_of_commands(file)?;
        let of_programs = [
            ("timeout", file.timeout.is_some()),
            ("running_time", file.running_time.is_some()),
            ("deterministic", file.deterministic),
            ("target_version", file.target_version.is_some() || self.overrides.target_version.is_some()),
        ];
        ensure_unused(&of_programs, "remove it: it is for a `command`")?;
        let SolverTarget { target, notes } =
            application.solver(name, document, file, self.strategy, self.notices)?;
        Ok(Subject { target, timed: None, notes })
    }

    pub fn program_subject(&self, document: &Document, application: &dyn Application) -> Result<Subject> {
        let (file, notices) = (self.file, self.notices);
        ensure_no_keys_of_solvers(
            file,
            "remove it: it is for an embedded `solver`; a command takes its budget as an argument, and `timeout` bounds it",
        )?;
        let (ProgramSpace { space, switches }, spellings) = program_space::declared(file, document, notices)?;
        let names = space.parameters().iter().map(|parameter| parameter.name.clone());
        let chains = OwnChains::read(file, &space)?;
        let of_chain = chains.iter().flat_map(|chains| chains.switches(&space));
        let switches = of_chain
            .chain(names.zip(switches))
            .chain(file.fidelity.as_ref().and_then(fidelity::switch))
            .collect();
        let space = chains.as_ref().map_or(space, |chains| chains.space.clone());
        let mut program = self.program(switches).map_err(|error| error.under("command"))?;
        (program.protocol, program.spellings) = (protocol::read(file)?, spellings);
        program.flags = program_space::flags(file);
        let timed =
            file.running_time.as_ref().map(|entry| running_time::of_program(entry, &mut program, notices));
        let timed = timed.transpose().map_err(|error| error.under("running_time"))?;
        if timed.is_none() && program.takes("bound") {
            notices.warn("{bound} is empty, since the study has no `running_time`");
        }
        let train = match &file.train {
            Some(train) => listed_in(self.base, "train", train)?,
            None if program.takes("instance") => {
                return Err(Error::input(
                    "it takes an {instance}, and the key `train` is missing",
                    "list the training instances",
                )
                .under("command"));
            }
            None => vec![vec!["none".into()]],
        };
        if file.train.is_some() && !program.takes("instance") {
            notices.warn("the command has no {instance}, so it is never told which instance to run");
        }
        let best_known: BestKnown = match &file.best_known {
            Some(table) => application.best_known(&self.base.join(table), document, notices)?,
            None => Box::new(|_| None),
        };
        let test = file.test_sources().map(|test| listed_in(self.base, "test", test)).transpose()?;
        let instances = InstanceWords { train, test: test.unwrap_or_default() };
        let bound = timed.as_ref().map(|timed| timed.capping.bound_max);
        let target = ProgramTarget::new(program, space, bound, instances, &best_known);
        Ok(Subject { target: with_pool(target, chains), timed, notes: Vec::new() })
    }

    fn program(&self, switches: Vec<(String, String)>) -> Result<Program> {
        let words = match &self.file.command {
            Some(Shape::List(words)) => words.clone(),
            Some(Shape::Scalar(line)) => shoptune_core::shell::split_words(line),
            _ => Vec::new(),
        };
        if let Some(Shape::Scalar(line)) = &self.file.command
            && let Some(operator) = line
                .split_whitespace()
                .find(|word| is_shell_operator(word) && words.iter().any(|it| it == word))
        {
            self.notices.warn(format!(
                "no shell reads `command`, so `{operator}` is passed to the program as an argument; \
                 for a pipe or a redirection, write sh -c 'first \"$0\" \"$@\" | second' {{instance}} {{parameters}}"
            ));
        }
        let (program, arguments) = words
            .split_first()
            .ok_or_else(|| Error::input("it is empty", "give the program and its arguments"))?;
        let program =
            if has_folder(program) { executable(&self.base.join(program), false)? } else { program.clone() };
        Program::new(vec![program], arguments, switches, self.base)
    }
}
