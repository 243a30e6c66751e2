//! The subset of R expressions that conditions, bounds, budget formulas and irace scenarios use.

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

impl Expr {
    pub fn parse(text: &str) -> Result<Self> {
        parser::parse_expression(text)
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
            Self::Not(inner) => inner.names(),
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
            Self::Not(inner) => inner.rewrite(change),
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
