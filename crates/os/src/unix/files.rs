//! Files on Unix.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

pub use super::kernel::is_local;

pub const HOW_TO_MAKE_EXECUTABLE: &str = "run chmod +x on it, or name its interpreter";
/// A program is called by its whole name.
pub const PROGRAM_EXTENSIONS: [&str; 0] = [];

pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// Whether another program keeps the file from being replaced. On Unix none can.
pub fn is_held_open(_: &Path) -> bool {
    false
}

/// Whether the file system refuses the locks on parts of a file that SQLite needs, as Lustre does under `noflock`.
#[expect(unsafe_code, reason = "rustix can set a lock, but not ask about one in the way that SQLite does")]
pub fn lacks_locks(file: &File) -> bool {
    // SAFETY: `flock` is made of integers, and the call writes only to it. The file is open.
    let answer = unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        lock.l_type = libc::F_RDLCK as _;
        libc::fcntl(file.as_raw_fd(), libc::F_GETLK, &raw mut lock)
    };
    let unsupported = [libc::ENOSYS, libc::ENOLCK, libc::EOPNOTSUPP];
    answer == -1 && io::Error::last_os_error().raw_os_error().is_some_and(|code| unsupported.contains(&code))
}
