//! A child process with its time, its memory, its output and its descendants bounded.

pub mod admission;

use std::io;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use shoptune_core::cancel::Cancel;
use shoptune_core::os::process::{self as system, Exit, Tree};

use super::stopwatch::Stopwatch;

/// After a program's exit, how long what it has started may go on printing, as a `tee` does.
const LINGER: Duration = Duration::from_millis(100);

/// How often a run's memory is looked at. A program can claim some tens of megabytes in between.
const MEMORY_INTERVAL: Duration = Duration::from_millis(10);
/// How often a timed run is looked at. A descendant that nobody waits for may use this much unseen before it ends.
const USUAL_CPU_INTERVAL: Duration = Duration::from_millis(10);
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
    Exited(Exit),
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

/// Runs a program to its end. A start that fails for a passing reason is tried until it succeeds.
pub fn run(words: &[String], folder: &Path, limits: &Limits, cancel: &Cancel) -> io::Result<Finished> {
    limits.warn_of_those_not_enforced();
    let _seat = admission::take_seat(cancel)?;
    let start = || Ok((Stopwatch::start(), Tree::start(words, folder, limits.keeps_long_output)?));
    let (mut stopwatch, mut tree) = admission::persist(cancel, start)?;
    let ending = await_ending(&mut tree, &mut stopwatch, limits, cancel);
    let took = stopwatch.read();
    let [stdout, stderr] =
        if matches!(ending, Ok(Ending::Exited(_))) { tree.finish(LINGER) } else { tree.kill()? };
    Ok(Finished { ending: ending?, took, stdout, stderr })
}

fn await_ending(
    tree: &mut Tree,
    stopwatch: &mut Stopwatch,
    limits: &Limits,
    cancel: &Cancel,
) -> io::Result<Ending> {
    let mut measured_at = Duration::ZERO;
    loop {
        let now = stopwatch.read();
        let left = limits.wall.unwrap_or(Duration::MAX).saturating_sub(now);
        let until_measuring =
            limits.measuring_interval(tree.cpu()).saturating_sub(now.saturating_sub(measured_at));
        // A run that has exited counts, however late we come to look.
        if tree.await_exit(left.min(until_measuring).min(Cancel::POLL_INTERVAL))? {
            return tree.reap(limits.cpu.is_some()).map(Ending::Exited);
        }
        if until_measuring.is_zero() {
            tree.measure(now);
            measured_at = now;
        }
        if cancel.is_requested() {
            return Ok(Ending::Cancelled);
        } else if limits.cpu.is_some_and(|limit| tree.cpu() >= limit) {
            return Ok(Ending::OutOfCpu);
        } else if limits.memory_bytes.is_some_and(|limit| tree.holds_more_than(limit)) {
            return Ok(Ending::OutOfMemory);
        } else if left.is_zero() {
            return Ok(Ending::TimedOut);
        } else if tree.is_flooded() {
            return Ok(Ending::Flooded);
        }
    }
}

impl Limits {
    /// One thread cannot reach the CPU limit sooner than in the time that is left of it. Several can, a little.
    fn measuring_interval(&self, cpu_used: Duration) -> Duration {
        let for_cpu =
            self.cpu.map(|limit| limit.saturating_sub(cpu_used).clamp(CPU_INTERVAL, USUAL_CPU_INTERVAL));
        let for_memory = self.memory_bytes.map(|_| MEMORY_INTERVAL);
        for_cpu.into_iter().chain(for_memory).min().unwrap_or(Duration::MAX)
    }

    /// It is asked where the run is made, since a worker's node may differ from the study's.
    fn warn_of_those_not_enforced(&self) {
        static CAN_MEASURE_CPU: LazyLock<bool> = LazyLock::new(system::can_measure_cpu);
        static CAN_MEASURE_MEMORY: LazyLock<bool> = LazyLock::new(system::can_measure_memory);
        if self.cpu.is_some() && !*CAN_MEASURE_CPU {
            admission::warn(
                "this system does not tell a running program's CPU time, so no run is stopped at its cutoff or by \
                 capping, and times may be wrong: let the program keep to {bound} and print its time, with \
                 `measure: reported`",
            );
        }
        if self.memory_bytes.is_some() && !*CAN_MEASURE_MEMORY {
            admission::warn(
                "this system does not tell a running program's memory, so `memory_limit` is not enforced: mount /proc, \
                 or let the program limit itself",
            );
        }
    }
}
