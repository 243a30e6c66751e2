//! irace's files, in the dialects of 3.x and 4.x.

pub mod configurations;
mod expansion;
pub mod instances;
mod options;
pub mod parameters;
mod scenario;
mod surroundings;

use shoptune_core::space::Space;

pub use self::options::{Kind, OPTIONS};
pub use self::scenario::Scenario;

/// A space, and per parameter the text that precedes its value on the command line.
pub struct ProgramSpace {
    pub space: Space,
    pub switches: Vec<String>,
}

#[cfg(test)]
mod tests;
