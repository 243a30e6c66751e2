//! Instances and order files in; schedules, workbooks and charts out. It knows nothing of tuning, and never prints.
//!
//! - Reading: [`instance`] for instance and benchmark files, [`plant`] for a plant's tables of orders, and [`schedule`] and
//!   [`earlier`] for plans that were stored. Readers take bytes, and leave what they have to tell in the caller's notices.
//! - Planning: [`solve`] makes a plan, for every front end; [`verify`] judges a stored one; [`lookalikes`] makes more instances.
//!   [`events`] are breakdowns and extra shifts, and [`answers`] has what planners ask of a plan.
//! - Writing: [`floor`] for workbooks and dispatch lists, [`gantt`] and [`timeline`] for charts, and [`summary`] for a plan in words.
//!   [`exact`] writes an instance as a model for a MILP solver.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod answers;
pub mod best_known;
pub mod earlier;
pub mod events;
pub mod exact;
mod family_colours;
pub mod floor;
mod folds;
pub mod gantt;
pub mod instance;
pub mod lookalikes;
pub mod needs;
pub mod plan_state;
pub mod plant;
pub mod schedule;
pub mod solve;
pub mod start;
pub mod summary;
pub mod timeline;
pub mod verify;

#[cfg(test)]
mod checker_tests;
