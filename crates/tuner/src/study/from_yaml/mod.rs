//! Reads a study from YAML.

mod criterion;
mod fidelity;
mod subject;

use std::path::Path;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::expr::Expr;
use shoptune_core::notices::Notices;
use shoptune_core::space::{Space, Value};
use shoptune_core::{duration, limits};

use self::subject::Subject;
pub(super) use self::subject::program_of;
use super::classing::Classing;
use super::definition::{Overrides, Stated, Study};
use super::features::FeatureTable;
use super::function::Function;
use super::program_space;
use super::reading::Application;
use super::running_time::Timed;
use crate::formats::best::Best;
use crate::formats::study::{ConfigurationEntry, NamedConfiguration, StudyFile};
use crate::record::{Aim, Criterion, Entrant};
use crate::strategy::factorial::DesignKind;
use crate::strategy::{Rules, StrategyKind, TestKind};
use crate::target::Baseline;

/// Without a strategy, a grid up to this size is raced.
const LARGEST_DEFAULT_RACE: u64 = 2000;

pub fn of_document(
    document: &Document,
    overrides: &Overrides,
    application: &dyn Application,
    notices: &Notices,
) -> Result<Study> {
    document.convert(|file: StudyFile| {
        let reader = Reader::new(&file, document.folder(), overrides, notices)?;
        let subject = match (&file.solver, &file.command) {
            (Some(solver), None) => reader.solver_subject(solver, document, application)?,
            (None, Some(_)) => reader.program_subject(document, application)?,
            _ => {
                return Err(Error::input(
                    "a study tunes one thing",
                    "give either `solver` (see `shoptune solvers`) or `command`",
                ));
            }
        };
        let table = file
            .features
            .as_ref()
            .map(|table| application.features(&reader.base.join(table), document, notices));
        reader.assemble(subject, table.transpose()?.as_ref(), &document.path)
    })
}

pub fn of_function(
    keys: &StudyFile,
    function: &Function,
    table: Option<&FeatureTable>,
    notices: &Notices,
) -> Result<Study> {
    let overrides = Overrides::default();
    let reader = Reader::new(keys, Path::new(""), &overrides, notices)?;
    reader.assemble(reader.function_subject(function)?, table, function.name.as_ref())
}

struct Reader<'a> {
    file: &'a StudyFile,
    /// Where its paths start.
    base: &'a Path,
    overrides: &'a Overrides,
    notices: &'a Notices,
    /// `None` if it is left to the size of the space.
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

impl<'a> Reader<'a> {
    fn new(
        file: &'a StudyFile,
        base: &'a Path,
        overrides: &'a Overrides,
        notices: &'a Notices,
    ) -> Result<Self> {
        file.ensure_version()?;
        let strategy = overrides
            .strategy
            .or(file.strategy)
            .or(file.pool_size.map(|_| StrategyKind::Race))
            .or(file.fidelity.as_ref().map(|_| StrategyKind::Search));
        Ok(Self { file, base, overrides, notices, strategy })
    }

    fn assemble(
        &self,
        Subject { target, timed, mut notes }: Subject,
        table: Option<&FeatureTable>,
        path: &Path,
    ) -> Result<Study> {
        let (file, overrides) = (self.file, self.overrides);
        let mut space = target.space().clone();
        for (index, rule) in file.forbidden.iter().enumerate() {
            Expr::parse(rule)
                .and_then(|rule| space.forbid(rule))
                .map_err(|error| error.under(format!("forbidden[{index}]")))?;
        }
        let mut rules = self.rules(&space, timed.as_ref(), criterion::read(file, target.measures())?)?;
        if let Some(entry) = &file.fidelity {
            rules.fidelity =
                Some(fidelity::read(entry, target.kind(), &space).map_err(|error| error.under("fidelity"))?);
            if rules.strategy != StrategyKind::Search {
                notes.push(
                    "Only `strategy: search` makes short runs, so all runs are at the full fidelity.".into(),
                );
            }
        }
        let seed = overrides.seed.or(file.seed).unwrap_or(1);
        let mut study = Study {
            space,
            notes,
            target_version: overrides.target_version.clone().or(file.target_version.clone()),
            stated: Stated {
                max_runs: overrides.max_runs.or(self.max_runs()?),
                test_repeats: at_least_one("test_repeats", file.test_repeats, 10_000)?,
            },
            wall_time: overrides.wall_time.or(span("max_time", &file.max_time)?),
            reported_time: timed.as_ref().and_then(|timed| overrides.reported_time.or(timed.budget)),
            ..Study::new(path.to_owned(), target, rules, seed)
        };
        study.pairs.deterministic = file.deterministic;
        study.notes.extend_from_slice(study.space.doubts());
        self.enter_configurations(&mut study)?;
        if let Some(table) = table {
            study.add_table(table).map_err(|error| error.under("features"))?;
        }
        self.divide_training_set(&mut study)?;
        study.measures_ablation = overrides.measure_ablation || file.measure_ablation;
        if study.measures_ablation && (study.test.is_empty() || study.default_configuration().is_none()) {
            return Err(Error::input(
                "the path leads from the default to the winner on the test set",
                "give the study a `test` set, and a default within its ranges",
            )
            .under("measure_ablation"));
        }
        // A study that depends on a clock cannot repeat anyway.
        let depends_on_clock = study.wall_time.is_some()
            || matches!(study.train.all_budgets().next(), Some(Budget::Cpu(_)))
            || timed.is_some_and(|timed| timed.depends_on_clock());
        study.rules.asynchronous = overrides.asynchronous.or(file.asynchronous).unwrap_or(depends_on_clock);
        study.splits_gain = study.tunes_chain();
        let needs_whole_grid =
            study.rules.strategy == StrategyKind::Race || file.design == Some(DesignKind::Full);
        if needs_whole_grid && file.pool.is_some() {
            study.space.ensure_grid_fits(limits::GRID).map_err(|error| error.under("pool"))?;
        }
        study.fit_to_sets().map(|()| study)
    }

    /// The default, and then the study's `initial` configurations. The first of those stands in for a default that is missing.
    fn enter_configurations(&self, study: &mut Study) -> Result<()> {
        // The default of a pool is the uniform chain, which lies outside its space as a solver's default may.
        let is_external = study.target.kind().solver().is_none() && study.target.pool().is_none();
        // A default of more components than `pool_size` is as ordinary as one outside the `pool`.
        study.notes.extend(
            program_space::missing_default(&study.space, is_external)
                .filter(|_| self.file.pool_size.is_none()),
        );
        study.initial.extend(study.default_configuration());
        if is_external && study.initial.is_empty() {
            study.baseline = None;
        }
        for (index, entry) in self.file.initial.iter().enumerate() {
            self.enter(entry, study).map_err(|error| error.under(format!("initial[{index}]")))?;
        }
        if let (None, Some(first)) = (&study.baseline, study.entrants.first()) {
            let name = Some(format!("the first of `initial`, {}", first.name));
            study.baseline = Some(Baseline { settings: first.parameters.clone(), by_class: None, name });
        }
        Ok(())
    }

    /// What the study fixes stays fixed in the entry.
    fn enter(&self, entry: &ConfigurationEntry, study: &mut Study) -> Result<()> {
        let (described, solver) = (NamedConfiguration::of(entry), study.target.kind().solver());
        let file = described.config.as_ref().map(|path| self.base.join(path));
        let mut settings =
            study.target.stated(file.as_deref(), described.parameters.0.clone(), self.notices)?;
        // A solver's settings have been checked, so a name that the space lacks is one that the study left out.
        settings.retain(|name, _| match study.space.find(name) {
            Some(position) => !study.space.parameters()[position].domain.is_fixed(),
            None => solver.is_none(),
        });
        let configuration = study.space.configuration(&settings)?.ok_or_else(|| match self.file.pool_size {
            Some(most) => Error::input(
                format!("this configuration is forbidden, or uses more than the {most} components of `pool_size`"),
                "remove it, or allow it; the default is tested against the winner without being listed",
            ),
            None => Error::input("this configuration is forbidden", "remove it, or the rule"),
        })?;
        study.entrants.push(Entrant {
            name: described.label(),
            solver: solver.map_or(Best::EXTERNAL, |solver| solver.name).into(),
            parameters: study.space.settings(&configuration),
        });
        study.initial.push(configuration);
        Ok(())
    }

    /// By `per_group` and `classes`.
    fn divide_training_set(&self, study: &mut Study) -> Result<()> {
        let features = study.features.clone();
        study.notes.extend(study.train.overlap(&study.test));
        if let Some(count) = at_least_one("per_group", self.file.per_group, limits::INSTANCES)? {
            study.train = study.train.sample_per_group(&features, count, study.pairs.seed).into();
        }
        if let Some(entry) = &self.file.classes {
            study.classes = Some(Classing::read(entry, study).map_err(|error| error.under("classes"))?);
            study.limit_to(Classing::OVERALL_SHARE);
        }
        Ok(())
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

    fn rules(&self, space: &Space, timed: Option<&Timed>, criterion: Criterion) -> Result<Rules> {
        let file = self.file;
        let by_size = || {
            if (file.solver.is_some() || file.pool.is_some()) && space.enumerate(LARGEST_DEFAULT_RACE).is_ok()
            {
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
            file.race.test.unwrap_or(if rules.aim == Aim::Relative { rules.test } else { TestKind::TTest });
        rules.target_cost =
            self.overrides.target_cost.or(file.target_cost).map(|cost| criterion.first().signed(cost));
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
        if criterion.has_front() {
            let is_unfit = !matches!(rules.strategy, StrategyKind::Search | StrategyKind::Race);
            ensure_unused(&[("strategy", is_unfit)], "several objectives need `search` or `race`")?;
            let of_one_winner = [
                ("target_cost", rules.target_cost.is_some()),
                ("patience", rules.patience.is_some()),
                ("classes", file.classes.is_some()),
            ];
            ensure_unused(
                &of_one_winner,
                "remove it, or keep one `objective` and make the others `constraints`",
            )?;
        }
        rules.criterion = criterion;
        Ok(rules)
    }
}
