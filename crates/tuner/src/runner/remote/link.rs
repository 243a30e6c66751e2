//! The coordinator's end of one launch and its workers. Threads do the talking, so a stalled launch stalls nothing else.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use shoptune_core::error::excerpt_of;

use super::job::Job;
use super::launched::{Launched, Pipes};
use super::plan::Launch;
use super::protocol::{self, FromWorker, RunNumber, ToWorker};
use crate::runner::Solvable;

type Message = ToWorker<Arc<dyn Solvable>>;

/// How much of a launcher's standard error is kept: enough for Slurm's longest complaint.
const LAST_LINES: usize = 6;
const LINE_CHARACTERS: usize = 300;
/// A longer line is read in pieces, so that a progress bar without line ends takes no memory.
const LONGEST_LINE_BYTES: u64 = 4096;
/// How long the end of standard error is awaited after the end of standard output.
const LAST_WORDS_PATIENCE: Duration = Duration::from_millis(500);
/// Each launch takes three threads, which only parse and copy.
const THREAD_STACK: usize = 256 << 10;

/// Which launch of which place.
#[derive(Debug, Clone, Copy)]
pub struct Address {
    pub place: usize,
    pub launch: u64,
}

pub struct Event {
    pub from: Address,
    pub news: News,
}

pub enum News {
    Said(FromWorker),
    Gone,
}

pub struct Link {
    launched: Launched,
    outbox: Sender<Message>,
    last_lines: Arc<Mutex<VecDeque<String>>>,
    /// The instances sent, by address. Holding them keeps the addresses unique.
    shared: HashMap<usize, Arc<dyn Solvable>>,
    /// The runs that it has yet to answer, in the order in which it starts them.
    in_hand: VecDeque<Job>,
    /// How many runs it makes at once.
    pub workers: usize,
    pub greeted: bool,
    pub has_answered: bool,
    pub heard_at: Duration,
}

impl Link {
    pub fn launch(launch: &Launch, from: Address, events: &Sender<Event>) -> io::Result<Self> {
        let (launched, pipes) = Launched::start(&launch.words)?;
        let last_lines = Arc::default();
        let outbox = match start_threads(pipes, from, events.clone(), Arc::clone(&last_lines)) {
            Ok(outbox) => outbox,
            Err(error) => {
                launched.abort();
                return Err(error);
            }
        };
        Ok(Self {
            launched,
            outbox,
            last_lines,
            shared: HashMap::new(),
            in_hand: VecDeque::new(),
            workers: launch.workers,
            greeted: false,
            has_answered: false,
            heard_at: Duration::ZERO,
        })
    }

    /// How many runs it has yet to answer.
    pub fn held(&self) -> usize {
        self.in_hand.len()
    }

    /// Sends one parcel from the front of `waiting`, so that it holds up to `level` runs per worker.
    pub fn top_up(&mut self, level: usize, waiting: &mut VecDeque<Job>) {
        let mut parcel = Vec::new();
        while self.held() < level * self.workers
            && waiting.front().is_some_and(|job| self.may_take(job))
            && let Some(job) = waiting.pop_front()
        {
            let call = job.call.clone().map_instance(|instance| Some(self.share(instance)));
            parcel.extend(call.map(|call| (job.number, call)));
            self.in_hand.push_back(job);
        }
        if !parcel.is_empty() {
            self.send(ToWorker::Runs(parcel));
        }
    }

    fn may_take(&self, job: &Job) -> bool {
        // A run that limits its company is never further back than this.
        let started = self.in_hand.iter().take(self.workers);
        started.chain([job]).all(|job| self.held() < job.most_company(self.workers))
    }

    /// The run that a result answers, unless it was cancelled.
    pub fn settle(&mut self, number: RunNumber) -> Option<Job> {
        self.has_answered = true;
        let position = self.in_hand.iter().position(|job| job.number == number)?;
        self.in_hand.remove(position)
    }

    pub fn take_jobs(&mut self) -> VecDeque<Job> {
        std::mem::take(&mut self.in_hand)
    }

    pub fn cancel(&mut self) {
        if !self.take_jobs().is_empty() {
            self.send(ToWorker::Cancel);
        }
    }

    /// The end of the launcher's standard error so far.
    pub fn last_words(&self) -> String {
        self.last_lines.lock().unwrap_or_else(PoisonError::into_inner).make_contiguous().join("\n")
    }

    /// Closes the worker's input.
    pub fn into_launched(self) -> Launched {
        self.launched
    }

    fn send(&self, message: Message) {
        // If the worker is gone, the reader reports that.
        let _ = self.outbox.send(message);
    }

    /// The key by which the worker knows the instance, which is sent the first time.
    fn share(&mut self, instance: Arc<dyn Solvable>) -> usize {
        let key = Arc::as_ptr(&instance).addr();
        if self.shared.insert(key, instance.clone()).is_none() {
            self.send(ToWorker::Instance(key, instance));
        }
        key
    }
}

/// Starts a thread for each pipe, and returns the way to the one that writes.
fn start_threads(
    mut pipes: Pipes,
    from: Address,
    events: Sender<Event>,
    last_lines: Arc<Mutex<VecDeque<String>>>,
) -> io::Result<Sender<Message>> {
    let (outbox, outgoing) = mpsc::channel();
    spawn(move || {
        // If the worker is gone, the reader reports that.
        let _ = outgoing.iter().try_for_each(|message| protocol::send(&mut pipes.stdin, &message));
    })?;

    let (stderr_is_open, stderr_end) = mpsc::channel::<()>();
    spawn(move || {
        keep_last_lines(pipes.stderr, &last_lines);
        drop(stderr_is_open);
    })?;

    spawn(move || {
        // Sending fails only when the runner has been dropped.
        for message in protocol::messages(BufReader::new(pipes.stdout)) {
            let _ = events.send(Event { from, news: News::Said(message) });
        }
        let _ = stderr_end.recv_timeout(LAST_WORDS_PATIENCE);
        let _ = events.send(Event { from, news: News::Gone });
    })?;
    Ok(outbox)
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().stack_size(THREAD_STACK).spawn(work).map(drop)
}

fn keep_last_lines(stream: impl Read, kept: &Mutex<VecDeque<String>>) {
    let mut reader = BufReader::new(stream);
    let mut line = Vec::new();
    while reader.by_ref().take(LONGEST_LINE_BYTES).read_until(b'\n', &mut line).is_ok_and(|count| count > 0) {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() == LAST_LINES {
            kept.pop_front();
        }
        kept.push_back(excerpt_of(String::from_utf8_lossy(&line).trim_end(), LINE_CHARACTERS));
        line.clear();
    }
}
