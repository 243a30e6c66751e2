//! The configurator. It knows nothing of shops, spreadsheets, flags or pages.
//!
//! What is tuned is a [`target`]. A study flows one way. [`study`] reads it and takes its phases through the [`engine`]. The engine asks a [`strategy`] for runs, has
//! a [`runner`] make them, and keeps them in the [`store`]. [`findings`] are computed from the stored [`record`] alone.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod engine;
pub mod findings;
pub mod formats;
pub mod record;
pub mod runner;
pub mod store;
pub mod strategy;
pub mod study;
pub mod target;
