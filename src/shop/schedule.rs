use serde::{Deserialize, Serialize};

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
    pub stage: usize,
    /// Numbered within the factory and stage.
    pub machines: Vec<usize>,
    pub start: Time,
    pub end: Time,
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
    /// Per operation of a solver's schedule, which lists a job's stages, or a parallel machine's jobs, in order.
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
