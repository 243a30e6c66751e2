//! The flags that say how to read instances.

use std::path::PathBuf;

use shoptune_core::notices::Notices;
use shoptune_planning::instance::{Loader, Reading, Rows};
use shoptune_planning::plant::TableOptions;
use shoptune_sheets::Decimal;
use shoptune_sheets::dates::DateOrder;

use super::one_of::one_of;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct ReadingFlags {
    /// The problem that a public benchmark file poses, where it could be several
    #[arg(long = "as", value_name = "READING", value_parser = one_of::<Reading>())]
    pub reading: Option<Reading>,
    /// What the rows of a benchmark file's square table are
    #[arg(long, value_parser = one_of::<Rows>())]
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
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>())]
    pub dates: Option<DateOrder>,
}

impl ReadingFlags {
    pub fn loader(&self, decimal: Option<Decimal>, notices: &Notices) -> Loader {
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
            ..Loader::new(notices)
        }
    }
}
