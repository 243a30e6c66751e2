//! What a study will take, for `--dry-run`.

use serde::Serialize;

use super::Plan;
use super::cases::{Case, Input};
use crate::budget::Budget;
use crate::solvers::Solver;
use crate::space::Settings;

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

/// The mean CPU time of a run on these cases. Work is turned into time by one short run.
pub fn seconds_per_run(solver: &Solver, settings: &Settings, cases: &[Case]) -> f64 {
    let mut pace = None;
    let seconds = |case: &Case| match &case.input {
        Input::Shop(_, Budget::Cpu(time)) => time.as_secs_f64(),
        Input::Shop(instance, Budget::Work(work)) => {
            let measure = || {
                let solved = solver.solve(instance, settings, Budget::Work(CALIBRATION_WORK.min(*work)), 1);
                solved.cpu_time.as_secs_f64() / solved.work.max(1) as f64
            };
            *work as f64 * *pace.get_or_insert_with(measure)
        }
        Input::Words(_) => 0.0,
    };
    // Timed on a case from the middle, which is more typical than the first.
    let (early, late) = cases.split_at(cases.len() / 2);
    late.iter().chain(early).map(seconds).sum::<f64>() / cases.len().max(1) as f64
}

pub fn of(plan: &Plan) -> Cost {
    let test_runs = plan.test.len() * plan.test_repeats * (1 + usize::from(plan.default.is_some()));
    let cpu_seconds =
        plan.solver().zip(plan.default.as_ref()).zip(plan.max_runs).map(|((solver, default), runs)| {
            runs as f64 * seconds_per_run(solver, default, &plan.train)
                + test_runs as f64 * seconds_per_run(solver, default, &plan.test)
        });
    Cost {
        strategy: plan.rules.strategy.name(),
        candidates: plan.rules.strategy.enumerates().then_some(plan.design.cells.len()),
        max_runs: plan.max_runs,
        train_instances: plan.train.len(),
        test_instances: plan.test.len(),
        test_runs,
        cpu_seconds,
        max_time_seconds: plan.wall_time.map(|limit| limit.as_secs_f64()),
    }
}
