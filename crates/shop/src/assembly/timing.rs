//! From job sequences to exact times.

use super::AssemblyShop;
use crate::{Assembly, Job, Operation, Schedule, Time};

impl AssemblyShop {
    /// The earliest schedule of one sequence per factory. A central machine takes products in
    /// `assembly_order`; without one, products go in order of readiness, the shorter first on a tie.
    pub fn schedule(&self, sequences: &[Vec<Job>], assembly_order: Option<&[usize]>) -> Schedule {
        let mut operations = Vec::with_capacity(self.times.len());
        let mut ready = vec![(0, 0); self.products()];
        for (factory, sequence) in sequences.iter().enumerate() {
            let mut free_at: Vec<Time> = vec![0; self.machines];
            for &job in sequence {
                let mut end = 0;
                for (stage, &time) in self.times_of(job).iter().enumerate() {
                    let start = free_at[stage].max(end);
                    if self.blocking && stage > 0 {
                        free_at[stage - 1] = start;
                    }
                    end = start + time;
                    free_at[stage] = end;
                    operations.push(Operation::new(job as usize, factory, stage, vec![0], start, end));
                }
                let product = &mut ready[self.product_of[job as usize]];
                *product = (product.0.max(end), if self.central { 0 } else { factory });
            }
        }
        let mut by_readiness: Vec<usize> = (0..self.products()).collect();
        by_readiness.sort_by_cached_key(|&product| (ready[product].0, self.assembly_times[product]));
        let mut free_at = vec![0; self.factories];
        let assemble = |&product: &usize| {
            let (ready, factory) = ready[product];
            let start = ready.max(free_at[factory]);
            free_at[factory] = start + self.assembly_times[product];
            Assembly { product, factory, start, end: free_at[factory] }
        };
        let assemblies: Vec<Assembly> =
            assembly_order.unwrap_or(&by_readiness).iter().map(assemble).collect();
        let ends = assemblies.iter().map(|assembly| assembly.end);
        let objective = if self.flowtime { ends.sum() } else { ends.max().unwrap_or(0) };
        Schedule { objective, operations, assemblies }
    }
}
