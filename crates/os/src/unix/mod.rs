//! Linux and macOS. Other Unix systems are taken for a Linux without `/proc`.

mod family;
pub mod files;
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(not(target_os = "macos"), path = "linux.rs")]
mod kernel;
pub mod limits;
pub mod signals;
mod streams;
mod table;
pub mod tree;
mod usage;
mod watchdog;

use std::io;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

pub use self::watchdog::{guard, serve as serve_as_watchdog};

/// The clock is exact.
pub const THREAD_CLOCK_STEP: Option<Duration> = None;

pub fn thread_cpu_time() -> Duration {
    let now = clock_gettime(ClockId::ThreadCPUTime);
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

/// The model's name.
pub fn processor() -> String {
    kernel::processor().unwrap_or_else(|| std::env::consts::ARCH.to_owned())
}

/// Makes all that this process starts from now on one whole, which can be ended together: here, a process group.
pub fn adopt_descendants() -> io::Result<()> {
    Ok(rustix::process::setpgid(None, None)?)
}

/// Whether the program has a window of its own, which closes when it ends. That happens only on Windows.
pub fn was_started_by_double_click() -> bool {
    false
}

pub fn output_as_text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
