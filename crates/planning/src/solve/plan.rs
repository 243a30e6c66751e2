//! A schedule that has passed the checker, with what is known of it.

use std::time::Duration;

use shoptune_core::error::{Error, Result};
use shoptune_core::notices::{Notice, Notices};
use shoptune_shop::plant::replan::{self, Changes};
use shoptune_shop::{Form, Instance, Schedule, Scorecard, Shop, SimpleRule, Time, check};
use shoptune_solvers::features;

use super::Request;
use crate::earlier::Differences;

pub struct Plan<'a> {
    pub request: Request<'a>,
    pub schedule: Schedule,
    /// Its measures are the checker's.
    pub scorecard: Scorecard,
    /// What the plans that need no solver come to. Only for plants and tables of orders.
    pub simple: Vec<(SimpleRule, Scorecard)>,
    pub lower_bound: Time,
    /// Against the earlier schedule, if this one is replanned.
    pub changes: Option<Changes>,
    /// `None` too if it is replanned without an earlier schedule.
    pub differences: Option<Differences>,
    /// Whose settings were used, among the classes of the user's own study.
    pub class: Option<&'a str>,
    pub effort: Effort,
    pub notices: Vec<Notice>,
}

/// What the search had spent when it gave the plan. With several threads, this is one thread's.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Effort {
    pub steps: u64,
    pub work: u64,
    pub cpu_time: Duration,
    /// It had not used all of its budget.
    pub stopped_early: bool,
}

impl<'a> Plan<'a> {
    pub(crate) fn checked(request: Request<'a>, mut schedule: Schedule, effort: Effort) -> Result<Self> {
        let Request { loaded, solver, budget, replanning, .. } = request;
        let instance = &loaded.instance;
        if let Some(replanning) = replanning {
            replanning.recall_changeovers(instance, &mut schedule);
        }
        let measures = check::verified_measures(instance, &schedule)
            .map_err(|rule| infeasible(instance, &schedule, &rule).in_file(&loaded.path))?;
        loaded.ensure_within_shifts(&schedule).map_err(|error| error.in_file(&loaded.path))?;
        // The simple plans are for planners, and would only clutter a benchmark's output.
        let is_for_planners =
            loaded.table.is_some() || instance.form().is_plant() && loaded.reading.is_none();
        let class = solver.settings.class_of(&features::of(instance), Some(budget));
        let notices = Notices::default();
        warn_of_abandoned_changeovers(instance, &schedule, &notices);
        warn_of_overdue_waits(instance, &schedule, &notices);
        Ok(Self {
            request,
            scorecard: Scorecard::new(instance, &schedule, measures),
            simple: if is_for_planners { SimpleRule::scorecards(instance) } else { Vec::new() },
            lower_bound: instance.lower_bound(),
            changes: replanning.map(|replanning| replanning.changes(instance, &schedule)),
            differences: replanning.and_then(|replanning| replanning.differences(instance, &schedule)),
            class: class.filter(|_| solver.is_tuned).map(|class| class.name.as_str()),
            effort,
            notices: notices.take(),
            schedule,
        })
    }

    pub fn instance(&self) -> &'a Instance {
        &self.request.loaded.instance
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.rank() < other.rank()
    }

    /// Its cost where moves have a price, and then the instance's objectives in their order.
    pub(super) fn rank(&self) -> Vec<i64> {
        let instance = self.instance();
        let objectives = self.scorecard.measures.ranked(instance.objectives());
        [instance.cost_with_moves(&self.schedule)].into_iter().chain(objectives).collect()
    }

    /// How far the objective lies above the lower bound. `None` where only the bound is 0.
    pub fn gap_percent(&self) -> Option<f64> {
        let (objective, bound) = (self.schedule.objective, self.lower_bound);
        (bound > 0 || objective == 0).then(|| 100.0 * (objective - bound) as f64 / bound.max(1) as f64)
    }
}

fn infeasible(instance: &Instance, schedule: &Schedule, rule: &str) -> Error {
    match instance.unmet_rule(schedule) {
        Some(cause) if instance.form() == Form::JobShop => {
            Error::failure(cause, "ease that rule or move a pin, or search for longer")
        }
        Some(cause) => Error::failure(cause, "move or remove that pin, or search for longer"),
        None => {
            Error::failure(format!("the solver's schedule is infeasible: {rule}"), "report this as a bug")
        }
    }
}

/// Only the shop floor knows how far such a changeover has got, and whether it can be undone.
fn warn_of_abandoned_changeovers(instance: &Instance, schedule: &Schedule, notices: &Notices) {
    let Shop::Plant(shop) = &instance.shop else { return };
    for (machine, prepared) in replan::abandoned_changeovers(shop, schedule) {
        notices.warn(format!(
            "{} was to change over to {} from {}, and the new plan gives that up; it counts the machine as still set \
             up as before, so state its `free` and `family` under `machine_states` if it is not",
            instance.names.machines[machine],
            instance.names.families[prepared.family],
            instance.moment_text(prepared.since)
        ));
    }
}

/// Only the planner knows whether work that has waited too long can still be used.
fn warn_of_overdue_waits(instance: &Instance, schedule: &Schedule, notices: &Notices) {
    /// A warning names no more of them.
    const MOST_SHOWN: usize = 10;
    let Shop::Plant(shop) = &instance.shop else { return };
    let overdue = || schedule.operations.iter().filter(|it| shop.step(it.job, it.step).is_overdue);
    for operation in overdue().take(MOST_SHOWN) {
        notices.warn(format!(
            "job {} has already waited longer for {} than its `max_wait` allows; the plan gives that limit up and \
             starts it at {}, so check that the work can still be used",
            instance.names.jobs[operation.job],
            instance.step_name(operation.job, operation.step),
            instance.moment_text(operation.start)
        ));
    }
    if let more @ 1.. = overdue().skip(MOST_SHOWN).count() {
        notices.warn(format!("the longest waits of {more} more have run out as well"));
    }
}
