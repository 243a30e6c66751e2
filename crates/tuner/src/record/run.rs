//! A run: which one it is, and how it ended.

use serde::{Deserialize, Serialize};

use super::{Answer, Outcome, STOPPED_AT};

/// Far above any real cost, and so far below the largest float that a product of two variances is finite.
const LARGEST_PLAIN_COST: f64 = 1e60;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    Train = 0,
    Test = 1,
    Sensitivity = 2,
}

/// Which run this is. `pair` is the place of its instance and seed in the list that all candidates share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RunId {
    pub phase: Phase,
    pub pair: u32,
    pub candidate: u32,
    pub instance: u32,
    pub seed: u32,
    pub budget: RunBudget,
}

/// What a run may spend.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RunBudget {
    /// Which of the budgets that the study states for the run's set; 0 if it states one or none.
    pub level: u16,
    /// The multiple of that budget.
    pub scale: f64,
}

/// An instance under one of the stated budgets. Each pair has one, so candidates are compared under equal budgets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Case {
    pub instance: u32,
    pub level: u16,
}

/// What tells the runs of one phase apart. The pair stands for the instance, the seed and the budget's level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RunKey {
    pub pair: u32,
    pub candidate: u32,
    scale_bits: u64,
}

/// A run that is wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request {
    pub id: RunId,
    /// The run time after which the target should give up.
    pub bound: Option<f64>,
}

/// A run that has been made.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Run {
    pub id: RunId,
    pub status: Status,
    /// Wall time.
    pub seconds: f64,
    pub reported_time: Option<f64>,
    pub steps: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Status {
    Cost(f64),
    /// It reached its bound, so its true cost is at least this. Or it was stopped on its way, and this is an estimate.
    Capped(f64),
    /// It went well, and waits for an evaluator to give its cost.
    Unscored,
    /// The target has ruled the configuration out.
    Rejected,
    Failed,
}

/// Where costs are running times: the longest that a run may take, and what reaching that costs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Cutoff {
    pub time: f64,
    /// A multiple of `time`: 10 gives PAR10.
    pub penalty: f64,
}

impl Phase {
    pub const ALL: [Self; 3] = [Self::Train, Self::Test, Self::Sensitivity];
}

impl RunId {
    pub fn case(self) -> Case {
        Case { instance: self.instance, level: self.budget.level }
    }

    pub fn key(self) -> RunKey {
        RunKey::new(self.pair, self.candidate, self.budget.scale)
    }
}

impl RunKey {
    pub fn new(pair: u32, candidate: u32, scale: f64) -> Self {
        Self { pair, candidate, scale_bits: scale.to_bits() }
    }

    pub fn scale(self) -> f64 {
        f64::from_bits(self.scale_bits)
    }
}

impl RunBudget {
    pub const FULL_SCALE: f64 = 1.0;
    /// That of every run in a study with one budget or none.
    pub const USUAL: Self = Self::stated(0);

    pub const fn stated(level: u16) -> Self {
        Self { level, scale: Self::FULL_SCALE }
    }

    pub fn is_as_stated(self) -> bool {
        self.scale == Self::FULL_SCALE
    }
}

impl Case {
    /// The instance under the first budget, or under none.
    pub fn first_of(instance: u32) -> Self {
        Self { instance, level: 0 }
    }
}

impl Cutoff {
    pub fn penalised(self) -> f64 {
        self.time * self.penalty
    }
}

impl Run {
    /// The study's criterion must have judged the `outcome`. `cap` is the run's bound, if its cost is a running time.
    pub fn new(id: RunId, outcome: &Outcome, cap: Option<f64>) -> Self {
        let status = match outcome.answer {
            Answer::Cost(cost) if cap.is_some_and(|cap| cost >= cap) => Status::Capped(cost),
            Answer::Cost(cost) if outcome.measures.contains_key(STOPPED_AT) => Status::Capped(cost),
            Answer::Cost(cost) => Status::Cost(cost),
            Answer::Unscored => Status::Unscored,
            Answer::Rejected => Status::Rejected,
            Answer::Failed(_) | Answer::Measured => Status::Failed,
        };
        let steps = outcome.steps.map(|steps| u32::try_from(steps).unwrap_or(u32::MAX));
        Self { id, status, seconds: outcome.seconds, reported_time: outcome.reported_time, steps }
    }
}

impl Status {
    /// As in `runs.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cost(_) => "ok",
            Self::Capped(_) => "capped",
            Self::Unscored => "unscored",
            Self::Rejected => "rejected",
            Self::Failed => "failed",
        }
    }

    /// The number that the target gave.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Cost(cost) | Self::Capped(cost) => Some(cost),
            Self::Unscored | Self::Rejected | Self::Failed => None,
        }
    }

    /// Whether the configuration did not work here.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Rejected | Self::Failed)
    }

    pub fn is_timeout(self, cutoff: Option<Cutoff>) -> bool {
        matches!((self, cutoff), (Self::Capped(time), Some(cutoff)) if time >= cutoff.time)
    }

    /// The full cost, made safe to sum and square. Beyond [`LARGEST_PLAIN_COST`], of either sign, it grows only
    /// with its logarithm, which keeps the order.
    pub fn counted(self, cutoff: Option<Cutoff>) -> f64 {
        let cost = self.full_cost(cutoff);
        let excess = cost.abs() / LARGEST_PLAIN_COST;
        if excess > 1.0 { LARGEST_PLAIN_COST.copysign(cost) * (1.0 + libm::log(excess)) } else { cost }
    }

    /// What the run costs, in training and in the verdict alike. A timeout costs its penalty, and
    /// a crash must not be cheaper. Without a cutoff a run with no cost is infinite, and whoever
    /// compares it places it behind the others on its pair.
    pub fn full_cost(self, cutoff: Option<Cutoff>) -> f64 {
        match (self, cutoff) {
            (Self::Capped(time), Some(cutoff)) if time >= cutoff.time => time.max(cutoff.penalised()),
            (Self::Failed, Some(cutoff)) => cutoff.penalised(),
            _ => self.number().unwrap_or(f64::INFINITY),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_costs_count_in_their_order_and_can_be_squared() {
        let counted =
            [f64::MIN, -1e200, 3.0, 1e59, 1e200, f64::MAX].map(|cost| Status::Cost(cost).counted(None));
        assert!(counted.is_sorted_by(|a, b| a < b) && counted.iter().all(|cost| cost.powi(4).is_finite()));
        assert_eq!(counted[2..4], [3.0, 1e59]);
    }

    #[test]
    fn a_timeout_and_a_crash_cost_the_penalty_and_an_early_cap_only_its_bound() {
        let cutoff = Some(Cutoff { time: 10.0, penalty: 10.0 });
        let statuses = [Status::Cost(3.0), Status::Capped(4.0), Status::Capped(10.2), Status::Failed];
        assert_eq!(statuses.map(|status| status.counted(cutoff)), [3.0, 4.0, 100.0, 100.0]);
        assert_eq!(Status::Failed.counted(None), f64::INFINITY);
    }
}
