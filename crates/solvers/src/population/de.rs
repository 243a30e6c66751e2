//! DE/rand/1/bin on random keys.

use serde::Deserialize;
use shoptune_core::chain::Solution;
use shoptune_core::space::{Parameter, Range};

use super::{Context, Metaheuristic, keys};
use crate::job_orders::JobOrders;

/// Its [parameters](Metaheuristic::parameters) say what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    scale: f64,
    crossover_rate: f64,
}

pub struct Differential {
    scale: f64,
    crossover_rate: f64,
    keys: Vec<Vec<f64>>,
    trial_keys: Vec<f64>,
    trial: JobOrders,
}

impl Metaheuristic for Differential {
    type Settings = Settings;

    fn parameters() -> Vec<Parameter> {
        vec![
            Parameter::range("scale", Range::real(0.0, 2.0), 0.5).help("F: weight of the difference vector"),
            Parameter::share("crossover_rate", 0.1).help("CR: chance that a key comes from the mutant"),
        ]
    }

    fn new(members: &[JobOrders], settings: Settings, context: &mut Context) -> Self {
        Self {
            scale: settings.scale,
            crossover_rate: settings.crossover_rate,
            keys: members.iter().map(|member| keys::of(member, context.shop.jobs)).collect(),
            trial_keys: Vec::new(),
            trial: members[0].clone(),
        }
    }

    fn evolve(&mut self, members: &mut [JobOrders], context: &mut Context) {
        for (index, member) in members.iter_mut().enumerate() {
            if context.exhausted() {
                return;
            }
            let random = &mut context.run.random;
            // The target and three distinct donors; the population has at least four members.
            let mut chosen = [index; 4];
            for donor in 1..4 {
                while chosen[..donor].contains(&chosen[donor]) {
                    chosen[donor] = random.below(self.keys.len());
                }
            }
            let [target, base, first, second] = chosen.map(|member| &self.keys[member]);
            // One key always comes from the mutant, so that the trial is never a copy.
            let sure = random.below(target.len());
            self.trial_keys.clear();
            self.trial_keys.extend((0..target.len()).map(|job| {
                if job == sure || random.chance(self.crossover_rate) {
                    base[job] + self.scale * (first[job] - second[job])
                } else {
                    target[job]
                }
            }));
            keys::decode(&mut self.trial_keys, &mut self.trial, context);
            if self.trial.objective() <= member.objective() {
                std::mem::swap(member, &mut self.trial);
                std::mem::swap(&mut self.keys[index], &mut self.trial_keys);
            }
        }
    }

    fn adopt(&mut self, index: usize, member: &JobOrders) {
        keys::encode(member, &mut self.keys[index]);
    }
}
