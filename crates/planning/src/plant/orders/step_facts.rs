//! What the rows of an order with a route of its own say of each step, and what they must not leave out.

use shoptune_core::error::Result;
use shoptune_sheets::Row;

use super::progress::{Progress, step_of};
use super::{Order, Reader};
use crate::instance::file::Problem;
use crate::plant::file::{Blank, Zero};
use crate::plant::routes::{Route, RouteStep};

impl Reader<'_> {
    /// Steps may each have their own, as where some pieces are scrapped on the way.
    pub(super) fn quantities(&self, order: &Order, route: &Route) -> Result<Vec<Option<f64>>> {
        let (column, count) = (self.columns.quantity, route.steps.len());
        let disagreement = match self.needed_fact(order, column) {
            Ok(fact) => return Ok(vec![fact.map(|fact| self.amount(fact)).transpose()?; count]),
            Err(error) => error,
        };
        let mut quantities = vec![None; count];
        for fact in self.facts(order, column) {
            let (Some(step), pieces) = (step_of(route, order, fact.row), self.amount(fact)?) else {
                continue;
            };
            if *quantities[step].get_or_insert(pieces) != pieces {
                return Err(disagreement);
            }
        }
        let is_whole =
            route.steps.iter().zip(&quantities).all(|(step, pieces)| step.is_wait() || pieces.is_some());
        if is_whole { Ok(quantities) } else { Err(disagreement) }
    }

    /// A machine is for the step in whose row it stands if it can run that, and otherwise for all that it can run.
    pub(super) fn allowed_per_step(&self, order: &Order, route: &Route) -> Result<Vec<Vec<usize>>> {
        let layout = &self.plant.layout;
        let mut allowed = vec![Vec::new(); route.steps.len()];
        for fact in self.facts(order, self.columns.allowed) {
            let own = step_of(route, order, fact.row);
            for machine in self.listed_machines(fact)? {
                let is_there = |&step: &usize| {
                    route.steps[step].stage.is_some_and(|it| layout.at_stage[it].contains(&machine))
                        || route.steps[step].may_be_on(machine, layout)
                };
                let steps: Vec<usize> = own
                    .filter(is_there)
                    .map_or_else(|| (0..allowed.len()).filter(is_there).collect(), |it| vec![it]);
                if let Some(own) = own.filter(|it| {
                    layout.has_work_centres && !steps.contains(it) && !route.steps[*it].is_wait()
                }) {
                    let cause = format!(
                        "{} is not a machine of {}",
                        layout.machines[machine].name,
                        route.steps[own].in_words(layout)
                    );
                    return Err(self.refuse(
                        fact.row,
                        fact.column,
                        &cause,
                        "correct the cell, or `work_centres` in the plant file",
                    ));
                }
                steps.into_iter().for_each(|step| allowed[step].push(machine));
            }
        }
        Ok(allowed)
    }

    pub(super) fn ensure_times_are_given(
        &self,
        order: &Order,
        route: &Route,
        progress: &Progress,
        is_job_shop: bool,
    ) -> Result<()> {
        let (file, layout) = (&self.plant.file, &self.plant.layout);
        if !is_job_shop || order.visits.is_empty() && !layout.has_work_centres {
            let passed = route.steps[..progress.done + usize::from(progress.running.is_some())].iter();
            let first_open = passed.filter_map(|step| step.stage).max().map_or(0, |stage| stage + 1);
            for stage in (first_open..layout.stages.len())
                .filter(|&it| route.steps.iter().all(|step| step.stage != Some(it)))
            {
                let is_listed = self.given(order).iter().any(|given| layout.stage_of(given.station) == stage);
                self.skipped(order, stage, is_listed)?;
            }
        }
        let is_open = |row: &&Row| {
            route.untimed_rows.contains(&row.number)
                && !self
                    .columns
                    .done
                    .is_some_and(|it| !row.cell(it).is_blank() && self.says_yes(row.cell(it)) == Some(true))
        };
        let untimed = order.visits.iter().map(|visit| visit.row).find(is_open);
        if let Some((row, times)) =
            untimed.zip(self.times.as_ref()).filter(|_| file.blank != Blank::Skip && file.zero != Zero::Skip)
        {
            let remedy = "fill it in; if the order skips the step, add `blank: skip` to the plant file";
            return Err(self.refuse(row, times.value_columns()[0], "the cell is blank", remedy));
        }
        if route.steps.is_empty() {
            return Err(self.refuse_order(order, "the job has no times", "give it one, or remove the row"));
        }
        if route.steps.iter().all(RouteStep::is_wait) {
            self.table.warn(format_args!(
                "order {} has no step on a machine, so it is left out, and nothing waits for it",
                order.name
            ));
        }
        Ok(())
    }

    /// Refuses an operation that holds several machines, which only a plain flow plant can plan.
    pub(super) fn ensure_no_sizes(&self, order: &Order) -> Result<()> {
        let stages = 0..self.plant.layout.stages.len();
        for stage in stages.filter(|_| self.plant.file.problem == Problem::HybridFlowShop) {
            if self.size(order, stage)? > 1 {
                let cause = format!(
                    "order {} holds several machines at once, in a plant with own routes, waits or resources",
                    order.name
                );
                return Err(self.refuse_order(
                    order,
                    &cause,
                    "make those machines a resource, and give the step a need of it",
                ));
            }
        }
        Ok(())
    }
}
