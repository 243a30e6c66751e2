//! The six local searches (section 3.3) and the choice among them (section 3.4).

use super::Context;
use crate::random::Random;
use crate::shop::hybrid::HybridShop;
use crate::solvers::Tuning;
use crate::solvers::chain::Solution;
use crate::solvers::plan::{Plan, relocate};
use crate::solvers::q_learning::QTable;

const SEARCHES: usize = 6;
/// The first four move a single job or pair, and serve GA and ABC as mutations too.
pub const SMALL_MOVES: usize = 4;

pub struct LocalSearch {
    steps: usize,
    chooser: Chooser,
    trial: Plan,
}

/// The state is the last search applied, and the action the next.
struct Chooser {
    table: QTable,
    epsilon: f64,
    last: usize,
}

impl Chooser {
    fn step(&mut self, random: &mut Random, improves: impl FnOnce(usize, &mut Random) -> bool) -> usize {
        let search = self.table.choose(self.last, self.epsilon, random);
        self.table.learn(self.last, search, if improves(search, random) { 1.0 } else { -1.0 }, search);
        self.last = search;
        search
    }
}

impl LocalSearch {
    pub fn new(tuning: &Tuning) -> Self {
        let epsilon = if tuning.word("local_search") == "q-learning" { tuning.real("epsilon") } else { 1.0 };
        let table = QTable::new(SEARCHES, SEARCHES, tuning.real("alpha"), tuning.real("gamma"));
        Self {
            steps: tuning.count("local_steps"),
            chooser: Chooser { table, epsilon, last: 0 },
            trial: Plan::empty(0),
        }
    }

    /// Whether the plan got better.
    pub fn improve(&mut self, plan: &mut Plan, context: &mut Context) -> bool {
        let before = plan.objective();
        for _ in 0..self.steps {
            if context.exhausted() {
                break;
            }
            let Context { shop, decoder, run, .. } = context;
            self.chooser.step(&mut run.random, |search, random| {
                self.trial.clone_from(plan);
                let critical = plan.critical();
                let other = make_move(search, &mut self.trial, critical, shop, random);
                self.trial.decode(critical, decoder, &mut run.meter);
                other.inspect(|&other| self.trial.decode(other, decoder, &mut run.meter));
                let improved = self.trial.objective() < plan.objective();
                if improved {
                    std::mem::swap(plan, &mut self.trial);
                }
                improved
            });
        }
        context.record(plan);
        plan.objective() < before
    }
}

/// One of the small moves, in any factory.
pub fn mutate(plan: &mut Plan, shop: &HybridShop, random: &mut Random) {
    make_move(random.below(SMALL_MOVES), plan, random.below(plan.factories()), shop, random);
}

/// Makes move `search` in the factory, in the order of Figs. 4 to 9. Returns the other factory it may have changed.
pub fn make_move(
    search: usize,
    plan: &mut Plan,
    factory: usize,
    shop: &HybridShop,
    random: &mut Random,
) -> Option<usize> {
    let other = random.other_than(factory, plan.factories());
    let (jobs, others) = (plan.orders[factory].len(), plan.orders[other].len());
    if jobs == 0 {
        return None;
    }
    let position = random.below(jobs);
    let all_fit = |from: usize, to: usize| plan.orders[from].iter().all(|&job| shop.fits(job, to));
    match search {
        0 => relocate(&mut plan.orders[factory], position, random.other_than(position, jobs)),
        1 => plan.orders[factory].swap(position, random.other_than(position, jobs)),
        2 if other != factory && shop.fits(plan.orders[factory][position], other) => {
            let job = plan.orders[factory].remove(position);
            plan.orders[other].insert(random.below(others + 1), job);
        }
        3 if others > 0 => _ = plan.exchange(shop, (factory, position), (other, random.below(others))),
        4 if all_fit(factory, other) && all_fit(other, factory) => plan.orders.swap(factory, other),
        5 => plan.orders[factory].reverse(),
        _ => {}
    }
    ((2..=4).contains(&search) && other != factory).then_some(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rewarded_search_comes_to_dominate_only_under_q_learning() {
        let share = |epsilon| {
            let (mut chooser, mut random) = (
                Chooser { table: QTable::new(SEARCHES, SEARCHES, 0.1, 0.8), epsilon, last: 0 },
                Random::new(1),
            );
            (0..6000).filter(|_| chooser.step(&mut random, |search, _| search == 3) == 3).count()
        };
        assert!(share(0.2) > 4200 && share(1.0) < 1200);
    }
}
