//! Chooses a configuration for a run by its instance's features: classes such as "large shops on a short budget".

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::budget::{Budget, WORK_PER_SECOND};
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};
use crate::plural::listed;
use crate::space::Settings;

/// Beside the features, a condition may ask about the run's budget under this name, in milliseconds.
pub const MILLISECONDS: &str = "ms";

/// The numbers that describe one instance, by name. A flag is 0 or 1.
pub type Features = IndexMap<String, f64>;

/// A number that a target knows of each of its instances.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Feature {
    pub name: String,
    /// A few words, such as "jobs".
    pub meaning: String,
    pub kind: FeatureKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeatureKind {
    /// Instances that agree in all of these are one size group.
    Size,
    /// Any other number that tables list.
    Number,
    /// A number that says nothing new of these instances, and serves conditions and formulas only.
    Unlisted,
    Flag,
}

#[derive(Debug, Clone)]
pub struct Condition {
    pub text: String,
    expression: Expr,
    /// The features that are true or false.
    flags: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Class {
    pub name: String,
    pub when: Condition,
    pub settings: Settings,
}

/// Settings for every run: those of the first class that it falls into, or else the usual ones.
#[derive(Debug, Clone)]
pub struct ByClass {
    pub usual: Settings,
    pub classes: Vec<Class>,
}

impl Feature {
    pub fn new(name: &str, meaning: &str, kind: FeatureKind) -> Self {
        Self { name: name.into(), meaning: meaning.into(), kind }
    }

    pub fn is_listed(&self) -> bool {
        matches!(self.kind, FeatureKind::Size | FeatureKind::Number)
    }

    /// As in "n (jobs)".
    pub fn explained(&self) -> String {
        format!("{} ({})", self.name, self.meaning)
    }
}

/// A work budget is converted at a rough pace.
pub fn milliseconds(budget: Budget) -> f64 {
    let seconds = match budget {
        Budget::Cpu(time) => time.as_secs_f64(),
        Budget::Work(work) => work as f64 / WORK_PER_SECOND,
    };
    // Rounded to microseconds, so that 100 ms is not a hair above 100.
    (seconds * 1e6).round() / 1e3
}

impl Condition {
    /// It may name the `known` features and the run's [`MILLISECONDS`].
    pub fn parse(text: &str, known: &[Feature]) -> Result<Self> {
        let flags =
            known.iter().filter(|it| it.kind == FeatureKind::Flag).map(|it| it.name.clone()).collect();
        let condition = Self { text: text.to_owned(), expression: Expr::parse(text)?, flags };
        let example: Features = known.iter().map(|feature| (feature.name.clone(), 0.0)).collect();
        let variable = |name: &str| condition.variable(name, &example, Some(Budget::Work(0)));
        if let Some(name) = condition.expression.names().into_iter().find(|name| variable(name).is_none()) {
            let budget = format!("{MILLISECONDS} (the run's milliseconds)");
            let variables: Vec<String> = known.iter().map(Feature::explained).chain([budget]).collect();
            return Err(Error::input(
                format!("unknown variable `{name}`"),
                format!("use {}", listed(&variables)),
            ));
        }
        let example = known.first().map_or(MILLISECONDS, |feature| &feature.name);
        if let Some(word) = condition.expression.some_word() {
            let remedy = format!("compare with numbers, such as {example} <= 20");
            return Err(Error::input(format!("`{word}` is no number"), remedy));
        }
        match condition.expression.evaluate(&variable)? {
            Datum::Number(_) | Datum::Text(_) | Datum::List(_) => Err(Error::input(
                format!("`{text}` is not true or false"),
                format!("write a condition, such as {example} <= 20"),
            )),
            _ => Ok(condition),
        }
    }

    pub fn holds(&self, features: &Features, budget: Option<Budget>) -> bool {
        self.expression.holds(&|name| self.variable(name, features, budget))
    }

    fn variable(&self, name: &str, features: &Features, budget: Option<Budget>) -> Option<Datum> {
        match features.get(name) {
            Some(&value) if self.flags.iter().any(|flag| flag == name) => Some(Datum::Bool(value != 0.0)),
            Some(&value) => Some(Datum::Number(value)),
            None => budget.filter(|_| name == MILLISECONDS).map(|budget| Datum::Number(milliseconds(budget))),
        }
    }
}

impl ByClass {
    pub fn class_of(&self, features: &Features, budget: Option<Budget>) -> Option<&Class> {
        self.classes.iter().find(|class| class.when.holds(features, budget))
    }

    pub fn settings_for(&self, features: &Features, budget: Option<Budget>) -> &Settings {
        self.class_of(features, budget).map_or(&self.usual, |class| &class.settings)
    }

    pub fn try_map(mut self, change: impl Fn(&Settings) -> Result<Settings>) -> Result<Self> {
        self.usual = change(&self.usual)?;
        for class in &mut self.classes {
            class.settings = change(&class.settings)?;
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_condition_reads_features_flags_and_the_budget_and_no_other_name() {
        let known = [
            Feature::new("n", "jobs", FeatureKind::Size),
            Feature::new("wet", "TRUE or FALSE", FeatureKind::Flag),
        ];
        let condition = Condition::parse("n <= 20 & wet & ms <= 100", &known).unwrap();
        let holds = |n: f64, wet: f64, ms: u64| {
            let features = Features::from([("n".into(), n), ("wet".into(), wet)]);
            condition.holds(&features, Some(Budget::Cpu(Duration::from_millis(ms))))
        };
        assert_eq!(
            [holds(20.0, 1.0, 100), holds(21.0, 1.0, 100), holds(20.0, 0.0, 100), holds(20.0, 1.0, 101)],
            [true, false, false, false]
        );
        let refusal = Condition::parse("size > 3", &known).unwrap_err().to_string();
        assert!(refusal.contains("use n (jobs), wet (TRUE or FALSE) and ms"), "{refusal}");
    }
}
