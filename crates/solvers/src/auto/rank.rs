//! How the searches of plants compare schedules.

use shoptune_core::{chain, limits};
use shoptune_shop::Time;
use shoptune_shop::plant::{COST_PARTS, Measures, Objective, PlantShop};

/// The chain compares whole numbers, and gets energies in so many parts of a typical step.
const ENERGY_PARTS: f64 = 1000.0;

/// The order of schedules: feasibility first, then the cost in a replan, and then the objectives as listed. Less is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// By how much it misses pins, or breaks other rules that a search cannot always keep.
    pub missed: Time,
    /// The first objective together with the price of moves, as [`PlantShop::cost`] gives it.
    pub cost: i64,
    pub values: [Time; Objective::ALL.len()],
}

impl Rank {
    #[inline]
    pub fn new(shop: &PlantShop, missed: Time, measures: &Measures, moves: i64) -> Self {
        let values = measures.ranked(&shop.objectives);
        Self { missed, cost: shop.cost(values[0], moves), values }
    }

    /// The objective at this place of the list. The first includes the price of moves.
    #[inline]
    pub fn value(&self, level: usize) -> f64 {
        self.values[level] as f64 + if level == 0 { self.price_of_moves() } else { 0.0 }
    }

    #[inline]
    pub fn price_of_moves(&self) -> f64 {
        if self.cost == 0 { 0.0 } else { self.cost as f64 / COST_PARTS - self.values[0] as f64 }
    }

    pub fn meets(&self, level: usize, bound: Time) -> bool {
        self.missed == 0 && self.value(level) <= bound as f64
    }

    /// Whether both are as good in all that is more important than `level`.
    pub fn ties_before(&self, level: usize, other: &Self) -> bool {
        self.missed == other.missed
            && (level == 0 || self.cost == other.cost)
            && self.values[..level] == other.values[..level]
    }
}

#[derive(Clone, Copy)]
pub struct Priced {
    pub rank: Rank,
    pub energy: f64,
}

/// What the chain sees of the search. A call has succeeded if it found a better first objective or lowered the energy.
#[derive(Clone)]
pub struct Standing {
    best_objective: Time,
    drift: i64,
}

impl chain::Solution for Standing {
    fn objective(&self) -> i64 {
        self.best_objective
    }

    fn tie_breaker(&self) -> i64 {
        self.drift
    }
}

impl Standing {
    /// `drift` is the sum of all changes in energy.
    pub fn new(best: Rank, drift: f64) -> Self {
        let best_objective = if best.missed > 0 { limits::OBJECTIVE as Time } else { best.values[0] };
        Self { best_objective, drift: (drift * ENERGY_PARTS) as i64 }
    }
}
