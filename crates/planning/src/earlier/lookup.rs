//! Finds the jobs, steps, machines, modes and families of a stored schedule in today's instance.

use std::collections::HashMap;

use indexmap::IndexSet;
use shoptune_core::error::Result;
use shoptune_core::limits;
use shoptune_shop::plant::replan::{Finished, Planned, Running};
use shoptune_shop::plant::{History, Kind, Mode, PlantShop, Preparation, Unlisted};
use shoptune_shop::{Instance, Shop, Time, numbered};

use super::file::EarlierEntry;
use super::steps::{Listed, todays_steps};
use crate::floor::edited::Names;
use crate::needs::Resources;
use crate::plan_state::{Fact, FinishedEntry, PlanState};
use crate::plant::{RunningOrder, as_number};

/// Gives the plant those of the families that it lacks, and returns their numbers. A blank stands for an unknown one.
pub fn admit_families<'a>(
    instance: &mut Instance,
    families: impl Iterator<Item = &'a str>,
) -> Result<std::ops::Range<usize>> {
    let Shop::Plant(shop) = &mut instance.shop else { return Ok(0..0) };
    let own = &mut instance.names.families;
    // A plain hybrid shop has one family, with no name.
    own.resize(shop.changeovers.families, String::new());
    let known = Names::new(own);
    let unknown: IndexSet<&str> = families.filter(|name| known.find(name).is_none()).collect();
    let added = own.len()..own.len() + unknown.len();
    if !added.is_empty() {
        let times = shop.changeovers.tables().saturating_mul(added.end * added.end);
        limits::ensure("setup times", times as u64, limits::SETUPS)?;
        shop.changeovers = shop.changeovers.with_unknown_families(unknown.len());
        own.extend(unknown.into_iter().map(str::to_owned));
    }
    Ok(added)
}

/// The plant must have [admitted](admit_families) every family that is looked up.
pub struct PlantLookup<'a> {
    instance: &'a Instance,
    shop: &'a PlantShop,
    jobs: HashMap<&'a str, usize>,
    /// Also by the numbers that their names look like.
    machines: HashMap<String, usize>,
    /// Names that shoptune made up say no more than the numbers, and shift with each machine added.
    are_machines_named: bool,
    families: Names<'a>,
    resources: Resources<'a>,
}

/// A [`PlanState`] machine by machine.
pub struct MachineStates {
    pub histories: Vec<History>,
    pub prepared: Vec<Option<Preparation>>,
}

impl<'a> PlantLookup<'a> {
    pub fn new(instance: &'a Instance, shop: &'a PlantShop) -> Self {
        let positions = |names: &'a [String]| names.iter().map(String::as_str).zip(0..).collect();
        let names = &instance.names;
        let respelt = names.machines.iter().map(|name| as_number(name)).zip(0..);
        Self {
            instance,
            shop,
            jobs: positions(&names.jobs),
            machines: respelt.chain(names.machines.iter().cloned().zip(0..)).collect(),
            are_machines_named: instance.is_job_shop()
                || names.machines != numbered("M", names.machines.len()),
            families: Names::new(&names.families),
            resources: Resources::new(instance),
        }
    }

    /// Per entry, its job and its step today; `None` if it is of a job or a step that is gone.
    pub fn steps(&self, entries: &[EarlierEntry], now: Time) -> Vec<Option<(usize, usize)>> {
        let job_of = |entry: &EarlierEntry| self.jobs.get(entry.job.as_str()).copied();
        if !self.instance.is_job_shop() {
            let stage = |entry: &EarlierEntry| {
                self.machines_of(entry).first().map_or(entry.step - 1, |&it| self.shop.layout.stage_of(it))
            };
            return entries.iter().map(|entry| Some((job_of(entry)?, stage(entry)))).collect();
        }
        let mut routes: Vec<Vec<usize>> = vec![Vec::new(); self.shop.jobs()];
        for (index, job) in entries.iter().map(job_of).enumerate() {
            if let Some(job) = job {
                routes[job].push(index);
            }
        }
        let mut found = vec![None; entries.len()];
        for (job, mut route) in routes.into_iter().enumerate() {
            route.sort_by_key(|&index| entries[index].step);
            let listed = |&index: &usize| Listed {
                step: entries[index].step - 1,
                is_from_flow_plant: entries[index].is_from_flow_plant,
                name: entries[index].name.as_deref(),
                machine: self.machines_of(&entries[index]).first().copied(),
                start: self.instance.scale.ticks(entries[index].start),
            };
            let listed: Vec<Listed> = route.iter().map(listed).collect();
            for (index, step) in
                route.into_iter().zip(todays_steps(self.instance, self.shop, job, &listed, now))
            {
                found[index] = step.map(|step| (job, step));
            }
        }
        found
    }

    /// `today` is what [`Self::steps`] found for the entry.
    pub fn planned(&self, entry: &EarlierEntry, today: Option<(usize, usize)>) -> Planned {
        let (shop, scale) = (self.shop, self.instance.scale);
        let (job, machines) = (self.jobs.get(entry.job.as_str()).copied(), self.machines_of(entry));
        // A flow plant may have lost a stage.
        let known = today.filter(|&(job, step)| step < shop.orders[job].steps.len());
        let family = match (known, today) {
            (Some((job, step)), _) => shop.family(job, step),
            (None, Some((job, _))) => shop.orders[job].family,
            (None, None) => self.family(entry.family.as_deref().unwrap_or_default()),
        };
        Planned {
            job,
            family,
            step: today.map_or(Planned::NO_STEP, |(_, step)| step),
            mode: known
                .zip(machines.first())
                .and_then(|(at, &machine)| self.mode(entry, at, machine)?.number),
            needs: entry.needs.as_ref().map(|needs| self.resources.known(needs)).unwrap_or_default(),
            machines,
            start: scale.ticks(entry.start),
            end: scale.ticks(entry.end),
            changeover_start: entry.changeover_start.map(|start| scale.ticks(start)),
        }
    }

    /// Modes are renumbered when one is added or removed, so the needs count first, and the number only then.
    fn mode(&self, entry: &EarlierEntry, (job, step): (usize, usize), machine: usize) -> Option<&Mode> {
        let (step, number) = (self.shop.step(job, step), entry.mode.map(|number| number - 1));
        let by_needs =
            entry.needs.as_ref().and_then(|it| self.resources.mode_with(step, machine, it, number));
        let first_there = || step.modes.iter().find(|mode| mode.machine == machine);
        by_needs.or_else(|| step.mode(machine, number)).or_else(first_there)
    }

    fn machines_of(&self, entry: &EarlierEntry) -> Vec<usize> {
        self.machines(entry.factory, entry.step, &entry.machines, &entry.machine_names).unwrap_or_default()
    }

    /// The work that the jobs have behind them: by the stored `state`, and by those of the `planned` operations that
    /// had begun by `now` and that the new schedule will not list.
    pub fn finished(&self, state: Option<&PlanState>, planned: &[Planned], now: Time) -> Vec<Finished> {
        let (shop, names) = (self.shop, &self.instance.names);
        let stored = |entry: &FinishedEntry| {
            Some(Finished {
                job: *self.jobs.get(entry.job.as_str())?,
                end: self.instance.scale.ticks(entry.end),
                factory: names.factories.iter().position(|name| *name == entry.factory)?,
            })
        };
        let unlisted = |it: &Planned| {
            let job = it.job.filter(|&job| it.start < now && shop.size(job, it.step) == 0)?;
            Some(Finished {
                job,
                end: it.end.min(now),
                factory: shop.layout.factory_of(*it.machines.first()?),
            })
        };
        let stored = state.iter().flat_map(|state| &state.jobs).filter_map(stored);
        stored.chain(planned.iter().filter_map(unlisted)).collect()
    }

    /// What is said of a machine that the plant no longer has is passed over.
    pub fn states(&self, state: Option<&PlanState>) -> MachineStates {
        let (count, ticks) = (self.shop.machines.len(), |time: &f64| self.instance.scale.ticks(*time));
        let (mut histories, mut prepared) = (vec![History::default(); count], vec![None; count]);
        for entry in state.iter().flat_map(|state| &state.machines) {
            let [factory, stage, number] = entry.place;
            let found = self.machines(factory, stage, &[number], std::slice::from_ref(&entry.machine));
            let Some(&[machine]) = found.as_deref() else { continue };
            match &entry.fact {
                Fact::Ran { family, start, end } => {
                    let work = Unlisted { family: self.family(family), start: ticks(start), end: ticks(end) };
                    histories[machine].unlisted.push(work);
                }
                Fact::FoundSetUp { start } => histories[machine].found_set_up.push(ticks(start)),
                Fact::Holding { needs } => histories[machine].holding = self.resources.known(needs),
                Fact::ChangingOver { family, start } => {
                    prepared[machine] =
                        Some(Preparation { family: self.family(family), since: ticks(start) });
                }
            }
        }
        MachineStates { histories, prepared }
    }

    pub fn running(&self, orders: &[RunningOrder]) -> Vec<Running> {
        let running = |order: &RunningOrder| {
            let (job, machine) =
                (*self.jobs.get(order.job.as_str())?, *self.machines.get(order.machine.as_str())?);
            // An order may be reported at a stage that it skips.
            let step = match self.shop.kind {
                Kind::JobShop => {
                    self.shop.route(job).find(|&it| self.shop.step(job, it).time_on(machine).is_some())?
                }
                _ => self.shop.layout.stage_of(machine),
            };
            self.shop.step(job, step).time_on(machine).map(|_| Running {
                job,
                step,
                machine,
                is_remainder: order.is_remainder,
            })
        };
        orders.iter().filter_map(running).collect()
    }

    fn family(&self, name: &str) -> usize {
        self.families.find(name).unwrap_or_default()
    }

    /// From numbers that count from 1, or from `names`. Ascending; `None` if the plant lacks one of them.
    fn machines(
        &self,
        factory: usize,
        stage: usize,
        numbers: &[usize],
        names: &[String],
    ) -> Option<Vec<usize>> {
        let layout = &self.shop.layout;
        let mut machines: Vec<usize> = if self.are_machines_named && !names.is_empty() {
            names.iter().map(|name| self.machines.get(name.as_str()).copied()).collect::<Option<_>>()?
        } else if (1..=layout.factories()).contains(&factory) && (1..=layout.stages).contains(&stage) {
            let station = layout.at(factory - 1, stage - 1);
            numbers.iter().map(|number| station.clone().nth(number.checked_sub(1)?)).collect::<Option<_>>()?
        } else {
            return None;
        };
        machines.sort_unstable();
        machines.dedup();
        Some(machines)
    }
}
