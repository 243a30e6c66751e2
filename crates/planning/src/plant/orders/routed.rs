//! From an order and its route to a job with explicit operations.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_sheets::Row;

use super::gaps::Gap;
use super::modes::{Demands, Mode, UnlistedTools};
use super::progress::{Progress, step_of};
use super::{Order, Reader};
use crate::instance::file::{DoneEntry, JobEntry, OperationEntry, PinEntry, Problem, Span};
use crate::plant::file::{Blank, Zero};
use crate::plant::routes::{Route, RouteStep};
use crate::plant::rules::{SendAhead, StepRules};
use crate::plant::setups::Setups;
use crate::plant::timeline::Edge;

/// The family of an order that has none, and needs none.
const NO_FAMILY: &str = "-";

/// What the jobs of one table share.
pub struct Shared<'a> {
    pub setups: &'a mut Setups,
    /// Per machine, the families that it may have to run.
    pub families_run: &'a mut [HashSet<usize>],
    pub tools: UnlistedTools,
    /// Otherwise each job has a place for every stage.
    pub is_job_shop: bool,
}

pub struct RoutedJob<'a> {
    pub order: &'a Order<'a>,
    pub route: &'a Route,
    pub entry: JobEntry,
    /// Per step of the route, its place among the job's operations; `None` for a wait.
    pub places: Vec<Option<usize>>,
    /// The first step that has not begun.
    pub first_free: usize,
    /// The least time from the end of its last operation until the order is ready.
    pub last_wait: f64,
    /// No machine has anything left to do for it.
    pub is_only_waiting: bool,
    pub quantity: Option<f64>,
}

/// What an order says of all its steps.
struct OrderFacts<'a> {
    progress: Progress<'a>,
    family: Option<usize>,
    factory: Option<usize>,
    /// Per step.
    quantities: Vec<Option<f64>>,
    allowed: Vec<Vec<usize>>,
}

/// A step of the route, with all that holds for it.
struct PlannedStep {
    /// `None` for a wait.
    operation: Option<OperationEntry>,
    rules: StepRules,
    first_part: Option<f64>,
}

/// The least waits that lie outside a job's operations.
#[derive(Default)]
struct OuterWaits {
    first: f64,
    last: f64,
}

impl Reader<'_> {
    /// `None` for an order with nothing left to do.
    pub(super) fn routed_job<'a>(
        &self,
        order: &'a Order<'a>,
        route: &'a Route,
        shared: &mut Shared,
    ) -> Result<Option<RoutedJob<'a>>> {
        let facts = self.order_facts(order, route, shared.setups)?;
        let progress = &facts.progress;
        self.ensure_times_are_given(order, route, progress, shared.is_job_shop)?;
        if facts.quantities.iter().all(|&pieces| pieces == Some(0.0))
            || route.steps.iter().all(RouteStep::is_wait)
        {
            return Ok(None);
        }
        let mut steps: Vec<PlannedStep> = (0..route.steps.len())
            .map(|step| self.planned_step(order, route, step, &facts, shared))
            .collect::<Result<_>>()?;
        let has_waits =
            route.steps.iter().any(RouteStep::is_wait) || steps.iter().any(|it| it.rules.has_waits());
        let end = if has_waits { self.end_of_done(progress)? } else { None };
        let end = progress.wait_left.map(|_| self.plant.now()).or(end);
        let outer = self.add_waits(order, route, progress, end, &mut steps)?;

        let places = self.places(route, shared.is_job_shop);
        let count =
            if shared.is_job_shop { places.iter().flatten().count() } else { self.plant.layout.stages.len() };
        let mut operations = vec![None; count];
        for (step, place) in steps.into_iter().zip(&places) {
            place.iter().for_each(|&place| operations[place].clone_from(&step.operation));
        }
        let is_only_waiting = places[progress.done..].iter().all(Option::is_none);
        // A finished order that does not say when it ended has had its last wait too.
        let is_ready = end.map_or(progress.done == places.len(), |end| end + outer.last <= self.plant.now());
        if is_only_waiting && is_ready {
            return Ok(None);
        }
        let mut entry = JobEntry {
            name: Some(order.name.clone()),
            origin: self.origin(order)?,
            family: self.label_of_family(facts.family, &mut operations, shared.setups),
            operations: Some(operations),
            weight: self.weight(order)?.map(Span),
            ..JobEntry::default()
        };
        self.add_dates(order, progress, end, &outer, &mut entry)?;
        let first_free = progress.done + usize::from(progress.running.is_some());
        let quantity = facts.quantities.iter().flatten().copied().reduce(f64::max);
        let mut job = RoutedJob {
            order,
            route,
            entry,
            places,
            first_free,
            last_wait: outer.last,
            is_only_waiting,
            quantity,
        };
        self.add_done_and_pins(&facts, end, shared.is_job_shop, &mut job)?;
        Ok(Some(job))
    }

    fn order_facts<'a>(
        &self,
        order: &Order<'a>,
        route: &Route,
        setups: &mut Setups,
    ) -> Result<OrderFacts<'a>> {
        let progress = self.progress(order, route)?;
        let running_in = progress.running.as_ref().map(|it| self.plant.layout.machines[it.machine].factory);
        let stated = self.fact(order, self.columns.factory)?.map(|fact| self.factory(fact)).transpose()?;
        let of_item = self.item_of(order)?.and_then(|item| item.family.as_deref());
        let of_steps = self.plant.file.has_step_families();
        Ok(OrderFacts {
            progress,
            family: self.family(order, of_item, !of_steps && self.plant.file.needs_families(), setups)?,
            factory: running_in.or(stated),
            quantities: self.quantities(order, route)?,
            allowed: self.allowed_per_step(order, route)?,
        })
    }

    /// Steps may each have their own, as where some pieces are scrapped on the way.
    fn quantities(&self, order: &Order, route: &Route) -> Result<Vec<Option<f64>>> {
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
    fn allowed_per_step(&self, order: &Order, route: &Route) -> Result<Vec<Vec<usize>>> {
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

    fn ensure_times_are_given(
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

    fn planned_step(
        &self,
        order: &Order,
        route: &Route,
        index: usize,
        facts: &OrderFacts,
        shared: &mut Shared,
    ) -> Result<PlannedStep> {
        let (plant, step) = (self.plant, &route.steps[index]);
        let mut rules = step.rules.clone();
        if step.is_wait() {
            return Ok(PlannedStep { operation: None, rules, first_part: None });
        }
        let at_step = |error: Error| {
            let error =
                error.under(format_args!("order {}, at {}", order.name, step.in_words(&plant.layout)));
            self.table.at(error, order.rows[0].row, self.columns.job)
        };
        // An order's own row may add to what the routing says.
        let of_order = self
            .routing
            .as_ref()
            .map(|_| self.rules.read(order.rows[0].row, &step.stations()))
            .transpose()?
            .unwrap_or_default();
        rules.tighten(&of_order.rules);
        let is_done = index < facts.progress.done;
        let own_family = of_order.family.as_ref().or(step.family.as_ref()).filter(|_| !is_done);
        let own_family = own_family.map(|name| shared.setups.family(name)).transpose().map_err(at_step)?;
        let family = own_family.or(facts.family);
        let demands = Demands {
            quantity: facts.quantities[index],
            family: family.map(|family| shared.setups.families.name(family)),
            factory: facts.factory,
            allowed: facts.allowed[index].clone(),
            needs: of_order.needs,
            running: facts.progress.running.as_ref().filter(|_| index == facts.progress.done),
            is_done,
        };
        let modes = self.modes(step, &demands, &mut shared.tools).map_err(at_step)?;
        for mode in &modes {
            rules.tighten(&plant.rules.by_machine[mode.machine].rules);
            if is_done {
                continue;
            }
            shared.families_run[mode.machine].extend(family);
            if family.is_none() && shared.setups.covers(mode.machine) {
                let cause = format!(
                    "it has no family, and {} has changeovers",
                    plant.layout.machines[mode.machine].name
                );
                return Err(at_step(Error::input(cause, "fill in the step's family, or the order's")));
            }
        }
        let operation = OperationEntry {
            name: shared.is_job_shop.then(|| step.name.clone()),
            family: own_family.map(|family| shared.setups.families.name(family).to_owned()),
            unbroken: (rules.is_unbroken && !is_done && demands.running.is_none()).then_some(true),
            ..self.operation(&modes)
        };
        let first_part = rules.send_ahead.and_then(|amount| share_of_time(amount, demands.quantity, &modes));
        Ok(PlannedStep { operation: Some(operation), first_part: first_part.filter(|_| !is_done), rules })
    }

    /// Gives each operation that has not begun the wait before it. `end` is that of the last finished step.
    fn add_waits(
        &self,
        order: &Order,
        route: &Route,
        progress: &Progress,
        end: Option<f64>,
        steps: &mut [PlannedStep],
    ) -> Result<OuterWaits> {
        let (mut gap, mut outer, mut is_first) = (Gap::default(), OuterWaits::default(), true);
        let rounded = |time: f64| self.plant.rounded(time, true).map(Span);
        for (index, PlannedStep { operation, rules, first_part }) in steps.iter_mut().enumerate() {
            let Some(operation) = operation else {
                gap = match progress.wait_left.filter(|_| index == progress.done) {
                    _ if index < progress.done => Gap::after(rules, None),
                    Some(left) => Gap::default()
                        .through(left, &StepRules { before: Default::default(), ..rules.clone() }),
                    None => gap.through(route.steps[index].wait, rules),
                };
                continue;
            };
            let has_begun = index < progress.done + usize::from(progress.running.is_some());
            if is_first && !has_begun {
                outer.first = rounded(gap.wait.least)?.0;
            } else if !has_begun {
                let Gap { wait, first_part, .. } = gap.until(rules);
                let step = route.steps[index].in_words(&self.plant.layout);
                if let Some(longest) = wait.longest.filter(|&longest| longest < wait.least) {
                    let cause = format!(
                        "order {} must wait {} before {step}, and may wait {longest} at most",
                        order.name, wait.least
                    );
                    return Err(self.refuse_order(
                        order,
                        &cause,
                        "correct one of the waits, in the table or under `waits`",
                    ));
                }
                let is_next = progress.running.is_none()
                    && route.steps[progress.done..index].iter().all(RouteStep::is_wait);
                // Replanning forgives this itself.
                let is_overdue = is_next
                    && self.plant.options.present.is_none()
                    && end.zip(wait.longest).is_some_and(|(end, longest)| end + longest < 0.0);
                if is_overdue {
                    self.table.warn(format_args!(
                        "order {} has waited longer than it may before {step}, and is planned all the same",
                        order.name
                    ));
                }
                operation.min_wait = (wait.least > 0.0).then(|| rounded(wait.least)).transpose()?;
                operation.max_wait = wait.longest.filter(|_| !is_overdue).map(rounded).transpose()?;
                operation.first_part = first_part;
            }
            (gap, is_first) = (Gap::after(rules, *first_part), false);
        }
        outer.last = rounded(gap.wait.least)?.0;
        Ok(outer)
    }

    fn places(&self, route: &Route, is_job_shop: bool) -> Vec<Option<usize>> {
        let mut numbers = 0..;
        route
            .steps
            .iter()
            .map(|step| if is_job_shop { step.stage.and_then(|_| numbers.next()) } else { step.stage })
            .collect()
    }

    /// An instance with changeovers needs a family for every job, though its operations may have their own.
    fn label_of_family(
        &self,
        family: Option<usize>,
        operations: &mut [Option<OperationEntry>],
        setups: &mut Setups,
    ) -> Option<String> {
        let own = family.map(|family| setups.families.name(family).to_owned());
        if own.is_some() || !self.plant.file.has_step_families() {
            return own;
        }
        let first = operations
            .iter()
            .flatten()
            .map(|it| it.family.clone())
            .reduce(|first, other| other.and(first))
            .flatten();
        first.or_else(|| {
            let none = setups.families.add(NO_FAMILY);
            Some(setups.families.name(none).to_owned())
        })
    }

    /// A wait before the first operation delays the release, and one after the last brings the due date forward.
    fn add_dates(
        &self,
        order: &Order,
        progress: &Progress,
        end: Option<f64>,
        outer: &OuterWaits,
        entry: &mut JobEntry,
    ) -> Result<()> {
        let (due, release) = (
            self.date(order, self.columns.due, Edge::Due)?,
            self.date(order, self.columns.release, Edge::Beginning)?,
        );
        let has_begun = progress.done > 0 || progress.running.is_some() || progress.wait_left.is_some();
        let release = release.filter(|&release| !has_begun || release <= end.unwrap_or(0.0).min(0.0));
        let waits_from = if has_begun { end.unwrap_or(0.0) } else { release.unwrap_or(0.0).max(0.0) };
        entry.release = if outer.first > 0.0 { Some(waits_from + outer.first) } else { release }.map(Span);
        entry.due = due.map(|due| Span(due - outer.last));
        if due.is_some() && outer.last > 0.0 {
            self.table.notices.note("where an order ends with a wait, its last operation is due so much earlier, and the plan shows that date");
        }
        Ok(())
    }

    /// An operation that is running is pinned to its machine at time 0. When a schedule is replanned, that pins it instead.
    fn add_done_and_pins(
        &self,
        facts: &OrderFacts,
        end: Option<f64>,
        is_job_shop: bool,
        job: &mut RoutedJob,
    ) -> Result<()> {
        let (layout, progress) = (&self.plant.layout, &facts.progress);
        let pin = |step: usize, machine: usize, start: f64| PinEntry {
            machine: Some(layout.machines[machine].name.clone()),
            machines: None,
            operation: job.places[step].filter(|_| is_job_shop).map(|place| place as u64 + 1),
            mode: None,
            start: Span(start),
        };
        let running = progress.running.iter().filter(|_| self.plant.options.present.is_none());
        let stated = self.pinned_steps(job.order, job.route, job.first_free)?;
        let pins: Vec<PinEntry> = running
            .map(|running| pin(progress.done, running.machine, 0.0))
            .chain(stated.iter().map(|(step, own)| pin(*step, own.machine, own.start)))
            .collect();
        job.entry.pinned = (!pins.is_empty()).then_some(pins);
        let Some(last) = job.places[..progress.done].iter().flatten().next_back() else { return Ok(()) };
        if !job.is_only_waiting {
            self.ensure_factory_is_known(job.order, facts.factory)?;
        }
        let count = Some(*last as u64 + 1);
        job.entry.done = Some(DoneEntry {
            stages: count.filter(|_| !is_job_shop),
            operations: count.filter(|_| is_job_shop),
            end: end.filter(|_| progress.running.is_none()).map(Span),
            factory: facts
                .factory
                .filter(|_| layout.factories.len() > 1)
                .map(|it| layout.factories[it].clone()),
        });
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

/// The share of an operation's time after which its first part is done, in the mode in which that is largest. `None`
/// if the part is the whole.
fn share_of_time(amount: SendAhead, quantity: Option<f64>, modes: &[Mode]) -> Option<f64> {
    let of_pieces = match amount {
        SendAhead::Share(share) => share,
        SendAhead::Pieces(pieces) => pieces / quantity?,
    };
    let of_time = |mode: &Mode| (mode.fixed + of_pieces * (mode.time - mode.fixed)) / mode.time;
    // An instance holds a share in millionths. Rounding up never starts a step early.
    let share = (modes.iter().filter(|mode| mode.time > 0.0).map(of_time).reduce(f64::max)? * 1e6 - 1e-6)
        .ceil()
        / 1e6;
    (of_pieces < 1.0 && share < 1.0).then_some(share)
}
