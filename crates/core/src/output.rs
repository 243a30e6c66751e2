//! Writing files whole or not at all, and keeping users' text inert in CSV.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::os;

/// The start of the name of a file being written.
pub const PARTIAL: &str = ".partial-";
/// A virus scanner or an indexer holds a file for a moment, so replacing it is tried so often, and at this interval.
const TRIES_TO_REPLACE: u32 = 10;
const REPLACING_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub struct CsvLayout {
    pub delimiter: u8,
    /// Without the mark, Excel does not take a file for UTF-8.
    pub has_byte_order_mark: bool,
}

pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::unwritable(path, &error))
}

pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(content.as_ref()))
}

/// Replaces the file atomically. Devices and pipes, which cannot be replaced, are written to. If another program holds
/// the file, the content is kept beside it, and the error says where.
fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let attempt = || {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return fill(&mut File::options().write(true).open(path)?).map(|()| None);
        }
        let target = os::files::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // It is made as any new file is. The usual temporary one could be read by its owner alone.
        let partial =
            tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::new(partial.as_file());
        fill(&mut writer)?;
        writer.into_inner()?;
        put_in_place(partial.into_temp_path(), &target)
    };
    match attempt().map_err(|error: std::io::Error| Error::unwritable(path, &error))? {
        None => Ok(()),
        Some(beside) => Err(Error::failure(
            "another program, such as Excel, has it open, so it still holds what it held before",
            format!(
                "the new one is beside it as `{}`; use that, or close the file and run the command again",
                beside.file_name().unwrap_or_default().display()
            ),
        )
        .in_file(path)),
    }
}

/// Returns where the file was put instead, if `target` is held open.
fn put_in_place(mut partial: TempPath, target: &Path) -> std::io::Result<Option<PathBuf>> {
    for _ in 0..TRIES_TO_REPLACE {
        let Err(failed) = partial.persist(target) else { return Ok(None) };
        partial = failed.path;
        if !os::files::is_held_open(target) {
            // Whoever held it may just have let go.
            return Ok(partial.persist(target).map(|()| None)?);
        }
        std::thread::sleep(REPLACING_INTERVAL);
    }
    let beside = (2..).map(|copy| numbered(target, copy)).find(|path| !path.exists()).unwrap_or_default();
    partial.persist_noclobber(&beside)?;
    Ok(Some(beside))
}

/// `orders (2).schedule.xlsx`, which keeps the endings by which the file is known.
fn numbered(path: &Path, copy: usize) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, endings) = name.split_at(name.find('.').unwrap_or(name.len()));
    path.with_file_name(format!("{stem} ({copy}){endings}"))
}

pub fn write_csv<Row: IntoIterator<Item: AsRef<str>>>(
    path: &Path,
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    write_csv_as(path, CsvLayout { delimiter: b',', has_byte_order_mark: false }, rows)
}

pub fn write_csv_as<Row: IntoIterator<Item: AsRef<str>>>(
    path: &Path,
    layout: CsvLayout,
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    write_with(path, |file| {
        if layout.has_byte_order_mark {
            file.write_all("\u{feff}".as_bytes())?;
        }
        let mut writer = csv::WriterBuilder::new().delimiter(layout.delimiter).from_writer(file);
        for row in rows {
            row.into_iter().try_for_each(|cell| writer.write_field(inert(cell.as_ref()).as_bytes()))?;
            writer.write_record(None::<&[u8]>)?;
        }
        writer.flush()
    })
}

/// A leading apostrophe stops a spreadsheet from running text as a formula.
fn inert(cell: &str) -> Cow<'_, str> {
    let risky = cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if risky && !cell.replacen(',', ".", 1).parse::<f64>().is_ok_and(f64::is_finite) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        assert_eq!(["=1+1", " @x", "-2.5", "-a", "J1"].map(inert), ["'=1+1", "' @x", "-2.5", "'-a", "J1"]);
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("best.yaml");
        write(&path, "old").unwrap();
        assert!(
            write_with(&path, |file| file.write_all(b"new").and(Err(std::io::Error::other("disk full"))))
                .is_err()
        );
        assert_eq!(
            (std::fs::read_to_string(&path).unwrap().as_str(), folder.path().read_dir().unwrap().count()),
            ("old", 1)
        );
    }
}
