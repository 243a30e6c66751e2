//! Holds a start back while the machine lacks the means for it. That is no fault of the configuration,
//! so it delays a run and never fails one.

use std::io::{self, ErrorKind};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use shoptune_core::cancel::Cancel;
use shoptune_core::os::process as system;
use shoptune_core::plural::counted;

/// Open files that are left for the store, the report and the standard streams.
const SPARE_FILES: u64 = 64;
/// While it is being started, a run takes both ends of two pipes, and `/dev/null`.
const FILES_PER_RUN: u64 = 5;
/// A wrapper script, its program, and a filter or two.
const PROCESSES_PER_RUN: u64 = 4;
/// The wait after a failed start. It doubles up to the longest, and then the user is told.
const FIRST_DELAY: Duration = Duration::from_millis(5);
const LONGEST_DELAY: Duration = Duration::from_secs(1);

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
        let files = system::most_open_files().unwrap_or(u64::MAX);
        let by_files = files.saturating_sub(SPARE_FILES) / FILES_PER_RUN;
        let by_processes = system::most_further_processes().unwrap_or(u64::MAX) / PROCESSES_PER_RUN;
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

/// Returns whether `count` more open files fit.
pub fn make_room_for_files(count: u64) -> bool {
    system::make_room_for_files(count + SPARE_FILES)
}

/// Calls `start` until it succeeds, fails for a lasting reason, or is cancelled.
pub fn persist<T>(cancel: &Cancel, mut start: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let mut delay = FIRST_DELAY;
    loop {
        let error = match start() {
            Err(error) if system::is_passing(&error) => error,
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

pub(super) fn warn(text: impl Into<String>) {
    let text = text.into();
    let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
    if !warnings.texts.contains(&text) {
        warnings.texts.push(text);
    }
}

/// Why starts have been held back, or a limit is not enforced; each reason once.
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
        // The systems number their errors differently.
        let code = |is_passing| {
            (1..).find(|&code| system::is_passing(&io::Error::from_raw_os_error(code)) == is_passing)
        };
        let (passing, lasting) = (code(true).unwrap(), code(false).unwrap());
        let start = |codes: &[i32], cancel: &Cancel| {
            let mut errors = codes.iter().copied().map(io::Error::from_raw_os_error);
            persist(cancel, || errors.next().map_or(Ok(()), Err)).is_ok()
        };
        let cancel = Cancel::default();
        assert!(start(&[passing; 3], &cancel));
        assert!(!start(&[passing, lasting], &cancel));
        cancel.request();
        assert!(!start(&[passing], &cancel));
    }
}
