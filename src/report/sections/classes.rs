//! The winners of a study's classes of instances.

use crate::record::{ClassWinner, Record};
use crate::report::page::Block;
use crate::report::table::{Table, number};

pub fn blocks(record: &Record) -> Vec<Block> {
    let Some(classes) = &record.classes else {
        let is_pending = record.description.has_classes && record.conclusion.complete;
        let warning = "The classes' own studies are not finished; --resume goes on with them.";
        return is_pending.then(|| Block::Warning(warning.into())).into_iter().collect();
    };
    let row = |winner: &ClassWinner| {
        let (result, gain) =
            winner.verdict.as_ref().map_or(("no test instances".into(), String::new()), in_words);
        let class = &winner.settings;
        vec![class.name.clone(), class.when.clone(), winner.training_instances.to_string(), result, gain]
    };
    let caption = "Each class's winner against the overall one, on the class's test instances. \
                   best.yaml holds what is recommended for each, and their reports are under classes/.";
    let header = ["class", "when", "training instances", "verdict", "gain (%)"];
    let table = Block::Table(Table::new("classes", caption, header, classes.winners.iter().map(row)));
    let notes = classes.notes.iter().cloned().map(Block::Text);
    notes.chain((!classes.winners.is_empty()).then_some(table)).collect()
}

/// The result and the gain of a stored verdict.
fn in_words(verdict: &serde_json::Value) -> (String, String) {
    let figure = |value: &serde_json::Value| value.as_f64().map(number);
    let interval = figure(&verdict["interval"][0]).zip(figure(&verdict["interval"][1]));
    let interval = interval.map(|(low, high)| format!(" ({low} to {high})")).unwrap_or_default();
    let gain = figure(&verdict["gain"]).unwrap_or_default() + &interval;
    (verdict["result"].as_str().unwrap_or_default().to_owned(), gain)
}
