//! The top of a study's report as data, for a page that follows the study. Nothing is written.

use shoptune_tuner::findings::References;
use shoptune_tuner::findings::front::FrontFindings;
use shoptune_tuner::findings::verdict::{Recommendation, Verdict};
use shoptune_tuner::findings::worth::Worth;
use shoptune_tuner::record::Record;

use crate::FindSolver;
use crate::page::Block;
use crate::sections::{front, measures, provenance, verdict, worth};

pub struct Glance {
    /// Each has a `kind`: `headline`, `text`, `warning` or `code` with a `text`, or `table` with a `header` and `rows`.
    pub blocks: Vec<serde_json::Value>,
    /// Once the test has ended.
    pub verdict: Option<Verdict>,
    /// Whether `best.yaml` holds the winner, and not the default.
    pub recommends_winner: bool,
    pub failed_runs: usize,
}

/// `candidates` is the number of configurations that have been ranked.
pub fn glance(
    record: &Record,
    references: &References,
    candidates: usize,
    find_solver: FindSolver,
) -> Glance {
    let is_comparison = record.description.is_comparison();
    let verdict = (record.conclusion.complete && !is_comparison).then(|| Verdict::of(record)).flatten();
    let mut blocks = Vec::new();
    if is_comparison {
        blocks = crate::compared(record, references, find_solver).terminal;
    } else {
        blocks.extend(verdict::blocks(record, verdict.as_ref(), candidates));
        blocks.extend(measures::blocks(record, verdict.as_ref()));
        blocks.extend(FrontFindings::of(record).iter().flat_map(|it| front::table(record, it)));
    }
    if let Some(verdict) = verdict.as_ref().filter(|_| record.description.criterion.is_plain()) {
        blocks.extend(Worth::of(record, verdict).iter().flat_map(|it| worth::blocks(record, verdict, it)));
    }
    Glance {
        blocks: blocks.iter().filter(|it| !matches!(it, Block::Figures(..))).map(Block::to_view).collect(),
        recommends_winner: !is_comparison
            && Recommendation::of(record, verdict.as_ref()) == Recommendation::Winner,
        verdict,
        failed_runs: provenance::failed_runs(record),
    }
}
