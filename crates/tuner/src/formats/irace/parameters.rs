//! Parameter files: `name "switch" type (domain) | condition`, then `[forbidden]` and `[global]`.

use std::path::Path;

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::expr::{Expr, parse_program};
use shoptune_core::notices::Notices;
use shoptune_core::space::{Domain, Parameter, Range, Space, Value, dependent_ranges};
use shoptune_core::text;

use super::ProgramSpace;

const DEFAULT_DIGITS: u8 = 4;
const MOST_DIGITS: u8 = 15;
const EXAMPLE: &str = "write it like: alpha \"--alpha \" r (0, 1) | algorithm == \"sa\"";

/// `digits` is the scenario's setting of irace 3.x.
pub fn read(path: &Path, digits: Option<u8>, notices: &Notices) -> Result<ProgramSpace> {
    parse(&text::read(path, notices)?, digits).map_err(|error| error.in_file(path))
}

/// Adds the rules of a forbidden file of irace 3.x.
pub fn read_forbidden(path: &Path, space: &mut Space, notices: &Notices) -> Result<()> {
    let add = |rule: shoptune_core::expr::Statement| match rule.target {
        Some(name) => {
            Err(Error::input(format!("this assigns to `{name}`"), "compare with `==`").at_line(rule.line))
        }
        None => space.forbid(rule.value.in_r()).map_err(|error| error.at_line(rule.line)),
    };
    parse_program(&text::read(path, notices)?)
        .and_then(|rules| rules.into_iter().try_for_each(add))
        .map_err(|error| error.in_file(path))
}

pub fn parse(text: &str, digits: Option<u8>) -> Result<ProgramSpace> {
    let (mut section, mut digits) = (String::new(), digits.unwrap_or(DEFAULT_DIGITS));
    let (mut parameters, mut switches, mut lines, mut forbidden) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines().map(without_comment)).filter(|line| !line.1.is_empty()) {
        let mut read_line = || -> Result<()> {
            match (line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')), section.as_str()) {
                (Some(name), _) => {
                    section = name.trim().to_lowercase();
                    if !["forbidden", "global"].contains(&section.as_str()) {
                        return Err(Error::unknown("section", name, ["forbidden", "global"]));
                    }
                }
                (None, "forbidden") => forbidden.push((number, Expr::parse(line)?.in_r())),
                (None, "global") => digits = global_digits(line)?,
                (None, _) => {
                    let (parameter, switch) = parameter(line)?;
                    lines.push((parameter.name.clone(), number));
                    parameters.push(parameter);
                    switches.push(switch);
                }
            }
            Ok(())
        };
        read_line().map_err(|error| error.at_line(number))?;
    }
    if parameters.is_empty() {
        return Err(Error::input("the file declares no parameter", EXAMPLE));
    }
    let placed = |error: Error| match lines.iter().rfind(|line| error.unplaced_key() == Some(&line.0)) {
        Some(line) => error.at_line(line.1),
        None => error,
    };
    dependent_ranges(&mut parameters).map_err(placed)?;
    for parameter in parameters.iter_mut() {
        set_digits(parameter, digits);
    }
    let mut space = Space::new(parameters).map_err(placed)?;
    forbidden
        .into_iter()
        .try_for_each(|(line, rule)| space.forbid(rule).map_err(|error| error.at_line(line)))?;
    Ok(ProgramSpace { space, switches })
}

/// Cuts at a `#` outside double quotes.
pub(super) fn without_comment(line: &str) -> &str {
    line[..position_outside_quotes(line, '#').unwrap_or(line.len())].trim()
}

fn position_outside_quotes(text: &str, wanted: char) -> Option<usize> {
    let mut quoted = false;
    text.find(|c| {
        quoted ^= c == '"';
        c == wanted && !quoted
    })
}

fn global_digits(line: &str) -> Result<u8> {
    let value = line
        .split_once('=')
        .filter(|(name, _)| name.trim() == "digits")
        .and_then(|(_, value)| value.trim().parse().ok());
    value
        .filter(|digits| (1..=MOST_DIGITS).contains(digits))
        .ok_or_else(|| Error::input("[global] takes only `digits = N`", "give N from 1 to 15"))
}

/// Where the bounds need more places than `digits`, they get them; a log scale then keeps significant digits.
fn set_digits(parameter: &mut Parameter, digits: u8) {
    let Domain::Range(range) = &mut parameter.domain else { return };
    let places = |bound: f64| {
        bound.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len()).min(MOST_DIGITS.into())
            as u8
    };
    let needed = if parameter.bounds.is_some() { 0 } else { places(range.low).max(places(range.high)) };
    range.digits = match (needed > digits, range.log) {
        _ if range.integer => None,
        (true, true) => None,
        (true, false) => Some((needed + 1).min(MOST_DIGITS)),
        (false, _) => Some(digits),
    };
}

fn parameter(line: &str) -> Result<(Parameter, String)> {
    let malformed = |what: &str| Error::input(format!("cannot find {what} in `{}`", excerpt(line)), EXAMPLE);
    let (name, rest) = line
        .split_at(line.find(|c: char| c.is_whitespace() || c == '"').ok_or_else(|| malformed("a switch"))?);
    let (switch, rest) = rest
        .trim_start()
        .strip_prefix('"')
        .and_then(|rest| rest.split_once('"'))
        .ok_or_else(|| malformed("a switch in double quotes"))?;
    let (kind, rest) = rest.split_once('(').ok_or_else(|| malformed("a domain in brackets"))?;
    let (domain, condition) =
        position_outside_quotes(rest, '|').map_or((rest, None), |at| (&rest[..at], Some(&rest[at + 1..])));
    let domain = domain
        .trim_end()
        .strip_suffix(')')
        .filter(|_| !name.is_empty())
        .ok_or_else(|| malformed("a name, and a domain in brackets,"))?;
    let kind: String = kind.split_whitespace().collect();
    let described = match kind.as_str() {
        "c" | "o" => Ok(Parameter::new(
            name,
            Domain::Choice {
                values: split_values(domain).into_iter().map(Value::Text).collect(),
                ordered: kind == "o",
            },
        )),
        "i" | "r" | "i,log" | "r,log" => numeric(
            name,
            domain,
            Range { integer: kind.starts_with('i'), log: kind.ends_with("log"), ..Range::real(0.0, 0.0) },
        ),
        other => Err(Error::unknown("type", other, ["c", "o", "i", "r", "i,log", "r,log"])),
    };
    let parameter = described.and_then(|parameter| {
        Ok(Parameter { condition: condition.map(Expr::parse).transpose()?.map(Expr::in_r), ..parameter })
    });
    Ok((parameter.map_err(|error| error.under(name))?, switch.to_owned()))
}

fn numeric(name: &str, domain: &str, kind: Range) -> Result<Parameter> {
    let Expr::Call(_, arguments) = Expr::parse(&format!("c({domain})"))? else {
        return Err(Error::input("its brackets do not match", EXAMPLE));
    };
    let unquoted = |bound: &Expr| match bound {
        Expr::Literal(shoptune_core::expr::Datum::Text(text)) => Expr::parse(text),
        other => Ok(other.clone()),
    };
    match arguments.as_slice() {
        [low, high] => Parameter::bounded(name, kind, unquoted(&low.value)?, unquoted(&high.value)?),
        other => Err(Error::input(
            format!("a range has 2 bounds, not {}", other.len()),
            "write (lower, upper) with decimal points, or use type c or o for a list",
        )),
    }
}

/// Double quotes protect commas and blanks, and are dropped. Single quotes stay, for the command line.
fn split_values(mut rest: &str) -> Vec<String> {
    let mut values = Vec::new();
    loop {
        rest = rest.trim_start();
        if rest.is_empty() {
            return values;
        }
        let (value, after) = match rest.strip_prefix('"').and_then(|inside| inside.split_once('"')) {
            Some((value, after)) => (value, after.trim_start().strip_prefix(',').unwrap_or(after)),
            None => {
                rest.split_once(',').map_or((rest.trim_end(), ""), |(value, after)| (value.trim_end(), after))
            }
        };
        values.push(value.to_owned());
        rest = after;
    }
}
