//! A function of the program that embeds shoptune, as that program describes it.

use serde::Deserialize;

use super::cases::{Case, Input};
use crate::record::InstanceFacts;

#[derive(Clone, Deserialize)]
pub struct Function {
    pub name: String,
    /// Of its code.
    pub digest: Option<String>,
    pub train: Vec<Described>,
    pub test: Vec<Described>,
}

/// An instance that stays with the caller.
#[derive(Clone, Deserialize)]
pub struct Described {
    name: String,
    digest: String,
}

impl Described {
    pub(super) fn case(&self) -> Case {
        Case {
            facts: InstanceFacts { name: self.name.clone(), ..InstanceFacts::default() },
            digest: self.digest.clone(),
            path: None,
            reading: None,
            input: Input::Words(Vec::new()),
        }
    }
}
