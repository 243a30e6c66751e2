//! Scalars as they were written. The parser gives a scalar's text only to one who asks for a string,
//! so the document is read a second time, knowing where the scalars are.

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value as Json;
use serde_yaml::Value as Yaml;

/// `shape` is the same document, parsed.
pub fn texts(text: &str, shape: &Yaml) -> Option<Json> {
    Shaped(shape).deserialize(serde_yaml::Deserializer::from_str(text)).ok()
}

struct Shaped<'a>(&'a Yaml);

impl<'de> DeserializeSeed<'de> for Shaped<'_> {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        match self.0 {
            Yaml::Sequence(_) => deserializer.deserialize_seq(self),
            Yaml::Mapping(_) => deserializer.deserialize_map(self),
            _ => String::deserialize(deserializer).map(Json::String),
        }
    }
}

impl<'de> Visitor<'de> for Shaped<'_> {
    type Value = Json;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("what the first reading found")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        let shapes = self.0.as_sequence().into_iter().flatten();
        shapes.map(|shape| Ok(items.next_element_seed(Shaped(shape))?.unwrap_or_default())).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Json, A::Error> {
        let mut texts = serde_json::Map::new();
        for (_, shape) in self.0.as_mapping().into_iter().flatten() {
            let key = entries.next_key::<String>()?.unwrap_or_default();
            texts.insert(key, entries.next_value_seed(Shaped(shape))?);
        }
        Ok(texts.into())
    }
}
