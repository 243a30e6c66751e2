//! Figures as SVG text that stands alone as a file and inline in a page.

pub mod automaton;
pub mod bars;
pub mod boxes;
pub mod critical_difference;
pub mod intervals;
pub mod lines;
pub mod parallel_coordinates;
pub mod scatter;

/// A number in a plot's data.
fn datum(value: f64) -> String {
    crate::files::number_text(Some(value))
}

/// Narrow enough to be read on a phone without scrolling.
const WIDTH: f64 = 440.0;
