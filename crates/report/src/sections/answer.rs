//! The winner, and how to use what is recommended.

use std::path::Path;

use shoptune_core::chain::Pool;
use shoptune_core::shell::shell_word;
use shoptune_core::space::Settings;
use shoptune_figures::table::{Table, number};
use shoptune_tuner::findings::verdict::Recommendation;
use shoptune_tuner::record::Record;
use shoptune_tuner::study::own_pool;

use crate::page::Block;
use crate::plot::automaton;

/// A CMCS winner's reachable components, with probabilities.
pub struct Chain {
    names: Vec<&'static str>,
    start: usize,
    matrices: [Vec<Vec<f64>>; 2],
}

impl Chain {
    pub fn of(pool: Pool, winner: &Settings) -> Option<Self> {
        let matrices = pool.matrices(winner);
        let reached = pool.used_by(winner);
        let chances = |matrix: &[Vec<f64>]| {
            reached
                .iter()
                .map(|&from| {
                    reached.iter().map(|&to| matrix[from][to] / matrix[from].iter().sum::<f64>()).collect()
                })
                .collect()
        };
        Some(Self {
            names: reached.iter().map(|&component| pool.components[component]).collect(),
            start: reached.iter().position(|&component| component == matrices.start)?,
            matrices: [chances(&matrices.success), chances(&matrices.failure)],
        })
    }

    fn tables(&self) -> [Block; 2] {
        let labels = [
            ("m-succ", "M^succ: what follows a success of the row's component"),
            ("m-fail", "M^fail: what follows a failure"),
        ];
        [0, 1].map(|outcome| {
            let chance =
                |chance: &f64| if chance.fract() == 0.0 { number(*chance) } else { format!("{chance:.2}") };
            let rows =
                self.names.iter().zip(&self.matrices[outcome]).map(|(&name, row)| {
                    [name.to_owned()].into_iter().chain(row.iter().map(chance)).collect()
                });
            Block::Table(Table::new(
                labels[outcome].0,
                labels[outcome].1,
                [""].iter().chain(&self.names).copied(),
                rows,
            ))
        })
    }

    pub fn figure(&self) -> Block {
        let weighted = self.matrices.iter().flatten().flatten().any(|chance| chance.fract() != 0.0);
        let caption = format!(
            "Each component leads to the next by whether it improved the solution.{}",
            if weighted { " Thicker arcs are likelier; those below 10% are left out." } else { "" }
        );
        Block::figure("automaton", caption, automaton::draw(&self.names, self.start, &self.matrices))
    }
}

/// The tuned parameters beside the default's; for a CMCS, its matrices.
pub fn winner(record: &Record, winner: &Settings, chain: Option<&Chain>) -> Vec<Block> {
    let default = record.description.default.as_ref();
    let shown = |name: &&String| winner.contains_key(*name) && (chain.is_none() || !Pool::describes(name));
    let value = |settings: &Settings, name: &str| {
        settings.get(name).map_or("inactive".to_owned(), ToString::to_string)
    };
    let row = |name: &String| {
        [name.clone(), value(winner, name)]
            .into_iter()
            .chain(default.map(|default| value(default, name)))
            .collect()
    };
    let rows: Vec<Vec<String>> =
        record.description.tuned.iter().map(|tuned| &tuned.name).filter(shown).map(row).collect();
    let header = ["parameter", "winner"].into_iter().chain(default.map(|_| "default"));
    let mut blocks: Vec<Block> = (!rows.is_empty())
        .then(|| {
            Block::Table(
                Table::new("winner", "The winner's tuned parameters", header, rows).with_unlike_rows(),
            )
        })
        .into_iter()
        .collect();
    if let Some(chain) = chain {
        blocks.push(Block::Text(format!("The winner's chain starts at {}.", chain.names[chain.start])));
        blocks.extend(chain.tables());
    }
    blocks
}

/// `settings` are those of the recommended configuration, which `best` holds.
pub fn usage(record: &Record, recommended: Recommendation, settings: &Settings, best: &Path) -> Vec<Block> {
    let description = &record.description;
    let (subject, object) = match recommended {
        Recommendation::Winner => ("The winner", "it"),
        Recommendation::Default => ("The default", "the default, which best.yaml holds"),
    };
    if description.solver.is_none() && description.command.is_none() {
        return vec![Block::Text(format!("{subject} is in best.yaml, and in the result's `best`."))];
    }
    if description.solver.is_none() {
        let passed = own_pool::of_study(description).map(|pool| own_pool::as_passed(pool, settings.clone()));
        let settings = passed.as_ref().unwrap_or(settings);
        let options: Vec<String> = description
            .switches
            .iter()
            .filter_map(|(name, switch)| {
                let value = settings.get(name)?;
                let Some(flag) = description.flags.iter().find(|flag| flag.name == *name) else {
                    return Some(format!("{switch}{}", shell_word(&value.to_string())));
                };
                let words: Vec<String> =
                    flag.words(value).iter().map(|word| shell_word(word).into_owned()).collect();
                (!words.is_empty()).then(|| words.join(" "))
            })
            .collect();
        let placeholders: Vec<String> = settings
            .iter()
            .filter(|(name, _)| description.switches.iter().all(|switch| switch.0 != **name))
            .map(|(name, value)| format!("{{{name}}} = {}", shell_word(&value.to_string())))
            .collect();
        return [
            (format!("{subject} as arguments:"), options.join(" ")),
            (format!("{subject}'s placeholders:"), placeholders.join(", ")),
        ]
        .into_iter()
        .filter(|(_, code)| !code.is_empty())
        .flat_map(|(text, code)| [Block::Text(text), Block::Code(code)])
        .collect();
    }
    let words = description
        .solve_arguments
        .iter()
        .cloned()
        .chain(["--config".to_owned(), best.display().to_string()]);
    let command = format!(
        "shoptune solve {}",
        words.map(|word| shell_word(&word).into_owned()).collect::<Vec<_>>().join(" ")
    );
    vec![Block::Text(format!("To use {object}:")), Block::Code(command)]
}
