//! The high-level rules: selection, acceptance and restart (sections 4.3.1 to 4.3.3).

use shoptune_core::random::Random;
use shoptune_shop::Time;

/// Keeps a division by a time that no clock could measure finite.
const LEAST_TIME: f64 = 1e-9;

/// Eqs. 28 and 29: a heuristic is chosen in proportion to its successes per unit spent.
pub struct Selection {
    learns: bool,
    successes: Vec<f64>,
    spent: Vec<f64>,
    rates: Vec<f64>,
}

impl Selection {
    pub fn new(heuristics: usize, learns: bool) -> Self {
        // One success in advance, or a heuristic that fails its first try would never get another.
        Self {
            learns,
            successes: vec![1.0; heuristics],
            spent: vec![0.0; heuristics],
            rates: vec![0.0; heuristics],
        }
    }

    pub fn choose(&self, random: &mut Random) -> usize {
        if !self.learns {
            return random.below(self.rates.len());
        }
        // An untried heuristic has an infinite rate.
        self.spent.iter().position(|&spent| spent == 0.0).unwrap_or_else(|| random.roulette(&self.rates))
    }

    pub fn record(&mut self, heuristic: usize, success: bool, spent: f64) {
        self.successes[heuristic] += f64::from(u8::from(success));
        self.spent[heuristic] += spent.max(LEAST_TIME);
        self.rates[heuristic] = self.successes[heuristic] / self.spent[heuristic];
    }
}

/// Algorithm 3: Metropolis, at a temperature that follows the mean improvement.
pub struct Acceptance {
    factor: f64,
    improvements: f64,
    mean_improvement: f64,
}

impl Acceptance {
    pub fn new(factor: f64) -> Self {
        Self { factor, improvements: 0.0, mean_improvement: 0.0 }
    }

    pub fn accepts(&mut self, current: Time, candidate: Time, random: &mut Random) -> bool {
        let gain = (current - candidate) as f64;
        if gain > 0.0 {
            self.improvements += 1.0;
            self.mean_improvement += (gain - self.mean_improvement) / self.improvements;
        }
        // A loss passes with probability exp(-loss / temperature).
        -gain <= self.factor * self.mean_improvement * random.exponential()
    }
}

/// Algorithm 4. Times are shares of the budget.
pub struct Restart {
    best: Time,
    best_since_restart: Time,
    wait: f64,
    longest_wait: f64,
    began: f64,
    time_to_best: f64,
}

impl Restart {
    pub fn new(objective: Time) -> Self {
        Self {
            best: objective,
            best_since_restart: objective,
            wait: 0.0,
            longest_wait: 1.0,
            began: 0.0,
            time_to_best: 0.0,
        }
    }

    pub fn begin(&mut self, objective: Time, now: f64) {
        self.best_since_restart = objective;
        self.wait = 0.0;
        self.began = now;
    }

    /// A restart is due after a longer wait than any gain has needed, if there is time to get as far again.
    pub fn is_due(&mut self, current: Time, now: f64) -> bool {
        if current >= self.best_since_restart {
            self.wait += 1.0;
            let patience = self.longest_wait / now.max(LEAST_TIME);
            return self.wait > patience && 1.0 - now >= self.time_to_best;
        }
        self.best_since_restart = current;
        self.longest_wait = self.longest_wait.max(self.wait);
        self.wait = 0.0;
        if current < self.best {
            (self.best, self.time_to_best) = (current, now - self.began);
        }
        false
    }
}
