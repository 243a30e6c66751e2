//! The files that programs read: `best.yaml` and the lists of runs.

use std::path::Path;

use serde_json::json;
use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_core::shape::Entries;
use shoptune_core::space::Settings;
use shoptune_core::version::VERSION;
use shoptune_tuner::findings::verdict::Recommendation;
use shoptune_tuner::findings::{References, measures};
use shoptune_tuner::formats::best::{Best, BestClass};
use shoptune_tuner::formats::irace::configurations;
use shoptune_tuner::record::{COST, ClassSettings, Phase, Record, Run};

use crate::sections::front::COMPROMISE;

pub const BEST: &str = "best.yaml";
/// From here on a float has fewer digits than places, and is written with an exponent.
const LONGEST_PLAIN: f64 = 1e17;

/// `settings` are those of the recommended configuration.
pub fn write_best(
    folder: &Path,
    record: &Record,
    recommended: Recommendation,
    settings: &Settings,
    verdict: Option<String>,
) -> Result<()> {
    let description = &record.description;
    let holds = match recommended {
        Recommendation::Winner if record.conclusion.is_infeasible => {
            "the winner, which is not feasible".into()
        }
        Recommendation::Winner if record.standing.front.is_some() => format!("the compromise: {COMPROMISE}"),
        Recommendation::Winner => "the winner".into(),
        Recommendation::Default => "the default".to_owned(),
    };
    output::write(
        &folder.join(BEST),
        as_best(record, settings, json!({"holds": holds, "verdict": verdict})).to_yaml(),
    )?;
    if description.solver.is_some() {
        return Ok(());
    }
    let names: Vec<&str> = description.parameter_names.iter().map(String::as_str).collect();
    output::write(&folder.join("configurations.txt"), configurations::to_text(&names, settings))
}

/// One configuration for all instances, in the format of `best.yaml`. The entries of `about` join its `source`.
pub fn configuration_file(record: &Record, settings: &Settings, about: serde_json::Value) -> String {
    let mut best = as_best(record, settings, about);
    // The default's own classes, where it has any, are a part of it.
    best.classes.drain(..record.classes.as_ref().map_or(0, |classes| classes.winners.len()));
    best.to_yaml()
}

fn as_best(record: &Record, settings: &Settings, about: serde_json::Value) -> Best {
    let description = &record.description;
    let mut source = json!({
        "study": description.study,
        "command": description.command,
        "strategy": description.strategy,
        "seed": description.seed,
        "run_budget": description.run_budget,
        "tuned_for": description.tuned_for,
        "runs": record.runs_made(),
        "complete": record.conclusion.complete,
    });
    if let Some(entries) = source.as_object_mut() {
        entries.extend(about.as_object().cloned().unwrap_or_default());
        entries.insert("shoptune".into(), json!(description.shoptune));
        entries.retain(|_, value| !value.is_null());
    }
    let solver = description.solver.clone().unwrap_or_else(|| Best::EXTERNAL.into());
    let tuned_classes =
        record.classes.iter().flat_map(|classes| &classes.winners).map(|winner| &winner.settings);
    let default_classes =
        description.default_classes.iter().filter(|_| description.default.as_ref() == Some(settings));
    let class = |ClassSettings { name, when, parameters }: &ClassSettings| BestClass {
        name: name.clone(),
        when: when.clone(),
        parameters: Entries(parameters.clone()),
    };
    Best {
        version: Some(VERSION),
        solver,
        problem: description.problem.clone(),
        reading: description.reading.clone(),
        parameters: Entries(settings.clone()),
        classes: tuned_classes.chain(default_classes).map(class).collect(),
        source: Some(source),
    }
}

/// `name`, or if the `header` has that, the name after its `kind`.
pub fn unused_column(header: &[String], name: &str, kind: &str) -> String {
    let mut column = name.to_owned();
    while header.contains(&column) {
        column = format!("{kind}_{column}");
    }
    column
}

/// With all its digits; empty if there is none.
pub fn number_text(number: Option<f64>) -> String {
    let text =
        |number: f64| if number.abs() < LONGEST_PLAIN { number.to_string() } else { format!("{number:e}") };
    number.filter(|number| number.is_finite()).map(text).unwrap_or_default()
}

/// Measured times stay in the store, so that under a work budget these files repeat byte for byte.
pub fn write_runs(folder: &Path, record: &Record, references: &References) -> Result<()> {
    let description = &record.description;
    let name = |run: &Run| match description.entrants.get(run.id.candidate as usize) {
        Some(entrant) if record.description.is_comparison() => entrant.name.clone(),
        _ => (run.id.candidate + 1).to_string(),
    };
    let values = |run: &Run| -> Vec<String> {
        (0..description.tuned.len())
            .map(|index| {
                record
                    .candidates
                    .value(run.id.candidate, index)
                    .map(|value| value.to_string())
                    .unwrap_or_default()
            })
            .collect()
    };
    // A parameter may be called as one of the columns is.
    let column = |name: &str| {
        if COLUMNS.contains(&name) || name == "candidate" {
            format!("parameter_{name}")
        } else {
            name.to_owned()
        }
    };
    let mut last: Vec<String> = description.tuned.iter().map(|tuned| column(&tuned.name)).collect();
    last.push(if last.iter().any(|name| name == "rpd") { "run_rpd" } else { "rpd" }.into());
    // A run without a cost counts as the worst on its instance, which is no figure to print. A short run has no best to go by.
    let rpd = |run: &Run| {
        let text =
            |rpd: f64| if rpd.abs() < LONGEST_PLAIN { format!("{rpd:.6}") } else { format!("{rpd:e}") };
        let has_one = run.status.number().is_some() && run.id.budget.is_as_stated();
        if has_one { text(references.deviation(run)) } else { String::new() }
    };
    let first = if record.description.is_comparison() { "solver" } else { "candidate" };
    let fidelity = description.fidelity.as_ref();
    last.extend(fidelity.map(|it| column(it.name.as_deref().unwrap_or("fidelity"))));
    write(&folder.join("runs.csv"), (first, &last), &[&record.short_runs, &record.train], record, |run| {
        let fidelity = fidelity.map(|it| it.value(run.id.budget.scale).to_string());
        (name(run), values(run).into_iter().chain([rpd(run)]).chain(fidelity).collect())
    })?;
    if record.test.is_empty() {
        // A study that is being extended has no verdict, and its earlier winner's runs would mislead.
        let _ = std::fs::remove_file(folder.join("test-runs.csv"));
    } else {
        let members = record.standing.front.iter().flat_map(|front| &front.members);
        let members: Vec<u32> = members.map(|member| member.candidate).collect();
        let role = |run: &Run| {
            let role = match members.iter().position(|&member| member == run.id.candidate) {
                _ if Some(run.id.candidate) == record.conclusion.winner => "winner".into(),
                Some(index) if Some(run.id.candidate) != record.conclusion.default => {
                    format!("member {}", index + 1)
                }
                _ => "default".to_owned(),
            };
            (role, Vec::new())
        };
        write(
            &folder.join("test-runs.csv"),
            ("configuration", &[]),
            &[&record.test, &record.front_runs],
            record,
            role,
        )?;
    }
    if !record.sensitivity.is_empty() {
        let change = |run: &Run| {
            (
                name(run),
                vec![description.sensitivity[run.id.instance as usize / description.train.len()].to_string()],
            )
        };
        write(
            &folder.join("sensitivity-runs.csv"),
            (first, &["times_change".into()]),
            &[&record.sensitivity],
            record,
            change,
        )?;
    }
    Ok(())
}

const COLUMNS: [&str; 6] = ["instance", "seed", "cost", "status", "steps", "reported_time"];

/// `describe` gives a run's first cell and the `last` ones. Only the instance's features, the budget and the measures follow those.
fn write(
    path: &Path,
    (first, last): (&str, &[String]),
    lists: &[&[Run]],
    record: &Record,
    describe: impl Fn(&Run) -> (String, Vec<String>),
) -> Result<()> {
    let description = &record.description;
    let runs = || lists.iter().copied().flatten();
    let (instances, budgets) = if runs().next().is_some_and(|run| run.id.phase == Phase::Test) {
        (&description.test, &description.test_budgets)
    } else {
        (&description.train, &description.budgets)
    };
    let features: Vec<&String> =
        description.features.iter().filter(|it| it.is_listed()).map(|it| &it.name).collect();
    let has_several_budgets = budgets.len() > 1;
    let mut header: Vec<String> =
        [first].into_iter().chain(COLUMNS).map(str::to_owned).chain(last.iter().cloned()).collect();
    for name in &features {
        header.push(unused_column(&header, name, "feature"));
    }
    header.extend(has_several_budgets.then(|| "budget".to_owned()));
    let mut measures = measures::names(record, runs());
    measures.shift_remove(COST);
    for name in &measures {
        header.push(unused_column(&header, name, "measure"));
    }
    let text = number_text;
    let row = |run: &Run| {
        let ((first, last), instance) =
            (describe(run), &instances[run.id.instance as usize % instances.len()]);
        let features = features.iter().map(|&name| text(instance.features.get(name).copied()));
        let budget = has_several_budgets.then(|| budgets[usize::from(run.id.budget.level)].clone());
        [
            vec![
                first,
                instance.name.clone(),
                run.id.seed.to_string(),
                text(record.own_cost(run)),
                run.status.name().into(),
                text(run.steps.map(f64::from)),
                text(run.reported_time),
            ],
            last,
            features.chain(budget).collect(),
            measures.iter().map(|name| text(record.measure(run, name))).collect(),
        ]
        .concat()
    };
    output::write_csv(path, [header].into_iter().chain(runs().map(row)))
}
