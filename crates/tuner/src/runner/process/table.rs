//! The processes that may descend from this one, as Linux's `/proc` lists them. Elsewhere there are none.

use std::fs;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rustix::process::Pid;

/// How every variable that marks a run begins.
pub const MARK_PREFIX: &str = "SHOPTUNE_RUN_";

/// The positions of fields in `/proc/PID/stat`, counted from the one after the name. See proc(5).
pub const PARENT_FIELD: usize = 1;
const GROUP_FIELD: usize = 2;
const THREADS_FIELD: usize = 17;
pub const START_FIELD: usize = 19;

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
/// hundreds of runs reads `/proc` a few times and not hundreds.
pub fn processes() -> Arc<[Process]> {
    static LATEST: Mutex<Option<Listing>> = Mutex::new(None);
    let asked_at = Instant::now();
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    latest.take_if(|listing| listing.begun_at <= asked_at);
    let list_anew = || Listing { begun_at: Instant::now(), processes: list().unwrap_or_default().into() };
    latest.get_or_insert_with(list_anew).processes.clone()
}

pub fn own_threads() -> Option<u64> {
    field(&status("self")?, THREADS_FIELD)
}

fn list() -> Option<Vec<Process>> {
    let own_start: u64 = field(&status("self")?, START_FIELD)?;
    // A process may end at any point of this, and is then left out.
    let read = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let id = Pid::from_raw(name.parse().ok()?)?;
        let status = status(&name)?;
        if field::<u64>(&status, START_FIELD)? < own_start {
            return None;
        }
        let pid = |position| field(&status, position).filter(|&raw| raw > 0).and_then(Pid::from_raw);
        Some(Process { id, parent: pid(PARENT_FIELD), group: pid(GROUP_FIELD), marks: marks(&name) })
    };
    Some(fs::read_dir("/proc").ok()?.flatten().filter_map(read).collect())
}

/// The fields after the name, which is in brackets and may hold anything.
pub fn status(process: &str) -> Option<String> {
    let line = fs::read(format!("/proc/{process}/stat")).ok()?;
    Some(String::from_utf8_lossy(&line).rsplit_once(')')?.1.to_owned())
}

pub fn field<T: std::str::FromStr>(status: &str, position: usize) -> Option<T> {
    status.split_whitespace().nth(position)?.parse().ok()
}

fn marks(process: &str) -> Vec<String> {
    let environment = fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
    let entries = environment.split(|&byte| byte == 0);
    let marks = entries.filter(|entry| entry.starts_with(MARK_PREFIX.as_bytes()));
    marks.map(|mark| String::from_utf8_lossy(mark).into_owned()).collect()
}
