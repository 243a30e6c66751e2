//! The subset of R expressions that conditions, bounds, budget formulas and irace scenarios use.
//!
//! A study's expressions may also have Python's words, and chains such as `a < b < c`. R refuses both.

mod datum;
mod display;
mod evaluate;
mod functions;
mod lexer;
mod parser;
mod vectors;

pub use datum::{Datum, parse_number};
pub use parser::{Statement, parse_program};

use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Literal(Datum),
    Name(String),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Call(String, Vec<Argument>),
    /// A whole rule from one of irace's files. It has the value of what it holds.
    InR(Box<Expr>),
}

/// Whose meaning a rule has, where R and the writer of a study would differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Study,
    R,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Argument {
    pub label: Option<String>,
    pub value: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    FloorDivide,
    In,
    Range,
    Power,
}

impl Operator {
    /// For `<`, `<=`, `>` and `>=`: the one that says the same with the sides swapped.
    pub fn mirrored_ordering(self) -> Option<Self> {
        match self {
            Self::Less => Some(Self::Greater),
            Self::LessOrEqual => Some(Self::GreaterOrEqual),
            Self::Greater => Some(Self::Less),
            Self::GreaterOrEqual => Some(Self::LessOrEqual),
            _ => None,
        }
    }
}

impl Expr {
    pub fn parse(text: &str) -> Result<Self> {
        parser::parse_expression(text)
    }

    pub fn in_r(self) -> Self {
        Self::InR(Box::new(self))
    }

    /// The rule itself, and its dialect.
    pub fn rule_mut(&mut self) -> (&mut Self, Dialect) {
        match self {
            Self::InR(rule) => (rule, Dialect::R),
            rule => (rule, Dialect::Study),
        }
    }

    /// A text in it that is neither a number nor a truth.
    pub fn some_word(&self) -> Option<String> {
        let mut found = None;
        self.clone().rewrite(&mut |node| {
            if let Self::Literal(word) = node
                && word.is_word()
                && word.truth().is_none()
            {
                found = Some(word.text().into_owned());
            }
        });
        found
    }

    pub fn number(value: f64) -> Self {
        Self::Literal(Datum::Number(value))
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    /// `name %in% c(values)`.
    pub fn one_of(name: &str, values: impl IntoIterator<Item = Datum>) -> Self {
        let values = Self::Literal(Datum::List(values.into_iter().collect()));
        Self::binary(Operator::In, Self::Name(name.to_owned()), values)
    }

    /// Every name the expression reads, repeats included.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Name(name) => vec![name],
            Self::Not(inner) | Self::InR(inner) => inner.names(),
            Self::Binary(_, left, right) => [left.names(), right.names()].concat(),
            Self::Call(_, arguments) => {
                arguments.iter().flat_map(|argument| argument.value.names()).collect()
            }
        }
    }

    /// Applies `change` to every node, children first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Literal(_) | Self::Name(_) => {}
            Self::Not(inner) | Self::InR(inner) => inner.rewrite(change),
            Self::Binary(_, left, right) => {
                left.rewrite(change);
                right.rewrite(change);
            }
            Self::Call(_, arguments) => {
                arguments.iter_mut().for_each(|argument| argument.value.rewrite(change))
            }
        }
        change(self);
    }
}

#[cfg(test)]
mod tests;
