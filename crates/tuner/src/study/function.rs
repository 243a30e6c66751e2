//! A function of the program that embeds shoptune, as a target.

use std::sync::Arc;

use serde::Deserialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::Space;

use super::Set;
use super::identity::digest;
use crate::record::{InstanceFacts, Meaning, Part};
use crate::runner::{Call, FunctionCall};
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
}

impl Described {
    /// An instance that is known by a text which holds all of it.
    pub fn new(name: String, content: &str) -> Self {
        Self { name, digest: digest(content.as_bytes()), former: None }
    }
}

/// Handles count through the training instances, and on through the test instances.
pub(super) struct FunctionTarget {
    code: Code,
    space: Space,
    instances: Instances,
}

impl FunctionTarget {
    pub fn new(function: &Function, space: Space) -> Result<Self> {
        // The instances stay with the caller, so there is no upper limit.
        if function.train.is_empty() {
            return Err(
                Error::input("the training set is empty", "give at least one instance").under("train")
            );
        }
        let instance = |(described, handle): (&Described, usize)| Instance {
            facts: InstanceFacts { name: described.name.clone(), ..InstanceFacts::default() },
            digest: described.digest.clone(),
            former: described.former.clone(),
            path: None,
            handle,
        };
        let set = |all: &[Described], first_handle: usize| {
            Arc::new(Set::new(all.iter().zip(first_handle..).map(instance).collect()))
        };
        let instances = Instances {
            train: set(&function.train, 0),
            test: set(&function.test, function.train.len()),
            features: Vec::new(),
        };
        Ok(Self { code: function.code.clone(), space, instances })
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
        Identity {
            entries: [(Meaning::TARGET.to_owned(), "a function".to_owned())].into(),
            code_digest: self.code.digest.clone(),
            former_code_digest: self.code.former_digest.clone(),
            timeout_seconds: None,
            parts: self.code.parts.clone(),
        }
    }

    fn call(&self, RunInputs { id, settings, instance, .. }: RunInputs) -> Call {
        let among_tests = instance.handle.checked_sub(self.instances.train.instances.len());
        Call::Function(FunctionCall {
            settings,
            is_test: among_tests.is_some(),
            instance: among_tests.unwrap_or(instance.handle) as u32,
            seed: id.seed,
        })
    }
}
