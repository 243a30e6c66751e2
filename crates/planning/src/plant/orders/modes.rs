//! The ways to do one step of an order: each machine that may run it, with its time and with who and what it holds.

use indexmap::{IndexMap, IndexSet};
use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Entries;
use shoptune_core::text;

use super::Reader;
use super::facts::Running;
use crate::instance::file::{ModeEntry, OperationEntry, Span, StageTime};
use crate::plant::layout::Station;
use crate::plant::resources::{Requirement, Team, combined};
use crate::plant::routes::{RouteStep, Way};
use crate::plant::times::is_alike;

/// What decides a step's modes, besides its rows.
pub struct Demands<'a> {
    pub quantity: Option<f64>,
    pub family: Option<&'a str>,
    pub factory: Option<usize>,
    /// Empty for all.
    pub allowed: Vec<usize>,
    /// What the order's own row asks for, where the step is from a routing.
    pub needs: Vec<Requirement>,
    pub running: Option<&'a Running>,
    pub is_done: bool,
}

pub struct Mode {
    pub machine: usize,
    pub time: f64,
    /// The part of `time` that comes before the first piece.
    pub fixed: f64,
    pub team: Team,
}

/// The tools that the plant file does not list, by their keys, each as it was first spelt.
#[derive(Default)]
pub struct UnlistedTools(pub IndexMap<String, String>);

impl Reader<'_> {
    pub(super) fn modes(
        &self,
        step: &RouteStep,
        demands: &Demands,
        tools: &mut UnlistedTools,
    ) -> Result<Vec<Mode>> {
        let (plant, layout) = (self.plant, &self.plant.layout);
        let named = step.ways.iter().flat_map(|way| layout.machines_of(way.given.station));
        let machines: IndexSet<usize> = named.chain(demands.running.map(|it| it.machine)).collect();
        let mut modes: Vec<Mode> = Vec::new();
        for machine in machines {
            let running = demands.running.filter(|running| running.machine == machine);
            if !demands.is_done && running.is_none() && !self.is_able(machine, demands) {
                continue;
            }
            let remaining =
                running.and_then(|it| it.remaining).map(|time| plant.rounded(time, false)).transpose()?;
            let mut ways = ways_on(step, machine, |station| layout.has(station, machine));
            if ways.is_empty() && remaining.is_some() {
                ways.extend(step.ways.first());
            }
            for way in ways {
                let usual = self.times(way, machine, demands.quantity)?;
                let Some((time, fixed)) = remaining.map(|time| (time, 0.0)).or(usual) else { continue };
                let own = combined(&way.needs, &demands.needs);
                let needs = if demands.is_done {
                    Vec::new()
                } else {
                    combined(&plant.rules.by_machine[machine].needs, &own)
                };
                let teams = plant.resources.teams(&self.spelt_alike(needs, tools))?;
                if teams.is_empty() {
                    let cause = format!(
                        "on {} it needs more at once than the plant has",
                        layout.machines[machine].name
                    );
                    return Err(Error::input(
                        cause,
                        "check its row against `needs` and `resources` in the plant file",
                    ));
                }
                for team in teams {
                    match modes.iter_mut().find(|it| it.machine == machine && it.team == team) {
                        Some(same) if time < same.time => (same.time, same.fixed) = (time, fixed),
                        Some(_) => {}
                        None => modes.push(Mode { machine, time, fixed, team }),
                    }
                }
            }
        }
        if modes.iter().all(|mode| demands.running.is_some_and(|running| running.machine != mode.machine)) {
            return Err(match demands.running {
                Some(_) => Error::input(
                    "it has no time on the machine that it is running on",
                    "give the time that is `remaining`",
                ),
                None => Error::input(
                    "no machine can run it",
                    "give it a time on a machine that may run it, by `can_run` and by its own row",
                ),
            });
        }
        Ok(modes)
    }

    fn is_able(&self, machine: usize, demands: &Demands) -> bool {
        let runs_family = |families: &Vec<String>| {
            families.iter().any(|own| demands.family.is_some_and(|it| is_alike(own, it)))
        };
        demands.factory.is_none_or(|factory| self.plant.layout.machines[machine].factory == factory)
            && (demands.allowed.is_empty() || demands.allowed.contains(&machine))
            && self.plant.can_run.get(&machine).is_none_or(runs_family)
    }

    /// The whole time and its fixed part; `None` for a blank.
    fn times(&self, way: &Way, machine: usize, quantity: Option<f64>) -> Result<Option<(f64, f64)>> {
        let (plant, station) = (self.plant, way.given.station);
        let Some(work) = way.given.work else { return Ok(None) };
        let speed = plant
            .speeds
            .get(&machine)
            .copied()
            .filter(|_| matches!(station, Station::Stage(_)))
            .unwrap_or(1.0);
        let is_per_order =
            work.is_per_order || plant.per_order.iter().any(|&it| plant.layout.has(it, machine));
        let pieces = quantity.filter(|_| !is_per_order);
        let time = work.fixed + pieces.unwrap_or(1.0) * work.time / speed;
        Ok(Some((plant.rounded(time, pieces.is_some() || speed != 1.0)?, work.fixed)))
    }

    fn spelt_alike(&self, mut needs: Vec<Requirement>, tools: &mut UnlistedTools) -> Vec<Requirement> {
        let names = needs.iter_mut().flat_map(|it| &mut it.among);
        for name in names.filter(|name| !self.plant.resources.counts.contains_key(*name)) {
            *name = tools.0.entry(text::key(name)).or_insert_with(|| name.clone()).clone();
        }
        needs
    }

    /// With plain times if every machine has one mode, and all hold the same.
    pub(super) fn operation(&self, modes: &[Mode]) -> OperationEntry {
        let name = |mode: &Mode| self.plant.layout.machines[mode.machine].name.clone();
        let needs = |mode: &Mode| (!mode.team.is_empty()).then(|| Entries(mode.team.clone()));
        if modes.iter().all(|mode| mode.team == modes[0].team) {
            let times = Entries(modes.iter().map(|mode| (name(mode), Span(mode.time))).collect());
            let times = Some(StageTime::ByMachine(Box::new(times)));
            return OperationEntry { times, needs: needs(&modes[0]), ..OperationEntry::default() };
        }
        let entry =
            |mode: &Mode| ModeEntry { machine: name(mode), time: Span(mode.time), needs: needs(mode) };
        OperationEntry { modes: Some(modes.iter().map(entry).collect()), ..OperationEntry::default() }
    }
}

/// A machine's own rows go before those of a stage that it `is_in`.
fn ways_on(step: &RouteStep, machine: usize, is_in: impl Fn(Station) -> bool) -> Vec<&Way> {
    let has_own = step.ways.iter().any(|way| way.given.station == Station::Machine(machine));
    let counts = |station: Station| is_in(station) && has_own == matches!(station, Station::Machine(_));
    step.ways.iter().filter(|way| counts(way.given.station)).collect()
}
