//! Seeds, versions, budget, and the runs that failed.

use shoptune_core::duration;
use shoptune_core::plural::{count, counted};
use shoptune_figures::table::Table;
use shoptune_tuner::record::{Aim, Phase, Record, STOPPED_AT, Status};

use crate::page::Block;

pub fn run_seconds(record: &Record) -> f64 {
    let all = [
        &record.train,
        &record.short_runs,
        &record.test,
        &record.control_runs,
        &record.front_runs,
        &record.ablation_runs,
        &record.longer_runs,
        &record.sensitivity,
    ];
    all.into_iter().flatten().fold(0.0, |sum, run| sum + run.seconds)
}

pub fn failed_runs(record: &Record) -> usize {
    record
        .train
        .iter()
        .chain(&record.short_runs)
        .chain(&record.test)
        .filter(|run| run.status == Status::Failed)
        .count()
}

pub fn facts(record: &Record) -> Vec<Block> {
    let description = &record.description;
    let mut limit =
        description.max_runs.map(|most| format!(" of at most {}", count(most as usize))).unwrap_or_default();
    let stopped = record.train_measures.values().filter(|measures| measures.contains_key(STOPPED_AT)).count();
    if !record.short_runs.is_empty() || stopped > 0 {
        limit = format!(", which cost {:.1} full runs{limit}", record.spent_runs);
    }
    let tests = (!description.test.is_empty())
        .then(|| format!("{} on {} instances", count(record.test.len()), count(description.test.len())));
    let aim = match description.aim {
        Aim::Relative => "relative: every instance's relative cost alike",
        Aim::Mean => "mean: the plain mean cost",
        Aim::Median => "median: the median of the instances' costs",
        Aim::Worst => "worst: the cost on the worst instance",
    };
    let order = if description.asynchronous {
        "asynchronous, so it depends on the workers"
    } else {
        "repeatable: the same for any number of workers"
    };
    let reused = (record.imported_runs > 0).then(|| count(record.imported_runs));
    let has_published = description.entrants.iter().any(|entrant| entrant.is_published());
    let busy = record.usage.busy().map(|busy| format!("{:.0}% of the time", 100.0 * busy));
    let criterion = &description.criterion;
    let direction = |maximize: bool| if maximize { "maximise" } else { "minimise" };
    let objectives: Vec<String> =
        criterion.objectives.iter().map(|it| format!("{} {}", direction(it.maximize), it.measure)).collect();
    let facts = [
        ("study", Some(description.study.clone())),
        ("solver", description.solver.clone()),
        ("command", description.command.clone()),
        ("problem", description.problem.clone()),
        ("strategy", Some(description.strategy.clone())),
        ("aim", (!description.is_comparison()).then(|| aim.into())),
        ("objective", (!criterion.is_plain()).then(|| objectives.join("; "))),
        ("timeouts ranked by", criterion.unsolved.clone()),
        ("runs stopped on their way", (stopped > 0).then(|| count(stopped))),
        ("order of runs", (!description.is_comparison()).then(|| order.into())),
        ("seed", Some(format!("{}; each run's seed derives from it and is in runs.csv", description.seed))),
        ("budget per run", description.run_budget.clone()),
        (
            "runs",
            Some(format!(
                "{}{limit}, on {} instances",
                count(record.runs_made() + record.sensitivity.len()),
                count(description.train.len())
            )),
        ),
        (if has_published { "runs from published tables" } else { "runs from another study" }, reused),
        ("stopped because", super::effort::stop_reason(record).map(str::to_owned)),
        ("test runs", tests),
        ("time in runs", Some(duration::text(run_seconds(record)))),
        ("workers busy", busy),
        ("shoptune", Some(description.shoptune.clone())),
    ];
    let rows = facts.into_iter().filter_map(|(name, value)| Some(vec![name.to_owned(), value?]));
    let settings = |entrant: &shoptune_tuner::record::Entrant| {
        entrant.parameters.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    };
    let entrants = description
        .entrants
        .iter()
        .map(|entrant| vec![entrant.name.clone(), entrant.solver.clone(), settings(entrant)]);
    let caption = "Every table is also in tables/ as CSV and LaTeX, and every figure in plots/ as SVG.";
    let compared = record.description.is_comparison().then(|| {
        Block::Table(Table::new(
            "configurations",
            "What was compared.",
            ["name", "solver", "parameters"],
            entrants,
        ))
    });
    [Block::Table(Table::new("study", caption, ["item", "value"], rows))]
        .into_iter()
        .chain(compared)
        .collect()
}

pub fn failures(record: &Record) -> Vec<Block> {
    let shown = record.failures.iter().map(|(id, failure)| {
        let instances =
            if id.phase == Phase::Test { &record.description.test } else { &record.description.train };
        Block::Code(format!(
            "{} with seed {}: {failure}",
            instances[id.instance as usize % instances.len()].name,
            id.seed
        ))
    });
    let lead = format!(
        "{} failed. Each counted as the worst on its instance. The first of them:",
        counted(failed_runs(record), "run")
    );
    (!record.failures.is_empty()).then_some(Block::Text(lead)).into_iter().chain(shown).collect()
}
