use std::borrow::Cow;

/// A value in an expression. `Missing` is R's `NA`, the value of an inactive parameter.
#[derive(Debug, Clone, PartialEq)]
pub enum Datum {
    Missing,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Datum>),
}

impl Datum {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Bool(flag) => Some(f64::from(u8::from(*flag))),
            Self::Number(number) => Some(*number).filter(|number| !number.is_nan()),
            Self::Text(text) => parse_number(text),
            Self::List(items) if items.len() == 1 => items[0].number(),
            Self::Missing | Self::List(_) => None,
        }
    }

    /// Whether it is a text that spells no number.
    pub fn is_word(&self) -> bool {
        matches!(self, Self::Text(text) if parse_number(text).is_none())
    }

    /// `None` is the third truth value.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Text(text) if text.eq_ignore_ascii_case("true") => Some(true),
            Self::Text(text) if text.eq_ignore_ascii_case("false") => Some(false),
            Self::List(items) if items.len() == 1 => items[0].truth(),
            other => other.number().map(|number| number != 0.0),
        }
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Missing => "NA".into(),
            Self::Bool(flag) => if *flag { "TRUE" } else { "FALSE" }.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.into(),
            Self::List(items) => items.iter().map(Self::text).collect::<Vec<_>>().join(" ").into(),
        }
    }

    /// R has no scalars: a single value is a vector of one.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }
}

/// A number as R reads it: decimal, exponent, hexadecimal or infinite, but not `NaN`.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if let Some(digits) = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) {
        let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
        return u64::from_str_radix(digits, 16).ok().map(|number| sign * number as f64);
    }
    text.parse::<f64>().ok().filter(|number| !number.is_nan())
}
