//! Checks what expressions refer to, and orders parameters by it.

use std::collections::HashMap;

use super::Parameter;
use crate::error::{Error, Result};
use crate::expr::{Argument, Datum, Expr, Operator};

/// The parameters that expressions may refer to.
pub struct Known<'a> {
    pub parameters: &'a [Parameter],
    pub positions: &'a HashMap<String, usize>,
}

/// Returns what is probably a slip in them.
pub fn conditions(parameters: &mut [Parameter], positions: &HashMap<String, usize>) -> Result<Vec<String>> {
    let mut doubts = Vec::new();
    for position in 0..parameters.len() {
        let mut parameter = parameters[position].clone();
        let known = Known { parameters, positions };
        let placed = |error: Error| error.under(&parameters[position].name);
        for bound in parameter.bounds.iter_mut().flat_map(|bounds| [&mut bounds.0, &mut bounds.1]) {
            known.check_names(bound).map_err(placed)?;
        }
        if let Some(condition) = &mut parameter.condition {
            let found = known.resolve_rule(condition).map_err(placed)?;
            doubts.extend(
                found.into_iter().map(|doubt| format!("In the condition of `{}`, {doubt}.", parameter.name)),
            );
        }
        parameters[position] = parameter;
    }
    Ok(doubts)
}

impl Known<'_> {
    pub(super) fn find(&self, name: &str) -> Option<&Parameter> {
        self.positions.get(name).map(|&position| &self.parameters[position])
    }

    /// Refuses unknown names and functions.
    fn check_names(&self, expression: &Expr) -> Result<()> {
        let is_undefined = |name: &&str| {
            self.find(name).is_none() && Expr::Name((*name).to_owned()).evaluate(&|_| None).is_err()
        };
        if let Some(name) = expression.names().into_iter().find(is_undefined) {
            return Err(Error::unknown(
                "parameter",
                name,
                self.parameters.iter().map(|parameter| &parameter.name),
            ));
        }
        expression.evaluate(&|_| Some(Datum::Missing)).map(drop)
    }

    /// Checks a condition or a forbidden combination, and settles how it orders words.
    /// Returns what is probably a slip in it.
    pub fn resolve_rule(&self, rule: &mut Expr) -> Result<Vec<String>> {
        let (rule, dialect) = rule.rule_mut();
        self.check_names(rule)?;
        let (mut doubts, mut fault) = (Vec::new(), None);
        self.check_truths(rule, &mut doubts)?;
        reduce_to_one_truth(rule, &mut doubts)?;
        rule.rewrite(&mut |node| {
            doubts.extend(self.value_never_taken(node));
            match self.settle_ordering(node, dialect) {
                Ok(doubt) => doubts.extend(doubt),
                Err(error) => fault = Some(error),
            }
        });
        fault.map_or(Ok(doubts), Err)
    }
}

/// `a == c("p", "q")` is a vector of truths in R, and its writer means `%in%`. Any other vector is refused.
fn reduce_to_one_truth(rule: &mut Expr, doubts: &mut Vec<String>) -> Result<()> {
    if rule.evaluate(&|_| Some(Datum::Missing))?.items().len() == 1 {
        return Ok(());
    }
    let function = match rule {
        Expr::Not(inner) => return reduce_to_one_truth(inner, doubts),
        Expr::Binary(Operator::And | Operator::Or, left, right) => {
            return reduce_to_one_truth(left, doubts).and_then(|()| reduce_to_one_truth(right, doubts));
        }
        Expr::Binary(Operator::Equal, ..) => "any",
        Expr::Binary(Operator::NotEqual, ..) => "all",
        _ => {
            return Err(Error::input(
                format!("`{rule}` is not one truth value"),
                "put it inside any() or all()",
            ));
        }
    };
    doubts.push(format!(
        "`{rule}` compares with several values, and is read as {function}({rule}); write it with %in%"
    ));
    *rule = Expr::Call(function.into(), vec![Argument { label: None, value: rule.clone() }]);
    Ok(())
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
