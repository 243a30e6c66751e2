//! Ranges whose bounds are formulas in other parameters.

use super::{Domain, Parameter, Range};
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr};

/// Bounds are tried at every corner of at most so many parents.
const MOST_PARENTS: usize = 10;

impl Parameter {
    /// A range like `kind` between two formulas. If they name parameters, [`dependent_ranges`] must follow.
    pub fn bounded(name: &str, kind: Range, low: Expr, high: Expr) -> Result<Self> {
        if low.names().is_empty() && high.names().is_empty() {
            let number = |bound: &Expr| {
                bound.evaluate(&|_| None)?.number().ok_or_else(|| {
                    Error::input(format!("the bound {bound} is not a number"), "give a number")
                })
            };
            return Ok(Self::new(
                name,
                Domain::Range(Range { low: number(&low)?, high: number(&high)?, ..kind }),
            ));
        }
        if kind.log {
            return Err(Error::input(
                "a log scale cannot have dependent bounds",
                "use a linear scale, or fixed bounds and a forbidden combination",
            ));
        }
        Ok(Self { bounds: Some(Box::new((low, high))), ..Self::new(name, Domain::Range(kind)) })
    }
}

/// Gives each dependent range the widest extent that its parents' extremes allow.
pub fn dependent_ranges(parameters: &mut [Parameter]) -> Result<()> {
    let mut pending: Vec<usize> =
        (0..parameters.len()).filter(|&position| parameters[position].bounds.is_some()).collect();
    while !pending.is_empty() {
        let waits = |&position: &usize| {
            parents(&parameters[position])
                .iter()
                .any(|name| pending.iter().any(|&other| parameters[other].name == *name))
        };
        // In a cycle any one will do: building the space then reports it.
        let position = pending.remove(pending.iter().position(|position| !waits(position)).unwrap_or(0));
        let (low, high) = extent(&parameters[position], parameters)
            .map_err(|error| error.under(&parameters[position].name))?;
        if let Domain::Range(range) = &mut parameters[position].domain {
            (range.low, range.high) = if range.integer { (low.trunc(), high.trunc()) } else { (low, high) };
        }
    }
    Ok(())
}

fn parents(parameter: &Parameter) -> Vec<&str> {
    let mut names: Vec<&str> =
        parameter.bounds.iter().flat_map(|bounds| [bounds.0.names(), bounds.1.names()].concat()).collect();
    names.sort_by(Ord::cmp);
    names.dedup();
    names
}

fn extent(parameter: &Parameter, all: &[Parameter]) -> Result<(f64, f64)> {
    let names = parents(parameter);
    crate::limits::ensure("parameters in its bounds", names.len() as u64, MOST_PARENTS as u64)?;
    let ends = |name: &&str| {
        let parent = all
            .iter()
            .find(|parent| parent.name == *name)
            .ok_or_else(|| Error::unknown("parameter", name, all.iter().map(|parent| &parent.name)))?;
        let numbers: Option<Vec<f64>> = match &parent.domain {
            Domain::Range(range) => Some(vec![range.low, range.high]),
            Domain::Choice { values, .. } => values.iter().map(super::Value::number).collect(),
        };
        let numbers = numbers.ok_or_else(|| {
            Error::input(
                format!("its bounds use `{name}`, which is not a number"),
                "use numeric parameters in bounds",
            )
        })?;
        Ok([
            numbers.iter().copied().fold(f64::MAX, f64::min),
            numbers.iter().copied().fold(f64::MIN, f64::max),
        ])
    };
    let ends: Vec<[f64; 2]> = names.iter().map(ends).collect::<Result<_>>()?;
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for corner in 0..1_usize << names.len() {
        let lookup = |name: &str| {
            names.binary_search(&name).ok().map(|index| Datum::Number(ends[index][corner >> index & 1]))
        };
        for bound in parameter.bounds.iter().flat_map(|bounds| [&bounds.0, &bounds.1]) {
            if let Some(value) = bound.evaluate(&lookup)?.number().filter(|value| value.is_finite()) {
                (low, high) = (low.min(value), high.max(value));
            }
        }
    }
    Ok((low, high))
}
