//! From an order and its route to a job with explicit operations.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};

use super::modes::{Demands, UnlistedTools};
use super::progress::Progress;
use super::waits::share_of_time;
use super::{Order, Reader};
use crate::instance::file::{DoneEntry, JobEntry, OperationEntry, PinEntry, Span};
use crate::plant::routes::{Route, RouteStep};
use crate::plant::rules::StepRules;
use crate::plant::setups::Setups;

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
pub struct PlannedStep {
    /// `None` for a wait.
    pub operation: Option<OperationEntry>,
    pub rules: StepRules,
    /// The share of it after which the next step may start.
    pub first_part: Option<f64>,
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
}
