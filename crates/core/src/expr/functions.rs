//! The R functions that expressions may call.

use super::vectors::{LONGEST_VECTOR, elementwise, logical, numeric};
use super::{Argument, Datum};
use crate::error::{Error, Result};
use crate::limits;

const LONGEST_TEXT: u64 = 16 << 20;
const FUNCTIONS: &str = "c length min max sum prod mean any all xor isTRUE isFALSE ifelse is.na abs sqrt exp log log2 \
    log10 round floor ceiling trunc sign as.numeric as.double as.integer as.character as.logical paste paste0 \
    file.path nchar tolower toupper startsWith endsWith basename dirname";

pub fn call(function: &str, arguments: &[Argument], lookup: &dyn Fn(&str) -> Option<Datum>) -> Result<Datum> {
    if !FUNCTIONS.split_whitespace().any(|known| known == function) {
        return Err(Error::unknown("function", function, FUNCTIONS.split_whitespace()));
    }
    let (mut separator, mut drops_missing) = (None, false);
    let mut values = Vec::with_capacity(arguments.len());
    let mut item_count = 0;
    for argument in arguments {
        let value = argument.value.value(lookup)?;
        item_count += value.items().len() as u64;
        limits::ensure("values in a vector", item_count, 2 * LONGEST_VECTOR)?;
        match argument.label.as_deref() {
            Some("sep" | "fsep") => separator = Some(value.text().into_owned()),
            Some("na.rm") => drops_missing = value.truth() == Some(true),
            None | Some("digits" | "base") => values.push(value),
            Some(label) => return Err(Error::unknown("argument", label, ["sep", "digits", "base", "na.rm"])),
        }
    }
    let values: Vec<&Datum> = values.iter().map(AsRef::as_ref).collect();
    let flat = || {
        values
            .iter()
            .flat_map(|value| value.items())
            .filter(|item| !drops_missing || **item != Datum::Missing)
    };
    let extreme = |pick: fn(f64, f64) -> f64| {
        numeric(flat().map(Datum::number).reduce(|a, b| Some(pick(a?, b?))).flatten())
    };
    let sum = || flat().map(Datum::number).sum::<Option<f64>>();
    // One `decisive` item settles it; otherwise a missing one leaves it open.
    let settled_by = |decisive: bool| match flat().any(|item| item.truth() == Some(decisive)) {
        true => Datum::Bool(decisive),
        false => logical(flat().all(|item| item.truth().is_some()).then_some(!decisive)),
    };
    let of_text = |value: &Datum, change: &dyn Fn(&str) -> Datum| {
        elementwise(
            &[value],
            |one| if *one[0] == Datum::Missing { Datum::Missing } else { change(&one[0].text()) },
        )
    };
    Ok(match (function, values.as_slice()) {
        ("c", _) => {
            ensure_short(flat().map(|item| item.text().len()).sum())?;
            Datum::List(flat().cloned().collect())
        }
        ("min", _) => extreme(f64::min),
        ("max", _) => extreme(f64::max),
        ("length", _) => Datum::Number(flat().count() as f64),
        ("sum", _) => numeric(sum()),
        ("prod", _) => numeric(flat().map(Datum::number).product()),
        ("mean", [_]) => numeric(sum().map(|sum| sum / flat().count() as f64)),
        ("any", _) => settled_by(true),
        ("all", _) => settled_by(false),
        ("xor", [a, b]) => logical(a.truth().zip(b.truth()).map(|(a, b)| a != b)),
        ("isTRUE", [value]) => Datum::Bool(value.truth() == Some(true)),
        ("isFALSE", [value]) => Datum::Bool(value.truth() == Some(false)),
        ("as.logical", [value]) => elementwise(&[value], |one| logical(one[0].truth())),
        ("nchar", [value]) => of_text(value, &|text| Datum::Number(text.chars().count() as f64)),
        ("tolower", [value]) => of_text(value, &|text| Datum::Text(text.to_lowercase())),
        ("toupper", [value]) => of_text(value, &|text| Datum::Text(text.to_uppercase())),
        ("startsWith", [value, part]) => of_text(value, &|text| Datum::Bool(text.starts_with(&*part.text()))),
        ("endsWith", [value, part]) => of_text(value, &|text| Datum::Bool(text.ends_with(&*part.text()))),
        ("basename", [value]) => {
            of_text(value, &|path| Datum::Text(path.rsplit('/').next().unwrap_or("").into()))
        }
        ("dirname", [value]) => {
            of_text(value, &|path| Datum::Text(path.rsplit_once('/').map_or(".", |parts| parts.0).into()))
        }
        ("paste", _) => paste(&values, separator.as_deref().unwrap_or(" "))?,
        ("paste0", _) => paste(&values, "")?,
        ("file.path", _) => paste(&values, separator.as_deref().unwrap_or("/"))?,
        ("is.na", [value]) => elementwise(&[value], |one| Datum::Bool(*one[0] == Datum::Missing)),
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
        "sign" => |number| if number == 0.0 { 0.0 } else { number.signum() },
        "as.numeric" | "as.double" => std::convert::identity,
        _ => return None,
    })
}
