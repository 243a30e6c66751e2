//! From values by name to a solver's own settings struct, once per run.

use serde::de::DeserializeOwned;
use shoptune_core::chain::Pool;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::Value;

/// `values` as a struct with a field per parameter. The matrices of a chain are left out, since its [`Pool`] reads them.
///
/// The struct must have `#[serde(deny_unknown_fields)]`, and an `Option` for each parameter that can be inactive. A name that only
/// the struct has, or only the space, is then an error, which the tests meet first.
pub fn typed<'a, T: DeserializeOwned>(
    values: impl IntoIterator<Item = (&'a String, &'a Value)>,
) -> Result<T> {
    let mut fields = serde_yaml::Mapping::new();
    for (name, value) in values.into_iter().filter(|(name, _)| !Pool::shapes_chain(name)) {
        let value = match value {
            Value::Flag(flag) => serde_yaml::Value::from(*flag),
            Value::Integer(integer) => serde_yaml::Value::from(*integer),
            Value::Real(real) => serde_yaml::Value::from(*real),
            Value::Text(word) => serde_yaml::Value::from(word.as_str()),
        };
        fields.insert(name.as_str().into(), value);
    }
    serde_yaml::from_value(fields.into()).map_err(|error| {
        Error::failure(format!("the settings do not fit the solver: {error}"), "report this as a bug")
    })
}
