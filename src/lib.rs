//! An automated algorithm configurator with embedded solvers for distributed shop scheduling.
//!
//! Most of shoptune is its command line. The library offers two things: [`Tuner`], which tunes a
//! Rust closure, and [`cmcs`], which makes a Conditional Markov Chain Search of your own components.
//! With `default-features = false` it is built without the command line and the scheduler.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod embedding;
mod library;
#[cfg(feature = "cli")]
mod serve;
#[cfg(feature = "cli")]
mod targets;

/// The manual's examples are tested.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use library::{Aim, FrontMember, GainUnit, Judgement, Parameters, Strategy, Tuned, Tuner, Verdict};
pub use shoptune_core::error::{Error, Result};

/// Conditional Markov Chain Search over your own solutions and components.
///
/// Two matrices say which component follows each one, after it has improved the solution and after it has not.
/// [`Tuner::design`] finds them for an [`Algorithm`](cmcs::Algorithm), and [`search`](cmcs::search) runs those that you give.
///
/// ```
/// use shoptune::cmcs::{self, Budget, Component, Matrices, Run, Solution, State};
///
/// #[derive(Clone)]
/// struct Order(Vec<i64>);
///
/// impl Solution for Order {
///     fn objective(&self) -> i64 {
///         self.0.iter().zip(0..).map(|(item, place)| (item - place).abs()).sum()
///     }
/// }
///
/// /// Swaps two items, and undoes that if it is `greedy` and the order got worse.
/// struct Swap {
///     greedy: bool,
/// }
///
/// impl Component<Order> for Swap {
///     fn apply(&mut self, state: &mut State<Order>, run: &mut Run) {
///         let order = &mut state.current;
///         let before = order.objective();
///         let (a, b) = (run.random.below(6), run.random.below(6));
///         order.0.swap(a, b);
///         run.meter.charge(6);
///         if self.greedy && order.objective() > before {
///             order.0.swap(a, b);
///         }
///     }
/// }
///
/// // Keep climbing after a success; after a failure, mutate once in twenty times.
/// let matrices = Matrices::new(0, vec![vec![1.0, 0.0]; 2], vec![vec![19.0, 1.0], vec![1.0, 0.0]])?;
/// let pool: &mut [&mut dyn Component<Order>] = &mut [&mut Swap { greedy: true }, &mut Swap { greedy: false }];
/// let best = cmcs::search(Order(vec![5, 3, 1, 4, 0, 2]), pool, &matrices, Budget::Work(100_000), 1)?;
/// assert_eq!(best.0, [0, 1, 2, 3, 4, 5]);
/// # Ok::<(), shoptune::Error>(())
/// ```
pub mod cmcs {
    pub use crate::library::{Algorithm, Designed, Length};
    pub use shoptune_core::budget::{Budget, Meter};
    pub use shoptune_core::chain::{Component, Matrices, Solution, State, search};
    pub use shoptune_core::random::Random;
    pub use shoptune_core::run::Run;
}

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use shoptune_core::budget::thread_cpu_time;
    pub use shoptune_core::random::derive_seed;
    pub use shoptune_core::space::{Domain, Parameter, Range, Settings, Space, Value};
    pub use shoptune_shop::{Instance, Job, Shop, Time, assembly, generate, hybrid, parallel};
    pub use shoptune_solvers::{Solver, find, qlhhea};
    pub use shoptune_tuner::strategy::simulation::{Reply, SimulatedRun, Simulation};
    pub use shoptune_tuner::strategy::{Allowance, Rules, StrategyKind};

    pub fn start_run(budget: shoptune_core::budget::Budget, seed: u64) -> shoptune_core::run::Run {
        shoptune_core::run::Run::new(budget, seed)
    }
}
