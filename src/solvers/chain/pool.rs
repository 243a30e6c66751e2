//! Transition matrices as parameters: `start`, `succ_a` and `fail_a`, or the weights `succ_a_b` and `fail_a_b`.

use std::sync::Arc;

use super::Matrices;
use crate::error::{Error, Result};
use crate::space::{Configuration, Domain, Parameter, Range, Settings, Space, Value};

const OUTCOMES: [(&str, &str); 2] = [("succ", "success"), ("fail", "failure")];
/// Positions in the space of [`Pool::space`].
const START: usize = 1;
const FIRST_SUCCESSOR: usize = 2;

/// A solver's components. A parameter named `<component>_...` is active only while the chain can reach it.
#[derive(Clone, Copy)]
pub struct Pool {
    pub components: &'static [&'static str],
    /// How many of them, from the first, are used unless a study chooses.
    pub standard: usize,
}

impl Pool {
    /// The matrices' parameters, then `others`. By default every component leads to the first.
    pub fn space(self, others: Vec<Parameter>) -> Result<Space> {
        let choice = |name: String| Parameter::choice(name, self.components, self.components[0]);
        let mut parameters = vec![
            Parameter::choice("matrices", &["deterministic", "probabilistic", "uniform"], "deterministic")
                .help("one successor per row, weights, or equal chances"),
            choice("start".into()).help("the first component"),
        ];
        let rows =
            || OUTCOMES.iter().flat_map(|outcome| self.components.iter().map(move |from| (outcome, from)));
        for ((prefix, outcome), from) in rows() {
            let successor = choice(format!("{prefix}_{from}")).when("matrices", &["deterministic"]);
            parameters.push(successor.help(format!("what follows a {outcome} of {from}")));
        }
        for ((prefix, outcome), from) in rows() {
            parameters.extend(self.components.iter().map(|to| {
                Parameter::share(format!("{prefix}_{from}_{to}"), 0.0)
                    .searched_in(Range::real(0.01, 1.0).log())
                    .when("matrices", &["probabilistic"])
                    .help(format!("weight of {to} after a {outcome} of {from}"))
            }));
        }
        parameters.extend(others);
        let owners: Vec<Option<usize>> =
            parameters.iter().map(|parameter| self.owner(&parameter.name)).collect();
        Ok(Space::new(parameters)?.with_pruner(Arc::new(move |space, configuration| {
            let reachable = self.read(|position| space.value(configuration, position)).reachable();
            prune(configuration, &owners, &reachable);
        })))
    }

    /// The domains that tune the matrices over the `chosen` components. Weights are tuned only in
    /// probabilistic matrices, and rows of the other components are left as they are.
    pub fn domains(self, chosen: &[String]) -> Result<Vec<(String, Domain)>> {
        if let Some(stranger) = chosen.iter().find(|name| !self.components.contains(&name.as_str())) {
            return Err(Error::unknown("component", stranger, self.components));
        }
        let successors = Domain::categorical(chosen.iter().map(String::as_str));
        successors.validate()?;
        let mut domains = vec![("start".to_owned(), successors.clone())];
        for row in
            OUTCOMES.iter().flat_map(|(prefix, _)| chosen.iter().map(move |from| format!("{prefix}_{from}")))
        {
            for to in self.components {
                let weights = Domain::Range(Range::real(0.01, 1.0).log());
                let domain = if chosen.iter().any(|name| name == to) {
                    weights
                } else {
                    Domain::fixed(Value::Real(0.0))
                };
                domains.push((format!("{row}_{to}"), domain));
            }
            domains.push((row, successors.clone()));
        }
        Ok(domains)
    }

    pub fn standard_components(self) -> Vec<String> {
        self.components[..self.standard].iter().map(|&name| name.to_owned()).collect()
    }

    /// Whether the parameter is one of the matrices' own.
    pub fn describes(name: &str) -> bool {
        name == "start"
            || OUTCOMES
                .iter()
                .any(|(prefix, _)| name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('_')))
    }

    pub fn matrices(self, settings: &Settings) -> Matrices {
        let size = self.components.len();
        let row_name = |row: usize| format!("{}_{}", OUTCOMES[row / size].0, self.components[row % size]);
        let weighted = settings.get("matrices").is_some_and(|kind| *kind == "probabilistic".into());
        self.read(|position| {
            let name = match position.checked_sub(FIRST_SUCCESSOR) {
                None => "start".to_owned(),
                Some(row) if row < 2 * size => row_name(row),
                Some(_) if !weighted => return None,
                Some(cell) => format!("{}_{}", row_name(cell / size - 2), self.components[cell % size]),
            };
            settings.get(&name).cloned()
        })
    }

    /// A row with no successor and no weight is uniform over the standard components.
    fn read(self, value_at: impl Fn(usize) -> Option<Value>) -> Matrices {
        let size = self.components.len();
        let component_at = |position| {
            let Value::Text(name) = value_at(position)? else { return None };
            self.components.iter().position(|&component| component == name)
        };
        let row = |row: usize| -> Vec<f64> {
            if let Some(successor) = component_at(FIRST_SUCCESSOR + row) {
                return (0..size).map(|to| f64::from(u8::from(to == successor))).collect();
            }
            let weight =
                |to| value_at(FIRST_SUCCESSOR + (2 + row) * size + to).and_then(|weight| weight.number());
            let weights: Vec<f64> = (0..size).map(|to| weight(to).unwrap_or(0.0)).collect();
            if weights.iter().any(|&weight| weight > 0.0) {
                return weights;
            }
            (0..size).map(|to| f64::from(u8::from(to < self.standard))).collect()
        };
        Matrices {
            start: component_at(START).unwrap_or(0),
            success: (0..size).map(row).collect(),
            failure: (size..2 * size).map(row).collect(),
        }
    }

    fn owner(self, parameter: &str) -> Option<usize> {
        let word = parameter.split('_').nth(usize::from(Self::describes(parameter)))?;
        self.components.iter().position(|&component| component == word)
    }
}

fn prune(configuration: &mut Configuration, owners: &[Option<usize>], reachable: &[bool]) {
    for (position, owner) in owners.iter().enumerate() {
        if owner.is_some_and(|component| !reachable[component]) {
            configuration.deactivate(position);
        }
    }
}
