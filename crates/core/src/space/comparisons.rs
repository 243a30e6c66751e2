//! What `<` and its kin mean where a side may be a word, and which values can stand as truths.

use super::resolve::Known;
use super::{Domain, Value};
use crate::error::{Error, Result};
use crate::expr::{Argument, Datum, Dialect, Expr, Operator};

/// The values that one side of a comparison can take.
struct Side {
    /// Its texts that spell no number, in the order of their declaration.
    words: Vec<String>,
    has_numbers: bool,
}

impl Known<'_> {
    /// Makes an ordering mean what its writer meant, or refuses it. Returns a doubt, if one remains.
    pub(super) fn settle_ordering(&self, node: &mut Expr, dialect: Dialect) -> Result<Option<String>> {
        let Expr::Binary(operator, left, right) = node else { return Ok(None) };
        let Some(mirrored) = operator.mirrored_ordering() else { return Ok(None) };
        let by_position = self
            .levels_passing(left, *operator, right, dialect)
            .or_else(|| self.levels_passing(right, mirrored, left, dialect));
        if let Some(by_position) = by_position {
            *node = by_position;
            return Ok(None);
        }
        let sides = [self.side(left), self.side(right)];
        let Some(word) = sides.iter().find_map(|side| side.words.first()) else { return Ok(None) };
        let written = Expr::Binary(*operator, left.clone(), right.clone());
        let is_alphabetical = sides.iter().all(|side| !side.has_numbers && side.words.is_sorted());
        if is_alphabetical {
            return Ok(None);
        }
        if dialect == Dialect::R {
            return Ok(Some(format!("`{written}` orders `{word}` by the alphabet, as R does")));
        }
        if !sides.iter().all(|side| side.has_numbers) {
            return Err(Error::input(
                format!("in `{written}`, `{word}` is neither a number nor a level to order by"),
                "list the values that you mean with %in%, or compare a parameter of `type: ordinal` with one of its levels",
            ));
        }
        for (operand, side) in [left, right].into_iter().zip(&sides) {
            if !side.words.is_empty() {
                let argument = Argument { label: None, value: (**operand).clone() };
                **operand = Expr::Call("as.numeric".into(), vec![argument]);
            }
        }
        Ok(Some(format!(
            "`{word}` is no number, so for it `{written}` does not hold, and nor does its opposite"
        )))
    }

    /// `name %in% c(...)`, if this compares an ordinal parameter with one of its levels.
    fn levels_passing(
        &self,
        parameter: &Expr,
        operator: Operator,
        level: &Expr,
        dialect: Dialect,
    ) -> Option<Expr> {
        let (Expr::Name(name), Expr::Literal(level)) = (parameter, level) else { return None };
        let Domain::Choice { values, ordered: true } = &self.find(name)?.domain else { return None };
        // Numbers have an order of their own, but in 2, 50, "unlimited" only the positions place the word.
        let needs_positions = dialect == Dialect::Study && !self.side(parameter).words.is_empty();
        if !matches!(level, Datum::Text(_)) && !needs_positions {
            return None;
        }
        let at = values.iter().position(|value| value.to_string() == level.text())?;
        let passing = match operator {
            Operator::Less => &values[..at],
            Operator::LessOrEqual => &values[..=at],
            Operator::Greater => &values[at + 1..],
            _ => &values[at..],
        };
        Some(Expr::one_of(name, passing.iter().cloned().map(Datum::from)))
    }

    fn side(&self, operand: &Expr) -> Side {
        let Some(values) = self.listed_values(operand) else {
            return Side { words: Vec::new(), has_numbers: true };
        };
        let words = values.iter().filter(|value| value.is_word()).map(|word| word.text().into_owned());
        Side { words: words.collect(), has_numbers: values.iter().any(|value| value.number().is_some()) }
    }

    /// Those of a literal, or of a parameter that is a choice.
    fn listed_values(&self, operand: &Expr) -> Option<Vec<Datum>> {
        match operand {
            Expr::Literal(literal) => Some(literal.items().to_vec()),
            Expr::Name(name) => match &self.find(name)?.domain {
                Domain::Choice { values, .. } => Some(values.iter().cloned().map(Value::into).collect()),
                Domain::Range(_) => None,
            },
            _ => None,
        }
    }

    /// A parameter that stands as a truth may be a word such as `on`, which is neither. That is a doubt, or an error
    /// if all its values are such words.
    pub(super) fn check_truths(&self, rule: &Expr, doubts: &mut Vec<String>) -> Result<()> {
        match rule {
            Expr::Not(inner) => return self.check_truths(inner, doubts),
            Expr::Binary(Operator::And | Operator::Or, left, right) => {
                return self.check_truths(left, doubts).and_then(|()| self.check_truths(right, doubts));
            }
            _ => {}
        }
        let values = self.listed_values(rule).unwrap_or_default();
        let Some(word) = values.iter().find(|value| value.is_word() && value.truth().is_none()) else {
            return Ok(());
        };
        let slip = format!("`{rule}` stands for true or false, and `{}` is neither", word.text());
        if values.iter().all(|value| value.truth().is_none()) {
            return Err(Error::input(slip, "compare a parameter with a value, as in move == \"swap\""));
        }
        doubts.push(slip);
        Ok(())
    }

    /// A doubt, if the node looks for values of a parameter, none of which it has.
    pub(super) fn value_never_taken(&self, node: &Expr) -> Option<String> {
        let Expr::Binary(Operator::Equal | Operator::NotEqual | Operator::In, left, right) = node else {
            return None;
        };
        let ((Expr::Name(name), other) | (other, Expr::Name(name))) = (&**left, &**right) else {
            return None;
        };
        if !other.names().iter().all(|name| self.find(name).is_none()) {
            return None;
        }
        let sought = other.evaluate(&|_| None).ok()?;
        let is_taken = match &self.find(name)?.domain {
            Domain::Choice { values, .. } => {
                let is_sought = Expr::one_of(name, sought.items().iter().cloned());
                values.iter().any(|value| is_sought.holds(&|_| Some(value.clone().into())))
            }
            Domain::Range(_) => sought.items().iter().any(|item| item.number().is_some()),
        };
        (!is_taken).then(|| format!("`{name}` is compared with {other}, which is not among its values"))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Parameter, Space};
    use super::*;

    /// The values of `p` that the rule forbids, and the doubts about it.
    fn forbidden(values: &[&str], ordered: bool, rule: Expr) -> Result<(String, String)> {
        let domain = Domain::Choice { values: values.iter().map(|&value| value.into()).collect(), ordered };
        let mut space = Space::new(vec![Parameter::new("p", domain)])?;
        space.forbid(rule)?;
        let is_forbidden =
            |value: &&str| space.configuration(&[("p".into(), (*value).into())].into()).unwrap().is_none();
        Ok((
            values.iter().copied().filter(is_forbidden).collect::<Vec<_>>().join(" "),
            space.doubts().concat(),
        ))
    }

    fn rule(text: &str) -> Expr {
        Expr::parse(text).unwrap()
    }

    #[test]
    fn a_word_is_neither_above_nor_below_a_number() {
        let cases =
            [("p > 9", "50"), ("9 < p", "50"), ("p <= '9'", "2"), ("!(p > 9)", "2"), ("1 < p < 3 * 3", "2")];
        for (text, expected) in cases {
            let (values, doubts) = forbidden(&["None", "auto", "2", "50"], false, rule(text)).unwrap();
            assert!(
                values == expected && doubts.contains("`None` is no number"),
                "{text}: {values}; {doubts}"
            );
        }
        assert_eq!(
            forbidden(&["None", "2"], false, rule("p is None")).unwrap(),
            ("None".into(), String::new())
        );
    }

    #[test]
    fn iraces_files_order_a_word_as_r_does_with_a_doubt() {
        let (values, doubts) = forbidden(&["auto", "2", "95"], false, rule("p > 9").in_r()).unwrap();
        assert!(values == "auto 95" && doubts.contains("as R does"), "{values}; {doubts}");
    }

    #[test]
    fn an_ordinal_compares_by_position_from_either_side() {
        let levels = ["low", "mid", "high"];
        assert_eq!(forbidden(&levels, true, rule("'low' < p <= 'high'")).unwrap().0, "mid high");
        assert_eq!(forbidden(&["2", "50", "all"], true, rule("p > 2")).unwrap().0, "50 all");
    }

    #[test]
    fn words_without_an_order_or_a_truth_are_refused() {
        for text in ["p > 'low'", "p > 3", "p", "not p"] {
            assert!(forbidden(&["low", "mid", "high"], false, rule(text)).is_err(), "{text}");
        }
        assert!(forbidden(&["1", "2"], false, rule("p < 'many'")).is_err());
        assert_eq!(forbidden(&["a", "b", "c"], false, rule("p > 'a'")).unwrap().0, "b c");
    }
}
