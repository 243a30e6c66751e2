use std::collections::HashSet;
use std::fmt;

use super::Value;
use crate::error::{Error, Result, excerpt};

/// Reals keep this many significant digits of their range, which keeps files and commands readable.
const SIGNIFICANT_DIGITS: i32 = 5;

#[derive(Debug, Clone, PartialEq)]
pub enum Domain {
    Choice { values: Vec<Value>, ordered: bool },
    Range(Range),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    pub integer: bool,
    pub log: bool,
    /// Decimal places of a real, where the user set them.
    pub digits: Option<u8>,
}

impl Range {
    pub fn real(low: f64, high: f64) -> Self {
        Self { low, high, integer: false, log: false, digits: None }
    }

    pub fn integer(low: i64, high: i64) -> Self {
        Self { integer: true, ..Self::real(low as f64, high as f64) }
    }

    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// `count` evenly spread values, both ends included.
    pub fn levels(&self, count: usize) -> Vec<Value> {
        let (low, high) = (self.warp(self.low), self.warp(self.high));
        let level = |index: usize| self.unwarp(low + (high - low) * index as f64 / (count.max(2) - 1) as f64);
        let domain = Domain::Range(*self);
        let mut levels: Vec<Value> =
            (0..count).map(|index| domain.value(self.nearest(level(index)))).collect();
        levels.dedup();
        levels
    }

    fn warp(&self, number: f64) -> f64 {
        if self.log { libm::log(number) } else { number }
    }

    fn unwarp(&self, number: f64) -> f64 {
        if self.log { libm::exp(number) } else { number }
    }

    /// The warped interval that shares map onto. Each integer owns the half unit on either side.
    fn extent(&self) -> (f64, f64) {
        let margin = if self.integer { 0.5 } else { 0.0 };
        (self.warp(self.low - margin), self.warp(self.high + margin))
    }

    fn nearest(&self, number: f64) -> f64 {
        let magnitude = if self.log { number.abs() } else { self.high - self.low };
        let automatic = SIGNIFICANT_DIGITS - 1 - libm::log10(magnitude.max(1e-280)).floor() as i32;
        let places = if self.integer { 0 } else { self.digits.map_or(automatic.max(0), i32::from) };
        let scale = libm::pow(10.0, f64::from(places));
        let rounded = (number * scale).round() / scale;
        if rounded.is_finite() { rounded } else { number }.min(self.high).max(self.low)
    }
}

impl Domain {
    pub fn categorical<V: Into<Value>>(values: impl IntoIterator<Item = V>) -> Self {
        Self::Choice { values: values.into_iter().map(Into::into).collect(), ordered: false }
    }

    /// Ascending or descending numbers make an ordinal, anything else a categorical.
    pub fn levels(values: Vec<Value>) -> Self {
        let numbers: Option<Vec<f64>> = values.iter().map(Value::number).collect();
        let ordered = numbers.is_some_and(|numbers| numbers.is_sorted() || numbers.iter().rev().is_sorted());
        Self::Choice { values, ordered }
    }

    pub fn fixed(value: Value) -> Self {
        Self::Choice { values: vec![value], ordered: false }
    }

    pub fn validate(&self) -> Result<()> {
        match self {
            Self::Choice { values, .. } if values.is_empty() => {
                Err(Error::input("it has no values", "list at least one"))
            }
            Self::Choice { values, .. } => {
                let mut seen = HashSet::new();
                values.iter().find(|value| !seen.insert(value.to_string())).map_or(Ok(()), |value| {
                    Err(Error::input(format!("the value `{value}` is listed twice"), "list each value once"))
                })
            }
            Self::Range(Range { low, high, integer, log, .. }) => {
                let fault = |cause: &str, remedy: &str| {
                    Err(Error::input(format!("{low} to {high}: {cause}"), remedy))
                };
                if !(high - low).is_finite() || low > high {
                    fault("the range is empty or endless", "give two finite bounds, the lower one first")
                } else if *log && *low <= 0.0 {
                    fault("a log scale needs bounds above 0", "raise the lower bound, or use a linear scale")
                } else if *integer
                    && [low, high].iter().any(|bound| bound.fract() != 0.0 || bound.abs() > 1e15)
                {
                    fault(
                        "integer bounds must be whole and within 10^15",
                        "round them, or make the parameter real",
                    )
                } else {
                    Ok(())
                }
            }
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.size() == Some(1)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.size() == Some(0)
    }

    pub fn is_categorical(&self) -> bool {
        matches!(self, Self::Choice { ordered: false, .. })
    }

    /// The number of values; `None` for a real interval.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Choice { values, .. } => Some(values.len() as u64),
            Self::Range(range) if range.low > range.high => Some(0),
            Self::Range(range) => {
                (range.integer || range.low == range.high).then_some((range.high - range.low + 1.0) as u64)
            }
        }
    }

    /// The coordinate of the `index`-th value of a finite domain.
    pub fn nth(&self, index: u64) -> f64 {
        match self {
            Self::Choice { .. } => index as f64,
            Self::Range(range) => range.low + index as f64,
        }
    }

    /// The coordinate at `share` of the way through the domain, so that a uniform share samples it fairly.
    pub fn at_share(&self, share: f64) -> f64 {
        match self {
            Self::Choice { values, .. } => self.nearest((share * values.len() as f64).floor()),
            Self::Range(range) => {
                let (low, high) = range.extent();
                range.nearest(range.unwarp(low + share.clamp(0.0, 1.0) * (high - low)))
            }
        }
    }

    /// The inverse of [`Self::at_share`].
    pub fn share_of(&self, coordinate: f64) -> f64 {
        match self {
            Self::Choice { values, .. } => (coordinate + 0.5) / values.len() as f64,
            Self::Range(range) => {
                let (low, high) = range.extent();
                if high > low { ((range.warp(coordinate) - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 }
            }
        }
    }

    /// The closest coordinate inside the domain. A real that is inside already stays as it is.
    pub fn nearest(&self, coordinate: f64) -> f64 {
        match self {
            Self::Choice { values, .. } => coordinate.round().min(values.len() as f64 - 1.0).max(0.0),
            Self::Range(range) if range.integer => range.nearest(coordinate),
            Self::Range(range) => coordinate.min(range.high).max(range.low),
        }
    }

    pub fn value(&self, coordinate: f64) -> Value {
        match self {
            Self::Choice { values, .. } => values[coordinate as usize].clone(),
            Self::Range(range) if range.integer => Value::Integer(coordinate as i64),
            Self::Range(_) => Value::Real(coordinate),
        }
    }

    pub fn coordinate(&self, value: &Value) -> Result<f64> {
        match self {
            Self::Choice { values, .. } => {
                let exact = values.iter().position(|known| known == value);
                let index = exact.or_else(|| values.iter().position(|known| known.resembles(value)));
                let unknown =
                    || Error::unknown("value", &value.to_string(), values.iter().map(ToString::to_string));
                index.map(|index| index as f64).ok_or_else(unknown)
            }
            Self::Range(range) => value
                .number()
                .filter(|number| {
                    (range.low..=range.high).contains(number) && (!range.integer || number.fract() == 0.0)
                })
                .ok_or_else(|| {
                    let cause = format!("`{}` is outside its domain", excerpt(&value.to_string()));
                    Error::input(cause, format!("use {} {self}", if range.integer { "an" } else { "a" }))
                }),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Choice { values, ordered } => {
                let values: Vec<String> = values.iter().map(ToString::to_string).collect();
                f.write_str(&values.join(if *ordered { ", " } else { " | " }))
            }
            Self::Range(Range { low, high, integer, log, .. }) => {
                let kind = if *integer { "integer" } else { "real" };
                write!(f, "{kind} from {low} to {high}{}", if *log { ", log scale" } else { "" })
            }
        }
    }
}
