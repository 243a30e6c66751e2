//! Values that documents may write in several ways. Unlike serde's untagged enums, these keep the
//! position and the key of an error inside them.

use std::fmt;
use std::marker::PhantomData;

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

#[derive(Debug, Clone, Serialize, schemars::JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum Shape<S, L = Never, M = Never> {
    Scalar(S),
    List(L),
    Map(M),
}

/// Stands for a shape that is not allowed.
#[derive(Debug, Clone, Copy, Serialize)]
pub enum Never {}

impl Never {
    pub fn absurd(self) -> ! {
        match self {}
    }
}

impl<'de> Deserialize<'de> for Never {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(D::Error::custom("expected a value of another shape here; check its brackets"))
    }
}

impl schemars::JsonSchema for Never {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Never".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        false.into()
    }

    fn inline_schema() -> bool {
        true
    }
}

macro_rules! scalars {
    ($($method:ident($kind:ty)),*) => {$(
        fn $method<E: Error>(self, value: $kind) -> Result<Self::Value, E> {
            S::deserialize(value.into_deserializer()).map(Shape::Scalar)
        }
    )*};
}

impl<'de, S: Deserialize<'de>, L: Deserialize<'de>, M: Deserialize<'de>> Deserialize<'de> for Shape<S, L, M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ByShape<S, L, M>(PhantomData<(S, L, M)>);

        impl<'de, S: Deserialize<'de>, L: Deserialize<'de>, M: Deserialize<'de>> Visitor<'de> for ByShape<S, L, M> {
            type Value = Shape<S, L, M>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a value")
            }

            scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
                L::deserialize(SeqAccessDeserializer::new(items)).map(Shape::List)
            }

            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Self::Value, A::Error> {
                M::deserialize(MapAccessDeserializer::new(entries)).map(Shape::Map)
            }
        }

        deserializer.deserialize_any(ByShape(PhantomData))
    }
}

/// A map in the order written, in which a repeated key is an error and not a silent overwrite.
#[derive(Debug, Clone, Serialize, schemars::JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub struct Entries<V>(pub IndexMap<String, V>);

impl<V> Default for Entries<V> {
    fn default() -> Self {
        Self(IndexMap::new())
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Entries<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Distinct<V>(PhantomData<V>);

        impl<'de, V: Deserialize<'de>> Visitor<'de> for Distinct<V> {
            type Value = Entries<V>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("names with values")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
                let mut map = IndexMap::new();
                while let Some(name) = entries.next_key::<String>()? {
                    if map.insert(name.clone(), entries.next_value()?).is_some() {
                        return Err(A::Error::custom(format!("duplicate field `{name}`")));
                    }
                }
                Ok(Entries(map))
            }
        }

        deserializer.deserialize_map(Distinct(PhantomData))
    }
}
