//! How far the scarcest resource is booked.
//!
//! Machines that are free before then all wait for it. It should go to the one with the best task, not to the one that has waited longest.

use shoptune_shop::Time;
use shoptune_shop::plant::Need;
use shoptune_shop::plant::network::{Network, Placed};

use super::loads::Loads;

/// A resource with less than this share of the busiest station's load seldom has a queue.
const LEAST_LOAD: f64 = 0.7;
/// One use may lie far ahead for another reason, so the earliest of so many counts.
const USES: usize = 6;

#[derive(Clone)]
pub struct Frontier {
    resource: Option<usize>,
    /// When its last uses began, the latest last.
    uses: [Time; USES],
}

impl Frontier {
    pub fn new(network: &Network, loads: &Loads) -> Self {
        let of_resources = &loads.totals[network.machines.len()..];
        let busiest = (0..of_resources.len()).max_by(|&a, &b| of_resources[a].total_cmp(&of_resources[b]));
        Self {
            resource: busiest.filter(|&it| of_resources[it] >= LEAST_LOAD * loads.whole_plan()),
            uses: [0; USES],
        }
    }

    pub fn rewind(&mut self) {
        self.uses = [0; USES];
    }

    pub fn moment(&self) -> Time {
        self.uses.into_iter().min().unwrap_or(0)
    }

    /// A task has been booked so.
    pub fn follow(&mut self, network: &Network, placed: &Placed) {
        let way = &network.ways[placed.way as usize];
        let holds = |needs: &[Need]| needs.iter().any(|need| Some(need.resource) == self.resource);
        let is_crewed =
            placed.changeover.from < placed.changeover.to && holds(&network.shop.machines[way.machine].crew);
        if is_crewed || holds(&way.needs) {
            self.uses.rotate_left(1);
            self.uses[USES - 1] = if is_crewed { placed.changeover.from } else { placed.span.from };
        }
    }
}
