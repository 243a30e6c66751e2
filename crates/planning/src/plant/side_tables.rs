//! The tables that a plant file names, such as its changeovers and its routing.

use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result};
use shoptune_core::text::Contents;

/// Where they come from. By default, that is any file.
#[derive(Debug, Clone, Default)]
pub struct SideTables {
    /// Each stands in for the file of its path.
    pub unsaved: Vec<Contents>,
    /// The folder that they must lie in, with all links followed.
    pub within: Option<PathBuf>,
}

impl SideTables {
    pub(super) fn read(&self, path: &Path) -> Result<Contents> {
        if let Some(unsaved) = self.unsaved.iter().find(|unsaved| unsaved.path == path) {
            return Ok(unsaved.clone());
        }
        // One error serves for a file outside and for none, so that it tells nothing of what is out there.
        let is_in = |folder: &PathBuf| path.canonicalize().is_ok_and(|real| real.starts_with(folder));
        if !self.within.as_ref().is_none_or(is_in) {
            let cause = "the plant file names this table, and the served folder does not have it";
            return Err(Error::input(cause, "put the table beside the plant file").in_file(path));
        }
        Contents::of_file(path)
    }
}
