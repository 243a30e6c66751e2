//! Elitist iterated racing (López-Ibáñez et al. 2016), with irace's formulas for sizes and budgets.

mod capping;
mod heat;
mod sampling;

use serde::Serialize;

pub use self::capping::Capping;
use self::heat::Heat;
use self::sampling::Sampler;
use super::race::all_rejected;
use super::{Candidate, Ledger, Rules, dedup_in_order};
use crate::error::Result;
use crate::random::Random;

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
struct Sizes {
    iterations: usize,
    survivors: usize,
    first_test: usize,
    each_test: usize,
    new_instances: usize,
    mu: usize,
}

impl Sizes {
    fn new(rules: &Rules, parameters: usize, block: usize) -> Self {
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

    /// The candidates of a race, `elites` included, that have seen `seen` slots.
    fn race_size(&self, budget: usize, iteration: usize, elites: usize, seen: usize) -> usize {
        let catching_up =
            if elites > 0 { (seen + self.new_instances).next_multiple_of(self.each_test) } else { 0 };
        ((budget + elites * seen) / (self.mu + self.each_test * iteration.min(5)).max(catching_up))
            .min(LARGEST_RACE)
    }

    fn least_budget(&self, elitist: bool) -> usize {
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

pub fn iterate(
    ledger: &mut Ledger,
    rules: &Rules,
    initial: &[Candidate],
    random: &mut Random,
) -> Result<Candidate> {
    let options = &rules.iterated;
    let mut sizes = Sizes::new(rules, ledger.space.tunable().len(), ledger.slots.block);
    // irace refuses a small budget; fewer iterations make the best of it.
    while sizes.iterations > 1 && sizes.least_budget(options.elitist) > ledger.remaining() {
        sizes.iterations -= 1;
    }
    let mut sampler = Sampler::new(ledger.space, options);
    let (mut elites, mut past_elites, mut seen) = (Vec::new(), Vec::new(), 0);
    for iteration in 1..=options.iterations.unwrap_or(usize::MAX) {
        sizes.iterations = sizes.iterations.max(iteration);
        let budget = options
            .runs_per_iteration
            .unwrap_or(ledger.remaining() / (sizes.iterations - iteration + 1))
            .min(ledger.remaining());
        let Some(size) = plan_race(&mut sizes, options, budget, iteration, elites.len(), seen) else { break };
        let mut field = match iteration {
            1 => sampler.first_field(ledger, initial, size, random)?,
            _ => [
                elites.clone(),
                sampler.children(ledger, &elites, size - elites.len(), (iteration, sizes.iterations), random),
            ]
            .concat(),
        };
        dedup_in_order(&mut field);
        let used = ledger.used();
        let heat = Heat {
            rules,
            sizes,
            budget,
            elites: if options.elitist { elites.len() } else { 0 },
            fruitless_limit: options.fruitless_limit,
        };
        elites = heat.run(ledger, field, &mut seen, random)?;
        past_elites.splice(..0, elites.iter().copied());
        ledger.lead(*elites.first().ok_or_else(all_rejected)?)?;
        if ledger.used() == used {
            break;
        }
    }
    if options.post_selection && options.elitist && ledger.allowance.time.is_none() {
        post_select(ledger, rules, sizes, past_elites, seen, random)?;
    }
    ledger.standing.leader.ok_or_else(all_rejected)
}

/// The size of the next race, or `None` if the budget is too small for one.
fn plan_race(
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

/// Spends what is left on a race of the elites of all iterations, the latest first.
fn post_select(
    ledger: &mut Ledger,
    rules: &Rules,
    sizes: Sizes,
    mut elites: Vec<Candidate>,
    mut seen: usize,
    random: &mut Random,
) -> Result<()> {
    dedup_in_order(&mut elites);
    let mut left = ledger.remaining();
    elites.retain(|&elite| {
        let need = (0..seen).filter(|&slot| !ledger.has(elite, slot)).count() + sizes.each_test;
        let affordable = need <= left && !ledger.is_rejected(elite);
        left -= if affordable { need } else { 0 };
        affordable
    });
    if elites.len() > 1 {
        let sizes = Sizes { survivors: 1, new_instances: 0, first_test: seen.max(1), ..sizes };
        let heat =
            Heat { rules, sizes, budget: ledger.remaining(), elites: elites.len(), fruitless_limit: 0 };
        let ranking = heat.run(ledger, elites, &mut seen, random)?;
        ledger.lead(*ranking.first().ok_or_else(all_rejected)?)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuner::Strategy;

    #[test]
    fn sizes_match_the_published_log_of_irace() {
        let sizes = Sizes::new(&Rules::new(Strategy::IteratedRace), 11, 1);
        assert_eq!((sizes.iterations, sizes.survivors), (5, 5));
        assert_eq!(
            (sizes.race_size(1000 / 5, 1, 0, 0), sizes.race_size((1000 - 165) / 4, 2, 3, 5)),
            (33, 31)
        );
        assert_eq!(sizes.least_budget(true), 300);
    }
}
