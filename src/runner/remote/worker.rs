//! The worker's end: `shoptune worker` makes the runs that arrive on standard input, one at a time.

use std::collections::HashMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::protocol::{self, FromWorker, Greeting, ToWorker};
use crate::error::{Error, Result};
use crate::interrupt;
use crate::runner::{Outcome, TICK};

/// Results wait no longer than this for the rest of their parcel.
const LONGEST_DELAY: Duration = Duration::from_millis(200);

pub fn serve() -> Result<()> {
    let mut output = std::io::stdout().lock();
    let mut say =
        |message: FromWorker| protocol::send(&mut output, &message).map_err(|_| Error::interrupted());
    say(FromWorker::Hello(Greeting { version: protocol::version().to_owned(), processor: processor() }))?;
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let _ = protocol::messages::<ToWorker>(std::io::stdin().lock())
            .try_for_each(|message| sender.send(message));
        // The coordinator is done or dead, so the run in hand is of no use.
        interrupt::request();
    });
    let mut instances = HashMap::new();
    while !interrupt::requested() {
        match inbox.recv_timeout(TICK) {
            Ok(ToWorker::Instance(key, instance)) => drop(instances.insert(key, instance)),
            Ok(ToWorker::Runs(calls)) => {
                let (mut results, mut since, count) = (Vec::new(), Instant::now(), calls.len());
                for (index, (id, call)) in calls.into_iter().enumerate() {
                    let call = call.map_instance(|key| instances.get(&key).cloned());
                    let Some(outcome) = call.and_then(|call| Outcome::of(|| call.run())) else {
                        return Ok(());
                    };
                    results.push((id, outcome));
                    if index + 1 == count || since.elapsed() > LONGEST_DELAY {
                        say(FromWorker::Results(std::mem::take(&mut results)))?;
                        since = Instant::now();
                    }
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Ok(())
}

fn processor() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = description
        .lines()
        .find(|line| line.starts_with("model name") || line.starts_with("CPU part"))
        .and_then(|line| line.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).to_owned()
}
