//! What a study spent, why it stopped, and whether its workers had enough to do.

use shoptune_core::front_end::Argument::{Asynchronous, Batch, Workers};
use shoptune_core::plural::{count, counted};
use shoptune_figures::table::number;
use shoptune_tuner::record::{Record, StopReason, Usage};

/// A shorter study is mostly its start and its end, and nobody minds its idle workers.
const SHORTEST_JUDGED_SECONDS: f64 = 1.0;
/// Below this, starting and storing a run takes a good part of its time.
const SHORT_RUN_SECONDS: f64 = 0.002;
/// A repeatable study needs about this many open runs per worker where run times are uneven.
const OPEN_RUNS_PER_WORKER: usize = 10;

/// The sum of the times that the study's own training runs reported.
pub fn reported_time(record: &Record) -> Option<f64> {
    record.description.max_reported_time.map(|_| record.reported_time)
}

pub fn stop_reason(record: &Record) -> Option<&'static str> {
    Some(match record.conclusion.stop_reason? {
        StopReason::MaxRuns => "its runs were spent",
        StopReason::MaxTime => "its wall time was spent",
        StopReason::ReportedTime => "its budget of running time was spent",
        StopReason::Decided if record.winner_never_finished() => {
            "more runs at this cutoff would tell nothing"
        }
        StopReason::Decided => "the strategy had its answer",
        StopReason::TargetCost => "the winner reached the target cost",
        StopReason::Patience => "no better leader came within its patience",
    })
}

pub fn summary(record: &Record, candidates: usize) -> String {
    let mut text = format!(
        "{} runs of {} configurations, by {}.",
        count(record.train.len()),
        count(candidates),
        record.description.strategy
    );
    if !record.short_runs.is_empty() {
        text += &format!(" {} came before them.", counted(record.short_runs.len(), "short run"));
    }
    if let Some(reason) = stop_reason(record) {
        text += &format!(" Training stopped because {reason}.");
    }
    if let Some((used, limit)) = reported_time(record).zip(record.description.max_reported_time) {
        text += &format!(" Time used: {} of {}.", number(used), number(limit));
    }
    text
}

/// For a study that has ended.
pub fn idleness(record: &Record) -> Option<String> {
    let usage = &record.usage;
    let is_idle = usage.busy()? < Usage::LEAST_BUSY
        && usage.workers > 1
        && usage.wall_seconds > SHORTEST_JUDGED_SECONDS;
    let runs = record.runs_made() + record.test.len() + record.sensitivity.len();
    is_idle.then(|| idle_advice(record.description.asynchronous, usage, runs))
}

/// That the workers are idle, and what to change.
pub fn idle_advice(asynchronous: bool, usage: &Usage, runs: usize) -> String {
    let (workers, busy) = (usage.workers, usage.busy().unwrap_or(0.0));
    let enough = ((workers as f64 * busy).ceil() as usize).max(1);
    let remedy = if usage.run_seconds < SHORT_RUN_SECONDS * runs as f64 {
        format!("The runs are so short that handing them out takes longer; {Workers} {enough} would do.")
    } else if !Batch.is_offered() {
        format!("{Workers} {enough} would do; a larger budget keeps more of them busy.")
    } else if asynchronous {
        format!(
            "The study has too few runs to fill them, or a few that take much longer than the rest: use {Workers} {enough}, a larger budget, or a `timeout`."
        )
    } else if usage.window.is_some_and(|window| window >= OPEN_RUNS_PER_WORKER * workers) {
        format!(
            "{Asynchronous} starts a run whenever a worker is free. Without it, {Workers} {enough} would do."
        )
    } else {
        format!(
            "{Asynchronous} starts a run whenever a worker is free. To keep the result the same for any {Workers} instead, try {Batch} {}.",
            OPEN_RUNS_PER_WORKER * workers
        )
    };
    format!(
        "The {} were busy {:.0}% of the time, and idle for the rest. {remedy}",
        counted(workers, "worker"),
        100.0 * busy
    )
}
