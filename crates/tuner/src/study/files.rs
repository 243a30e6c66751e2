//! Digests of the files and folders that a program is given.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use crate::store;

/// Studies without [`Meaning::parts`](crate::record::Meaning) know only this much of an instance's file.
pub const FORMERLY_DIGESTED_BYTES: u64 = 16 << 20;
/// A folder with more entries is likely a place to work in, such as `/`, and no instance.
const MOST_ENTRIES: usize = 100_000;

/// Adds the file's first `most_bytes` to `hasher`, and returns how many there were.
pub fn feed(hasher: &mut Xxh3, path: &Path, most_bytes: u64) -> io::Result<u64> {
    let (mut file, mut buffer, mut total) = (File::open(path)?.take(most_bytes), vec![0; 1 << 16], 0);
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok(total),
            Ok(bytes) => {
                hasher.update(&buffer[..bytes]);
                total += bytes as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

pub fn finish(hasher: &Xxh3) -> String {
    format!("{:016x}", hasher.digest())
}

pub fn file_digest(path: &Path) -> Option<String> {
    let mut hasher = Xxh3::new();
    feed(&mut hasher, path, u64::MAX).ok().map(|_| finish(&hasher))
}

/// Of the names and contents of the files at any depth, but for hidden ones, caches and studies.
/// `None` if they cannot all be read.
pub fn folder_digest(folder: &Path) -> Option<String> {
    let (mut hasher, mut waiting, mut entries) = (Xxh3::new(), vec![folder.to_owned()], 0);
    let mut visited = std::collections::HashSet::new();
    while let Some(path) = waiting.pop() {
        entries += 1;
        if entries > MOST_ENTRIES {
            return None;
        }
        if path.is_file() {
            let names = path.strip_prefix(folder).ok()?.iter().map(|name| name.as_encoded_bytes());
            hasher.update(&names.collect::<Vec<_>>().join(&b'/'));
            hasher.update(file_digest(&path)?.as_bytes());
        } else if path.is_dir() && !is_study(&path) && visited.insert(path.canonicalize().ok()?) {
            let mut inside: Vec<PathBuf> = path
                .read_dir()
                .ok()?
                .flatten()
                .map(|entry| entry.path())
                .filter(|it| !is_litter(it))
                .collect();
            inside.sort_by_cached_key(PathBuf::clone);
            waiting.extend(inside);
        }
    }
    Some(finish(&hasher))
}

fn is_study(folder: &Path) -> bool {
    folder.join(store::FILE).exists()
}

fn is_litter(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".") || name == "__pycache__")
}
