//! Refuses a table of changeovers that has no bearing on the orders, since a `default` would hide that.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_sheets::Table;

use super::columns::LIST_NEEDS;
use super::{Block, Changeover, Setups};
use crate::plant::Plant;

/// A message names so many families.
const FAMILIES_NAMED: usize = 4;

/// Where a table of changeovers is from.
pub struct SourceTable {
    path: PathBuf,
    sheet: Option<String>,
    is_matrix: bool,
}

impl SourceTable {
    pub fn new(table: &Table, is_matrix: bool) -> Self {
        Self { path: table.path.clone(), sheet: table.sheet.clone(), is_matrix }
    }

    fn refuse(&self, why: &str, remedy: &str) -> Error {
        let table =
            self.sheet.as_ref().map_or_else(|| "this table".to_owned(), |it| format!("the sheet {it}"));
        Error::input(format!("no changeover of {table} is used: {why}"), remedy).in_file(&self.path)
    }
}

impl Setups {
    /// Per machine, `runs` has the families that it can meet.
    pub(super) fn ensure_tables_are_used(&self, plant: &Plant, runs: &[HashSet<usize>]) -> Result<()> {
        if let Some((first, second)) = text::lookalikes(self.families.0.values()) {
            plant.notices.warn(format!(
                "`{first}` and `{second}` are taken as two families; if they are one, spell them alike"
            ));
        }
        for (index, source) in self.sources.iter().enumerate() {
            let blocks = || self.blocks.iter().filter(move |block| block.source == Some(index));
            if blocks().all(|block| self.is_overruled(block)) {
                let remedy = "remove one of the tables, or give each its own `machines`";
                return Err(source.refuse("another table has them all, for the same machines", remedy));
            }
            let machines = blocks().flat_map(|block| &block.machines);
            let met: BTreeSet<usize> = machines.flat_map(|&machine| &runs[machine]).copied().collect();
            let listed = || blocks().flat_map(|block| block.times.keys());
            let is_used = |it: &Changeover| {
                met.contains(&it.next) && it.previous.is_none_or(|from| met.contains(&from))
            };
            // With one family there is nothing to change over.
            if met.len() < 2 || listed().any(is_used) {
                continue;
            }
            let previous: BTreeSet<usize> = listed().filter_map(|it| it.previous).collect();
            let next: BTreeSet<usize> = listed().map(|it| it.next).collect();
            let why = format!(
                "it leads from {} to {}, and the orders have {}",
                self.in_words(&previous),
                self.in_words(&next),
                self.in_words(&met)
            );
            let is_foreign = next.is_disjoint(&met)
                && (previous.is_disjoint(&met) || source.is_matrix && next.is_disjoint(&previous));
            // When a plan is made again, the orders that the table was for may have left.
            if is_foreign && plant.options.present.is_none() {
                return Err(
                    source.refuse(&why, &format!("spell the families alike in both tables; {LIST_NEEDS}"))
                );
            }
            // A table of exceptions to the default, none of which arises among these orders.
            plant
                .notices
                .warn(format!("{}: no changeover of the table arises: {why}", source.path.display()));
        }
        Ok(())
    }

    /// Whether, on each of its machines, blocks that go before it have all its changeovers.
    fn is_overruled(&self, block: &Block) -> bool {
        let before = || self.blocks.iter().take_while(|other| !std::ptr::eq(*other, block));
        block.machines.iter().all(|machine| {
            let is_listed_before = |changeover: &Changeover| {
                before().any(|other| other.machines.contains(machine) && other.times.contains_key(changeover))
            };
            block.times.keys().all(is_listed_before)
        })
    }

    fn in_words(&self, families: &BTreeSet<usize>) -> String {
        let named = families.iter().take(FAMILIES_NAMED).map(|&it| format!("`{}`", self.families.name(it)));
        let more = (families.len() > FAMILIES_NAMED).then(|| "…".to_owned());
        let start = families.is_empty().then(|| "the start".to_owned());
        named.chain(more).chain(start).collect::<Vec<_>>().join(", ")
    }
}
