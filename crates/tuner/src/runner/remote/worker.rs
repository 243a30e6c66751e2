//! The worker's end: `shoptune worker` makes the runs that arrive on standard input, as many at once as it stands for workers.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::os;

use super::protocol::{self, FromWorker, Greeting, PARCEL_TIME, RunNumber, ToWorker};
use crate::record::Outcome;
use crate::runner::{Call, Report, Runner, Solvable, on_threads};

/// A worker speaks at least this often, so that a long run can be told from a node that hangs.
const HEARTBEAT: Duration = Duration::from_secs(10);
/// While some of its threads have a run and others none, a worker looks so often for more.
const HUNGRY_INTERVAL: Duration = Duration::from_millis(2);

/// The inverse of [`Solvable::to_text`].
pub type ReadInstance = fn(&str) -> Result<Arc<dyn Solvable>>;

/// Serves until the request to cancel, or until the coordinator is done or dead. The coordinator refuses another `version` than its own.
pub fn serve(version: &str, workers: usize, read_instance: ReadInstance, cancel: &Cancel) -> Result<()> {
    let (sender, inbox) = mpsc::channel();
    let read = move || protocol::messages(io::stdin().lock()).try_for_each(|message| sender.send(message));
    std::thread::Builder::new().spawn(read).map_err(|error| {
        Error::failure(format!("a worker cannot start a thread: {error}"), "raise `ulimit -u` on its node")
    })?;
    let work = |call: Call, cancel: &Cancel| call.run(cancel);
    on_threads(workers, work, |runner| {
        let mut worker = Worker {
            runner,
            read_instance,
            instances: HashMap::new(),
            open: VecDeque::new(),
            results: Vec::new(),
            spoke_at: Instant::now(),
        };
        worker.serve(version, &inbox, cancel)
    })?
}

struct Worker<'a> {
    runner: &'a mut dyn Runner,
    read_instance: ReadInstance,
    instances: HashMap<usize, Arc<dyn Solvable>>,
    /// Runs received and not yet finished.
    open: VecDeque<RunNumber>,
    /// Finished and not yet sent.
    results: Vec<(RunNumber, Outcome)>,
    spoke_at: Instant,
}

impl Worker<'_> {
    fn serve(&mut self, version: &str, inbox: &Receiver<ToWorker<String>>, cancel: &Cancel) -> Result<()> {
        let greeting = Greeting { version: version.to_owned(), processor: os::process::processor() };
        self.say(&FromWorker::Hello(greeting))?;
        if let Some((held, asked_for)) = super::slurm::own_cpus() {
            self.say(&FromWorker::Cpus { held, asked_for })?;
        }
        while !cancel.is_requested() {
            // An idle worker waits for the coordinator, and a busy one for its run.
            let patience = if self.open.is_empty() { Cancel::POLL_INTERVAL } else { Duration::ZERO };
            match inbox.recv_timeout(patience) {
                Ok(message) => self.obey(message)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) if !self.open.is_empty() => self.await_run(cancel)?,
                Err(RecvTimeoutError::Timeout) => {}
            }
            // Results leave while as many runs are left, so that the next parcel comes in time.
            if self.results.len() >= self.open.len()
                || self.has_idle_thread()
                || self.spoke_at.elapsed() > PARCEL_TIME
            {
                self.send_results()?;
            }
            if self.spoke_at.elapsed() > HEARTBEAT {
                self.say(&FromWorker::Alive)?;
            }
        }
        self.send_results()
    }

    fn obey(&mut self, message: ToWorker<String>) -> Result<()> {
        match message {
            ToWorker::Instance(key, text) => {
                self.instances.insert(key, (self.read_instance)(&text)?);
            }
            ToWorker::Runs(calls) => {
                for (number, call) in calls {
                    let call =
                        call.map_instance(|key| self.instances.get(&key).cloned()).ok_or_else(|| {
                            Error::failure(
                                "a run came without its instance",
                                "use a launcher that passes all input on",
                            )
                        })?;
                    self.runner.submit(number, call);
                    self.open.push_back(number);
                }
            }
            ToWorker::Cancel => {
                self.runner.cancel_all();
                self.results.clear();
                self.open.clear();
            }
        }
        Ok(())
    }

    fn has_idle_thread(&self) -> bool {
        self.open.len() < self.runner.workers()
    }

    fn await_run(&mut self, cancel: &Cancel) -> Result<()> {
        let patience = if self.has_idle_thread() { HUNGRY_INTERVAL } else { Cancel::POLL_INTERVAL };
        match self.runner.next(patience)? {
            // The signal that ends this worker may have cut its program short too.
            Some(Report::Finished { .. }) if cancel.is_requested() => {}
            Some(Report::Finished { ticket, outcome }) => {
                // A run that finished as it was cancelled is no longer open.
                if let Some(position) = self.open.iter().position(|&number| number == ticket) {
                    self.results.push((ticket, outcome));
                    self.open.remove(position);
                }
            }
            Some(Report::Warning(warning)) => self.say(&FromWorker::Warning(warning))?,
            _ => {}
        }
        Ok(())
    }

    fn send_results(&mut self) -> Result<()> {
        if self.results.is_empty() {
            return Ok(());
        }
        let results = std::mem::take(&mut self.results);
        self.say(&FromWorker::Results(results))
    }

    /// It fails when the coordinator is gone.
    fn say(&mut self, message: &FromWorker) -> Result<()> {
        self.spoke_at = Instant::now();
        protocol::send(&mut io::stdout().lock(), message).map_err(|_| Error::interrupted())
    }
}
