//! A key of a schedule that only some kinds of shop use.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shoptune_core::error::{Error, Result, excerpt};

/// Another program may use the key for something of its own, so a value of the wrong kind is an error only
/// where the key is asked for.
#[derive(Debug, Clone, Default)]
pub enum Field<T> {
    #[default]
    Absent,
    Given(T),
    /// As it was written.
    Other(String),
}

impl<T> Field<T> {
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// `None` also for a value of the wrong kind.
    pub fn given(&self) -> Option<&T> {
        if let Self::Given(value) = self { Some(value) } else { None }
    }

    /// `kind` is what the `key` must hold, such as `a number from 1`.
    pub fn optional(&self, key: &str, kind: &str) -> Result<Option<&T>> {
        match self {
            Self::Other(text) => {
                Err(Error::input(format!("it holds {text}"), format!("give {kind}")).under(key))
            }
            _ => Ok(self.given()),
        }
    }

    pub fn required(&self, key: &str, kind: &str) -> Result<&T> {
        self.optional(key, kind)?.ok_or_else(|| {
            Error::input(format!("the key `{key}` is missing"), format!("add it, with {kind}"))
        })
    }
}

impl<T> From<T> for Field<T> {
    fn from(value: T) -> Self {
        Self::Given(value)
    }
}

impl<T> From<Option<T>> for Field<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Self::Given)
    }
}

impl<T: Serialize> Serialize for Field<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.given().serialize(serializer)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Field<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        // A name may be written as a number.
        let as_text = || T::deserialize(serde_json::Value::String(value.as_u64()?.to_string())).ok();
        Ok(match T::deserialize(&value).ok().or_else(as_text) {
            _ if value.is_null() => Self::Absent,
            Some(given) => Self::Given(given),
            None => Self::Other(excerpt(&value.to_string())),
        })
    }
}
