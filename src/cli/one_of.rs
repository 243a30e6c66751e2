//! Flags whose values are those of a key in a file. Their names and help come from the key's schema.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// For an enum whose variants hold nothing.
pub fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: JsonSchema + DeserializeOwned + Clone + Send + Sync + 'static,
{
    let schema = T::json_schema(&mut schemars::SchemaGenerator::default());
    PossibleValuesParser::new(possible_values(schema.as_value()))
        .try_map(|name| serde_json::from_value(name.into()))
}

/// A schema lists variants without a description under `enum`, and each of the others as a `const` under `oneOf`.
fn possible_values(schema: &Value) -> Vec<PossibleValue> {
    let list = |key: &str| schema[key].as_array().into_iter().flatten();
    let named = |name: &Value| Some(PossibleValue::new(name.as_str()?.to_owned()));
    let described = named(&schema["const"]).zip(schema["description"].as_str());
    let described = described.map(|(value, help)| value.help(help.to_owned()));
    list("enum").filter_map(named).chain(described).chain(list("oneOf").flat_map(possible_values)).collect()
}
