//! The gain in the terms of the target's users.

use shoptune_core::duration;
use shoptune_figures::table::Table;
use shoptune_tuner::findings::verdict::{Judgement, Verdict};
use shoptune_tuner::findings::worth::Worth;
use shoptune_tuner::record::{Appraisal, LabelledMeasure, Record};

use crate::page::Block;

pub fn blocks(record: &Record, verdict: &Verdict, worth: &Worth) -> Vec<Block> {
    let appraisal = record.description.appraisal.as_ref().filter(|_| verdict.default_mean.is_some());
    appraisal
        .map(|it| measures(it, worth))
        .into_iter()
        .chain(more_time(record, verdict, worth).map(Block::Text))
        .collect()
}

fn measures(appraisal: &Appraisal, worth: &Worth) -> Block {
    let rows = appraisal.measures.iter().filter_map(|LabelledMeasure { name, label }| {
        let (default, winner) = (*worth.default.get(name)?, *worth.winner.get(name)?);
        let cells = vec![
            label.clone(),
            format!("{default:.1}"),
            format!("{winner:.1}"),
            format!("{:+.1}", winner - default),
        ];
        (default > 0.0 || winner > 0.0).then_some(cells)
    });
    Block::Table(
        Table::new("plant-terms", &appraisal.caption, ["", "default", "winner", "change"], rows)
            .with_unlike_rows(),
    )
}

fn more_time(record: &Record, verdict: &Verdict, worth: &Worth) -> Option<String> {
    let longest = worth.more_time.last()?;
    let budget = |factor: f64| match record.description.test_seconds {
        Some(seconds) => duration::text(factor * seconds),
        None => format!("{factor:.1} times the work"),
    };
    let gains: Vec<String> = worth
        .more_time
        .iter()
        .map(|it| format!("{:.1}% with {}", it.gain, budget(it.factor.into())))
        .collect();
    let measured = format!(
        "More time gains the default {} ({} runs each, so these are rough).",
        gains.join(", "),
        longest.pairs
    );
    let matching = match worth.matching_factor {
        _ if verdict.result != Judgement::Better => return Some(measured),
        Some(factor) => format!("about {}", budget(factor)),
        None => format!("more than {}", budget(longest.factor.into())),
    };
    Some(format!("To match the winner at {}, the default needs {matching}. {measured}", budget(1.0)))
}
