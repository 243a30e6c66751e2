//! What a study's record shows, as typed values: rankings, the verdict, effects and comparisons.

pub mod ablation;
pub mod comparison;
pub mod factorial;
pub mod front;
pub mod gain_split;
pub mod measures;
pub mod performance;
pub mod prediction;
pub mod ranking;
pub mod selection;
pub mod split;
pub mod verdict;
pub mod worth;

use shoptune_stats::deviation::Reference;

use crate::record::{Cutoff, Record, Run};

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
        // An instance has one best cost under all budgets, so that their deviations can be compared.
        for run in &record.train {
            by_instance[run.id.instance as usize].observe(record.cost(run));
        }
        if by_instance.iter().any(Reference::has_both_signs) {
            by_instance.iter_mut().for_each(Reference::measure_by_largest);
        }
        Self { by_instance, cutoff: record.description.cutoff }
    }

    /// The relative percent deviation.
    pub fn deviation(&self, run: &Run) -> f64 {
        self.of_cost(run.id.instance, run.status.counted(self.cutoff))
    }

    pub fn of_cost(&self, instance: u32, cost: f64) -> f64 {
        self.by_instance[instance as usize].deviation(cost)
    }

    /// Whether some instance's deviations are a percentage of its largest cost: its best is 0, or costs have both signs.
    pub fn has_any_by_largest(&self) -> bool {
        self.by_instance.iter().any(Reference::is_by_largest)
    }
}

#[cfg(test)]
mod simulations;
