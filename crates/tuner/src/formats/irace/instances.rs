//! irace's instances: the files below a folder, or lines that only the runner understands.

use std::path::{MAIN_SEPARATOR, Path, is_separator};

use shoptune_core::discovery::is_study_output;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::{limits, os, text};

use super::expansion;

/// Each instance as the arguments that stand for it. Relative paths lead from `run_folder`.
pub fn read(
    folder: Option<&Path>,
    list: Option<&Path>,
    run_folder: &Path,
    notices: &Notices,
) -> Result<Vec<Vec<String>>> {
    let folder = folder
        .map(|folder| std::path::absolute(folder).map_err(|error| Error::unreadable(folder, &error)))
        .transpose()?;
    let instances = match (folder, list) {
        (folder, Some(list)) => {
            let lines = text::read(list, notices)?;
            let lines = lines
                .lines()
                .map(|line| line.split('#').next().unwrap_or("").trim())
                .filter(|line| !line.is_empty());
            lines
                .map(|line| listed(folder.as_deref(), line, run_folder, notices))
                .filter(|words| !words.is_empty())
                .collect()
        }
        (Some(folder), None) => {
            let mut files = Vec::new();
            walk(&folder, 0, &mut files)?;
            // In the same order on every system.
            files.sort_by_cached_key(|file| os::files::portable(file.as_ref()));
            files.into_iter().map(|file| vec![file]).collect()
        }
        (None, None) => Vec::new(),
    };
    limits::ensure("instances", instances.len() as u64, limits::INSTANCES).map(|()| instances)
}

/// The arguments that a line of an instance list stands for.
pub fn listed(folder: Option<&Path>, line: &str, run_folder: &Path, notices: &Notices) -> Vec<String> {
    let words_below = |prefix: &str| {
        // A file with blanks or `$` in its name would confuse a shell, but has one obvious meaning.
        let whole = format!("{prefix}{line}");
        if run_folder.join(&whole).is_file() {
            vec![whole]
        } else {
            expansion::words(prefix, line, run_folder, notices)
        }
    };
    let Some(folder) = folder else { return words_below("") };
    // irace puts the folder before every line, even before an absolute path.
    let pasted = words_below(&format!(
        "{}{MAIN_SEPARATOR}",
        folder.display().to_string().trim_end_matches(is_separator)
    ));
    let exists = |words: &[String]| words.first().is_some_and(|first| Path::new(first).exists());
    if exists(&pasted) {
        return pasted;
    }
    let alone = words_below("");
    if exists(&alone) && Path::new(&alone[0]).is_absolute() { alone } else { pasted }
}

fn walk(folder: &Path, depth: usize, files: &mut Vec<String>) -> Result<()> {
    limits::ensure("levels of folders", depth as u64, limits::NESTING as u64 / 2)
        .map_err(|error| error.in_file(folder))?;
    for entry in folder.read_dir().map_err(|error| Error::unreadable(folder, &error))?.flatten() {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        if name.starts_with('.')
            || name.starts_with("~$")
            || name.starts_with("readme")
            || ["thumbs.db", "irace.rdata"].contains(&name.as_str())
            || is_study_output(&path)
        {
            continue;
        }
        if path.is_dir() {
            walk(&path, depth + 1, files)?
        } else {
            files.push(path.display().to_string())
        }
        limits::ensure("or more instances", files.len() as u64, limits::INSTANCES)
            .map_err(|error| error.in_file(folder))?;
    }
    Ok(())
}
