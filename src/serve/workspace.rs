//! The served folder. The page names a file by its path from there, with slashes, and every such name passes through here.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use axum::http::StatusCode;
use shoptune_core::error::{Error, Result};

use super::problem::{Answer, Refusal};

/// A listing looks so many folders deep,
const DEEPEST: usize = 5;
/// and at no more entries than these, since someone may serve their whole disk.
const MOST_ENTRIES: usize = 50_000;
/// Folders that hold many files, and none of a user's orders or studies.
const PASSED_OVER: [&str; 5] = ["target", "node_modules", "__pycache__", "site-packages", "AppData"];

pub struct Workspace {
    /// With all links followed.
    root: PathBuf,
}

impl Workspace {
    pub fn new(folder: &Path) -> Result<Self> {
        let root = folder.canonicalize().ok().filter(|root| root.is_dir());
        let missing = || Error::input("there is no such folder", "make it, or give another").in_file(folder);
        Ok(Self { root: root.ok_or_else(missing)? })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The path of a name from the page. It need not exist yet.
    pub fn path(&self, name: &str) -> Answer<PathBuf> {
        // Windows parts a path at a backslash too, and a colon names a drive or a stream there.
        let is_plain = |part: &str| {
            !part.contains(['\\', ':', '\0'])
                && matches!(Path::new(part).components().next(), Some(Component::Normal(_)))
        };
        if !name.is_empty() && !name.split('/').all(is_plain) {
            return Err(outside());
        }
        self.confined(name.split_terminator('/').fold(self.root.clone(), |path, part| path.join(part)))
    }

    /// The `path`, unless it leads out of the folder. A link that leads nowhere is refused too, since a write would follow it.
    pub fn confined(&self, path: PathBuf) -> Answer<PathBuf> {
        let existing = path.ancestors().find(|it| it.symlink_metadata().is_ok());
        let real = existing.and_then(|existing| existing.canonicalize().ok());
        if real.is_some_and(|real| real.starts_with(&self.root)) { Ok(path) } else { Err(outside()) }
    }

    pub fn name_of(&self, path: &Path) -> String {
        let parts = path.strip_prefix(&self.root).unwrap_or(path).iter();
        parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
    }

    /// A message with its paths as they are from the folder.
    pub fn without_root(&self, text: &str) -> String {
        text.replace(&format!("{}{MAIN_SEPARATOR}", self.root.display()), "")
    }

    /// The folder's files, the shallowest first. Hidden ones and those beyond a link out of it are left out.
    pub fn files(&self) -> Vec<PathBuf> {
        let (mut files, mut level, mut seen) = (Vec::new(), vec![self.root.clone()], 0);
        for _ in 0..=DEEPEST {
            let mut below = Vec::new();
            for entry in level.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten() {
                seen += 1;
                if seen > MOST_ENTRIES {
                    return files;
                }
                let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
                // A spreadsheet marks an open workbook with a file whose name begins with a tilde.
                if name.starts_with(['.', '~']) || PASSED_OVER.contains(&name.as_str()) {
                    continue;
                }
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() => below.push(path),
                    Ok(kind) if kind.is_file() => files.push(path),
                    _ => files.extend(self.confined(path).ok().filter(|linked| linked.is_file())),
                }
            }
            level = below;
        }
        files
    }
}

fn outside() -> Refusal {
    let remedy = "put the file itself into the folder, or serve a folder that holds it";
    Refusal::new(StatusCode::FORBIDDEN, "this path leads out of the served folder", remedy)
}

/// A short name for some content, which changes when that does.
pub fn revision(content: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Changes when the file does, and costs no reading.
pub fn stamp(path: &Path) -> Option<(std::time::SystemTime, u64)> {
    let facts = path.metadata().ok()?;
    Some((facts.modified().ok()?, facts.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_a_plain_path_down_from_the_folder() {
        let folder = tempfile::tempdir().unwrap();
        let workspace = Workspace::new(folder.path()).unwrap();
        for name in ["", "a.csv", "new folder/ä #1.csv"] {
            assert_eq!(workspace.path(name).ok().map(|it| workspace.name_of(&it)).as_deref(), Some(name));
        }
        for name in ["..", "a/../../b", "/a", "a//b", "./a", "a\\..\\b", "C:a", "a.csv:stream"] {
            assert!(workspace.path(name).is_err(), "{name}");
        }
    }
}
