//! The one call by which every front end gets a plan.

mod files;
mod plan;

#[cfg(test)]
mod tests;

use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::Result;
use shoptune_core::front_end::Argument;
use shoptune_core::selector::ByClass;
use shoptune_solvers::{Solver, features};

pub use self::files::Destination;
pub use self::plan::{Effort, Plan};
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
pub fn solve<'a>(request: Request<'a>, cancel: &Cancel) -> Result<Plan<'a>> {
    let Request { loaded, solver: ConfiguredSolver { solver, settings, .. }, budget, seed, threads, .. } =
        request;
    let instance = &loaded.instance;
    solver.ensure_handles(instance.form()).map_err(|error| error.in_file(&loaded.path))?;
    let settings = settings.settings_for(&features::of(instance), Some(budget));
    let solved = solver.solve_on_threads(instance, settings, budget, seed, threads, cancel);
    let effort = Effort {
        steps: solved.steps,
        work: solved.work,
        cpu_time: solved.cpu_time,
        stopped_early: solved.stopped_early,
    };
    Plan::checked(request, solved.schedule, effort)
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
