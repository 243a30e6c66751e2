//! The version of the stored text formats.

use crate::error::{Error, Result};

/// The version of every stored text format: instances, plants, studies, schedules and `best.yaml`.
pub const VERSION: u32 = 1;

/// A file without a version is of the first.
pub fn ensure_version(version: Option<u32>) -> Result<()> {
    match version {
        None | Some(1..=VERSION) => Ok(()),
        Some(other) => {
            let cause =
                format!("the file has format version {other}, and this shoptune reads up to {VERSION}");
            Err(Error::input(cause, "use a newer shoptune").under("version"))
        }
    }
}
