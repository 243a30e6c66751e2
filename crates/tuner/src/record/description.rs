//! What a study is, as far as its findings and its report need to know.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use shoptune_core::selector::{Feature, Features};
use shoptune_core::space::{Domain, Parameter, Range, Settings, Value};

use shoptune_stats::order_gain::OrderStatistic;

use super::{Appraisal, ClassSettings, Criterion, Cutoff, Fidelity};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Description {
    /// The study's file name.
    pub study: String,
    pub shoptune: String,
    /// `compare`, or the strategy's name.
    pub strategy: String,
    /// `None` for an external program and for a comparison.
    pub solver: Option<String>,
    pub command: Option<String>,
    /// Per parameter of an external program, what precedes its value.
    pub switches: Vec<(String, String)>,
    pub flags: Vec<Flag>,
    /// All parameters of an external program, in order.
    pub parameter_names: Vec<String>,
    /// The `pool` of a program or a function.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<String>,
    pub problem: Option<String>,
    /// How benchmark files were read.
    pub reading: Option<String>,
    pub seed: u64,
    /// The training runs' budgets in words.
    pub run_budget: Option<String>,
    /// Per level of a run's budget, a few words to head a column.
    pub budgets: Vec<String>,
    pub test_budgets: Vec<String>,
    /// The mean CPU time of a test run, if that is its budget.
    pub test_seconds: Option<f64>,
    pub tuned_for: Option<TunedFor>,
    pub max_runs: Option<u64>,
    pub max_wall_seconds: Option<f64>,
    /// irace's `maxTime`.
    pub max_reported_time: Option<f64>,
    pub aim: Aim,
    pub criterion: Criterion,
    pub cutoff: Option<Cutoff>,
    pub fidelity: Option<Fidelity>,
    pub asynchronous: bool,
    pub confidence: f64,
    pub tuned: Vec<Tuned>,
    /// The numbers that each instance has.
    pub features: Vec<Feature>,
    pub train: Vec<InstanceFacts>,
    pub test: Vec<InstanceFacts>,
    /// How many pairs a whole verdict rests on.
    pub test_pairs: usize,
    /// What the winner is tested against.
    pub default: Option<Settings>,
    /// Words for it, where its values do not say what it is.
    pub baseline: Option<String>,
    /// Where the solver's built-in settings differ between the instances: the classes that the default consists of.
    pub default_classes: Vec<ClassSettings>,
    /// The study goes on to a winner for each class of instances.
    pub has_classes: bool,
    pub measures_ablation: bool,
    pub appraisal: Option<Appraisal>,
    /// The features of a comparison's table of size groups; all sizes if there are none.
    pub group_by: Vec<String>,
    /// A comparison's solvers, or the configurations whose ranks a study reports.
    pub entrants: Vec<Entrant>,
    /// A comparison's changes of the processing times, in percent.
    pub sensitivity: Vec<i64>,
    /// Per instance of a comparison, a cost that no run can beat; empty if none is known.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lower_bounds: Vec<f64>,
    /// A comparison's run has reached its target within so many percent of the best cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_gap: Option<f64>,
    /// The words after `shoptune solve` that apply the winner, but for `--config`.
    pub solve_arguments: Vec<String>,
    pub notes: Vec<String>,
    /// What has happened to the study since it began, such as being extended.
    pub history: Vec<String>,
}

/// What training minimises and the verdict measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Aim {
    /// Every instance's relative cost counts alike.
    #[default]
    Relative,
    /// The plain mean cost, so costly instances count more.
    Mean,
    /// The median of the instances' costs.
    Median,
    /// The cost on the worst instance.
    Worst,
}

impl Aim {
    /// `None` for the aims that are a mean on some scale.
    #[doc(hidden)]
    pub fn order_statistic(self) -> Option<OrderStatistic> {
        match self {
            Self::Relative | Self::Mean => None,
            Self::Median => Some(OrderStatistic::Median),
            Self::Worst => Some(OrderStatistic::Largest),
        }
    }

    /// The one number that stands for `values`, of which there must be some. It is their plain mean under `relative` too.
    #[doc(hidden)]
    pub fn summary(self, values: &[f64]) -> f64 {
        self.order_statistic().map_or_else(|| shoptune_stats::mean(values), |statistic| statistic.of(values))
    }
}

/// A program's parameter that is passed by its switch alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Flag {
    pub name: String,
    pub on: String,
    pub off: String,
}

impl Flag {
    /// The program's arguments for a value.
    pub fn words(&self, value: &Value) -> Vec<String> {
        shoptune_core::shell::split_words(if value.flag() == Some(true) { &self.on } else { &self.off })
    }
}

/// By name, the least and the most of each thing that a target notes of its training runs, such as their budgets.
pub type TunedFor = IndexMap<String, [f64; 2]>;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct InstanceFacts {
    pub name: String,
    #[serde(default, skip_serializing_if = "Features::is_empty")]
    pub features: Features,
    pub best_known: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entrant {
    pub name: String,
    pub solver: String,
    pub parameters: Settings,
}

impl Entrant {
    /// The `solver` of a contender whose costs come from a table.
    pub const PUBLISHED: &str = "published";

    pub fn is_published(&self) -> bool {
        self.solver == Self::PUBLISHED
    }
}

/// A parameter that varies: its levels, or else its range.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tuned {
    pub name: String,
    pub levels: Vec<Value>,
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

impl Description {
    /// The `strategy` of a comparison.
    pub const COMPARISON: &str = "compare";

    pub fn is_comparison(&self) -> bool {
        self.strategy == Self::COMPARISON
    }

    /// What the winner is tested against, in words that follow "The default is".
    pub fn baseline(&self) -> Option<String> {
        /// A line holds about so many.
        const MOST_LISTED: usize = 6;
        let default = self.default.as_ref()?;
        let value_of = |tuned: &Tuned| Some(format!("{} = {}", tuned.name, default.get(&tuned.name)?));
        let mut values: Vec<String> = self.tuned.iter().filter_map(value_of).collect();
        if values.len() > MOST_LISTED {
            let rest = values.split_off(MOST_LISTED - 1);
            values.push(format!("{} more", rest.len()));
        }
        self.baseline.clone().or((!values.is_empty()).then(|| shoptune_core::plural::listed(&values)))
    }
}

impl Tuned {
    pub fn of(parameter: &Parameter) -> Self {
        let name = parameter.name.clone();
        match &parameter.domain {
            Domain::Choice { values, .. } => {
                Self { name, levels: values.clone(), low: 0.0, high: 0.0, log: false }
            }
            Domain::Range(range) => {
                Self { name, levels: Vec::new(), low: range.low, high: range.high, log: range.log }
            }
        }
    }

    pub fn domain(&self) -> Domain {
        if self.levels.is_empty() {
            Domain::Range(Range { log: self.log, ..Range::real(self.low, self.high) })
        } else {
            Domain::levels(self.levels.clone())
        }
    }
}
