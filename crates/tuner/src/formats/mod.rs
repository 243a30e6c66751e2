//! The files of tuning: studies, `best.yaml`, and the parameter files of irace and SMAC.

pub mod best;
pub mod config_space;
pub mod irace;
pub mod pcs;
pub mod study;
