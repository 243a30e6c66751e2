//! The JSON documents that a store holds one of each.

use rusqlite::{OptionalExtension, params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shoptune_core::error::Result;
use shoptune_core::space::Settings;

use super::{Store, damaged};
use crate::record::{Classes, Conclusion, Description, Meaning, Outcome, Standing, Usage};
use crate::strategy::StandIn;

pub trait Fact: Serialize + DeserializeOwned {
    const NAME: &str;
}

/// A stretch of training that one journal can replay. It starts from all the runs of the earlier ones.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Epoch {
    pub number: u32,
    /// A digest of all that decides which runs are chosen. `None` if the journal cannot be replayed.
    pub choices: Option<String>,
    /// Candidates with lower numbers are from earlier epochs.
    pub first_candidate: u32,
    /// Who led when it began.
    pub leader: Option<u32>,
    /// The wall time that the study had used by then.
    pub began_at_seconds: f64,
}

/// The SVG of the winner's schedule on one instance, if it was small enough to keep.
#[derive(Serialize, Deserialize)]
pub struct Showcase(pub Option<String>);

/// The runs of another study that guide this one's search, though their costs do not hold here.
#[derive(Serialize, Deserialize)]
pub struct Prior(pub StandIn<Settings>);

impl Epoch {
    /// The epoch of the runs that another study made.
    pub const IMPORTED: u32 = 0;
    pub const FIRST: u32 = 1;
}

macro_rules! named_facts {
    ($($fact:ty = $name:literal,)*) => {
        $(impl Fact for $fact { const NAME: &str = $name; })*
    };
}

named_facts! {
    Description = "description",
    Meaning = "meaning",
    Epoch = "epoch",
    Standing = "standing",
    Conclusion = "conclusion",
    Usage = "usage",
    Showcase = "gantt",
    Classes = "classes",
    Prior = "prior",
}

impl Store {
    pub fn set<T: Fact>(&self, fact: &T) -> Result<()> {
        self.set_named(T::NAME, fact)
    }

    pub fn get<T: Fact>(&self) -> Result<Option<T>> {
        self.get_named(T::NAME)
    }

    pub fn require<T: Fact>(&self) -> Result<T> {
        self.require_named(T::NAME)
    }

    /// What an evaluator said of the field with this digest.
    pub fn scores(&self, field: u128) -> Result<Option<Vec<Outcome>>> {
        self.get_named(&format!("scores {field:032x}"))
    }

    pub fn set_scores(&self, field: u128, scores: &[Outcome]) -> Result<()> {
        self.set_named(&format!("scores {field:032x}"), &scores)
    }

    fn set_named(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let json = serde_json::json!(value).to_string();
        self.write("INSERT OR REPLACE INTO facts VALUES (?, ?)", params![name, json])
    }

    pub(super) fn get_named<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let sql = "SELECT json FROM facts WHERE name = ?";
        let json = self.connection.query_row(sql, [name], |row| row.get::<_, String>(0));
        self.check(json.optional())?.map(|json| self.parse(&json)).transpose()
    }

    pub(super) fn require_named<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.get_named(name)?.ok_or_else(|| damaged(&format!("its {name} is missing"), &self.path))
    }
}
