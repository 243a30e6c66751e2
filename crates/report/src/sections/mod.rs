//! What a report says, section by section.

pub mod anova;
pub mod answer;
pub mod classes;
pub mod comparison;
pub mod effort;
pub mod explanation;
pub mod front;
pub mod gain_split;
pub mod measures;
pub mod performance;
pub mod predictions;
pub mod provenance;
pub mod race;
pub mod stand_ins;
pub mod verdict;
pub mod worth;

use shoptune_tuner::findings::References;
use shoptune_tuner::record::Record;

/// A measure as its target's users call it.
fn label(record: &Record, measure: &str) -> String {
    let mut labelled = record.description.appraisal.iter().flat_map(|appraisal| &appraisal.measures);
    labelled.find(|it| it.name == measure).map_or(measure, |it| &it.label).to_owned()
}

/// The definition of RPD, with the rule for a best of 0 where that applies.
fn deviations(record: &Record, references: &References) -> String {
    let from = if record.description.train.iter().any(|instance| instance.best_known.is_some()) {
        "best-known value"
    } else {
        "best cost that any run found on it"
    };
    let zeros = if references.has_any_by_largest() {
        " Where that is 0, or costs have both signs, it is the percentage of the largest cost found."
    } else {
        ""
    };
    format!(
        "RPD is a run's relative percent deviation from the instance's {from}, and ARPD its mean; lower is better.{zeros}"
    )
}
