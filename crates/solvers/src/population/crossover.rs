//! Order crossover on all factories' orders, laid end to end.

use shoptune_shop::Job;

use super::Context;
use crate::job_orders::JobOrders;

pub struct Crossover {
    inherited: Vec<bool>,
    sequence: Vec<Job>,
}

impl Crossover {
    pub fn new(jobs: usize) -> Self {
        Self { inherited: vec![false; jobs], sequence: Vec::new() }
    }

    /// A random segment of `child` stays, and the other jobs take the order that they have in `mate`.
    /// Factories keep their numbers of jobs, unless one gets a job that does not fit it.
    pub fn cross(&mut self, child: &mut JobOrders, mate: &JobOrders, context: &mut Context) {
        let (first, last) = context.run.random.two_positions(context.shop.jobs);
        self.sequence.clear();
        self.sequence.extend(child.orders.iter().flatten());
        self.inherited.fill(false);
        for &job in &self.sequence[first..=last] {
            self.inherited[job as usize] = true;
        }
        let donated = mate.orders.iter().flatten().filter(|&&job| !self.inherited[job as usize]);
        for (position, &job) in (0..first).chain(last + 1..).zip(donated) {
            self.sequence[position] = job;
        }
        let mut jobs = self.sequence.iter().copied();
        let mut misfits = Vec::new();
        for (factory, order) in child.orders.iter_mut().enumerate() {
            order.iter_mut().zip(&mut jobs).for_each(|(place, job)| *place = job);
            misfits.extend(
                order.extract_if(.., |job| !context.shop.fits(*job, factory)).map(|job| (job, factory)),
            );
        }
        for (job, factory) in misfits {
            child.append(context.shop, job, factory);
        }
    }
}
