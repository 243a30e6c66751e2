use serde::{Deserialize, Serialize};

use super::plant::{Period, PlantShop};
use super::{Instance, Job, Shop, Time};

/// Everything counts from 0 here; files count from 1.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    pub objective: Time,
    pub operations: Vec<Operation>,
    pub assemblies: Vec<Assembly>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    pub job: usize,
    pub factory: usize,
    /// Of its machines. A job shop has only stage 0.
    pub stage: usize,
    /// Which of the job's steps it is. That is its stage, except in a job shop.
    pub step: usize,
    /// Numbered within the factory and stage.
    pub machines: Vec<usize>,
    /// The [number](super::plant::Mode::number) of its mode, if it has one.
    pub mode: Option<usize>,
    pub start: Time,
    pub end: Time,
    /// When the changeover before it is made, if that needs a crew. Without this, it is made at the last moment.
    pub changeover: Option<Period>,
}

impl Operation {
    /// One of a flow shop.
    pub fn new(
        job: usize,
        factory: usize,
        stage: usize,
        machines: Vec<usize>,
        start: Time,
        end: Time,
    ) -> Self {
        Self { job, factory, stage, step: stage, machines, mode: None, start, end, changeover: None }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Assembly {
    pub product: usize,
    /// 0 for the central assembly machine.
    pub factory: usize,
    pub start: Time,
    pub end: Time,
}

/// How long a machine is held before and after an operation.
#[derive(Debug, Clone, Copy, Default)]
pub struct Surroundings {
    pub setup: Time,
    pub round_trip: Time,
    pub blocked: Time,
}

impl Schedule {
    /// Per operation of a feasible schedule, the changeover before it on each of its machines.
    pub fn changeovers(&self, shop: &PlantShop) -> Vec<Vec<Time>> {
        let mut by_time: Vec<usize> = (0..self.operations.len()).collect();
        by_time.sort_by_cached_key(|&index| (self.operations[index].start, self.operations[index].end));
        let mut standings: Vec<_> = (0..shop.machines.len()).map(|machine| shop.standing(machine)).collect();
        let mut changeovers = vec![Vec::new(); self.operations.len()];
        for index in by_time {
            let operation = &self.operations[index];
            let span = Period { from: operation.start, to: operation.end };
            for machine in shop.layout.held_by(operation) {
                changeovers[index]
                    .push(standings[machine].run(span, shop.family(operation.job, operation.step)));
            }
        }
        changeovers
    }

    /// Per job, how long after its due date it ends; 0 if it is on time or has none.
    pub fn tardiness(&self, shop: &PlantShop) -> Vec<Time> {
        let mut ends: Vec<Time> =
            shop.orders.iter().map(|order| order.done.map_or(0, |done| done.end)).collect();
        for operation in &self.operations {
            ends[operation.job] = ends[operation.job].max(operation.end);
        }
        shop.orders
            .iter()
            .zip(ends)
            .map(|(order, end)| order.due.map_or(0, |due| (end - due).max(0)))
            .collect()
    }

    /// Per operation of a solver's schedule, which lists a job's stages, or a parallel machine's jobs, in order.
    /// A plant has [`Self::changeovers`] instead.
    pub fn surroundings(&self, instance: &Instance) -> Vec<Surroundings> {
        let around = |(index, operation): (usize, &Operation)| match &instance.shop {
            Shop::Assembly(shop) if shop.blocking => {
                let next = self.operations.get(index + 1).filter(|next| next.job == operation.job);
                Surroundings {
                    blocked: next.map_or(0, |next| next.start - operation.end),
                    ..Surroundings::default()
                }
            }
            Shop::Parallel(shop) => {
                let (job, machine) =
                    (operation.job as Job, shop.machines_of(operation.factory).start + operation.machines[0]);
                let same_machine = |other: &&Operation| {
                    (other.factory, &other.machines) == (operation.factory, &operation.machines)
                };
                let previous =
                    self.operations[..index].last().filter(same_machine).map(|previous| previous.job as Job);
                Surroundings {
                    setup: shop.setups.between(machine, previous, job),
                    round_trip: shop.round_trip(job, machine),
                    blocked: 0,
                }
            }
            _ => Surroundings::default(),
        };
        self.operations.iter().enumerate().map(around).collect()
    }
}
