//! From files, folders and globs to files, without the strays that folders collect.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result, backslash_remedy};
use crate::{limits, os};

const STRAY_NAMES: [&str; 7] =
    ["readme", "license", "licence", "thumbs.db", "desktop.ini", "best-known", "makefile"];
const STRAY_ENDINGS: [&str; 23] = [
    ".md",
    ".rst",
    ".pdf",
    ".doc",
    ".docx",
    ".png",
    ".jpg",
    ".svg",
    ".html",
    ".log",
    ".db",
    ".sh",
    ".py",
    ".zip",
    ".bak",
    ".tmp",
    ".lnk",
    "~",
    ".schedule.json",
    ".schedule.csv",
    ".schedule.xlsx",
    "summary.json",
    "runs.csv",
];

#[derive(Debug, Clone)]
pub struct Found {
    pub path: PathBuf,
    /// The user named this very file, so it must be what they say.
    pub named: bool,
}

/// The file and the part that a path such as `tai20_5.txt#3` names, unless a file is called just that.
pub fn address(path: &Path) -> Option<(PathBuf, &str)> {
    let (file, part) = path.to_str()?.rsplit_once('#')?;
    (!path.exists() && Path::new(file).is_file()).then(|| (file.into(), part))
}

/// The file, a folder's own files, or a glob's matches, sorted. `pattern` is relative to `base`.
pub fn find(base: &Path, pattern: &Path) -> Result<Vec<Found>> {
    let path = base.join(pattern);
    let paths = if path.is_dir() {
        files_in(&path)?
    } else if path.exists() || address(&path).is_some() {
        return Ok(vec![Found { path, named: true }]);
    } else {
        let matches = glob_matches(base, pattern)?;
        if matches.is_empty() {
            // A study that was written on Windows.
            if let Some(text) = pattern.to_str().filter(|text| text.contains('\\'))
                && let Ok(found) = find(base, text.replace('\\', "/").as_ref())
            {
                return Ok(found);
            }
            return Err(Error::input(
                format!("nothing is at {}", path.display()),
                backslash_remedy(pattern)
                    .unwrap_or("check the path; in a study, paths are relative to the study file"),
            ));
        }
        matches
            .into_iter()
            .filter(|path| {
                !path.ancestors().take_while(|&folder| !base.starts_with(folder)).any(is_study_output)
            })
            .map(|path| if path.is_dir() { files_in(&path) } else { Ok(vec![path]) })
            .collect::<Result<Vec<_>>>()?
            .concat()
    };
    limits::ensure("files", paths.len() as u64, limits::INSTANCES)?;
    let mut seen = std::collections::HashSet::new();
    Ok(paths
        .into_iter()
        .filter(|path| !is_stray(path) && seen.insert(path.clone()))
        .map(|path| Found { path, named: false })
        .collect())
}

/// Whether this is a folder that a study has written, whose files are no instances.
pub fn is_study_output(folder: &Path) -> bool {
    folder.join("study.db").is_file()
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>());
    let mut files = entries.map_err(|error| Error::unreadable(folder, &error))?;
    // A broken link stays, so that it is reported and not passed over.
    files.retain(|path| path.is_file() || !path.exists());
    files.sort_by(Ord::cmp);
    Ok(files)
}

fn glob_matches(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let full = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let invalid = |error| {
        Error::input(
            format!("{} is neither a path nor a glob: {error}", pattern.display()),
            "check its brackets and stars",
        )
    };
    // As in the system's own shell: `*.csv` finds `ORDERS.CSV` on Windows, but not on a Mac.
    let options =
        glob::MatchOptions { case_sensitive: os::console::GLOBS_HEED_CASE, ..glob::MatchOptions::new() };
    Ok(glob::glob_with(&full.to_string_lossy(), options).map_err(invalid)?.flatten().collect())
}

fn is_stray(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.starts_with(['.', '~'])
        || STRAY_NAMES.iter().any(|stray| name.starts_with(stray))
        || STRAY_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// The path without its `.` and `x/..` steps, where that names the same place.
pub fn tidy(path: &Path) -> PathBuf {
    use std::path::Component;
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() && !tidied.is_symlink() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    if tidied.as_os_str().is_empty() { ".".into() } else { tidied }
}

/// File names as labels; where two are alike, whole paths.
pub fn labels<'a>(paths: impl Iterator<Item = &'a Path> + Clone) -> Vec<String> {
    let short: Vec<String> = paths
        .clone()
        .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned())
        .collect();
    let distinct = short.iter().collect::<std::collections::HashSet<_>>().len() == short.len();
    if distinct { short } else { paths.map(|path| os::files::portable(&tidy(path))).collect() }
}

/// A file's name without its extension. What follows the last dot of `ta001.5` is no extension.
pub fn stem(path: &Path) -> String {
    let has_extension =
        path.extension().is_some_and(|it| it.to_string_lossy().chars().all(char::is_alphabetic));
    if has_extension { path.file_stem() } else { path.file_name() }
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
