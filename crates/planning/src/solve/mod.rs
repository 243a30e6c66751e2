//! The one call by which every front end gets a plan.

mod files;
mod plan;
mod rounds;

#[cfg(test)]
mod tests;

use std::sync::mpsc;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::interim::Interim;
use shoptune_core::selector::ByClass;
use shoptune_shop::Schedule;
use shoptune_solvers::{Oversight, Solved, Solver, features};

pub use self::files::{Destination, write_for_people};
pub use self::plan::{Effort, Plan};
pub use self::rounds::{Progress, solve_until_stalled, watch_until_stalled};
use crate::earlier::Replanning;
use crate::instance::Loaded;

/// The budget of a user who names none.
pub const DEFAULT_BUDGET: Budget = Budget::Cpu(Duration::from_secs(1));

/// A solver, with complete settings for one form of problem.
pub struct ConfiguredSolver {
    pub solver: &'static Solver,
    pub settings: ByClass,
    /// The settings are from the user's own study, so a plan names the class that it was solved as.
    pub is_tuned: bool,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub loaded: &'a Loaded,
    pub solver: &'a ConfiguredSolver,
    /// For each thread.
    pub budget: Budget,
    pub seed: u64,
    pub threads: usize,
    /// What [`ReplanOptions::apply`](crate::earlier::ReplanOptions::apply) gave for `loaded`.
    pub replanning: Option<&'a Replanning>,
}

/// The best plan that the budget finds, or the best so far once `cancel` is requested. It has passed the checker.
///
/// `on_better` is called on this thread while the search runs on others. Each plan that it gets has passed the checker and
/// is better than the one before. The last is the result, which may also be another plan as good as the one before it.
/// Under a work budget the result is the same with and without `on_better`.
///
/// Not every improvement makes a plan. The papers' solvers offer one between their steps, and `auto` at a new best or, in a
/// plant, between its phases; and none is built before the search's work has grown by an eighth since the last.
pub fn solve<'a>(
    request: Request<'a>,
    cancel: &Cancel,
    on_better: Option<&mut dyn FnMut(&Plan<'a>)>,
) -> Result<Plan<'a>> {
    let Request { loaded, solver, .. } = request;
    solver.solver.ensure_handles(loaded.instance.form()).map_err(|error| error.in_file(&loaded.path))?;
    let Some(on_better) = on_better else { return search(request, Oversight { cancel, interim: None }) };
    let (sender, interim_schedules) = mpsc::channel();
    std::thread::scope(|scope| {
        let oversight = Oversight { cancel, interim: Some(sender) };
        let searching =
            std::thread::Builder::new().spawn_scoped(scope, move || search(request, oversight)).map_err(
                |error| Error::failure(format!("cannot start a thread: {error}"), "raise `ulimit -u`"),
            )?;
        let mut last: Option<Plan> = None;
        // The channel closes when the search ends.
        for plan in interim_schedules.iter().filter_map(|interim| interim_plan(request, interim)) {
            if last.as_ref().is_none_or(|last| plan.is_better_than(last)) {
                on_better(&plan);
                last = Some(plan);
            }
        }
        let result = searching.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        if last.is_none_or(|last| last.schedule != result.schedule) {
            on_better(&result);
        }
        Ok(result)
    })
}

fn search<'a>(request: Request<'a>, oversight: Oversight) -> Result<Plan<'a>> {
    let Request { loaded, solver: ConfiguredSolver { solver, settings, .. }, budget, seed, threads, .. } =
        request;
    let settings = settings.settings_for(&features::of(&loaded.instance), Some(budget));
    let Solved { schedule, steps, work, cpu_time, stopped_early, .. } =
        solver.solve_on_threads(&loaded.instance, settings, budget, seed, threads, oversight);
    Plan::checked(request, schedule, Effort { steps, work, cpu_time, stopped_early })
}

/// `None` for a schedule that is no plan yet, such as one that runs past the last shift.
fn interim_plan(
    request: Request,
    Interim { solution, cost, steps, work, cpu_time }: Interim,
) -> Option<Plan> {
    let schedule: Schedule = *solution.downcast().ok()?;
    // A search that rounds very long times may later give up a schedule that is better than it knows.
    if cost.first().is_some_and(|&reckoned| schedule.objective < reckoned) {
        return None;
    }
    Plan::checked(request, schedule, Effort { steps, work, cpu_time, stopped_early: true }).ok()
}

/// A warning, if the searches behind the plans were too short for the solver's mechanism to act. The plans share one
/// solver and one budget.
pub fn budget_warning(plans: &[Plan]) -> Option<String> {
    let Request { solver, budget, .. } = plans.first()?.request;
    let whole_searches = plans.iter().filter(|plan| !plan.effort.stopped_early);
    let steps: Vec<f64> = whole_searches.map(|plan| plan.effort.steps as f64).collect();
    if steps.is_empty() {
        return None;
    }
    let argument = if matches!(budget, Budget::Work(_)) { Argument::Work } else { Argument::Time };
    solver.solver.needed_steps().too_few(shoptune_stats::median(&steps), &argument.to_string())
}
