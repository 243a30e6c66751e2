//! What a YAML study tunes, with its space and its instances.

use super::{Reader, ensure_unused};

use crate::error::{Error, Result};
use crate::formats::best_known::BestKnown;
use crate::formats::document::Document;
use crate::formats::instance::Loader;
use crate::formats::irace::ProgramSpace;
use crate::formats::plant::TableOptions;
use crate::formats::shape::Shape;
use crate::formats::study::StudyFile;
use crate::limits;
use crate::solvers::class::ByClass;
use crate::space::{Settings, Space};
use crate::study::cases::{self, Case, ShopSets};
use crate::study::configurations::Choice;
use crate::study::formula::Formulas;
use crate::study::function::{Described, Function};
use crate::study::plan::Target;
use crate::study::program::{Program, executable};
use crate::study::running_time::{self, Timed};
use crate::study::{baseline, chains, program_space, protocol, solver_space};
use crate::tuner::StrategyKind;

/// What depends on whether the target is a solver, a program or a function.
pub struct Subject {
    pub target: Target,
    pub space: Space,
    pub default: Option<Settings>,
    pub default_by_class: Option<ByClass>,
    /// Words for a solver's default.
    pub baseline: Option<String>,
    pub train: Vec<Case>,
    pub test: Vec<Case>,
    pub run_budget: Option<String>,
    pub test_budget: Option<String>,
    pub timed: Option<Timed>,
    pub notes: Vec<String>,
}

fn ensure_no_keys_of_commands(file: &StudyFile) -> Result<()> {
    let keys = [
        ("timeout", file.timeout.is_some()),
        ("retries", file.retries.is_some()),
        ("parameter_file", file.parameter_file.is_some()),
        ("cost", file.cost.is_some()),
        ("running_time", file.running_time.is_some()),
        ("success_codes", file.success_codes.is_some()),
        ("memory_limit", file.memory_limit.is_some()),
    ];
    ensure_unused(&keys, "remove it: it is for a `command`")
}

fn ensure_no_keys_of_solvers(file: &StudyFile, remedy: &str) -> Result<()> {
    let keys = [
        ("run_budget", file.run_budget.is_some()),
        ("test_budget", file.test_budget.is_some()),
        ("pool", file.pool.is_some()),
        ("pool_size", file.pool_size.is_some()),
        ("plant", file.plant.is_some()),
        ("as", file.reading.is_some()),
        ("per_group", file.per_group.is_some()),
        ("classes", file.classes.is_some()),
    ];
    ensure_unused(&keys, remedy)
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
        let entries = file.parameters.as_ref().filter(|entries| !entries.0.is_empty()).ok_or_else(|| {
            Error::input("there is nothing to tune", "declare at least one").under("parameters")
        })?;
        let space = program_space::of_entries(entries)?;
        let cases = |set: &[Described]| set.iter().map(Described::case).collect::<Vec<_>>();
        let train = cases::ensure_some("train", cases(&function.train))
            .map_err(|error| error.with_remedy(format!("give from 1 to {} instances", limits::INSTANCES)))?;
        Ok(Subject {
            target: Target::Function(function.code.clone()),
            default: program_space::whole_default(&space),
            space,
            default_by_class: None,
            baseline: None,
            train,
            test: cases(&function.test),
            run_budget: None,
            test_budget: None,
            timed: None,
            notes: Vec::new(),
        })
    }

    pub fn solver_subject(&self, name: &str) -> Result<Subject> {
        let file = self.file;
        ensure_no_keys_of_commands(file)?;
        let of_programs = [
            ("deterministic", file.deterministic),
            ("target_version", file.target_version.is_some() || self.overrides.target_version.is_some()),
        ];
        ensure_unused(&of_programs, "remove it: it is for a `command`")?;
        let choice = Choice::new(Some(name), None, Settings::new()).map_err(|error| error.under("solver"))?;
        let missing = |key: &str, example: &str| {
            Error::input(format!("the key `{key}` is missing"), format!("add it, such as `{key}: {example}`"))
        };
        let formula =
            Formulas::new(file.run_budget.as_ref().ok_or_else(|| missing("run_budget", "{cpu_ms: 100}"))?)
                .map_err(|error| error.under("run_budget"))?;
        let test_formula = file
            .test_budget
            .as_ref()
            .map(Formulas::new)
            .transpose()
            .map_err(|error| error.under("test_budget"))?;
        let decimal = self.overrides.decimal.or(file.decimal);
        let plant = file.plant.as_ref().map(|plant| self.base.join(plant));
        let sets = ShopSets {
            base: self.base,
            loader: choice.guide(Loader {
                reading: file.reading,
                rows: file.rows,
                plant,
                tables: TableOptions { decimal, ..TableOptions::default() },
                ..Loader::default()
            }),
            best_known: file
                .best_known
                .as_ref()
                .map(|table| BestKnown::read(&self.base.join(table), decimal))
                .transpose()?,
        };
        let train = sets.load(
            "train",
            file.train.as_ref().ok_or_else(|| missing("train", "[instances]"))?,
            ("run_budget", &formula),
        )?;
        let test_budget =
            test_formula.as_ref().map_or(("run_budget", &formula), |formula| ("test_budget", formula));
        let test = self
            .test_sources()
            .map(|test| sets.load("test", test, test_budget))
            .transpose()?
            .unwrap_or_default();
        let form = cases::common_form(choice.solver, train.iter().chain(&test))
            .map_err(|error| error.under("solver"))?;
        let enumerates = self.strategy.map_or(name != "auto", StrategyKind::enumerates);
        let built_in = choice.solver.defaults(form, &Settings::new())?;
        let commonest = solver_space::commonest(&built_in, &train);
        let (mut space, fixed) = solver_space::restrict(choice.solver, form, commonest, file, enumerates)?;
        // A grid stays whole, since its study may be meant to show that a factor has no effect.
        let idle = choice.solver.idle_parameters(
            train.iter().filter(|_| !enumerates).filter_map(|case| case.instance().map(AsRef::as_ref)),
        );
        let notes = solver_space::leave_out(&mut space, &idle).into_iter().collect();
        let by_class = choice.solver.defaults(form, &chains::for_default(fixed, &space))?;
        let default = solver_space::commonest(&by_class, &train).clone();
        let baseline = Some(baseline::of_solver(choice.solver, form, commonest, &default)?);
        let default = Some(default);
        let differs = |case: &Case| solver_space::settings_on(&by_class, case) != default.as_ref();
        let default_by_class = train.iter().chain(&test).any(differs).then(|| by_class.clone());
        Ok(Subject {
            target: Target::Solver(choice.solver),
            space,
            default,
            default_by_class,
            baseline,
            train,
            test,
            run_budget: Some(formula.to_string()),
            test_budget: Some(test_budget.1.to_string()),
            timed: None,
            notes,
        })
    }

    /// `test: []` is no test set.
    fn test_sources(&self) -> Option<&crate::formats::study::Sources> {
        self.file.test.as_ref().filter(|test| !matches!(test, Shape::List(items) if items.is_empty()))
    }

    pub fn program_subject(&self, document: &Document) -> Result<Subject> {
        let file = self.file;
        ensure_no_keys_of_solvers(
            file,
            "remove it: it is for an embedded `solver`; a command takes its budget as an argument, and `timeout` bounds it",
        )?;
        let (ProgramSpace { space, switches }, spellings) = program_space::declared(file, document)?;
        let switches =
            space.parameters().iter().map(|parameter| parameter.name.clone()).zip(switches).collect();
        let mut program = self.program(switches).map_err(|error| error.under("command"))?;
        (program.protocol, program.spellings) = (protocol::read(file)?, spellings);
        let timed = file.running_time.as_ref().map(|entry| running_time::read(entry, &mut program));
        let timed = timed.transpose().map_err(|error| error.under("running_time"))?;
        if timed.is_none() && program.takes("bound") {
            crate::console::warn("{bound} is empty, since the study has no `running_time`");
        }
        let mut train = match &file.train {
            Some(train) => cases::for_program(self.base, "train", train)?,
            None if program.takes("instance") => {
                return Err(Error::input(
                    "it takes an {instance}, and the key `train` is missing",
                    "list the training instances",
                )
                .under("command"));
            }
            None => cases::of_words(vec![vec!["none".into()]], self.base),
        };
        if file.train.is_some() && !program.takes("instance") {
            crate::console::warn("the command has no {instance}, so it is never told which instance to run");
        }
        if let Some(table) = &file.best_known {
            let table = BestKnown::read(&self.base.join(table), self.overrides.decimal.or(file.decimal))?;
            train.iter_mut().for_each(|case| {
                case.facts.best_known =
                    table.of(case.path.as_deref().unwrap_or(case.facts.name.as_ref()), None)
            });
        }
        let test = self
            .test_sources()
            .map(|test| cases::for_program(self.base, "test", test))
            .transpose()?
            .unwrap_or_default();
        Ok(Subject {
            target: Target::Program(Box::new(program)),
            default: program_space::whole_default(&space),
            space,
            default_by_class: None,
            baseline: None,
            train,
            test,
            run_budget: None,
            test_budget: None,
            timed,
            notes: Vec::new(),
        })
    }

    fn program(&self, switches: Vec<(String, String)>) -> Result<Program> {
        let words = match &self.file.command {
            Some(Shape::List(words)) => words.clone(),
            Some(Shape::Scalar(line)) => crate::shell::split_words(line),
            _ => Vec::new(),
        };
        let (program, arguments) = words
            .split_first()
            .ok_or_else(|| Error::input("it is empty", "give the program and its arguments"))?;
        let program = if program.contains('/') {
            executable(&self.base.join(program), false)?
        } else {
            program.clone()
        };
        Program::new(vec![program], arguments, switches, self.base)
    }
}
