//! Bounds on input, checked before anything of that size is allocated. `docs/limits.md` lists them.

use crate::error::{Error, Result};

pub const FILE_BYTES: u64 = 256 << 20;
pub const YAML_BYTES: u64 = 16 << 20;
pub const JSON_VALUES: u64 = 64_000_000;
pub const JSON_CONTAINERS: u64 = 4_000_000;
pub const YAML_VALUES: u64 = 2_000_000;
pub const TABLE_CELLS: u64 = 20_000_000;
pub const TABLE_ROWS: u64 = 3_000_000;
pub const WORKBOOK_UNPACKED_BYTES: u64 = 256 << 20;
pub const NESTING: usize = 64;
pub const YAML_EXPANDED_NODES: u64 = 10_000_000;

pub const JOBS: u64 = 100_000;
pub const STAGES: u64 = 1_000;
pub const MACHINES: u64 = 1_000;
pub const FACTORIES: u64 = 1_000;
pub const OPERATIONS: u64 = 1_000_000;
pub const RESOURCES: u64 = 10_000;
/// How many there may be of one resource.
pub const HEADCOUNT: u64 = 1_000_000;
pub const SETUPS: u64 = 60_000_000;
/// A plant holds a time, and its search a machine's state, for every job and machine.
pub const JOBS_TIMES_MACHINES: u64 = 10_000_000;
/// Summed over the machines whose calendars differ.
pub const CLOSED_PERIODS: u64 = 10_000_000;
/// The sum of all times, in ticks. The hybrid decoder packs a time and a job into one word.
pub const HORIZON: u64 = 1 << 45;
/// Objectives stay below this many ticks, so that JSON readers and `f64` costs hold them exactly.
pub const OBJECTIVE: u64 = 1 << 53;

pub const PARAMETERS: u64 = 10_000;
pub const GRID: u64 = 1_000_000;
pub const RUNS: u64 = 100_000_000;
pub const INSTANCES: u64 = 100_000;
pub const WORKERS: u64 = 10_000;

/// Refuses a `count` of `what` above `limit`.
pub fn ensure(what: &str, count: u64, limit: u64) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::input(
        format!("{count} {what}, but the limit is {limit}"),
        "check that the figure is right; if it is, split the input into smaller parts",
    ))
}
