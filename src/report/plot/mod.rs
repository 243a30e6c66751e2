//! Figures as SVG text that stands alone as a file and inline in a page.

pub mod automaton;
pub mod bars;
pub mod boxes;
mod canvas;
pub mod critical_difference;
pub mod gantt;
pub mod lines;
pub mod parallel_coordinates;
mod scale;

const INK: &str = "#1f2933";
const MUTED: &str = "#616e7c";
const GRID: &str = "#e4e7eb";
const BLUE: &str = "#0072b2";
const RED: &str = "#d55e00";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const PALETTE: [&str; 7] = [BLUE, RED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK];
/// Narrow enough to be read on a phone without scrolling.
const WIDTH: f64 = 440.0;

pub use canvas::Svg;
