//! Long-lived workers behind a launcher such as `srun`, spoken to over their standard input and output.
//!
//! A run belongs to one worker at a time. If that worker is lost, its runs go back to the queue,
//! and only a run's first result counts.

mod link;
mod protocol;
pub mod slurm;
pub mod worker;

use std::collections::{BTreeSet, VecDeque};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use self::link::{Event, Link};
use self::protocol::{FromWorker, Greeting, ToWorker};
use super::{Call, Executor, Failure, Outcome, Sink, TICK};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::plural::counted;
use crate::{console, interrupt};

/// Short runs travel in parcels of about this much work.
const PARCEL_SECONDS: f64 = 0.1;
const LARGEST_PARCEL: usize = 1024;
/// A run that was in hand when so many workers were lost is taken to be the cause.
const MOST_LOSSES: u8 = 5;
/// A place whose launches fail so often in a row is given up.
const MOST_FAILED_LAUNCHES: u32 = 3;
const RELAUNCH_DELAY: Duration = Duration::from_secs(1);
const WAITING_NOTICE: Duration = Duration::from_secs(10);

/// One of the workers asked for, across its relaunches.
struct Place {
    link: Option<Link>,
    failed_launches: u32,
    relaunch_at: Instant,
}

pub struct Remote {
    /// The launcher's words, then the worker's.
    command: Vec<String>,
    places: Vec<Place>,
    events: (Sender<Event>, Receiver<Event>),
    /// Runs are numbered across batches, so that a late result of an abandoned batch is recognised.
    first_id: u64,
    mean_seconds: Option<f64>,
    processors: BTreeSet<String>,
    timed: bool,
    began: Instant,
}

struct Batch<'a> {
    call: &'a (dyn Fn(usize) -> Call + Sync),
    pending: VecDeque<usize>,
    done: Vec<bool>,
    losses: Vec<u8>,
    left: usize,
}

impl Remote {
    /// Nothing is launched until there is something to run.
    pub fn new(launcher: Vec<String>, workers: usize) -> Result<Self> {
        let own = std::env::current_exe().map_err(|error| {
            Error::failure(format!("cannot find this program's path: {error}"), "set SHOPTUNE_WORKER to it")
        });
        let program =
            std::env::var("SHOPTUNE_WORKER").or_else(|_| own.map(|path| path.display().to_string()))?;
        let (command, now) = ([launcher, vec![program, "worker".into()]].concat(), Instant::now());
        let places =
            (0..workers).map(|_| Place { link: None, failed_launches: 0, relaunch_at: now }).collect();
        link::raise_file_limit();
        Ok(Self {
            command,
            places,
            events: mpsc::channel(),
            first_id: 0,
            mean_seconds: None,
            processors: BTreeSet::new(),
            timed: false,
            began: now,
        })
    }

    fn launch_due(&mut self) -> Result<()> {
        // A few at a time, which spares the scheduler and lets the first ones start working.
        let due = |place: &Place| {
            place.link.is_none()
                && place.failed_launches < MOST_FAILED_LAUNCHES
                && place.relaunch_at <= Instant::now()
        };
        for (index, place) in self.places.iter_mut().enumerate().filter(|(_, place)| due(place)).take(8) {
            place.link = Some(Link::launch(&self.command, index, &self.events.0)?);
        }
        if self.processors.is_empty() && self.began.elapsed() > WAITING_NOTICE {
            console::warn("no worker has started yet; the study waits for the queue");
        }
        Ok(())
    }

    /// Tops a ready worker up, to two parcels if they are short, so that it never waits for the next.
    fn feed(&mut self, index: usize, batch: &mut Batch) {
        let workers = self.places.len();
        let by_time = self
            .mean_seconds
            .map_or(1, |seconds| (PARCEL_SECONDS / seconds) as usize)
            .clamp(1, LARGEST_PARCEL);
        let Some(link) = self.places[index].link.as_mut().filter(|link| link.greeted) else { return };
        while !batch.pending.is_empty()
            && link.parcels.len() < if by_time > 1 && batch.pending.len() > workers { 2 } else { 1 }
        {
            let suspect = batch.pending.front().is_some_and(|&run| batch.losses[run] > 0);
            let size = if suspect { 1 } else { by_time.min(batch.pending.len().div_ceil(2 * workers)) };
            let runs: Vec<usize> = batch.pending.drain(..size).collect();
            let mut keyed = |run: usize| {
                let call = (batch.call)(run);
                self.timed |= matches!(call, Call::Solver { budget: Budget::Cpu(_), .. });
                Some((self.first_id + run as u64, call.map_instance(|instance| Some(link.share(instance)))?))
            };
            let calls: Vec<_> = runs.into_iter().filter_map(&mut keyed).collect();
            link.parcels.push_back(calls.iter().map(|call| call.0).collect());
            link.send(ToWorker::Runs(calls));
        }
    }

    fn greet(&mut self, index: usize, greeting: Greeting) -> Result<()> {
        if greeting.version != protocol::version() {
            let cause = format!(
                "version mismatch: a worker is shoptune {}, and this is {}",
                greeting.version,
                protocol::version()
            );
            return Err(Error::failure(
                cause,
                "install the same build on every node, or point SHOPTUNE_WORKER at it",
            ));
        }
        self.processors.insert(greeting.processor);
        self.places[index].link.iter_mut().for_each(|link| link.greeted = true);
        Ok(())
    }

    fn deliver(
        &mut self,
        index: usize,
        results: Vec<(u64, Outcome)>,
        batch: &mut Batch,
        sink: &mut Sink,
    ) -> Result<()> {
        self.places[index].failed_launches = 0;
        for (id, outcome) in results {
            self.places[index].link.iter_mut().for_each(|link| link.settle(id));
            self.mean_seconds = Some(
                self.mean_seconds
                    .map_or(outcome.seconds, |mean| mean + (outcome.seconds - mean) / 16.0)
                    .max(1e-6),
            );
            if let Some(run) = id.checked_sub(self.first_id) {
                batch.finish(run as usize, outcome, sink)?;
            }
        }
        Ok(())
    }

    fn lose(&mut self, index: usize, last_words: &str, batch: &mut Batch, sink: &mut Sink) -> Result<()> {
        let place = &mut self.places[index];
        let Some(link) = place.link.take() else { return Ok(()) };
        place.failed_launches += u32::from(!link.greeted);
        place.relaunch_at = Instant::now() + RELAUNCH_DELAY * place.failed_launches;
        let runs: Vec<usize> = link
            .parcels
            .iter()
            .flatten()
            .filter_map(|id| Some(id.checked_sub(self.first_id)? as usize))
            .collect();
        runs.iter().rev().for_each(|&run| batch.pending.push_front(run));
        if link.greeted {
            console::status(format_args!(
                "a worker was lost and is asked for again; the others take over {}",
                counted(runs.len(), "run")
            ));
        }
        if let Some(&suspect) = runs.first() {
            batch.losses[suspect] += 1;
            if batch.losses[suspect] == MOST_LOSSES {
                batch.pending.pop_front();
                let cause = format!(
                    "{MOST_LOSSES} workers were lost while making this run; it may outlast their time limit or their memory"
                );
                batch.finish(
                    suspect,
                    Outcome::failed(Failure { cause, stderr: last_words.to_owned(), ..Failure::default() }),
                    sink,
                )?;
            }
        }
        if self.places.iter().all(|place| place.failed_launches >= MOST_FAILED_LAUNCHES) {
            let cause = format!("no worker can be started with `{}`: {last_words}", self.command.join(" "));
            return Err(Error::failure(
                cause,
                "check the partition, account and time limit, and that the nodes can run this path; then use --resume",
            ));
        }
        Ok(())
    }

    fn drive(&mut self, batch: &mut Batch, sink: &mut Sink) -> Result<()> {
        let mut swept_at: Option<Instant> = None;
        while batch.left > 0 {
            if interrupt::requested() {
                return Err(Error::interrupted());
            }
            if swept_at.is_none_or(|swept| swept.elapsed() >= TICK) {
                swept_at = Some(Instant::now());
                self.launch_due()?;
                (0..self.places.len()).for_each(|index| self.feed(index, batch));
                if self.timed && self.processors.len() > 1 {
                    let names = self.processors.iter().cloned().collect::<Vec<_>>().join("; ");
                    console::warn(format!(
                        "CPU-time budgets are spread over unlike processors ({names}), which is unfair to some runs: use a work budget, or one kind of node"
                    ));
                }
            }
            let Ok(Event { place, message }) = self.events.1.recv_timeout(TICK) else {
                sink(None)?;
                continue;
            };
            match message {
                Ok(FromWorker::Hello(greeting)) => self.greet(place, greeting)?,
                Ok(FromWorker::Results(results)) => self.deliver(place, results, batch, sink)?,
                Err(last_words) => self.lose(place, &last_words, batch, sink)?,
            }
            self.feed(place, batch);
        }
        Ok(())
    }
}

impl Batch<'_> {
    fn finish(&mut self, run: usize, outcome: Outcome, sink: &mut Sink) -> Result<()> {
        if self.done.get_mut(run).is_none_or(|done| std::mem::replace(done, true)) {
            return Ok(());
        }
        self.left -= 1;
        sink(Some((run, outcome)))
    }
}

impl Executor for Remote {
    fn execute(
        &mut self,
        count: usize,
        call: &(dyn Fn(usize) -> Call + Sync),
        sink: &mut Sink,
    ) -> Result<()> {
        let result = self.drive(
            &mut Batch {
                call,
                pending: (0..count).collect(),
                done: vec![false; count],
                losses: vec![0; count],
                left: count,
            },
            sink,
        );
        self.first_id += count as u64;
        result
    }

    fn workers(&self) -> usize {
        self.places.len()
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        link::close_all(self.places.iter_mut().filter_map(|place| place.link.take()).collect());
    }
}
