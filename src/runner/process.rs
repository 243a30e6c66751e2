//! A child process in a group of its own, with its time and its output bounded.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

use crate::interrupt;

/// Only the end of each stream is kept.
const KEPT_BYTES: usize = 64 << 10;
pub const MOST_OUTPUT_BYTES: u64 = 256 << 20;
const PATIENCE: Duration = Duration::from_millis(20);

pub enum Ending {
    Exited(ExitStatus),
    TimedOut,
    Flooded,
    Interrupted,
}

pub struct Finished {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
}

struct Stream {
    pipe: Option<std::fs::File>,
    kept: Vec<u8>,
    total: u64,
}

pub fn signal_group(child: &Child, signal: Signal) {
    // It fails only if the group has ended already.
    let _ = kill_process_group(Pid::from_child(child), signal);
}

pub fn run(mut command: Command, timeout: Option<Duration>) -> std::io::Result<Finished> {
    let began = Instant::now();
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()?;
    let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let mut streams = pipes.map(|pipe| Stream { pipe: pipe.map(Into::into), kept: Vec::new(), total: 0 });
    let (mut exit, mut nap) = (None, Duration::from_micros(20));
    let ending = loop {
        let open = streams.iter().any(|stream| stream.pipe.is_some());
        // After the exit, only what is in the pipes counts: a stray grandchild may hold them open.
        let read_some =
            open && read_ready(&mut streams, if exit.is_some() { Duration::ZERO } else { PATIENCE });
        match exit {
            Some(status) if !read_some => break Ending::Exited(status),
            _ if interrupt::requested() => break Ending::Interrupted,
            _ if timeout.is_some_and(|timeout| began.elapsed() > timeout) => break Ending::TimedOut,
            _ if streams.iter().any(|stream| stream.total > MOST_OUTPUT_BYTES) => break Ending::Flooded,
            _ => exit = child.try_wait()?,
        }
        if !open && exit.is_none() {
            std::thread::sleep(nap);
            nap = PATIENCE.min(2 * nap);
        }
    };
    if !matches!(ending, Ending::Exited(_)) {
        signal_group(&child, Signal::KILL);
        child.wait()?;
    }
    let [stdout, stderr] = streams.map(|stream| String::from_utf8_lossy(&stream.kept).into_owned());
    Ok(Finished { ending, stdout, stderr })
}

/// Waits for either stream, and returns whether any had something to say.
fn read_ready(streams: &mut [Stream; 2], patience: Duration) -> bool {
    let mut watched: Vec<PollFd> =
        streams.iter().filter_map(|stream| Some(PollFd::new(stream.pipe.as_ref()?, PollFlags::IN))).collect();
    // A signal ends the wait early, and the caller comes round again.
    let interrupted =
        poll(&mut watched, Some(&Timespec { tv_sec: 0, tv_nsec: patience.as_nanos() as _ })).is_err();
    let ready: Vec<bool> = watched.iter().map(|watched| !watched.revents().is_empty()).collect();
    let mut buffer = [0; 1 << 16];
    for (stream, _) in
        streams.iter_mut().filter(|stream| stream.pipe.is_some()).zip(&ready).filter(|(_, ready)| **ready)
    {
        match stream.pipe.as_mut().and_then(|pipe| pipe.read(&mut buffer).ok()).unwrap_or(0) {
            0 => stream.pipe = None,
            count => {
                stream.total += count as u64;
                stream.kept.extend(&buffer[..count]);
                stream.kept.drain(..stream.kept.len().saturating_sub(KEPT_BYTES));
            }
        }
    }
    interrupted || ready.contains(&true)
}
