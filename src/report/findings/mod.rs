//! The numbers that a report states, computed from the record alone.

pub mod comparison;
pub mod factorial;
pub mod ranking;
pub mod verdict;

use crate::stats::deviation::Reference;
use crate::store::{InstanceFacts, Run};

/// Per instance, what its costs are measured from.
pub struct References(Vec<Reference>);

impl References {
    pub fn new<'a>(instances: &[InstanceFacts], runs: impl IntoIterator<Item = &'a Run>) -> Self {
        let mut references: Vec<Reference> =
            instances.iter().map(|instance| Reference::new(instance.best_known)).collect();
        runs.into_iter().for_each(|run| references[run.id.instance as usize].observe(run.cost));
        Self(references)
    }

    pub fn deviation(&self, run: &Run) -> f64 {
        self.of_cost(run.id.instance, run.cost)
    }

    pub fn of_cost(&self, instance: u32, cost: f64) -> f64 {
        self.0[instance as usize].deviation(cost)
    }

    /// The definition, with the rule for a best of 0 where that applies.
    pub fn explanation(&self, instances: &[InstanceFacts]) -> String {
        let from = if instances.iter().any(|instance| instance.best_known.is_some()) {
            "best-known value"
        } else {
            "best cost that any run found on it"
        };
        let zeros = if self.0.iter().any(Reference::is_zero) {
            " Where that is 0, it is the percentage of the largest cost found."
        } else {
            ""
        };
        format!(
            "RPD is a run's relative percent deviation from the instance's {from}, and ARPD its mean; lower is better.{zeros}"
        )
    }
}
