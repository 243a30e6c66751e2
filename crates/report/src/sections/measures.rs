//! Winner against default in every measure, and the constraints in training and on the test set.

use shoptune_core::plural::{counted, listed};
use shoptune_figures::table::{Table, number, optional};
use shoptune_tuner::findings::measures::{Compliance, ConstraintResult, MeasureResult};
use shoptune_tuner::findings::verdict::{GainUnit, Verdict};
use shoptune_tuner::record::{Constraint, Record};

use super::label;
use crate::page::Block;

pub fn blocks(record: &Record, verdict: Option<&Verdict>) -> Vec<Block> {
    // A plant's measures have a table of their own, unless they are what was tuned for.
    let is_appraised = record.description.appraisal.is_some() && record.description.criterion.is_plain();
    let measured = verdict.filter(|verdict| !verdict.measures.is_empty() && !is_appraised);
    let constrained =
        record.conclusion.winner.filter(|_| !record.description.criterion.constraints.is_empty());
    let tables = [
        measured.map(|verdict| table(record, verdict)),
        constrained.map(|it| constraints(record, it, verdict)),
    ];
    tables.into_iter().flatten().collect()
}

fn table(record: &Record, verdict: &Verdict) -> Block {
    let row = |result: &MeasureResult| {
        let unit = if result.gain_unit == GainUnit::Percent { "%" } else { "" };
        // A gain is a fall, unless the measure is maximised.
        let change = |gain: f64| if result.maximize { gain } else { -gain };
        let shown = |change: f64| format!("{}{}{unit}", if change > 0.0 { "+" } else { "" }, number(change));
        let interval = result.interval.map(|(low, high)| (change(low), change(high)));
        let role = match (result.is_objective, result.maximize) {
            (false, _) => "",
            (true, false) => "minimised",
            (true, true) => "maximised",
        };
        vec![
            label(record, &result.name),
            role.into(),
            number(result.winner),
            optional(result.default),
            result.gain.map(|gain| shown(change(gain))).unwrap_or_default(),
            interval.map(|(a, b)| format!("{} to {}", shown(a.min(b)), shown(a.max(b)))).unwrap_or_default(),
        ]
    };
    let interval = format!("{:.0}% interval", 100.0 * verdict.confidence);
    let header = ["measure", "objective", "winner", "default", "change", &interval];
    Block::Table(
        Table::new("measures", "The measures on the test set", header, verdict.measures.iter().map(row))
            .with_unlike_rows(),
    )
}

fn in_words(constraint: &Constraint, compliance: Compliance) -> String {
    let Some(value) = compliance.value.map(number) else { return "not reported".into() };
    let runs = counted(compliance.runs, "run");
    match (compliance.held, constraint.is_on_mean) {
        (true, true) => format!("held: {value} over {runs}"),
        (false, true) => format!("broken: {value} over {runs}"),
        (true, false) => format!("held in {runs}; worst {value}"),
        (false, false) => format!("broken in {} of {runs}; worst {value}", compliance.runs_beyond),
    }
}

fn constraints(record: &Record, winner: u32, verdict: Option<&Verdict>) -> Block {
    let has_default = verdict.is_some_and(|verdict| verdict.default_mean.is_some());
    let row = |(index, constraint): (usize, &Constraint)| {
        let trained =
            Compliance::of(record, constraint, record.train.iter().filter(|run| run.id.candidate == winner));
        let tested = verdict.iter().map(|verdict| &verdict.constraints[index]);
        let all =
            [trained].into_iter().chain(tested.flat_map(|it| [it.winner].into_iter().chain(it.default)));
        [constraint.text.clone()].into_iter().chain(all.map(|it| in_words(constraint, it))).collect()
    };
    let header = ["constraint", "winner in training", "winner on the test set", "default on the test set"];
    let header = header.into_iter().take(2 + usize::from(verdict.is_some()) + usize::from(has_default));
    let rows = record.description.criterion.constraints.iter().enumerate().map(row);
    Block::Table(Table::new("constraints", "The constraints", header, rows).with_unlike_rows())
}

/// The constraints that `is_broken` accepts, quoted.
pub fn broken(verdict: &Verdict, is_broken: impl Fn(&ConstraintResult) -> bool) -> String {
    let quoted =
        verdict.constraints.iter().filter(|it| is_broken(it)).map(|it| format!("`{}`", it.constraint));
    listed(&quoted.collect::<Vec<_>>())
}

/// That training found nothing feasible, if it did not.
pub fn infeasibility(record: &Record) -> Option<String> {
    record.conclusion.is_infeasible.then(|| {
        "No feasible configuration was found: none kept to the constraints in training. \
         The winner is the one that came nearest. Loosen the constraints, widen the ranges, or allow more runs."
            .into()
    })
}
