//! Tables and SVG figures as text, for a study's report and for a plan's charts alike.
//!
//! A [`table::Table`] prints to the terminal and to LaTeX. A [`canvas::Canvas`] collects shapes, and keeps users' text as text.
//! A [`scale::Scale`] places values along an axis. None of them knows what it shows.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod canvas;
pub mod colour_names;
pub mod colours;
mod latex;
pub mod scale;
pub mod table;
