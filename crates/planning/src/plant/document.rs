//! Puts the plant and its orders together as an instance document.

use std::collections::HashSet;
use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::{Entries, Shape};
use shoptune_shop::plant::Objective;

use super::file::Blank;
use super::horizon::Load;
use super::pinned_modes::choose_pinned_modes;
use super::resources::Team;
use super::setups::Setups;
use super::shifts::{self, Calendar, Demand};
use super::timeline::Timeline;
use super::{PastFamily, Plant};
use crate::instance::file::{
    FactoryEntry, FamilySetups, InstanceFile, JobEntry, MachineStateEntry, OperationEntry, Problem,
    ProductEntry, Span, StageTime,
};

/// What the orders bring to the document.
pub struct Workload {
    /// Outside assembly shops the products only carry the jobs.
    pub products: Vec<ProductEntry>,
    /// Per machine, the families that it may have to run.
    pub families_run: Vec<HashSet<usize>>,
    /// The plant is one, or some order does not follow its stages.
    pub is_job_shop: bool,
    /// Those that the plant file does not list. There is one of each.
    pub tools: Vec<String>,
}

impl Plant {
    /// With one made-up job, whatever is wrong is the plant file's fault, and gets its line.
    pub(super) fn try_without_orders(&self) -> Result<()> {
        let origin =
            self.layout.factories.first().filter(|_| self.file.problem == Problem::ParallelMachines).cloned();
        let is_job_shop = self.file.problem == Problem::JobShop;
        let job = if is_job_shop {
            let times =
                self.layout.machines.iter().map(|machine| (machine.name.clone(), Span(1.0))).collect();
            let times = Some(StageTime::ByMachine(Box::new(Entries(times))));
            JobEntry {
                operations: Some(vec![Some(OperationEntry { times, ..OperationEntry::default() })]),
                ..JobEntry::default()
            }
        } else {
            JobEntry {
                origin,
                times: vec![StageTime::Same(Span(1.0)); self.layout.stages.len()],
                ..JobEntry::default()
            }
        };
        let work = Workload {
            products: vec![ProductEntry { name: None, assembly_time: Span(0.0), jobs: vec![job] }],
            families_run: vec![HashSet::new(); self.layout.machines.len()],
            is_job_shop,
            tools: Vec::new(),
        };
        let (mut document, _) =
            self.document(work, &mut Setups::default(), &self.timeline(Path::new(""))?)?;
        // Whether a closed machine leaves work undone depends on the orders.
        document.closed = None;
        document.build(&self.notices).map(drop)
    }

    /// Returns what else is known of its calendar, too.
    pub(super) fn document(
        &self,
        Workload { products, mut families_run, is_job_shop, tools }: Workload,
        setups: &mut Setups,
        timeline: &Timeline,
    ) -> Result<(InstanceFile, Calendar)> {
        let (file, layout) = (&self.file, &self.layout);
        let by_due_date = || {
            let fewer_changeovers = file.setups.is_some().then_some(Objective::SetupTime);
            let first = [Objective::WeightedTardiness, Objective::Makespan];
            Shape::List(first.into_iter().chain(fewer_changeovers).collect())
        };
        let mut document = InstanceFile {
            problem: file.problem,
            unit: file.unit,
            blocking: file.blocking,
            assembly: file.assembly,
            objective: file.objective.clone().or(file.columns.due.as_ref().map(|_| by_due_date())),
            stages: Some(layout.stages.clone()),
            ..InstanceFile::default()
        };
        if file.problem == Problem::AssemblyFlowShop {
            (document.factories, document.products) =
                (Some(self.factories(file.problem, false)), Some(products));
            return Ok((document, Calendar::default()));
        }
        let mut jobs: Vec<JobEntry> = products.into_iter().flat_map(|product| product.jobs).collect();
        let states = self.machine_states(&jobs, setups, timeline, &mut families_run)?;
        self.admit_past_families(setups, &mut families_run);
        let has_families = jobs.iter().any(|job| job.family.is_some());
        document.family_setups = (file.setups.is_some() && has_families)
            .then(|| setups.complete(self, &families_run))
            .transpose()?;
        let demand = self.demand(&jobs, &states, document.family_setups.as_ref());
        let mut calendar = shifts::calendar(self, timeline, &demand)?;
        let resources: Team =
            self.resources.counts.clone().into_iter().chain(tools.into_iter().map(|it| (it, 1))).collect();
        choose_pinned_modes(&mut jobs, &resources, &calendar.closed, &self.notices);
        document.resources = (!resources.is_empty()).then_some(Entries(resources));
        document.changeover_crews =
            Some(self.rules.crews.clone()).filter(|it| !it.is_empty() && document.family_setups.is_some());
        document.closed = Some(std::mem::take(&mut calendar.closed)).filter(|closed| !closed.is_empty());
        document.machine_states = (!states.is_empty()).then_some(states);
        if is_job_shop {
            (document.problem, document.stages) = (Problem::JobShop, None);
            (document.machines, document.jobs) = (Some(layout.job_shop_entries()), Some(jobs));
            return Ok((document, calendar));
        }
        if file.problem == Problem::ParallelMachines && self.suits_parallel_machines(&jobs, &document) {
            jobs.iter_mut().for_each(|job| self.list_machine_times(job));
            (document.stages, document.transport) = (None, file.transport.clone());
        } else if file.problem == Problem::ParallelMachines {
            jobs.iter_mut().try_for_each(|job| self.add_transport(job))?;
            document.problem = Problem::HybridFlowShop;
        }
        document.jobs = Some(jobs);
        // Named machines make a hybrid shop a plant, so that all its days are one kind of problem.
        let is_named =
            layout.names_machines || file.problem == Problem::ParallelMachines || file.needs_plant_model();
        document.factories = Some(self.factories(document.problem, is_named || document.is_plant()));
        Ok((document, calendar))
    }

    fn factories(&self, problem: Problem, with_machine_names: bool) -> Shape<u64, Vec<FactoryEntry>> {
        match self.file.factories {
            Some(Shape::Scalar(count)) => Shape::Scalar(count),
            _ => Shape::List(self.layout.entries(problem, with_machine_names)),
        }
    }

    /// Those of the plant file. A machine that is running an order at the start is set up for that.
    fn machine_states(
        &self,
        jobs: &[JobEntry],
        setups: &mut Setups,
        timeline: &Timeline,
        families_run: &mut [HashSet<usize>],
    ) -> Result<Vec<MachineStateEntry>> {
        let mut states = Vec::new();
        for (index, state) in self.file.machine_states.iter().enumerate() {
            let mut entry = || {
                let machine = self.layout.machine(&state.machine.to_string())?;
                let free = state
                    .free
                    .as_ref()
                    .map(|free| timeline.free_from(&self.layout.machines[machine].name, free))
                    .transpose()?;
                let family =
                    state.family.as_ref().map(|name| setups.family(&name.to_string())).transpose()?;
                families_run[machine].extend(family);
                let family = family.map(|family| setups.families.name(family).to_owned());
                Ok(MachineStateEntry {
                    machine: self.layout.machines[machine].name.clone(),
                    free: free.map(Span),
                    family,
                })
            };
            states.push(entry().map_err(|error: Error| {
                self.source.placed(error.under(format!("machine_states[{index}]")))
            })?);
        }
        for job in jobs.iter().filter(|_| self.file.columns.running_on.is_some()) {
            for machine in job
                .pinned
                .iter()
                .flatten()
                .filter(|pin| pin.start.0 == 0.0)
                .filter_map(|pin| pin.machine.clone())
            {
                states.retain(|state| state.machine != machine);
                let done = job.done.as_ref().and_then(|done| done.stages.or(done.operations)).unwrap_or(0);
                let next = job.operations.iter().flatten().skip(done as usize).flatten().next();
                let family = next.and_then(|operation| operation.family.clone()).or(job.family.clone());
                states.push(MachineStateEntry { machine, free: None, family });
            }
        }
        Ok(states)
    }

    /// A `default` gives the changeovers from a family that has left the orders too. One that the tables cannot have is
    /// left to replanning.
    fn admit_past_families(&self, setups: &mut Setups, families_run: &mut [HashSet<usize>]) {
        let past = self.options.present.iter().flat_map(|present| &present.families);
        for PastFamily { name, left_on } in past.filter(|family| !family.name.is_empty()) {
            let family = setups.family(name).ok();
            if let Some(machine) = left_on.as_ref().and_then(|name| self.layout.machine(name).ok()) {
                families_run[machine].extend(family);
            }
        }
    }

    /// As if the stages worked one after another, each machine with twice its share of the longest times.
    fn demand<'a>(
        &self,
        jobs: &'a [JobEntry],
        states: &[MachineStateEntry],
        setups: Option<&FamilySetups>,
    ) -> Demand<'a> {
        let longest = |spans: &mut dyn Iterator<Item = &Span>| spans.map(|span| span.0).fold(0.0, f64::max);
        let changeover =
            longest(&mut setups.iter().flat_map(|setups| setups.between.iter().flatten().flatten()));
        let share = |job: &JobEntry, (stage, time): (usize, &StageTime)| {
            let able = if let StageTime::ByMachine(times) = time {
                times.0.len()
            } else {
                self.layout.at_stage[stage].len()
            };
            let held = job.sizes.as_ref().map_or(1, |sizes| sizes[stage]) as f64;
            (longest(&mut time.spans()) + changeover) * (2.0 * held / able.max(1) as f64).min(1.0)
        };
        let pins = jobs.iter().flat_map(|job| job.pinned.iter().flatten().map(|pin| &pin.start));
        let releases = jobs.iter().filter_map(|job| job.release.as_ref());
        Demand {
            load: Load { jobs, changeover },
            work: jobs.iter().flat_map(|job| job.times.iter().enumerate().map(|time| share(job, time))).sum(),
            longest_order: jobs
                .iter()
                .map(|job| job.times.iter().map(|time| longest(&mut time.spans()) + changeover).sum())
                .fold(0.0, f64::max),
            is_trial: jobs.iter().all(|job| job.name.is_none()),
            latest_date: longest(
                &mut pins.chain(releases).chain(states.iter().filter_map(|state| state.free.as_ref())),
            )
            .max(self.now()),
        }
    }

    /// Otherwise the machines are planned as a hybrid shop of one stage.
    fn suits_parallel_machines(&self, jobs: &[JobEntry], document: &InstanceFile) -> bool {
        let runs_anywhere = |job: &JobEntry| !matches!(&job.times[0], StageTime::ByMachine(times) if times.0.len() < self.layout.machines.len());
        let has_bans = |it: &FamilySetups| it.between.iter().flatten().flatten().any(|time| time.is_blank());
        self.file.blank != Blank::Skip
            && !document.family_setups.as_ref().is_some_and(has_bans)
            && !self.file.needs_plant_model()
            && document.objectives() == [Objective::Makespan]
            && jobs.iter().all(runs_anywhere)
    }

    fn list_machine_times(&self, job: &mut JobEntry) {
        job.times = match &job.times[0] {
            StageTime::ByMachine(times) => times.0.values().map(|&time| StageTime::Same(time)).collect(),
            same => vec![same.clone(); self.layout.machines.len()],
        };
    }

    /// A hybrid shop has no transport, so the way there and back becomes part of the time.
    fn add_transport(&self, job: &mut JobEntry) -> Result<()> {
        let origin =
            job.origin.take().and_then(|name| self.layout.factories.iter().position(|known| *known == name));
        let Some((transport, origin)) = self.file.transport.as_ref().zip(origin) else { return Ok(()) };
        let one_way = |factory: usize| {
            transport.get(origin)?.get(factory).map(|time| time.0).filter(|&time| time >= 0.0)
        };
        let with_trip = |machine: usize, time: Span| {
            let missing = || {
                Error::input("a time is missing or negative", "give one from each factory to each")
                    .under("transport")
            };
            Ok::<_, Error>(Span(
                time.0 + 2.0 * one_way(self.layout.machines[machine].factory).ok_or_else(missing)?,
            ))
        };
        let add_trips = |usual: &mut StageTime| {
            let mut times = Entries::default();
            for (index, machine) in self.layout.machines.iter().enumerate() {
                let time = match &*usual {
                    StageTime::Same(time) => Some(time),
                    StageTime::ByMachine(times) => times.0.get(&machine.name),
                };
                let whole = with_trip(index, time.copied().unwrap_or(Span(0.0)))?;
                times.0.extend(time.map(|_| (machine.name.clone(), whole)));
            }
            *usual = StageTime::ByMachine(Box::new(times));
            Ok::<_, Error>(())
        };
        job.times.iter_mut().try_for_each(add_trips)?;
        for operation in job.operations.iter_mut().flatten().flatten() {
            operation.times.iter_mut().try_for_each(add_trips)?;
            for mode in operation.modes.iter_mut().flatten() {
                mode.time = with_trip(self.layout.machine(&mode.machine)?, mode.time)?;
            }
        }
        self.notices.note(
            "with dates, shifts or machines that cannot run every job, an operation's time includes its transport",
        );
        Ok(())
    }
}
