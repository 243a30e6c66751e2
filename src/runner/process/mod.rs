//! A child process in a group of its own, with its time, its output and its descendants bounded.

pub mod admission;
mod family;
mod streams;
mod table;
pub mod watchdog;

use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

use self::family::{Family, Mark};
pub use self::streams::MOST_OUTPUT_BYTES;
use self::streams::Streams;
use self::watchdog::Role;
use super::clock::Stopwatch;
use crate::cancel::Cancel;

/// After a program's exit, how long the rest of its group may go on printing, as a `tee` does.
const LINGER: Duration = Duration::from_millis(100);

pub enum Ending {
    Exited(ExitStatus),
    TimedOut,
    Flooded,
    Cancelled,
}

pub struct Finished {
    pub ending: Ending,
    /// From the start to the ending, less any time suspended.
    pub took: Duration,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `command` to its end. A start that fails for a passing reason is tried until it succeeds.
pub fn run(mut command: Command, timeout: Option<Duration>, cancel: &Cancel) -> io::Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mark = Mark::new_run(&mut command);
    let _seat = admission::take_seat(cancel)?;
    let (mut stopwatch, (mut child, _ward)) =
        admission::persist(cancel, || Ok((Stopwatch::start(), watchdog::spawn(&mut command, Role::Run)?)))?;
    let group = Pid::from_child(&child);
    let mut streams = Streams::of(&mut child);

    let ending = await_ending(&mut child, &mut streams, &mut stopwatch, timeout, cancel);
    let took = stopwatch.read();
    if matches!(ending, Ok(Ending::Exited(_))) {
        end_leftovers(group, &mut streams);
    } else {
        Family { groups: [group].into(), mark }.kill();
        // The program may have left its group. If it has ended, this fails and that is as well.
        let _ = child.kill();
        child.wait()?;
    }
    let [stdout, stderr] = streams.finish();
    Ok(Finished { ending: ending?, took, stdout, stderr })
}

fn await_ending(
    child: &mut Child,
    streams: &mut Streams,
    stopwatch: &mut Stopwatch,
    timeout: Option<Duration>,
    cancel: &Cancel,
) -> io::Result<Ending> {
    loop {
        let left = timeout.unwrap_or(Duration::MAX).saturating_sub(stopwatch.read());
        streams.await_output_or_exit(left.min(Cancel::POLL_INTERVAL));
        // A run that has exited counts, however late we come to look.
        if let Some(status) = child.try_wait()? {
            return Ok(Ending::Exited(status));
        } else if cancel.is_requested() {
            return Ok(Ending::Cancelled);
        } else if left.is_zero() {
            return Ok(Ending::TimedOut);
        } else if streams.is_flooded() {
            return Ok(Ending::Flooded);
        }
    }
}

/// Kills what a program that has exited left in its group. Finding its other descendants would
/// cost a search of all processes for each run, so they are left to the watchdog.
fn end_leftovers(group: Pid, streams: &mut Streams) {
    if test_kill_process_group(group).is_ok() {
        streams.await_closing(LINGER);
        let _ = kill_process_group(group, Signal::KILL);
    }
}

/// Stops every run and its descendants, calls `suspend`, and lets them go on when it returns.
pub fn with_runs_stopped(suspend: impl FnOnce()) {
    watchdog::with_starts_held(|groups| {
        let family = Family { groups, mark: Mark::all_runs() };
        let stopped = family.stop();
        suspend();
        family.signal(&stopped, Signal::CONT);
    });
}
