//! Which reader a study's file goes to.

use std::path::Path;
use std::sync::Arc;

use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text;

use super::features::FeatureTable;
use super::{Function, Overrides, Study, from_irace, from_yaml};
use crate::formats::study::StudyFile;
use crate::strategy::StrategyKind;
use crate::target::Target;

/// The best cost known of an instance, by its file or its name.
pub type BestKnown = Box<dyn Fn(&Path) -> Option<f64>>;

/// The parts of a study file that only the application can read: its embedded solvers, and tables.
pub trait Application {
    /// The target of a study whose `solver` is `name`. `file` is what the tuner has made of the `document`.
    fn solver(
        &self,
        name: &str,
        document: &Document,
        file: &StudyFile,
        strategy: Option<StrategyKind>,
        notices: &Notices,
    ) -> Result<SolverTarget>;

    /// The `table` that the study's `features` names.
    fn features(&self, table: &Path, document: &Document, notices: &Notices) -> Result<FeatureTable>;

    /// The `table` that the study's `best_known` names.
    fn best_known(&self, table: &Path, document: &Document, notices: &Notices) -> Result<BestKnown>;
}

pub struct SolverTarget {
    pub target: Arc<dyn Target>,
    /// For the study's report.
    pub notes: Vec<String>,
}

impl Study {
    /// A YAML study, or else an irace scenario.
    pub fn read(
        path: &Path,
        overrides: &Overrides,
        application: &dyn Application,
        notices: &Notices,
    ) -> Result<Self> {
        let text = text::read(path, notices)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let has_yaml_keys =
            text.lines().any(|line| line.starts_with("solver:") || line.starts_with("command:"));
        if !["yaml", "yml", "json"].contains(&extension.as_str()) && !has_yaml_keys {
            let study = from_irace::study(path, overrides, notices)?;
            return Ok(Self { measures_ablation: overrides.measure_ablation, ..study });
        }
        if !overrides.irace.is_empty() {
            return Err(Error::input(
                "irace's flags apply to scenario files, and this is a YAML study",
                "set the option in the study",
            )
            .in_file(path));
        }
        from_yaml::of_document(&Document::new(path, text), overrides, application, notices)
    }

    /// `keys` are those of a YAML study, but for the target and the instances. `table` is the one that their
    /// `features` names.
    pub fn of_function(
        keys: &StudyFile,
        function: &Function,
        table: Option<&FeatureTable>,
        notices: &Notices,
    ) -> Result<Self> {
        from_yaml::of_function(keys, function, table, notices)
    }
}
