//! Candidates in the order in which a study leaves them.

use std::collections::HashMap;

use super::References;
use crate::record::{Record, Status};

#[derive(Clone, Copy)]
pub struct Placing {
    pub candidate: u32,
    pub runs: usize,
    pub arpd: f64,
    pub failures: usize,
    rejected: bool,
}

/// The winner or leader first; then those that lasted longer; among equals, the lower ARPD.
pub fn rank(record: &Record, references: &References) -> Vec<Placing> {
    let mut placings: HashMap<u32, Placing> = HashMap::new();
    let mut succeeded = false;
    for run in &record.train {
        let placing = placings.entry(run.id.candidate).or_insert(Placing {
            candidate: run.id.candidate,
            runs: 0,
            arpd: 0.0,
            failures: 0,
            rejected: false,
        });
        placing.runs += 1;
        placing.arpd += (references.deviation(run) - placing.arpd) / placing.runs as f64;
        placing.rejected |= run.status == Status::Rejected;
        placing.failures += usize::from(run.status == Status::Failed);
        succeeded |= run.status.number().is_some();
    }
    let leader = record.conclusion.winner.or(record.standing.leader);
    let mut placings: Vec<Placing> = placings.into_values().filter(|_| succeeded).collect();
    // Before the first ranking, one more run only means an earlier place in the queue.
    let endurance = |placing: &Placing| std::cmp::Reverse(placing.runs * usize::from(leader.is_some()));
    let class = |placing: &Placing| (Some(placing.candidate) != leader, placing.rejected, endurance(placing));
    placings.sort_by(|a, b| {
        class(a).cmp(&class(b)).then(a.arpd.total_cmp(&b.arpd)).then(a.candidate.cmp(&b.candidate))
    });
    placings
}

/// The longest start of `placings`, up to `most`, that shares at least `pairs` pairs; and their RPDs pair by pair.
pub fn finalists(
    record: &Record,
    references: &References,
    placings: &[Placing],
    most: usize,
    pairs: usize,
) -> Option<(usize, Vec<Vec<f64>>)> {
    let shared = |count: usize| {
        let column =
            |candidate: u32| placings[..count].iter().position(|placing| placing.candidate == candidate);
        let row = |runs: &[crate::record::Run]| {
            let mut found: Vec<(usize, f64)> = runs
                .iter()
                .filter_map(|run| Some((column(run.id.candidate)?, references.deviation(run))))
                .collect();
            found.sort_by_cached_key(|found| found.0);
            (found.len() == count).then(|| found.into_iter().map(|found| found.1).collect())
        };
        Some((
            count,
            record.train.chunk_by(|a, b| a.id.pair == b.id.pair).filter_map(row).collect::<Vec<_>>(),
        ))
        .filter(|found| found.1.len() >= pairs)
    };
    (2..=most.min(placings.len())).rev().find_map(shared)
}
