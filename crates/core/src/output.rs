//! Writing files whole or not at all, and keeping users' text inert in CSV.

use std::borrow::Cow;
use std::io::{BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::error::{Error, Result};

/// The start of the name of a file being written.
pub const PARTIAL: &str = ".partial-";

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

/// Replaces the file atomically. Devices and pipes, which cannot be replaced, are written to.
fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let attempt = || {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return fill(&mut std::fs::OpenOptions::new().write(true).open(path)?);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let partial = tempfile::Builder::new()
            .prefix(PARTIAL)
            .permissions(std::fs::Permissions::from_mode(0o666))
            .tempfile_in(folder)?;
        let mut writer = BufWriter::new(partial.as_file());
        fill(&mut writer)?;
        writer.into_inner()?;
        partial.persist(&target).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(|error: std::io::Error| Error::unwritable(path, &error))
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
