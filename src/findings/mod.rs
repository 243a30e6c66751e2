//! What a study's record shows, as typed values: rankings, the verdict, effects and comparisons.

pub mod comparison;
pub mod factorial;
pub mod ranking;
pub mod verdict;

use crate::record::{Cutoff, Record, Run};
use crate::stats::deviation::Reference;

/// Per training instance, what its costs are measured from.
pub struct References {
    by_instance: Vec<Reference>,
    cutoff: Option<Cutoff>,
}

impl References {
    pub fn of(record: &Record) -> Self {
        let instances = record.description.train.iter();
        let mut by_instance: Vec<Reference> =
            instances.map(|instance| Reference::new(instance.best_known)).collect();
        record.train.iter().for_each(|run| by_instance[run.id.instance as usize].observe(record.cost(run)));
        Self { by_instance, cutoff: record.description.cutoff }
    }

    /// The relative percent deviation.
    pub fn deviation(&self, run: &Run) -> f64 {
        self.of_cost(run.id.instance, run.status.counted(self.cutoff))
    }

    pub fn of_cost(&self, instance: u32, cost: f64) -> f64 {
        self.by_instance[instance as usize].deviation(cost)
    }

    /// Whether some instance's best cost is 0, so that deviations there are from its largest cost.
    pub fn has_zero(&self) -> bool {
        self.by_instance.iter().any(Reference::is_zero)
    }
}

#[cfg(test)]
mod simulations;
