//! What a study makes of its runs' measures: which it minimises, and which it keeps within limits.
//!
//! Inside the tuner lower is always better. So a measure that is maximised, or has a lower limit, is *signed*: negated.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::expr::parse_number;
use shoptune_core::plural::listed;

use super::{Answer, Cutoff, Failure, Measures, Outcome};

/// The name of a target's own cost among its measures.
pub const COST: &str = "cost";
/// A run that reports no such measure has its time under this name.
pub const SECONDS: &str = "seconds";
/// The share of its full length at which a run was stopped on its way.
pub const STOPPED_AT: &str = "stopped_at";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Criterion {
    /// At least one. The first, signed, is a run's cost.
    pub objectives: Vec<Objective>,
    pub constraints: Vec<Constraint>,
    /// The measure that ranks the runs which reach the cutoff.
    pub unsolved: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Objective {
    pub measure: String,
    pub maximize: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Constraint {
    /// As the user wrote it.
    pub text: String,
    pub measure: String,
    /// It limits the mean over the instances. Otherwise it must hold in every run.
    pub is_on_mean: bool,
    pub is_lower_limit: bool,
    /// The limit itself breaks it.
    pub is_strict: bool,
    pub limit: f64,
}

impl Default for Criterion {
    fn default() -> Self {
        let own_cost = Objective { measure: COST.into(), maximize: false };
        Self { objectives: vec![own_cost], constraints: Vec::new(), unsolved: None }
    }
}

impl Objective {
    /// It is its own inverse.
    pub fn signed(&self, value: f64) -> f64 {
        if self.maximize { -value } else { value }
    }

    /// A value on the way that is not finite, as of a training that diverged, counts as very bad. JSON could not hold it.
    pub fn mend_curve(&self, curve: &mut [f64]) {
        const VERY_BAD: f64 = 1e300;
        for value in curve.iter_mut().filter(|value| !value.is_finite()) {
            *value = self.signed(VERY_BAD);
        }
    }
}

impl Constraint {
    /// `size <= 512`, `mean(seconds) < 2`, or either with its sides swapped.
    pub fn parse(text: &str) -> Result<Self> {
        let malformed = || {
            Error::input(
                format!("`{}` is not one measure compared with a number", excerpt(text)),
                "write it like `memory <= 512` or `mean(accuracy) >= 0.9`, in the measure's own unit; list two limits apart",
            )
        };
        let (left, rest) = text.split_at(text.find(['<', '>']).ok_or_else(malformed)?);
        let (is_greater, is_strict) = (rest.starts_with('>'), !rest[1..].starts_with('='));
        let (left, right) = (left.trim(), rest[if is_strict { 1 } else { 2 }..].trim());
        let number = |side: &str| parse_number(&side.replace('_', "")).filter(|limit| limit.is_finite());
        let (subject, limit, is_lower_limit) = match (number(left), number(right)) {
            (None, Some(limit)) => (left, limit, is_greater),
            (Some(limit), None) => (right, limit, !is_greater),
            _ => return Err(malformed()),
        };
        let averaged = subject.strip_prefix("mean(").and_then(|inner| inner.strip_suffix(')'));
        let measure = averaged.unwrap_or(subject).trim();
        if measure.is_empty() || measure.contains(['<', '>', '=', '(', ')', '+', '*', '&', '|']) {
            return Err(malformed());
        }
        let (text, measure) = (text.trim().to_owned(), measure.to_owned());
        Ok(Self { text, measure, is_on_mean: averaged.is_some(), is_lower_limit, is_strict, limit })
    }

    /// It is its own inverse.
    pub fn signed(&self, value: f64) -> f64 {
        if self.is_lower_limit { -value } else { value }
    }

    /// How far `value` is beyond the limit, as a share of that; 0 if it keeps to it.
    pub fn excess(&self, value: f64) -> f64 {
        let beyond = self.signed(value - self.limit);
        if beyond < 0.0 || beyond == 0.0 && !self.is_strict {
            return 0.0;
        }
        (beyond / if self.limit == 0.0 { 1.0 } else { self.limit.abs() }).clamp(f64::EPSILON, f64::MAX)
    }
}

impl Criterion {
    /// Whether it minimises the target's own cost, and asks nothing else.
    pub fn is_plain(&self) -> bool {
        matches!(&self.objectives[..], [only] if only.measure == COST && !only.maximize)
            && self.constraints.is_empty()
            && self.unsolved.is_none()
    }

    pub fn has_front(&self) -> bool {
        self.objectives.len() > 1
    }

    /// Whether a strategy needs more of a run than its cost.
    pub fn has_several_measures(&self) -> bool {
        self.has_front() || !self.constraints.is_empty()
    }

    pub fn first(&self) -> &Objective {
        &self.objectives[0]
    }

    /// Those of the objectives, and then those of the constraints.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        let of_objectives = self.objectives.iter().map(|objective| objective.measure.as_str());
        of_objectives.chain(self.constraints.iter().map(|constraint| constraint.measure.as_str()))
    }

    /// A signed value for each of [`Self::measures`]; NaN where the run has none.
    pub fn readings(&self, measures: &Measures) -> Vec<f64> {
        let value = |name: &str| measures.get(name).copied().unwrap_or(f64::NAN);
        let of_objectives = self.objectives.iter().map(|it| it.signed(value(&it.measure)));
        of_objectives.chain(self.constraints.iter().map(|it| it.signed(value(&it.measure)))).collect()
    }

    /// The outcome with the cost that the study minimises. Unless that is the target's own, the own one joins the
    /// measures, so that another criterion can judge the run later. `cap` is its bound, if costs are running times.
    pub fn judge(&self, mut outcome: Outcome, cap: Option<f64>, cutoff: Option<Cutoff>) -> Outcome {
        let own_cost = match (&outcome.answer, outcome.measures.first()) {
            (Answer::Cost(_), _) if self.is_plain() => return outcome,
            (&Answer::Cost(cost), _) => Some(cost),
            (Answer::Measured, Some((_, &only)))
                if outcome.measures.len() == 1 && self.first().measure == COST =>
            {
                Some(only)
            }
            (Answer::Measured, _) => None,
            (Answer::Unscored | Answer::Rejected | Answer::Failed(_), _) => return outcome,
        };
        if let Some(cost) = own_cost.filter(|_| self.is_plain()) {
            return Outcome { answer: Answer::Cost(cost), ..outcome };
        }
        let measures = &mut outcome.measures;
        measures.extend(own_cost.map(|cost| (COST.to_owned(), cost)));
        if self.measures().any(|name| name == SECONDS) {
            measures.entry(SECONDS.into()).or_insert(outcome.reported_time.unwrap_or(outcome.seconds));
        }
        // A run that was stopped at its bound had no chance to report the rest.
        let capped_time = own_cost.filter(|&time| cap.is_some_and(|cap| time >= cap));
        outcome.answer = match (capped_time, self.measures().find(|name| !measures.contains_key(*name))) {
            (Some(time), _) => Answer::Cost(self.cost_of_capped(time, measures, cutoff)),
            (None, Some(missing)) => Answer::Failed(Box::new(lacking(missing, measures))),
            (None, None) => Answer::Cost(self.first().signed(measures[&self.first().measure])),
        };
        outcome
    }

    /// With `unsolved`, a timeout costs its penalty times 1 + g / (1 + g), for a gap g. Without a gap that is 2.
    fn cost_of_capped(&self, time: f64, measures: &Measures, cutoff: Option<Cutoff>) -> f64 {
        match (&self.unsolved, cutoff) {
            (Some(name), Some(cutoff)) if time >= cutoff.time => {
                let share = measures.get(name).map_or(1.0, |gap| gap.max(0.0) / (1.0 + gap.max(0.0)));
                cutoff.penalised() * (1.0 + share)
            }
            _ => time,
        }
    }
}

fn lacking(missing: &str, measures: &Measures) -> Failure {
    let given: Vec<String> = measures.keys().map(|name| format!("`{name}`")).collect();
    let given = if given.is_empty() { "none".into() } else { listed(&given) };
    Failure::because(match missing {
        COST => {
            format!("it reported no `cost`, and its measures are {given}; choose among them with `objective`")
        }
        _ => format!("it reported no finite `{missing}`; its measures are {given}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constraint_is_read_from_either_side_and_anything_else_is_refused() {
        let excesses = |text: &str| {
            let constraint = Constraint::parse(text).unwrap();
            (constraint.is_on_mean, [1.0, 2.0, 3.0].map(|value| constraint.excess(value)))
        };
        assert_eq!(excesses("peak memory<=2"), (false, [0.0, 0.0, 0.5]));
        assert_eq!(excesses("2e0 <= mean( x )"), (true, [0.5, 0.0, 0.0]));
        assert_eq!(excesses("x < 2"), (false, [0.0, f64::EPSILON, 0.5]));
        for text in
            ["x", "x == 2", "x <= y", "1 < x < 2", "max(x) < 2", "a + b < 2", "x <= 2GB", "<", "x < inf"]
        {
            assert!(Constraint::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn timeouts_rank_by_their_gap_behind_every_solved_run() {
        let criterion = Criterion { unsolved: Some("gap".into()), ..Criterion::default() };
        let cost = |time: f64, gap: f64| {
            let outcome = Outcome::of_measures([(COST.into(), time), ("gap".into(), gap)]);
            criterion.judge(outcome, Some(5.0), Some(Cutoff { time: 5.0, penalty: 10.0 })).cost().unwrap()
        };
        assert_eq!(
            [cost(4.0, 9.0), cost(5.0, 0.0), cost(5.1, 1.0), cost(5.0, f64::NAN)],
            [4.0, 50.0, 75.0, 100.0]
        );
    }
}
