//! `study.db`: the durable record of a study, from which it resumes and its report is built.

mod description;
mod record;

use std::path::{Path, PathBuf};

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::description::{Conclusion, Description, Entrant, InstanceFacts, Tuned};
pub use self::record::{Record, Run};
use crate::error::{Error, Result};
use crate::formats::output::PARTIAL;
use crate::runner::Outcome;

pub const FILE: &str = "study.db";
/// `shop` in ASCII.
const APPLICATION_ID: i32 = 0x7368_6f70;
const VERSION: i32 = 1;
const SCHEMA: &str = "
    CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT NOT NULL) STRICT;
    CREATE TABLE candidates (id INTEGER PRIMARY KEY, parameters TEXT NOT NULL) STRICT;
    CREATE TABLE runs (
        phase INTEGER NOT NULL, slot INTEGER NOT NULL, candidate INTEGER NOT NULL,
        instance INTEGER NOT NULL, seed INTEGER NOT NULL,
        cost REAL, rejected INTEGER NOT NULL, seconds REAL NOT NULL, reported_time REAL,
        steps INTEGER, curve TEXT, failure TEXT,
        PRIMARY KEY (phase, slot, candidate)
    ) STRICT, WITHOUT ROWID;";

/// The names of the JSON documents in the `facts` table.
pub mod fact {
    pub const DESCRIPTION: &str = "description";
    pub const FINGERPRINT: &str = "fingerprint";
    pub const STANDING: &str = "standing";
    pub const CONCLUSION: &str = "conclusion";
    pub const TIME_ALLOWANCE: &str = "time allowance";
    pub const GANTT: &str = "gantt";
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    Train = 0,
    Test = 1,
    Sensitivity = 2,
}

/// Which run this is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RunId {
    pub phase: Phase,
    pub slot: u32,
    pub candidate: u32,
    pub instance: u32,
    pub seed: u32,
}

pub struct Store {
    connection: Connection,
    path: PathBuf,
}

impl Store {
    /// Appears whole, with what `fill` puts in, or not at all.
    pub fn create(folder: &Path, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Self> {
        let (path, partial) = (folder.join(FILE), folder.join(format!("{PARTIAL}{FILE}")));
        let store = Self {
            connection: Connection::open(&partial).map_err(|error| Error::unwritable(&path, &error))?,
            path,
        };
        let header = format!(
            "PRAGMA journal_mode = OFF; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};"
        );
        store.check(store.connection.execute_batch(&format!("{header} BEGIN; {SCHEMA}")))?;
        fill(&store)?;
        store.commit()?;
        let Self { connection, path } = store;
        drop(connection);
        // A log left by an earlier study would be played into this one.
        ["-wal", "-shm", "-journal"]
            .into_iter()
            .for_each(|suffix| drop(std::fs::remove_file(folder.join(format!("{FILE}{suffix}")))));
        std::fs::rename(&partial, &path).map_err(|error| Error::unwritable(&path, &error))?;
        Self::open(folder, true)
    }

    pub fn open(folder: &Path, writable: bool) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.is_file() {
            return Err(Error::input(
                format!("there is no {FILE} here"),
                "give the output folder of a study",
            )
            .in_file(folder));
        }
        // Even a reader may have to roll back what a killed process left. SQLite reads a protected file all the same.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE;
        let connection = Connection::open_with_flags(&path, flags).map_err(|error| explain(&error, &path))?;
        let store = Self { connection, path };
        let pragma = |name: &str| {
            store.check(store.connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0)))
        };
        match (pragma("application_id")?, pragma("user_version")?) {
            (APPLICATION_ID, VERSION) => {}
            (APPLICATION_ID, other) => {
                let cause =
                    format!("the study has format version {other}, and this shoptune reads up to {VERSION}");
                return Err(Error::input(cause, "use a newer shoptune").in_file(&store.path));
            }
            _ => return Err(damaged("it is not a shoptune study", &store.path)),
        }
        let verdict: String =
            store.check(store.connection.pragma_query_value(None, "quick_check", |row| row.get(0)))?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or(""), &store.path));
        }
        // A killed process loses nothing committed. A power cut may lose the last runs, never the file.
        let settings = if writable {
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
        } else {
            "PRAGMA query_only = ON; BEGIN"
        };
        store.check(store.connection.execute_batch(settings)).map(|()| store)
    }

    /// Folds the log into the one file, which then opens from a read-only place too.
    pub fn close(self) -> Result<()> {
        self.commit()?;
        // A reader may hold the log open, and then it simply stays.
        let _ = self.connection.execute_batch("PRAGMA busy_timeout = 200; PRAGMA journal_mode = DELETE");
        Ok(())
    }

    pub fn commit(&self) -> Result<()> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            self.check(self.connection.execute_batch("COMMIT"))
        }
    }

    fn write(&self, sql: &str, values: impl rusqlite::Params) -> Result<()> {
        if self.connection.is_autocommit() {
            self.check(self.connection.execute_batch("BEGIN"))?;
        }
        self.check(self.connection.prepare_cached(sql).and_then(|mut statement| statement.execute(values)))
            .map(drop)
    }

    pub fn set(&self, name: &str, value: &impl Serialize) -> Result<()> {
        self.write(
            "INSERT OR REPLACE INTO facts VALUES (?, ?)",
            params![name, serde_json::json!(value).to_string()],
        )
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let json = self
            .connection
            .query_row("SELECT json FROM facts WHERE name = ?", [name], |row| row.get::<_, String>(0));
        self.check(json.optional())?.map(|json| self.parse(&json)).transpose()
    }

    pub fn require<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.get(name)?.ok_or_else(|| damaged(&format!("its {name} is missing"), &self.path))
    }

    pub fn add_candidate(&self, id: u32, parameters: &str) -> Result<()> {
        self.write("INSERT INTO candidates VALUES (?, ?)", params![id, parameters])
    }

    pub fn add_run(&self, id: RunId, outcome: &Outcome) -> Result<()> {
        let Outcome { cost, rejected, seconds, reported_time, steps, curve, failure } = outcome;
        let curve = (!curve.is_empty()).then(|| serde_json::json!(curve).to_string());
        let failure = failure.as_ref().map(|failure| serde_json::json!(failure).to_string());
        let steps = steps.map(|steps| steps as i64);
        let values = params![
            id.phase as u8,
            id.slot,
            id.candidate,
            id.instance,
            id.seed,
            cost,
            rejected,
            seconds,
            reported_time,
            steps,
            curve,
            failure
        ];
        self.write("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)
    }

    /// Sets the cost that an evaluator gave.
    pub fn set_cost(&self, id: RunId, cost: Option<f64>) -> Result<()> {
        self.write(
            "UPDATE runs SET cost = ? WHERE phase = ? AND slot = ? AND candidate = ?",
            params![cost, id.phase as u8, id.slot, id.candidate],
        )
    }

    pub fn each_candidate(&self, mut visit: impl FnMut(u32, &str) -> Result<()>) -> Result<()> {
        self.each_row("SELECT id, parameters FROM candidates ORDER BY id", [], |row| {
            let id = self.check(row.get(0))?;
            visit(id, self.check(row.get_ref(1).and_then(|text| Ok(text.as_str()?)))?)
        })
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
    match error.sqlite_error_code() {
        Some(DiskFull | SystemIoFailure | ReadOnly | CannotOpen | PermissionDenied | DatabaseBusy) => {
            Error::unwritable(path, error).with_remedy("free some space or mend the permissions; the runs recorded so far are safe, and --resume continues")
        }
        _ => damaged(&error.to_string(), path),
    }
}

fn damaged(detail: &str, path: &Path) -> Error {
    Error::input(
        format!("the file is damaged: {detail}"),
        "restore it from a copy, or start again in another folder; it has been left as it is",
    )
    .in_file(path)
}
