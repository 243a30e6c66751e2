//! The high-level strategy (section 6.3): a state is the last heuristic, an action the next.

use serde::Deserialize;
use shoptune_core::random::Random;
use shoptune_core::run::Run;

use super::Settings;
use super::heuristics::HEURISTICS;
use crate::q_learning::QTable;

/// Eq. 33 pays the reward of the first band whose limit the improvement rate does not exceed.
const BANDS: [Band; 3] =
    [Band { limit: 0.1, reward: 0.5 }, Band { limit: 0.2, reward: 1.0 }, Band { limit: 0.4, reward: 2.0 }];
/// What it pays beyond the last band.
const LARGEST_REWARD: f64 = 2.5;

struct Band {
    limit: f64,
    reward: f64,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reward {
    /// Eq. 33 for a gain, and nothing for a failure.
    Paper,
    /// Eq. 33 as printed. It pays a failure like any gain up to 10%, so nearly all rewards are equal.
    Literal,
    /// The gain over the mean of the gains so far.
    ScaleFree,
}

/// A sequence of heuristics, and the improvement rate that each brought, on average, when it last acted.
#[derive(Clone, Default)]
pub struct Individual {
    pub heuristics: [usize; HEURISTICS],
    pub improvements: [f64; HEURISTICS],
}

impl Individual {
    pub fn random(random: &mut Random) -> Self {
        Self { heuristics: std::array::from_fn(|_| random.below(HEURISTICS)), ..Self::default() }
    }

    /// The mean makespan after each heuristic, relative to the makespan before the first. Lower is better.
    fn contribution_rate(&self) -> f64 {
        let relative = self.improvements.iter().scan(1.0, |makespan, improvement| {
            *makespan *= 1.0 - improvement;
            Some(*makespan)
        });
        relative.sum::<f64>() / HEURISTICS as f64
    }
}

pub struct Strategy {
    table: QTable,
    learns: bool,
    elite_share: f64,
    first_epsilon: f64,
    last_epsilon: f64,
    reward: Reward,
    gains_seen: f64,
    sum_of_gains: f64,
}

impl Strategy {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            table: QTable::new(HEURISTICS, HEURISTICS, settings.lambda, settings.gamma),
            learns: settings.q_learning,
            elite_share: settings.phi,
            first_epsilon: settings.epsilon_start,
            last_epsilon: settings.epsilon_end,
            reward: settings.reward,
            gains_seen: 0.0,
            sum_of_gains: 0.0,
        }
    }

    /// popsize × φ.
    pub fn elite_size(&self, popsize: usize) -> usize {
        (popsize as f64 * self.elite_share).round() as usize
    }

    /// Draws an individual, learning from the improvement rate that `try_out` gives each heuristic but the first.
    pub fn generate(&mut self, run: &mut Run, mut try_out: impl FnMut(usize, &mut Run) -> f64) -> Individual {
        // Eq. 32, over the budget instead of a number of episodes.
        let scheduled = self.first_epsilon + (self.last_epsilon - self.first_epsilon) * run.meter.progress();
        let epsilon = if self.learns { scheduled } else { 1.0 };
        let mut individual = Individual::default();
        individual.heuristics[0] = run.random.below(HEURISTICS);
        for step in 1..HEURISTICS {
            let state = individual.heuristics[step - 1];
            let action = self.table.choose(state, epsilon, &mut run.random);
            individual.heuristics[step] = action;
            let improvement = try_out(action, run);
            self.learn(state, action, improvement);
        }
        individual
    }

    pub fn learn_from_elite(&mut self, individuals: &[Individual]) {
        let mut ranked: Vec<(f64, &Individual)> =
            individuals.iter().map(|one| (one.contribution_rate(), one)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, elite) in ranked.into_iter().take(self.elite_size(individuals.len())) {
            for step in 1..HEURISTICS {
                self.learn(elite.heuristics[step - 1], elite.heuristics[step], elite.improvements[step]);
            }
        }
    }

    fn learn(&mut self, state: usize, action: usize, improvement: f64) {
        let reward = self.reward(improvement);
        self.table.learn(state, action, reward, action);
    }

    pub fn reward(&mut self, improvement: f64) -> f64 {
        match self.reward {
            Reward::Paper | Reward::ScaleFree if improvement <= 0.0 => 0.0,
            Reward::Paper | Reward::Literal => {
                BANDS.iter().find(|band| improvement <= band.limit).map_or(LARGEST_REWARD, |band| band.reward)
            }
            Reward::ScaleFree => {
                self.gains_seen += 1.0;
                self.sum_of_gains += improvement;
                (improvement * self.gains_seen / self.sum_of_gains).min(LARGEST_REWARD)
            }
        }
    }
}
