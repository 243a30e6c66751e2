//! One JSON message a line. Lines without the marker are a launcher's or a login script's, and are passed over.

use std::io::{BufRead, Write};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::record::Outcome;
use crate::runner::Call;

const MARKER: &str = "@shoptune ";
/// Short runs travel in parcels of about this much work, which is far more than a round trip takes.
pub const PARCEL_TIME: Duration = Duration::from_millis(100);

/// The coordinator's name for a run. Unlike a ticket it is never used twice, so a late result is recognised.
pub type RunNumber = u64;

/// An instance `I` leaves as a [`Solvable`](crate::runner::Solvable), and arrives as its text.
#[derive(Serialize, Deserialize)]
pub enum ToWorker<I> {
    Instance(usize, I),
    Runs(Vec<(RunNumber, Call<usize>)>),
    /// Drop every run received so far.
    Cancel,
}

#[derive(Serialize, Deserialize)]
pub enum FromWorker {
    Hello(Greeting),
    /// Under Slurm: the CPUs that the worker's job holds on its node, and those that it asked for.
    Cpus {
        held: usize,
        asked_for: usize,
    },
    Results(Vec<(RunNumber, Outcome)>),
    Warning(String),
    /// A heartbeat.
    Alive,
}

/// This never changes shape, so that any version can refuse any other.
#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub version: String,
    pub processor: String,
}

pub fn send(writer: &mut impl Write, message: &impl Serialize) -> std::io::Result<()> {
    let mut line = MARKER.as_bytes().to_vec();
    serde_json::to_writer(&mut line, message)?;
    line.push(b'\n');
    writer.write_all(&line)?;
    writer.flush()
}

/// Ends with the stream, or at a message that is cut off or garbled.
pub fn messages<T: DeserializeOwned>(reader: impl BufRead) -> impl Iterator<Item = T> {
    let lines = reader.split(b'\n').map_while(Result::ok);
    let bodies =
        lines.filter_map(|line| Some(String::from_utf8_lossy(&line).split_once(MARKER)?.1.to_owned()));
    bodies.map_while(|body| serde_json::from_str(&body).ok())
}
