use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use shoptune_core::duration;
use shoptune_core::error::{Error, Result};
use shoptune_figures::table::{Table, number, optional};
use shoptune_sheets::Decimal;
use shoptune_tuner::findings::verdict::Verdict;
use shoptune_tuner::record::{Aim, COST, Criterion, Outcome};
use shoptune_tuner::store::Store;
use shoptune_tuner::strategy::StrategyKind;
use shoptune_tuner::study::trial::Trial;
use shoptune_tuner::study::tuning::{StudySource, StudyStart};
use shoptune_tuner::study::{Overrides, Study, cost, trial};

use super::console;
use super::execution::Execution;
use super::irace_flags::IraceFlags;
use super::{amount, span};
use crate::targets::ShopReader;

/// The exit status under `--require-better`, which a script must be able to tell from a failure.
const NOT_BETTER: u8 = 3;

#[derive(clap::Args)]
pub struct Arguments {
    /// A YAML study, or an irace scenario.txt
    #[arg(required_unless_present = "scenario")]
    study: Option<PathBuf>,
    #[arg(long, short, hide = true, conflicts_with = "study")]
    scenario: Option<PathBuf>,
    /// Replaces the study's strategy; a scenario's is search
    #[arg(long)]
    strategy: Option<StrategyFlag>,
    /// Replaces the study's limit on training runs; with --resume, a larger one extends the study
    #[arg(long, value_name = "N", value_parser = amount)]
    max_runs: Option<u64>,
    /// Limits the study's wall time, such as 10m; replaces its max_time
    #[arg(long, value_name = "TIME", value_parser = span)]
    wall_time: Option<Duration>,
    /// Start from the runs of the study in this folder, as far as they apply to this one
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// What training minimises and the verdict measures
    #[arg(long)]
    aim: Option<AimFlag>,
    /// Stop once the leader's mean cost on the training instances is this or less
    #[arg(long, value_name = "COST", value_parser = finite, allow_negative_numbers = true)]
    target_cost: Option<f64>,
    /// Stop after so many runs without a better leader
    #[arg(long, value_name = "N", value_parser = amount)]
    patience: Option<u64>,
    /// Your own name for the state of the program and of all that it reads; runs of two versions are never mixed
    #[arg(long, value_name = "NAME")]
    target_version: Option<String>,
    /// Start a run whenever a worker is free; --async=false keeps the result the same for any --jobs
    #[arg(long = "async", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    asynchronous: Option<bool>,
    /// Without --async: how many runs may be open at once; about ten per worker keeps them busy
    #[arg(long, value_name = "N", value_parser = super::workers)]
    batch: Option<usize>,
    /// Run each step from the default to the winner on the test set; with --resume, also for a finished study
    #[arg(long)]
    measure_ablation: bool,
    /// Exit with status 3 unless the test set shows that the winner is better than the default
    #[arg(long, conflicts_with_all = ["dry_run", "check", "only_test"])]
    require_better: bool,
    /// Try the set-up with two runs, and record nothing
    #[arg(long, short, conflicts_with_all = ["dry_run", "only_test"])]
    check: bool,
    /// Run the configurations of an irace configurations file on the test set, and record nothing
    #[arg(long, value_name = "FILE", conflicts_with = "dry_run")]
    only_test: Option<PathBuf>,
    #[command(flatten)]
    execution: Execution,
    #[command(flatten)]
    irace: IraceFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StrategyFlag {
    /// Race every configuration of the grid
    Race,
    /// Run a full or fractional factorial design, and explain it by ANOVA
    Factorial,
    /// Let a model propose configurations and a race confirm them
    Search,
    /// Elitist iterated racing, as irace does it
    #[value(alias = "irace")]
    IteratedRace,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AimFlag {
    /// Every instance's relative cost counts alike
    Relative,
    /// The plain mean cost, so costly instances count more
    Mean,
    /// The median of the instances' costs
    Median,
    /// The cost on the worst instance
    Worst,
}

impl StrategyFlag {
    fn kind(self) -> StrategyKind {
        match self {
            Self::Race => StrategyKind::Race,
            Self::Factorial => StrategyKind::Factorial,
            Self::Search => StrategyKind::Search,
            Self::IteratedRace => StrategyKind::IteratedRace,
        }
    }
}

impl AimFlag {
    fn aim(self) -> Aim {
        match self {
            Self::Relative => Aim::Relative,
            Self::Mean => Aim::Mean,
            Self::Median => Aim::Median,
            Self::Worst => Aim::Worst,
        }
    }
}

/// Returns the exit status.
pub fn run(arguments: Arguments, decimal: Option<Decimal>) -> Result<u8> {
    let execution = &arguments.execution;
    let path = arguments.study.or(arguments.scenario).unwrap_or_default();
    let overrides = Overrides {
        seed: execution.seed,
        strategy: arguments.strategy.map(StrategyFlag::kind),
        max_runs: arguments.max_runs,
        wall_time: arguments.wall_time,
        reported_time: None,
        batch: arguments.batch,
        asynchronous: arguments.asynchronous,
        aim: arguments.aim.map(AimFlag::aim),
        target_cost: arguments.target_cost,
        patience: arguments.patience,
        target_version: arguments.target_version.clone(),
        measure_ablation: arguments.measure_ablation,
        irace: arguments.irace.0,
    };
    let read = |overrides: &Overrides| {
        console::showing_notices(|notices| Study::read(&path, overrides, &ShopReader { decimal }, notices))
    };
    let study = read(&overrides)?;
    study.notes.iter().for_each(console::warn);
    let (workers, asynchronous) = (study.workers, study.rules.asynchronous);
    if execution.dry_run {
        return execution.print_cost(&cost::of(&study), workers).map(|()| 0);
    }
    if arguments.check {
        return print_check(
            &execution.host_for_check(workers, |host| trial::check(&study, host))?,
            &study.rules.criterion,
            execution.json,
        )
        .map(|()| 0);
    }
    if let Some(file) = &arguments.only_test {
        return print_tests(
            &execution.host(workers, true, |host| {
                console::showing_notices(|notices| trial::only_test(&study, host, file, notices))
            })?,
            execution.json,
        )
        .map(|()| 0);
    }
    if arguments.require_better && (study.test.is_empty() || study.default().is_none()) {
        return Err(Error::input(
            "--require-better needs a verdict, and the study has no test set or no default",
            "add `test`, and a `default` for each parameter",
        )
        .in_file(&path));
    }
    let start = StudyStart {
        study,
        from: arguments.from.as_deref(),
        file: Some(StudySource { overrides, read: &read }),
    };
    let folder = execution.run_study(&path, workers, asynchronous, |folder, host| start.run(folder, host))?;
    if !arguments.require_better {
        return Ok(0);
    }
    let verdict = Verdict::of(&Store::open_to_read(&folder)?.record()?);
    Ok(if verdict.is_some_and(|verdict| verdict.favours_the_winner()) { 0 } else { NOT_BETTER })
}

fn finite(text: &str) -> std::result::Result<f64, String> {
    text.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or_else(|| "give a number".to_owned())
}

fn print_json(trials: &[Trial]) -> Result<()> {
    let entry = |Trial { configuration, instance, call, outcome }: &Trial| json!({"configuration": configuration, "instance": instance, "call": call, "cost": outcome.cost(), "measures": outcome.measures, "seconds": outcome.seconds, "failure": outcome.failure()});
    console::result(json!({"runs": trials.iter().map(entry).collect::<Vec<_>>()}))
}

fn ensure_none_failed(trials: &[Trial]) -> Result<()> {
    let failure = trials.iter().find_map(|trial| trial.outcome.failure());
    failure.map_or(Ok(()), |failure| {
        Err(Error::failure(
            format!("a run failed: {failure}"),
            "run that command by hand, and mend it or the study",
        ))
    })
}

/// Its cost, unless that is only made of a measure, and its measures.
fn in_words(outcome: &Outcome, criterion: &Criterion) -> String {
    let cost = (criterion.is_plain() || outcome.cost().is_none())
        .then(|| format!("{COST} {}", outcome.cost().map_or("Inf".into(), number)));
    let measures = outcome.measures.iter().map(|(name, value)| format!("{name} {}", number(*value)));
    cost.into_iter().chain(measures).collect::<Vec<_>>().join(", ")
}

fn print_check(trials: &[Trial], criterion: &Criterion, json: bool) -> Result<()> {
    if json {
        return print_json(trials).and_then(|()| ensure_none_failed(trials));
    }
    for Trial { call, outcome, .. } in trials.iter().filter(|trial| trial.outcome.failure().is_none()) {
        console::result(format_args!(
            "{call}\n  {} in {}",
            in_words(outcome, criterion),
            duration::text(outcome.seconds)
        ))?;
    }
    ensure_none_failed(trials).and_then(|()| console::result("The set-up works."))
}

fn print_tests(trials: &[Trial], json: bool) -> Result<()> {
    let rows = trials.iter().map(|trial| {
        vec![trial.instance.clone(), trial.configuration.to_string(), optional(trial.outcome.cost())]
    });
    if json {
        print_json(trials)
    } else {
        console::result(Table::new("", "", ["instance", "configuration", "cost"], rows))
    }?;
    ensure_none_failed(trials)
}
