//! Budgets per run, as formulas in an instance's size.

use std::time::Duration;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};
use crate::formats::shape::Shape;
use crate::formats::study::{Budgets, RunBudget};
use crate::shop::Instance;
use crate::space::Value;

const LARGEST: f64 = 1e15;
/// Each is a column of a table.
const MOST_BUDGETS: usize = 12;
const VARIABLES: [&str; 4] = ["n", "m", "f", "p"];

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

pub struct Formula {
    unit: Unit,
    text: String,
    expression: Expr,
}

/// At least one, and no two alike.
pub struct Formulas(pub Vec<Formula>);

impl Formulas {
    pub fn new(budgets: &Budgets) -> Result<Self> {
        let entries = match budgets {
            Shape::Map(entry) => std::slice::from_ref(entry),
            Shape::List(entries) => entries,
            Shape::Scalar(never) => never.absurd(),
        };
        let mut formulas: Vec<Formula> = Vec::new();
        for entry in entries {
            let (unit, values) = stated(entry)?;
            for value in values {
                let formula = Formula::new(unit, value).map_err(|error| error.under(unit.key()))?;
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
}

fn stated(budget: &RunBudget) -> Result<(Unit, &[Value])> {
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
    fn new(unit: Unit, value: &Value) -> Result<Self> {
        let text = value.to_string();
        let expression = Expr::parse(&text)?;
        match expression.names().into_iter().find(|name| !VARIABLES.contains(name)) {
            Some(name) => Err(Error::input(
                format!("unknown variable `{name}`"),
                "use n (jobs), m (machines or stages), f (factories) and p (products)",
            )),
            None => Ok(Self { unit, text, expression }),
        }
    }

    pub fn budget(&self, instance: &Instance) -> Result<Budget> {
        let size = instance.size();
        let values = [size.jobs, size.machines, size.factories, instance.products().unwrap_or(size.jobs)];
        let lookup =
            |name: &str| Some(Datum::Number(values[VARIABLES.iter().position(|&it| it == name)?] as f64));
        let amount = self.expression.evaluate(&lookup).map_err(|error| error.under(self.unit.key()))?;
        match (amount.number().filter(|amount| *amount > 0.0 && *amount < LARGEST), self.unit) {
            (Some(work), Unit::Work) => Ok(Budget::Work(work.ceil() as u64)),
            (Some(milliseconds), Unit::Milliseconds) => {
                Ok(Budget::Cpu(Duration::from_secs_f64(milliseconds / 1000.0)))
            }
            (None, _) => {
                let [n, m, f, _] = values;
                let cause = format!("it comes to {} for n = {n}, m = {m}, f = {f}", amount.text());
                Err(Error::input(cause, "make it a number above 0 and below 10^15").under(self.unit.key()))
            }
        }
    }

    /// Short enough to head a column.
    pub fn label(&self) -> String {
        format!("{} {}", self.text, if self.unit == Unit::Work { "work" } else { "ms" })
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
