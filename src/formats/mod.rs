//! Text in, typed values out, with positions in errors; and the files that the product writes.

pub mod best;
pub mod best_known;
pub mod discovery;
pub mod document;
pub mod earlier;
pub mod floor;
pub mod instance;
pub mod irace;
pub mod output;
pub mod pcs;
pub mod plan_state;
pub mod plant;
pub mod schedule;
pub mod shape;
pub mod start;
pub mod study;
pub mod table;
pub mod text;

use crate::error::{Error, Result};

/// The version of every stored text format: instances, plants, studies, schedules and `best.yaml`.
pub const VERSION: u32 = 1;

/// A file without a version is of the first.
fn ensure_version(version: Option<u32>) -> Result<()> {
    match version {
        None | Some(1..=VERSION) => Ok(()),
        Some(other) => {
            let cause =
                format!("the file has format version {other}, and this shoptune reads up to {VERSION}");
            Err(Error::input(cause, "use a newer shoptune").under("version"))
        }
    }
}
