//! Long-lived workers behind a launcher such as `srun`, spoken to over their standard input and output.
//!
//! A launch holds one worker or several, and a run belongs to one launch at a time. If that is lost, its runs go
//! back to the queue and it is asked for again.

mod announcer;
mod job;
mod launched;
mod link;
mod place;
mod plan;
mod protocol;
pub mod slurm;
#[cfg(all(test, unix))]
mod tests;
pub mod worker;

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use shoptune_core::budget::Budget;
use shoptune_core::error::{Error, Result};
use shoptune_core::os::own_command;

use self::announcer::Announcer;
use self::job::Job;
use self::launched::Leaving;
use self::link::{Address, Event, Link, News};
use self::place::Place;
pub use self::plan::{Launch, Plan};
use self::protocol::{FromWorker, Greeting, PARCEL_TIME, RunNumber};
use super::pace::Pace;
use super::process::admission;
use super::stopwatch::Stopwatch;
use super::{Call, Report, Runner, SolverCall, Ticket};
use crate::record::Outcome;

/// How often launches, silences and ended launchers are seen to.
const ROUND_INTERVAL: Duration = Duration::from_millis(50);
/// A few at a time spares the scheduler, and lets the first workers start working.
const LAUNCHES_PER_ROUND: usize = 8;
/// The most runs that one worker holds. More would not make its messages noticeably cheaper.
const MOST_IN_HAND: usize = 2048;
/// The most open runs that short runs call for, over all workers. It bounds the caller's memory.
const MOST_RUNS_WANTED: usize = 32_768;
/// A worker that is silent for so long hangs. It is many heartbeats, so that a swapping node is forgiven.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
/// The pipes to a launcher's three standard streams.
const FILES_PER_LAUNCH: u64 = 3;

pub struct Remote {
    /// One for each place, with the worker's words after the launcher's.
    launches: Vec<Launch>,
    workers: usize,
    /// Workers must be built from the same sources: results, not just messages, have to agree.
    version: &'static str,
    places: Vec<Place>,
    leaving: Leaving,
    sender: Sender<Event>,
    events: Receiver<Event>,
    waiting: VecDeque<Job>,
    next_number: RunNumber,
    /// Whether runs or room for them have appeared since runs were last handed out.
    may_hand_out: bool,
    reports: VecDeque<Report>,
    /// What ends the study, once the reports before it have been taken.
    fault: Option<Error>,
    announcer: Announcer,
    pace: Pace,
    running: usize,
    has_had_a_worker: bool,
    /// Every time here is a reading of this, so a suspended tuner does not take its workers for silent.
    stopwatch: Stopwatch,
    next_round: Duration,
    longest_silence: Duration,
}

impl Remote {
    /// Nothing is launched until there is something to run.
    pub fn new(mut plan: Plan, version: &'static str) -> Result<Self> {
        let count = plan.launches.len();
        if !admission::make_room_for_files(FILES_PER_LAUNCH * count as u64) {
            return Err(Error::failure(
                format!(
                    "{count} launchers take {FILES_PER_LAUNCH} open files each, which is more than the limit allows"
                ),
                "raise `ulimit -n` or --workers-per-job, or ask for fewer workers",
            ));
        }
        let program = worker_program()?;
        for launch in &mut plan.launches {
            launch.words.extend(program.iter().cloned().chain(["worker".to_owned()]));
            // Without it, a worker of another version still starts, and is refused in plain words.
            if launch.workers > 1 {
                launch.words.push(format!("--jobs={}", launch.workers));
            }
        }
        let (sender, events) = mpsc::channel();
        Ok(Self {
            version,
            workers: plan.workers(),
            places: (0..count).map(|_| Place::default()).collect(),
            leaving: Leaving::default(),
            sender,
            events,
            waiting: VecDeque::new(),
            next_number: 0,
            may_hand_out: false,
            reports: plan.warnings.iter().cloned().map(Report::Warning).collect(),
            fault: None,
            announcer: Announcer::new(&plan),
            launches: plan.launches,
            pace: Pace::default(),
            running: 0,
            has_had_a_worker: false,
            stopwatch: Stopwatch::start(),
            next_round: Duration::ZERO,
            longest_silence: LONGEST_SILENCE,
        })
    }

    /// How many runs a worker should hold: one if they are long, else a parcel to work on and a second to follow.
    fn depth(&self) -> usize {
        match self.pace.runs_in(PARCEL_TIME) {
            0 | 1 => 1,
            parcel => (2 * parcel).min(MOST_IN_HAND),
        }
    }

    /// Fills workers evenly from the front of the queue, the idle ones first.
    fn hand_out(&mut self) {
        if !std::mem::take(&mut self.may_hand_out) || self.waiting.is_empty() || self.running == 0 {
            return;
        }
        let in_hand: usize = self.places.iter().filter_map(Place::worker).map(Link::held).sum();
        let level = (in_hand + self.waiting.len()).div_ceil(self.running).min(self.depth());
        for only_idle in [true, false] {
            for link in self.places.iter_mut().filter_map(Place::worker_mut) {
                if !only_idle || link.held() < link.workers {
                    link.top_up(level, &mut self.waiting);
                }
            }
        }
    }

    fn round(&mut self, now: Duration) {
        self.next_round = now + ROUND_INTERVAL;
        self.leaving.reap();
        if self.next_number == 0 {
            return;
        }
        let mut launches = 0;
        for index in 0..self.places.len() {
            let place = &self.places[index];
            if place.worker().is_some_and(|link| now - link.heard_at > self.longest_silence) {
                self.lose(index, &announcer::silence(self.longest_silence), now);
            } else if launches < LAUNCHES_PER_ROUND && place.is_due(now) {
                launches += 1;
                self.launch(index, now);
            }
        }
        let last_words = || {
            let pending = self.places.iter().filter_map(|place| place.link.as_ref());
            pending.filter(|link| !link.greeted).map(Link::last_words).find(|words| !words.is_empty())
        };
        self.reports.extend(self.announcer.head_count(self.running, self.has_had_a_worker, now, last_words));
    }

    fn launch(&mut self, index: usize, now: Duration) {
        let address = Address { place: index, launch: self.places[index].begin_launch(now) };
        match Link::launch(&self.launches[index], address, &self.sender) {
            Ok(link) => self.places[index].link = Some(link),
            Err(error) => {
                let cause = format!("cannot start `{}`: {error}", self.launches[index].words[0]);
                let is_lasting = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied);
                if is_lasting && !self.has_had_a_worker {
                    self.fault = Some(Error::failure(cause, "check that it is installed and on the PATH"));
                } else {
                    self.lose(index, &cause, now);
                }
            }
        }
    }

    fn handle(&mut self, Event { from, news }: Event) {
        let now = self.stopwatch.read();
        // A worker that was given up may still speak.
        let Some(link) = self.places[from.place].link_of(from.launch) else { return };
        link.heard_at = now;
        match news {
            News::Said(FromWorker::Hello(greeting)) => self.greet(from.place, greeting),
            News::Said(FromWorker::Results(results)) => self.accept(from.place, results),
            News::Said(FromWorker::Warning(warning)) => self.reports.extend(self.announcer.relay(warning)),
            News::Said(FromWorker::Cpus { held, asked_for }) => {
                self.reports.extend(self.announcer.cpus(held, asked_for))
            }
            News::Said(FromWorker::Alive) => {}
            News::Gone => {
                let last_words = link.last_words();
                self.lose(from.place, &last_words, now);
            }
        }
    }

    fn greet(&mut self, index: usize, greeting: Greeting) {
        if greeting.version != self.version {
            let (theirs, ours) = (greeting.version, self.version);
            self.fault = Some(Error::failure(
                format!("version mismatch: a worker is shoptune {theirs}, and this is {ours}"),
                "install the same build on every node, or point SHOPTUNE_WORKER at it",
            ));
            return;
        }
        if let Some(link) = self.places[index].link.as_mut().filter(|link| !link.greeted) {
            link.greeted = true;
            self.running += link.workers;
            self.has_had_a_worker = true;
            self.may_hand_out = true;
            self.reports.extend(self.announcer.processor(greeting.processor));
        }
    }

    fn accept(&mut self, index: usize, results: Vec<(RunNumber, Outcome)>) {
        let Some(link) = self.places[index].worker_mut() else { return };
        for (number, outcome) in results {
            if let Some(job) = link.settle(number) {
                self.pace.note(outcome.seconds);
                self.reports.push_back(Report::Finished { ticket: job.ticket, outcome });
            }
        }
        self.may_hand_out = true;
    }

    /// A place's worker is gone, or its launch has failed.
    fn lose(&mut self, index: usize, last_words: &str, now: Duration) {
        let places = self.places.len();
        match self.places[index].vacate(now, places) {
            Some(mut link) if link.greeted => {
                self.running -= link.workers;
                self.reports.push_back(self.announcer.loss(
                    link.workers,
                    link.held(),
                    self.running,
                    last_words,
                ));
                self.take_back(&mut link, last_words);
                self.leaving.dismiss(link.into_launched());
            }
            refused => {
                if let Some(link) = refused {
                    self.leaving.dismiss(link.into_launched());
                }
                if self.has_had_a_worker {
                    self.reports.extend(self.announcer.refusal(self.running, last_words, now));
                } else if self.places.iter().all(|place| place.seems_hopeless(now)) {
                    self.fault = Some(Error::failure(
                        format!(
                            "no worker can be started with `{}`: {last_words}",
                            self.launches[index].words.join(" ")
                        ),
                        "check the partition, account and time limit, and that the nodes have these CPUs and can run \
                         this path; then use --resume",
                    ));
                }
            }
        }
    }

    /// Puts a lost launch's runs at the front of the queue, except those that have cost too many workers.
    fn take_back(&mut self, link: &mut Link, last_words: &str) {
        for (position, mut job) in link.take_jobs().into_iter().enumerate().rev() {
            let had_started = position < link.workers;
            if had_started && let Some(outcome) = job.blame(link.has_answered, last_words) {
                self.reports.push_back(Report::Finished { ticket: job.ticket, outcome });
            } else {
                job.travels_alone = true;
                self.waiting.push_front(job);
            }
        }
        self.may_hand_out = true;
    }

    fn handle_arrived(&mut self) {
        while let Ok(event) = self.events.try_recv() {
            self.handle(event);
        }
    }
}

impl Runner for Remote {
    fn submit(&mut self, ticket: Ticket, call: Call) {
        let is_timed = match &call {
            Call::Solver(SolverCall { budget, .. }, _) => matches!(budget, Budget::Cpu(_)),
            Call::Program(invocation) => invocation.depends_on_speed(),
            Call::Function(_) => false,
        };
        if is_timed {
            self.reports.extend(self.announcer.timed_run());
        }
        self.waiting.push_back(Job::new(self.next_number, ticket, call));
        self.next_number += 1;
        self.may_hand_out = true;
        // Short runs gather into parcels until the caller has taken all reports.
        if self.depth() == 1 {
            self.hand_out();
        }
    }

    fn next(&mut self, patience: Duration) -> Result<Option<Report>> {
        if let Some(report) = self.reports.pop_front() {
            return Ok(Some(report));
        }
        let began = Instant::now();
        loop {
            self.handle_arrived();
            let now = self.stopwatch.read();
            if now >= self.next_round && self.fault.is_none() {
                self.round(now);
            }
            self.hand_out();
            if let Some(report) = self.reports.pop_front() {
                return Ok(Some(report));
            }
            if let Some(fault) = &self.fault {
                return Err(fault.clone());
            }
            let left = patience.saturating_sub(began.elapsed());
            if left.is_zero() {
                return Ok(None);
            }
            if let Ok(event) = self.events.recv_timeout(left.min(ROUND_INTERVAL)) {
                self.handle(event);
            }
        }
    }

    fn cancel_all(&mut self) {
        // Results that have arrived are kept.
        self.handle_arrived();
        self.waiting.clear();
        self.places.iter_mut().filter_map(Place::worker_mut).for_each(Link::cancel);
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn runs_wanted(&self) -> usize {
        (self.running * self.depth()).min(MOST_RUNS_WANTED).max(self.workers())
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        for link in self.places.iter_mut().filter_map(|place| place.link.take()) {
            // A worker ends when its input does. One that is still in the queue has to be told.
            if link.greeted {
                self.leaving.release(link.into_launched());
            } else {
                self.leaving.dismiss(link.into_launched());
            }
        }
        self.leaving.wait();
    }
}

fn worker_program() -> Result<Vec<String>> {
    if let Ok(program) = std::env::var("SHOPTUNE_WORKER") {
        return Ok(vec![program]);
    }
    if let Some(words) = own_command::get() {
        return Ok(words.to_vec());
    }
    let path = std::env::current_exe().map_err(|error| {
        Error::failure(format!("cannot find this program's path: {error}"), "set SHOPTUNE_WORKER to it")
    })?;
    Ok(vec![path.display().to_string()])
}
