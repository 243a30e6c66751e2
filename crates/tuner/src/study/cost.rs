//! What a study will take, for `--dry-run`.

use serde::Serialize;
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::os::clock::CpuStopwatch;
use shoptune_core::space::Settings;

use super::{Set, Study};
use crate::record::{Case, Phase, RunBudget, RunId};
use crate::target::{RunInputs, Target};

/// A work budget is timed on a run of at most this much.
const CALIBRATION_WORK: u64 = 5_000_000;

#[derive(Serialize)]
pub struct Cost {
    pub strategy: &'static str,
    /// `None` if the strategy samples.
    pub candidates: Option<usize>,
    /// `None` if only time limits the study.
    pub max_runs: Option<u64>,
    pub train_instances: usize,
    pub test_instances: usize,
    pub test_runs: usize,
    /// Of all runs; `None` for an external program.
    pub cpu_seconds: Option<f64>,
    pub max_time_seconds: Option<f64>,
}

/// The mean CPU time of a run on the set. Work is turned into time by one short run.
pub(super) fn seconds_per_run(target: &dyn Target, settings: &Settings, set: &Set) -> f64 {
    let mut pace = None;
    let seconds = |&case: &Case| match set.budget(case) {
        Some(Budget::Cpu(time)) => time.as_secs_f64(),
        Some(Budget::Work(work)) => {
            work as f64
                * *pace.get_or_insert_with(|| {
                    seconds_per_work(target, settings, set, case, work.min(CALIBRATION_WORK))
                })
        }
        None => 0.0,
    };
    // Timed on a case from the middle, which is more typical than the first.
    let (early, late) = set.cases.split_at(set.cases.len() / 2);
    late.iter().chain(early).map(seconds).sum::<f64>() / set.cases.len().max(1) as f64
}

fn seconds_per_work(target: &dyn Target, settings: &Settings, set: &Set, case: Case, work: u64) -> f64 {
    let call = target.call(RunInputs {
        id: RunId {
            phase: Phase::Train,
            pair: 0,
            candidate: 0,
            instance: case.instance,
            seed: 1,
            budget: RunBudget::stated(case.level),
        },
        settings: settings.clone(),
        instance: set.instance(case),
        budget: Some(Budget::Work(work)),
        bound: None,
        keeps_curve: false,
    });
    let stopwatch = CpuStopwatch::start();
    call.run(&Cancel::default());
    stopwatch.elapsed().as_secs_f64() / work as f64
}

pub fn of(study: &Study) -> Cost {
    let test_runs = study.test_pair_count() * (1 + usize::from(study.default().is_some()));
    let default = study.default().filter(|_| study.target.kind().solver().is_some());
    let cpu_seconds = default.zip(study.max_runs).map(|(default, runs)| {
        runs as f64 * seconds_per_run(&*study.target, default, &study.train)
            + test_runs as f64 * seconds_per_run(&*study.target, default, &study.test)
    });
    Cost {
        strategy: study.rules.strategy.name(),
        candidates: study.rules.strategy.enumerates().then_some(study.design.cells.len()),
        max_runs: study.max_runs,
        train_instances: study.train.cases.len(),
        test_instances: study.test.cases.len(),
        test_runs,
        cpu_seconds,
        max_time_seconds: study.wall_time.map(|limit| limit.as_secs_f64()),
    }
}
