//! The Rust library: tuning a closure, by the same code as `shoptune tune` and Python.

mod conduct;
mod design;
mod parameters;
mod space;
mod tuned;

use std::fmt::{Debug, Display};
use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::{Entries, Shape};
use shoptune_core::space::{Domain, Range, Settings, Value};
use shoptune_tuner::formats::study::{ClassesEntry, FidelityEntry, Learn};
use shoptune_tuner::record::COST;
use shoptune_tuner::study::Described;

pub use shoptune_tuner::findings::verdict::{GainUnit, Judgement};
pub use shoptune_tuner::record::Aim;
pub use shoptune_tuner::strategy::StrategyKind as Strategy;

use self::conduct::Place;
pub use self::design::{Algorithm, Designed, Length};
pub use self::parameters::Parameters;
use self::space::DeclaredSpace;
pub use self::tuned::{FrontMember, Tuned, Verdict};

/// Finds the parameters under which a closure's cost is lowest.
///
/// Declare the parameters, then call [`minimise`](Self::minimise) for the best of them, or [`tune`](Self::tune) to
/// also learn whether those beat your defaults. A mistake in a declaration is an error of that last call.
///
/// ```
/// let offsets = [0.0, 5.0, 9.0];
/// let best = shoptune::Tuner::new(200)
///     .real("rate", 0.0, 1.0)
///     .choice("method", &["plain", "clever"])
///     .minimise(&offsets, |parameters, offset, _seed| {
///         let penalty = if parameters.choice("method") == "plain" { 1.0 } else { 0.0 };
///         1.0 + offset + penalty + (parameters.real("rate") - 0.3).powi(2)
///     })?;
/// assert_eq!(best.choice("method"), "clever");
/// assert!((best.real("rate") - 0.3).abs() < 0.1);
/// # Ok::<(), shoptune::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Tuner {
    space: DeclaredSpace,
    max_runs: u64,
    seed: u64,
    /// `None` leaves it to the kind of study.
    strategy: Option<Strategy>,
    /// The components whose chains are tuned; only [`Self::design`] has any.
    pool: Option<Vec<String>>,
    pool_size: Option<usize>,
    fidelity: Option<FidelityEntry>,
    aim: Option<Aim>,
    /// Each with whether it is maximised.
    objectives: Vec<(String, bool)>,
    constraints: Vec<String>,
    /// Each with its values on the training and on the test instances.
    features: Vec<(String, [Vec<f64>; 2])>,
    classes: Option<ClassesEntry>,
    workers: Option<usize>,
    folder: Option<PathBuf>,
    start_from: Option<PathBuf>,
    target_version: Option<String>,
}

impl Tuner {
    /// A tuner that makes at most `max_runs` training runs. A run is one call of the closure.
    pub fn new(max_runs: u64) -> Self {
        Self {
            space: DeclaredSpace::default(),
            max_runs,
            seed: 1,
            strategy: None,
            pool: None,
            pool_size: None,
            fidelity: None,
            aim: None,
            objectives: Vec::new(),
            constraints: Vec::new(),
            features: Vec::new(),
            classes: None,
            workers: None,
            folder: None,
            start_from: None,
            target_version: None,
        }
    }

    /// The same seed and costs give the same winner, on any number of cores.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds a real parameter; both bounds are included.
    pub fn real(self, name: &str, low: f64, high: f64) -> Self {
        self.with(name, Domain::Range(Range::real(low, high)))
    }

    /// Adds a real parameter on a log scale.
    pub fn log_real(self, name: &str, low: f64, high: f64) -> Self {
        self.with(name, Domain::Range(Range::real(low, high).log()))
    }

    /// Adds an integer parameter; both bounds are included.
    pub fn integer(self, name: &str, low: i64, high: i64) -> Self {
        self.with(name, Domain::Range(Range::integer(low, high)))
    }

    /// Adds a choice among unordered values.
    pub fn choice(self, name: &str, values: &[&str]) -> Self {
        self.with(name, Domain::categorical(values.iter().copied()))
    }

    fn with(mut self, name: &str, domain: Domain) -> Self {
        self.space.add(name, domain);
        self
    }

    /// Gives a parameter its default: a number, or one of a choice's values.
    ///
    /// Once every active parameter has one, the defaults take part in training, and the winner is tested against them.
    pub fn default(mut self, name: &str, value: impl Display) -> Self {
        self.space.defaults.push((name.to_owned(), value.to_string()));
        self
    }

    /// Makes a parameter active only where `condition` holds, such as `method == 'clever'`. Several must all hold.
    ///
    /// Elsewhere the parameter has no value, and the closure must not read it.
    pub fn when(mut self, name: &str, condition: &str) -> Self {
        self.space.conditions.push((name.to_owned(), condition.to_owned()));
        self
    }

    /// Never runs a configuration in which `condition` holds, such as `depth > 6 and rate > 0.5`.
    pub fn forbidden(mut self, condition: &str) -> Self {
        self.space.forbidden.push(condition.to_owned());
        self
    }

    /// How runs are chosen; [`Strategy::Search`] by default. A race or a factorial design takes only choices and integers.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// Lets the search make short runs first. The closure reads a run's length with [`Parameters::integer`] under `name`.
    ///
    /// A run of length v spends v / `max` of one of `max_runs`. The winner is chosen and tested at `max`.
    ///
    /// ```
    /// let best = shoptune::Tuner::new(30).real("rate", 0.0, 1.0).fidelity("rounds", 10, 90).minimise(
    ///     &[()],
    ///     |parameters, _, _| 1.0 + (parameters.real("rate") - 0.3).powi(2) + 1.0 / parameters.integer("rounds") as f64,
    /// )?;
    /// assert!((best.real("rate") - 0.3).abs() < 0.05);
    /// # Ok::<(), shoptune::Error>(())
    /// ```
    pub fn fidelity(self, name: &str, min: i64, max: i64) -> Self {
        let (name, min, max) = (Some(name.to_owned()), Value::Integer(min), Some(Value::Integer(max)));
        Self { fidelity: Some(FidelityEntry { name, min, max, switch: None }), ..self }
    }

    /// How the instances' costs become the one number that is minimised; [`Aim::Relative`] by default.
    pub fn aim(self, aim: Aim) -> Self {
        Self { aim: Some(aim), ..self }
    }

    /// Adds a measure of [`tune_measures`](Self::tune_measures) to minimise. Two to four objectives give a front.
    pub fn objective(mut self, measure: &str) -> Self {
        self.objectives.push((measure.to_owned(), false));
        self
    }

    /// Adds an objective of which more is better. A closure's one number is the measure `cost`.
    pub fn maximize(mut self, measure: &str) -> Self {
        self.objectives.push((measure.to_owned(), true));
        self
    }

    /// Adds a limit on a measure: `memory <= 512` must hold in every run, and `mean(seconds) <= 2` over the instances.
    pub fn constraint(mut self, limit: &str) -> Self {
        self.constraints.push(limit.to_owned());
        self
    }

    /// Gives each training and each test instance a number, in their order, by which classes can be told apart.
    pub fn feature(mut self, name: &str, train: &[f64], test: &[f64]) -> Self {
        self.features.push((name.to_owned(), [train.to_vec(), test.to_vec()]));
        self
    }

    /// Also finds a winner for the instances whose features meet `condition`, such as `size > 100`. An instance
    /// belongs to the first class that it meets. It needs a [`folder`](Self::folder); see [`Tuned::best_for`].
    pub fn class(mut self, name: &str, condition: &str) -> Self {
        let mut classes =
            if let Some(Shape::Map(classes)) = self.classes.take() { classes } else { Entries::default() };
        classes.0.insert(name.to_owned(), condition.to_owned());
        Self { classes: Some(Shape::Map(classes)), ..self }
    }

    /// Looks for classes in the training runs, in place of any that [`class`](Self::class) has named.
    pub fn learn_classes(self) -> Self {
        Self { classes: Some(Shape::Scalar(Learn::Learn)), ..self }
    }

    /// How many calls are made at once; one per core by default.
    pub fn workers(self, workers: usize) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Makes [`tune`](Self::tune) keep its runs in this folder, with `report.html`, `best.yaml`, `summary.json` and `runs.csv`.
    ///
    /// A study that is there already is resumed, and a larger `max_runs` extends it. Its runs serve only under the same
    /// [`target_version`](Self::target_version), which is required, and for instances whose [`Debug`] text is the same.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Starts the study in [`folder`](Self::folder) from the one in `earlier`.
    ///
    /// Runs of the same [`target_version`](Self::target_version) and instances are reused, at no cost to `max_runs`.
    /// The others suggest where to look first.
    pub fn start_from(self, earlier: impl Into<PathBuf>) -> Self {
        Self { start_from: Some(earlier.into()), ..self }
    }

    /// Your own name for the state of the closure, of what it captures, and of whatever an instance's [`Debug`] text leaves out.
    ///
    /// shoptune cannot see those, so give a new name whenever a change in them may change a cost.
    /// Runs of two versions are never mixed.
    pub fn target_version(self, version: &str) -> Self {
        Self { target_version: Some(version.to_owned()), ..self }
    }

    /// Calls `cost` with parameters, an instance and a seed, and returns the best parameters. It writes nothing.
    /// A call that panics, or whose cost is not finite, counts as the worst on its instance.
    ///
    /// # Errors
    /// If a declaration is invalid, there are no instances or runs, every call fails, or there is a `folder`.
    pub fn minimise<I: Sync>(
        self,
        instances: &[I],
        cost: impl Fn(&Parameters, &I, u64) -> f64 + Sync,
    ) -> Result<Parameters> {
        if self.folder.is_some() {
            return Err(Error::input(
                "`minimise` cannot tell instances apart, so it keeps no `folder`",
                "call `tune`, whose test instances may be `&[]`",
            ));
        }
        self.ensure_work(instances.len())?;
        if self.space.is_empty() {
            return Ok(Parameters::new(Settings::new()));
        }
        let by_place = described("train", (0..instances.len()).map(|place| place.to_string()));
        let study = self.study(by_place, Vec::new())?;
        let run = |parameters: &Parameters, at: Place, seed| {
            vec![(COST.to_owned(), cost(parameters, &instances[at.index], seed))]
        };
        Ok(self.conduct(study, &run)?.best)
    }

    /// Tunes on `train` as [`minimise`](Self::minimise) does, and then tests the winner against the defaults on `test`.
    ///
    /// The test's runs come on top of `max_runs`. With `&[]` for `test` there is no verdict.
    ///
    /// ```
    /// use shoptune::{Judgement, Parameters, Tuner};
    ///
    /// let cost = |parameters: &Parameters, size: &f64, _seed| match parameters.choice("method") {
    ///     "plain" => 2.0 * size,
    ///     _ => size * (1.0 + 0.1 * (parameters.integer("depth") - 4).abs() as f64),
    /// };
    /// let tuned = Tuner::new(100)
    ///     .choice("method", &["plain", "clever"])
    ///     .default("method", "plain")
    ///     .integer("depth", 1, 9)
    ///     .when("depth", "method == 'clever'")
    ///     .tune(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0], cost)?;
    /// assert_eq!(tuned.best.integer("depth"), 4);
    /// assert_eq!(tuned.verdict.unwrap().result, Judgement::Better);
    /// # Ok::<(), shoptune::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a declaration is invalid, there are no training instances or runs, or every call fails. With a `folder`, also if
    /// the runs in it are not this study's, or the closure seems to have stopped working.
    pub fn tune<I: Debug + Sync>(
        self,
        train: &[I],
        test: &[I],
        cost: impl Fn(&Parameters, &I, u64) -> f64 + Sync,
    ) -> Result<Tuned> {
        self.tune_measures(train, test, |parameters, instance, seed| {
            [(COST, cost(parameters, instance, seed))]
        })
    }

    /// As [`tune`](Self::tune), for a closure that returns several named numbers.
    ///
    /// [`objective`](Self::objective), [`maximize`](Self::maximize) and [`constraint`](Self::constraint) choose among them.
    ///
    /// ```
    /// let tuned = shoptune::Tuner::new(40)
    ///     .integer("level", 1, 200)
    ///     .objective("size")
    ///     .constraint("memory <= 512")
    ///     .tune_measures(&[()], &[], |parameters, _, _| {
    ///         let level = parameters.integer("level") as f64;
    ///         [("size", 1000.0 / level), ("memory", 8.0 * level)]
    ///     })?;
    /// assert!(tuned.is_feasible && (60..=64).contains(&tuned.best.integer("level")));
    /// # Ok::<(), shoptune::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`tune`](Self::tune). A call that lacks a measure which the study needs has failed.
    pub fn tune_measures<I: Debug + Sync, Name: Into<String>, M: IntoIterator<Item = (Name, f64)>>(
        self,
        train: &[I],
        test: &[I],
        measure: impl Fn(&Parameters, &I, u64) -> M + Sync,
    ) -> Result<Tuned> {
        self.ensure_work(train.len())?;
        let by_content = |set, all: &[I]| described(set, all.iter().map(|instance| format!("{instance:?}")));
        let study = self.study(by_content("train", train), by_content("test", test))?;
        self.conduct(study, &|parameters, at, seed| {
            let set = if at.is_test { test } else { train };
            measure(parameters, &set[at.index], seed)
                .into_iter()
                .map(|(name, value)| (name.into(), value))
                .collect()
        })
    }

    fn ensure_work(&self, training_instances: usize) -> Result<()> {
        if training_instances == 0 || self.max_runs == 0 {
            return Err(Error::input(
                "there are no instances or no runs to tune with",
                "give at least one of each; `&[()]` is an instance",
            ));
        }
        Ok(())
    }
}

/// Instances are named by their place, as `train[2]`, and known by their `contents`.
fn described(set: &str, contents: impl Iterator<Item = String>) -> Vec<Described> {
    contents.enumerate().map(|(place, content)| Described::new(format!("{set}[{place}]"), &content)).collect()
}

#[cfg(test)]
mod tests;
