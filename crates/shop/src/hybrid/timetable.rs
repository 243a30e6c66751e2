//! Start times without machines, and the step that picks the machines.

use super::HybridShop;
use crate::{Job, Operation, Schedule, Time};

#[derive(Clone, Default)]
pub struct Timetable {
    stages: usize,
    factory_of: Vec<usize>,
    starts: Vec<Time>,
}

impl Timetable {
    pub fn new(shop: &HybridShop) -> Self {
        Self { stages: shop.stages, factory_of: vec![0; shop.jobs], starts: vec![0; shop.jobs * shop.stages] }
    }

    pub fn set(&mut self, job: Job, factory: usize, stage: usize, start: Time) {
        self.factory_of[job as usize] = factory;
        self.starts[job as usize * self.stages + stage] = start;
    }

    pub fn start(&self, job: Job, stage: usize) -> Time {
        self.starts[job as usize * self.stages + stage]
    }

    /// Reverses time for `jobs`, which end by `makespan`.
    pub fn mirror(&mut self, shop: &HybridShop, jobs: &[Job], makespan: Time) {
        for &job in jobs {
            for stage in 0..self.stages {
                let start = &mut self.starts[job as usize * self.stages + stage];
                *start = makespan - *start - shop.time(job, stage);
            }
        }
    }

    /// Machines are identical, so in order of start any free ones will do.
    pub fn schedule(&self, shop: &HybridShop) -> Schedule {
        let mut jobs_of = vec![Vec::new(); shop.factories()];
        shop.all_jobs().for_each(|job| jobs_of[self.factory_of[job as usize]].push(job));
        let mut operations = Vec::with_capacity(self.starts.len());
        for (factory, jobs) in jobs_of.iter_mut().enumerate() {
            for stage in 0..self.stages {
                jobs.sort_unstable_by_key(|&job| (self.start(job, stage), shop.time(job, stage), job));
                let mut free_at = vec![0; shop.machines[factory][stage]];
                for &job in jobs.iter().filter(|&&job| shop.size(job, stage) > 0) {
                    let start = self.start(job, stage);
                    let end = start + shop.time(job, stage);
                    let free = (0..free_at.len()).filter(|&machine| free_at[machine] <= start);
                    let machines: Vec<usize> = free.take(shop.size(job, stage)).collect();
                    for &machine in machines.iter() {
                        free_at[machine] = end;
                    }
                    operations.push(Operation::new(job as usize, factory, stage, machines, start, end));
                }
            }
        }
        let objective = operations.iter().map(|operation| operation.end).max().unwrap_or(0);
        Schedule { objective, operations, assemblies: Vec::new() }
    }
}
