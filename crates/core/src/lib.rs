//! What the tuner and the scheduler share. It knows nothing of shops or of tuning.
//!
//! - Errors and notices: [`error`] and [`notices`], worded for a [`front_end`].
//! - What a run draws and spends: [`random`], [`budget`], [`cancel`] and [`run`], [`team`] for several threads,
//!   and [`interim`] solutions for whoever watches.
//! - Parameter spaces and their expressions: [`space`] and [`expr`]; and a [`selector`] of configurations by features.
//! - The Conditional Markov Chain Search, for any problem and pool: [`chain`].
//! - Files as users write them, with places in errors: [`text`], [`document`], [`discovery`] and [`output`].
//! - Whatever differs between systems: [`os`].
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod budget;
pub mod cancel;
pub mod chain;
pub mod discovery;
pub mod document;
pub mod duration;
pub mod error;
pub mod expr;
pub mod front_end;
pub mod interim;
pub mod lanes;
pub mod limits;
pub mod notices;
pub mod output;
pub mod plural;
pub mod random;
pub mod run;
pub mod selector;
pub mod shape;
pub mod shell;
pub mod space;
pub mod team;
pub mod text;
pub mod time_unit;
pub mod version;

pub use shoptune_os as os;
