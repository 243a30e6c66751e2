//! A study with everything read and checked, whichever kind of file it came from.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use super::cases::{Case, Input};
use super::classing::{Classing, Scope};
use super::function::Code;
use super::program::{Arguments, Program};
use crate::budget::Budget;
use crate::cancel::Cancel;
use crate::engine::{self, FixedRuns};
use crate::formats::discovery::tidy;
use crate::formats::table::Decimal;
use crate::random::derive_seed;
use crate::record::{
    Aim, ClassSettings, Description, Entrant, Outcome, Phase, Request, RunId, Tuned, TunedFor,
};
use crate::runner::{Call, FunctionCall};
use crate::solvers::Solver;
use crate::solvers::chain::Pool;
use crate::solvers::class::{ByClass, Class};
use crate::space::{Configuration, Settings, Space};
use crate::tuner::factorial::Design;
use crate::tuner::{Rules, Slots, StrategyKind};

/// What the command line changes in a study.
#[derive(Clone, Default)]
pub struct Overrides {
    pub seed: Option<u64>,
    pub strategy: Option<StrategyKind>,
    pub max_runs: Option<u64>,
    pub wall_time: Option<Duration>,
    /// An earlier, larger budget of running time, which a resumed study keeps.
    pub reported_time: Option<f64>,
    pub batch: Option<usize>,
    pub asynchronous: Option<bool>,
    pub aim: Option<Aim>,
    pub target_cost: Option<f64>,
    pub patience: Option<u64>,
    pub decimal: Option<Decimal>,
    pub target_version: Option<String>,
    /// irace's flags, by option name.
    pub irace: Vec<(String, String)>,
    /// Set for the study of one class.
    pub scope: Option<Scope>,
}

pub enum Target {
    Solver(&'static Solver),
    Program(Box<Program>),
    Function(Code),
}

impl Target {
    /// Whether it is a CMCS whose matrices vary in the space.
    pub(super) fn tunes_chain(&self, space: &Space) -> bool {
        matches!(self, Self::Solver(solver) if solver.pool.is_some())
            && space
                .tunable()
                .into_iter()
                .any(|position| Pool::shapes_chain(&space.parameters()[position].name))
    }
}

pub struct Plan {
    pub path: PathBuf,
    pub target: Target,
    /// The user's own name for the state of a program or a function.
    pub target_version: Option<String>,
    pub space: Space,
    pub rules: Rules,
    pub design: Design,
    pub slots: Slots,
    /// No seed was given, so the study drew one, as irace does.
    pub is_seed_drawn: bool,
    /// `None` if only time limits the study.
    pub max_runs: Option<u64>,
    pub wall_time: Option<Duration>,
    /// `running_time.budget`, or irace's `maxTime`: a limit on the sum of the runs' times.
    pub reported_time: Option<f64>,
    /// The part of those limits that this plan may use. Its classes get the rest.
    pub share: f64,
    pub classes: Option<Classing>,
    pub default: Option<Settings>,
    /// What the default stands for on each instance, where the solver's built-in settings differ between them.
    pub default_by_class: Option<ByClass>,
    /// Words for the default, where its values do not say what it is.
    pub baseline: Option<String>,
    /// After the test, the winning chain's components are also run without its matrices.
    pub splits_gain: bool,
    /// Configurations that must take part; the default comes first if the space has it.
    pub initial: Vec<Configuration>,
    pub entrants: Vec<Entrant>,
    pub train: Vec<Case>,
    pub test: Vec<Case>,
    pub test_repeats: usize,
    pub run_budget: Option<String>,
    pub test_budget: Option<String>,
    pub plant: Option<PathBuf>,
    /// The number of workers that the file asks for.
    pub workers: Option<usize>,
    pub notes: Vec<String>,
}

impl Plan {
    pub fn cases(&self, phase: Phase) -> &[Case] {
        if phase == Phase::Train { &self.train } else { &self.test }
    }

    fn arguments<'a>(&'a self, id: RunId, settings: &'a Settings, bound: Option<f64>) -> Arguments<'a> {
        let instance = match &self.cases(id.phase)[id.instance as usize].input {
            Input::Words(words) => words.as_slice(),
            Input::Shop(..) => &[],
        };
        let instance_id = format!("{}{}", id.instance + 1, if id.phase == Phase::Test { "t" } else { "" });
        Arguments {
            candidate: id.candidate as usize,
            instance_id,
            seed: id.seed.into(),
            instance,
            bound,
            settings,
        }
    }

    pub(super) fn program(&self) -> Option<&Program> {
        if let Target::Program(program) = &self.target { Some(program) } else { None }
    }

    pub(super) fn solver(&self) -> Option<&'static Solver> {
        if let Target::Solver(solver) = self.target { Some(solver) } else { None }
    }

    /// The instance that the Gantt chart and the suggested command are about.
    pub(super) fn showcase(&self) -> &Case {
        self.test.first().unwrap_or(&self.train[0])
    }

    pub(super) fn description(&self) -> Description {
        Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: self.rules.strategy.name().into(),
            solver: self.solver().map(|solver| solver.name.into()),
            command: self.program().map(|program| program.shown.clone()),
            switches: self.program().map(|program| program.switches.clone()).unwrap_or_default(),
            parameter_names: self
                .space
                .parameters()
                .iter()
                .filter(|_| self.solver().is_none())
                .map(|parameter| parameter.name.clone())
                .collect(),
            problem: self.train[0].instance().map(|instance| instance.form().problem().into()),
            reading: self.train.iter().find_map(|case| case.reading).map(|reading| reading.to_string()),
            seed: self.slots.seed,
            run_budget: self.run_budget.clone(),
            test_seconds: self.test_seconds(),
            tuned_for: self.solver().map(|_| self.tuned_for()),
            max_runs: self.max_runs,
            max_wall_seconds: self.wall_time.map(|limit| limit.as_secs_f64()),
            max_reported_time: self.reported_time,
            aim: self.rules.aim,
            cutoff: self.rules.cutoff(),
            asynchronous: self.rules.asynchronous,
            test_repeats: self.test_repeats,
            history: Vec::new(),
            confidence: self.rules.confidence,
            tuned: self
                .space
                .tunable()
                .into_iter()
                .map(|position| Tuned::of(&self.space.parameters()[position]))
                .collect(),
            train: self.train.iter().map(|case| case.facts.clone()).collect(),
            test: self.test.iter().map(|case| case.facts.clone()).collect(),
            default: self.default.clone(),
            baseline: self.baseline.clone(),
            default_classes: self.default_classes(),
            has_classes: self.classes.is_some(),
            group_by: Vec::new(),
            entrants: self.entrants.clone(),
            sensitivity: Vec::new(),
            solve_arguments: self.solve_arguments(),
            notes: self.notes.clone(),
        }
    }

    /// `parameters` in a `best.yaml` are those of the commonest class, so the solver's usual settings are a class too.
    fn default_classes(&self) -> Vec<ClassSettings> {
        let Some(ByClass { usual, classes }) = &self.default_by_class else { return Vec::new() };
        let stored = |Class { name, when, settings }: &Class| ClassSettings {
            name: name.clone(),
            when: when.text.clone(),
            parameters: settings.clone(),
        };
        let others = ClassSettings { name: "others".into(), when: "TRUE".into(), parameters: usual.clone() };
        classes.iter().map(stored).chain([others]).collect()
    }

    /// What a candidate's settings are on one case. Only the default's depend on it.
    pub(super) fn settings_on(&self, case: &Case, settings: Settings) -> Settings {
        match (&self.default_by_class, &case.input) {
            (Some(default), Input::Shop(instance, budget)) if self.default.as_ref() == Some(&settings) => {
                default.settings_for(instance, *budget).clone()
            }
            _ => settings,
        }
    }

    fn test_seconds(&self) -> Option<f64> {
        let seconds = |case: &Case| {
            if let Budget::Cpu(time) = case.budget()? { Some(time.as_secs_f64()) } else { None }
        };
        let all: Vec<f64> = self.test.iter().filter_map(seconds).collect();
        (!all.is_empty()).then(|| crate::stats::mean(&all))
    }

    fn tuned_for(&self) -> TunedFor {
        let range = |value: &dyn Fn(&Case) -> Option<f64>| {
            self.train
                .iter()
                .filter_map(value)
                .map(|value| [value; 2])
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        };
        TunedFor {
            jobs: range(&|case| Some(case.facts.size?.jobs as f64)),
            cpu_ms: range(&|case| {
                if let Budget::Cpu(time) = case.budget()? {
                    Some(time.as_micros() as f64 / 1000.0)
                } else {
                    None
                }
            }),
            work: range(&|case| {
                if let Budget::Work(work) = case.budget()? { Some(work as f64) } else { None }
            }),
        }
    }

    fn solve_arguments(&self) -> Vec<String> {
        let showcase = self.showcase();
        let Input::Shop(_, budget) = showcase.input else { return Vec::new() };
        let mut words = vec![
            showcase.path.as_ref().map_or("INSTANCE".to_owned(), |path| tidy(path).display().to_string()),
        ];
        words.extend(showcase.reading.iter().flat_map(|reading| ["--as".to_owned(), reading.to_string()]));
        words.extend(
            self.plant.iter().flat_map(|plant| ["--plant".to_owned(), tidy(plant).display().to_string()]),
        );
        words.extend(match budget {
            Budget::Cpu(time) => ["--time".to_owned(), format!("{}ms", time.as_micros() as f64 / 1000.0)],
            Budget::Work(work) => ["--work".to_owned(), work.to_string()],
        });
        words
    }

    /// The test's pairs: whole passes over the instances, so that a test cut short has seen them all.
    pub(super) fn test_slots(&self) -> Slots {
        let mut slots = Slots::new(self.test.len(), derive_seed(self.slots.seed, "test", 0));
        slots.shuffled = false;
        slots
    }

    /// Each of `candidates` on each test pair, pair by pair, and within a pair in a drawn order.
    pub(super) fn test_requests(&self, mut slots: Slots, candidates: &[u32]) -> Vec<Request> {
        let mut requests = Vec::new();
        for slot in 0..self.test.len() * self.test_repeats {
            let (instance, seed) = (slots.instance(slot) as u32, slots.seed(slot));
            let id = |candidate| RunId { phase: Phase::Test, slot: slot as u32, candidate, instance, seed };
            let request = |&candidate| Request { id: id(candidate), bound: self.rules.bound() };
            requests.extend(slots.in_running_order(slot, candidates.iter().map(request).collect()));
        }
        requests
    }

    pub(super) fn fixed_runs(&self, requests: Vec<Request>, settings: HashMap<u32, Settings>) -> FixedRuns {
        let runs = FixedRuns::new(requests, settings);
        if self.rules.scored_by_evaluator { runs.scored_by_evaluator() } else { runs }
    }
}

impl engine::Target<Call> for Plan {
    fn call(&self, &Request { id, bound }: &Request, settings: Settings) -> Call {
        let case = &self.cases(id.phase)[id.instance as usize];
        match (&self.target, &case.input) {
            (Target::Solver(solver), Input::Shop(instance, budget)) => Call::Solver {
                solver: solver.name.into(),
                settings: self.settings_on(case, settings),
                instance: instance.clone(),
                budget: *budget,
                seed: id.seed.into(),
                keep_curve: false,
            },
            (Target::Program(program), _) => {
                Call::Program(program.invocation(&self.arguments(id, &settings, bound)))
            }
            (Target::Function(_), _) => Call::Function(FunctionCall {
                settings,
                is_test: id.phase == Phase::Test,
                instance: id.instance,
                seed: id.seed,
            }),
            (Target::Solver(_), Input::Words(_)) => unreachable!("a solver's instances are loaded as shops"),
        }
    }

    fn score(&self, run: RunId, field: &[RunId], cancel: &Cancel) -> Option<Outcome> {
        let field: Vec<usize> = field.iter().map(|id| id.candidate as usize).collect();
        Some(self.program()?.evaluation(&self.arguments(run, &Settings::new(), None), &field).run(cancel))
    }
}
