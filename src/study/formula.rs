//! Budgets per run, as formulas in an instance's size.

use std::time::Duration;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};
use crate::formats::study::RunBudget;
use crate::shop::Size;

const LARGEST: f64 = 1e15;

pub struct Formula {
    key: &'static str,
    text: String,
    expression: Expr,
}

impl Formula {
    pub fn new(budget: &RunBudget) -> Result<Self> {
        let (key, value) = match (&budget.cpu_ms, &budget.work) {
            (Some(value), None) => ("cpu_ms", value),
            (None, Some(value)) => ("work", value),
            _ => {
                return Err(Error::input(
                    "a run needs exactly one budget",
                    "write {cpu_ms: \"60 * n * m\"} or {work: 2000000}",
                ));
            }
        };
        let text = value.to_string();
        let expression = Expr::parse(&text).map_err(|error| error.under(key))?;
        match expression.names().into_iter().find(|name| !["n", "m", "f"].contains(name)) {
            Some(name) => Err(Error::input(
                format!("unknown variable `{name}`"),
                "use n (jobs), m (machines or stages) and f (factories)",
            )
            .under(key)),
            None => Ok(Self { key, text, expression }),
        }
    }

    pub fn budget(&self, size: Size) -> Result<Budget> {
        let variables = [("n", size.jobs), ("m", size.machines), ("f", size.factories)];
        let lookup = |name: &str| {
            variables
                .iter()
                .find(|variable| variable.0 == name)
                .map(|variable| Datum::Number(variable.1 as f64))
        };
        let amount = self.expression.evaluate(&lookup).map_err(|error| error.under(self.key))?;
        match amount.number().filter(|amount| *amount > 0.0 && *amount < LARGEST) {
            Some(work) if self.key == "work" => Ok(Budget::Work(work.ceil() as u64)),
            Some(milliseconds) => Ok(Budget::Cpu(Duration::from_secs_f64(milliseconds / 1000.0))),
            None => {
                let cause = format!(
                    "it comes to {} for n = {}, m = {}, f = {}",
                    amount.text(),
                    size.jobs,
                    size.machines,
                    size.factories
                );
                Err(Error::input(cause, "make it a number above 0 and below 10^15").under(self.key))
            }
        }
    }
}

impl std::fmt::Display for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} {}",
            self.text,
            if self.key == "work" { "operations of work" } else { "ms of CPU time" }
        )
    }
}
