//! Distributed unrelated parallel machines with setups and transport (Behnamian and Asgari, section 3).

mod bound;
mod setups;

use std::ops::Range;

use serde::{Deserialize, Serialize};
pub use setups::Setups;

use super::{Job, Operation, Schedule, Time};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ParallelShop {
    /// Per machine, ascending.
    pub factory_of: Vec<usize>,
    /// `[origin][factory]`, one way.
    pub transport: Vec<Vec<Time>>,
    pub origins: Vec<usize>,
    /// `[job * machines + machine]`
    pub times: Vec<Time>,
    pub setups: Setups,
}

impl ParallelShop {
    /// `factory_of` for factories with these numbers of machines.
    pub fn layout(machine_counts: &[usize]) -> Vec<usize> {
        machine_counts
            .iter()
            .enumerate()
            .flat_map(|(factory, &count)| std::iter::repeat_n(factory, count))
            .collect()
    }

    pub fn jobs(&self) -> usize {
        self.origins.len()
    }

    pub fn machines(&self) -> usize {
        self.factory_of.len()
    }

    pub fn factories(&self) -> usize {
        self.transport.len()
    }

    pub fn machines_of(&self, factory: usize) -> Range<usize> {
        self.factory_of.partition_point(|&own| own < factory)
            ..self.factory_of.partition_point(|&own| own <= factory)
    }

    #[inline]
    pub fn time(&self, job: Job, machine: usize) -> Time {
        self.times[job as usize * self.machines() + machine]
    }

    /// Eq. 7: a job made away from its origin holds the machine for the way there and back.
    #[inline]
    pub fn round_trip(&self, job: Job, machine: usize) -> Time {
        2 * self.transport[self.origins[job as usize]][self.factory_of[machine]]
    }

    /// What the job adds to the machine's load wherever it stands.
    #[inline]
    pub fn occupation(&self, job: Job, machine: usize) -> Time {
        self.time(job, machine) + self.round_trip(job, machine)
    }

    pub fn load(&self, machine: usize, sequence: &[Job]) -> Time {
        let previous = std::iter::once(None).chain(sequence.iter().copied().map(Some));
        let step = |(previous, &job): (Option<Job>, &Job)| {
            self.setups.between(machine, previous, job) + self.occupation(job, machine)
        };
        previous.zip(sequence).map(step).sum()
    }

    /// What `job` adds to the machine's load between two neighbours, in constant time.
    #[inline]
    pub fn added_load(&self, machine: usize, before: Option<Job>, job: Job, after: Option<Job>) -> Time {
        let setup = |previous, next| self.setups.between(machine, previous, next);
        let relinking = after.map_or(0, |after| setup(Some(job), after) - setup(before, after));
        setup(before, job) + self.occupation(job, machine) + relinking
    }

    /// The earliest schedule of one sequence per machine.
    pub fn schedule(&self, sequences: &[Vec<Job>]) -> Schedule {
        let mut operations = Vec::with_capacity(self.jobs());
        for (machine, sequence) in sequences.iter().enumerate() {
            let factory = self.factory_of[machine];
            let within_factory = machine - self.machines_of(factory).start;
            let (mut end, mut previous) = (0, None);
            for &job in sequence {
                let start = end + self.setups.between(machine, previous, job) + self.round_trip(job, machine);
                (end, previous) = (start + self.time(job, machine), Some(job));
                operations.push(Operation::new(job as usize, factory, 0, vec![within_factory], start, end));
            }
        }
        let objective = operations.iter().map(|operation| operation.end).max().unwrap_or(0);
        Schedule { objective, operations, assemblies: Vec::new() }
    }

    pub(super) fn horizon(&self) -> i128 {
        let largest = |times: &[Time]| i128::from(times.iter().copied().max().unwrap_or(0));
        let overhead = largest(&self.setups.table)
            + 2 * self.transport.iter().map(|row| largest(row)).max().unwrap_or(0);
        self.times.chunks(self.machines()).map(|times| largest(times) + overhead).sum()
    }
}
