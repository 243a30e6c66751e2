//! The annealer that runs every phase of `auto`, in every kind of shop.
//!
//! It drives the chain of components, cools and reheats, meets the other threads, and ends on the best solution. What a move is,
//! and what it costs, is up to a [`Search`]. There is one for [the papers' shops](super::components) and one for plants.

use std::ops::{ControlFlow, Mul};

use shoptune_core::budget::Meter;
use shoptune_core::chain::{self, Matrices, State};
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_core::team::Offer;
use shoptune_shop::Time;

use super::cooling::Cooling;
use super::noise;

/// A member of a pool.
#[derive(Clone, Copy)]
pub enum Component<O> {
    /// Changes the solution in one of the search's own ways.
    Apply(O),
    /// Returns to the best solution.
    Restore,
}

/// A current solution, and the ways to change it. For each component, the annealer calls the methods in the order given here.
pub trait Search {
    /// A way to change the solution, such as a sweep of swaps.
    type Operator: Copy + 'static;
    /// What the chain compares, to tell a success from a failure.
    type Standing: chain::Solution;
    /// A solution as another thread can take it over.
    type Shared: Send + Sync + 'static;

    /// In the order of its pool.
    const COMPONENTS: &'static [Component<Self::Operator>];

    /// Whether this phase has nothing left to gain, though the run may.
    fn has_met_bound(&self) -> bool {
        false
    }
    /// Adapts to how far the cooling has come.
    fn follow(&mut self, cooling: &Cooling, meter: &mut Meter);
    /// Leaves the last cycle's solution behind. Called only when the cooling has just been reheated.
    fn begin_cycle(&mut self, _cycle: usize, _state: &mut State<Self::Standing>, _run: &mut Run) {}

    /// Its solution, if other threads can use it. Called only for a meeting.
    fn offer(&mut self) -> Option<Offer<Self::Shared>>;
    /// Goes on from the best offer of a meeting.
    fn adopt(&mut self, best: &Self::Shared, meter: &mut Meter);

    fn begin_call(&mut self, _run: &mut Run) {}
    fn apply(
        &mut self,
        operator: Self::Operator,
        cooling: &Cooling,
        state: &mut State<Self::Standing>,
        run: &mut Run,
    );
    /// Returns to the best solution, which the chain knows as `best`.
    fn restore(&mut self, best: &Self::Standing, meter: &mut Meter);
    /// Writes down for the chain what the call has come to.
    fn end_call(&mut self, standing: &mut Self::Standing, run: &mut Run);
}

/// Why a phase ends before its share of the budget does.
enum Stop {
    Cooled,
    MetBound,
}

pub struct Annealer<'a> {
    pub matrices: &'a Matrices,
    pub cooling: Cooling,
    /// The whole run ends on reaching this objective.
    pub lower_bound: Option<Time>,
}

impl Annealer<'_> {
    /// Runs one phase from the search's solution, whose standing is `initial`. Leaves the search at the best that it has met.
    pub fn anneal<S: Search>(mut self, search: &mut S, initial: S::Standing, run: &mut Run) {
        let state = State::new(initial, self.lower_bound);
        let best = chain::drive(state, self.matrices, run, |component, state, run| {
            if self.call(S::COMPONENTS[component], search, state, run).is_break() {
                run.meter.end_phase();
            }
        });
        search.restore(&best, &mut run.meter);
    }

    fn call<S: Search>(
        &mut self,
        component: Component<S::Operator>,
        search: &mut S,
        state: &mut State<S::Standing>,
        run: &mut Run,
    ) -> ControlFlow<Stop> {
        if self.cooling.is_over(&run.meter) {
            return ControlFlow::Break(Stop::Cooled);
        }
        if search.has_met_bound() {
            return ControlFlow::Break(Stop::MetBound);
        }
        search.follow(&self.cooling, &mut run.meter);
        if self.cooling.reheat(&run.meter) {
            search.begin_cycle(self.cooling.cycle(), state, run);
        }
        if run.is_expected() {
            self.meet_team(search, run);
        }
        search.begin_call(run);
        match component {
            Component::Apply(operator) => search.apply(operator, &self.cooling, state, run),
            Component::Restore => search.restore(state.best(), &mut run.meter),
        }
        search.end_call(&mut state.current, run);
        ControlFlow::Continue(())
    }

    /// Goes on from the best solution of all threads. Once the search starts over in cycles, each is better off alone.
    fn meet_team(&self, search: &mut impl Search, run: &mut Run) {
        let offer = if self.cooling.cycle() == 0 { search.offer() } else { None };
        if let Some(best) = run.meet(offer) {
            search.adopt(&best, &mut run.meter);
        }
    }
}

/// Tries so many moves, or as many as the budget allows.
#[inline]
pub fn sweep(moves: usize, run: &mut Run, mut try_move: impl FnMut(&mut Run)) {
    for _ in 0..moves {
        if run.meter.exhausted() {
            return;
        }
        try_move(run);
    }
}

/// The largest rise in energy that is accepted this time. A rise thus passes with the chance exp(-rise / temperature), which is
/// Metropolis's rule.
#[inline]
pub fn tolerance<T: From<f32> + Mul<Output = T>>(temperature: T, random: &mut Random) -> T {
    temperature * T::from(noise::exponential(random))
}
