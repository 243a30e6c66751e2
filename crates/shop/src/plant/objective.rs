//! What a plant's schedule is judged by.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Objective {
    /// The last completion
    Makespan,
    /// The sum of completion minus release; in an assembly shop, of the products' completions
    TotalFlowtime,
    /// The sum of weight times the time past `due`
    WeightedTardiness,
    /// The sum of the late jobs' weights
    LateJobs,
    /// The sum of all changeovers
    SetupTime,
}

impl Objective {
    pub const ALL: [Self; 5] =
        [Self::Makespan, Self::TotalFlowtime, Self::WeightedTardiness, Self::LateJobs, Self::SetupTime];

    /// As files spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Makespan => "makespan",
            Self::TotalFlowtime => "total-flowtime",
            Self::WeightedTardiness => "weighted-tardiness",
            Self::LateJobs => "late-jobs",
            Self::SetupTime => "setup-time",
        }
    }

    /// As sentences spell it.
    pub fn words(self) -> String {
        self.name().replace('-', " ")
    }

    /// Whether it is measured in the instance's unit of time.
    pub fn is_time(self) -> bool {
        self != Self::LateJobs
    }
}

/// A value for each objective, in ticks. A late job of weight 1 counts the ticks of one unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Measures([Time; Objective::ALL.len()]);

impl Measures {
    /// The values of `objectives` in their order, so that the better schedule compares as less.
    pub fn ranked(&self, objectives: &[Objective]) -> [Time; Objective::ALL.len()] {
        std::array::from_fn(|rank| objectives.get(rank).map_or(0, |&objective| self[objective]))
    }
}

impl Index<Objective> for Measures {
    type Output = Time;

    #[inline]
    fn index(&self, objective: Objective) -> &Time {
        &self.0[objective as usize]
    }
}

impl IndexMut<Objective> for Measures {
    #[inline]
    fn index_mut(&mut self, objective: Objective) -> &mut Time {
        &mut self.0[objective as usize]
    }
}
