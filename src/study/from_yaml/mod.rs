//! From a YAML study to a plan.

mod subject;

use std::path::Path;
use std::time::Duration;

use self::subject::Subject;
use super::cases::{self, Case};
use super::classing::Classing;
use super::configurations::{Choice, describe};
use super::function::Function;
use super::plan::{Overrides, Plan, Target};
use super::program_space;
use super::running_time::Timed;
use crate::budget::Budget;
use crate::duration;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::formats::best::Best;
use crate::formats::document::Document;
use crate::formats::study::StudyFile;
use crate::limits;
use crate::record::{Aim, Entrant};
use crate::space::{Configuration, Space, Value};
use crate::tuner::factorial::DesignKind;
use crate::tuner::{Rules, Slots, StrategyKind, TestKind};

const DEFAULT_RUNS: u64 = 1000;
/// Without `max_runs`, a race gets this many runs per candidate.
const DEFAULT_RUNS_PER_CANDIDATE: u64 = 20;
/// Without a strategy, a grid up to this size is raced.
const LARGEST_DEFAULT_RACE: u64 = 2000;
/// Without `test_repeats`, seeds are added until the verdict has about this many pairs.
const TEST_PAIRS: usize = 30;

pub fn plan(document: &Document, function: Option<&Function>, overrides: &Overrides) -> Result<Plan> {
    document.convert(|file: StudyFile| {
        file.ensure_version()?;
        let reader = Reader {
            file: &file,
            base: document.folder(),
            overrides,
            strategy: overrides.strategy.or(file.strategy).or(file.pool_size.map(|_| StrategyKind::Race)),
        };
        let subject = match (function, &file.solver, &file.command) {
            (Some(function), ..) => reader.function_subject(function)?,
            (None, Some(solver), None) => reader.solver_subject(solver)?,
            (None, None, Some(_)) => reader.program_subject(document)?,
            _ => {
                return Err(Error::input(
                    "a study tunes one thing",
                    "give either `solver` (see `shoptune solvers`) or `command`",
                ));
            }
        };
        reader.assemble(subject, &document.path)
    })
}

struct Reader<'a> {
    file: &'a StudyFile,
    base: &'a Path,
    overrides: &'a Overrides,
    strategy: Option<StrategyKind>,
}

pub fn at_least_one(key: &str, count: Option<usize>, limit: u64) -> Result<Option<usize>> {
    match count {
        Some(0) => Err(Error::input("it is 0", "give 1 or more, or leave it out")),
        _ => limits::ensure("asked for", count.unwrap_or(0) as u64, limit).map(|()| count),
    }
    .map_err(|error| error.under(key))
}

pub fn confidence(key: &str, given: Option<f64>) -> Result<f64> {
    let confidence = given.unwrap_or(0.95);
    if (0.5..1.0).contains(&confidence) {
        Ok(confidence)
    } else {
        Err(Error::input(
            format!("{confidence} is not a confidence"),
            "give a share from 0.5 to below 1, such as 0.95",
        )
        .under(key))
    }
}

fn span(key: &str, value: &Option<Value>) -> Result<Option<Duration>> {
    value
        .as_ref()
        .map(|value| duration::parse(&value.to_string()))
        .transpose()
        .map_err(|error| error.under(key))
}

fn ensure_unused(keys: &[(&str, bool)], remedy: &str) -> Result<()> {
    keys.iter()
        .find(|key| key.1)
        .map_or(Ok(()), |(key, _)| Err(Error::input("this key does not apply here", remedy).under(key)))
}

impl Reader<'_> {
    fn assemble(&self, subject: Subject, path: &Path) -> Result<Plan> {
        let (
            file,
            Subject {
                target,
                mut space,
                mut default,
                mut default_by_class,
                mut baseline,
                mut train,
                mut test,
                run_budget,
                test_budget,
                timed,
                mut notes,
            },
        ) = (self.file, subject);
        for (index, rule) in file.forbidden.iter().enumerate() {
            Expr::parse(rule)
                .and_then(|rule| space.forbid(rule))
                .map_err(|error| error.under(format!("forbidden[{index}]")))?;
        }
        notes.extend_from_slice(space.doubts());
        let is_external = !matches!(target, Target::Solver(_));
        // A default of more components than `pool_size` is as ordinary as one outside the `pool`.
        notes
            .extend(program_space::missing_default(&space, is_external).filter(|_| file.pool_size.is_none()));
        if is_external {
            default = default.filter(|default| matches!(space.configuration(default), Ok(Some(_))));
        }
        notes.extend(cases::overlap(&train, &test));
        let seed = self.overrides.seed.or(file.seed).unwrap_or(1);
        if let Some(count) = at_least_one("per_group", file.per_group, limits::INSTANCES)? {
            train = cases::sample_per_group(train, count, seed);
        }
        let scope = self.overrides.scope.as_ref();
        let classes =
            file.classes.as_ref().filter(|_| scope.is_none()).map(|entry| Classing::read(entry, &train));
        let classes = classes.transpose().map_err(|error| error.under("classes"))?;
        if let Some(scope) = scope {
            (train, test) = scope.narrow(&train, &test);
            if default.as_ref() != Some(&scope.overall) {
                (default, default_by_class) = (Some(scope.overall.clone()), None);
                baseline = Some("the winner for all classes together".into());
            }
        }
        let mut slots = Slots::new(train.len(), seed);
        slots.deterministic = file.deterministic;
        let mut rules = self.rules(&space, &train, timed.as_ref())?;
        let reported_time = timed.as_ref().and_then(|timed| self.overrides.reported_time.or(timed.budget));
        let wall_time = self.overrides.wall_time.or(span("max_time", &file.max_time)?);
        // A study that depends on a clock cannot repeat anyway.
        let depends_on_clock = wall_time.is_some()
            || matches!(train[0].budget(), Some(Budget::Cpu(_)))
            || timed.is_some_and(|timed| timed.depends_on_clock);
        rules.asynchronous = self.overrides.asynchronous.or(file.asynchronous).unwrap_or(depends_on_clock);
        let stated_runs = self.overrides.max_runs.or(self.max_runs()?);
        let needs_whole_grid = rules.strategy == StrategyKind::Race || file.design == Some(DesignKind::Full);
        if needs_whole_grid && file.pool.is_some() {
            space.ensure_grid_fits(limits::GRID).map_err(|error| error.under("pool"))?;
        }
        let design =
            rules.candidates(&space, &slots, stated_runs).map_err(|error| error.under("parameters"))?;
        let max_runs = match rules.strategy {
            StrategyKind::Factorial if !rules.factorial.then_race => Some(design.runs(train.len())),
            _ if stated_runs.is_some() || wall_time.is_some() || reported_time.is_some() => stated_runs,
            StrategyKind::Factorial => Some(2 * design.runs(train.len())),
            _ => Some(DEFAULT_RUNS.max(DEFAULT_RUNS_PER_CANDIDATE * design.cells.len() as u64)),
        };
        limits::ensure("runs", max_runs.unwrap_or(0), limits::RUNS)?;
        let mut initial: Vec<Configuration> =
            default.iter().filter_map(|default| space.configuration(default).ok().flatten()).collect();
        let entrants = self.entrants(&target, &space, &train[0], &mut initial)?;
        let automatic_repeats =
            if file.deterministic { 1 } else { TEST_PAIRS.div_ceil(test.len().max(1)).min(10) };
        // A factorial design has run everything everywhere, so its classes need no runs of their own.
        let share = match scope {
            _ if rules.strategy == StrategyKind::Factorial => 1.0,
            Some(scope) => scope.share,
            None => classes.as_ref().map_or(1.0, |_| Classing::OVERALL_SHARE),
        };
        let first_entrant = entrants.first().filter(|_| default.is_none());
        Ok(Plan {
            baseline: baseline
                .or(first_entrant.map(|first| format!("the first of `initial`, {}", first.name))),
            splits_gain: scope.is_none() && target.tunes_chain(&space),
            share,
            classes,
            default_by_class,
            path: path.to_owned(),
            default: default.or_else(|| entrants.first().map(|first| first.parameters.clone())),
            test_repeats: at_least_one("test_repeats", file.test_repeats, 10_000)?
                .unwrap_or(automatic_repeats),
            notes,
            is_seed_drawn: false,
            plant: file.plant.as_ref().map(|plant| self.base.join(plant)),
            reported_time,
            workers: None,
            target_version: self.overrides.target_version.clone().or(file.target_version.clone()),
            target,
            space,
            rules,
            design,
            slots,
            max_runs,
            wall_time,
            initial,
            entrants,
            train,
            test,
            run_budget,
            test_budget,
        })
    }

    fn max_runs(&self) -> Result<Option<u64>> {
        let whole = |value: &Value| {
            let runs = value.number().filter(|runs| *runs >= 1.0 && runs.fract() == 0.0);
            let runs = runs.ok_or_else(|| {
                Error::input(format!("`{value}` is not a number of runs"), "give a whole number, 1 or more")
            })? as u64;
            limits::ensure("runs", runs, limits::RUNS).map(|()| runs)
        };
        self.file.max_runs.as_ref().map(whole).transpose().map_err(|error| error.under("max_runs"))
    }

    fn rules(&self, space: &Space, train: &[Case], timed: Option<&Timed>) -> Result<Rules> {
        let file = self.file;
        let by_size = || {
            if file.solver.is_some() && space.enumerate(LARGEST_DEFAULT_RACE).is_ok() {
                StrategyKind::Race
            } else {
                StrategyKind::Search
            }
        };
        let mut rules = Rules::new(self.strategy.unwrap_or_else(by_size));
        // A strategy from the command line may well leave the file's factorial keys over.
        let stray = self.overrides.strategy.is_none() && rules.strategy != StrategyKind::Factorial;
        ensure_unused(
            &[
                ("repeats", stray && file.repeats.is_some()),
                ("design", stray && file.design.is_some()),
                ("then", stray && file.then.is_some()),
            ],
            "remove it, or set `strategy: factorial`",
        )?;
        ensure_unused(
            &[("then", file.then.is_some_and(|then| then != StrategyKind::Race))],
            "only `race` can follow a factorial design",
        )?;
        let usual_aim = if timed.is_some() { Aim::Mean } else { Aim::Relative };
        rules.aim = self.overrides.aim.or(file.aim).unwrap_or(usual_aim);
        rules.capping = timed.map(|timed| timed.capping.clone());
        rules.least_time = timed.map_or(rules.least_time, |timed| timed.capping.least_time);
        // Ranks do not see how much a candidate loses by, which is what makes a mean.
        rules.test =
            file.race.test.unwrap_or(if rules.aim == Aim::Mean { TestKind::TTest } else { rules.test });
        rules.target_cost = self.overrides.target_cost.or(file.target_cost);
        if rules.target_cost.is_some_and(|cost| !cost.is_finite()) {
            return Err(Error::input("it is not a number", "give the mean cost that is good enough")
                .under("target_cost"));
        }
        let patience = at_least_one("patience", file.patience, limits::RUNS)?;
        rules.patience = self.overrides.patience.or(patience.map(|runs| runs as u64));
        rules.confidence = confidence("race.confidence", file.race.confidence)?;
        rules.first_test = at_least_one("race.first_test", file.race.first_test, limits::INSTANCES)?
            .unwrap_or(rules.first_test)
            .max(2);
        rules.batch = at_least_one("batch", self.overrides.batch.or(file.batch), limits::GRID)?;
        rules.factorial.design = file.design.unwrap_or_default();
        rules.factorial.repeats = at_least_one("repeats", file.repeats, 10_000)?;
        rules.factorial.then_race = file.then.is_some();
        rules.factorial.best_known =
            train.iter().filter(|_| file.best_known.is_some()).map(|case| case.facts.best_known).collect();
        Ok(rules)
    }

    /// The study's `initial` configurations, which are added to `initial`. What the study fixes stays fixed in them.
    fn entrants(
        &self,
        target: &Target,
        space: &Space,
        first_case: &Case,
        initial: &mut Vec<Configuration>,
    ) -> Result<Vec<Entrant>> {
        let mut entrant = |entry| {
            let (name, described, file) = describe(entry, self.base);
            let (solver, mut settings) = match (target, first_case.instance()) {
                (Target::Solver(solver), Some(instance)) => (
                    solver.name,
                    Choice::new(Some(solver.name), file.as_deref(), described.parameters.0)?
                        .stated(instance.form())?,
                ),
                _ => {
                    let stored =
                        file.as_deref().map(Best::read).transpose()?.map(|(best, _)| best.parameters.0);
                    (Best::EXTERNAL, stored.into_iter().flatten().chain(described.parameters.0).collect())
                }
            };
            // A solver's settings have been checked, so a name that the space lacks is one that the study left out.
            settings.retain(|name, _| match space.find(name) {
                Some(position) => !space.parameters()[position].domain.is_fixed(),
                None => !matches!(target, Target::Solver(_)),
            });
            let configuration = space
                .configuration(&settings)?
                .ok_or_else(|| match self.file.pool_size {
                    Some(most) => Error::input(
                        format!("this configuration is forbidden, or uses more than the {most} components of `pool_size`"),
                        "remove it, or allow it; the default is tested against the winner without being listed",
                    ),
                    None => Error::input("this configuration is forbidden", "remove it, or the rule"),
                })?;
            let parameters = space.settings(&configuration);
            initial.push(configuration);
            Ok(Entrant { name, solver: solver.into(), parameters })
        };
        self.file
            .initial
            .iter()
            .enumerate()
            .map(|(index, entry)| {
                entrant(entry).map_err(|error: Error| error.under(format!("initial[{index}]")))
            })
            .collect()
    }
}
