//! The line of a key such as `jobs[2].times`. The parsers give positions only with errors,
//! so this walks down to the key and fails there on purpose.

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

pub fn in_json(text: &str, key: &str) -> Option<usize> {
    let error = Walk(key).deserialize(&mut serde_json::Deserializer::from_str(text)).err()?;
    error.is_data().then(|| error.line())
}

pub fn in_yaml(text: &str, key: &str) -> Option<usize> {
    let first = key.split(['.', '[']).next()?;
    let line = Walk(key).deserialize(serde_yaml::Deserializer::from_str(text)).err()?.location()?.line();
    // A key that is missing altogether has no line.
    text.contains(first).then_some(line)
}

/// What is left of the key.
struct Walk<'a>(&'a str);

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

/// Scalars are refused by default, which is what places the error.
impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("the key")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if let Some((index, rest)) = self.0.strip_prefix('[').and_then(|key| key.split_once(']')) {
            for _ in 0..index.parse().unwrap_or(0) {
                items.next_element::<IgnoredAny>()?;
            }
            items.next_element_seed(Walk(rest.trim_start_matches('.')))?;
        }
        Err(A::Error::custom("here"))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(name) = if self.0.is_empty() { None } else { entries.next_key::<String>()? } {
            match self.0.strip_prefix(&name).filter(|rest| rest.is_empty() || rest.starts_with(['.', '['])) {
                Some(rest) => entries.next_value_seed(Walk(rest.trim_start_matches('.')))?,
                None => drop(entries.next_value::<IgnoredAny>()?),
            }
        }
        Err(A::Error::custom("here"))
    }
}
