//! A child in a process group of its own.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process_group, test_kill_process_group, waitid,
};
use wait4::Wait4;

use super::family::{Family, Mark};
use super::streams::Streams;
use super::usage::Usage;
use super::watchdog::{self, Role, WatchedGroup};
use crate::process::Exit;

/// The first search for descendants that have lost their parents. Searches are dear, so each later one waits until
/// the run is twice as old, but no longer than the second figure.
const FIRST_SEARCH: Duration = Duration::from_millis(50);
const LONGEST_BETWEEN_SEARCHES: Duration = Duration::from_secs(1);
/// A shell reports a command's death by a signal as this plus the signal's number.
const SHELL_SIGNAL_BASE: i32 = 128;

/// A running program and all its descendants. It ends by [`Tree::finish`] or [`Tree::kill`].
pub struct Tree {
    child: Child,
    family: Family,
    streams: Streams,
    usage: Usage,
    search_at: Duration,
    _watched: WatchedGroup,
}

impl Tree {
    /// `words` are the program and its arguments, which no shell reads. It gets no input.
    pub fn start(words: &[String], folder: &Path, keeps_long_output: bool) -> io::Result<Self> {
        let start = |prefix: &[&str]| {
            let mut words = prefix.iter().copied().chain(words.iter().map(String::as_str));
            let mut command = Command::new(words.next().unwrap_or(""));
            command.args(words).current_dir(folder);
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
            let mark = Mark::new_run(&mut command);
            watchdog::spawn(&mut command, Role::Run).map(|(child, watched)| (child, watched, mark))
        };
        let (mut child, _watched, mark) = match start(&[]) {
            // A shell runs a script that has no #! line by itself. The words stay arguments, which it does not read.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::NOEXEC) => {
                start(&["/bin/sh", "-c", r#""$0" "$@""#])
            }
            other => other,
        }?;
        let (id, streams) = (Pid::from_child(&child), Streams::of(&mut child, keeps_long_output));
        let family = Family { groups: [id].into(), mark };
        Ok(Self { child, family, streams, usage: Usage::of(id), search_at: FIRST_SEARCH, _watched })
    }

    /// Takes in its output for `patience` at most, and says whether the program itself has exited.
    pub fn await_exit(&mut self, patience: Duration) -> io::Result<bool> {
        self.streams.await_output_or_exit(patience);
        let without_reaping = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        // macOS also reports a child that is only stopped.
        let status = waitid(WaitId::Pid(Pid::from_child(&self.child)), without_reaping)?;
        Ok(status.is_some_and(|status| !status.stopped()))
    }

    /// Brings [`Self::cpu`] and [`Self::holds_more_than`] up to date. `age` is the time since the start.
    pub fn measure(&mut self, age: Duration) {
        self.usage.measure();
        if age >= self.search_at {
            self.usage.adopt(self.family.members());
            self.search_at = age + age.min(LONGEST_BETWEEN_SEARCHES);
        }
    }

    pub fn cpu(&self) -> Duration {
        self.usage.cpu()
    }

    /// Of resident memory, in which a page that several of the processes share counts once.
    pub fn holds_more_than(&mut self, bytes: u64) -> bool {
        self.usage.holds_more_than(bytes)
    }

    pub fn is_flooded(&self) -> bool {
        self.streams.is_flooded()
    }

    /// After the program's exit. Descendants that it did not wait for count only if `counts_descendants`.
    pub fn reap(&mut self, counts_descendants: bool) -> io::Result<Exit> {
        if counts_descendants {
            self.usage.measure();
        }
        let reaped = self.child.wait4()?;
        Ok(Exit {
            status: reaped.status,
            cpu: self.usage.final_cpu(reaped.rusage.utime + reaped.rusage.stime),
        })
    }

    /// After [`Self::reap`], lets what is left in the group print for `linger`, and kills it. Returns standard output and
    /// standard error. Finding other descendants would cost a search of all processes, so they are left to the watchdog.
    pub fn finish(mut self, linger: Duration) -> [String; 2] {
        let group = Pid::from_child(&self.child);
        if test_kill_process_group(group).is_ok() {
            self.streams.await_closing(linger);
            let _ = kill_process_group(group, Signal::KILL);
        }
        self.streams.finish()
    }

    /// Returns standard output and standard error.
    pub fn kill(mut self) -> io::Result<[String; 2]> {
        self.family.kill();
        // The program may have left its group. If it has ended, this fails and that is as well.
        let _ = self.child.kill();
        self.child.wait()?;
        Ok(self.streams.finish())
    }
}

/// Whether the program was ended from outside, as a scheduler or a user ends one.
pub fn was_told_to_end(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - SHELL_SIGNAL_BASE));
    [Signal::HUP, Signal::INT, Signal::KILL, Signal::TERM]
        .iter()
        .any(|ending| Some(ending.as_raw()) == signal)
}

/// A program such as `srun` that starts workers, with pipes for its three standard streams.
pub struct Launcher {
    pub child: Child,
    _watched: WatchedGroup,
}

impl Launcher {
    pub fn start(program: &str, arguments: &[String]) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (child, _watched) = watchdog::spawn(&mut command, Role::Launcher)?;
        Ok(Self { child, _watched })
    }

    pub fn ask_to_end(&self) {
        watchdog::ask_to_end(Pid::from_child(&self.child));
    }

    pub fn kill(&self) {
        // It fails if the group has ended.
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
    }
}
