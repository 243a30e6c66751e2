//! `study.db`: the durable record of a study, from which it resumes and its report is built.

mod facts;
mod file;
mod format_1;
mod format_2;
mod former;
mod journal;
mod reading;
mod runs;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, ffi};
use serde::de::DeserializeOwned;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;

pub use self::facts::{Epoch, Prior, Showcase};
pub use self::file::FILE;
use self::file::JournalMode;
pub use self::journal::Entry;
pub use self::runs::{Details, Stored};

const VERSION: i32 = 3;
/// A run is whole: its row holds its key, with the budget, and its outcome, with all measures as a JSON object.
const SCHEMA: &str = "
    CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT NOT NULL) STRICT;
    CREATE TABLE candidates (id INTEGER PRIMARY KEY, parameters TEXT NOT NULL) STRICT;
    CREATE TABLE runs (
        phase INTEGER NOT NULL, pair INTEGER NOT NULL, candidate INTEGER NOT NULL, budget_scale REAL NOT NULL,
        instance INTEGER NOT NULL, seed INTEGER NOT NULL, budget_level INTEGER NOT NULL, epoch INTEGER NOT NULL,
        status TEXT NOT NULL, cost REAL, measures TEXT, scored INTEGER NOT NULL,
        seconds REAL NOT NULL, reported_time REAL, steps INTEGER, curve TEXT, failure TEXT,
        PRIMARY KEY (phase, pair, candidate, budget_scale)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE journal (
        position INTEGER PRIMARY KEY, asks INTEGER NOT NULL,
        pair INTEGER NOT NULL, candidate INTEGER NOT NULL, budget_scale REAL NOT NULL, progress REAL
    ) STRICT;";

pub struct Store {
    connection: Connection,
    path: PathBuf,
    mode: JournalMode,
}

impl Store {
    /// Runs that end within this of the last commit should share the next one.
    pub fn commit_interval(&self) -> Duration {
        match self.mode {
            JournalMode::WriteAhead => Duration::from_millis(50),
            // Each commit then waits for the file server.
            JournalMode::Rollback => Duration::from_secs(1),
        }
    }

    pub fn commit(&self) -> Result<()> {
        if self.connection.is_autocommit() { Ok(()) } else { self.execute("COMMIT") }
    }

    fn execute(&self, statements: &str) -> Result<()> {
        self.check(self.connection.execute_batch(statements))
    }

    /// Changes wait in one transaction for the next commit.
    fn write(&self, sql: &str, values: impl rusqlite::Params) -> Result<()> {
        if self.connection.is_autocommit() {
            self.execute("BEGIN")?;
        }
        self.check(self.connection.prepare_cached(sql).and_then(|mut statement| statement.execute(values)))
            .map(drop)
    }

    fn each_row(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        mut visit: impl FnMut(&rusqlite::Row) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.check(self.connection.prepare(sql))?;
        let mut rows = self.check(statement.query(values))?;
        while let Some(row) = self.check(rows.next())? {
            visit(row)?;
        }
        Ok(())
    }

    fn parse<T: DeserializeOwned>(&self, json: &str) -> Result<T> {
        serde_json::from_str(json).map_err(|error| damaged(&error.to_string(), &self.path))
    }

    fn check<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| explain(&error, &self.path))
    }
}

fn explain(error: &rusqlite::Error, path: &Path) -> Error {
    use ErrorCode::{CannotOpen, DatabaseBusy, DiskFull, PermissionDenied, ReadOnly, SystemIoFailure};
    let lock_failures = [ffi::SQLITE_IOERR_LOCK, ffi::SQLITE_IOERR_RDLOCK];
    if error.sqlite_error().is_some_and(|error| lock_failures.contains(&error.extended_code.get())) {
        return no_locks(path);
    }
    match error.sqlite_error_code() {
        Some(DiskFull | SystemIoFailure | ReadOnly | CannotOpen | PermissionDenied | DatabaseBusy) => {
            Error::unwritable(path, error).with_remedy(
                format!("free some space or mend the permissions; the runs recorded so far are safe, and {} continues", Argument::Resume),
            )
        }
        _ => damaged(&error.to_string(), path),
    }
}

/// SQLite can go without locks, but a report on a running study would then undo its latest writes and damage the file.
pub fn no_locks(place: &Path) -> Error {
    Error::failure(
        "this file system has no locks, which a study's store needs",
        format!(
            "give {} a folder on another one, such as your home, or copy the study there; Lustre has locks if it is \
             mounted with `flock`",
            Argument::Out
        ),
    )
    .in_file(place)
}

fn damaged(detail: &str, path: &Path) -> Error {
    Error::input(
        format!("the file is damaged: {detail}"),
        "restore it from a copy, or start again in another folder; it has been left as it is",
    )
    .in_file(path)
}
