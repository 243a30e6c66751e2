//! A function of the program that embeds shoptune, as a target.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::selector::{Feature, FeatureKind, Features};
use shoptune_core::space::Space;

use super::Set;
use super::features::variable;
use super::identity::digest;
use super::running_time::Timed;
use crate::record::{InstanceFacts, Meaning, Part};
use crate::runner::{Call, FunctionCall, Timer, Timing};
use crate::target::{FormerDigest, Identity, Instance, Instances, Kind, RunInputs, Target};

/// As that program describes it.
#[derive(Clone, Deserialize)]
pub struct Function {
    pub name: String,
    pub code: Code,
    pub train: Vec<Described>,
    pub test: Vec<Described>,
}

/// What tells one function from another.
#[derive(Clone, Default, Deserialize)]
pub struct Code {
    /// Of its own instructions. `None` if the caller makes the runs itself, or they cannot be read.
    pub digest: Option<String>,
    /// As studies without `parts` have it.
    pub former_digest: Option<String>,
    pub parts: Vec<Part>,
}

/// An instance that stays with the caller.
#[derive(Clone, Deserialize)]
pub struct Described {
    pub name: String,
    pub digest: String,
    pub former: Option<FormerDigest>,
    /// If it is a file.
    pub path: Option<PathBuf>,
    #[serde(default)]
    pub features: Features,
}

impl Described {
    /// An instance that is known by a text which holds all of it.
    pub fn new(name: String, content: &str) -> Self {
        Self { name, digest: digest(content.as_bytes()), former: None, path: None, features: Features::new() }
    }
}

/// Handles count through the training instances, and on through the test instances.
pub(super) struct FunctionTarget {
    code: Code,
    space: Space,
    instances: Instances,
    /// With the cutoff for its bound, if the cost is the running time.
    timing: Option<Timing>,
    timeout: Option<Duration>,
}

impl FunctionTarget {
    pub fn new(
        function: &Function,
        space: Space,
        timed: Option<&Timed>,
        timeout: Option<Duration>,
    ) -> Result<Self> {
        // The instances stay with the caller, so there is no upper limit.
        if function.train.is_empty() {
            return Err(
                Error::input("the training set is empty", "give at least one instance").under("train")
            );
        }
        let first = &function.train[0];
        let (names, has_all) = (first.features.keys(), |it: &Described| {
            first.features.keys().all(|name| it.features.get(name).is_some_and(|value| value.is_finite()))
        });
        if let Some(odd) = function
            .train
            .iter()
            .chain(&function.test)
            .find(|it| !has_all(it) || it.features.len() != names.len())
        {
            let cause = format!(
                "those of {} are not finite numbers under the same names as those of {}",
                odd.name, first.name
            );
            return Err(Error::input(cause, "give every instance the same features").under("features"));
        }
        let instance = |(described, handle): (&Described, usize)| Instance {
            facts: InstanceFacts {
                name: described.name.clone(),
                features: described.features.iter().map(|(name, &value)| (variable(name), value)).collect(),
                best_known: None,
            },
            digest: described.digest.clone(),
            former: described.former.clone(),
            path: described.path.clone(),
            handle,
        };
        let set = |all: &[Described], first_handle: usize| {
            Arc::new(Set::new(all.iter().zip(first_handle..).map(instance).collect()))
        };
        let instances = Instances {
            train: set(&function.train, 0),
            test: set(&function.test, function.train.len()),
            features: names
                .map(|name| Feature::new(&variable(name), "a feature", FeatureKind::Number))
                .collect(),
        };
        let timing = timed.map(|timed| Timing { timer: timed.timer, bound: timed.capping.bound_max });
        let timeout = timeout.or(timed.filter(|timed| timed.timer == Timer::Cpu).map(Timed::hanging_after));
        Ok(Self { code: function.code.clone(), space, instances, timing, timeout })
    }
}

impl Target for FunctionTarget {
    fn kind(&self) -> Kind {
        Kind::Function
    }

    fn space(&self) -> &Space {
        &self.space
    }

    fn instances(&self) -> &Instances {
        &self.instances
    }

    fn identity(&self) -> Identity {
        let timing =
            self.timing.map(|it| ("`running_time`".to_owned(), format!("{:?} up to {}", it.timer, it.bound)));
        Identity {
            entries: [(Meaning::TARGET.to_owned(), "a function".to_owned())]
                .into_iter()
                .chain(timing)
                .collect(),
            code_digest: self.code.digest.clone(),
            former_code_digest: self.code.former_digest.clone(),
            timeout_seconds: self.timeout.map(|timeout| timeout.as_secs_f64()),
            parts: self.code.parts.clone(),
        }
    }

    fn call(&self, RunInputs { id, settings, instance, bound, .. }: RunInputs) -> Call {
        let among_tests = instance.handle.checked_sub(self.instances.train.instances.len());
        Call::Function(FunctionCall {
            settings,
            is_test: among_tests.is_some(),
            instance: among_tests.unwrap_or(instance.handle) as u32,
            seed: id.seed,
            timing: self.timing.zip(bound).map(|(timing, bound)| Timing { bound, ..timing }),
            timeout: self.timeout,
            stop_rule: None,
        })
    }
}
