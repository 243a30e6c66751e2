//! What makes a run shorter than a full one.

use serde::{Deserialize, Serialize};
use shoptune_core::space::Value;

/// A run at the value v has the *scale* v / `max`, and spends that share of one run of the budget.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fidelity {
    /// Under which a program or a function is given the value. A solver has none: its run's budget is scaled.
    pub name: Option<String>,
    pub min: f64,
    pub max: f64,
    pub integer: bool,
}

impl Fidelity {
    /// Of the nearest value that it may take.
    pub fn nearest_scale(&self, scale: f64) -> f64 {
        // A real keeps the digits that a person would write.
        const DIGITS: f64 = 1000.0;
        let value = if self.integer {
            (scale * self.max).round()
        } else {
            (scale * DIGITS).round() / DIGITS * self.max
        };
        value.clamp(self.min, self.max) / self.max
    }

    pub fn value(&self, scale: f64) -> Value {
        let value = scale * self.max;
        match self.integer {
            true => Value::Integer(value.round() as i64),
            // Dividing and multiplying may have changed the last bit, which a command line would show.
            false => Value::Real(format!("{value:.12e}").parse().unwrap_or(value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_whole_where_the_bounds_are_and_never_leave_them() {
        let rounds = Fidelity { name: None, min: 10.0, max: 270.0, integer: true };
        let values = [0.0, 0.1925, 1.0].map(|scale| rounds.value(rounds.nearest_scale(scale)));
        assert_eq!(values, [10, 52, 270].map(Value::Integer));
        let share = Fidelity { min: 0.07, max: 0.3, integer: false, ..rounds };
        assert_eq!(
            [0.0, 1.0].map(|scale| share.value(share.nearest_scale(scale))),
            [0.07, 0.3].map(Value::Real)
        );
    }
}
