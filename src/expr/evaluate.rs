//! Evaluation with R's three-valued logic. Unlike R, text that spells a number compares as that number.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::{Argument, Datum, Expr, Operator};
use crate::error::{Error, Result};
use crate::limits;

const LONGEST_VECTOR: u64 = 100_000;
const LONGEST_TEXT: u64 = 16 << 20;
const FUNCTIONS: [&str; 21] = [
    "c",
    "min",
    "max",
    "abs",
    "sqrt",
    "exp",
    "log",
    "log2",
    "log10",
    "round",
    "floor",
    "ceiling",
    "trunc",
    "is.na",
    "as.numeric",
    "as.integer",
    "as.character",
    "paste",
    "paste0",
    "file.path",
    "ifelse",
];

impl Expr {
    pub fn evaluate(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Datum> {
        self.value(lookup).map(Cow::into_owned)
    }

    /// Whether the expression is true. Missing counts as false.
    pub fn holds(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> bool {
        self.value(lookup).is_ok_and(|datum| datum.truth() == Some(true))
    }

    fn value(&self, lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Cow<'_, Datum>> {
        Ok(Cow::Owned(match self {
            Self::Literal(datum) => return Ok(Cow::Borrowed(datum)),
            Self::Name(name) => lookup(name).or_else(|| constant(name)).ok_or_else(|| {
                Error::input(format!("`{name}` is not defined"), "check its spelling; text needs quotes")
            })?,
            Self::Not(inner) => logical(inner.value(lookup)?.truth().map(|truth| !truth)),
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

fn logical(truth: Option<bool>) -> Datum {
    truth.map_or(Datum::Missing, Datum::Bool)
}

fn numeric(number: Option<f64>) -> Datum {
    number.filter(|number| !number.is_nan()).map_or(Datum::Missing, Datum::Number)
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
    let ordered = |test: fn(Ordering) -> bool| logical(compare(left, right).map(test));
    let arithmetic = |combine: fn(f64, f64) -> f64| {
        let one = |a: &Datum, b: &Datum| numeric(a.number().zip(b.number()).map(|(a, b)| combine(a, b)));
        elementwise(&[left, right], |pair| one(pair[0], pair[1]))
    };
    let dominated_by = |decisive: bool| match (left.truth(), right.truth()) {
        (a, b) if a == Some(decisive) || b == Some(decisive) => Datum::Bool(decisive),
        (a, b) => logical(a.and(b)),
    };
    Ok(match operator {
        Operator::Or => dominated_by(true),
        Operator::And => dominated_by(false),
        Operator::Equal => logical(equal(left, right)),
        Operator::NotEqual => logical(equal(left, right).map(|same| !same)),
        Operator::Less => ordered(Ordering::is_lt),
        Operator::LessOrEqual => ordered(Ordering::is_le),
        Operator::Greater => ordered(Ordering::is_gt),
        Operator::GreaterOrEqual => ordered(Ordering::is_ge),
        Operator::In => Datum::Bool(right.items().iter().any(|item| equal(left, item) == Some(true))),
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

/// Applies `combine` across vectors, recycling the shorter ones as R does.
fn elementwise(vectors: &[&Datum], combine: impl Fn(&[&Datum]) -> Datum) -> Datum {
    if !vectors.iter().any(|vector| matches!(vector, Datum::List(_))) {
        return combine(vectors);
    }
    let vectors: Vec<&[Datum]> = vectors.iter().map(|vector| vector.items()).collect();
    if vectors.iter().any(|items| items.is_empty()) {
        return Datum::List(Vec::new());
    }
    let length = vectors.iter().map(|items| items.len()).max().unwrap_or(0);
    let at =
        |index: usize| combine(&vectors.iter().map(|items| &items[index % items.len()]).collect::<Vec<_>>());
    Datum::List((0..length).map(at).collect())
}

fn call(function: &str, arguments: &[Argument], lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Datum> {
    if !FUNCTIONS.contains(&function) {
        return Err(Error::unknown("function", function, FUNCTIONS));
    }
    let mut separator = None;
    let mut values = Vec::with_capacity(arguments.len());
    let mut item_count = 0;
    for argument in arguments {
        let value = argument.value.value(lookup)?;
        item_count += value.items().len() as u64;
        limits::ensure("values in a vector", item_count, 2 * LONGEST_VECTOR)?;
        match argument.label.as_deref() {
            Some("sep" | "fsep") => separator = Some(value.text().into_owned()),
            None | Some("digits" | "base") => values.push(value),
            Some(label) => return Err(Error::unknown("argument", label, ["sep", "digits", "base"])),
        }
    }
    let values: Vec<&Datum> = values.iter().map(AsRef::as_ref).collect();
    let flat = || values.iter().flat_map(|value| value.items());
    let extreme = |pick: fn(f64, f64) -> f64| {
        numeric(flat().map(Datum::number).reduce(|a, b| Some(pick(a?, b?))).flatten())
    };
    Ok(match (function, values.as_slice()) {
        ("c", _) => {
            ensure_short(flat().map(|item| item.text().len()).sum())?;
            Datum::List(flat().cloned().collect())
        }
        ("min", _) => extreme(f64::min),
        ("max", _) => extreme(f64::max),
        ("paste", _) => paste(&values, separator.as_deref().unwrap_or(" "))?,
        ("paste0", _) => paste(&values, "")?,
        ("file.path", _) => paste(&values, separator.as_deref().unwrap_or("/"))?,
        ("is.na", [value]) => Datum::Bool(**value == Datum::Missing),
        ("as.character", [Datum::Missing]) => Datum::Missing,
        ("as.character", [value]) => elementwise(&[value], |one| Datum::Text(one[0].text().into_owned())),
        ("ifelse", [test, yes, no]) => {
            test.truth().map_or(Datum::Missing, |t| (*if t { yes } else { no }).clone())
        }
        ("round", [value, digits]) => numeric(value.number().zip(digits.number()).map(|(value, digits)| {
            let scale = libm::pow(10.0, digits);
            (value * scale).round_ties_even() / scale
        })),
        ("log", [value, base]) => {
            numeric(value.number().zip(base.number()).map(|(x, b)| libm::log(x) / libm::log(b)))
        }
        (_, [value]) if unary(function).is_some() => {
            elementwise(&[value], |one| numeric(one[0].number().zip(unary(function)).map(|(x, f)| f(x))))
        }
        _ => {
            let cause = format!("`{function}` cannot take {} arguments", values.len());
            return Err(Error::input(cause, "check its commas and brackets"));
        }
    })
}

fn ensure_short(bytes: usize) -> Result<()> {
    limits::ensure("bytes of text in an expression", bytes as u64, LONGEST_TEXT)
}

fn paste(values: &[&Datum], separator: &str) -> Result<Datum> {
    let widest = |value: &&Datum| value.items().iter().map(|item| item.text().len()).max().unwrap_or(0);
    let length = values.iter().map(|value| value.items().len()).max().unwrap_or(0);
    ensure_short(length * values.iter().map(|value| widest(value) + separator.len()).sum::<usize>())?;
    let joined = |parts: &[&Datum]| parts.iter().map(|part| part.text()).collect::<Vec<_>>().join(separator);
    Ok(elementwise(values, |parts| Datum::Text(joined(parts))))
}

fn unary(function: &str) -> Option<fn(f64) -> f64> {
    Some(match function {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "exp" => libm::exp,
        "log" => libm::log,
        "log2" => libm::log2,
        "log10" => libm::log10,
        "round" => f64::round_ties_even,
        "floor" => f64::floor,
        "ceiling" => f64::ceil,
        "trunc" | "as.integer" => f64::trunc,
        "as.numeric" => std::convert::identity,
        _ => return None,
    })
}
