//! Checks what expressions refer to, and orders parameters by it.

use std::collections::HashMap;

use super::{Domain, Parameter, Value};
use crate::error::{Error, Result};
use crate::expr::{Datum, Expr, Operator};

pub fn conditions(parameters: &mut [Parameter]) -> Result<()> {
    for position in 0..parameters.len() {
        let mut parameter = parameters[position].clone();
        let bounds = parameter.bounds.iter_mut().flat_map(|bounds| [&mut bounds.0, &mut bounds.1]);
        for part in parameter.condition.iter_mut().chain(bounds) {
            expression(part, parameters).map_err(|error| error.under(&parameter.name))?;
        }
        parameters[position] = parameter;
    }
    Ok(())
}

/// Refuses unknown names and functions, and makes `level > "low"` compare by position.
pub fn expression(expression: &mut Expr, parameters: &[Parameter]) -> Result<()> {
    let find = |name: &str| parameters.iter().find(|parameter| parameter.name == name);
    let undefined =
        |name: &&str| find(name).is_none() && Expr::Name((*name).to_owned()).evaluate(&|_| None).is_err();
    if let Some(name) = expression.names().into_iter().find(undefined) {
        return Err(Error::unknown("parameter", name, parameters.iter().map(|parameter| &parameter.name)));
    }
    expression.evaluate(&|_| Some(Datum::Missing))?;
    expression.rewrite(&mut |node| {
        if let Expr::Binary(operator, left, right) = &*node
            && let (Expr::Name(name), Expr::Literal(Datum::Text(level))) = (&**left, &**right)
            && let Some(Domain::Choice { values, ordered: true }) =
                find(name).map(|parameter| &parameter.domain)
            && let Some(passing) = levels_passing(values, *operator, level)
        {
            *node = Expr::one_of(name, passing.iter().cloned().map(Datum::from));
        }
    });
    Ok(())
}

fn levels_passing<'a>(values: &'a [Value], operator: Operator, level: &str) -> Option<&'a [Value]> {
    let at = values.iter().position(|value| value.to_string() == level)?;
    match operator {
        Operator::Less => Some(&values[..at]),
        Operator::LessOrEqual => Some(&values[..=at]),
        Operator::Greater => Some(&values[at + 1..]),
        Operator::GreaterOrEqual => Some(&values[at..]),
        _ => None,
    }
}

/// Level by level, in declaration order within a level.
pub fn dependency_order(parameters: &[Parameter], positions: &HashMap<String, usize>) -> Result<Vec<usize>> {
    let parents: Vec<Vec<usize>> = parameters
        .iter()
        .map(|p| {
            p.expressions().flat_map(Expr::names).filter_map(|name| positions.get(name).copied()).collect()
        })
        .collect();
    let mut placed = vec![false; parameters.len()];
    let mut order = Vec::new();
    while let Some(waiting) = placed.iter().position(|placed| !placed) {
        let ready =
            |&position: &usize| !placed[position] && parents[position].iter().all(|&parent| placed[parent]);
        let level: Vec<usize> = (0..parameters.len()).filter(ready).collect();
        if level.is_empty() {
            let error = Error::input(
                "its condition or bounds lead into a cycle",
                "let no parameter depend on itself",
            );
            return Err(error.under(&parameters[waiting].name));
        }
        level.iter().for_each(|&position| placed[position] = true);
        order.extend(level);
    }
    Ok(order)
}
