//! The processes that may descend from this one, as the system lists them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rustix::process::{Pid, getpid};

use super::kernel;

/// How every variable that marks a run begins.
pub const MARK_PREFIX: &str = "SHOPTUNE_RUN_";

/// Where a process comes from.
pub struct Origin {
    pub parent: Option<Pid>,
    pub group: Option<Pid>,
    /// In a unit of the system's. It tells a process from a later one with the same id.
    pub started_at: u64,
}

pub struct Process {
    pub id: Pid,
    pub parent: Option<Pid>,
    pub group: Option<Pid>,
    /// The marks in its environment, each as `NAME=value`.
    pub marks: Vec<String>,
}

struct Listing {
    begun_at: Instant,
    processes: Arc<[Process]>,
}

/// A list that was begun after this call. Callers at the same time share one, so that cancelling
/// hundreds of runs reads the table a few times and not hundreds.
pub fn processes() -> Arc<[Process]> {
    static LATEST: Mutex<Option<Listing>> = Mutex::new(None);
    let asked_at = Instant::now();
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    latest.take_if(|listing| listing.begun_at <= asked_at);
    let list_anew = || Listing { begun_at: Instant::now(), processes: list().unwrap_or_default().into() };
    latest.get_or_insert_with(list_anew).processes.clone()
}

fn list() -> Option<Vec<Process>> {
    let own_start = kernel::origin(getpid())?.started_at;
    // A process may end at any point of this, and is then left out.
    let read = |id: Pid| {
        let Origin { parent, group, started_at } = kernel::origin(id)?;
        (started_at >= own_start).then(|| Process { id, parent, group, marks: marks(id) })
    };
    Some(kernel::all_processes().into_iter().filter_map(read).collect())
}

fn marks(id: Pid) -> Vec<String> {
    let environment = kernel::environment(id);
    let entries = environment.split(|&byte| byte == 0);
    let marks = entries.filter(|entry| entry.starts_with(MARK_PREFIX.as_bytes()));
    marks.map(|mark| String::from_utf8_lossy(mark).into_owned()).collect()
}
