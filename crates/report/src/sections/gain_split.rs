//! Where a winning chain's gain comes from, in words.

use shoptune_core::chain::Pool;
use shoptune_core::plural::counted;
use shoptune_figures::table::{Table, number, p_clause};
use shoptune_tuner::findings::gain_split::{GainSplit, Standing};
use shoptune_tuner::record::Record;

use crate::page::Block;

pub fn blocks(record: &Record, split: &GainSplit) -> Vec<Block> {
    let Some(uniform) = split.uniform else {
        return vec![Block::Text(format!(
            "The winner runs {} alone, so the matrices add nothing: any gain comes from the choice of that component.",
            split.component
        ))];
    };
    let alone = format!("{} alone", split.component);
    let row = |name: String, Standing { mean, gain }| vec![name, number(mean), format!("{gain:.2}%")];
    let rows = [
        vec!["the default".into(), number(split.default_mean), String::new()],
        row(format!("{alone}, the winner's best component"), split.alone),
        row("the winner's components, uniform chain".into(), uniform),
        row("the winner".into(), split.winner),
    ];
    let caption = format!("Where the gain comes from ({} each):", counted(split.pairs, "test run"));
    let rival =
        if uniform.gain >= split.alone.gain { "the uniform chain over its components" } else { &alone };
    vec![
        Block::Table(Table::new("gain-split", caption, ["", "mean cost", "gain"], rows)),
        Block::Text(sentence(record, split, rival)),
    ]
}

fn sentence(record: &Record, split: &GainSplit, rival: &str) -> String {
    let tunes_only_chain = record.description.tuned.iter().all(|tuned| Pool::shapes_chain(&tuned.name));
    let choice = if tunes_only_chain { "components" } else { "components and their settings" };
    let p = split.p.map(|p| format!(" ({})", p_clause(p))).unwrap_or_default();
    let (components, matrices) = (split.from_components, split.from_matrices);
    if split.matrices_add {
        format!(
            "The choice of {choice} gives {components:.2} points of the gain, and the matrices {matrices:.2}{p}."
        )
    } else if matrices > 0.0 {
        format!(
            "The matrices add nothing that the test set can show: the winner leads {rival} by only {matrices:.2} points{p}. \
             The choice of {choice} gives {components:.2}."
        )
    } else {
        format!(
            "The matrices add nothing: {rival} does at least as well as the winner. The choice of {choice} gives {components:.2} points."
        )
    }
}
