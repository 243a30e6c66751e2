//! What a new schedule changes for the people at the machines, and what that costs.
//!
//! An operation has *moved* if the earlier schedule had it on another machine, or after another operation. Another start alone is no
//! move, since the dispatch list still holds. An operation that holds several machines counts on each.

use std::collections::HashMap;

use super::{Objective, Pin, PlantShop};
use crate::{Instance, Schedule, Shop, Time};

/// A [cost](PlantShop::cost) is in so many parts of a tick, since a move is worth less than a whole late job.
pub const COST_PARTS: f64 = 256.0;
/// The usual price of a move, as a share of the plant's means. At these, generated plants make room for a rush order, and are not
/// turned over for a gain that luck could give as well.
const OF_A_TIME: f64 = 0.4;
const OF_A_LATE_JOB: f64 = 0.04;
const OF_A_CHANGEOVER: f64 = 0.1;

/// A job and a step of it.
pub type OperationKey = (usize, usize);

/// Where the earlier schedule had an operation that is free to move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EarlierPlace {
    pub operation: OperationKey,
    pub machine: usize,
    /// `None` if it was the first that had not begun.
    pub after: Option<OperationKey>,
}

impl PlantShop {
    pub fn moves_have_a_price(&self) -> bool {
        self.move_price > 0.0 && !self.earlier.is_empty()
    }

    /// The price of a move where the user names none, in ticks of the first objective.
    pub fn usual_move_price(&self) -> f64 {
        let mean_parts =
            self.orders.iter().map(|order| order.weight as f64).sum::<f64>() / self.jobs().max(1) as f64;
        match self.objectives[0] {
            Objective::Makespan => self.mean_time() / self.machines.len() as f64,
            Objective::TotalFlowtime => OF_A_TIME * self.mean_time(),
            Objective::WeightedTardiness => {
                OF_A_TIME * self.mean_time() * mean_parts / self.weights.parts as f64
            }
            Objective::LateJobs => OF_A_LATE_JOB * mean_parts * self.weights.ticks_per_part as f64,
            Objective::SetupTime => OF_A_CHANGEOVER * self.changeovers.mean(),
        }
    }

    /// The first objective together with the price of so many moves. It is 0 where moves have none.
    #[inline]
    pub fn cost(&self, objective: Time, moves: i64) -> i64 {
        if !self.moves_have_a_price() {
            return 0;
        }
        (COST_PARTS * (objective as f64 + self.move_price * moves as f64)) as i64
    }

    /// Empty where moves have no price.
    pub fn earlier_places(&self) -> Vec<EarlierPlace> {
        if !self.moves_have_a_price() {
            return Vec::new();
        }
        let is_ahead = |pin: &&Pin| !self.machines[pin.machines[0]].has_begun(pin.start);
        let pinned = self.pins.iter().filter(is_ahead).map(|pin| (pin, false));
        let mut ahead: Vec<(&Pin, bool)> = pinned.chain(self.earlier.iter().map(|pin| (pin, true))).collect();
        ahead.sort_by_key(|(pin, _)| pin.start);
        let (mut places, mut last) = (Vec::new(), vec![None; self.machines.len()]);
        for (pin, is_free) in ahead {
            let operation = (pin.job, pin.step);
            for &machine in &pin.machines {
                let after = last[machine].replace(operation);
                places.extend(is_free.then_some(EarlierPlace { operation, machine, after }));
            }
        }
        places
    }

    /// The moves that have a price. The schedule must list each machine's operations in their order, as those of a search do.
    pub fn moves_in(&self, schedule: &Schedule) -> i64 {
        let mut places: HashMap<OperationKey, Vec<EarlierPlace>> = HashMap::new();
        self.earlier_places()
            .into_iter()
            .for_each(|place| places.entry(place.operation).or_default().push(place));
        let (pins, mut last, mut moves) = (self.pins_by_operation(), vec![None; self.machines.len()], 0);
        for planned in &schedule.operations {
            let operation = (planned.job, planned.step);
            for machine in self.layout.held_by(planned) {
                if pins.contains_key(&operation) && self.machines[machine].has_begun(planned.start) {
                    continue;
                }
                let place = EarlierPlace { operation, machine, after: last[machine].replace(operation) };
                moves += i64::from(places.get(&operation).is_some_and(|earlier| !earlier.contains(&place)));
            }
        }
        moves
    }
}

impl Instance {
    /// The [cost](PlantShop::cost) of a schedule that a search has made.
    pub fn cost_with_moves(&self, schedule: &Schedule) -> i64 {
        match &self.shop {
            Shop::Plant(shop) if shop.moves_have_a_price() => {
                shop.cost(schedule.objective, shop.moves_in(schedule))
            }
            _ => 0,
        }
    }
}
