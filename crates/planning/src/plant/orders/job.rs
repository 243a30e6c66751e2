//! From an order of a plain flow plant to its job: its time on each machine that can run it, its dates, and its progress.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Entries;

use super::facts::Running;
use super::{Order, Reader};
use crate::instance::file::{DoneEntry, JobEntry, PinEntry, Problem, Span, StageTime};
use crate::plant::file::{Blank, Zero};
use crate::plant::layout::Station;
use crate::plant::setups::Setups;
use crate::plant::timeline::Edge;
use crate::plant::times::{Given, is_alike};

/// What decides an order's time on a machine.
struct Demands<'a> {
    given: &'a [Given],
    quantity: Option<f64>,
    family: Option<&'a str>,
    factory: Option<usize>,
    allowed: Vec<usize>,
    running: Option<Running>,
    stages_done: usize,
}

impl Reader<'_> {
    /// `None` for an order with nothing left to do. Notes its family in `families_run` for each machine that can run it.
    pub(super) fn job(
        &self,
        order: &Order,
        setups: &mut Setups,
        families_run: &mut [HashSet<usize>],
    ) -> Result<Option<JobEntry>> {
        let (columns, layout) = (&self.columns, &self.plant.layout);
        let item = self.item_of(order)?;
        let of_item = item.and_then(|item| item.family.as_deref());
        let family = self.family(order, of_item, self.plant.file.needs_families(), setups)?;
        let running = self.running(order)?;
        let running_on = running.as_ref().map(|running| &layout.machines[running.machine]);
        let stated_factory = self.fact(order, columns.factory)?.map(|fact| self.factory(fact)).transpose()?;
        let demands = Demands {
            given: item.map_or(&order.times, |item| &item.times),
            quantity: self.needed_fact(order, columns.quantity)?.map(|fact| self.amount(fact)).transpose()?,
            family: family.map(|family| setups.families.name(family)),
            factory: running_on.map(|machine| machine.factory).or(stated_factory),
            allowed: self.allowed_machines(order)?,
            stages_done: running_on.map_or_else(|| self.stages_done(order), |machine| Ok(machine.stage))?,
            running,
        };
        if demands.quantity == Some(0.0) {
            return Ok(None);
        }
        self.ensure_no_step_is_lost(order, demands.stages_done, demands.running.is_some())?;
        if demands.stages_done == layout.stages.len() {
            return Ok(None);
        }
        let times: Vec<StageTime> = (0..layout.stages.len())
            .map(|stage| self.stage_time(order, &demands, stage))
            .collect::<Result<_>>()?;
        if times[demands.stages_done..].iter().all(StageTime::is_blank) {
            let no_times =
                || self.refuse_order(order, "the job has no times", "give it one, or remove the row");
            return if demands.stages_done > 0 { Ok(None) } else { Err(no_times()) };
        }
        for (stage, time) in
            times.iter().enumerate().skip(demands.stages_done).filter(|(_, time)| !time.is_blank())
        {
            let is_able = |&&machine: &&usize| !matches!(time, StageTime::ByMachine(own) if !own.0.contains_key(&layout.machines[machine].name));
            layout.at_stage[stage]
                .iter()
                .filter(|_| family.is_some())
                .filter(is_able)
                .for_each(|&machine| families_run[machine].extend(family));
        }
        let mut job = JobEntry {
            name: Some(order.name.clone()),
            origin: self.origin(order)?,
            family: demands.family.map(str::to_owned),
            sizes: self.sizes(order, &times)?,
            due: self.date(order, columns.due, Edge::Due)?.map(Span),
            release: self.date(order, columns.release, Edge::Beginning)?.map(Span),
            weight: self.weight(order)?.map(Span),
            times,
            ..JobEntry::default()
        };
        self.add_progress(order, &demands, &mut job)?;
        Ok(Some(job))
    }

    pub(super) fn family(
        &self,
        order: &Order,
        of_item: Option<&str>,
        is_needed: bool,
        setups: &mut Setups,
    ) -> Result<Option<usize>> {
        let mut number = |name: &str| setups.family(name);
        let column = self.columns.family;
        let own = if is_needed && of_item.is_none() {
            self.needed_fact(order, column)?
        } else {
            self.fact(order, column)?
        };
        match (own, of_item) {
            (Some(fact), _) => self.named(fact, number).map(Some),
            (None, Some(name)) => number(name)
                .map(Some)
                .map_err(|error| self.table.at(error, order.rows[0].row, self.columns.job)),
            (None, None) if is_needed => Err(self.refuse_order(
                order,
                "the order's item has no family",
                "give it one in the routing table",
            )),
            (None, None) => Ok(None),
        }
    }

    fn stage_time(&self, order: &Order, demands: &Demands, stage: usize) -> Result<StageTime> {
        let (plant, layout) = (self.plant, &self.plant.layout);
        let here = || demands.given.iter().filter(|given| layout.stage_of(given.station) == stage);
        let (is_done, running) =
            (stage < demands.stages_done, demands.running.as_ref().filter(|_| stage == demands.stages_done));
        if here().all(|given| given.work.is_none())
            && running.is_none_or(|running| running.remaining.is_none())
        {
            return if is_done {
                Ok(StageTime::Same(Span::BLANK))
            } else {
                self.skipped(order, stage, here().next().is_some())
            };
        }
        let time = |given: &Given, speed: f64| {
            let is_per_order =
                plant.is_per_order(given.station) || given.work.is_some_and(|it| it.is_per_order);
            let pieces = demands.quantity.filter(|_| !is_per_order);
            let time = given.work.map(|work| work.fixed + pieces.unwrap_or(1.0) * work.time / speed);
            let rounded = time.map(|time| plant.rounded(time, pieces.is_some() || speed != 1.0)).transpose();
            rounded.map_err(|error| self.table.at(error, order.rows[0].row, self.column_of(stage)))
        };
        let common = here().find(|given| given.station == Station::Stage(stage));
        let may_differ = here().any(|given| given.station != Station::Stage(stage))
            || plant.machines_differ()
            || demands.factory.is_some()
            || !demands.allowed.is_empty();
        if let Some(given) = common.filter(|_| !may_differ || is_done) {
            return Ok(StageTime::Same(time(given, 1.0)?.map_or(Span::BLANK, Span)));
        }
        let mut times = Entries::default();
        for &machine in layout.at_stage[stage].iter().filter(|&&it| is_done || self.may_use(demands, it)) {
            let own = here().find(|given| given.station == Station::Machine(machine));
            let usual = match (own, common) {
                (Some(given), _) => time(given, 1.0)?,
                (None, Some(given)) => time(given, plant.speeds.get(&machine).copied().unwrap_or(1.0))?,
                (None, None) => None,
            };
            let remaining = running
                .and_then(|running| running.remaining)
                .map(|time| plant.rounded(time, false))
                .transpose()?;
            times
                .0
                .extend(remaining.or(usual).map(|time| (layout.machines[machine].name.clone(), Span(time))));
        }
        if times.0.is_empty() {
            let remedy = "give it a time on a machine that may run it, by `can_run` and by its own row";
            return Err(self.refuse_order(
                order,
                &format!("no machine can run job {} at {}", order.name, layout.stages[stage]),
                remedy,
            ));
        }
        let first = times.0[0].0;
        let is_same =
            times.0.len() == layout.at_stage[stage].len() && times.0.values().all(|time| time.0 == first);
        Ok(if is_same { StageTime::Same(Span(first)) } else { StageTime::ByMachine(Box::new(times)) })
    }

    fn may_use(&self, demands: &Demands, machine: usize) -> bool {
        let machines = &self.plant.layout.machines;
        let is_here = |other: usize| machines[other].stage == machines[machine].stage;
        if let Some(running) = demands.running.as_ref().filter(|running| is_here(running.machine)) {
            return machine == running.machine;
        }
        let runs_family = |families: &Vec<String>| {
            families.iter().any(|own| demands.family.is_some_and(|it| is_alike(own, it)))
        };
        demands.factory.is_none_or(|factory| machines[machine].factory == factory)
            && (demands.allowed.contains(&machine) || !demands.allowed.iter().copied().any(is_here))
            && self.plant.can_run.get(&machine).is_none_or(runs_family)
    }

    fn column_of(&self, stage: usize) -> usize {
        self.times.as_ref().and_then(|times| times.column_of(stage)).unwrap_or(self.columns.job)
    }

    /// The stage has no time; `is_listed` if it has a cell all the same.
    pub(super) fn skipped(&self, order: &Order, stage: usize, is_listed: bool) -> Result<StageTime> {
        let (file, name) = (&self.plant.file, &self.plant.layout.stages[stage]);
        let may_skip =
            file.blank == Blank::Skip || self.routing.is_some() || is_listed && file.zero == Zero::Skip;
        let remedy = match file.problem {
            Problem::HybridFlowShop | Problem::JobShop if may_skip => {
                return Ok(StageTime::Same(Span::BLANK));
            }
            Problem::HybridFlowShop | Problem::JobShop => {
                "fill it in; if the job skips the stage, add `blank: skip` to the plant file"
            }
            _ => "fill it in",
        };
        let row = order.rows.iter().find(|own| own.stage == Some(stage)).unwrap_or(&order.rows[0]).row;
        let time_column = self
            .times
            .as_ref()
            .filter(|_| is_listed)
            .map(|times| times.column_of(stage).unwrap_or(times.value_columns()[0]));
        Err(match time_column {
            Some(column) => self.table.at(Error::input("the cell is blank", remedy), row, column),
            None => self.refuse_order(order, &format!("the job has no row for {name}"), remedy),
        })
    }

    fn sizes(&self, order: &Order, times: &[StageTime]) -> Result<Option<Vec<u64>>> {
        if self.columns.sizes.iter().all(Option::is_none) {
            return Ok(None);
        }
        let size = |(stage, time): (usize, &StageTime)| {
            if time.is_blank() { Ok(1) } else { self.size(order, stage) }
        };
        let sizes: Vec<u64> = times.iter().enumerate().map(size).collect::<Result<_>>()?;
        if !self.plant.layout.has_room_for(&sizes) {
            let remedy = "lower its sizes, or give one factory enough machines at every stage";
            return Err(self.refuse_order(order, "the job is wider than every factory", remedy));
        }
        Ok(Some(sizes))
    }

    /// An operation that is running is pinned to its machine at time 0, with the time that it has left. When a
    /// schedule is replanned, that pins it instead.
    fn add_progress(&self, order: &Order, demands: &Demands, job: &mut JobEntry) -> Result<()> {
        let layout = &self.plant.layout;
        let pin = |machine: usize, start: f64| PinEntry {
            operation: None,
            mode: None,
            machine: Some(layout.machines[machine].name.clone()),
            machines: None,
            start: Span(start),
        };
        let running = demands.running.iter().filter(|_| self.plant.options.present.is_none());
        let running = running.map(|running| pin(running.machine, 0.0));
        let pins: Vec<PinEntry> =
            running.chain(self.pins(order)?.iter().map(|(_, own)| pin(own.machine, own.start))).collect();
        job.pinned = (!pins.is_empty()).then_some(pins);
        let has_begun = job.times[..demands.stages_done].iter().any(|time| !time.is_blank());
        if has_begun {
            self.ensure_factory_is_known(order, demands.factory)?;
            let factory = demands.factory.map(|factory| layout.factories[factory].clone());
            job.done = Some(DoneEntry {
                stages: Some(demands.stages_done as u64),
                operations: None,
                end: None,
                factory,
            });
        }
        if has_begun || demands.running.is_some() {
            job.release = job.release.filter(|release| release.0 <= 0.0);
        }
        Ok(())
    }
}
