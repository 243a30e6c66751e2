//! The folder's studies, whoever has started them.
//!
//! A study is followed through its store alone. It is never locked or written to, and its store is open only while it is read.

mod summary;
mod tables;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use axum::response::Response;
use serde_json::Value;
use shoptune_core::error::Result;
use shoptune_tuner::record::Record;
use shoptune_tuner::store::{self, Store};

use super::problem::Answer;
use super::workspace::stamp;
use super::{App, files, lock, routes};

/// A store is read again after this long at the soonest, which is how often a study saves its standing.
const SHORTEST_REST: Duration = Duration::from_secs(1);
/// On a file system without a write-ahead log, a reader holds the writer up. So a read is followed by so many times its length of rest.
const REST_PER_READ: u32 = 20;
/// A study that has saved nothing for so long is not running.
const LONGEST_SILENCE: Duration = Duration::from_secs(15);
/// The files that may be asked for. Only the report is shown.
const FILES: [&str; 4] = ["report.html", "best.yaml", "runs.csv", "summary.json"];

#[derive(Default)]
pub struct Watcher {
    /// By folder. Each has its own lock, so that a large study does not hold up the others.
    studies: Mutex<HashMap<PathBuf, Arc<Mutex<Option<Watched>>>>>,
    /// The record that was read last. Its tables are mostly asked for next.
    last_record: Mutex<Option<(PathBuf, Arc<Record>)>>,
}

struct Watched {
    stamps: Stamps,
    rests_until: Instant,
    /// The study's own count of its time. It is running while this grows.
    wall_seconds: f64,
    advanced_at: SystemTime,
    is_complete: bool,
    summary: Value,
}

/// Of the store and its log.
type Stamps = [Option<(SystemTime, u64)>; 2];

fn stamps_of(folder: &Path) -> Stamps {
    ["", "-wal"].map(|suffix| stamp(&folder.join(format!("{}{suffix}", store::FILE))))
}

/// Their folders, the last changed first.
pub fn list(app: &App) -> Vec<String> {
    let mut stores = app.workspace.files();
    stores.retain(|file| file.ends_with(store::FILE));
    stores.sort_by_cached_key(|file| std::cmp::Reverse(stamp(file)));
    stores.iter().filter_map(|file| Some(app.workspace.name_of(file.parent()?))).collect()
}

pub fn summary(app: &App, study: &str) -> Answer<Value> {
    let folder = folder_of(app, study)?;
    let mut summary = app.studies.summary(&folder)?;
    summary["files"] = FILES.into_iter().filter(|name| folder.join(name).is_file()).collect();
    Ok(summary)
}

/// Its runs and its configurations, as far as its summary has them.
pub fn tables(app: &App, study: &str) -> Answer<tables::Tables> {
    let folder = folder_of(app, study)?;
    app.studies.summary(&folder)?;
    let last = lock(&app.studies.last_record).clone().filter(|(last, _)| *last == folder);
    let record = last.map_or_else(|| app.studies.read(&folder), |(_, record)| Ok(record))?;
    Ok(tables::of(&record))
}

pub fn file(app: &App, study: &str, name: &str) -> Answer<Response> {
    let name = FILES.into_iter().find(|known| *known == name).ok_or_else(routes::not_found)?;
    files::send(app, folder_of(app, study)?.join(name), name.ends_with(".html"))
}

fn folder_of(app: &App, study: &str) -> Answer<PathBuf> {
    let folder = app.workspace.path(study)?;
    for suffix in ["", "-wal", "-shm", "-journal"] {
        app.workspace.confined(folder.join(format!("{}{suffix}", store::FILE)))?;
    }
    Ok(folder)
}

impl Watcher {
    /// For a study that this server has run, so that it need not fall silent to count as stopped.
    pub fn note_end(&self, folder: &Path) {
        if let Ok(watched) = self.look(folder, stamps_of(folder), None) {
            let ended = Watched { advanced_at: SystemTime::UNIX_EPOCH, ..watched };
            lock(&self.studies).insert(folder.to_owned(), Arc::new(Mutex::new(Some(ended))));
        }
    }

    fn read(&self, folder: &Path) -> Result<Arc<Record>> {
        let record = Arc::new(Store::open_to_read(folder)?.record()?);
        *lock(&self.last_record) = Some((folder.to_owned(), record.clone()));
        Ok(record)
    }

    fn summary(&self, folder: &Path) -> Result<Value> {
        let entry = lock(&self.studies).entry(folder.to_owned()).or_default().clone();
        let mut entry = lock(&entry);
        let stamps = stamps_of(folder);
        let watched = match entry.take() {
            Some(known) if known.stamps == stamps || Instant::now() < known.rests_until => known,
            known => self.look(folder, stamps, known.as_ref())?,
        };
        // While the store rests, a change of its files is all the sign of life there is.
        let is_recent =
            watched.stamps != stamps || watched.advanced_at.elapsed().unwrap_or_default() < LONGEST_SILENCE;
        let mut summary = watched.summary.clone();
        summary["status"] = match (watched.is_complete, is_recent) {
            (true, _) => "finished",
            (false, true) => "running",
            (false, false) => "stopped",
        }
        .into();
        *entry = Some(watched);
        Ok(summary)
    }

    fn look(&self, folder: &Path, stamps: Stamps, known: Option<&Watched>) -> Result<Watched> {
        let began = Instant::now();
        let record = self.read(folder)?;
        let rests_until = Instant::now() + SHORTEST_REST.max(REST_PER_READ * began.elapsed());
        let wall_seconds = record.usage.wall_seconds;
        // A reader that tidies up after a killed study changes its files too, but not its time.
        let written_at = stamps.iter().flatten().map(|(modified, _)| *modified).max();
        let unchanged =
            known.filter(|known| known.wall_seconds == wall_seconds).map(|known| known.advanced_at);
        Ok(Watched {
            stamps,
            rests_until,
            wall_seconds,
            advanced_at: unchanged.or(written_at).unwrap_or(SystemTime::UNIX_EPOCH),
            is_complete: record.is_complete(),
            summary: summary::of(&record),
        })
    }
}
