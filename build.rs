//! Digests the sources, so that a coordinator can refuse a worker built from others.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

fn digest(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if path.is_file() {
        hasher.write(&std::fs::read(path)?);
        return Ok(());
    }
    let mut entries = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| digest(entry, hasher))
}

fn main() -> std::io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // A published package has no `crates`, and pins their versions instead.
    for sources in ["src", "crates"].map(Path::new).into_iter().filter(|folder| folder.exists()) {
        digest(sources, &mut hasher)?;
        println!("cargo::rerun-if-changed={}", sources.display());
    }
    println!("cargo::rustc-env=SHOPTUNE_SOURCE_DIGEST={:08x}", hasher.finish() as u32);
    Ok(())
}
