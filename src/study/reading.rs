//! Which reader a study's file goes to.

use std::path::Path;

use super::{Function, Overrides, Plan, from_irace, from_yaml};
use crate::error::{Error, Result};
use crate::formats::document::Document;

impl Plan {
    /// A YAML study, or else an irace scenario.
    pub fn read(path: &Path, overrides: &Overrides) -> Result<Self> {
        let text = crate::formats::text::read(path)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let has_yaml_keys =
            text.lines().any(|line| line.starts_with("solver:") || line.starts_with("command:"));
        if !["yaml", "yml", "json"].contains(&extension.as_str()) && !has_yaml_keys {
            return from_irace::plan(path, overrides);
        }
        if !overrides.irace.is_empty() {
            return Err(Error::input(
                "irace's flags apply to scenario files, and this is a YAML study",
                "set the option in the study",
            )
            .in_file(path));
        }
        from_yaml::plan(&Document::new(path, text), None, overrides)
    }

    /// `keys` are those of a YAML study, but for the target and the instances.
    pub fn of_function(keys: &Document, function: &Function) -> Result<Self> {
        from_yaml::plan(keys, Some(function), &Overrides::default())
    }
}
