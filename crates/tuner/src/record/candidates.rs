//! The settings of a study's candidates, compactly enough for a grid of a million.

use std::collections::HashMap;

use shoptune_core::space::{Domain, Settings, Value};

use super::Tuned;

#[derive(Default)]
pub struct Candidates {
    names: Vec<String>,
    domains: Vec<Domain>,
    rows: HashMap<u32, Row>,
    /// A row after another; NaN where a parameter is inactive.
    coordinates: Vec<f64>,
    /// Settings with their tuned values blanked, which many candidates share.
    templates: Vec<Settings>,
    template_places: HashMap<String, usize>,
}

struct Row {
    start: usize,
    template: usize,
}

impl Candidates {
    pub fn new(tuned: &[Tuned]) -> Self {
        Self {
            names: tuned.iter().map(|tuned| tuned.name.clone()).collect(),
            domains: tuned.iter().map(Tuned::domain).collect(),
            ..Self::default()
        }
    }

    pub fn add(&mut self, candidate: u32, mut settings: Settings) {
        let start = self.coordinates.len();
        for (name, domain) in self.names.iter().zip(&self.domains) {
            let value = settings.get_mut(name);
            let coordinate = value.as_ref().and_then(|value| domain.coordinate(value).ok());
            if let (Some(value), Some(_)) = (value, coordinate) {
                // A range is stored without its type, so the blank remembers it.
                let is_integer = matches!((&*value, domain), (Value::Integer(_), Domain::Range(_)));
                *value = if is_integer { Value::Integer(0) } else { Value::Flag(false) };
            }
            self.coordinates.push(coordinate.unwrap_or(f64::NAN));
        }
        let key = serde_json::to_string(&settings).unwrap_or_default();
        let template = *self.template_places.entry(key).or_insert_with(|| {
            self.templates.push(settings);
            self.templates.len() - 1
        });
        self.rows.insert(candidate, Row { start, template });
    }

    pub fn contains(&self, candidate: u32) -> bool {
        self.rows.contains_key(&candidate)
    }

    /// The coordinate of a candidate's `index`-th tuned parameter; `None` where it is inactive.
    pub fn coordinate(&self, candidate: u32, index: usize) -> Option<f64> {
        let coordinate = self.coordinates[self.rows.get(&candidate)?.start + index];
        (!coordinate.is_nan()).then_some(coordinate)
    }

    pub fn value(&self, candidate: u32, index: usize) -> Option<Value> {
        self.coordinate(candidate, index).map(|coordinate| self.domains[index].value(coordinate))
    }

    /// Every active parameter, fixed ones too.
    pub fn settings(&self, candidate: u32) -> Option<Settings> {
        let mut settings = self.templates[self.rows.get(&candidate)?.template].clone();
        for (index, name) in self.names.iter().enumerate() {
            if let (Some(blank), Some(value)) = (settings.get_mut(name), self.value(candidate, index)) {
                *blank = match (&*blank, value) {
                    (Value::Integer(_), Value::Real(whole)) => Value::Integer(whole as i64),
                    (_, value) => value,
                };
            }
        }
        Some(settings)
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::space::{Parameter, Range};

    use super::*;

    #[test]
    fn settings_come_back_as_they_went_in() {
        let tuned = [
            Parameter::new("count", Domain::Range(Range::integer(1, 9))),
            Parameter::new("rate", Domain::Range(Range::real(0.0, 1.0))),
            Parameter::new("way", Domain::categorical(["a", "b"])),
        ];
        let mut candidates = Candidates::new(&tuned.each_ref().map(Tuned::of));
        let samples = [
            r#"{"fixed":true,"count":3,"rate":1.0,"way":"b"}"#,
            r#"{"fixed":true,"count":4,"rate":0.25,"way":"a"}"#,
            r#"{"count":77,"way":"a"}"#,
        ];
        for (number, json) in (0..).zip(samples) {
            candidates.add(number, serde_json::from_str(json).unwrap());
        }
        for (number, json) in (0..).zip(samples) {
            assert_eq!(serde_json::to_string(&candidates.settings(number)).unwrap(), json);
        }
        assert_eq!((candidates.templates.len(), candidates.coordinate(2, 0)), (2, None));
    }
}
