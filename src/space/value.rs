use std::fmt;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::expr::{Datum, parse_number};

/// Parameter values by name.
pub type Settings = IndexMap<String, Value>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, a word, or true or false")]
pub enum Value {
    Flag(bool),
    Integer(i64),
    Real(f64),
    Text(String),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Flag(_) => None,
            Self::Integer(integer) => Some(*integer as f64),
            Self::Real(real) => Some(*real),
            Self::Text(text) => parse_number(text),
        }
    }

    pub fn flag(&self) -> Option<bool> {
        match self.to_string().to_ascii_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Some(true),
            "false" | "off" | "no" | "0" => Some(false),
            _ => None,
        }
    }

    /// Whether `other` is another spelling of this value.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        match self {
            Self::Flag(flag) => other.flag() == Some(*flag),
            _ if self.number().is_some() => self.number() == other.number(),
            _ => self.to_string().eq_ignore_ascii_case(other.to_string().trim()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        match value {
            Value::Flag(flag) => Self::Bool(flag),
            Value::Integer(integer) => Self::Number(integer as f64),
            Value::Real(real) => Self::Number(real),
            Value::Text(text) => Self::Text(text),
        }
    }
}
