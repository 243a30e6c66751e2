//! The coordinator's end of one launched worker. Threads do the talking, so a stalled worker stalls nothing else.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};

use super::protocol::{self, FromWorker, ToWorker};
use crate::error::{Error, Result};
use crate::runner::process::signal_group;
use crate::shop::Instance;

const LAST_LINES: usize = 6;
const THREAD_STACK: usize = 256 << 10;
/// How long workers get to end by themselves, and then after being told to.
const GRACE: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(5)];

pub struct Event {
    pub place: usize,
    /// An error means that the worker is gone, and holds the end of its standard error.
    pub message: std::result::Result<FromWorker, String>,
}

pub struct Link {
    child: Option<Child>,
    outbox: Option<Sender<ToWorker>>,
    /// By address; holding them keeps the addresses unique.
    shared: HashMap<usize, Arc<Instance>>,
    pub greeted: bool,
    /// The ids of the runs that it has yet to answer.
    pub parcels: VecDeque<VecDeque<u64>>,
}

/// Each worker takes three pipes, and the usual soft limit is 1,024.
pub fn raise_file_limit() {
    let limit = getrlimit(Resource::Nofile);
    let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
}

fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<std::thread::JoinHandle<T>> {
    std::thread::Builder::new().stack_size(THREAD_STACK).spawn(work)
}

impl Link {
    pub fn launch(command: &[String], place: usize, events: &Sender<Event>) -> Result<Self> {
        Self::try_launch(command, place, events.clone()).map_err(|error| {
            Error::failure(
                format!("cannot start `{}`: {error}", command[0]),
                "check that it is installed and on the PATH, or ask for fewer workers",
            )
        })
    }

    fn try_launch(command: &[String], place: usize, events: Sender<Event>) -> std::io::Result<Self> {
        // In a group of its own, Ctrl-C reaches it through us and not as well.
        let mut child = Command::new(&command[0])
            .args(&command[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let (outbox, outgoing) = mpsc::channel();
        let link = Self {
            child: Some(child),
            outbox: Some(outbox),
            shared: HashMap::new(),
            greeted: false,
            parcels: VecDeque::new(),
        };
        let ((mut stdin, stdout), stderr) = pipes.ok_or(std::io::ErrorKind::BrokenPipe)?;
        spawn(move || outgoing.iter().try_for_each(|message| protocol::send(&mut stdin, &message)))?;
        let (complaints, last_words) = mpsc::channel();
        spawn(move || {
            let mut lines = VecDeque::new();
            for line in BufReader::new(stderr).split(b'\n').map_while(std::io::Result::ok) {
                lines.push_back(crate::error::excerpt_of(&String::from_utf8_lossy(&line), 300));
                lines.drain(..lines.len().saturating_sub(LAST_LINES));
            }
            complaints.send(Vec::from(lines).join("\n"))
        })?;
        spawn(move || {
            protocol::messages(BufReader::new(stdout))
                .try_for_each(|message| events.send(Event { place, message: Ok(message) }))?;
            events.send(Event {
                place,
                message: Err(last_words.recv_timeout(Duration::from_millis(500)).unwrap_or_default()),
            })
        })?;
        Ok(link)
    }

    /// If the worker is gone, its reader reports that.
    pub fn send(&self, message: ToWorker) {
        self.outbox.iter().zip([message]).for_each(|(outbox, message)| drop(outbox.send(message)));
    }

    /// The key by which the worker knows the instance, which is sent the first time.
    pub fn share(&mut self, instance: Arc<Instance>) -> usize {
        let key = Arc::as_ptr(&instance).addr();
        if self.shared.insert(key, instance.clone()).is_none() {
            self.send(ToWorker::Instance(key, instance));
        }
        key
    }

    /// Workers answer in order.
    pub fn settle(&mut self, id: u64) {
        if let Some(parcel) = self.parcels.front_mut().filter(|parcel| parcel.front() == Some(&id)) {
            parcel.pop_front();
        }
        self.parcels.retain(|parcel| !parcel.is_empty());
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        if let Some(child) = self.child.take() {
            let _ = spawn(move || end(vec![child], Duration::ZERO));
        }
    }
}

/// A worker ends when its input does. One still in the queue has to be told.
pub fn close_all(links: Vec<Link>) {
    let release = |mut link: Link| {
        link.outbox = None;
        link.child.take().inspect(|child| {
            if !link.greeted {
                signal_group(child, Signal::TERM)
            }
        })
    };
    end(links.into_iter().filter_map(release).collect(), GRACE[0]);
}

fn end(mut children: Vec<Child>, patience: Duration) {
    for (patience, signal) in [(patience, Signal::TERM), (GRACE[1], Signal::KILL)] {
        let began = Instant::now();
        while !children.is_empty() && began.elapsed() < patience {
            children.retain_mut(|child| matches!(child.try_wait(), Ok(None)));
            std::thread::sleep(Duration::from_millis(5));
        }
        children.iter().for_each(|child| signal_group(child, signal));
    }
    children.iter_mut().for_each(|child| drop(child.wait()));
}
