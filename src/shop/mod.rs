//! The scheduling problems: instances, decoding, move pricing, lower bounds, generators and the checker.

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
pub use scale::{TimeScale, TimeUnit};
pub use schedule::{Assembly, Operation, Schedule};
pub use scorecard::{Scorecard, SimpleRule};
pub use wall_clock::{Start, WallClock};

/// A time in ticks; [`TimeScale`] relates ticks to the user's unit.
pub type Time = i64;
/// The index of a job. Narrow, because solvers copy sequences of them all the time.
pub type Job = u32;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;
