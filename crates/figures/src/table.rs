//! A table of text, for the terminal, the page, CSV and LaTeX.

use std::collections::HashSet;

use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    /// The file name of its exports.
    pub name: String,
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// LaTeX sets these in bold.
    #[serde(skip)]
    pub(crate) best: HashSet<Cell>,
    #[serde(skip)]
    pub(crate) has_unlike_rows: bool,
    #[serde(skip)]
    pub(crate) column_groups: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub row: usize,
    pub column: usize,
}

/// Four significant digits, and no exponent at ordinary sizes.
pub fn number(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => "–".to_owned(),
        size if size == size.trunc() && size < 1e15 => format!("{}", value + 0.0),
        size if !(1e-4..1e9).contains(&size) => format!("{value:.3e}"),
        size => format!("{value:.*}", (3 - size.log10().floor() as i32).max(1) as usize),
    }
}

pub fn optional(value: Option<f64>) -> String {
    number(value.unwrap_or(f64::NAN))
}

pub fn p_value(p: f64) -> String {
    if p < 0.0001 { "<0.0001".to_owned() } else { format!("{p:.4}") }
}

/// `p = 0.0312` or `p < 0.0001`.
pub fn p_clause(p: f64) -> String {
    p_value(p).strip_prefix('<').map_or_else(|| format!("p = {}", p_value(p)), |bound| format!("p < {bound}"))
}

impl Table {
    pub fn new<H: Into<String>>(
        name: &str,
        caption: impl Into<String>,
        header: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            name: name.into(),
            caption: caption.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
            best: HashSet::new(),
            has_unlike_rows: false,
            column_groups: Vec::new(),
        }
    }

    /// Per column, whether it holds numbers, which are set flush right.
    pub fn numeric(&self) -> Vec<bool> {
        let is_number = |cell: &str| {
            matches!(cell, "" | "–")
                || cell.trim_start_matches('<').trim_end_matches('%').replace(',', "").parse::<f64>().is_ok()
        };
        (0..self.header.len())
            .map(|column| column > 0 && self.rows.iter().all(|row| is_number(&row[column])))
            .collect()
    }

    pub fn all_rows(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    /// Marks the lowest number of each row, among each set of columns.
    pub fn with_best_in_rows(mut self, column_sets: &[Vec<usize>]) -> Self {
        for row in 0..self.rows.len() {
            for columns in column_sets {
                self.mark_lowest(columns.iter().map(|&column| Cell { row, column }).collect());
            }
        }
        self
    }

    /// Marks the lowest number in each of the columns.
    pub fn with_best_in_columns(mut self, columns: &[usize]) -> Self {
        for &column in columns {
            self.mark_lowest((0..self.rows.len()).map(|row| Cell { row, column }).collect());
        }
        self
    }

    /// For a table whose rows are different quantities, which share no number of decimals.
    pub fn with_unlike_rows(self) -> Self {
        Self { has_unlike_rows: true, ..self }
    }

    /// The columns after the first form equal groups, and each heading begins with its group's name. LaTeX sets that above them.
    pub fn with_column_groups(self, column_groups: Vec<String>) -> Self {
        Self { column_groups, ..self }
    }

    /// By the numbers as they are shown, so that those which look alike are marked alike. One alone is not the best of anything.
    fn mark_lowest(&mut self, cells: Vec<Cell>) {
        let value = |cell: &Cell| self.rows[cell.row][cell.column].trim_end_matches(" *").parse::<f64>().ok();
        let lowest = cells.iter().filter_map(value).reduce(f64::min).filter(|_| cells.len() > 1);
        let best: Vec<Cell> =
            cells.iter().copied().filter(|cell| lowest.is_some() && value(cell) == lowest).collect();
        self.best.extend(best);
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| self.all_rows().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200))
            .collect();
        let numeric = self.numeric();
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().map(|cell| cell.replace(char::is_control, " ")).zip(widths.iter().zip(&numeric));
            let cells = cells.map(
                |(cell, (&width, &numeric))| {
                    if numeric { format!("{cell:>width$}") } else { format!("{cell:width$}") }
                },
            );
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        f.write_str(&self.all_rows().map(line).collect::<Vec<_>>().join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits() {
        assert_eq!(
            [777.0, -0.0, 0.012345, 1234.56, 3e-7, f64::NAN].map(number),
            ["777", "0", "0.01235", "1234.6", "3.000e-7", "–"]
        );
    }
}
