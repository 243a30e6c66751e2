//! The order in which this epoch's strategy was asked and told. Replaying it restores the strategy.

use rusqlite::params;
use shoptune_core::error::Result;

use super::Store;
use crate::record::RunKey;

/// The strategy was asked `asks` times, and then told of one training run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    pub asks: u32,
    pub run: RunKey,
    /// The share of its wall time that it was told had passed, if that is limited.
    pub progress: Option<f64>,
}

impl Store {
    pub fn add_to_journal(&self, entry: Entry) -> Result<()> {
        self.write(
            "INSERT INTO journal (asks, pair, candidate, budget_scale, progress) VALUES (?, ?, ?, ?, ?)",
            params![entry.asks, entry.run.pair, entry.run.candidate, entry.run.scale(), entry.progress],
        )
    }

    pub fn journal(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        self.each_row(
            "SELECT asks, pair, candidate, budget_scale, progress FROM journal ORDER BY position",
            [],
            |row| {
                let (asks, pair, candidate, scale, progress) = self.check(row.try_into())?;
                entries.push(Entry { asks, run: RunKey::new(pair, candidate, scale), progress });
                Ok(())
            },
        )?;
        Ok(entries)
    }
}
