//! What the user knows of each job that scheduling does not need, such as its customer.

use std::collections::HashMap;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Details {
    pub columns: Vec<String>,
    /// By the job's name.
    pub by_job: HashMap<String, Vec<DetailsRow>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct DetailsRow {
    /// If it is about one operation.
    pub stage: Option<usize>,
    /// Per column.
    pub cells: Vec<String>,
}

impl Details {
    /// Per column, what the job's rows agree on; empty where they differ.
    pub fn of_job(&self, job: &str) -> Vec<&str> {
        let rows = self.by_job.get(job).map_or(&[][..], Vec::as_slice);
        let agreed = |column: usize| {
            let mut filled =
                rows.iter().map(|row| row.cells[column].as_str()).filter(|cell| !cell.is_empty());
            filled.next().filter(|first| filled.all(|other| other == *first)).unwrap_or_default()
        };
        (0..self.columns.len()).map(agreed).collect()
    }

    /// Per column, what the operation's own row says, or else what the job's rows agree on.
    pub fn of_operation(&self, job: &str, stage: usize) -> Vec<&str> {
        let mut cells = self.of_job(job);
        let own = self.by_job.get(job).and_then(|rows| rows.iter().find(|row| row.stage == Some(stage)));
        for (cell, own) in cells.iter_mut().zip(own.iter().flat_map(|row| &row.cells)) {
            if !own.is_empty() {
                *cell = own;
            }
        }
        cells
    }
}
