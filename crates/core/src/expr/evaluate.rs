//! Evaluation with R's three-valued logic. Unlike R, text that spells a number compares as that number.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::functions::call;
use super::vectors::{LONGEST_VECTOR, elementwise, logical, numeric};
use super::{Datum, Expr, Operator};
use crate::error::{Error, Result};
use crate::limits;

impl Expr {
    pub fn evaluate(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Datum> {
        self.value(lookup).map(Cow::into_owned)
    }

    /// Whether the expression is true. Missing counts as false.
    pub fn holds(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> bool {
        self.value(lookup).is_ok_and(|datum| datum.truth() == Some(true))
    }

    pub(super) fn value(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Cow<'_, Datum>> {
        Ok(Cow::Owned(match self {
            Self::Literal(datum) => return Ok(Cow::Borrowed(datum)),
            Self::InR(rule) => return rule.value(lookup),
            Self::Name(name) => lookup(name).or_else(|| constant(name)).ok_or_else(|| {
                Error::input(format!("`{name}` is not defined"), "check its spelling; text needs quotes")
            })?,
            Self::Not(inner) => {
                elementwise(&[&*inner.value(lookup)?], |one| logical(one[0].truth().map(|truth| !truth)))
            }
            Self::Binary(operator, left, right) => {
                apply(*operator, &*left.value(lookup)?, &*right.value(lookup)?)?
            }
            Self::Call(function, arguments) => call(function, arguments, lookup)?,
        }))
    }
}

fn constant(name: &str) -> Option<Datum> {
    match name {
        "T" => Some(Datum::Bool(true)),
        "F" => Some(Datum::Bool(false)),
        "pi" => Some(Datum::Number(std::f64::consts::PI)),
        _ => None,
    }
}

fn compare(left: &Datum, right: &Datum) -> Option<Ordering> {
    match (left, right) {
        (Datum::Missing, _) | (_, Datum::Missing) => None,
        (Datum::Bool(_), other) | (other, Datum::Bool(_))
            if other.truth().is_some() && other.number().is_none() =>
        {
            Some(left.truth().cmp(&right.truth()))
        }
        _ => match (left.number(), right.number()) {
            (Some(left), Some(right)) => left.partial_cmp(&right),
            _ => Some(left.text().cmp(&right.text())),
        },
    }
}

/// Two texts are equal only as typed: `"1.10"` and `"1.1"` may be different versions.
fn equal(left: &Datum, right: &Datum) -> Option<bool> {
    match (left, right) {
        (Datum::Text(left), Datum::Text(right)) => Some(left == right),
        _ => compare(left, right).map(Ordering::is_eq),
    }
}

fn apply(operator: Operator, left: &Datum, right: &Datum) -> Result<Datum> {
    let pairwise = |test: &dyn Fn(&Datum, &Datum) -> Option<bool>| {
        elementwise(&[left, right], |pair| logical(test(pair[0], pair[1])))
    };
    let ordered = |test: fn(Ordering) -> bool| pairwise(&|a, b| compare(a, b).map(test));
    let arithmetic = |combine: fn(f64, f64) -> f64| {
        let one = |a: &Datum, b: &Datum| numeric(a.number().zip(b.number()).map(|(a, b)| combine(a, b)));
        elementwise(&[left, right], |pair| one(pair[0], pair[1]))
    };
    let dominated_by = |decisive: bool| {
        pairwise(&|a, b| match (a.truth(), b.truth()) {
            (a, b) if a == Some(decisive) || b == Some(decisive) => Some(decisive),
            (a, b) => a.and(b),
        })
    };
    Ok(match operator {
        Operator::Or => dominated_by(true),
        Operator::And => dominated_by(false),
        Operator::Equal => pairwise(&equal),
        Operator::NotEqual => pairwise(&|a, b| equal(a, b).map(|same| !same)),
        Operator::Less => ordered(Ordering::is_lt),
        Operator::LessOrEqual => ordered(Ordering::is_le),
        Operator::Greater => ordered(Ordering::is_gt),
        Operator::GreaterOrEqual => ordered(Ordering::is_ge),
        Operator::In => elementwise(&[left], |one| {
            Datum::Bool(right.items().iter().any(|item| equal(one[0], item) == Some(true)))
        }),
        Operator::Add => arithmetic(|a, b| a + b),
        Operator::Subtract => arithmetic(|a, b| a - b),
        Operator::Multiply => arithmetic(|a, b| a * b),
        Operator::Divide => arithmetic(|a, b| a / b),
        Operator::Modulo => arithmetic(|a, b| a - b * (a / b).floor()),
        Operator::FloorDivide => arithmetic(|a, b| (a / b).floor()),
        Operator::Power => arithmetic(libm::pow),
        Operator::Range => range(left, right)?,
    })
}

fn range(from: &Datum, to: &Datum) -> Result<Datum> {
    let Some((from, to)) = from.number().zip(to.number()) else { return Ok(Datum::Missing) };
    let steps = (to - from).abs() as u64;
    limits::ensure("values in a range", steps, LONGEST_VECTOR)?;
    Ok(Datum::List((0..=steps).map(|step| Datum::Number(from + (step as f64).copysign(to - from))).collect()))
}
