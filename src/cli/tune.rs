use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::execution::Execution;
use super::irace_flags::IraceFlags;
use super::{amount, span};
use crate::console;
use crate::error::{Error, Result};
use crate::formats::duration;
use crate::formats::table::Decimal;
use crate::report::table::{Table, number, optional};
use crate::study::trial::{self, Trial};
use crate::study::{Overrides, Plan, cost, tuning};
use crate::tuner::Strategy;

#[derive(clap::Args)]
pub struct Arguments {
    /// A YAML study, or an irace scenario.txt
    #[arg(required_unless_present = "scenario")]
    study: Option<PathBuf>,
    #[arg(long, short, hide = true, conflicts_with = "study")]
    scenario: Option<PathBuf>,
    /// Replaces the study's strategy; a scenario's is search
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Replaces the study's limit on training runs
    #[arg(long, value_name = "N", value_parser = amount)]
    max_runs: Option<u64>,
    /// Limits the study's wall time, such as 10m; replaces its max_time
    #[arg(long, value_name = "TIME", value_parser = span)]
    wall_time: Option<Duration>,
    /// Runs to ask for at once; at least the number of workers keeps them all busy
    #[arg(long, value_name = "N", value_parser = super::workers)]
    batch: Option<usize>,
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

pub fn run(arguments: Arguments, decimal: Option<Decimal>) -> Result<()> {
    let Arguments { strategy, max_runs, wall_time, batch, execution, .. } = arguments;
    let path = arguments.study.or(arguments.scenario).unwrap_or_default();
    let plan = Plan::read(
        &path,
        &Overrides {
            seed: execution.seed,
            strategy,
            max_runs,
            wall_time,
            batch,
            decimal,
            irace: arguments.irace.0,
        },
    )?;
    plan.notes.iter().for_each(console::warn);
    if execution.dry_run {
        return execution.print_cost(&cost::of(&plan), plan.workers);
    }
    if arguments.check {
        return print_check(&trial::check(&plan, &mut *execution.executor(plan.workers)?)?, execution.json);
    }
    if let Some(file) = &arguments.only_test {
        return print_tests(
            &trial::only_test(&plan, &mut *execution.executor(plan.workers)?, file)?,
            execution.json,
        );
    }
    execution.conduct(&path, plan.workers, |folder, executor| tuning::run(plan, folder, executor))
}

fn print_json(trials: &[Trial]) -> Result<()> {
    let entry = |Trial { configuration, instance, call, outcome }: &Trial| json!({"configuration": configuration, "instance": instance, "call": call, "cost": outcome.cost, "seconds": outcome.seconds, "failure": outcome.failure});
    console::result(json!({"runs": trials.iter().map(entry).collect::<Vec<_>>()}))
}

fn ensure_none_failed(trials: &[Trial]) -> Result<()> {
    let failure = trials.iter().find_map(|trial| trial.outcome.failure.as_ref());
    failure.map_or(Ok(()), |failure| {
        Err(Error::failure(
            format!("a run failed: {failure}"),
            "run that command by hand, and mend it or the study",
        ))
    })
}

fn print_check(trials: &[Trial], json: bool) -> Result<()> {
    if json {
        return print_json(trials).and_then(|()| ensure_none_failed(trials));
    }
    for Trial { call, outcome, .. } in trials.iter().filter(|trial| trial.outcome.failure.is_none()) {
        console::result(format_args!(
            "{call}\n  cost {} in {}",
            outcome.cost.map_or("Inf".into(), number),
            duration::text(outcome.seconds)
        ))?;
    }
    ensure_none_failed(trials).and_then(|()| console::result("The set-up works."))
}

fn print_tests(trials: &[Trial], json: bool) -> Result<()> {
    let rows = trials.iter().map(|trial| {
        vec![trial.instance.clone(), trial.configuration.to_string(), optional(trial.outcome.cost)]
    });
    if json {
        print_json(trials)
    } else {
        console::result(Table::new("", "", ["instance", "configuration", "cost"], rows))
    }?;
    ensure_none_failed(trials)
}
