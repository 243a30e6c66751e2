//! Where a study stands: its progress, its leaders, its workers, its failures and its verdict.

use std::collections::HashMap;

use serde_json::{Value, json};
use shoptune_tuner::findings::ranking::Placing;
use shoptune_tuner::findings::{References, ranking};
use shoptune_tuner::record::{Failure, Phase, Record, RunId};

use crate::targets::find_solver;

/// So many of the leading configurations are listed.
const LEADERS: usize = 10;

pub fn of(record: &Record) -> Value {
    let (description, standing, references) = (&record.description, &record.standing, References::of(record));
    let placings = ranking::rank(record, &references);
    let glance = shoptune_report::glance(record, &references, placings.len(), find_solver);
    let arpds: HashMap<u32, f64> = placings.iter().map(|it| (it.candidate, it.arpd)).collect();
    let leader = |placing: &Placing| json!({"name": name_of(record, placing.candidate), "runs": placing.runs, "arpd": placing.arpd, "failures": placing.failures});
    let best = placings.first().and_then(|first| record.candidates.settings(first.candidate));
    let parameter = |tuned: &shoptune_tuner::record::Tuned| {
        let [best, default] = [&best, &description.default].map(|it| it.as_ref()?.get(&tuned.name));
        json!({"name": tuned.name, "best": best, "default": default})
    };
    let phase = if record.conclusion.winner.is_some() { "testing" } else { "training" };
    json!({
        "name": description.study,
        "target": description.solver.as_ref().or(description.command.as_ref()),
        "strategy": description.strategy,
        "phase": phase,
        "progress": progress(record),
        "runs": record.train.len() + record.short_runs.len(),
        "maxRuns": description.max_runs,
        "runBudget": description.run_budget,
        "seconds": record.usage.wall_seconds,
        "maxSeconds": description.max_wall_seconds,
        "instances": [description.train.len(), description.test.len()],
        "configurations": placings.len(),
        "survivors": standing.rounds.last().map(|round| round.alive),
        "workers": record.usage.workers,
        "busy": record.usage.busy(),
        "leaders": placings.iter().take(LEADERS).map(leader).collect::<Value>(),
        "parameters": description.tuned.iter().map(parameter).collect::<Value>(),
        "leadCurve": standing.leaders.iter().filter_map(|(runs, it)| Some(json!([runs, arpds.get(it)?]))).collect::<Value>(),
        "survivorCurve": standing.rounds.iter().map(|round| json!([round.runs, round.alive])).collect::<Value>(),
        "failedRuns": glance.failed_runs,
        "failures": record.failures.iter().map(|(id, it)| failure(record, *id, it)).collect::<Value>(),
        "blocks": glance.blocks,
        "recommendsWinner": glance.recommends_winner,
        "verdict": glance.verdict.map(|it| json!({"result": it.result, "gain": it.gain, "unit": it.gain_unit})),
    })
}

/// A compared solver has a name, and a configuration the number that the report gives it.
pub fn name_of(record: &Record, candidate: u32) -> String {
    let entrant =
        record.description.entrants.get(candidate as usize).filter(|_| record.description.is_comparison());
    entrant.map_or_else(|| format!("#{}", candidate + 1), |entrant| entrant.name.clone())
}

/// The share of its budget that it has spent, by whichever limit is nearest. `None` if it has no limit.
fn progress(record: &Record) -> Option<f64> {
    let description = &record.description;
    let shares = [
        description.max_runs.map(|most| record.spent_runs / most as f64),
        description.max_wall_seconds.map(|most| record.usage.wall_seconds / most),
        description.max_reported_time.map(|most| record.reported_time / most),
    ];
    shares.into_iter().flatten().reduce(f64::max).map(|share| share.min(1.0))
}

fn failure(record: &Record, id: RunId, failure: &Failure) -> Value {
    let instances =
        if id.phase == Phase::Test { &record.description.test } else { &record.description.train };
    let mut shown = json!(failure);
    shown["configuration"] = name_of(record, id.candidate).into();
    shown["instance"] = json!(instances.get(id.instance as usize).map(|instance| &instance.name));
    shown
}
