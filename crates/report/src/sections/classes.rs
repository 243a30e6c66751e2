//! The winners of a study's classes of instances.

use shoptune_core::front_end::Argument;
use shoptune_figures::table::{Table, number};
use shoptune_tuner::record::{ClassWinner, Record};

use crate::page::Block;

/// The verdict on the classes' winners together.
fn selector(verdict: &serde_json::Value) -> String {
    let unit = if verdict["gain_unit"] == "percent" { "%" } else { "" };
    let amount =
        |figure: &serde_json::Value| figure.as_f64().map(|figure| format!("{}{unit}", number(figure)));
    let finding = match verdict["result"].as_str() {
        Some("better") => "is better than",
        Some("worse") => "is worse than",
        _ => "is not significantly different from",
    };
    let interval = amount(&verdict["interval"][0]).zip(amount(&verdict["interval"][1]));
    format!(
        "On the whole test set, giving each instance the winner of its class {finding} the single winner: a gain of {} ({}).",
        amount(&verdict["gain"]).unwrap_or_default(),
        interval.map_or("too few runs for an interval".into(), |(low, high)| format!("{low} to {high}"))
    )
}

pub fn blocks(record: &Record) -> Vec<Block> {
    let Some(classes) = &record.classes else {
        let is_pending = record.description.has_classes && record.conclusion.complete;
        let warning =
            format!("The classes' own studies are not finished; {} goes on with them.", Argument::Resume);
        return is_pending.then_some(Block::Warning(warning)).into_iter().collect();
    };
    let row = |winner: &ClassWinner| {
        let verdict = winner.verdict.clone().unwrap_or_default();
        let result = verdict["result"].as_str().unwrap_or("no test instances").to_owned();
        let figures = [&verdict["gain"], &verdict["interval"][0], &verdict["interval"][1]];
        let [gain, low, high] = figures.map(|figure| figure.as_f64().map(number).unwrap_or_default());
        let class = &winner.settings;
        vec![
            class.name.clone(),
            class.when.clone(),
            winner.training_instances.to_string(),
            result,
            gain,
            low,
            high,
        ]
    };
    let caption = "Each class's winner against the overall one, on the class's test instances. \
                   best.yaml holds what is recommended for each, and their reports are under classes/.";
    let header = ["class", "when", "training instances", "verdict", "gain (%)", "at least", "at most"];
    let table = Block::Table(Table::new("classes", caption, header, classes.winners.iter().map(row)));
    let notes = classes.notes.iter().cloned().map(Block::Text);
    notes
        .chain(classes.verdict.as_ref().map(|verdict| Block::Text(selector(verdict))))
        .chain((!classes.winners.is_empty()).then_some(table))
        .collect()
}
