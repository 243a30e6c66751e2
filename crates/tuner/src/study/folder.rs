//! A study's output folder: which one, and who holds it.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{Out, Resume};
use shoptune_core::notices::Notices;
use shoptune_core::output::PARTIAL;
use shoptune_core::{os, output};

use crate::engine::{Event, EventSink};
use crate::store;
use crate::store::Store;

const DEFAULT_PARENT: &str = "runs";
const CLASSES: &str = "classes";

/// Held by this process until it is dropped or the process ends, however that happens.
pub struct Folder {
    pub path: PathBuf,
    resume: bool,
    is_of_class: bool,
    _lock: Lock,
}

/// A forked process shares the open file, and with it the lock. So closing the file would not be enough to free it.
struct Lock {
    file: File,
    owner: u32,
}

impl Drop for Lock {
    fn drop(&mut self) {
        if std::process::id() == self.owner {
            let _ = self.file.unlock();
        }
    }
}

impl Folder {
    /// Without `out`: a new numbered folder under `runs/`, or with `resume` the latest.
    pub fn claim(study: &Path, out: Option<&Path>, resume: bool, notices: &Notices) -> Result<Self> {
        let path = out.map_or_else(|| numbered(study, resume), |out| Ok(out.to_owned()))?;
        if path.exists() && !path.is_dir() {
            return Err(Error::input("it is not a folder", format!("give {Out} a folder")).in_file(&path));
        }
        output::create_folder(&path)?;
        let lock = Self::try_lock(&path, notices)?.ok_or_else(|| {
            Error::input(
                "another shoptune process is using this folder",
                format!("wait for it to end, or choose another {Out}"),
            )
            .in_file(&path)
        })?;
        if !resume && path.join(store::FILE).exists() {
            return Err(Error::input(
                "the folder holds a study already",
                format!("continue it with {Resume}, or choose another {Out}"),
            )
            .in_file(&path));
        }
        let leftovers = path
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(PARTIAL));
        for leftover in leftovers {
            drop(std::fs::remove_file(leftover.path()));
        }
        Ok(Self { path, resume, is_of_class: false, _lock: lock })
    }

    pub fn absolute(self) -> Self {
        Self { path: std::path::absolute(&self.path).unwrap_or(self.path), ..self }
    }

    fn try_lock(folder: &Path, notices: &Notices) -> Result<Option<Lock>> {
        let path = folder.join(".lock");
        // Windows locks no file that is open only for appending.
        let file = File::options()
            .read(true)
            .create(true)
            .append(true)
            .open(&path)
            .map_err(|error| Error::unwritable(folder, &error))?;
        if os::files::lacks_locks(&file) {
            return Err(store::no_locks(folder));
        }
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => notices.warn(format!(
                "{} cannot be locked ({error}); do not run two studies in it",
                folder.display()
            )),
            Ok(()) => {}
        }
        Ok(Some(Lock { file, owner: std::process::id() }))
    }

    /// The folder of one of the study's classes. Whatever is there is resumed.
    pub(super) fn of_class(&self, name: &str) -> Result<Self> {
        // If it cannot be locked, nor could this folder, and that has been said.
        let folder = Self::claim(name.as_ref(), Some(&self.class_path(name)), true, &Notices::default())?;
        Ok(Self { is_of_class: true, ..folder })
    }

    pub(super) fn is_of_class(&self) -> bool {
        self.is_of_class
    }

    fn class_path(&self, name: &str) -> PathBuf {
        self.path.join(CLASSES).join(name)
    }

    /// Moves the study that is here into a folder of its own, since its runs must not be mixed with new ones.
    pub(super) fn set_aside(&self, reason: &str, events: &mut EventSink) -> Result<()> {
        let free =
            (1..).map(|number| self.path.join(format!("earlier-{number}"))).find(|path| !path.exists());
        let aside = free.unwrap_or_default();
        output::create_folder(&aside)?;
        // The store goes last, so that whatever interrupts this, the next start finds it in one place or the other.
        let journals = ["wal", "shm", "journal"].map(|suffix| format!("{}-{suffix}", store::FILE));
        for name in
            [CLASSES, "best.yaml"].into_iter().chain(journals.iter().map(String::as_str)).chain([store::FILE])
        {
            if self.path.join(name).exists() {
                std::fs::rename(self.path.join(name), aside.join(name))
                    .map_err(|error| Error::unwritable(&aside, &error))?;
            }
        }
        let aside = aside.display();
        events(Event::Warning(format!(
            "{reason}, so it starts afresh; its runs are kept in {aside}, which `shoptune report` reads"
        )));
        Ok(())
    }

    /// The study that is here, to be resumed.
    pub(super) fn earlier_study(&self, events: &mut EventSink) -> Result<Option<Store>> {
        if self.path.join(store::FILE).exists() {
            return Store::open_to_read(&self.path).map(Some);
        }
        if self.resume && !self.is_of_class() {
            events(Event::Status(format!("{} holds no study yet; starting one", self.path.display())));
        }
        Ok(None)
    }
}

fn numbered(study: &Path, resume: bool) -> Result<PathBuf> {
    let stem = study.file_stem().unwrap_or_default().to_string_lossy();
    let folder = |number: usize| {
        Path::new(DEFAULT_PARENT).join(if number == 1 {
            stem.to_string()
        } else {
            format!("{stem}-{number}")
        })
    };
    let number_of = |name: String| {
        if name == stem { Some(1) } else { name.strip_prefix(&*stem)?.strip_prefix('-')?.parse::<u16>().ok() }
    };
    let existing = Path::new(DEFAULT_PARENT).read_dir().into_iter().flatten().flatten();
    let mut number = existing
        .filter_map(|entry| number_of(entry.file_name().into_string().ok()?))
        .max()
        .map_or(0, usize::from);
    if resume {
        return Ok(folder(number.max(1)));
    }
    output::create_folder(DEFAULT_PARENT.as_ref())?;
    loop {
        number += 1;
        match std::fs::create_dir(folder(number)) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
            made => {
                return made
                    .map(|()| folder(number))
                    .map_err(|error| Error::unwritable(&folder(number), &error));
            }
        }
    }
}
