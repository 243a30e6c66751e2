//! Wires a study together: from its file to a plan, and from the plan to recorded runs.

mod cases;
pub mod comparison;
mod configurations;
pub mod cost;
mod evaluator;
mod folder;
mod formula;
mod from_irace;
mod from_yaml;
mod plan;
mod program;
mod program_space;
mod progress;
mod session;
mod solver_space;
pub mod trial;
pub mod tuning;

pub use self::configurations::Choice;
pub use self::folder::Folder;
pub use self::plan::{Overrides, Plan};
