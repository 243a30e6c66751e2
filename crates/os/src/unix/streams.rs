//! Reads a child's two output streams, and wakes when it exits.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::process::Child;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Pid;

use super::kernel;
use crate::output::{Output, READ_BYTES};

/// Where the system cannot announce an exit, the first wait for it. A program's streams close just before it exits.
const FIRST_NAP: Duration = Duration::from_micros(20);

pub struct Streams {
    streams: [Stream; 2],
    /// Readable once the child has exited.
    exit: Option<OwnedFd>,
    nap: Duration,
}

struct Stream {
    /// `None` after its end.
    pipe: Option<File>,
    output: Output,
}

impl Streams {
    pub fn of(child: &mut Child, keeps_long_output: bool) -> Self {
        let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        let streams =
            pipes.map(|pipe| Stream { pipe: pipe.map(File::from), output: Output::new(keeps_long_output) });
        Self { streams, exit: kernel::exit_handle(Pid::from_child(child)), nap: FIRST_NAP }
    }

    pub fn is_flooded(&self) -> bool {
        self.streams.iter().any(|stream| stream.output.is_flooded())
    }

    pub fn await_output_or_exit(&mut self, patience: Duration) {
        if self.exit.is_some() || self.is_open() {
            self.read(patience);
        } else {
            std::thread::sleep(self.nap.min(patience));
            self.nap = self.nap.saturating_mul(2);
        }
    }

    /// After the exit, reads on while others hold the streams open.
    pub fn await_closing(&mut self, patience: Duration) {
        self.exit = None;
        let began = Instant::now();
        while self.is_open() && began.elapsed() < patience {
            self.read(patience.saturating_sub(began.elapsed()));
        }
    }

    /// Standard output and standard error. Only what is in the pipes now counts, since a stray
    /// descendant may hold them open.
    pub fn finish(mut self) -> [String; 2] {
        self.exit = None;
        while self.is_open() && !self.is_flooded() && self.read(Duration::ZERO) {}
        self.streams.map(|stream| stream.output.text())
    }

    fn is_open(&self) -> bool {
        self.streams.iter().any(|stream| stream.pipe.is_some())
    }

    /// Returns false if nothing happened within `patience`.
    fn read(&mut self, patience: Duration) -> bool {
        let pipes = self.streams.iter().filter_map(|stream| stream.pipe.as_ref().map(File::as_fd));
        let handles = pipes.chain(self.exit.as_ref().map(OwnedFd::as_fd));
        let mut watched: Vec<PollFd> =
            handles.map(|handle| PollFd::from_borrowed_fd(handle, PollFlags::IN)).collect();
        // A signal ends the wait early with an error, and the caller comes round again.
        if poll(&mut watched, Timespec::try_from(patience).ok().as_ref()) == Ok(0) {
            return false;
        }
        let ready: Vec<bool> = watched.iter().map(|watched| !watched.revents().is_empty()).collect();
        for (stream, is_ready) in self.streams.iter_mut().filter(|stream| stream.pipe.is_some()).zip(ready) {
            if is_ready {
                stream.read();
            }
        }
        true
    }
}

impl Stream {
    fn read(&mut self) {
        let Some(pipe) = &mut self.pipe else { return };
        let mut buffer = [0; READ_BYTES];
        match pipe.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => self.pipe = None,
            Ok(count) => self.output.push(&buffer[..count]),
        }
    }
}
