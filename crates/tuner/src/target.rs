//! What is tuned. Embedded solvers, programs and functions are each a [`Target`], and the rest of the tuner knows no other.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::chain::Pool;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::run::Steps;
use shoptune_core::selector::{ByClass, Feature};
use shoptune_core::space::{Settings, Space};

use crate::formats::best::Best;
use crate::record::{Appraisal, Description, InstanceFacts, Outcome, Part, RunId};
use crate::runner::Call;
use crate::study::Set;

pub trait Target: Send + Sync {
    fn kind(&self) -> Kind;

    /// Its components, if it is a CMCS.
    fn pool(&self) -> Option<Pool> {
        self.kind().solver()?.pool
    }

    /// The parameters, with the domains that the study gives them.
    fn space(&self) -> &Space;

    fn instances(&self) -> &Instances;

    /// What gives its runs their meaning. It may read files, so it is asked once a study is about to run.
    fn identity(&self) -> Identity;

    /// How to make one run, here or on a worker.
    fn call(&self, run: RunInputs) -> Call;

    /// What the winner is tested against. Unless a target knows better, that is its parameters' defaults, if they are whole.
    fn baseline(&self) -> Option<Baseline> {
        let configuration = self.space().configuration(&Settings::new()).ok().flatten()?;
        Some(Baseline { settings: self.space().settings(&configuration), by_class: None, name: None })
    }

    /// Fills in what a report says of it, for a study on these sets.
    fn describe(&self, _train: &Set, _test: &Set, description: &mut Description) {
        description.parameter_names = self.space().parameters().iter().map(|it| it.name.clone()).collect();
    }

    /// An evaluator's outcome for one run, given all the candidates that it is compared with.
    fn score(&self, _run: RunInputs, _field: &[RunId], _cancel: &Cancel) -> Option<Outcome> {
        None
    }

    /// The settings of a configuration that a study names: those of a `best.yaml`, then the `changes`.
    fn stated(&self, file: Option<&Path>, changes: Settings, notices: &Notices) -> Result<Settings> {
        let stored =
            file.map(|file| Best::read(file, notices)).transpose()?.map(|(best, _)| best.parameters.0);
        Ok(stored.into_iter().flatten().chain(changes).collect())
    }

    /// `settings` with defaults for the rest, whether or not the study's space holds them.
    fn complete(&self, settings: Settings) -> Result<Settings> {
        Ok(settings)
    }

    /// The names of its runs' measures beside the cost, if those are known before a run.
    fn measures(&self) -> Option<Vec<String>> {
        None
    }

    /// The measures in which its users think, if a gain is to be told in those too.
    fn appraisal(&self, _test: &Set) -> Option<Appraisal> {
        None
    }

    /// A picture of one run's result for the report, as SVG.
    fn illustrate(&self, _instance: &Instance, _settings: &Settings, _budget: Budget) -> Option<String> {
        None
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Solver(SolverFacts),
    Program,
    Function,
}

/// What a study and its report know of an embedded solver.
#[derive(Clone, Copy)]
pub struct SolverFacts {
    pub name: &'static str,
    /// Its components, if it is a CMCS.
    pub pool: Option<Pool>,
    pub steps: Steps,
}

pub struct Instances {
    pub train: Arc<Set>,
    pub test: Arc<Set>,
    /// The numbers that each of them has.
    pub features: Vec<Feature>,
}

#[derive(Clone)]
pub struct Instance {
    pub facts: InstanceFacts,
    /// Of its content.
    pub digest: String,
    /// `None` if it is the same, or of no use.
    pub former: Option<FormerDigest>,
    /// `None` for one that is generated or only named.
    pub path: Option<PathBuf>,
    /// The target's own number for it, which stays the same in a part of the set.
    pub handle: usize,
}

/// An instance's digest in the studies that have no [`Meaning::parts`](crate::record::Meaning).
#[derive(Clone, Deserialize)]
pub struct FormerDigest {
    pub digest: String,
    /// Whether it covers as much as the present one.
    pub is_whole: bool,
}

#[derive(Default)]
pub struct Identity {
    /// By the name that a message about a change shows. Any change rules the stored runs out.
    pub entries: IndexMap<String, String>,
    /// Of a program's own files or a function's own code.
    pub code_digest: Option<String>,
    /// The same as studies without `parts` have it.
    pub former_code_digest: Option<String>,
    pub timeout_seconds: Option<f64>,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub struct Baseline {
    pub settings: Settings,
    /// What it stands for on each instance, where a solver's built-in settings differ between them.
    pub by_class: Option<ByClass>,
    /// Words for it, where its values do not say what it is.
    pub name: Option<String>,
}

/// All that one run is given.
pub struct RunInputs<'a> {
    pub id: RunId,
    pub settings: Settings,
    pub instance: &'a Instance,
    /// `None` for a target that takes none.
    pub budget: Option<Budget>,
    /// The run time after which it should give up.
    pub bound: Option<f64>,
    /// Whether to report its best cost along the way.
    pub keeps_curve: bool,
}

impl Kind {
    pub fn solver(self) -> Option<SolverFacts> {
        if let Self::Solver(facts) = self { Some(facts) } else { None }
    }
}

impl Instance {
    pub fn former_digest(&self) -> &str {
        self.former.as_ref().map_or(&self.digest, |former| &former.digest)
    }

    pub fn was_known_in_part(&self) -> bool {
        self.former.as_ref().is_some_and(|former| !former.is_whole)
    }
}
