//! A file becomes a plan, whose phases are run through the engine.

mod appraisal;
mod baseline;
mod cases;
mod chains;
mod changes;
mod classes;
mod classing;
pub mod comparison;
mod configurations;
mod continuation;
mod controls;
pub mod cost;
mod files;
mod folder;
mod formula;
mod from_irace;
mod from_yaml;
mod function;
mod identity;
mod parts;
mod plan;
mod program;
mod program_space;
mod protocol;
mod reading;
mod reuse;
mod running_time;
mod solver_space;
pub mod trial;
pub mod tuning;

pub use self::configurations::Choice;
pub use self::folder::Folder;
pub use self::function::Function;
pub use self::plan::{Overrides, Plan};
