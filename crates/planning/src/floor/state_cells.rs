//! The state of a replanned schedule's machines, in a column of its CSV or its dispatch lists.
//!
//! It cannot have rows of its own, since programs take each row for an operation. So it is cut into numbered parts,
//! which the rows carry in turn. Planners may then sort rows, move them and delete some.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Cell, Table};

use super::PLAN_STATE;
use crate::plan_state::PlanState;

/// Each part stands in so many rows, if there are enough.
const COPIES: usize = 8;
/// More entries than these in a part could overfill a workbook's cell.
const MOST_ENTRIES: usize = 64;
/// How a cell that holds a part begins.
const OPENING: &str = r#"{"part":"#;

#[derive(Serialize, Deserialize)]
struct Part {
    /// From 1.
    part: usize,
    of: usize,
    #[serde(flatten)]
    state: PlanState,
}

pub struct StateCells(Vec<String>);

impl StateCells {
    /// For a table of so many rows. `None` for a first plan, which has no state.
    pub fn new(state: Option<&PlanState>, rows: usize) -> Option<Self> {
        let PlanState { now, machines, jobs, events, pins, added_orders } = state?;
        let entries = machines.len() + jobs.len() + events.len() + pins.len() + added_orders.len();
        let count = (rows / COPIES).min(entries).max(entries.div_ceil(MOST_ENTRIES)).min(rows).max(1);
        let cell = |index: usize| {
            let share = |length: usize| index * length / count..(index + 1) * length / count;
            let state = PlanState {
                now: *now,
                machines: machines[share(machines.len())].to_vec(),
                jobs: jobs[share(jobs.len())].to_vec(),
                events: events[share(events.len())].to_vec(),
                pins: pins[share(pins.len())].to_vec(),
                added_orders: added_orders[share(added_orders.len())].to_vec(),
            };
            serde_json::to_string(&Part { part: index + 1, of: count, state }).ok()
        };
        (0..count).map(cell).collect::<Option<_>>().map(Self)
    }

    pub fn in_row(&self, row: usize) -> &str {
        &self.0[row % self.0.len()]
    }
}

/// The parts are known by their text, so that a changed header or a shifted cell loses nothing.
pub fn read(tables: &[Table]) -> Result<Option<PlanState>> {
    let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
    let mut holder = tables.iter().find(|table| table.has_column(PLAN_STATE) && !table.rows.is_empty());
    let damaged = |table: &Table, fault: &str| {
        let cause = format!("the column `{PLAN_STATE}`, which says what the machines last ran, {fault}");
        let remedy = "leave that column as it was written, or give the schedule's JSON";
        table.at_header(Error::input(cause, remedy))
    };
    for table in tables {
        for cell in table.rows.iter().flat_map(|row| row.filled_cells()) {
            let Cell::Text(text) = cell else { continue };
            if !text.starts_with(OPENING) {
                continue;
            }
            holder = holder.or(Some(table));
            // Another row may have a sound copy.
            let Ok(part) = serde_json::from_str::<Part>(text) else { continue };
            if parts.values().next().is_some_and(|it| (it.of, it.state.now) != (part.of, part.state.now)) {
                return Err(damaged(table, "has rows of different plans"));
            }
            parts.insert(part.part, part);
        }
    }
    let Some(table) = holder else { return Ok(None) };
    match parts.values().next().map(|first| (first.of, first.state.now)) {
        Some((count, now)) if parts.keys().copied().eq(1..=count) => Ok(Some(PlanState {
            now,
            jobs: parts.values().flat_map(|it| it.state.jobs.clone()).collect(),
            events: parts.values().flat_map(|it| it.state.events.clone()).collect(),
            pins: parts.values().flat_map(|it| it.state.pins.clone()).collect(),
            added_orders: parts.values().flat_map(|it| it.state.added_orders.clone()).collect(),
            machines: parts.into_values().flat_map(|it| it.state.machines).collect(),
        })),
        _ => Err(damaged(table, "is incomplete")),
    }
}
