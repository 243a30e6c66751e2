//! PSO with inertia, on random keys.

use serde::Deserialize;
use shoptune_core::chain::Solution;

use crate::job_orders::JobOrders;
use crate::population::{Context, keys};

/// The parameters of [`Swarm`](super::Swarm) that are active with this encoding.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    inertia: f64,
    cognitive: f64,
    social: f64,
}

pub struct OnKeys {
    inertia: f64,
    cognitive: f64,
    social: f64,
    top_speed: f64,
    positions: Vec<Vec<f64>>,
    velocities: Vec<Vec<f64>>,
    personal_bests: Vec<Vec<f64>>,
    trial: JobOrders,
}

impl OnKeys {
    pub fn new(members: &[JobOrders], settings: Settings, context: &mut Context) -> Self {
        let positions: Vec<Vec<f64>> =
            members.iter().map(|member| keys::of(member, context.shop.jobs)).collect();
        Self {
            inertia: settings.inertia,
            cognitive: settings.cognitive,
            social: settings.social,
            top_speed: context.shop.factories() as f64 / 2.0,
            velocities: vec![vec![0.0; context.shop.jobs]; members.len()],
            personal_bests: positions.clone(),
            positions,
            trial: members[0].clone(),
        }
    }

    pub fn evolve(&mut self, members: &mut [JobOrders], leader: usize, context: &mut Context) {
        for index in 0..members.len() {
            if context.exhausted() {
                return;
            }
            let random = &mut context.run.random;
            for (job, (key, velocity)) in
                self.positions[index].iter_mut().zip(&mut self.velocities[index]).enumerate()
            {
                let own = self.cognitive * random.unit() * (self.personal_bests[index][job] - *key);
                let shared = self.social * random.unit() * (self.personal_bests[leader][job] - *key);
                *velocity = (self.inertia * *velocity + own + shared).clamp(-self.top_speed, self.top_speed);
                *key += *velocity;
            }
            keys::decode(&mut self.positions[index], &mut self.trial, context);
            let has_met_the_leader = self.trial.orders == members[leader].orders;
            if self.trial.objective() <= members[index].objective() {
                std::mem::swap(&mut members[index], &mut self.trial);
                self.personal_bests[index].clone_from(&self.positions[index]);
            }
            // A swarm that has gathered in one point would never leave it.
            if has_met_the_leader {
                let factories = context.shop.factories() as f64;
                self.positions[index].fill_with(|| factories * context.run.random.unit());
            }
        }
    }

    pub fn adopt(&mut self, index: usize, member: &JobOrders) {
        keys::encode(member, &mut self.personal_bests[index]);
    }
}
