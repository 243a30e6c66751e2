//! The colours of all figures.

pub const INK: &str = "#1f2933";
pub const MUTED: &str = "#616e7c";
pub const GRID: &str = "#e4e7eb";
pub const BLUE: &str = "#0072b2";
pub const RED: &str = "#d55e00";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const PALETTE: [&str; 7] = [BLUE, RED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK];
