//! Discrete PSO on the factories' orders. A particle has no velocity: it is crossed with its own best, then with
//! the swarm's, and then makes a random move, each with some chance.

use serde::Deserialize;
use shoptune_core::chain::Solution;

use crate::job_orders::JobOrders;
use crate::population::Context;
use crate::population::crossover::Crossover;
use crate::population::local_search::mutate;

/// The parameters of [`Swarm`](super::Swarm) that are active with this encoding.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    own_rate: f64,
    swarm_rate: f64,
    move_rate: f64,
}

pub struct OnOrders {
    move_rate: f64,
    own_rate: f64,
    swarm_rate: f64,
    positions: Vec<JobOrders>,
    crossover: Crossover,
}

impl OnOrders {
    pub fn new(members: &[JobOrders], settings: Settings, context: &mut Context) -> Self {
        Self {
            move_rate: settings.move_rate,
            own_rate: settings.own_rate,
            swarm_rate: settings.swarm_rate,
            positions: members.to_vec(),
            crossover: Crossover::new(context.shop.jobs),
        }
    }

    pub fn evolve(&mut self, members: &mut [JobOrders], leader: usize, context: &mut Context) {
        for (index, position) in self.positions.iter_mut().enumerate() {
            if context.exhausted() {
                return;
            }
            for (guide, rate) in [(index, self.own_rate), (leader, self.swarm_rate)] {
                if context.run.random.chance(rate) {
                    // The child is made in the guide's shape, so that its split into factories is passed on too.
                    let mut child = members[guide].clone();
                    self.crossover.cross(&mut child, position, context);
                    *position = child;
                }
            }
            if context.run.random.chance(self.move_rate) {
                mutate(position, context.shop, &mut context.run.random);
            }
            context.evaluate(position);
            if position.objective() <= members[index].objective() {
                members[index].clone_from(position);
            }
        }
    }
}
