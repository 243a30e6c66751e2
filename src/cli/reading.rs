//! The flags that say how to read instances.

use std::path::{Path, PathBuf};

use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_planning::instance::{Loaded, Loader, Reading, Rows};
use shoptune_planning::plant::TableOptions;
use shoptune_sheets::Decimal;
use shoptune_sheets::dates::DateOrder;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct ReadingFlags {
    /// The problem that a public benchmark file poses, where it could be several
    #[arg(long = "as", value_name = "READING")]
    pub reading: Option<Reading>,
    /// What the rows of a benchmark file's square table are
    #[arg(long)]
    pub rows: Option<Rows>,
    /// The plant file for tables of orders [default: plant.yaml beside them, or one folder up]
    #[arg(long, value_name = "FILE")]
    pub plant: Option<PathBuf>,
    /// The sheet of a workbook that holds the orders
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// When the plan starts, such as 2027-03-22, "2027-03-22 06:00", tomorrow or now
    #[arg(long, value_name = "WHEN")]
    pub start: Option<String>,
    /// How to read dates such as 03/04/2027, where the table does not settle it
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
}

impl ReadingFlags {
    pub fn loader(&self, decimal: Option<Decimal>) -> Loader {
        Loader {
            reading: self.reading,
            rows: self.rows,
            plant: self.plant.clone(),
            tables: TableOptions {
                decimal,
                dates: self.dates,
                sheet: self.sheet.clone(),
                start: self.start.clone(),
                ..TableOptions::default()
            },
            ..Loader::default()
        }
    }
}

/// The instances in files, folders and globs; at least one.
pub fn load(loader: &Loader, patterns: &[PathBuf]) -> Result<Vec<Loaded>> {
    let found =
        patterns.iter().map(|pattern| discovery::find(Path::new(""), pattern)).collect::<Result<Vec<_>>>()?;
    let none = || {
        Error::input("there is no instance here", "give instance files, or a folder that holds some directly")
            .in_file(&patterns[0])
    };
    Some(loader.load_all(&found.concat())?).filter(|loaded| !loaded.is_empty()).ok_or_else(none)
}

/// Distinct file names without extensions, for outputs named after instances.
pub fn output_stems(loaded: &[Loaded]) -> Vec<String> {
    let stem = |path: &Path| match discovery::address(path) {
        Some((file, part)) => format!("{}-{}", discovery::stem(&file), part.replace('/', "-")),
        None => discovery::stem(path),
    };
    let mut taken = std::collections::HashSet::new();
    let distinct = |stem: String| {
        (1..)
            .map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") })
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or(stem)
    };
    loaded.iter().map(|loaded| stem(&loaded.path)).map(distinct).collect()
}
