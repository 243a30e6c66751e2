//! The parameters as the builder collects them, and as a study's keys.

use shoptune_core::error::Result;
use shoptune_core::expr::Expr;
use shoptune_core::shape::{Entries, Shape};
use shoptune_core::space::{Domain, Parameter, Space, Value};
use shoptune_tuner::formats::study::{Description, ParameterEntry, ParameterKind};

#[derive(Debug, Clone, Default)]
pub struct DeclaredSpace {
    parameters: Vec<Parameter>,
    /// Each with its parameter's name. A later one replaces an earlier.
    pub defaults: Vec<(String, String)>,
    /// Each with its parameter's name.
    pub conditions: Vec<(String, String)>,
    pub forbidden: Vec<String>,
}

impl DeclaredSpace {
    pub fn add(&mut self, name: &str, domain: Domain) {
        self.parameters.push(Parameter::new(name, domain));
    }

    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    /// The `parameters` of a study.
    pub fn entries(&self) -> Result<Entries<ParameterEntry>> {
        // Keys can express neither a name that is declared twice nor an endless range, so those are refused first.
        let space = Space::new(self.parameters.clone())?;
        let position = |method: &str, name: &str| space.position(name).map_err(|error| error.under(method));
        let mut descriptions: Vec<Description> =
            self.parameters.iter().map(|parameter| describe(&parameter.domain)).collect();
        for (name, value) in &self.defaults {
            // The domain reads it as a number if it holds numbers.
            descriptions[position("default", name)?].default = Some(Value::Text(value.clone()));
        }
        for (name, condition) in &self.conditions {
            let when = &mut descriptions[position("when", name)?].when;
            // By itself, so that an error quotes what the user wrote.
            Expr::parse(condition).map_err(|error| error.under(name).under("when"))?;
            *when = Some(match when.take() {
                Some(earlier) => format!("({earlier}) and ({condition})"),
                None => condition.clone(),
            });
        }
        let names = self.parameters.iter().map(|parameter| parameter.name.clone());
        Ok(Entries(names.zip(descriptions.into_iter().map(Shape::Map)).collect()))
    }
}

fn describe(domain: &Domain) -> Description {
    match domain {
        Domain::Choice { values, .. } => Description {
            kind: Some(ParameterKind::Categorical),
            values: Some(values.clone()),
            ..Description::default()
        },
        Domain::Range(range) => Description {
            kind: Some(if range.integer { ParameterKind::Integer } else { ParameterKind::Real }),
            min: Some(domain.value(range.low)),
            max: Some(domain.value(range.high)),
            log: Some(range.log),
            ..Description::default()
        },
    }
}
