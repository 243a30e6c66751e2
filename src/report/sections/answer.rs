//! The winner, its verdict, and how to use it.

use std::path::Path;

use crate::formats::output::shell_word;
use crate::plural::counted;
use crate::report::findings::verdict::Verdict;
use crate::report::page::Block;
use crate::report::plot::automaton;
use crate::report::table::{Table, count, number};
use crate::solvers::{self, chain::Pool};
use crate::space::Settings;
use crate::store::Record;

/// A CMCS winner's reachable components, with probabilities.
pub struct Chain {
    names: Vec<&'static str>,
    start: usize,
    matrices: [Vec<Vec<f64>>; 2],
}

impl Chain {
    pub fn of(record: &Record, winner: &Settings) -> Option<Self> {
        let pool = solvers::find(record.description.solver.as_deref()?).ok()?.pool?;
        let matrices = pool.matrices(winner);
        let reached: Vec<usize> = matrices
            .reachable()
            .into_iter()
            .enumerate()
            .filter_map(|(component, reached)| reached.then_some(component))
            .collect();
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

pub fn verdict(record: &Record, verdict: Option<&Verdict>, candidates: usize) -> Vec<Block> {
    let runs = format!("{} runs of {} configurations", count(record.train.len()), count(candidates));
    match verdict {
        _ if candidates == 0 => vec![Block::Headline("No run has succeeded yet.".into())],
        _ if !record.conclusion.complete => vec![Block::Headline(format!(
            "The study is not finished. This is the best so far, after {runs}."
        ))],
        None if record.description.test.is_empty() => {
            vec![Block::Headline(format!("The winner after {runs}.")), Block::Text("The study has no test set, so nothing shows whether it beats the default on new instances.".into())]
        }
        None => vec![Block::Headline(format!(
            "The winner after {runs}. No test run succeeded, so there is no verdict."
        ))],
        Some(verdict) => {
            let (winner, default) = (verdict.winner_failures, verdict.default_failures);
            let failures = (winner + default > 0).then(|| {
                Block::Warning(format!(
                    "{} of the winner and {default} of the default failed; their pairs are left out.",
                    counted(winner, "test run")
                ))
            });
            [Block::Headline(verdict.headline()), Block::Text(verdict.detail())]
                .into_iter()
                .chain(failures)
                .collect()
        }
    }
}

/// The tuned parameters beside the default's; for a CMCS, its matrices.
pub fn winner(record: &Record, winner: &Settings) -> Vec<Block> {
    let (chain, default) = (Chain::of(record, winner), record.description.default.as_ref());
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
        .then(|| Block::Table(Table::new("winner", "The winner's tuned parameters", header, rows)))
        .into_iter()
        .collect();
    if let Some(chain) = chain {
        blocks.push(Block::Text(format!("The winner's chain starts at {}.", chain.names[chain.start])));
        blocks.extend(chain.tables());
    }
    blocks
}

pub fn usage(record: &Record, winner: &Settings, best: &Path) -> Vec<Block> {
    let description = &record.description;
    if description.solver.is_none() {
        let options: Vec<String> = description
            .switches
            .iter()
            .filter_map(|(name, switch)| {
                Some(format!("{switch}{}", shell_word(&winner.get(name)?.to_string())))
            })
            .collect();
        let placeholders: Vec<String> = winner
            .iter()
            .filter(|(name, _)| description.switches.iter().all(|switch| switch.0 != **name))
            .map(|(name, value)| format!("{{{name}}} = {}", shell_word(&value.to_string())))
            .collect();
        return [
            ("The winner as arguments:", options.join(" ")),
            ("The winner's placeholders:", placeholders.join(", ")),
        ]
        .into_iter()
        .filter(|(_, code)| !code.is_empty())
        .flat_map(|(text, code)| [Block::Text(text.into()), Block::Code(code)])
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
    vec![Block::Text("To use it:".into()), Block::Code(command)]
}

pub fn test_set(record: &Record, verdict: Option<&Verdict>) -> Vec<Block> {
    let Some(verdict) = verdict.filter(|verdict| verdict.default_mean.is_some()) else { return Vec::new() };
    let row = |&(instance, winner, default): &(u32, f64, f64)| {
        let gain = if verdict.gain_unit == "percent" {
            format!("{:.2}%", 100.0 * (default - winner) / default.abs())
        } else {
            number(default - winner)
        };
        vec![record.description.test[instance as usize].name.clone(), number(winner), number(default), gain]
    };
    let caption = "Mean cost per test instance. The interval is a paired t interval over these gains; the test set had no part in choosing the winner.";
    vec![Block::Table(Table::new(
        "test-set",
        caption,
        ["instance", "winner", "default", "gain"],
        verdict.by_instance.iter().map(row),
    ))]
}
