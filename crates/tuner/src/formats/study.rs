//! A study as its user writes it. Paths in it are relative to the file.
//!
//! A few keys say how an embedded solver's instances are read or made. Their types are parameters here: the tuner passes over their
//! values, and the application reads the document again with its own types.

use serde::Deserialize;
use serde::de::IgnoredAny;
use shoptune_core::error::Result;
use shoptune_core::shape::{Entries, Never, Shape};
use shoptune_core::space::Value;

use crate::record::Aim;
use crate::strategy::factorial::DesignKind;
use crate::strategy::{StrategyKind, TestKind};

/// A file, folder or glob; generated or named instances; or a list of those.
pub type Sources<Recipe = IgnoredAny> =
    Shape<String, Vec<Shape<String, Never, Source<Recipe>>>, Source<Recipe>>;
/// A fixed value, a list of levels, or a description.
pub type ParameterEntry = Shape<Value, Vec<Value>, Description>;
/// A solver's name, a `best.yaml`, or a description.
pub type ConfigurationEntry = Shape<String, Never, NamedConfiguration>;

/// One budget per run, or several. Every instance is then run under each.
pub type Budgets = Shape<Never, Vec<StatedBudget>, StatedBudget>;
/// `learn`, `folders`, or names with their conditions.
pub type ClassesEntry = Shape<Learn, Never, Entries<String>>;

#[derive(Debug, Clone, Copy, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Learn {
    /// Look for splits in the training runs, and keep each only if it holds on other training instances.
    Learn,
    /// A class for each folder that holds training instances.
    Folders,
}

/// A shoptune study, for `shoptune tune`.
#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Study")]
pub struct StudyFile<Reading = IgnoredAny, Rows = IgnoredAny, Decimal = IgnoredAny, Recipe = IgnoredAny> {
    pub version: Option<u32>,
    /// An embedded solver; `shoptune solvers` lists them.
    pub solver: Option<String>,
    /// Instead of `solver`: a program and its arguments, with {instance}, {seed}, {parameters} or {name} among them.
    pub command: Option<Shape<String, Vec<String>>>,
    pub train: Option<Sources<Recipe>>,
    /// Used once, for the verdict.
    pub test: Option<Sources<Recipe>>,
    /// How to read benchmark files.
    #[serde(rename = "as")]
    pub reading: Option<Reading>,
    pub rows: Option<Rows>,
    /// The plant file for tables of orders.
    pub plant: Option<String>,
    pub decimal: Option<Decimal>,
    /// Train on so many random instances of each size.
    pub per_group: Option<usize>,
    /// By default `race` if the space can be enumerated, else `search`.
    pub strategy: Option<StrategyKind>,
    /// `race`, to race what a `factorial` study's ANOVA leaves undecided.
    pub then: Option<StrategyKind>,
    /// Also find a winner for each class of instances, as in {small: n <= 20, large: n > 20}.
    pub classes: Option<ClassesEntry>,
    /// A table with a row of numbers per instance, for `classes`. Its first column names the instance.
    pub features: Option<String>,
    pub run_budget: Option<Budgets>,
    /// The budget of a test run, if it differs.
    pub test_budget: Option<Budgets>,
    /// Lets `search` make short runs first, to learn where full ones are worth making.
    pub fidelity: Option<FidelityEntry>,
    /// Training runs at most. A short run counts as the share of a full one that it is.
    pub max_runs: Option<Value>,
    /// Wall time at most, such as 10m or 2h.
    pub max_time: Option<Value>,
    /// Stop once the leader's mean cost on the training instances is this or less.
    pub target_cost: Option<f64>,
    /// Stop after so many runs without a better leader.
    pub patience: Option<usize>,
    /// The measure to minimise; `cost` by default. A list of two to four asks for a Pareto front.
    pub objective: Option<Shape<String, Vec<String>>>,
    /// Higher is better: `true` for every objective, or a list of them.
    pub maximize: Option<Shape<Value, Vec<String>>>,
    /// Limits on measures, such as `memory <= 512`, which must hold in every run, or `mean(seconds) <= 2`.
    pub constraints: Option<Shape<String, Vec<String>>>,
    /// What training minimises and the verdict measures; `relative` by default, and `mean` for running times.
    pub aim: Option<Aim>,
    /// Start a run whenever a worker is free. By default only under `cpu_ms`, `max_time` or timed runs, where results cannot repeat anyway.
    #[serde(rename = "async")]
    pub asynchronous: Option<bool>,
    pub seed: Option<u64>,
    /// Those not listed keep their defaults.
    pub parameters: Option<Entries<ParameterEntry>>,
    /// An irace, PCS or ConfigSpace parameter file, for a `command`.
    pub parameter_file: Option<String>,
    /// Tune the transition matrices over these components: some of a solver's, or those of your own `command`.
    pub pool: Option<Vec<String>>,
    /// The most components that one chain may use. Every deterministic chain of at most so many is a candidate.
    pub pool_size: Option<usize>,
    /// Conditions under which a configuration may not run.
    #[serde(default)]
    pub forbidden: Vec<String>,
    /// Configurations to include, whose ranks are reported.
    #[serde(default)]
    pub initial: Vec<ConfigurationEntry>,
    #[serde(default)]
    pub race: RaceOptions,
    /// Without `async`: how many runs may be open at once. About ten per worker keeps them busy.
    pub batch: Option<usize>,
    /// Seeds per instance of a factorial design.
    pub repeats: Option<usize>,
    pub design: Option<DesignKind>,
    /// A table with the columns `file` and `best_known`.
    pub best_known: Option<String>,
    /// Run each step from the default to the winner on the test set.
    #[serde(default)]
    pub measure_ablation: bool,
    /// Seeds per test instance.
    pub test_repeats: Option<usize>,
    /// Wall time after which a run of a command or a function is killed.
    pub timeout: Option<Value>,
    /// More attempts for a command's run that fails.
    pub retries: Option<u32>,
    /// Where a command's cost stands in its output; by default it is the last line.
    pub cost: Option<CostPlace>,
    /// Where each of a command's named measures stands in its output.
    pub measures: Option<Entries<CostPlace>>,
    /// The cost is the running time of the command or function.
    pub running_time: Option<RunningTime>,
    /// The exit codes of a command's run that went well; [0] by default.
    pub success_codes: Option<Vec<u8>>,
    /// A command's run fails if it holds more memory than this, such as 2GB.
    pub memory_limit: Option<Value>,
    /// Your own name for the state of a command and of all that it reads. Runs of two versions are never mixed.
    pub target_version: Option<String>,
    /// The command ignores its seed.
    #[serde(default)]
    pub deterministic: bool,
}

#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Source<Recipe> {
    pub generate: Option<Recipe>,
    /// For a `command`: instances that are not files.
    pub names: Option<Vec<String>>,
}

/// One of the two, as a number or a formula in n (jobs), m (machines or stages), f (factories) and p (products), or a list of those.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "RunBudget")]
pub struct StatedBudget {
    pub cpu_ms: Option<Shape<Value, Vec<Value>>>,
    pub work: Option<Shape<Value, Vec<Value>>>,
}

/// What makes a run shorter. A run at the value v costs v / `max` of a full one.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Fidelity")]
pub struct FidelityEntry {
    /// For a `command`: the name under which it is passed, as a parameter is.
    pub name: Option<String>,
    /// That of the shortest run that still tells something. For a `solver`, a share of `run_budget`, such as 0.1.
    pub min: Value,
    /// That of a full run, at which the winner is chosen and tested; 1 for a `solver`. Values are whole if both bounds are.
    pub max: Option<Value>,
    /// For a `command`: what precedes the value; `--name ` by default.
    pub switch: Option<String>,
}

/// One of the two.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CostPlace {
    /// A regular expression with the number in brackets. Its last match counts.
    pub pattern: Option<String>,
    /// A field of the JSON that the command prints, such as result.cost.
    pub json: Option<String>,
}

#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RunningTime {
    /// By default `cpu`, or `reported` if the study has `cost`.
    pub measure: Option<Measure>,
    /// The longest that a run may take, such as 5s. A bare number is in the unit that the command reports.
    pub cutoff: Value,
    /// A run that reaches the cutoff or fails costs this many cutoffs; 10 by default.
    pub penalty: Option<f64>,
    /// What all training runs may take together, written as the cutoff is.
    pub budget: Option<Value>,
    /// Stop a run once it is far behind the best configuration's; on by default.
    pub capping: Option<bool>,
    /// The measure that ranks the runs which reach the cutoff, such as a gap; 0 is best.
    pub unsolved: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    /// The CPU time of the command and its children.
    Cpu,
    /// The number that the command prints.
    Reported,
}

/// `{}` tunes an embedded solver's parameter over its usual range.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Description {
    #[serde(rename = "type")]
    pub kind: Option<ParameterKind>,
    pub values: Option<Vec<Value>>,
    /// A number; for a `command`, also a formula in other parameters.
    pub min: Option<Value>,
    pub max: Option<Value>,
    pub log: Option<bool>,
    /// Turns the range into so many evenly spread levels.
    pub levels: Option<usize>,
    /// Turns the range into the values from `min` on that lie so far apart.
    pub step: Option<Value>,
    /// For a `command`: the condition under which it is active.
    pub when: Option<String>,
    /// For a `command`: what precedes the value; `--name ` by default.
    pub switch: Option<String>,
    /// For a `command`'s flag: what is passed when it is off; nothing by default.
    pub switch_off: Option<String>,
    /// For a `command`: the value that the winner is tested against.
    pub default: Option<Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ParameterKind {
    Categorical,
    Ordinal,
    Integer,
    Real,
    /// True or false. A `command` gets its `switch` alone, or nothing.
    Flag,
}

#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NamedConfiguration {
    pub name: Option<String>,
    pub solver: Option<String>,
    /// A `best.yaml` to start from.
    pub config: Option<String>,
    #[serde(default)]
    pub parameters: Entries<Value>,
}

#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RaceOptions {
    pub test: Option<TestKind>,
    /// 0.95 by default; also that of the verdict and the ANOVA.
    pub confidence: Option<f64>,
    /// Pairs of instance and seed before the first test; 5 by default.
    pub first_test: Option<usize>,
}

/// One of a set's sources.
pub enum SourceEntry<'a, Recipe> {
    /// A file, a folder or a glob.
    Pattern(&'a str),
    Other(&'a Source<Recipe>),
}

/// Each entry with its key below the set's own.
pub fn source_entries<Recipe>(sources: &Sources<Recipe>) -> Vec<(String, SourceEntry<'_, Recipe>)> {
    let items = match sources {
        Shape::Scalar(pattern) => return vec![(String::new(), SourceEntry::Pattern(pattern))],
        Shape::Map(source) => return vec![(String::new(), SourceEntry::Other(source))],
        Shape::List(items) => items.iter().map(|item| match item {
            Shape::Scalar(pattern) => SourceEntry::Pattern(pattern),
            Shape::Map(source) => SourceEntry::Other(source),
            Shape::List(never) => never.absurd(),
        }),
    };
    items.enumerate().map(|(index, entry)| (format!("[{index}]"), entry)).collect()
}

impl<Reading, Rows, Decimal, Recipe> StudyFile<Reading, Rows, Decimal, Recipe> {
    pub fn ensure_version(&self) -> Result<()> {
        shoptune_core::version::ensure_version(self.version)
    }

    /// `test: []` is no test set.
    pub fn test_sources(&self) -> Option<&Sources<Recipe>> {
        self.test.as_ref().filter(|test| !matches!(test, Shape::List(items) if items.is_empty()))
    }
}

impl NamedConfiguration {
    /// An entry of a study in full.
    pub fn of(entry: &ConfigurationEntry) -> Self {
        match entry {
            Shape::Scalar(word) if word.contains(['.', '/']) => {
                Self { config: Some(word.clone()), ..Self::default() }
            }
            Shape::Scalar(word) => Self { solver: Some(word.clone()), ..Self::default() },
            Shape::Map(described) => described.clone(),
            Shape::List(never) => never.absurd(),
        }
    }

    /// Its `name`, or else what it consists of.
    pub fn label(&self) -> String {
        let changes = self.parameters.0.iter().map(|(name, value)| format!("{name}={value}"));
        let words = self.config.iter().chain(&self.solver).take(1).cloned().chain(changes);
        self.name.clone().unwrap_or_else(|| words.collect::<Vec<_>>().join(" "))
    }
}
