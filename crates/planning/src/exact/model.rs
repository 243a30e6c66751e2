//! The part of the LP format that HiGHS, CBC and GLPK all read. Continuous variables are 0 or more.

use std::fmt::Write;

use shoptune_shop::{Time, TimeScale};

/// Some readers take only a few hundred characters to a line.
const TERMS_PER_LINE: usize = 6;

/// A coefficient, and its variable. A row names each variable at most once.
pub type Term = (Time, String);

pub struct Model {
    text: String,
    binaries: Vec<String>,
}

impl Model {
    /// `legend` becomes comments, and holds no user's text.
    ///
    /// The rows are in whole ticks, and only the objective is in the instance's unit. With fractions in the rows, CBC 2.10 may take
    /// the objective for a whole number all the same, and stop at a schedule that is not optimal.
    pub fn minimising(variable: &str, legend: &[&str], scale: TimeScale) -> Self {
        let mut text: String = legend.iter().map(|line| format!("\\ {line}\n")).collect();
        if scale.ticks_per_unit > 1 {
            text +=
                &format!("\\ Times in the rows are multiplied by {}, to be whole.\n", scale.ticks_per_unit);
        }
        text += &format!("Minimize\n objective: {} {variable}\nSubject To\n", scale.units(1));
        Self { text, binaries: Vec::new() }
    }

    pub fn at_least(&mut self, name: String, terms: impl IntoIterator<Item = Term>, bound: Time) {
        self.row(&name, terms, ">=", bound);
    }

    pub fn at_most(&mut self, name: String, terms: impl IntoIterator<Item = Term>, bound: Time) {
        self.row(&name, terms, "<=", bound);
    }

    pub fn exactly(&mut self, name: String, terms: impl IntoIterator<Item = Term>, value: Time) {
        self.row(&name, terms, "=", value);
    }

    pub fn binary(&mut self, variable: String) {
        self.binaries.push(variable);
    }

    fn row(&mut self, name: &str, terms: impl IntoIterator<Item = Term>, relation: &str, bound: Time) {
        // Writing to a string cannot fail.
        let _ = write!(self.text, " {name}:");
        for (position, (coefficient, variable)) in terms.into_iter().filter(|term| term.0 != 0).enumerate() {
            let gap = if position > 0 && position % TERMS_PER_LINE == 0 { "\n   " } else { " " };
            let sign = if coefficient < 0 { '-' } else { '+' };
            let _ = match coefficient.abs() {
                1 => write!(self.text, "{gap}{sign} {variable}"),
                size => write!(self.text, "{gap}{sign} {size} {variable}"),
            };
        }
        let _ = writeln!(self.text, " {relation} {bound}");
    }

    pub fn finish(self) -> String {
        let lines: String =
            self.binaries.chunks(TERMS_PER_LINE).map(|names| format!(" {}\n", names.join(" "))).collect();
        format!("{}Binaries\n{lines}End\n", self.text)
    }
}
