//! The high-level strategy (section 6.3): a state is the last heuristic, an action the next.

use super::heuristics::HEURISTICS;
use crate::random::Random;
use crate::solvers::q_learning::QTable;
use crate::solvers::{Run, Tuning};

const LARGEST_REWARD: f64 = 2.5;

/// A sequence of heuristics, and the improvement rate that each brought when it last acted.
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
    epsilon: (f64, f64),
    scale_free: bool,
    /// The sum and number of the improvements seen.
    improvements: (f64, f64),
}

impl Strategy {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            table: QTable::new(HEURISTICS, HEURISTICS, tuning.real("lambda"), tuning.real("gamma")),
            learns: tuning.flag("q_learning"),
            elite_share: tuning.real("phi"),
            epsilon: (tuning.real("epsilon_start"), tuning.real("epsilon_end")),
            scale_free: tuning.word("reward") == "scale-free",
            improvements: (0.0, 0.0),
        }
    }

    /// Draws an individual, learning from the improvement rate that `try_out` gives each heuristic but the first.
    pub fn generate(&mut self, run: &mut Run, mut try_out: impl FnMut(usize, &mut Run) -> f64) -> Individual {
        // Eq. 32, over the budget instead of a number of episodes.
        let scheduled = self.epsilon.0 + (self.epsilon.1 - self.epsilon.0) * run.meter.progress();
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
        for (_, elite) in
            ranked.into_iter().take((individuals.len() as f64 * self.elite_share).round() as usize)
        {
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
        if !self.scale_free {
            // Eq. 33.
            let bands = [(0.1, 0.5), (0.2, 1.0), (0.4, 2.0)];
            return bands.iter().find(|band| improvement <= band.0).map_or(LARGEST_REWARD, |band| band.1);
        }
        if improvement <= 0.0 {
            return 0.0;
        }
        self.improvements = (self.improvements.0 + improvement, self.improvements.1 + 1.0);
        (improvement * self.improvements.1 / self.improvements.0).min(LARGEST_REWARD)
    }
}
