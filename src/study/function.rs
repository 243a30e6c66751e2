//! A function of the program that embeds shoptune, as that program describes it.

use serde::Deserialize;

use super::cases::{Case, FormerDigest, Input};
use crate::record::{InstanceFacts, Part};

#[derive(Clone, Deserialize)]
pub struct Function {
    pub name: String,
    pub code: Code,
    pub train: Vec<Described>,
    pub test: Vec<Described>,
}

/// What tells one function from another.
#[derive(Clone, Deserialize)]
pub struct Code {
    /// Of its own instructions. `None` if the caller makes the runs itself.
    pub digest: Option<String>,
    /// As studies without `parts` have it.
    pub former_digest: Option<String>,
    pub parts: Vec<Part>,
}

/// An instance that stays with the caller.
#[derive(Clone, Deserialize)]
pub struct Described {
    name: String,
    digest: String,
    former: Option<FormerDigest>,
}

impl Described {
    pub(super) fn case(&self) -> Case {
        Case {
            facts: InstanceFacts { name: self.name.clone(), ..InstanceFacts::default() },
            digest: self.digest.clone(),
            former: self.former.clone(),
            path: None,
            reading: None,
            input: Input::Words(Vec::new()),
        }
    }
}
