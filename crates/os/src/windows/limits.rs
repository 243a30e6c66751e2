//! What this process may start, and what it can learn of those that it has started.

use std::io;

use windows_sys::Win32::Foundation::{
    ERROR_COMMITMENT_LIMIT, ERROR_NO_SYSTEM_RESOURCES, ERROR_NOT_ENOUGH_MEMORY, ERROR_SHARING_VIOLATION,
    ERROR_TOO_MANY_OPEN_FILES,
};
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::{s, w};

/// Too little memory of three kinds, too many open files, and a program that is being written.
const PASSING_REASONS: [u32; 5] = [
    ERROR_NOT_ENOUGH_MEMORY,
    ERROR_COMMITMENT_LIMIT,
    ERROR_NO_SYSTEM_RESOURCES,
    ERROR_TOO_MANY_OPEN_FILES,
    ERROR_SHARING_VIOLATION,
];

/// Whether a start that failed so may succeed later.
pub fn is_passing(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|code| PASSING_REASONS.contains(&(code as u32)))
}

/// Windows has no such limit that a study could reach.
pub fn most_open_files() -> Option<u64> {
    None
}

pub fn most_further_processes() -> Option<u64> {
    None
}

pub fn make_room_for_files(_count: u64) -> bool {
    true
}

/// Whether the CPU time of a program can be read. Wine answers 0 for every job.
pub fn can_measure_cpu() -> bool {
    // SAFETY: both names end in a zero, and every process has this library.
    unsafe { GetProcAddress(GetModuleHandleW(w!("ntdll.dll")), s!("wine_get_version")) }.is_none()
}

pub fn can_measure_memory() -> bool {
    true
}
