//! A study's output folder: which one, who holds it, and whether what is in it may be continued.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::plan::Fingerprint;
use crate::error::{Error, Result, excerpt};
use crate::formats::output::{self, PARTIAL};
use crate::store::{self, Description, Store, fact};

const DEFAULT_PARENT: &str = "runs";
const CHANGES_SHOWN: usize = 8;

/// Held by this process until it is dropped or the process ends, however that happens.
pub struct Folder {
    pub path: PathBuf,
    resume: bool,
    _lock: File,
}

impl Folder {
    /// Without `out`: a new numbered folder under `runs/`, or with `resume` the latest.
    pub fn claim(study: &Path, out: Option<&Path>, resume: bool) -> Result<Self> {
        let path = out.map_or_else(|| numbered(study, resume), |out| Ok(out.to_owned()))?;
        if path.exists() && !path.is_dir() {
            return Err(Error::input("it is not a folder", "give --out a folder").in_file(&path));
        }
        output::create_folder(&path)?;
        let lock = Self::try_lock(&path)?.ok_or_else(|| {
            Error::input(
                "another shoptune process is using this folder",
                "wait for it to end, or choose another --out",
            )
            .in_file(&path)
        })?;
        if !resume && path.join(store::FILE).exists() {
            return Err(Error::input(
                "the folder holds a study already",
                "continue it with --resume, or choose another --out",
            )
            .in_file(&path));
        }
        let leftovers = path
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(PARTIAL));
        leftovers.for_each(|leftover| drop(std::fs::remove_file(leftover.path())));
        Ok(Self { path, resume, _lock: lock })
    }

    fn try_lock(folder: &Path) -> Result<Option<File>> {
        let path = folder.join(".lock");
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .map_err(|error| Error::unwritable(folder, &error))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => crate::console::warn(format!(
                "{} cannot be locked ({error}); do not run two studies in it",
                folder.display()
            )),
            Ok(()) => {}
        }
        Ok(Some(file))
    }

    /// The stored study if it is this very one, else a new store.
    pub(super) fn store(&self, description: &Description, fingerprint: &Fingerprint) -> Result<Store> {
        if !self.path.join(store::FILE).exists() {
            if self.resume {
                crate::console::status(format_args!(
                    "{} holds no study yet; starting one",
                    self.path.display()
                ));
            }
            return Store::create(&self.path, |store| {
                store
                    .set(fact::DESCRIPTION, description)
                    .and_then(|()| store.set(fact::FINGERPRINT, fingerprint))
            });
        }
        let mut changes = changes(&Store::open(&self.path, false)?.require(fact::FINGERPRINT)?, fingerprint);
        if changes.is_empty() {
            return Store::open(&self.path, true);
        }
        let more = changes.len().saturating_sub(CHANGES_SHOWN);
        changes.truncate(CHANGES_SHOWN);
        changes.extend((more > 0).then(|| format!("and {more} more")));
        let cause = format!("cannot resume, because the study has changed:\n    {}", changes.join("\n    "));
        Err(Error::input(cause, "undo the change, or start afresh with another --out").in_file(&self.path))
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

fn changes(before: &Fingerprint, now: &Fingerprint) -> Vec<String> {
    let changed = now.iter().filter_map(|(name, value)| match before.get(name) {
        None => Some(format!("{name} was added")),
        Some(old) if old == value => None,
        Some(old) if name.contains("instance") || old.len().max(value.len()) > 80 => {
            Some(format!("{name} changed"))
        }
        Some(old) => Some(format!("{name} changed from {} to {}", excerpt(old), excerpt(value))),
    });
    changed
        .chain(
            before.keys().filter(|name| !now.contains_key(*name)).map(|name| format!("{name} was removed")),
        )
        .collect()
}
