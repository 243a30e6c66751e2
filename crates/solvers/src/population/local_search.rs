//! The six local searches (section 3.3) and the choice among them (section 3.4).

use shoptune_core::chain::Solution;
use shoptune_core::random::Random;
use shoptune_shop::hybrid::HybridShop;

use super::{Context, LocalSearchChoice, Settings};
use crate::job_orders::JobOrders;
use crate::place::{Place, relocate};
use crate::q_learning::QTable;

#[derive(Clone, Copy)]
pub enum MoveKind {
    InsertWithin,
    SwapWithin,
    InsertElsewhere,
    SwapElsewhere,
    /// Two factories trade all their jobs.
    SwapFactories,
    Reverse,
}

/// In the order of Figs. 4 to 9.
const MOVES: [MoveKind; SEARCHES] = {
    use MoveKind::{InsertElsewhere, InsertWithin, Reverse, SwapElsewhere, SwapFactories, SwapWithin};
    [InsertWithin, SwapWithin, InsertElsewhere, SwapElsewhere, SwapFactories, Reverse]
};
const SEARCHES: usize = 6;
/// Those that move a single job or pair. They serve GA and ABC as mutations too.
pub const SMALL_MOVES: &[MoveKind] = MOVES.split_at(4).0;

pub struct LocalSearch {
    steps: usize,
    chooser: Chooser,
    trial: JobOrders,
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
    pub(super) fn new(settings: &Settings) -> Self {
        // Without Q-learning every choice is random, and the table learns at the rate 0.
        let epsilon =
            settings.epsilon.filter(|_| settings.local_search == LocalSearchChoice::QLearning).unwrap_or(1.0);
        let table =
            QTable::new(SEARCHES, SEARCHES, settings.alpha.unwrap_or(0.0), settings.gamma.unwrap_or(0.0));
        Self {
            steps: settings.local_steps.unwrap_or(0),
            chooser: Chooser { table, epsilon, last: 0 },
            trial: JobOrders::empty(0),
        }
    }

    /// Whether the solution got better.
    pub fn improve(&mut self, solution: &mut JobOrders, context: &mut Context) -> bool {
        let before = solution.objective();
        for _ in 0..self.steps {
            if context.exhausted() {
                break;
            }
            let Context { shop, decoder, run, .. } = context;
            self.chooser.step(&mut run.random, |search, random| {
                self.trial.clone_from(solution);
                let critical = solution.critical();
                let other = make_move(MOVES[search], &mut self.trial, critical, shop, random);
                self.trial.decode(critical, decoder, &mut run.meter);
                if let Some(other) = other {
                    self.trial.decode(other, decoder, &mut run.meter);
                }
                let improved = self.trial.objective() < solution.objective();
                if improved {
                    std::mem::swap(solution, &mut self.trial);
                }
                improved
            });
        }
        context.record(solution);
        solution.objective() < before
    }
}

/// One of the small moves, in any factory.
pub fn mutate(solution: &mut JobOrders, shop: &HybridShop, random: &mut Random) {
    make_move(random.pick(SMALL_MOVES), solution, random.below(solution.factories()), shop, random);
}

/// Makes a move in the factory. Returns the other factory it may have changed.
pub fn make_move(
    kind: MoveKind,
    solution: &mut JobOrders,
    factory: usize,
    shop: &HybridShop,
    random: &mut Random,
) -> Option<usize> {
    let other = random.other_than(factory, solution.factories());
    let (jobs, others) = (solution.orders[factory].len(), solution.orders[other].len());
    if jobs == 0 {
        return None;
    }
    let position = random.below(jobs);
    let all_fit = |from: usize, to: usize| solution.orders[from].iter().all(|&job| shop.fits(job, to));
    match kind {
        MoveKind::InsertWithin => {
            relocate(&mut solution.orders[factory], position, random.other_than(position, jobs))
        }
        MoveKind::SwapWithin => solution.orders[factory].swap(position, random.other_than(position, jobs)),
        MoveKind::InsertElsewhere
            if other != factory && shop.fits(solution.orders[factory][position], other) =>
        {
            let job = solution.orders[factory].remove(position);
            solution.orders[other].insert(random.below(others + 1), job);
        }
        MoveKind::SwapElsewhere if others > 0 => {
            let partner = Place { factory: other, position: random.below(others) };
            solution.exchange(shop, Place { factory, position }, partner);
        }
        MoveKind::SwapFactories if all_fit(factory, other) && all_fit(other, factory) => {
            solution.orders.swap(factory, other)
        }
        MoveKind::Reverse => solution.orders[factory].reverse(),
        _ => {}
    }
    let reaches_other =
        matches!(kind, MoveKind::InsertElsewhere | MoveKind::SwapElsewhere | MoveKind::SwapFactories);
    (reaches_other && other != factory).then_some(other)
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
