//! From a plant back to its document.

use std::collections::BTreeMap;

use shoptune_core::shape::{Entries, Shape};
use shoptune_shop::Time;
use shoptune_shop::plant::{Absence, Kind, Period, Pin, PlantShop};

use super::file::{
    ClosedEntry, DoneEntry, FactoryEntry, FamilySetups, InstanceFile, JobEntry, MachineStateEntry, PinEntry,
    Span, StageTime,
};
use super::write::Writer;

impl Writer<'_> {
    pub(super) fn plant(&self, shop: &PlantShop) -> InstanceFile {
        let (names, layout) = (&self.0.names, &shop.layout);
        let factory = |factory: usize| FactoryEntry {
            name: None,
            machines: Some(Shape::List(
                (0..layout.stages).map(|at| layout.at(factory, at).len() as u64).collect(),
            )),
            machine_names: Some(names.machines[layout.in_factory(factory)].to_vec()),
        };
        let mut jobs: Vec<JobEntry> = (0..shop.jobs()).map(|job| self.order(shop, job)).collect();
        for pin in &shop.pins {
            jobs[pin.job].pinned.get_or_insert_default().push(self.pin(shop, pin));
        }
        let states = shop.machines.iter().zip(&names.machines).filter_map(|(machine, name)| {
            let free = (machine.free > 0).then(|| self.span(machine.free));
            let family = machine.family.map(|family| names.families[family].clone());
            (free.is_some() || family.is_some()).then(|| MachineStateEntry {
                machine: name.clone(),
                free,
                family,
            })
        });
        let flow_plant = InstanceFile {
            factories: self.factories(factory),
            objective: Some(match shop.objectives[..] {
                [only] => Shape::Scalar(only),
                _ => Shape::List(shop.objectives.clone()),
            }),
            jobs: Some(jobs),
            family_setups: (shop.changeovers.tables() > 0).then(|| self.changeovers(shop)),
            closed: unless_empty(self.closed(shop)),
            machine_states: unless_empty(states.collect()),
            ..InstanceFile::default()
        };
        if shop.kind == Kind::Flow { flow_plant } else { self.with_rules(shop, flow_plant) }
    }

    pub(super) fn span(&self, time: Time) -> Span {
        Span(self.0.scale.units(time))
    }

    pub(super) fn machine_names(&self, machines: &[usize]) -> Vec<String> {
        machines.iter().map(|&machine| self.0.names.machines[machine].clone()).collect()
    }

    fn order(&self, shop: &PlantShop, job: usize) -> JobEntry {
        let (names, order, stages) = (&self.0.names, &shop.orders[job], shop.layout.stages);
        let sizes = order.steps.iter().map(|step| step.size).collect::<Vec<_>>();
        let is_job_shop = shop.kind == Kind::JobShop;
        let holds_several = sizes.iter().any(|&size| size > 1);
        let is_labelled = |family: &String| !family.is_empty() || shop.changeovers.tables() > 0;
        JobEntry {
            name: Some(names.jobs[job].clone()),
            family: names.families.get(order.family).cloned().filter(is_labelled),
            times: (0..stages)
                .filter(|_| shop.kind == Kind::Flow)
                .map(|stage| self.times(shop, job, stage))
                .collect(),
            sizes: holds_several.then(|| sizes.iter().map(|&size| size.max(1).into()).collect()),
            release: (order.release != 0).then(|| self.span(order.release)),
            due: order.due.map(|due| self.span(due)),
            weight: (order.weight != shop.weights.parts)
                .then(|| Span(order.weight as f64 / shop.weights.parts as f64)),
            done: order.done.map(|done| DoneEntry {
                stages: (!is_job_shop).then_some(done.steps as u64),
                operations: is_job_shop.then_some(done.steps as u64),
                end: Some(self.span(done.end)),
                factory: Some(names.factories[done.factory].clone()),
            }),
            ..JobEntry::default()
        }
    }

    /// A step's time on each machine; in a flow plant a single one, if all machines of its stage take as long.
    pub(super) fn times(&self, shop: &PlantShop, job: usize, step: usize) -> StageTime {
        let own = shop.step(job, step);
        let is_on_all =
            || shop.kind != Kind::JobShop && own.modes.len() == shop.layout.at_stage(step).count();
        match &own.modes[..] {
            _ if own.size == 0 => StageTime::Same(Span::BLANK),
            [first, others @ ..] if is_on_all() && others.iter().all(|it| it.time == first.time) => {
                StageTime::Same(self.span(first.time))
            }
            modes => {
                let entries =
                    modes.iter().map(|it| (self.0.names.machines[it.machine].clone(), self.span(it.time)));
                StageTime::ByMachine(Box::new(Entries(entries.collect())))
            }
        }
    }

    fn pin(&self, shop: &PlantShop, pin: &Pin) -> PinEntry {
        let (mut names, start) = (self.machine_names(&pin.machines), self.span(pin.start));
        let operation = (shop.kind == Kind::JobShop).then_some(pin.step as u64 + 1);
        // Modes that cannot be used are not written, so the number is counted anew.
        let place = shop.step(pin.job, pin.step).mode_index(pin.machines[0], pin.mode);
        let mode = pin.mode.and(place).map(|place| place as u64 + 1);
        if names.len() == 1 {
            PinEntry { machine: names.pop(), machines: None, operation, mode, start }
        } else {
            PinEntry { machine: None, machines: Some(names), operation, mode, start }
        }
    }

    /// As few tables as the machines allow: one, one per stage, or one each.
    fn changeovers(&self, shop: &PlantShop) -> FamilySetups {
        let (changeovers, machines) = (&shop.changeovers, 0..shop.machines.len());
        let by_stage = machines.clone().all(|at| shop.machines[at].table == shop.layout.stage_of(at));
        let tables: Vec<usize> = if changeovers.tables() == 1 || by_stage {
            (0..changeovers.tables()).collect()
        } else {
            machines.map(|machine| shop.machines[machine].table).collect()
        };
        let row = |table, previous| {
            let time = |entry| {
                if changeovers.is_forbidden(entry) {
                    Span::BLANK
                } else {
                    self.span(changeovers.times[entry])
                }
            };
            (changeovers.row(table, previous)..).take(changeovers.families).map(time).collect::<Vec<_>>()
        };
        let between =
            |&table: &usize| (0..changeovers.families).map(|family| row(table, Some(family))).collect();
        FamilySetups {
            families: self.0.names.families.clone(),
            between: tables.iter().map(between).collect(),
            first: Some(tables.iter().map(|&table| row(table, None)).collect()),
        }
    }

    /// Each period once, with the machines that it closes; then those of the resources.
    fn closed(&self, shop: &PlantShop) -> Vec<ClosedEntry> {
        let mut periods: BTreeMap<Period, Vec<usize>> = BTreeMap::new();
        for machine in 0..shop.machines.len() {
            for &period in &shop.calendar(machine).closed {
                periods.entry(period).or_default().push(machine);
            }
        }
        let entry = |(period, machines): (Period, Vec<usize>)| ClosedEntry {
            from: self.span(period.from),
            to: Some(self.span(period.to)),
            machines: (machines.len() < shop.machines.len()).then(|| self.machine_names(&machines)),
            resources: None,
            present: None,
        };
        let mut absences: BTreeMap<(Period, u32), Vec<String>> = BTreeMap::new();
        for (resource, name) in shop.resources.iter().zip(&self.0.names.resources) {
            for &Absence { period, present } in &resource.absences {
                absences.entry((period, present)).or_default().push(name.clone());
            }
        }
        let absence = |((period, present), resources): ((Period, u32), Vec<String>)| ClosedEntry {
            from: self.span(period.from),
            to: Some(self.span(period.to)),
            machines: None,
            resources: Some(resources),
            present: (present > 0).then_some(present.into()),
        };
        periods.into_iter().map(entry).chain(absences.into_iter().map(absence)).collect()
    }
}

pub(super) fn unless_empty<T>(items: Vec<T>) -> Option<Vec<T>> {
    (!items.is_empty()).then_some(items)
}
