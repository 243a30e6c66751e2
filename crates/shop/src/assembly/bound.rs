use super::AssemblyShop;
use crate::bound::{Piece, pooled_stage};
use crate::{Job, Time};

impl AssemblyShop {
    pub(crate) fn lower_bound(&self) -> Time {
        let products = self.jobs_by_product();
        let (makers, assemblers) = if self.central { (self.factories, 1) } else { (1, self.factories) };
        let assemblies: Vec<Piece> = (products.iter().zip(&self.assembly_times))
            .map(|(jobs, &time)| Piece { head: self.production_bound(jobs, makers, |_| 0), time, tail: 0 })
            .collect();
        if self.flowtime {
            let alone = assemblies.iter().map(|piece| piece.head + piece.time).sum();
            return queueing_bound(&assemblies, assemblers).max(self.supply_bound(&products)).max(alone);
        }
        let jobs: Vec<Job> = products.concat();
        let production = self.production_bound(&jobs, self.factories, |job| {
            self.assembly_times[self.product_of[job as usize]]
        });
        production.max(pooled_stage(&assemblies, assemblers))
    }

    /// The earliest that `jobs` can be through `factories` lines, each followed by `after` it.
    fn production_bound(&self, jobs: &[Job], factories: usize, after: impl Fn(Job) -> Time) -> Time {
        let mut pieces: Vec<Piece> = jobs
            .iter()
            .map(|&job| Piece { head: 0, time: 0, tail: self.total_time(job) + after(job) })
            .collect();
        let at_machine = |machine: usize| {
            for (piece, &job) in pieces.iter_mut().zip(jobs) {
                let time = self.times_of(job)[machine];
                *piece = Piece { head: piece.head + piece.time, time, tail: piece.tail - time };
            }
            pooled_stage(&pieces, factories)
        };
        (0..self.machines).map(at_machine).max().unwrap_or(0)
    }

    /// The k-th product to be ready needs at least the k lightest products' work on every machine.
    fn supply_bound(&self, products: &[Vec<Job>]) -> Time {
        let mut ready = vec![0; products.len()];
        for machine in 0..self.machines {
            let load = |jobs: &Vec<Job>| jobs.iter().map(|&job| self.times_of(job)[machine]).sum();
            let mut loads: Vec<Time> = products.iter().map(load).collect();
            loads.sort_unstable();
            let mut total = 0;
            for (ready, load) in ready.iter_mut().zip(loads) {
                total += load;
                *ready = (*ready).max(total / self.factories as Time);
            }
        }
        ready.iter().chain(&self.assembly_times).sum()
    }
}

/// Shortest assembly first is optimal when every product is ready as early as the first.
fn queueing_bound(assemblies: &[Piece], machines: usize) -> Time {
    let first_ready = assemblies.iter().map(|piece| piece.head).min().unwrap_or(0);
    let mut times: Vec<Time> = assemblies.iter().map(|piece| piece.time).collect();
    times.sort_by(|a, b| b.cmp(a));
    times
        .iter()
        .enumerate()
        .map(|(from_end, time)| first_ready + time * (from_end / machines + 1) as Time)
        .sum()
}
