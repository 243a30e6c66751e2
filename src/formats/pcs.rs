//! PCS parameter files, in the old form of ParamILS and the new one of AClib 2.

use std::path::Path;

use super::irace::ProgramSpace;
use super::text;
use crate::error::{Error, Result, excerpt};
use crate::expr::{Datum, Expr, Operator};
use crate::space::{Domain, Parameter, Range, Space, Value};

const EXAMPLE: &str =
    "write it like `temp real [0.1, 5] [1] log`, `move {swap, insert} [swap]` or `temp | move in {swap}`";
/// Clauses are chained, and evaluation recurses along the chain.
const MOST_CLAUSES: u64 = 200;

pub fn read(path: &Path) -> Result<ProgramSpace> {
    parse(&text::read(path)?).map_err(|error| error.in_file(path))
}

pub fn parse(text: &str) -> Result<ProgramSpace> {
    let cleaned = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or("").replace(['"', '\''], "").trim().to_owned());
    let lines: Vec<(usize, String)> =
        (1..).zip(cleaned).filter(|line| line.1.contains(['|', ']', '}', '[', '{'])).collect();
    let (rules, declarations): (Vec<_>, Vec<_>) =
        lines.iter().partition(|line| line.1.contains('|') || line.1.starts_with('{'));
    let mut parameters: Vec<Parameter> = declarations
        .iter()
        .map(|(line, text)| parameter(text).map_err(|error| error.at_line(*line)))
        .collect::<Result<_>>()?;
    if parameters.is_empty() {
        return Err(Error::input("the file declares no parameter", EXAMPLE));
    }
    let mut forbidden = Vec::new();
    for (line, text) in rules {
        match text.split_once('|') {
            Some((child, condition)) => add_condition(&mut parameters, child.trim(), condition),
            None => chain(Operator::And, text.trim_matches(['{', '}']).split(','), clause)
                .map(|rule| forbidden.push((*line, rule))),
        }
        .map_err(|error| error.at_line(*line))?;
    }
    let switches = parameters.iter().map(|parameter| format!("-{} ", parameter.name)).collect();
    let mut space = Space::new(parameters)?;
    forbidden
        .into_iter()
        .try_for_each(|(line, rule)| space.forbid(rule).map_err(|error| error.at_line(line)))?;
    Ok(ProgramSpace { space, switches })
}

fn malformed(text: &str) -> Error {
    Error::input(format!("cannot read `{}`", excerpt(text.trim())), EXAMPLE)
}

fn parameter(line: &str) -> Result<Parameter> {
    let parts = || {
        let (head, rest) = line.split_at(line.find(['{', '['])?);
        let (domain, rest) = rest[1..].split_once(if rest.starts_with('{') { '}' } else { ']' })?;
        let (default, suffix) = rest.trim_start().strip_prefix('[')?.split_once(']')?;
        let mut head = head.split_whitespace();
        Some((
            head.next()?,
            head.next().unwrap_or(""),
            domain.split(',').map(str::trim).collect::<Vec<_>>(),
            default.trim(),
            suffix.trim(),
        ))
    };
    let (name, kind, values, default, suffix) = parts().ok_or_else(|| malformed(line))?;
    let domain = match (line.contains('{'), kind, values.as_slice(), suffix) {
        (true, "" | "categorical" | "ordinal", _, "") => Domain::Choice {
            values: values.into_iter().map(Value::from).collect(),
            ordered: kind == "ordinal",
        },
        (false, "" | "real" | "integer", [low, high], "" | "i" | "l" | "il" | "li" | "log") => {
            let (low, high) = low.parse().ok().zip(high.parse().ok()).ok_or_else(|| malformed(line))?;
            Domain::Range(Range {
                integer: kind == "integer" || suffix.contains('i'),
                log: suffix.contains('l'),
                ..Range::real(low, high)
            })
        }
        _ => return Err(malformed(line)),
    };
    let default = domain
        .validate()
        .and_then(|()| domain.coordinate(&default.into()))
        .map_err(|error| error.under(name))?;
    let default = domain.value(default);
    Ok(Parameter::new(name, domain).with_default(default))
}

/// Several lines for one child must all hold.
fn add_condition(parameters: &mut [Parameter], child: &str, text: &str) -> Result<()> {
    let condition =
        chain(Operator::Or, text.split("||"), |part| chain(Operator::And, part.split("&&"), clause))?;
    let position = |name: &str| {
        parameters
            .iter()
            .position(|known| known.name == name)
            .ok_or_else(|| Error::unknown("parameter", name, parameters.iter().map(|known| &known.name)))
    };
    condition.names().into_iter().try_for_each(|name| position(name).map(drop))?;
    let own = &mut parameters[position(child)?].condition;
    crate::limits::ensure(
        "clauses",
        own.as_ref().map_or(0, |earlier| earlier.names().len() as u64),
        MOST_CLAUSES,
    )?;
    *own = Some(
        own.take()
            .into_iter()
            .fold(condition, |condition, earlier| Expr::binary(Operator::And, earlier, condition)),
    );
    Ok(())
}

fn chain<'a>(
    operator: Operator,
    parts: impl Iterator<Item = &'a str>,
    read: impl Fn(&str) -> Result<Expr>,
) -> Result<Expr> {
    let parts: Vec<Expr> = parts.map(read).collect::<Result<_>>()?;
    crate::limits::ensure("clauses", parts.len() as u64, MOST_CLAUSES)?;
    parts.into_iter().reduce(|left, right| Expr::binary(operator, left, right)).ok_or_else(|| malformed(""))
}

fn clause(text: &str) -> Result<Expr> {
    let literal = |value: &str| Datum::Text(value.trim().to_owned());
    if let Some((head, values)) = text.split_once('{') {
        let name = head.trim_end().strip_suffix("in").map(str::trim).ok_or_else(|| malformed(text))?;
        return Ok(Expr::one_of(
            name,
            values.trim_end().strip_suffix('}').ok_or_else(|| malformed(text))?.split(',').map(literal),
        ));
    }
    // Values may hold `<` and `>`, so those are tried last.
    let operators = [
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("=", Operator::Equal),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ];
    let (parts, operator) = operators
        .into_iter()
        .find_map(|(symbol, operator)| Some((text.split_once(symbol)?, operator)))
        .ok_or_else(|| malformed(text))?;
    Ok(Expr::binary(operator, Expr::Name(parts.0.trim().to_owned()), Expr::Literal(literal(parts.1))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_dialects_give_the_same_space() {
        let old = "move {swap, insert} [swap]\nsize [2, 4] [4]il # a comment\nConditionals:\nsize | move in {insert}\n{move=insert, size=3}\n";
        let new = "move categorical {swap,insert}[swap]\nsize integer [2, 4] [4] log\nsize | move == insert || move != swap && move == x\n{move=insert, size=3}";
        for text in [old, new] {
            let space = parse(text).unwrap().space;
            assert_eq!(
                (space.enumerate(99).unwrap().len(), space.defaults()["size"].clone()),
                (3, Value::Integer(4))
            );
            assert_eq!(space.parameters()[1].domain, Domain::Range(Range::integer(2, 4).log()));
        }
    }

    #[test]
    fn ordinals_compare_by_position_and_names_may_hold_punctuation() {
        let parsed =
            parse("a:level ordinal {low, mid, high} [mid]\nb-x {0, 1} [0]\nb-x | a:level > low").unwrap();
        assert_eq!((parsed.space.enumerate(99).unwrap().len(), parsed.switches[1].as_str()), (5, "-b-x "));
    }

    #[test]
    fn a_default_outside_its_domain_is_refused_with_its_line() {
        assert!(parse("\nt [0, 1] [2]").err().unwrap().to_string().starts_with("line 2: t: `2` is outside"));
    }
}
