//! A child process in a group of its own, with its time, its memory, its output and its descendants bounded.

pub mod admission;
mod family;
mod streams;
mod table;
mod usage;
pub mod watchdog;

use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process_group, test_kill_process_group, waitid,
};
use shoptune_core::cancel::Cancel;
use wait4::Wait4;

use self::family::{Family, Mark};
pub use self::streams::MOST_OUTPUT_BYTES;
use self::streams::Streams;
use self::usage::Usage;
use self::watchdog::Role;
use super::stopwatch::Stopwatch;

/// After a program's exit, how long the rest of its group may go on printing, as a `tee` does.
const LINGER: Duration = Duration::from_millis(100);

/// How often a run's memory is looked at. A program can claim some tens of megabytes in between.
const MEMORY_INTERVAL: Duration = Duration::from_millis(10);
/// How often a timed run is looked at. A descendant that nobody waits for may use this much unseen before it ends.
const USUAL_CPU_INTERVAL: Duration = Duration::from_millis(10);
/// The first search for descendants that have lost their parents. Searches are dear, so each later one waits until
/// the run is twice as old, but no longer than the second figure.
const FIRST_SEARCH: Duration = Duration::from_millis(50);
const LONGEST_BETWEEN_SEARCHES: Duration = Duration::from_secs(1);
/// Near its limit, a run's CPU time is looked at no more often than this.
const CPU_INTERVAL: Duration = Duration::from_millis(1);

/// CPU time and memory are those of the program and its descendants together.
#[derive(Default)]
pub struct Limits {
    pub wall: Option<Duration>,
    pub cpu: Option<Duration>,
    pub memory_bytes: Option<u64>,
    /// The answer may stand anywhere in the output, not only at its end.
    pub keeps_long_output: bool,
}

pub enum Ending {
    /// The CPU time includes that of the children that the program waited for, and under a CPU limit of all its descendants.
    Exited {
        status: ExitStatus,
        cpu: Duration,
    },
    TimedOut,
    OutOfCpu,
    OutOfMemory,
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
pub fn run(mut command: Command, limits: &Limits, cancel: &Cancel) -> io::Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mark = Mark::new_run(&mut command);
    let _seat = admission::take_seat(cancel)?;
    let (mut stopwatch, (mut child, _watched)) =
        admission::persist(cancel, || Ok((Stopwatch::start(), watchdog::spawn(&mut command, Role::Run)?)))?;
    let group = Pid::from_child(&child);
    let mut streams = Streams::of(&mut child, limits.keeps_long_output);

    let family = Family { groups: [group].into(), mark };
    let ending = await_ending(&mut child, &family, &mut streams, &mut stopwatch, limits, cancel);
    let took = stopwatch.read();
    if matches!(ending, Ok(Ending::Exited { .. })) {
        end_leftovers(group, &mut streams);
    } else {
        family.kill();
        // The program may have left its group. If it has ended, this fails and that is as well.
        let _ = child.kill();
        child.wait()?;
    }
    let [stdout, stderr] = streams.finish();
    Ok(Finished { ending: ending?, took, stdout, stderr })
}

fn await_ending(
    child: &mut Child,
    family: &Family,
    streams: &mut Streams,
    stopwatch: &mut Stopwatch,
    limits: &Limits,
    cancel: &Cancel,
) -> io::Result<Ending> {
    let id = Pid::from_child(child);
    let (mut usage, mut measured_at, mut search_at) = (Usage::of(id), Duration::ZERO, FIRST_SEARCH);
    loop {
        let now = stopwatch.read();
        let left = limits.wall.unwrap_or(Duration::MAX).saturating_sub(now);
        let until_measuring =
            limits.measuring_interval(&usage).saturating_sub(now.saturating_sub(measured_at));
        streams.await_output_or_exit(left.min(until_measuring).min(Cancel::POLL_INTERVAL));
        // A run that has exited counts, however late we come to look.
        if waitid(WaitId::Pid(id), WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT)?
            .is_some()
        {
            if limits.cpu.is_some() {
                usage.measure();
            }
            let reaped = child.wait4()?;
            return Ok(Ending::Exited {
                status: reaped.status,
                cpu: usage.final_cpu(reaped.rusage.utime + reaped.rusage.stime),
            });
        }
        if until_measuring.is_zero() {
            usage.measure();
            measured_at = now;
            if now >= search_at {
                usage.adopt(family.members());
                search_at = now + now.min(LONGEST_BETWEEN_SEARCHES);
            }
        }
        if cancel.is_requested() {
            return Ok(Ending::Cancelled);
        } else if limits.cpu.is_some_and(|limit| usage.cpu() >= limit) {
            return Ok(Ending::OutOfCpu);
        } else if limits.memory_bytes.is_some_and(|limit| usage.memory_bytes() > limit) {
            return Ok(Ending::OutOfMemory);
        } else if left.is_zero() {
            return Ok(Ending::TimedOut);
        } else if streams.is_flooded() {
            return Ok(Ending::Flooded);
        }
    }
}

impl Limits {
    /// One thread cannot reach the CPU limit sooner than in the time that is left of it. Several can, a little.
    fn measuring_interval(&self, usage: &Usage) -> Duration {
        let for_cpu =
            self.cpu.map(|limit| limit.saturating_sub(usage.cpu()).clamp(CPU_INTERVAL, USUAL_CPU_INTERVAL));
        let for_memory = self.memory_bytes.map(|_| MEMORY_INTERVAL);
        for_cpu.into_iter().chain(for_memory).min().unwrap_or(Duration::MAX)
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
