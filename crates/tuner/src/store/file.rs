//! The file itself: opening it, replacing it whole, and keeping it safe on any file system.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use shoptune_core::error::{Error, Result};
use shoptune_core::os;

use super::{SCHEMA, Store, VERSION, damaged, explain, format_1, format_2};

pub const FILE: &str = "study.db";
const PARTIAL_FILE: &str = ".partial-study.db";
/// `shop` in ASCII.
const APPLICATION_ID: i32 = 0x7368_6f70;
/// Without a write-ahead log, a report that reads a million runs holds the writer up for some seconds.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// `rollback` or `wal`, for a file system that is not recognised.
const MODE_VARIABLE: &str = "SHOPTUNE_JOURNAL";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum JournalMode {
    WriteAhead,
    /// The write-ahead log needs memory that all readers share, which other hosts cannot have.
    Rollback,
}

impl JournalMode {
    fn for_folder(folder: &Path) -> Result<Self> {
        match std::env::var(MODE_VARIABLE).as_deref() {
            Ok("wal") => Ok(Self::WriteAhead),
            Ok("rollback") => Ok(Self::Rollback),
            Ok("") | Err(_) => {
                Ok(if os::files::is_local(folder) { Self::WriteAhead } else { Self::Rollback })
            }
            Ok(other) => Err(Error::unknown("value", other, ["rollback", "wal"]).under(MODE_VARIABLE)),
        }
    }
}

/// A store that is whole on the disk, and not yet in its place.
#[must_use]
pub struct Prepared<'a> {
    folder: &'a Path,
}

impl Prepared<'_> {
    /// This process must have closed the store that it replaces.
    pub fn install(self) -> Result<Store> {
        let folder = self.folder;
        let (path, partial) = (folder.join(FILE), folder.join(PARTIAL_FILE));
        let unwritable = |error: std::io::Error| Error::unwritable(&path, &error);
        if path.exists() {
            // With its log folded in, the earlier file is whole by itself, wherever a kill lands from here on.
            let (earlier, version) = Store::connect(folder)?;
            earlier.execute("PRAGMA wal_checkpoint(TRUNCATE)")?;
            drop(earlier);
            // A migrated study's original stays beside it.
            if version < VERSION {
                std::fs::copy(&path, folder.join(format!("study.format-{version}.db")))
                    .map_err(unwritable)?;
            }
        }
        // A log left by the earlier file would be played into this one.
        for suffix in ["-wal", "-shm", "-journal"] {
            let _ = std::fs::remove_file(folder.join(format!("{FILE}{suffix}")));
        }
        std::fs::rename(&partial, &path).map_err(unwritable)?;
        Store::open_to_write(folder)
    }
}

impl Store {
    /// For runs that need not outlive the process. SQLite moves it to a scratch file if it grows large.
    pub fn temporary() -> Result<Self> {
        Self::empty(Path::new(""), Path::new("a temporary store"))
    }

    /// `shown` is the path that errors name.
    pub(super) fn empty(file: &Path, shown: &Path) -> Result<Self> {
        let connection = Connection::open(file).map_err(|error| Error::unwritable(shown, &error))?;
        let store = Self { connection, path: shown.to_owned(), mode: JournalMode::Rollback };
        store.execute(&format!(
            "PRAGMA journal_mode = OFF; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};
             BEGIN; {SCHEMA}"
        ))?;
        Ok(store)
    }

    /// Writes a store beside the folder's own, which stays as it is until this one is installed.
    pub fn prepare(folder: &Path, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Prepared<'_>> {
        let (path, partial) = (folder.join(FILE), folder.join(PARTIAL_FILE));
        let unwritable = |error: std::io::Error| Error::unwritable(&path, &error);
        let _ = std::fs::remove_file(&partial);
        let filled =
            Self::empty(&partial, &path).and_then(|store| fill(&store).and_then(|()| store.commit()));
        if let Err(error) = filled {
            let _ = std::fs::remove_file(&partial);
            return Err(error);
        }
        // Windows flushes only a file that is open for writing.
        std::fs::File::options()
            .write(true)
            .open(&partial)
            .and_then(|file| file.sync_all())
            .map_err(unwritable)?;
        Ok(Prepared { folder })
    }

    /// A snapshot of the study, in the present format whichever it is stored in.
    pub fn open_to_read(folder: &Path) -> Result<Self> {
        let (store, version) = Self::connect(folder)?;
        store.execute("PRAGMA query_only = ON; BEGIN")?;
        let verdict: String =
            store.check(store.connection.pragma_query_value(None, "quick_check", |row| row.get(0)))?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or(""), &store.path));
        }
        if version == VERSION {
            return Ok(store);
        }
        let migrated = Self::empty(Path::new(""), &store.path)?;
        store.migrate(version, &migrated).map(|()| migrated)
    }

    fn migrate(&self, version: i32, new: &Self) -> Result<()> {
        if version == 1 { format_1::migrate(self, new) } else { format_2::migrate(self, new) }
    }

    /// A file of an earlier format is replaced by one of the present.
    pub fn open_to_write(folder: &Path) -> Result<Self> {
        let (store, version) = Self::connect(folder)?;
        if version < VERSION {
            let migrated = Self::prepare(folder, |new| store.migrate(version, new))?;
            drop(store);
            return migrated.install();
        }
        // A killed process loses nothing committed. A power cut may lose the last runs, never the file.
        store.execute(match store.mode {
            JournalMode::WriteAhead => "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL",
            JournalMode::Rollback => "PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL",
        })?;
        Ok(store)
    }

    /// Also returns the file's format version.
    fn connect(folder: &Path) -> Result<(Self, i32)> {
        let path = folder.join(FILE);
        if !path.is_file() {
            let error = Error::input(format!("there is no {FILE} here"), "give the output folder of a study");
            return Err(error.in_file(folder));
        }
        // Even a reader may have to roll back what a killed process left. SQLite reads a protected file all the same.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE;
        let connection = Connection::open_with_flags(&path, flags).map_err(|error| explain(&error, &path))?;
        let store = Self { connection, path, mode: JournalMode::for_folder(folder)? };
        store.check(store.connection.busy_timeout(LONGEST_WAIT))?;
        let pragma = |name: &str| {
            store.check(store.connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0)))
        };
        match (pragma("application_id")?, pragma("user_version")?) {
            (APPLICATION_ID, version @ 1..=VERSION) => Ok((store, version)),
            (APPLICATION_ID, other) => {
                let cause =
                    format!("the study has format version {other}, and this shoptune reads up to {VERSION}");
                Err(Error::input(cause, "use a newer shoptune").in_file(&store.path))
            }
            _ => Err(damaged("it is not a shoptune study", &store.path)),
        }
    }

    /// Commits, and folds the write-ahead log into the file, so that a copy of the file alone holds the runs.
    pub fn checkpoint(&self) -> Result<()> {
        self.commit()?;
        match self.mode {
            JournalMode::WriteAhead => self.execute("PRAGMA wal_checkpoint(PASSIVE)"),
            JournalMode::Rollback => Ok(()),
        }
    }

    /// Leaves one file, which then opens from a read-only place too.
    pub fn close(self) -> Result<()> {
        self.commit()?;
        // A reader may hold the log open, and then it simply stays.
        let _ = self.execute("PRAGMA busy_timeout = 200; PRAGMA journal_mode = DELETE");
        Ok(())
    }
}
