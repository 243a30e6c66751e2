//! A table as a LaTeX `tabular` that needs no package: numbers are mathematics, with even decimals down a column.

use crate::table::{Cell, Table};

/// As many as [`number`](crate::table::number) keeps. A number with fewer is exact, or was given its decimals on purpose.
const ROUNDED_DIGITS: usize = 4;
/// A column that needs more has numbers of very different sizes, and keeps its own decimals.
const MOST_PADDED_DECIMALS: usize = 8;

/// Cells that are the name of a statistic.
const STATISTICS: [(&str, &str); 7] = [
    ("p", "$p$"),
    ("p (Holm)", "$p$ (Holm)"),
    ("F", "$F$"),
    ("R+", "$R^+$"),
    ("R-", "$R^-$"),
    ("η²", r"$\eta^2$"),
    ("χ²", r"$\chi^2$"),
];

/// The Greek letters from α to ω, in the order of Unicode. Omicron is set as an o.
const GREEK: [&str; 25] = [
    r"\alpha",
    r"\beta",
    r"\gamma",
    r"\delta",
    r"\varepsilon",
    r"\zeta",
    r"\eta",
    r"\theta",
    r"\iota",
    r"\kappa",
    r"\lambda",
    r"\mu",
    r"\nu",
    r"\xi",
    "o",
    r"\pi",
    r"\rho",
    r"\varsigma",
    r"\sigma",
    r"\tau",
    r"\upsilon",
    r"\varphi",
    r"\chi",
    r"\psi",
    r"\omega",
];

/// A cell that is a number, such as `<0.0001`, `1,371`, `-4.48%`, `3.000e-7` or `0.125 *`.
struct Number<'a> {
    is_bound: bool,
    mantissa: &'a str,
    exponent: Option<i32>,
    /// In LaTeX.
    suffix: &'static str,
}

/// How a column's numbers get the same decimals.
#[derive(Clone, Copy)]
enum Decimals {
    AsTheyAre,
    /// Exact numbers gain zeros.
    Padded(usize),
    /// Rounded numbers are cut to those of the coarsest, so that no digit is invented.
    Rounded(usize),
}

impl<'a> Number<'a> {
    fn read(cell: &'a str) -> Option<Self> {
        let suffixes = [("%", r"\%"), (" *", "^{*}"), ("", "")];
        let (text, suffix) =
            suffixes.into_iter().find_map(|(end, latex)| Some((cell.strip_suffix(end)?, latex)))?;
        let (is_bound, text) = text.strip_prefix('<').map_or((false, text), |rest| (true, rest));
        let (mantissa, exponent) = match text.split_once('e') {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
            None => (text, None),
        };
        let is_plain = mantissa.chars().all(|letter| letter.is_ascii_digit() || "+-.,".contains(letter));
        (is_plain && mantissa.replace(',', "").parse::<f64>().is_ok()).then_some(Self {
            is_bound,
            mantissa,
            exponent,
            suffix,
        })
    }

    fn decimals(&self) -> usize {
        self.mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len())
    }

    fn significant_digits(&self) -> usize {
        self.mantissa.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').count()
    }

    fn can_be_evened(&self) -> bool {
        !self.is_bound && self.exponent.is_none()
    }

    fn to_latex(&self, decimals: Decimals, is_best: bool) -> String {
        let value: f64 = self.mantissa.replace(',', "").parse().unwrap_or_default();
        let (mut is_bound, mut digits) = (self.is_bound, self.mantissa.to_owned());
        match decimals {
            Decimals::Rounded(places) if self.can_be_evened() && self.decimals() > places => {
                let unit = 10_f64.powi(-(places as i32));
                // What is too small to show must not pass for 0.
                is_bound = value > 0.0 && value < unit / 2.0;
                digits = format!("{:.places$}", if is_bound { unit } else { value });
            }
            Decimals::Padded(places) | Decimals::Rounded(places)
                if self.can_be_evened() && self.decimals() < places =>
            {
                let point = if self.decimals() == 0 { "." } else { "" };
                digits = format!("{digits}{point}{}", "0".repeat(places - self.decimals()));
            }
            _ => {}
        }
        let power = self.exponent.map(|exponent| format!(r" \times 10^{{{exponent}}}")).unwrap_or_default();
        let number = format!("{}{}{power}", if is_bound { "{<}" } else { "" }, digits.replace(',', "{,}"));
        if is_best {
            format!(r"$\mathbf{{{number}}}{}$", self.suffix)
        } else {
            format!("${number}{}$", self.suffix)
        }
    }
}

impl Decimals {
    fn of<'a>(column: impl Iterator<Item = &'a str>) -> Self {
        let fractions: Vec<Number> =
            column.filter_map(Number::read).filter(|it| it.can_be_evened() && it.decimals() > 0).collect();
        let places = || fractions.iter().map(Number::decimals);
        match places().min().zip(places().max()) {
            Some((fewest, _)) if fractions.iter().all(|it| it.significant_digits() >= ROUNDED_DIGITS) => {
                Self::Rounded(fewest)
            }
            Some((_, most)) if most <= MOST_PADDED_DECIMALS => Self::Padded(most),
            _ => Self::AsTheyAre,
        }
    }
}

impl Table {
    pub fn to_latex(&self) -> String {
        // The first column holds labels, such as the versions 1.1 and 1.10.
        let is_numeric = |column: usize| {
            let is_number = |cell: &str| matches!(cell, "" | "–") || Number::read(cell).is_some();
            column > 0 && self.rows.iter().all(|row| is_number(&row[column]))
        };
        let decimals_of = |column: usize| match self.has_unlike_rows {
            true => Decimals::AsTheyAre,
            false => Decimals::of(self.rows.iter().map(|row| row[column].as_str())),
        };
        let columns: Vec<Option<Decimals>> =
            (0..self.header.len()).map(|column| is_numeric(column).then(|| decimals_of(column))).collect();
        let cell = |cell: Cell, content: &str| match columns[cell.column].zip(Number::read(content)) {
            Some((decimals, number)) => number.to_latex(decimals, self.best.contains(&cell)),
            None => label(content),
        };
        let row_line = |(row, cells): (usize, &Vec<String>)| {
            line(
                cells
                    .iter()
                    .enumerate()
                    .map(|(column, content)| cell(Cell { row, column }, content))
                    .collect(),
            )
        };
        format!(
            "% {}\n\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            text(&self.caption),
            columns.iter().map(|decimals| if decimals.is_some() { 'r' } else { 'l' }).collect::<String>(),
            self.latex_header(),
            self.rows.iter().enumerate().map(row_line).collect::<String>()
        )
    }

    fn latex_header(&self) -> String {
        let Some(width) = self.header.len().saturating_sub(1).checked_div(self.column_groups.len()) else {
            return line(self.header.iter().map(|name| label(name)).collect());
        };
        let (mut upper, mut lower) = (vec![String::new()], vec![label(&self.header[0])]);
        for (group, headings) in self.column_groups.iter().zip(self.header[1..].chunks(width)) {
            upper.push(format!(r"\multicolumn{{{width}}}{{c}}{{{}}}", text(group)));
            lower.extend(
                headings.iter().map(|it| label(it.strip_prefix(group.as_str()).unwrap_or(it).trim())),
            );
        }
        line(upper) + &line(lower)
    }
}

/// The empty group keeps a leading bracket or star from joining the line break before it.
fn line(cells: Vec<String>) -> String {
    format!("{{}}{} \\\\\n", cells.join(" & "))
}

/// Text, unless it names a statistic or says what a size is, as `n = 100` does.
fn label(content: &str) -> String {
    if let Some((_, formula)) = STATISTICS.iter().find(|(name, _)| *name == content) {
        return (*formula).to_owned();
    }
    match content.split_once(" = ") {
        Some((name, value))
            if name.len() == 1
                && name.chars().all(|letter| letter.is_ascii_alphabetic())
                && value.chars().all(|letter| letter.is_ascii_digit() || letter == '.') =>
        {
            format!("${name} = {value}$")
        }
        _ => text(content),
    }
}

fn text(content: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '–' => "--".into(),
        '−' => "$-$".into(),
        '×' => r"$\times$".into(),
        '±' => r"$\pm$".into(),
        '≤' => r"$\le$".into(),
        '≥' => r"$\ge$".into(),
        '→' => r"$\to$".into(),
        '²' => "$^2$".into(),
        'Δ' => r"$\Delta$".into(),
        'α'..='ω' => format!("${}$", GREEK[letter as usize - 'α' as usize]),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    content.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cells of the second column of a table that has these.
    fn column(cells: &[&str], change: impl Fn(Table) -> Table) -> Vec<String> {
        let rows = cells.iter().map(|&cell| vec!["row".to_owned(), cell.to_owned()]);
        let latex = change(Table::new("t", "", ["", "x"], rows)).to_latex();
        latex
            .lines()
            .filter_map(|line| Some(line.strip_prefix("{}row & ")?.strip_suffix(r" \\")?.to_owned()))
            .collect()
    }

    #[test]
    fn text_stays_text_in_latex() {
        let table = Table::new("t", "a\n\\input", ["[a]_1"], [vec!["\\input{x} 5% <b>".into()]]).to_latex();
        assert!(table.starts_with("% a \\textbackslash{}input\n") && table.contains("{}[a]\\_1 \\\\"));
        assert!(table.contains("\\textbackslash{}input\\{x\\} 5\\% \\textless{}b\\textgreater{}"));
    }

    #[test]
    fn a_column_has_even_decimals_and_no_invented_digit() {
        assert_eq!(
            column(&["12.35", "0.1234", "7", "0.001200"], |it| it),
            ["$12.35$", "$0.12$", "$7.00$", "${<}0.01$"]
        );
        assert_eq!(column(&["0.001", "2.5", "-3"], |it| it), ["$0.001$", "$2.500$", "$-3.000$"]);
        assert_eq!(column(&["0.001234", "123.4"], Table::with_unlike_rows), ["$0.001234$", "$123.4$"]);
    }

    #[test]
    fn bounds_powers_and_symbols_are_mathematics() {
        let cells = column(&["<0.0001", "3.000e-7", "1,371", "–"], |it| it);
        assert_eq!(cells, ["${<}0.0001$", r"$3.000 \times 10^{-7}$", "$1{,}371$", "--"]);
        assert_eq!(
            ["η²", "n = 100", "λ × ω"].map(label),
            [r"$\eta^2$", "$n = 100$", r"$\lambda$ $\times$ $\omega$"]
        );
    }

    #[test]
    fn all_that_share_the_lowest_value_are_bold() {
        let cells = column(&["0.20", "0.10", "0.10 *"], |table| table.with_best_in_columns(&[1]));
        assert_eq!(cells, ["$0.20$", r"$\mathbf{0.10}$", r"$\mathbf{0.10}^{*}$"]);
    }
}
