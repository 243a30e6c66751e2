//! The runs that guided the full ones, and how well they agreed with those.

use serde_json::{Value, json};
use shoptune_core::plural::counted;
use shoptune_figures::table::number;
use shoptune_tuner::record::{Record, StandInFacts};

use crate::page::Block;

/// Rank correlations from which runs are said to agree well, and in part.
const GOOD_AGREEMENT: f64 = 0.6;
const SOME_AGREEMENT: f64 = 0.25;

fn subject(record: &Record, &StandInFacts { scale, runs, .. }: &StandInFacts) -> String {
    let Some(scale) = scale else { return format!("{} of the earlier study", counted(runs, "run")) };
    let named =
        record.description.fidelity.as_ref().and_then(|it| Some((it.name.as_ref()?, it.value(scale))));
    match named {
        Some((name, value)) => format!("{} at {name} = {value}", counted(runs, "short run")),
        None => format!("{} at {}% of the budget", counted(runs, "short run"), number(100.0 * scale)),
    }
}

pub fn blocks(record: &Record) -> Vec<Block> {
    let sentence = |facts: &StandInFacts| {
        let subject = subject(record, facts);
        let Some(agreement) = facts.agreement else {
            return format!(
                "The {subject} guided the search. Nothing shows yet how well they predict its full runs."
            );
        };
        let how = match agreement {
            GOOD_AGREEMENT.. => "well",
            SOME_AGREEMENT.. => "in part",
            _ => "poorly",
        };
        format!(
            "The {subject} predicted this study's full runs {how}: the rank correlation is {agreement:.2}."
        )
    };
    record.standing.stand_ins.iter().map(sentence).map(Block::Text).collect()
}

/// For `summary.json`; null without a fidelity.
pub fn fidelity(record: &Record) -> Value {
    let Some(fidelity) = &record.description.fidelity else { return Value::Null };
    let level = |facts: &StandInFacts| {
        Some(json!({"value": fidelity.value(facts.scale?), "runs": facts.runs, "agreement": facts.agreement}))
    };
    let levels: Vec<Value> = record.standing.stand_ins.iter().rev().filter_map(level).collect();
    json!({"name": fidelity.name, "spent": record.spent_runs, "full_runs": record.train.len(), "levels": levels})
}

/// For `summary.json`; null unless an earlier study's runs guided this one.
pub fn prior(record: &Record) -> Value {
    let facts = record.standing.stand_ins.iter().find(|facts| facts.scale.is_none());
    facts.map_or(Value::Null, |facts| json!({"runs": facts.runs, "agreement": facts.agreement}))
}
