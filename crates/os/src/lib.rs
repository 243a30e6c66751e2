//! All that differs between Linux, macOS and Windows. The other crates reach it as `shoptune_core::os`.
//!
//! - [`process`]: a tree of processes, with its output, its CPU time, its memory and its end.
//! - [`clock`]: a thread's CPU time.
//! - [`console`]: interrupts, and how words are quoted.
//! - [`files`]: names, programs, locks, and files that another program has open.
//!
//! These modules say what every system must offer. `unix` and `windows` offer it, and within `unix`, `linux` and `macos`
//! read the system's table of processes. No other crate has a `cfg` for a system, or any `unsafe`.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

pub mod clock;
mod output;
pub mod own_command;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

pub mod files;

/// Child processes, whose descendants end with them, and all of which end with this process.
pub mod process {
    pub use crate::output::MOST_OUTPUT_BYTES;
    pub use crate::system::limits::{
        can_measure_cpu, can_measure_memory, is_passing, make_room_for_files, most_further_processes,
        most_open_files,
    };
    pub use crate::system::tree::{Launcher, Tree, was_told_to_end};
    pub use crate::system::{adopt_descendants, guard, processor, serve_as_watchdog};

    /// How long a launcher gets between being asked to end and being killed, to reach its scheduler.
    pub const TIME_TO_CLEAN_UP: std::time::Duration = std::time::Duration::from_secs(5);

    /// How a program ended by itself.
    #[derive(Debug, Clone, Copy)]
    pub struct Exit {
        pub status: std::process::ExitStatus,
        /// It includes the children that the program waited for, and every descendant that was measured.
        pub cpu: std::time::Duration,
    }
}

/// The user's terminal.
pub mod console {
    pub use crate::system::signals::on_interrupt;
    pub use crate::system::was_started_by_double_click;

    /// Whether a backslash in a command line quotes the next character. On Windows it parts the folders of a path.
    pub const BACKSLASH_ESCAPES: bool = cfg!(unix);
    /// Whether the system's shell tells upper from lower case in a pattern such as `*.csv`.
    pub const GLOBS_HEED_CASE: bool = cfg!(unix);
}
