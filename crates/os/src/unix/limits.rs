//! What this process may start, and what it can learn of those that it has started.

use std::io;

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getpid, getrlimit, getuid, setrlimit};

use super::kernel;

/// Too many processes, too little memory, too many open files here or anywhere, a program that is
/// being written, a network file system's hiccup, a signal.
const PASSING_REASONS: [Errno; 7] =
    [Errno::AGAIN, Errno::NOMEM, Errno::MFILE, Errno::NFILE, Errno::TXTBSY, Errno::STALE, Errno::INTR];

/// Whether a start that failed so may succeed later.
pub fn is_passing(error: &io::Error) -> bool {
    Errno::from_io_error(error).is_some_and(|errno| PASSING_REASONS.contains(&errno))
}

pub fn most_open_files() -> Option<u64> {
    getrlimit(Resource::Nofile).maximum
}

/// Threads count as processes on Linux, and root has no such limit.
pub fn most_further_processes() -> Option<u64> {
    let limit = getrlimit(Resource::Nproc).current.filter(|_| !getuid().is_root())?;
    Some(limit.saturating_sub(kernel::own_share_of_process_limit()))
}

/// Raises the soft limit on open files to `count` if it is lower, and returns whether so many fit.
/// It goes no higher, since programs inherit it and some close every possible file when they start.
pub fn make_room_for_files(count: u64) -> bool {
    let limit = getrlimit(Resource::Nofile);
    limit.current.is_none_or(|current| current >= count)
        || setrlimit(Resource::Nofile, Rlimit { current: Some(count), ..limit }).is_ok()
}

/// Whether the CPU time of a program can be read while it runs.
pub fn can_measure_cpu() -> bool {
    kernel::sample(getpid()).is_some()
}

pub fn can_measure_memory() -> bool {
    can_measure_cpu()
}
