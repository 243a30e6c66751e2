//! The CPU time and memory of a running program and its descendants, as Linux's `/proc` gives them.

use std::fs;
use std::time::Duration;

use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::Pid;

use super::table::{field, status};

/// Positions in `/proc/PID/stat`, counted from the field after the name. See proc(5).
const OWN_TIME_FIELDS: [usize; 2] = [11, 12];
const CHILDREN_TIME_FIELDS: [usize; 2] = [13, 14];
const RESIDENT_PAGES_FIELD: usize = 21;

#[derive(Default)]
pub struct Usage {
    pub cpu: Duration,
    /// Resident memory. Pages that several of the processes share count for each.
    pub memory_bytes: u64,
}

impl Usage {
    /// A process may end at any point of this. Its time then counts once its parent has waited for it.
    pub fn of_tree(root: Pid) -> Self {
        let (mut usage, mut waiting) = (Self::default(), vec![root.as_raw_pid().to_string()]);
        while let Some(process) = waiting.pop() {
            let Some(status) = status(&process) else { continue };
            let time_in = |fields: [usize; 2]| {
                let ticks: u64 =
                    fields.into_iter().filter_map(|position| field::<u64>(&status, position)).sum();
                Duration::from_secs_f64(ticks as f64 / clock_ticks_per_second() as f64)
            };
            let mut of_live_threads = Duration::ZERO;
            for thread in fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
                let read = |name: &str| fs::read_to_string(thread.path().join(name)).unwrap_or_default();
                of_live_threads += Duration::from_nanos(field(&read("schedstat"), 0).unwrap_or(0));
                waiting.extend(read("children").split_whitespace().map(str::to_owned));
            }
            // The threads' own figures are finer than a tick, but leave out the threads that have ended.
            usage.cpu += time_in(OWN_TIME_FIELDS).max(of_live_threads) + time_in(CHILDREN_TIME_FIELDS);
            usage.memory_bytes +=
                field::<u64>(&status, RESIDENT_PAGES_FIELD).unwrap_or(0) * page_size() as u64;
        }
        usage
    }
}
