//! The stages of a table with a row per operation, if there is an order of them that all its routes follow.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use shoptune_core::text;
use shoptune_sheets::Row;

use crate::plant::step_column;

pub struct Operations<'a> {
    /// The column that names a stage or a machine.
    pub station: usize,
    /// Each name in it, as it was first spelt.
    pub names: Vec<String>,
    /// Per order, its rows, each with the index of its name.
    pub by_order: Vec<step_column::Operations<'a>>,
}

pub struct Stage {
    pub name: String,
    pub machines: IndexSet<String>,
    /// How many pass it.
    pub orders: usize,
}

impl<'a> Operations<'a> {
    pub fn new(rows: impl Iterator<Item = &'a Row>, job: usize, station: usize) -> Self {
        let (mut names, mut orders) = (IndexMap::new(), IndexMap::<String, Vec<_>>::new());
        let mut order = String::new();
        for row in rows {
            if !row.cell(job).is_blank() {
                order = text::key(&row.cell(job).text());
            }
            if !row.cell(station).is_blank() {
                let entry = names.entry(text::key(&row.cell(station).text()));
                orders.entry(order.clone()).or_default().push((row, entry.index()));
                entry.or_insert_with(|| row.cell(station).text());
            }
        }
        Self { station, names: names.into_values().collect(), by_order: orders.into_values().collect() }
    }

    /// `machine` is a column that names the machine, where that of the stations names the stage.
    /// `None` if no order of stages suits all routes, or if a machine is at two stages.
    pub fn stages(&self, step: Option<usize>, machine: Option<usize>) -> Option<Vec<Stage>> {
        let number = |row: &Row| step_column::number(row.cell(step?));
        let mut routes = self.by_order.clone();
        for route in routes.iter_mut().filter(|route| route.iter().all(|(row, _)| number(row).is_some())) {
            route.sort_by(|a, b| number(a.0).unwrap_or(0.0).total_cmp(&number(b.0).unwrap_or(0.0)));
        }
        // Per name, its stage, which goes by the first of its names. Those that share a step are alternatives,
        // and without step numbers those that follow each other and differ only in a number, as `F-1` and `F-2`.
        let stem = |name: usize| self.names[name].trim_end_matches(|c: char| c.is_ascii_digit());
        let are_alike = |pair: &[(&Row, usize)]| {
            let stem_of_both = Some(stem(pair[0].1)).filter(|&own| own == stem(pair[1].1));
            // `M1` and `OP10` are numbered through the whole plant, so that needs another stem beside it.
            stem_of_both.is_some_and(|own| (0..self.names.len()).any(|other| stem(other) != own))
        };
        let mut stage_of: Vec<usize> = (0..self.names.len()).collect();
        for pair in routes.iter().flat_map(|route| route.windows(2)).filter(|_| machine.is_none()) {
            let (first, second) = (stage_of[pair[0].1], stage_of[pair[1].1]);
            let share_a_step = match step {
                Some(_) => number(pair[0].0).is_some() && number(pair[0].0) == number(pair[1].0),
                None => are_alike(pair),
            };
            if first != second && share_a_step {
                stage_of
                    .iter_mut()
                    .filter(|it| **it == first.max(second))
                    .for_each(|it| *it = first.min(second));
            }
        }
        let passed: Vec<Vec<usize>> =
            routes.iter().map(|route| route.iter().map(|&(_, name)| stage_of[name]).collect()).collect();
        let stage = |stage: usize| {
            let names: Vec<&str> = (0..self.names.len())
                .filter(|&it| stage_of[it] == stage)
                .map(|it| self.names[it].as_str())
                .collect();
            let rows = self.by_order.iter().flatten().filter(|&&(_, name)| stage_of[name] == stage);
            let cells = rows.filter_map(|(row, _)| Some(row.cell(machine?))).filter(|cell| !cell.is_blank());
            let machines = match names[..] {
                [_] => cells.map(|cell| cell.text()).collect(),
                _ => names.iter().map(|&name| name.to_owned()).collect(),
            };
            let orders = passed.iter().filter(|route| route.contains(&stage)).count();
            Stage { name: names.join(" or "), machines, orders }
        };
        let order = in_order(&passed);
        let place = |name: usize| order.iter().position(|&stage| stage == stage_of[name]);
        let goes_on = |pair: &[(&Row, usize)]| {
            let (first, second) = (place(pair[0].1), place(pair[1].1));
            first < second || first == second && number(pair[0].0) == number(pair[1].0)
        };
        let stages: Vec<Stage> = order.iter().copied().map(stage).collect();
        let mut machines = HashSet::new();
        let are_apart =
            stages.iter().flat_map(|stage| &stage.machines).all(|name| machines.insert(text::key(name)));
        (are_apart && routes.iter().flat_map(|route| route.windows(2)).all(goes_on)).then_some(stages)
    }
}

/// Each stage comes after all that lead to it. Where routes contradict each other, the first has its way.
fn in_order(routes: &[Vec<usize>]) -> Vec<usize> {
    let mut left: IndexSet<usize> = routes.iter().flatten().copied().collect();
    let moves: HashSet<(usize, usize)> =
        routes.iter().flat_map(|route| route.windows(2)).map(|pair| (pair[0], pair[1])).collect();
    let mut stages = Vec::new();
    while !left.is_empty() {
        let waiting: HashSet<usize> =
            moves.iter().filter(|(from, to)| from != to && left.contains(from)).map(|&(_, to)| to).collect();
        let next = left.iter().position(|stage| !waiting.contains(stage)).unwrap_or(0);
        stages.extend(left.shift_remove_index(next));
    }
    stages
}
