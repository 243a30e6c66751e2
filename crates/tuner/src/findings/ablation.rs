//! The measured path from the default to the winner.

use serde::Serialize;
use shoptune_stats::gain::Costs;

use super::measures::Comparison;
use super::verdict::{GainUnit, costs_against_default};
use crate::record::{AblationStop, Record, Run};

#[derive(Debug, Serialize)]
pub struct MeasuredStep {
    pub parameter: String,
    pub to: String,
    /// Over the default on the test set, with this and all earlier changes made.
    pub gain: f64,
    pub gain_unit: GainUnit,
    pub interval: Option<(f64, f64)>,
    pub pairs: usize,
}

pub fn measured(record: &Record) -> Vec<MeasuredStep> {
    let mut runs: Vec<Run> = record.test.iter().chain(&record.ablation_runs).copied().collect();
    runs.sort_by_key(|run| run.id.pair);
    let step = |AblationStop { parameter, candidate }: &AblationStop| {
        let lists: Vec<Vec<Costs>> = costs_against_default(record, &runs, *candidate).into_values().collect();
        let description = Some(&record.description).filter(|_| !lists.is_empty())?;
        let found = Comparison::of(&lists, description.aim, description.confidence);
        Some(MeasuredStep {
            parameter: parameter.clone(),
            to: record.candidates.settings(*candidate)?.get(parameter)?.to_string(),
            gain: found.gain,
            gain_unit: if found.is_percent { GainUnit::Percent } else { GainUnit::Cost },
            interval: found.interval,
            pairs: lists.iter().map(Vec::len).sum(),
        })
    };
    record.conclusion.ablation.iter().filter_map(step).collect()
}
