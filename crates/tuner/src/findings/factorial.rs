//! The two ANOVA tables of a factorial study.

use std::collections::{BTreeMap, HashSet};

use shoptune_stats::anova::{Anova, Factor, Interactions, MOST_COEFFICIENTS, Observations};

use super::References;
use crate::record::{Case, Record, Run};

pub const INACTIVE: &str = "inactive";

pub struct Factorial {
    /// On every run, with the instance as a block.
    pub blocked: Anova,
    /// On each configuration's ARPD, as Zhang et al. (2023) have it.
    pub on_means: Anova,
    /// A row per configuration.
    pub factors: Vec<Factor>,
    pub arpds: Vec<f64>,
}

impl Factorial {
    /// `None` unless the study has a design with something to analyse.
    pub fn of(record: &Record, references: &References) -> Option<Self> {
        let design = record.standing.design.as_ref()?;
        let cells: Option<HashSet<u32>> = design.cells.as_ref().map(|cells| cells.iter().copied().collect());
        let in_design = |run: &&Run| {
            (run.id.pair as usize) < design.pairs
                && cells.as_ref().is_none_or(|cells| cells.contains(&run.id.candidate))
        };
        let runs: Vec<&Run> = record.train.iter().filter(in_design).collect();
        let response: Vec<f64> = runs.iter().map(|run| references.deviation(run)).collect();
        let mut totals: BTreeMap<u32, (f64, f64)> = BTreeMap::new();
        for (run, deviation) in runs.iter().zip(&response) {
            let total = totals.entry(run.id.candidate).or_default();
            *total = (total.0 + deviation, total.1 + 1.0);
        }
        let (candidates, arpds): (Vec<u32>, Vec<f64>) =
            totals.into_iter().map(|(candidate, total)| (candidate, total.0 / total.1)).unzip();
        let label = |candidate: u32, index: usize| {
            record
                .candidates
                .value(candidate, index)
                .map_or_else(|| INACTIVE.to_owned(), |value| value.to_string())
        };
        let tuned = record.description.tuned.iter().enumerate();
        let mut factors: Vec<Factor> = tuned
            .map(|(index, tuned)| {
                Factor::from_labels(
                    tuned.name.clone(),
                    candidates.iter().map(|&candidate| label(candidate, index)),
                )
            })
            .collect();
        factors.retain(|factor| factor.levels.len() > 1);
        let pairs = if cells.is_some() { Interactions::Unaliased } else { Interactions::Estimable };
        let means = |interactions| Observations {
            response: &arpds,
            factors: &factors,
            block: None,
            interactions,
            confidence: record.description.confidence,
        };
        let interactions = [pairs, Interactions::None].into_iter().find(|&interactions| {
            !factors.is_empty() && means(interactions).coefficients() <= MOST_COEFFICIENTS
        })?;
        let rows: Vec<usize> = runs
            .iter()
            .map(|run| candidates.partition_point(|&candidate| candidate < run.id.candidate))
            .collect();
        let by_run = |factor: &Factor| Factor {
            codes: rows.iter().map(|&row| factor.codes[row]).collect(),
            ..factor.clone()
        };
        let levels = record.description.budgets.len().max(1) as u32;
        let case_number = |case: Case| case.instance * levels + u32::from(case.level);
        let block = Factor::from_labels("instance".into(), runs.iter().map(|run| case_number(run.id.case())));
        let run_factors: Vec<Factor> = factors.iter().map(by_run).collect();
        let mut blocked = Observations {
            response: &response,
            factors: &run_factors,
            block: Some(&block).filter(|block| block.levels.len() > 1),
            ..means(interactions)
        }
        .analyse();
        blocked.notes.extend(repetition_note(&runs, &response, &run_factors));
        let on_means = means(interactions).analyse();
        Some(Self { blocked, on_means, factors, arpds })
    }
}

/// Configurations share their seeds, so a factor that never changes a run's path repeats runs, and ANOVA counts them as new.
fn repetition_note(runs: &[&Run], response: &[f64], factors: &[Factor]) -> Option<String> {
    const MOST_RUNS: usize = 20_000;
    let rows = 0..runs.len().min(MOST_RUNS);
    let repeated_share = |ignored: usize| {
        let key = |row: usize| {
            let others = factors.iter().enumerate().filter(|&(index, _)| index != ignored);
            (
                runs[row].id.pair,
                others.map(|(_, factor)| factor.codes[row]).collect::<Vec<_>>(),
                response[row].to_bits(),
            )
        };
        1.0 - rows.clone().map(key).collect::<HashSet<_>>().len() as f64 / rows.len() as f64
    };
    let (share, factor) =
        (0..factors.len()).map(repeated_share).zip(factors).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (share >= 0.25 && factors.len() > 1).then(|| {
        format!(
            "{:.0}% of the runs cost exactly what one with the same seed and another `{}` did. They are not independent, so the other factors' p-values are too small: distrust weak effects, or fix that parameter and run again.",
            100.0 * share,
            factor.name
        )
    })
}
