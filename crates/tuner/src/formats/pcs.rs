//! PCS parameter files, in the old form of ParamILS and the new one of AClib 2.

use std::collections::HashMap;
use std::path::Path;

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::expr::{Datum, Expr, Operator};
use shoptune_core::notices::Notices;
use shoptune_core::space::{Domain, Parameter, Range, Space, Value};
use shoptune_core::text;

use super::irace::ProgramSpace;

const EXAMPLE: &str =
    "write it like `temp real [0.1, 5] [1] log`, `move {swap, insert} [swap]` or `temp | move in {swap}`";
/// Clauses are chained, and evaluation recurses along the chain.
const MOST_CLAUSES: u64 = 200;

type Positions = HashMap<String, usize>;

pub fn read(path: &Path, notices: &Notices) -> Result<ProgramSpace> {
    let parsed = parse(&text::read(path, notices)?).map_err(|error| error.in_file(path))?;
    warn_of_inactive_parents(&parsed.space, notices);
    Ok(parsed)
}

/// SMAC 2 and ConfigSpace read `child | parent != value` differently where the parent is inactive.
fn warn_of_inactive_parents(space: &Space, notices: &Notices) {
    let is_conditional =
        |name: &str| space.find(name).is_some_and(|it| space.parameters()[it].condition.is_some());
    for Parameter { name: child, condition, .. } in space.parameters() {
        let Some(mut condition) = condition.clone() else { continue };
        condition.rewrite(&mut |node| {
            if let Expr::Binary(Operator::NotEqual, left, _) = node
                && let Some(parent) = left.names().into_iter().find(|name| is_conditional(name))
            {
                notices.warn(format!(
                    "`{child}` is inactive wherever `{parent}` is, although ConfigSpace takes `!=` to hold there; \
                     for that reading, give ConfigSpace's JSON as the `parameter_file`"
                ));
            }
        });
    }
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
    let positions: Positions = parameters.iter().map(|parameter| parameter.name.clone()).zip(0..).collect();
    let mut forbidden = Vec::new();
    for (line, text) in rules {
        match text.split_once('|').filter(|_| !text.starts_with('{')) {
            Some((child, condition)) => add_condition(&mut parameters, &positions, child.trim(), condition),
            None => forbidden_rule(text, &parameters, &positions).map(|rule| forbidden.push((*line, rule))),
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
fn add_condition(parameters: &mut [Parameter], positions: &Positions, child: &str, text: &str) -> Result<()> {
    let clause = |text: &str| clause(text, positions);
    let condition =
        chain(Operator::Or, text.split("||"), |part| chain(Operator::And, part.split("&&"), clause))?;
    let position = |name: &str| {
        positions
            .get(name)
            .copied()
            .ok_or_else(|| Error::unknown("parameter", name, parameters.iter().map(|known| &known.name)))
    };
    condition.names().into_iter().try_for_each(|name| position(name).map(drop))?;
    let own = &mut parameters[position(child)?].condition;
    shoptune_core::limits::ensure(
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
    shoptune_core::limits::ensure("clauses", parts.len() as u64, MOST_CLAUSES)?;
    parts.into_iter().reduce(|left, right| Expr::binary(operator, left, right)).ok_or_else(|| malformed(""))
}

fn clause(text: &str, positions: &Positions) -> Result<Expr> {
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
        ("<=", Operator::LessOrEqual),
        (">=", Operator::GreaterOrEqual),
        ("=", Operator::Equal),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ];
    let (parts, operator) = operators
        .into_iter()
        .find_map(|(symbol, operator)| Some((text.split_once(symbol)?, operator)))
        .ok_or_else(|| malformed(text))?;
    let (name, other) = (parts.0.trim(), parts.1.trim());
    let is_ordering = !matches!(operator, Operator::Equal | Operator::NotEqual);
    let other = if is_ordering && positions.contains_key(other) {
        Expr::Name(other.into())
    } else {
        Expr::Literal(literal(other))
    };
    Ok(Expr::binary(operator, Expr::Name(name.to_owned()), other))
}

/// `{a=1, b=x}`, or SMAC 2's expression, such as `{a == 1 && (lo > hi || b != x)}`.
fn forbidden_rule(line: &str, parameters: &[Parameter], positions: &Positions) -> Result<Expr> {
    let text =
        line.strip_prefix('{').and_then(|line| line.strip_suffix('}')).ok_or_else(|| malformed(line))?;
    let assignment = |part: &str| {
        let (name, value) = part.split_once('=')?;
        let (name, value) = (name.trim(), value.trim());
        let is_value = !value.starts_with('=') && !value.contains("&&") && !value.contains("||");
        (is_value && positions.contains_key(name)).then(|| {
            Expr::binary(Operator::Equal, Expr::Name(name.into()), Expr::Literal(Datum::Text(value.into())))
        })
    };
    if text.split(',').all(|part| assignment(part).is_some()) {
        return chain(Operator::And, text.split(','), |part| assignment(part).ok_or_else(|| malformed(part)));
    }
    let mut rule = Expr::parse(&in_r(text, parameters))?;
    let mut fault = None;
    rule.rewrite(&mut |node| {
        if let Expr::Binary(
            Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual,
            left,
            right,
        ) = node
            && let (Expr::Name(left), Expr::Name(right)) = (&**left, &**right)
        {
            let has_words = |name: &&String| {
                positions.get(*name).is_some_and(|&at| words_of(&parameters[at]).next().is_some())
            };
            fault = fault.take().or([left, right].into_iter().find(has_words).cloned());
        }
    });
    fault.map_or(Ok(rule), |name| {
        Err(Error::input(
            format!("`{name}` is no number, so it cannot be ordered against a parameter"),
            "list the forbidden pairs",
        ))
    })
}

/// The parameter's values that are not numbers.
fn words_of(parameter: &Parameter) -> impl Iterator<Item = &str> {
    let values = if let Domain::Choice { values, .. } = &parameter.domain { values.as_slice() } else { &[] };
    values.iter().filter(|value| value.number().is_none()).filter_map(|value| match value {
        Value::Text(word) => Some(word.as_str()),
        _ => None,
    })
}

/// SMAC's expression in R's notation. Names and values may hold punctuation, so the longest that fits is taken.
fn in_r(text: &str, parameters: &[Parameter]) -> String {
    const SPELLINGS: [(&str, &str); 8] = [
        ("==", "=="),
        ("!=", "!="),
        ("<=", "<="),
        (">=", ">="),
        ("=", "=="),
        ("%", "%%"),
        (",", "&"),
        ("ceil(", "ceiling("),
    ];
    let is_word = |character: char| character.is_alphanumeric() || "_.".contains(character);
    let mut known: Vec<(&str, char)> = parameters.iter().flat_map(words_of).map(|word| (word, '"')).collect();
    known.extend(parameters.iter().map(|parameter| (parameter.name.as_str(), '`')));
    known.retain(|(word, _)| !word.is_empty() && text.contains(word));
    let (mut rest, mut translated) = (text, String::new());
    while let Some(first) = rest.chars().next() {
        let fits = |&&(word, _): &&(&str, char)| {
            rest.strip_prefix(word).is_some_and(|after| !after.starts_with(is_word))
        };
        let spelling = SPELLINGS.into_iter().find(|(smac, _)| rest.starts_with(smac));
        // Of two that are equally long, the last is taken: a name, rather than a value.
        let (length, written) = match (known.iter().filter(fits).max_by_key(|(word, _)| word.len()), spelling)
        {
            (Some((word, quote)), _) => (word.len(), format!("{quote}{}{quote}", word.replace('\\', "\\\\"))),
            (None, Some((smac, in_r))) => (smac.len(), in_r.to_owned()),
            (None, None) => {
                let length = rest.find(|next| !is_word(next)).unwrap_or(rest.len()).max(first.len_utf8());
                (length, rest[..length].to_owned())
            }
        };
        translated += &written;
        rest = &rest[length..];
    }
    translated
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
    fn forbidden_expressions_are_honoured_or_refused() {
        let declared =
            "a {0, 1} [0]\nb-x {on, off-line} [on]\nlo [1, 3] [1]i\nhi [1, 3] [3]i\nl ordinal {s, m} [s]\n";
        let allowed = |rule: &str| {
            parse(&format!("{declared}{rule}")).map(|parsed| parsed.space.enumerate(99).unwrap().len())
        };
        let counts = [
            ("", 72),
            ("{a=1, b-x=on}", 54),
            ("{a == 1 && b-x == off-line}", 54),
            ("{ lo > hi }", 48),
            ("{(a == 1 || b-x != on) && lo + hi >= 6}", 66),
            ("{lo % 2 == 0, l > s}", 60),
        ];
        for (rule, count) in counts {
            assert_eq!(allowed(rule).unwrap(), count, "{rule}");
        }
        ["{a == c}", "{l > b-x}", "{a=1"]
            .into_iter()
            .for_each(|rule| assert!(allowed(rule).is_err(), "{rule}"));
    }

    #[test]
    fn a_default_outside_its_domain_is_refused_with_its_line() {
        assert!(parse("\nt [0, 1] [2]").err().unwrap().to_string().starts_with("line 2: t: `2` is outside"));
    }
}
