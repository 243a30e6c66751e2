//! A study of the caller's function, run by the same code as `shoptune tune`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::Deserialize;
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_report as report;
use shoptune_tuner::engine::Host;
use shoptune_tuner::formats::study::StudyFile;
use shoptune_tuner::study::tuning::StudyStart;
use shoptune_tuner::study::{Folder, Function, Study};

use super::run_queue::{Asked, RunQueue, Told};
use super::{Fault, FaultKind, Log, Message, PendingMessages, catching_panics};
use crate::cli::Progress;
use crate::targets::{find_solver, read_features};

#[derive(Deserialize)]
struct Definition {
    /// Those of a YAML study, but for the target and the instances.
    keys: serde_json::Value,
    function: Function,
    out: Option<PathBuf>,
    resume: bool,
    from: Option<PathBuf>,
    workers: usize,
}

pub struct Session {
    queue: Arc<RunQueue>,
    folder: PathBuf,
    messages: PendingMessages,
    /// What ended the study before its time, unless that was a request to stop.
    fault: Arc<OnceLock<Fault>>,
}

impl Session {
    /// `definition` is JSON.
    pub fn start(definition: &str) -> std::result::Result<Self, Fault> {
        let messages = PendingMessages::new();
        let log = messages.log.clone();
        let (definition, study, folder) = catching_panics(|| prepare(definition, &log))?;
        let queue = Arc::new(RunQueue::new(definition.workers));
        let session =
            Self { queue: queue.clone(), folder: folder.path.clone(), messages, fault: Arc::default() };
        let fault = session.fault.clone();
        super::spawn(move || {
            let ending =
                catching_panics(|| run_study(study, folder, definition.from.as_deref(), &queue, &log));
            if let Some(early) = ending.err().filter(|early| early.kind != FaultKind::Interrupted) {
                fault.get_or_init(|| early);
            }
            queue.close();
        })?;
        Ok(session)
    }

    /// Refuses a `definition` as [`Self::start`] would, but for what only its folder can show. It says nothing else.
    pub fn check(definition: &str) -> std::result::Result<(), Fault> {
        catching_panics(|| read(definition, &PendingMessages::new().log).map(drop))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn ask(&self, wait: bool) -> Option<Asked> {
        self.queue.ask(wait)
    }

    pub fn tell(&self, number: u64, told: Told) {
        self.queue.tell(number, told);
    }

    /// Like [`Self::stop`], it has taken effect once [`Self::is_over`] has answered.
    pub fn save(&self) {
        self.queue.save();
    }

    pub fn stop(&self) {
        self.queue.stop();
    }

    pub fn is_over(&self) -> Option<bool> {
        self.queue.is_over()
    }

    pub fn fault(&self) -> std::result::Result<(), Fault> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    pub fn messages(&self) -> Vec<Message> {
        self.messages.take()
    }

    /// `summary.json`. For a study that still runs, the files are written first.
    pub fn summary(&self) -> std::result::Result<String, Fault> {
        self.fault()?;
        let path = self.folder.join(report::SUMMARY);
        catching_panics(|| match self.queue.is_over() {
            Some(true) => std::fs::read_to_string(&path).map_err(|error| Error::unreadable(&path, &error)),
            _ => Ok(report::publish(&self.folder, find_solver)?.summary.to_string()),
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.queue.cancel.request();
    }
}

fn read(definition: &str, log: &Log) -> Result<(Definition, Study)> {
    let definition: Definition = serde_json::from_str(definition).map_err(|error| {
        Error::input(
            format!("an argument has the wrong type: {error}"),
            "give `out` and `start_from` as paths, and `resume` as True or False",
        )
    })?;
    limits::ensure("workers", definition.workers as u64, limits::WORKERS)?;
    let name = Path::new(&definition.function.name);
    let keys = Document::new(name, definition.keys.to_string());
    let study = log
        .showing_notices(|notices| {
            keys.convert(|keys: StudyFile| {
                let table = keys.features.as_ref().map(|table| read_features(table.as_ref(), None, notices));
                Study::of_function(&keys, &definition.function, table.transpose()?.as_ref(), notices)
            })
        })
        .map_err(Error::without_position)?;
    Ok((definition, study))
}

fn prepare(definition: &str, log: &Log) -> Result<(Definition, Study, Folder)> {
    let (definition, study) = read(definition, log)?;
    let name = Path::new(&definition.function.name);
    study.notes.iter().for_each(|note| log.warn(note));
    // Without `out` there is nothing to resume: the latest folder may be another function's.
    let folder = log.showing_notices(|notices| {
        Folder::claim(name, definition.out.as_deref(), definition.resume && definition.out.is_some(), notices)
    })?;
    // The caller may change its working folder while the study runs.
    Ok((definition, study, folder.absolute()))
}

/// However the study ends, its files are written as far as it got, and its folder is freed.
fn run_study(study: Study, folder: Folder, from: Option<&Path>, queue: &RunQueue, log: &Log) -> Result<()> {
    log.status(format_args!("recording in {}", folder.path.display()));
    let mut progress = Progress::in_lines(study.rules.asynchronous, log.clone());
    let start = StudyStart { study, from, file: None };
    let mut host =
        Host { runner: &mut &*queue, cancel: &queue.cancel, events: &mut |event| progress.show(event) };
    let ending = start.run(&folder, &mut host);
    if ending.as_ref().is_err_and(|error| error.kind() == FaultKind::Input) {
        return ending;
    }
    let published = report::publish(&folder.path, find_solver);
    ending.and(published.map(|published| log.status(published.text)))
}
