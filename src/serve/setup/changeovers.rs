//! A CSV file of changeovers as a grid of text, so that a form can edit it and leave its spelling alone.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use shoptune_core::notices::Notices;
use shoptune_core::output::{self, CsvLayout};
use shoptune_core::text;

use crate::serve::App;
use crate::serve::orders::Orders;
use crate::serve::problem::{Answer, Refusal};
use crate::serve::workspace::revision;

/// A larger table is easier to edit in a spreadsheet.
const MOST_CELLS: usize = 2500;

#[derive(Clone, Serialize, Deserialize)]
pub struct Grid {
    rows: Vec<Vec<String>>,
    /// Otherwise commas part its cells.
    #[serde(default)]
    semicolons: bool,
    /// Of the file that it was read from; `None` for a new one.
    revision: Option<String>,
}

/// The plant's one table of changeovers, if that is a CSV file in the workspace.
pub fn path(app: &App, orders: &Orders, settings: &Value) -> Option<PathBuf> {
    let table = settings["setups"]["table"].as_str().filter(|name| name.to_lowercase().ends_with(".csv"))?;
    let name = app.workspace.name_of(&orders.plant_folder.join(table));
    app.workspace.path(&name).ok()
}

fn revision_of(path: &Path) -> Option<String> {
    text::read_bytes(path).ok().map(revision)
}

impl Grid {
    pub fn read(path: &Path) -> Option<Self> {
        let text = text::read(path, &Notices::default()).ok()?;
        let semicolons = text.contains(';');
        let mut reader = csv::ReaderBuilder::new();
        reader.has_headers(false).flexible(true).delimiter(if semicolons { b';' } else { b',' });
        let row =
            |record: csv::Result<csv::StringRecord>| Some(record.ok()?.iter().map(str::to_owned).collect());
        let rows: Vec<Vec<String>> =
            reader.from_reader(text.as_bytes()).records().map(row).collect::<Option<_>>()?;
        let is_plain = rows.first()?.len() > 1 && rows.iter().all(|row| row.len() == rows[0].len());
        (is_plain && rows.len() * rows[0].len() <= MOST_CELLS).then(|| Self {
            rows,
            semicolons,
            revision: revision_of(path),
        })
    }

    fn delimiter(&self) -> u8 {
        if self.semicolons { b';' } else { b',' }
    }

    /// For a trial before it is saved.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer =
            csv::WriterBuilder::new().flexible(true).delimiter(self.delimiter()).from_writer(Vec::new());
        let written = self.rows.iter().try_for_each(|row| writer.write_record(row));
        written.ok().and_then(|()| writer.into_inner().ok()).unwrap_or_default()
    }

    pub fn write(&self, path: &Path) -> Answer<()> {
        if revision_of(path) != self.revision {
            return Err(Refusal::changed_elsewhere("the table of changeovers"));
        }
        let layout = CsvLayout { delimiter: self.delimiter(), has_byte_order_mark: true };
        Ok(output::write_csv_as(path, layout, &self.rows)?)
    }
}
