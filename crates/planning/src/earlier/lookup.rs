//! Finds the jobs, machines and families of a stored schedule in today's instance.

use std::collections::HashMap;

use indexmap::IndexSet;
use shoptune_core::error::Result;
use shoptune_core::limits;
use shoptune_shop::plant::replan::{Planned, Running};
use shoptune_shop::plant::{History, PlantShop, Preparation, Unlisted};
use shoptune_shop::{Instance, Shop, numbered};

use super::file::EarlierEntry;
use crate::floor::edited::Names;
use crate::plan_state::{Fact, PlanState};
use crate::plant::RunningOrder;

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
    machines: HashMap<&'a str, usize>,
    /// Names that shoptune made up say no more than the numbers, and shift with each machine added.
    are_machines_named: bool,
    families: Names<'a>,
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
        Self {
            instance,
            shop,
            jobs: positions(&names.jobs),
            machines: positions(&names.machines),
            are_machines_named: names.machines != numbered("M", names.machines.len()),
            families: Names::new(&names.families),
        }
    }

    pub fn planned(&self, entry: &EarlierEntry) -> Planned {
        let (shop, scale) = (self.shop, self.instance.scale);
        let job = self.jobs.get(entry.job.as_str()).copied();
        let names = entry.machine_names.as_deref().unwrap_or_default();
        let machines = self.machines(entry.factory, entry.stage, &entry.machines, names).unwrap_or_default();
        let stated_family = || self.family(entry.family.as_deref().unwrap_or_default());
        Planned {
            job,
            family: job.map_or_else(stated_family, |job| shop.orders[job].family),
            mode: None,
            needs: Vec::new(),
            changeover_start: None,
            step: machines.first().map_or(entry.stage - 1, |&machine| shop.layout.stage_of(machine)),
            machines,
            start: scale.ticks(entry.start),
            end: scale.ticks(entry.end),
        }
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
            let step = self.shop.layout.stage_of(machine);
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
