//! Transition matrices as parameters: `start`, then `succ_a` and `fail_a`, the weights `succ_a_b` and `fail_a_b`, or the flags `uniform_a`.

use std::sync::Arc;

use super::Matrices;
use super::field::Field;
use crate::error::{Error, Result};
use crate::space::{Domain, Parameter, Range, Settings, Space, Value};

/// A weight that is tuned stays above this, so that its scale can be logarithmic.
const LEAST_TUNED_WEIGHT: f64 = 0.01;

/// A solver's components. A parameter named `<component>_...` is active only while the chain can reach it.
#[derive(Clone, Copy)]
pub struct Pool {
    pub components: &'static [&'static str],
    /// How many of them, from the first, are used unless a study chooses.
    pub standard: usize,
    /// What a verdict calls the solver's own chain.
    pub default_chain: &'static str,
}

/// The values of the parameter `matrices`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MatrixKind {
    Deterministic,
    Probabilistic,
    Uniform,
}

/// What follows a success or a failure of the component `from`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub from: usize,
    pub after_success: bool,
}

/// One of the parameters that make up a chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Kind,
    Start,
    Successor(Row),
    Weight(Row, usize),
    /// Whether a uniform chain draws the component.
    Member(usize),
}

impl MatrixKind {
    pub const PARAMETER: &str = "matrices";
    const ALL: [Self; 3] = [Self::Deterministic, Self::Probabilistic, Self::Uniform];

    pub fn name(self) -> &'static str {
        match self {
            Self::Deterministic => "deterministic",
            Self::Probabilistic => "probabilistic",
            Self::Uniform => "uniform",
        }
    }

    pub fn of(value: Option<&Value>) -> Self {
        let is_named = |kind: &Self| matches!(value, Some(Value::Text(name)) if name == kind.name());
        Self::ALL.into_iter().find(is_named).unwrap_or(Self::Deterministic)
    }
}

impl Row {
    pub fn both_of(from: usize) -> [Self; 2] {
        [true, false].map(|after_success| Self { from, after_success })
    }
}

impl Pool {
    /// The matrices' parameters, then `others`. By default every component leads to the first.
    pub fn space(self, others: Vec<Parameter>) -> Result<Space> {
        let parameters = self.entries().map(|entry| self.parameter(entry)).chain(others).collect();
        Ok(self.govern(Space::new(parameters)?, None))
    }

    /// `space`, knowing which of its configurations are one chain, and holding none of more than `most` components.
    pub fn govern(self, space: Space, most: Option<usize>) -> Space {
        let field = Field::new(self, &space, most);
        space.with_structure(Arc::new(field))
    }

    fn rows(self) -> impl Iterator<Item = Row> {
        let matrix = move |after_success| (0..self.size()).map(move |from| Row { from, after_success });
        matrix(true).chain(matrix(false))
    }

    pub(super) fn entries(self) -> impl Iterator<Item = Entry> {
        let weights = move |row| (0..self.size()).map(move |to| Entry::Weight(row, to));
        [Entry::Kind, Entry::Start]
            .into_iter()
            .chain(self.rows().map(Entry::Successor))
            .chain(self.rows().flat_map(weights))
            .chain((0..self.size()).map(Entry::Member))
    }

    pub(super) fn size(self) -> usize {
        self.components.len()
    }

    pub(super) fn name(self, entry: Entry) -> String {
        let prefix = |row: Row| if row.after_success { "succ" } else { "fail" };
        let names = self.components;
        match entry {
            Entry::Kind => MatrixKind::PARAMETER.into(),
            Entry::Start => "start".into(),
            Entry::Successor(row) => format!("{}_{}", prefix(row), names[row.from]),
            Entry::Weight(row, to) => format!("{}_{}_{}", prefix(row), names[row.from], names[to]),
            Entry::Member(component) => format!("uniform_{}", names[component]),
        }
    }

    fn parameter(self, entry: Entry) -> Parameter {
        let (name, names) = (self.name(entry), self.components);
        let when =
            |parameter: Parameter, kind: MatrixKind| parameter.when(MatrixKind::PARAMETER, &[kind.name()]);
        let event = |row: Row| {
            format!("a {} of {}", if row.after_success { "success" } else { "failure" }, names[row.from])
        };
        match entry {
            Entry::Kind => Parameter::choice(
                name,
                &MatrixKind::ALL.map(MatrixKind::name),
                MatrixKind::Deterministic.name(),
            )
            .help("one successor per row, weights, or equal chances"),
            Entry::Start => Parameter::choice(name, names, names[0]).help("the first component"),
            Entry::Successor(row) => {
                when(Parameter::choice(name, names, names[0]), MatrixKind::Deterministic)
                    .help(format!("what follows {}", event(row)))
            }
            Entry::Weight(row, to) => {
                let weight = when(Parameter::share(name, 0.0), MatrixKind::Probabilistic).help(format!(
                    "weight of {} after {}",
                    names[to],
                    event(row)
                ));
                if row.from.max(to) < self.standard {
                    weight.searched_in(tuned_weights())
                } else {
                    weight.not_searched()
                }
            }
            Entry::Member(component) => {
                when(Parameter::flag(name, component < self.standard), MatrixKind::Uniform)
                    .not_searched()
                    .help(format!("whether a uniform chain draws {}", names[component]))
            }
        }
    }

    /// The domains that tune the matrices over the `chosen` components. Rows of the other components are left as they are.
    pub fn domains(self, chosen: &[String]) -> Result<Vec<(String, Domain)>> {
        if let Some(stranger) = chosen.iter().find(|name| !self.components.contains(&name.as_str())) {
            return Err(Error::unknown("component", stranger, self.components));
        }
        let successors = Domain::categorical(chosen.iter().map(String::as_str));
        successors.validate()?;
        let is_chosen = |component: usize| chosen.iter().any(|name| name == self.components[component]);
        let domain = |entry: Entry| match entry {
            Entry::Kind => None,
            Entry::Successor(row) | Entry::Weight(row, _) if !is_chosen(row.from) => None,
            Entry::Start | Entry::Successor(_) => Some(successors.clone()),
            Entry::Weight(_, to) if is_chosen(to) => Some(Domain::Range(tuned_weights())),
            Entry::Weight(..) => Some(Domain::fixed(Value::Real(0.0))),
            Entry::Member(component) => Some(Domain::fixed(Value::Flag(is_chosen(component)))),
        };
        Ok(self.entries().filter_map(|entry| Some((self.name(entry), domain(entry)?))).collect())
    }

    pub fn standard_components(self) -> Vec<String> {
        self.components[..self.standard].iter().map(|&name| name.to_owned()).collect()
    }

    /// Whether the parameter is one of the matrices' own, other than their kind.
    pub fn describes(name: &str) -> bool {
        name == "start" || ["succ_", "fail_", "uniform_"].iter().any(|prefix| name.starts_with(prefix))
    }

    /// The same, or their kind.
    pub fn shapes_chain(name: &str) -> bool {
        Self::describes(name) || name == MatrixKind::PARAMETER
    }

    /// Whether it is one of the weights of probabilistic matrices.
    pub fn is_weight(name: &str) -> bool {
        Self::describes(name) && name.matches('_').count() == 2
    }

    /// The same, where the names of components may hold underscores.
    pub fn has_weight(self, name: &str) -> bool {
        after_outcome(name).is_some_and(|rest| !self.components.contains(&rest))
    }

    pub fn matrices(self, settings: &Settings) -> Matrices {
        let value_of = |entry: Entry| settings.get(&self.name(entry)).cloned();
        let matrix = |after_success| {
            (0..self.size()).map(|from| self.weights(Row { from, after_success }, &value_of)).collect()
        };
        Matrices { start: self.start(&value_of), success: matrix(true), failure: matrix(false) }
    }

    /// The components that the chain of `settings` can call, in the pool's order.
    pub fn used_by(self, settings: &Settings) -> Vec<usize> {
        let mut used = self.reached(&|entry| settings.get(&self.name(entry)).cloned());
        used.sort_unstable();
        used
    }

    /// Whether the two start alike, and give each successor the same chance wherever they can be.
    pub fn is_same_chain(self, first: &Settings, second: &Settings) -> bool {
        let course = |settings: &Settings| {
            let value_of = |entry: Entry| settings.get(&self.name(entry)).cloned();
            let chances = |row: Row| {
                let weights = self.weights(row, &value_of);
                weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect::<Vec<_>>()
            };
            self.reached(&value_of)
                .into_iter()
                .map(|from| (from, Row::both_of(from).map(chances)))
                .collect::<Vec<_>>()
        };
        course(first) == course(second)
    }

    /// `settings` with the chain replaced by one that starts at `start` and always runs it again.
    pub fn alone(self, start: usize, settings: &Settings) -> Settings {
        let itself = Value::from(self.components[start]);
        let arcs = Row::both_of(start).map(|row| (Entry::Successor(row), itself.clone()));
        self.with_chain(settings, MatrixKind::Deterministic, [(Entry::Start, itself)].into_iter().chain(arcs))
    }

    /// `settings` with the chain replaced by one that starts alike, and then draws among the same components with equal chances.
    pub fn uniform_over_same(self, settings: &Settings) -> Settings {
        let (used, start) = (self.used_by(settings), self.matrices(settings).start);
        let members = (0..self.size()).map(|it| (Entry::Member(it), Value::Flag(used.contains(&it))));
        let start = (Entry::Start, Value::from(self.components[start]));
        self.with_chain(settings, MatrixKind::Uniform, members.chain([start]))
    }

    fn with_chain(
        self,
        settings: &Settings,
        kind: MatrixKind,
        entries: impl Iterator<Item = (Entry, Value)>,
    ) -> Settings {
        let mut settings = settings.clone();
        settings.retain(|name, _| !Self::describes(name));
        settings.insert(self.name(Entry::Kind), kind.name().into());
        settings.extend(entries.map(|(entry, value)| (self.name(entry), value)));
        settings
    }

    pub(super) fn component(self, value: &Value) -> Option<usize> {
        let Value::Text(name) = value else { return None };
        self.components.iter().position(|component| component == name)
    }

    fn start(self, value_of: &dyn Fn(Entry) -> Option<Value>) -> usize {
        value_of(Entry::Start).and_then(|name| self.component(&name)).unwrap_or(0)
    }

    /// The components that the chain can call, in the order of their distance from its start.
    pub(super) fn reached(self, value_of: &dyn Fn(Entry) -> Option<Value>) -> Vec<usize> {
        let (mut reached, mut next) = (vec![self.start(value_of)], 0);
        while let Some(&from) = reached.get(next) {
            for row in Row::both_of(from) {
                for (to, weight) in self.weights(row, value_of).into_iter().enumerate() {
                    if weight > 0.0 && !reached.contains(&to) {
                        reached.push(to);
                    }
                }
            }
            next += 1;
        }
        reached
    }

    /// A row that names no successor is uniform over the standard components.
    fn weights(self, row: Row, value_of: &dyn Fn(Entry) -> Option<Value>) -> Vec<f64> {
        let where_true = |holds: &dyn Fn(usize) -> bool| -> Vec<f64> {
            (0..self.size()).map(|to| f64::from(u8::from(holds(to)))).collect()
        };
        let weights = match MatrixKind::of(value_of(Entry::Kind).as_ref()) {
            MatrixKind::Deterministic => {
                let successor = value_of(Entry::Successor(row)).and_then(|name| self.component(&name));
                where_true(&|to| Some(to) == successor)
            }
            MatrixKind::Probabilistic => (0..self.size())
                .map(|to| value_of(Entry::Weight(row, to)).and_then(|it| it.number()).unwrap_or(0.0))
                .collect(),
            MatrixKind::Uniform => where_true(&|to| value_of(Entry::Member(to)) == Some(Value::Flag(true))),
        };
        if weights.iter().any(|&weight| weight > 0.0) {
            weights
        } else {
            where_true(&|to| to < self.standard)
        }
    }

    /// The component without which the parameter has no effect.
    pub(super) fn owner(self, parameter: &str) -> Option<usize> {
        let words = after_outcome(parameter).unwrap_or(parameter);
        let begins = |&component: &usize| {
            let rest = words.strip_prefix(self.components[component]);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
        };
        // `swap_best_size` belongs to `swap_best`, not to `swap`.
        (0..self.size()).filter(begins).max_by_key(|&component| self.components[component].len())
    }
}

/// What follows `succ_` or `fail_`.
fn after_outcome(name: &str) -> Option<&str> {
    name.strip_prefix("succ_").or(name.strip_prefix("fail_"))
}

fn tuned_weights() -> Range {
    Range::real(LEAST_TUNED_WEIGHT, 1.0).log()
}
