//! Tabular Q-learning with ε-greedy choice.

use shoptune_core::random::Random;

pub struct QTable {
    actions: usize,
    values: Vec<f64>,
    learning_rate: f64,
    discount: f64,
}

impl QTable {
    pub fn new(states: usize, actions: usize, learning_rate: f64, discount: f64) -> Self {
        Self { actions, values: vec![0.0; states * actions], learning_rate, discount }
    }

    pub fn reset(&mut self, states: usize) {
        self.values.clear();
        self.values.resize(states * self.actions, 0.0);
    }

    pub fn row(&self, state: usize) -> &[f64] {
        &self.values[state * self.actions..][..self.actions]
    }

    /// A random action with probability `epsilon`, else one of the best.
    pub fn choose(&self, state: usize, epsilon: f64, random: &mut Random) -> usize {
        if random.chance(epsilon) {
            return random.below(self.actions);
        }
        let best = self.best_value(state);
        let tied = || (0..self.actions).filter(|&action| self.row(state)[action] == best);
        tied().nth(random.below(tied().count())).unwrap_or(0)
    }

    /// Q(s, a) += α (r + γ max Q(s′, ·) − Q(s, a))
    pub fn learn(&mut self, state: usize, action: usize, reward: f64, next_state: usize) {
        let target = reward + self.discount * self.best_value(next_state);
        let value = &mut self.values[state * self.actions + action];
        *value += self.learning_rate * (target - *value);
    }

    fn best_value(&self, state: usize) -> f64 {
        self.row(state).iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_update_is_the_bellman_equation() {
        let mut table = QTable::new(2, 2, 0.5, 0.7);
        table.learn(1, 0, 2.0, 0);
        table.learn(0, 1, 0.5, 1);
        assert_eq!(table.row(0), [0.0, 0.5 * (0.5 + 0.7 * 1.0)]);
    }
}
