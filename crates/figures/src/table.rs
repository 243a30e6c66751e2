//! A table of text, for the terminal, the page, CSV and LaTeX.

use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    /// The file name of its exports.
    pub name: String,
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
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

    pub fn to_latex(&self) -> String {
        let columns: String =
            self.numeric().into_iter().map(|numeric| if numeric { 'r' } else { 'l' }).collect();
        // The empty group keeps a leading bracket or star from joining the line break before it.
        let line = |row: &Vec<String>| {
            format!("{{}}{} \\\\\n", row.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & "))
        };
        let body: String = self.rows.iter().map(line).collect();
        format!(
            "% {}\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
            latex(&self.caption),
            line(&self.header)
        )
    }
}

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '–' => "--".into(),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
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

    #[test]
    fn text_stays_text_in_latex() {
        let table = Table::new("t", "a\n\\input", ["[a]_1"], [vec!["\\input{x} 5% <b>".into()]]).to_latex();
        assert!(table.starts_with("% a \\textbackslash{}input\n") && table.contains("{}[a]\\_1 \\\\"));
        assert!(table.contains("\\textbackslash{}input\\{x\\} 5\\% \\textless{}b\\textgreater{}"));
    }
}
