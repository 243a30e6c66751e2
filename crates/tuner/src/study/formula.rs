//! Budgets per run, as formulas in an instance's features.

use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::error::{Error, Result};
use shoptune_core::expr::{Datum, Expr};
use shoptune_core::plural::listed;
use shoptune_core::selector::{Feature, FeatureKind, Features};
use shoptune_core::shape::Shape;
use shoptune_core::space::Value;

use crate::formats::study::{Budgets, StatedBudget};

const LARGEST: f64 = 1e15;
/// Each is a column of a table.
const MOST_BUDGETS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Milliseconds,
    Work,
}

impl Unit {
    fn key(self) -> &'static str {
        match self {
            Self::Milliseconds => "cpu_ms",
            Self::Work => "work",
        }
    }
}

#[derive(Clone)]
struct Formula {
    unit: Unit,
    text: String,
    expression: Expr,
}

/// At least one, and no two alike.
#[derive(Clone)]
pub struct Formulas(Vec<Formula>);

impl Formulas {
    pub fn new(budgets: &Budgets, features: &[Feature]) -> Result<Self> {
        let entries = match budgets {
            Shape::Map(entry) => std::slice::from_ref(entry),
            Shape::List(entries) => entries,
            Shape::Scalar(never) => never.absurd(),
        };
        let mut formulas: Vec<Formula> = Vec::new();
        for entry in entries {
            let (unit, values) = stated(entry)?;
            for value in values {
                let formula = Formula::new(unit, value, features).map_err(|error| error.under(unit.key()))?;
                if formulas.iter().any(|known| known.unit == unit && known.text == formula.text) {
                    return Err(Error::input(format!("`{}` is listed twice", formula.text), "list it once"));
                }
                formulas.push(formula);
            }
        }
        if !(1..=MOST_BUDGETS).contains(&formulas.len()) {
            let cause = format!("it lists {} budgets", formulas.len());
            return Err(Error::input(cause, format!("list from 1 to {MOST_BUDGETS}")));
        }
        Ok(Self(formulas))
    }

    /// What each comes to for an instance.
    pub fn budgets(&self, features: &Features) -> Result<Vec<Budget>> {
        self.0
            .iter()
            .map(|formula| formula.budget(features).map_err(|error| error.under(formula.unit.key())))
            .collect()
    }

    /// Each short enough to head a column.
    pub fn labels(&self) -> Vec<String> {
        let label =
            |it: &Formula| format!("{} {}", it.text, if it.unit == Unit::Work { "work" } else { "ms" });
        self.0.iter().map(label).collect()
    }
}

fn stated(budget: &StatedBudget) -> Result<(Unit, &[Value])> {
    let (unit, values) = match (&budget.cpu_ms, &budget.work) {
        (Some(values), None) => (Unit::Milliseconds, values),
        (None, Some(values)) => (Unit::Work, values),
        _ => {
            return Err(Error::input(
                "a run needs exactly one budget",
                "write {cpu_ms: \"60 * n * m\"} or {work: 2000000}",
            ));
        }
    };
    match values {
        Shape::Scalar(value) => Ok((unit, std::slice::from_ref(value))),
        Shape::List(values) => Ok((unit, values)),
        Shape::Map(never) => never.absurd(),
    }
}

impl Formula {
    fn new(unit: Unit, value: &Value, features: &[Feature]) -> Result<Self> {
        let text = value.to_string();
        let expression = Expr::parse(&text)?;
        let numbers = || features.iter().filter(|feature| feature.kind != FeatureKind::Flag);
        match expression.names().into_iter().find(|name| numbers().all(|feature| feature.name != *name)) {
            Some(name) => Err(Error::input(
                format!("unknown variable `{name}`"),
                format!("use {}", listed(&numbers().map(Feature::explained).collect::<Vec<_>>())),
            )),
            None => Ok(Self { unit, text, expression }),
        }
    }

    fn budget(&self, features: &Features) -> Result<Budget> {
        let amount = self.expression.evaluate(&|name| features.get(name).copied().map(Datum::Number))?;
        match (amount.number().filter(|amount| *amount > 0.0 && *amount < LARGEST), self.unit) {
            (Some(work), Unit::Work) => Ok(Budget::Work(work.ceil() as u64)),
            (Some(milliseconds), Unit::Milliseconds) => {
                Ok(Budget::Cpu(Duration::from_secs_f64(milliseconds / 1000.0)))
            }
            (None, _) => {
                let names = self.expression.names();
                let used = features.iter().filter(|(name, _)| names.contains(&name.as_str()));
                let values: Vec<String> = used.map(|(name, value)| format!("{name} = {value}")).collect();
                let circumstance =
                    if values.is_empty() { String::new() } else { format!(" for {}", values.join(", ")) };
                Err(Error::input(
                    format!("it comes to {}{circumstance}", amount.text()),
                    "make it a number above 0 and below 10^15",
                ))
            }
        }
    }
}

impl std::fmt::Display for Formulas {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let in_words = |Formula { unit, text, .. }: &Formula| match unit {
            Unit::Milliseconds => format!("{text} ms of CPU time"),
            Unit::Work => format!("{text} operations of work"),
        };
        f.write_str(&self.0.iter().map(in_words).collect::<Vec<_>>().join("; "))
    }
}
