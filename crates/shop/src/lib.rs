//! The scheduling problems. It knows nothing of solvers or files.
//!
//! An [`Instance`] is one of four shops: [`hybrid`], [`assembly`], [`parallel`] or a [`plant`]. Each has its timing, the pricing of its
//! moves and a lower bound. [`generate`] and [`lookalike`] make instances. [`check`] verifies a [`Schedule`] from its times alone, and
//! shares no code with the evaluators. [`samples`] serves the tests of this crate and of others.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod assembly;
mod bound;
pub mod check;
mod details;
pub mod generate;
pub mod hybrid;
mod instance;
pub mod lookalike;
pub mod parallel;
pub mod plant;
mod scale;
mod schedule;
mod scorecard;
mod wall_clock;

pub use details::{Details, DetailsRow};
pub use instance::{Form, Instance, Names, Shop, Size, numbered};
pub use scale::TimeScale;
pub use schedule::{Assembly, Operation, Schedule};
pub use scorecard::{Scorecard, SimpleRule};
pub use wall_clock::{Start, WallClock};

/// A time in ticks; [`TimeScale`] relates ticks to the user's unit.
pub type Time = i64;
/// The index of a job. Narrow, because solvers copy sequences of them all the time.
pub type Job = u32;

pub mod samples;
#[cfg(test)]
mod tests;
