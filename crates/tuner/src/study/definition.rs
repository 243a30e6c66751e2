//! A study with everything read and checked, whichever kind of file it came from.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::chain::Pool;
use shoptune_core::error::Result;
use shoptune_core::limits;
use shoptune_core::random::derive_seed;
use shoptune_core::selector::{ByClass, Class, Feature};
use shoptune_core::space::{Configuration, Settings, Space};

use super::Set;
use super::classing::Classing;
use crate::engine::{Dispatch, FixedRuns};
use crate::record::{
    Aim, Case, ClassSettings, Criterion, Description, Entrant, Outcome, Phase, Request, RunId, Tuned,
};
use crate::runner::Call;
use crate::strategy::factorial::Design;
use crate::strategy::{Pairs, Rules, StrategyKind};
use crate::target::{Baseline, RunInputs, Target};

const DEFAULT_RUNS: u64 = 1000;
/// Without `max_runs`, a race gets this many runs per candidate.
const DEFAULT_RUNS_PER_CANDIDATE: u64 = 20;
/// Without `test_repeats`, seeds are added until the verdict has about this many pairs, but no more seeds than this.
const TEST_PAIRS: usize = 30;
const MOST_AUTOMATIC_REPEATS: usize = 10;

/// A median or a worst cost shows only over many pairs, so `search` then judges candidates on whole blocks: all
/// instances, or so many seeds of a single one, as far as the budget still has room for so many blocks.
const SEEDS_PER_BLOCK: usize = 5;
const FEWEST_BLOCKS: usize = 25;

/// What a front end changes in a study.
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
    pub target_version: Option<String>,
    pub measure_ablation: bool,
    /// irace's flags, by option name.
    pub irace: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct Study {
    pub path: PathBuf,
    pub target: Arc<dyn Target>,
    /// The user's own name for the state of a program or a function.
    pub target_version: Option<String>,
    /// The target's, less what the study forbids.
    pub space: Space,
    pub rules: Rules,
    pub design: Design,
    pub pairs: Pairs,
    /// No seed was given, so the study drew one, as irace does.
    pub is_seed_drawn: bool,
    pub stated: Stated,
    /// `None` if only time limits the study.
    pub max_runs: Option<u64>,
    pub wall_time: Option<Duration>,
    /// `running_time.budget`, or irace's `maxTime`: a limit on the sum of the runs' times.
    pub reported_time: Option<f64>,
    /// The part of those limits that this study may use. Its classes get the rest.
    pub share: f64,
    /// The target's, and those that the study adds.
    pub features: Vec<Feature>,
    pub classes: Option<Classing>,
    pub baseline: Option<Baseline>,
    /// After the test, the winning chain's components are also run without its matrices.
    pub splits_gain: bool,
    /// After the test, each step from the default to the winner is run too.
    pub measures_ablation: bool,
    /// A streak of failures is checked, and stops the study if the target is down.
    pub checks_health: bool,
    /// Configurations that must take part; the default comes first if the space has it.
    pub initial: Vec<Configuration>,
    pub entrants: Vec<Entrant>,
    pub train: Arc<Set>,
    pub test: Arc<Set>,
    pub test_repeats: usize,
    /// The number of workers that the file asks for.
    pub workers: Option<usize>,
    pub notes: Vec<String>,
}

/// The sizes that the user gave. The others follow from the sets, and so differ in the study of a class.
#[derive(Clone, Copy, Default)]
pub struct Stated {
    pub max_runs: Option<u64>,
    pub test_repeats: Option<usize>,
}

impl Study {
    /// A study of the target's own sets and default, with no limits yet.
    pub(super) fn new(path: PathBuf, target: Arc<dyn Target>, rules: Rules, seed: u64) -> Self {
        let (train, test) = (target.instances().train.clone(), target.instances().test.clone());
        Self {
            path,
            target_version: None,
            space: target.space().clone(),
            rules,
            design: Design::default(),
            pairs: Pairs::over(&train.cases, seed),
            is_seed_drawn: false,
            stated: Stated::default(),
            max_runs: None,
            wall_time: None,
            reported_time: None,
            share: 1.0,
            features: target.instances().features.clone(),
            measures_ablation: false,
            classes: None,
            baseline: target.baseline(),
            splits_gain: false,
            checks_health: true,
            initial: Vec::new(),
            entrants: Vec::new(),
            train,
            test,
            test_repeats: 1,
            workers: None,
            notes: Vec::new(),
            target,
        }
    }

    /// Works out all that follows from the sets: the pairs, the design, and the sizes that the user left open.
    pub(super) fn fit_to_sets(&mut self) -> Result<()> {
        let (cases, stated) = (self.train.cases.len(), self.stated);
        self.pairs = self.pairs.with_cases(&self.train.cases);
        let best_known = self.train.cases.iter().map(|&case| self.train.instance(case).facts.best_known);
        self.rules.factorial.best_known = best_known.collect();
        if self.rules.factorial.best_known.iter().all(Option::is_none) {
            self.rules.factorial.best_known.clear();
        }
        self.design = self
            .rules
            .candidates(&self.space, &self.pairs, stated.max_runs)
            .map_err(|it| it.under("parameters"))?;
        let has_limit = stated.max_runs.is_some() || self.wall_time.is_some() || self.reported_time.is_some();
        self.max_runs = match self.rules.strategy {
            StrategyKind::Factorial if !self.rules.factorial.then_race => Some(self.design.runs(cases)),
            _ if has_limit => stated.max_runs,
            StrategyKind::Factorial => Some(2 * self.design.runs(cases)),
            _ => Some(DEFAULT_RUNS.max(DEFAULT_RUNS_PER_CANDIDATE * self.design.cells.len() as u64)),
        };
        if self.rules.aim.order_statistic().is_some() && self.rules.strategy == StrategyKind::Search {
            let affordable =
                (self.max_runs.unwrap_or(DEFAULT_RUNS) as f64 * self.share) as usize / FEWEST_BLOCKS;
            let wanted = if cases == 1 && !self.pairs.deterministic { SEEDS_PER_BLOCK } else { cases };
            self.pairs.block = wanted.min(affordable).max(1);
        }
        let for_enough_pairs = TEST_PAIRS.div_ceil(self.test.cases.len().max(1)).min(MOST_AUTOMATIC_REPEATS);
        self.test_repeats =
            stated.test_repeats.unwrap_or(if self.pairs.deterministic { 1 } else { for_enough_pairs });
        limits::ensure("runs", self.max_runs.unwrap_or(0), limits::RUNS)
    }

    pub fn set(&self, phase: Phase) -> &Set {
        if phase == Phase::Train { &self.train } else { &self.test }
    }

    pub fn default(&self) -> Option<&Settings> {
        self.baseline.as_ref().map(|baseline| &baseline.settings)
    }

    /// The default as a candidate, if the space holds it.
    pub(super) fn default_configuration(&self) -> Option<Configuration> {
        self.space.configuration(self.default()?).ok().flatten()
    }

    /// Whether the target is a CMCS whose matrices vary in the space.
    pub(super) fn tunes_chain(&self) -> bool {
        let shapes_chain = |position: usize| Pool::shapes_chain(&self.space.parameters()[position].name);
        self.target.pool().is_some() && self.space.tunable().into_iter().any(shapes_chain)
    }

    pub(super) fn test_pair_count(&self) -> usize {
        self.test.cases.len() * self.test_repeats
    }

    pub(super) fn description(&self) -> Description {
        let mut description = Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: self.rules.strategy.name().into(),
            solver: self.target.kind().solver().map(|solver| solver.name.into()),
            seed: self.pairs.seed,
            run_budget: self.train.budget_text(),
            budgets: self.train.budget_labels(),
            test_budgets: self.test.budget_labels(),
            test_seconds: self.test_seconds(),
            max_runs: self.max_runs,
            max_wall_seconds: self.wall_time.map(|limit| limit.as_secs_f64()),
            max_reported_time: self.reported_time,
            aim: self.rules.aim,
            criterion: self.rules.criterion.clone(),
            cutoff: self.rules.cutoff(),
            fidelity: self.rules.fidelity.clone(),
            asynchronous: self.rules.asynchronous,
            test_pairs: self.test_pair_count(),
            confidence: self.rules.confidence,
            tuned: self
                .space
                .tunable()
                .into_iter()
                .map(|position| Tuned::of(&self.space.parameters()[position]))
                .collect(),
            features: self.features.clone(),
            measures_ablation: self.measures_ablation,
            train: self.train.facts(),
            test: self.test.facts(),
            default: self.default().cloned(),
            baseline: self.baseline.as_ref().and_then(|baseline| baseline.name.clone()),
            default_classes: self.default_classes(),
            has_classes: self.classes.is_some(),
            appraisal: self.target.appraisal(&self.test),
            entrants: self.entrants.clone(),
            notes: self.notes.clone(),
            ..Description::default()
        };
        self.target.describe(&self.train, &self.test, &mut description);
        description
    }

    /// `parameters` in a `best.yaml` are those of the commonest class, so the solver's usual settings are a class too.
    fn default_classes(&self) -> Vec<ClassSettings> {
        let Some(Baseline { by_class: Some(ByClass { usual, classes }), .. }) = &self.baseline else {
            return Vec::new();
        };
        let stored = |Class { name, when, settings }: &Class| ClassSettings {
            name: name.clone(),
            when: when.text.clone(),
            parameters: settings.clone(),
        };
        let others = ClassSettings { name: "others".into(), when: "TRUE".into(), parameters: usual.clone() };
        classes.iter().map(stored).chain([others]).collect()
    }

    /// What a candidate's settings are on one case of a set. Only the default's depend on it.
    pub(super) fn settings_on(&self, set: &Set, case: Case, settings: Settings) -> Settings {
        match &self.baseline {
            Some(Baseline { settings: default, by_class: Some(by_class), .. }) if *default == settings => {
                by_class.settings_for(&set.instance(case).facts.features, set.budget(case)).clone()
            }
            _ => settings,
        }
    }

    fn test_seconds(&self) -> Option<f64> {
        let seconds = |budget| if let Budget::Cpu(time) = budget { Some(time.as_secs_f64()) } else { None };
        let all: Vec<f64> = self.test.all_budgets().filter_map(seconds).collect();
        (!all.is_empty()).then(|| shoptune_stats::mean(&all))
    }

    /// The test's pairs: whole passes over the instances, so that a test cut short has seen them all.
    pub(super) fn test_pairs(&self) -> Pairs {
        let mut pairs = Pairs::over(&self.test.cases, derive_seed(self.pairs.seed, "test", 0));
        pairs.shuffled = false;
        pairs
    }

    /// Each of `candidates` on each test pair, pair by pair, and within a pair in a drawn order.
    pub(super) fn test_requests(&self, mut pairs: Pairs, candidates: &[u32]) -> Vec<Request> {
        let mut requests = Vec::new();
        for pair in 0..self.test_pair_count() {
            let request = |&candidate| Request {
                id: pairs.run_id(Phase::Test, pair, candidate),
                bound: self.rules.bound(),
            };
            let on_pair = candidates.iter().map(request).collect();
            requests.extend(pairs.in_running_order(pair, on_pair));
        }
        requests
    }

    pub(super) fn fixed_runs(&self, requests: Vec<Request>, settings: HashMap<u32, Settings>) -> FixedRuns {
        let runs = FixedRuns::new(requests, settings);
        if self.rules.scored_by_evaluator { runs.scored_by_evaluator() } else { runs }
    }

    fn inputs(&self, Request { id, bound }: Request, settings: Settings) -> RunInputs<'_> {
        let set = self.set(id.phase);
        let mut settings = self.settings_on(set, id.case(), settings);
        if let Some(fidelity) = &self.rules.fidelity {
            settings.extend(fidelity.name.clone().map(|name| (name, fidelity.value(id.budget.scale))));
        }
        RunInputs {
            id,
            settings,
            instance: set.instance(id.case()),
            budget: set.budget_of_run(id.instance, id.budget),
            bound,
            keeps_curve: false,
        }
    }
}

impl Dispatch for Study {
    fn call(&self, request: &Request, settings: Settings) -> Call {
        self.target.call(self.inputs(*request, settings))
    }

    fn criterion(&self) -> Criterion {
        self.rules.criterion.clone()
    }

    fn score(&self, id: RunId, field: &[RunId], cancel: &Cancel) -> Option<Outcome> {
        self.target.score(self.inputs(Request { id, bound: None }, Settings::new()), field, cancel)
    }
}
