//! irace's options, and its formulas for the sizes of races.

use serde::Serialize;

use crate::strategy::Rules;

const LARGEST_RACE: usize = 1024;

/// irace's options; `None` is its automatic value. Counts of instances are in blocks.
#[derive(Debug, Clone, Serialize)]
pub struct IteratedRules {
    pub elitist: bool,
    pub new_instances: usize,
    /// Tests in a row that drop nobody before a race ends; 0 for no limit.
    pub fruitless_limit: usize,
    pub each_test: usize,
    pub mu: usize,
    pub iterations: Option<usize>,
    pub runs_per_iteration: Option<usize>,
    pub survivors: Option<usize>,
    pub race_size: Option<usize>,
    /// The likeness that triggers a soft restart; `None` turns it off.
    pub soft_restart: Option<f64>,
    pub post_selection: bool,
}

impl Default for IteratedRules {
    fn default() -> Self {
        Self {
            elitist: true,
            new_instances: 1,
            fruitless_limit: 2,
            each_test: 1,
            mu: 5,
            iterations: None,
            runs_per_iteration: None,
            survivors: None,
            race_size: None,
            soft_restart: Some(1e-4),
            post_selection: true,
        }
    }
}

/// The symbols of irace's formulas, in instances.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub iterations: usize,
    pub survivors: usize,
    pub first_test: usize,
    pub each_test: usize,
    pub new_instances: usize,
    pub mu: usize,
}

impl Sizes {
    pub fn new(rules: &Rules, parameters: usize, block: usize) -> Self {
        let (options, automatic) = (&rules.iterated, 2 + parameters.max(1).ilog2() as usize);
        Self {
            iterations: options.iterations.unwrap_or(automatic),
            survivors: options.survivors.unwrap_or(automatic),
            first_test: block * rules.first_test,
            each_test: block * options.each_test,
            new_instances: if options.elitist { block * options.new_instances } else { 0 },
            mu: options.mu.max(block * rules.first_test),
        }
    }

    /// The candidates of a race, `elites` included, that have seen `seen` pairs.
    fn race_size(&self, budget: usize, iteration: usize, elites: usize, seen: usize) -> usize {
        let catching_up =
            if elites > 0 { (seen + self.new_instances).next_multiple_of(self.each_test) } else { 0 };
        ((budget + elites * seen) / (self.mu + self.each_test * iteration.min(5)).max(catching_up))
            .min(LARGEST_RACE)
    }

    pub fn least_budget(&self, elitist: bool) -> usize {
        let Self { iterations, each_test, new_instances, mu, .. } = *self;
        let growth = each_test.max(new_instances);
        let per_candidate = match elitist {
            true if iterations <= 5 => mu + each_test + (iterations - 1) * growth,
            true => mu + each_test + (iterations - 5) * new_instances + 5 * growth,
            false => mu + 5 * each_test,
        };
        (self.survivors + 1) * iterations * per_candidate
    }
}

impl Rules {
    /// The smallest budget that irace accepts for so many tunable parameters.
    pub fn least_iterated_budget(&self, parameters: usize, block: usize) -> u64 {
        Sizes::new(self, parameters, block).least_budget(self.iterated.elitist) as u64
    }
}

/// The size of the next race, or `None` if the budget is too small for one.
pub fn plan_race(
    sizes: &mut Sizes,
    options: &IteratedRules,
    budget: usize,
    iteration: usize,
    elites: usize,
    seen: usize,
) -> Option<usize> {
    let (carried, seen) = if options.elitist { (elites, seen) } else { (0, 0) };
    let mut size = sizes.race_size(budget, iteration, carried, seen);
    if iteration == 1 {
        return Some(options.race_size.map_or(size, |fixed| fixed.min(size)).max(2).min(budget.max(1)));
    }
    if options.elitist && size <= sizes.survivors {
        sizes.new_instances = 0;
        size = sizes.race_size(budget, iteration, carried, seen);
        if size <= sizes.survivors {
            size = Sizes { mu: 1, ..*sizes }.race_size(budget, 1, carried, seen);
        }
    }
    size = options.race_size.map_or(size, |fixed| fixed.min(size));
    let needed = size.saturating_sub(carried) * sizes.mu + carried * sizes.new_instances.min(sizes.mu);
    (size > sizes.survivors.max(elites) && needed <= budget).then_some(size)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strategy::StrategyKind;

    #[test]
    fn sizes_match_the_published_log_of_irace() {
        let sizes = Sizes::new(&Rules::new(StrategyKind::IteratedRace), 11, 1);
        assert_eq!((sizes.iterations, sizes.survivors), (5, 5));
        assert_eq!(
            (sizes.race_size(1000 / 5, 1, 0, 0), sizes.race_size((1000 - 165) / 4, 2, 3, 5)),
            (33, 31)
        );
        assert_eq!(sizes.least_budget(true), 300);
    }
}
