//! Classes of runs, such as "large shops on a short budget", each with settings of its own.

use crate::budget::{Budget, WORK_PER_SECOND};
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};
use crate::shop::{Instance, Shop};
use crate::space::Settings;

const VARIABLES: &str = "n (jobs), m (machines or stages), f (factories), p (products), blocking (TRUE or FALSE) \
                         and ms (the run's milliseconds)";

/// What a condition may ask about a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Circumstances {
    pub jobs: usize,
    pub machines: usize,
    pub factories: usize,
    /// Without assembly, every job is a product.
    pub products: usize,
    pub blocking: bool,
    /// A work budget is converted at a rough pace.
    pub milliseconds: f64,
}

impl Circumstances {
    /// The variables that are numbers.
    pub const MEASURES: [&str; 5] = ["n", "m", "f", "p", "ms"];

    pub fn of(instance: &Instance, budget: Budget) -> Self {
        let size = instance.size();
        let seconds = match budget {
            Budget::Cpu(time) => time.as_secs_f64(),
            Budget::Work(work) => work as f64 / WORK_PER_SECOND,
        };
        Self {
            jobs: size.jobs,
            machines: size.machines,
            factories: size.factories,
            products: instance.products().unwrap_or(size.jobs),
            blocking: matches!(&instance.shop, Shop::Assembly(shop) if shop.blocking),
            // Rounded to microseconds, so that 100 ms is not a hair above 100.
            milliseconds: (seconds * 1e6).round() / 1e3,
        }
    }

    pub fn measure(&self, name: &str) -> Option<f64> {
        match name {
            "n" => Some(self.jobs as f64),
            "m" => Some(self.machines as f64),
            "f" => Some(self.factories as f64),
            "p" => Some(self.products as f64),
            "ms" => Some(self.milliseconds),
            _ => None,
        }
    }

    fn variable(&self, name: &str) -> Option<Datum> {
        if name == "blocking" {
            Some(Datum::Bool(self.blocking))
        } else {
            self.measure(name).map(Datum::Number)
        }
    }
}

#[derive(Debug, Clone)]
pub struct Condition {
    pub text: String,
    expression: Expr,
}

impl Condition {
    pub fn parse(text: &str) -> Result<Self> {
        let (expression, example) = (Expr::parse(text)?, Circumstances::default());
        if let Some(name) = expression.names().into_iter().find(|name| example.variable(name).is_none()) {
            return Err(Error::input(format!("unknown variable `{name}`"), format!("use {VARIABLES}")));
        }
        if let Some(word) = expression.some_word() {
            return Err(Error::input(
                format!("`{word}` is no number"),
                "compare with numbers, such as n <= 20",
            ));
        }
        match expression.evaluate(&|name| example.variable(name))? {
            Datum::Number(_) | Datum::Text(_) | Datum::List(_) => Err(Error::input(
                format!("`{text}` is not true or false"),
                "write a condition, such as n <= 20",
            )),
            _ => Ok(Self { text: text.to_owned(), expression }),
        }
    }

    pub fn holds(&self, circumstances: &Circumstances) -> bool {
        self.expression.holds(&|name| circumstances.variable(name))
    }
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

impl ByClass {
    pub fn class_of(&self, instance: &Instance, budget: Budget) -> Option<&Class> {
        let circumstances = Circumstances::of(instance, budget);
        self.classes.iter().find(|class| class.when.holds(&circumstances))
    }

    pub fn settings_for(&self, instance: &Instance, budget: Budget) -> &Settings {
        self.class_of(instance, budget).map_or(&self.usual, |class| &class.settings)
    }

    pub fn try_map(mut self, change: impl Fn(&Settings) -> Result<Settings>) -> Result<Self> {
        self.usual = change(&self.usual)?;
        for class in &mut self.classes {
            class.settings = change(&class.settings)?;
        }
        Ok(self)
    }
}
