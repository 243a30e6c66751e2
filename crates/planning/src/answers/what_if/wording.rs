//! A comparison of scenarios for people and for programs.

use serde_json::{Value, json};
use shoptune_figures::table::Table;
use shoptune_shop::Scorecard;
use shoptune_stats::{mean, median, sorted};

use super::{Comparison, Outcome, Verdict};

impl Verdict {
    fn words(self) -> &'static str {
        match self {
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Same => "no difference",
            Self::WithinLuck => "within luck",
        }
    }
}

/// With a decimal only where it matters.
fn rounded(value: f64) -> String {
    let decimals = if value.abs() >= 100.0 { 1.0 } else { 10.0 };
    // Adding 0 turns a negative zero into a plain one.
    ((value * decimals).round() / decimals + 0.0).to_string()
}

impl Outcome {
    fn each(&self, figure: impl Fn(&Scorecard) -> f64) -> Vec<f64> {
        self.scorecards.iter().map(figure).collect()
    }
}

impl Comparison {
    pub fn to_text(&self) -> String {
        let row = |outcome: &Outcome| {
            let values = sorted(&outcome.values(self.objective));
            let mut last_ends: Vec<_> = outcome.scorecards.iter().map(Scorecard::last_end).collect();
            last_ends.sort_unstable();
            let gain = outcome
                .gain
                .map(|it| format!("{} ({} to {})", rounded(it.mean), rounded(it.low), rounded(it.high)));
            vec![
                outcome.name.clone(),
                rounded(mean(&values)),
                format!("{} to {}", rounded(values[0]), rounded(values[values.len() - 1])),
                rounded(median(&outcome.each(|it| it.late_orders as f64))),
                outcome.instance.moment_text(last_ends[last_ends.len() / 2]),
                gain.unwrap_or_default(),
                outcome.gain.map_or("", |it| it.verdict().words()).to_owned(),
            ]
        };
        let unit = self.outcomes[0].instance.scale.unit.filter(|_| self.objective.is_time());
        let objective =
            self.objective.words() + &unit.map(|unit| format!(" ({})", unit.name())).unwrap_or_default();
        let header = ["scenario", &objective, "range", "late orders", "last end", "gain", "verdict"];
        format!(
            "{}\n\nOver {} seeds: the mean and range of the objective, the median late orders and last end, and the mean gain with\n\
             its 95% interval. More seeds narrow the intervals, and longer searches mostly do.",
            Table::new("", "", header, self.outcomes.iter().map(row)),
            self.outcomes[0].scorecards.len()
        )
    }

    pub fn to_json(&self) -> Value {
        let scenario = |it: &Outcome| {
            json!({
                "name": it.name,
                "values": it.values(self.objective),
                "late_orders": it.scorecards.iter().map(|own| own.late_orders).collect::<Vec<_>>(),
                "makespans": it.each(|own| it.instance.scale.units(own.last_end())),
                "gain": it.gain.map(|gain| json!({"mean": gain.mean, "low": gain.low, "high": gain.high})),
                "verdict": it.gain.map(|gain| gain.verdict().words()),
            })
        };
        json!({
            "objective": self.objective.name(),
            "unit": self.outcomes[0].instance.scale.unit,
            "scenarios": self.outcomes.iter().map(scenario).collect::<Value>(),
        })
    }
}
