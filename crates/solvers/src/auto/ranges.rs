//! The three kinds of number that the searches of plants and job shops declare. Each is searched from `low` to `high`, and may be
//! set far beyond.

use shoptune_core::space::{Parameter, Range};

/// A positive number, searched on a logarithmic scale.
pub fn scaled(name: &str, default: f64, low: f64, high: f64) -> Parameter {
    Parameter::range(name, Range::real(1e-5, 1e4).log(), default).searched_in(Range::real(low, high).log())
}

pub fn share(name: &str, default: f64, low: f64, high: f64) -> Parameter {
    Parameter::share(name, default).searched_in(Range::real(low, high))
}

pub fn count(name: &str, default: f64, low: i64, high: i64) -> Parameter {
    Parameter::range(name, Range::integer(1, 1000), default).searched_in(Range::integer(low, high))
}
