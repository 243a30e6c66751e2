//! Holds a start back while the machine lacks the means for it. That is no fault of the configuration,
//! so it delays a run and never fails one.

use std::io::{self, ErrorKind};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, getuid, setrlimit};
use shoptune_core::cancel::Cancel;
use shoptune_core::plural::counted;

use super::table;

/// Open files that are left for the store, the report and the standard streams.
const SPARE_FILES: u64 = 64;
/// While it is being started, a run takes both ends of two pipes, and `/dev/null`.
const FILES_PER_RUN: u64 = 5;
/// A wrapper script, its program, and a filter or two.
const PROCESSES_PER_RUN: u64 = 4;
/// The wait after a failed start. It doubles up to the longest, and then the user is told.
const FIRST_DELAY: Duration = Duration::from_millis(5);
const LONGEST_DELAY: Duration = Duration::from_secs(1);
/// Too many processes, too little memory, too many open files here or anywhere, a program that is
/// being written, a network file system's hiccup, a signal.
const PASSING_REASONS: [Errno; 7] =
    [Errno::AGAIN, Errno::NOMEM, Errno::MFILE, Errno::NFILE, Errno::TXTBSY, Errno::STALE, Errno::INTR];

static SEATS_TAKEN: Mutex<u64> = Mutex::new(0);
static SEAT_FREED: Condvar = Condvar::new();
static CAPACITY: LazyLock<Capacity> = LazyLock::new(Capacity::of_this_process);
static WARNINGS: Mutex<Warnings> = Mutex::new(Warnings { texts: Vec::new(), taken: 0 });

/// How many programs can run at once, and which limit says so.
struct Capacity {
    runs: u64,
    limit: &'static str,
}

struct Warnings {
    texts: Vec<String>,
    taken: usize,
}

/// The right to have one program running.
pub struct Seat(());

impl Capacity {
    fn of_this_process() -> Self {
        let files = getrlimit(Resource::Nofile).maximum.unwrap_or(u64::MAX);
        let by_files = files.saturating_sub(SPARE_FILES) / FILES_PER_RUN;
        // Threads count as processes, and root has no such limit.
        let processes =
            getrlimit(Resource::Nproc).current.filter(|_| !getuid().is_root()).unwrap_or(u64::MAX);
        let by_processes = processes.saturating_sub(table::own_threads().unwrap_or(0)) / PROCESSES_PER_RUN;
        if by_files <= by_processes {
            Self { runs: by_files.max(1), limit: "open files (`ulimit -n`)" }
        } else {
            Self { runs: by_processes.max(1), limit: "processes (`ulimit -u`)" }
        }
    }
}

/// Waits until this process's limits allow one more program. It fails only on the request to cancel.
pub fn take_seat(cancel: &Cancel) -> io::Result<Seat> {
    let mut taken = SEATS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
    while *taken >= CAPACITY.runs && !cancel.is_requested() {
        warn(format!(
            "the limit on {} allows only {} at once: raise it, or lower --jobs",
            CAPACITY.limit,
            counted(CAPACITY.runs as usize, "run")
        ));
        let waited = SEAT_FREED.wait_timeout(taken, Cancel::POLL_INTERVAL);
        taken = waited.unwrap_or_else(PoisonError::into_inner).0;
    }
    if cancel.is_requested() {
        return Err(ErrorKind::Interrupted.into());
    }
    *taken += 1;
    make_room_for_files(*taken * FILES_PER_RUN);
    Ok(Seat(()))
}

impl Drop for Seat {
    fn drop(&mut self) {
        *SEATS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        SEAT_FREED.notify_one();
    }
}

/// Raises the soft limit on open files if `count` more need it, and returns whether they fit.
/// It goes no higher, since programs inherit it and some close every possible file when they start.
pub fn make_room_for_files(count: u64) -> bool {
    let needed = count + SPARE_FILES;
    let limit = getrlimit(Resource::Nofile);
    limit.current.is_none_or(|current| current >= needed)
        || setrlimit(Resource::Nofile, Rlimit { current: Some(needed), ..limit }).is_ok()
}

/// Calls `start` until it succeeds, fails for a lasting reason, or is cancelled.
pub fn persist<T>(cancel: &Cancel, mut start: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let mut delay = FIRST_DELAY;
    loop {
        let error = match start() {
            Err(error)
                if Errno::from_io_error(&error).is_some_and(|errno| PASSING_REASONS.contains(&errno)) =>
            {
                error
            }
            settled => return settled,
        };
        if delay == LONGEST_DELAY {
            let remedy = if error.kind() == ErrorKind::ExecutableFileBusy {
                "close whatever is writing the program"
            } else {
                "if this lasts, lower --jobs or raise the machine's limits"
            };
            warn(format!("a run cannot be started for now, and waits: {error}; {remedy}"));
        }
        cancel.sleep(delay);
        if cancel.is_requested() {
            return Err(error);
        }
        delay = LONGEST_DELAY.min(2 * delay);
    }
}

fn warn(text: String) {
    let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
    if !warnings.texts.contains(&text) {
        warnings.texts.push(text);
    }
}

/// Why starts have been held back, each reason once.
pub fn take_warning() -> Option<String> {
    let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
    let text = warnings.texts.get(warnings.taken)?.clone();
    warnings.taken += 1;
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_is_repeated_after_passing_failures_and_not_after_a_lasting_one() {
        let start = |errors: &[Errno], cancel: &Cancel| {
            let mut errors = errors.iter();
            persist(cancel, || errors.next().map_or(Ok(()), |&errno| Err(errno.into()))).is_ok()
        };
        let cancel = Cancel::default();
        assert!(start(&[Errno::AGAIN, Errno::NOMEM, Errno::TXTBSY], &cancel));
        assert!(!start(&[Errno::AGAIN, Errno::NOENT], &cancel));
        cancel.request();
        assert!(!start(&[Errno::AGAIN], &cancel));
    }
}
