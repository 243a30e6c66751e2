//! Parameter spaces: domains, conditions and the configurations they allow.

mod comparisons;
mod configuration;
mod dependent;
mod domain;
mod grid;
mod parameter;
mod resolve;
mod structure;
mod value;

use std::collections::HashMap;
use std::sync::Arc;

pub use configuration::Configuration;
pub use dependent::dependent_ranges;
pub use domain::{Domain, Range};
pub use parameter::Parameter;
pub use structure::{Pin, Structure};
pub use value::{Settings, Value};

use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};
use crate::limits;
use crate::random::Random;

#[derive(Clone)]
pub struct Space {
    parameters: Vec<Parameter>,
    positions: HashMap<String, usize>,
    /// Every parameter comes after those that its condition and bounds read.
    order: Vec<usize>,
    forbidden: Vec<Expr>,
    structure: Option<Arc<dyn Structure>>,
    doubts: Vec<String>,
}

impl Space {
    /// Errors about one parameter are placed under its name.
    pub fn new(mut parameters: Vec<Parameter>) -> Result<Self> {
        limits::ensure("parameters", parameters.len() as u64, limits::PARAMETERS)?;
        let mut positions = HashMap::new();
        for (position, parameter) in parameters.iter().enumerate() {
            parameter.domain.validate().map_err(|error| error.under(&parameter.name))?;
            if positions.insert(parameter.name.clone(), position).is_some() {
                return Err(
                    Error::input("it is declared twice", "remove or rename one").under(&parameter.name)
                );
            }
        }
        let doubts = resolve::conditions(&mut parameters, &positions)?;
        let order = resolve::dependency_order(&parameters, &positions)?;
        Ok(Self { parameters, positions, order, forbidden: Vec::new(), structure: None, doubts })
    }

    pub fn forbid(&mut self, mut rule: Expr) -> Result<()> {
        let known = resolve::Known { parameters: &self.parameters, positions: &self.positions };
        let doubts = known.resolve_rule(&mut rule)?;
        self.doubts.extend(doubts.into_iter().map(|doubt| format!("In a forbidden combination, {doubt}.")));
        self.forbidden.push(rule);
        Ok(())
    }

    /// What is probably a slip in its conditions and forbidden combinations, in sentences.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// The space without the parameters that `keeps` refuses, which no other may depend on. It has no structure.
    pub fn subset(&self, keeps: impl Fn(&Parameter) -> bool) -> Result<Self> {
        let kept = Self::new(self.parameters.iter().filter(|parameter| keeps(parameter)).cloned().collect())?;
        Ok(Self { forbidden: self.forbidden.clone(), doubts: self.doubts.clone(), ..kept })
    }

    /// The space with more parameters before its own. It has no structure.
    pub fn preceded_by(&self, first: Vec<Parameter>) -> Result<Self> {
        let joined = Self::new(first.into_iter().chain(self.parameters.iter().cloned()).collect())?;
        Ok(Self { forbidden: self.forbidden.clone(), doubts: self.doubts.clone(), ..joined })
    }

    pub fn with_structure(self, structure: Arc<dyn Structure>) -> Self {
        Self { structure: Some(structure), ..self }
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        let unknown =
            || Error::unknown("parameter", name, self.parameters.iter().map(|parameter| &parameter.name));
        self.find(name).ok_or_else(unknown)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The positions of the parameters that have more than one value.
    pub fn tunable(&self) -> Vec<usize> {
        (0..self.parameters.len()).filter(|&position| !self.parameters[position].domain.is_fixed()).collect()
    }

    pub fn set_domain(&mut self, position: usize, domain: Domain) {
        self.parameters[position].domain = domain;
    }

    pub fn set_searched(&mut self, position: usize, domain: Domain) {
        self.parameters[position].search = Some(domain);
    }

    /// Replaces defaults by `settings`, which must be valid here.
    pub fn set_defaults(&mut self, settings: &Settings) -> Result<()> {
        for (name, value) in self.checked(settings)? {
            let position = self.position(&name)?;
            self.parameters[position].default = Some(value);
        }
        Ok(())
    }

    pub fn defaults(&self) -> Settings {
        self.parameters.iter().filter_map(|p| Some((p.name.clone(), p.default.clone()?))).collect()
    }

    /// `settings` in each domain's own spelling, or the first name or value that does not belong.
    pub fn checked(&self, settings: &Settings) -> Result<Settings> {
        let check = |(name, value): (&String, &Value)| {
            let domain = &self.parameters[self.position(name).map_err(|error| error.under(name))?].domain;
            Ok((name.clone(), domain.value(domain.coordinate(value).map_err(|error| error.under(name))?)))
        };
        settings.iter().map(check).collect()
    }

    /// Builds a configuration by asking `choose` for each active parameter, parents first.
    /// It gets the position and the domain as the parents leave it. `None` if the result is not allowed.
    pub fn build(&self, choose: impl FnMut(usize, &Domain) -> f64) -> Option<Configuration> {
        let mut configuration = self.filled(choose)?;
        if let Some(structure) = &self.structure {
            structure.repair(self, &mut configuration);
        }
        self.finished(configuration)
    }

    fn filled(&self, mut choose: impl FnMut(usize, &Domain) -> f64) -> Option<Configuration> {
        let mut configuration = Configuration::inactive(self.parameters.len());
        for &position in &self.order {
            if let Some(domain) = self.active_domain(position, &configuration) {
                if domain.is_empty() {
                    return None;
                }
                configuration.set(position, domain.nearest(choose(position, &domain)));
            }
        }
        Some(configuration)
    }

    pub fn sample(&self, random: &mut Random) -> Option<Configuration> {
        self.build(|_, domain| domain.at_share(random.unit()))
    }

    /// The configuration with `settings`, and defaults for the rest. `None` if it is forbidden.
    pub fn configuration(&self, settings: &Settings) -> Result<Option<Configuration>> {
        let settings = self.checked(settings)?;
        let mut fault = None;
        let configuration = self.filled(|position, domain| {
            let Parameter { name, default, .. } = &self.parameters[position];
            let coordinate = match settings.get(name) {
                Some(value) => domain.coordinate(value),
                None if domain.is_fixed() => Ok(domain.at_share(0.0)),
                None => default
                    .as_ref()
                    .ok_or_else(|| Error::input("it is active but has no value", "give it a value"))
                    .and_then(|value| domain.coordinate(value)),
            };
            coordinate.unwrap_or_else(|error| {
                fault.get_or_insert(error.under(name));
                domain.at_share(0.0)
            })
        });
        fault.map_or(Ok(configuration.and_then(|filled| self.finished(filled))), Err)
    }

    /// The active parameters' values, in declaration order.
    pub fn settings(&self, configuration: &Configuration) -> Settings {
        let named = |position: usize| {
            Some((self.parameters[position].name.clone(), self.value(configuration, position)?))
        };
        (0..self.parameters.len()).filter_map(named).collect()
    }

    pub fn value(&self, configuration: &Configuration, position: usize) -> Option<Value> {
        configuration.get(position).map(|coordinate| self.parameters[position].domain.value(coordinate))
    }

    pub fn forbidden_text(&self) -> String {
        self.forbidden.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
    }

    fn lookup<'a>(&'a self, configuration: &'a Configuration) -> impl Fn(&str) -> Option<Datum> + 'a {
        move |name| {
            Some(self.value(configuration, *self.positions.get(name)?).map_or(Datum::Missing, Datum::from))
        }
    }

    fn active_domain(
        &self,
        position: usize,
        partial: &Configuration,
    ) -> Option<std::borrow::Cow<'_, Domain>> {
        self.parameters[position].active_domain(&self.lookup(partial))
    }

    fn finished(&self, mut configuration: Configuration) -> Option<Configuration> {
        if self.structure.as_ref().is_some_and(|structure| !structure.prune(self, &mut configuration)) {
            return None;
        }
        let forbidden = self.forbidden.iter().any(|rule| rule.holds(&self.lookup(&configuration)));
        (!forbidden).then_some(configuration)
    }
}

#[cfg(test)]
mod tests;
