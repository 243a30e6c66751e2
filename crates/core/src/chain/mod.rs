//! Conditional Markov Chain Search (Gholami and Sun 2023, Algorithm 1), for any problem and pool.

mod field;
mod matrices;
mod pool;

pub use matrices::Matrices;
pub use pool::{MatrixKind, Pool};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::run::Run;

/// What the chain needs to know of a solution.
pub trait Solution: Clone {
    /// The cost to minimise.
    fn objective(&self) -> i64;

    /// Orders solutions of equal objective; lower is better.
    fn tie_breaker(&self) -> i64 {
        0
    }
}

/// The solution that components work on, and the best one seen.
#[derive(Debug)]
pub struct State<S> {
    /// Worse results stay here too.
    pub current: S,
    best: S,
    lower_bound: Option<i64>,
}

impl<S: Solution> State<S> {
    #[doc(hidden)]
    pub fn new(initial: S, lower_bound: Option<i64>) -> Self {
        Self { best: initial.clone(), current: initial, lower_bound }
    }

    /// The best solution so far.
    pub fn best(&self) -> &S {
        &self.best
    }

    /// Remembers the current solution if it is the best. The chain does so after every call;
    /// a component that passes through better solutions than it ends on should too.
    pub fn record(&mut self, run: &mut Run) {
        if cost(&self.current) < cost(&self.best) {
            self.best.clone_from(&self.current);
        }
        run.meter.reached(self.best.objective());
        if self.lower_bound.is_some_and(|bound| self.best.objective() <= bound) {
            run.meter.finish();
        }
    }
}

fn cost(solution: &impl Solution) -> (i64, i64) {
    (solution.objective(), solution.tie_breaker())
}

/// One member of a pool: a mutation, a hill climber, anything that changes a solution.
pub trait Component<S> {
    /// Changes `state.current`, and returns soon once `run.meter` is exhausted.
    fn apply(&mut self, state: &mut State<S>, run: &mut Run);
}

/// Runs the chain over `pool` until the budget ends, and returns the best solution.
///
/// # Errors
/// If the matrices are for a pool of another size.
pub fn search<S: Solution>(
    initial: S,
    pool: &mut [&mut dyn Component<S>],
    matrices: &Matrices,
    budget: Budget,
    seed: u64,
) -> Result<S> {
    if pool.len() != matrices.size() {
        let cause = format!("the pool has {} components, the matrices {}", pool.len(), matrices.size());
        return Err(Error::input(cause, "give each matrix one row and one column per component"));
    }
    let apply = |component: usize, state: &mut State<S>, run: &mut Run| pool[component].apply(state, run);
    Ok(drive(State::new(initial, None), matrices, &mut Run::new(budget, seed), apply))
}

/// Success means better than the previous solution, not than the best.
pub fn drive<S: Solution>(
    mut state: State<S>,
    matrices: &Matrices,
    run: &mut Run,
    mut apply: impl FnMut(usize, &mut State<S>, &mut Run),
) -> S {
    let mut component = matrices.start;
    state.record(run);
    while run.next_step() {
        let before = cost(&state.current);
        apply(component, &mut state, run);
        state.record(run);
        let matrix = if cost(&state.current) < before { &matrices.success } else { &matrices.failure };
        component = run.random.roulette(&matrix[component]);
    }
    state.best
}

#[cfg(test)]
mod tests;
