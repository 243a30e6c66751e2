//! What the closure is given.

use shoptune_core::space::{Settings, Value};

/// One configuration. Its methods panic on a name that was not declared with that type, or whose condition does not hold.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameters(pub(super) Settings);

impl Parameters {
    /// The value of a real parameter.
    pub fn real(&self, name: &str) -> f64 {
        let Some(Value::Real(value)) = self.0.get(name) else { missing("real parameter", name) };
        *value
    }

    /// The value of an integer parameter.
    pub fn integer(&self, name: &str) -> i64 {
        let Some(Value::Integer(value)) = self.0.get(name) else { missing("integer parameter", name) };
        *value
    }

    /// The value of a choice.
    pub fn choice(&self, name: &str) -> &str {
        let Some(Value::Text(value)) = self.0.get(name) else { missing("choice", name) };
        value
    }
}

fn missing(kind: &str, name: &str) -> ! {
    panic!("there is no {kind} `{name}`, or it is not active")
}
