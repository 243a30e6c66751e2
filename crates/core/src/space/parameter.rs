use std::borrow::Cow;

use super::{Domain, Range, Value};
use crate::expr::{Datum, Expr};

#[derive(Debug, Clone)]
pub struct Parameter {
    pub name: String,
    /// Every value it can ever take.
    pub domain: Domain,
    pub default: Option<Value>,
    /// It is active only while this holds.
    pub condition: Option<Expr>,
    /// The lower and upper bound of a range that depends on other parameters.
    pub bounds: Option<Box<(Expr, Expr)>>,
    /// The part of the domain worth searching, where that is narrower.
    pub search: Option<Domain>,
    pub help: String,
}

impl Parameter {
    pub fn new(name: impl Into<String>, domain: Domain) -> Self {
        let name = name.into();
        Self { name, domain, default: None, condition: None, bounds: None, search: None, help: String::new() }
    }

    pub fn choice(name: impl Into<String>, values: &[&str], default: &str) -> Self {
        Self::new(name, Domain::categorical(values.iter().copied())).with_default(default.into())
    }

    pub fn flag(name: impl Into<String>, default: bool) -> Self {
        Self::new(name, Domain::categorical([Value::Flag(true), Value::Flag(false)]))
            .with_default(Value::Flag(default))
    }

    pub fn range(name: impl Into<String>, range: Range, default: f64) -> Self {
        let domain = Domain::Range(range);
        let default = domain.value(default);
        Self::new(name, domain).with_default(default)
    }

    /// A real from 0 to 1.
    pub fn share(name: impl Into<String>, default: f64) -> Self {
        Self::range(name, Range::real(0.0, 1.0), default)
    }

    pub fn with_default(self, default: Value) -> Self {
        Self { default: Some(default), ..self }
    }

    pub fn searched_in(self, range: Range) -> Self {
        Self { search: Some(Domain::Range(range)), ..self }
    }

    /// Keeps it at its default unless a study lists it.
    pub fn not_searched(self) -> Self {
        Self { search: self.default.clone().map(Domain::fixed), ..self }
    }

    pub fn when(self, parent: &str, values: &[&str]) -> Self {
        let values = values.iter().map(|&value| Datum::Text(value.to_owned()));
        Self { condition: Some(Expr::one_of(parent, values)), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.condition.iter().chain(self.bounds.iter().flat_map(|bounds| [&bounds.0, &bounds.1]))
    }

    /// The domain given the other parameters; `None` when they make this one inactive.
    pub(super) fn active_domain(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> Option<Cow<'_, Domain>> {
        if self.condition.as_ref().is_some_and(|condition| !condition.holds(lookup)) {
            return None;
        }
        let (Some(bounds), Domain::Range(range)) = (&self.bounds, &self.domain) else {
            return Some(Cow::Borrowed(&self.domain));
        };
        let bound = |expression: &Expr| {
            let number = expression.evaluate(lookup).ok()?.number().filter(|number| number.abs() <= 1e15)?;
            Some(if range.integer { number.trunc() } else { number })
        };
        Some(Cow::Owned(Domain::Range(Range { low: bound(&bounds.0)?, high: bound(&bounds.1)?, ..*range })))
    }

    /// A text that changes whenever the values that it may take do.
    pub fn signature(&self) -> String {
        let mut signature = match &self.bounds {
            Some(bounds) => format!("from {} to {}", bounds.0, bounds.1),
            None => self.domain.to_string(),
        };
        if let Domain::Range(Range { digits: Some(digits), .. }) = self.domain {
            signature += &format!(", {digits} digits");
        }
        if let Some(condition) = &self.condition {
            signature += &format!(", when {condition}");
        }
        signature
    }
}
