//! A launcher's process, from its start until it is reaped.
//!
//! It is asked to end before it is killed, since `srun` takes its job out of the queue only then.

use std::io;
use std::process::{ChildStderr, ChildStdin, ChildStdout};
use std::time::{Duration, Instant};

use shoptune_core::os::process::{Launcher, TIME_TO_CLEAN_UP};

/// How long a worker gets to end by itself once its input is closed.
const TIME_TO_LEAVE: Duration = Duration::from_secs(2);
/// How often the end of a study looks whether its launchers have ended.
const REAPING_INTERVAL: Duration = Duration::from_millis(5);

pub struct Launched(Launcher);

pub struct Pipes {
    pub stdin: ChildStdin,
    pub stdout: ChildStdout,
    pub stderr: ChildStderr,
}

impl Launched {
    pub fn start(words: &[String]) -> io::Result<(Self, Pipes)> {
        let mut launcher = Launcher::start(&words[0], &words[1..])?;
        let child = &mut launcher.child;
        match (child.stdin.take(), child.stdout.take(), child.stderr.take()) {
            (Some(stdin), Some(stdout), Some(stderr)) => {
                Ok((Self(launcher), Pipes { stdin, stdout, stderr }))
            }
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// For a launch that is given up at once.
    pub fn abort(mut self) {
        self.0.kill();
        let _ = self.0.child.wait();
    }

    fn has_ended(&mut self) -> bool {
        !matches!(self.0.child.try_wait(), Ok(None))
    }
}

/// Launchers that are no longer needed and have yet to end.
#[derive(Default)]
pub struct Leaving(Vec<Leaver>);

struct Leaver {
    launched: Launched,
    stage: Stage,
    since: Instant,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Released,
    Told,
    Killed,
}

impl Leaving {
    /// For a launcher that should end by itself.
    pub fn release(&mut self, launched: Launched) {
        self.0.push(Leaver { launched, stage: Stage::Released, since: Instant::now() });
    }

    /// For one that has to be told.
    pub fn dismiss(&mut self, launched: Launched) {
        let mut leaver = Leaver { launched, stage: Stage::Released, since: Instant::now() };
        leaver.tell();
        self.0.push(leaver);
    }

    /// Forgets those that have ended, and presses those that are late.
    pub fn reap(&mut self) {
        self.0.retain_mut(|leaver| !leaver.launched.has_ended());
        for leaver in &mut self.0 {
            match leaver.stage {
                Stage::Released if leaver.since.elapsed() > TIME_TO_LEAVE => leaver.tell(),
                Stage::Told if leaver.since.elapsed() > TIME_TO_CLEAN_UP => {
                    leaver.launched.0.kill();
                    leaver.stage = Stage::Killed;
                }
                _ => {}
            }
        }
    }

    /// Returns when all have ended or been killed.
    pub fn wait(&mut self) {
        while self.0.iter().any(|leaver| leaver.stage != Stage::Killed) {
            std::thread::sleep(REAPING_INTERVAL);
            self.reap();
        }
    }
}

impl Leaver {
    fn tell(&mut self) {
        self.launched.0.ask_to_end();
        self.stage = Stage::Told;
        self.since = Instant::now();
    }
}
