//! A child in a job object of its own.

use std::io::{self, Read};
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Threading::WaitForSingleObject;

use super::job::Job;
use crate::files::{program_at, program_on_path};
use crate::output::{Output, READ_BYTES};
use crate::process::Exit;

/// Once a job is killed its pipes close at once, unless a process outside it was handed one.
const TIME_TO_CLOSE: Duration = Duration::from_secs(5);

/// A running program and all its descendants. It ends by [`Tree::finish`] or [`Tree::kill`].
pub struct Tree {
    child: Child,
    job: Job,
    /// A pipe cannot be waited for together with a process, so a thread reads each.
    outputs: [Arc<Mutex<Output>>; 2],
    /// It is disconnected once both threads have read to the end.
    readers: Receiver<()>,
    cpu: Duration,
    memory_bytes: u64,
}

impl Tree {
    /// `words` are the program and its arguments, which no shell reads. It gets no input.
    pub fn start(words: &[String], folder: &Path, keeps_long_output: bool) -> io::Result<Self> {
        let (program, arguments) = words.split_first().ok_or(io::ErrorKind::NotFound)?;
        let mut command = command(program, folder);
        command.args(arguments).current_dir(folder);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, job) = Job::spawn(&mut command)?;
        let outputs = [(); 2].map(|()| Arc::new(Mutex::new(Output::new(keeps_long_output))));
        let (is_reading, readers) = mpsc::channel();
        start_reader(child.stdout.take(), outputs[0].clone(), is_reading.clone())?;
        start_reader(child.stderr.take(), outputs[1].clone(), is_reading)?;
        Ok(Self { child, job, outputs, readers, cpu: Duration::ZERO, memory_bytes: 0 })
    }

    /// Takes in its output for `patience` at most, and says whether the program itself has exited.
    pub fn await_exit(&mut self, patience: Duration) -> io::Result<bool> {
        let milliseconds = u32::try_from(patience.as_micros().div_ceil(1000)).unwrap_or(u32::MAX);
        // SAFETY: the handle is open while `child` lives.
        unsafe { WaitForSingleObject(self.child.as_raw_handle(), milliseconds) };
        Ok(self.child.try_wait()?.is_some())
    }

    /// Brings [`Self::cpu`] and [`Self::holds_more_than`] up to date.
    pub fn measure(&mut self, _age: Duration) {
        (self.cpu, self.memory_bytes) = (self.job.cpu(), self.job.memory_bytes());
    }

    pub fn cpu(&self) -> Duration {
        self.cpu
    }

    /// Of resident memory, without the libraries that the processes share.
    pub fn holds_more_than(&mut self, bytes: u64) -> bool {
        self.memory_bytes > bytes
    }

    pub fn is_flooded(&self) -> bool {
        self.outputs.iter().any(|output| locked(output).is_flooded())
    }

    /// After the program's exit. A job always counts the descendants.
    pub fn reap(&mut self, _counts_descendants: bool) -> io::Result<Exit> {
        Ok(Exit { status: self.child.wait()?, cpu: self.job.cpu() })
    }

    /// After [`Self::reap`], lets what is left print for `linger`, and kills it. Returns standard output and standard error.
    pub fn finish(self, linger: Duration) -> [String; 2] {
        let _ = self.readers.recv_timeout(linger);
        self.job.kill();
        let _ = self.readers.recv_timeout(TIME_TO_CLOSE);
        self.outputs.map(|output| locked(&output).text())
    }

    /// Returns standard output and standard error.
    pub fn kill(mut self) -> io::Result<[String; 2]> {
        self.job.kill();
        self.child.wait()?;
        Ok(self.finish(Duration::ZERO))
    }
}

/// Finds the program as `cmd` does: in `folder`, and then on the PATH. The standard library would find only an `.exe`.
/// It quotes the arguments by the rules of the C runtime, or for a batch file by those of `cmd`.
fn command(program: &str, folder: &Path) -> Command {
    let found = program_at(&folder.join(program)).or_else(|| program_on_path(program));
    Command::new(found.and_then(|path| std::path::absolute(path).ok()).unwrap_or_else(|| program.into()))
}

fn start_reader(
    pipe: Option<impl Read + Send + 'static>,
    output: Arc<Mutex<Output>>,
    is_reading: Sender<()>,
) -> io::Result<()> {
    let mut pipe = pipe.ok_or(io::ErrorKind::BrokenPipe)?;
    let read = move || {
        let mut buffer = vec![0; READ_BYTES];
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            locked(&output).push(&buffer[..count]);
        }
        drop(is_reading);
    };
    std::thread::Builder::new().spawn(read).map(drop)
}

fn locked(output: &Mutex<Output>) -> MutexGuard<'_, Output> {
    output.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the program was ended from outside, as by Ctrl-Break or the closing of its window.
pub fn was_told_to_end(status: ExitStatus) -> bool {
    status.code() == Some(STATUS_CONTROL_C_EXIT)
}

/// A program such as `ssh` that starts workers, with pipes for its three standard streams.
pub struct Launcher {
    pub child: Child,
    job: Job,
}

impl Launcher {
    pub fn start(program: &str, arguments: &[String]) -> io::Result<Self> {
        let mut command = command(program, Path::new("."));
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (child, job) = Job::spawn(&mut command)?;
        Ok(Self { child, job })
    }

    /// Windows has no signal that asks a program to end.
    pub fn ask_to_end(&self) {
        self.kill();
    }

    pub fn kill(&self) {
        self.job.kill();
    }
}
