//! Rows of totals, known by their words or, in any language, by their sums.

use shoptune_core::text;

const WORDS: &str = "total totals subtotal subtotals sum sums average avg mean summe zwischensumme gesamt gesamtsumme \
    ergebnis gesamtergebnis teilergebnis mittelwert durchschnitt übertrag totaal subtotaal eindtotaal totale totali \
    subtotale totaux somme moyenne totales suma soma promedio média razem łącznie celkem součet summa totalt yhteensä \
    összesen toplam итого итог всего сумма среднее";
/// In scripts that put no spaces between words.
const SIGNS: [&str; 11] =
    ["合计", "合計", "小计", "小計", "总计", "総計", "集計", "汇总", "平均", "합계", "소계"];
/// A total is compared with the whole table, and with the rows since each of the last so many groups began.
const GROUPS_TRIED: usize = 32;
/// A row that calls itself a total may be off by this share, since its parts are shown rounded.
const ROUNDING: f64 = 0.01;

pub fn has_word_for_total(label: &str) -> bool {
    let is_word = |word: &str| word.len() > 2 && WORDS.split_whitespace().any(|known| known == word);
    // Most names are too short for any, and there are many.
    label.chars().filter(|c| c.is_alphabetic()).map(char::len_utf8).sum::<usize>() > 2
        && (text::key(label).split(|c: char| !c.is_alphabetic()).any(is_word)
            || SIGNS.iter().any(|sign| label.contains(sign)))
}

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Finding {
    Unrelated,
    /// It is the sum of so few numbers that this may be chance.
    Chance,
    Sum,
}

/// Per column, the sum of the rows so far.
#[derive(Clone)]
struct RunningSums {
    rows: usize,
    sums: Vec<f64>,
    /// The filled cells per column.
    cells: Vec<usize>,
}

pub struct Sums {
    now: RunningSums,
    /// As they stood when each group began.
    groups: Vec<RunningSums>,
}

impl Sums {
    pub fn new(columns: usize) -> Self {
        let now = RunningSums { rows: 0, sums: vec![0.0; columns], cells: vec![0; columns] };
        Self { groups: vec![now.clone()], now }
    }

    pub fn add(&mut self, values: &[Option<f64>]) {
        self.now.rows += 1;
        for (column, value) in values.iter().enumerate() {
            self.now.sums[column] += value.unwrap_or(0.0);
            self.now.cells[column] += usize::from(value.is_some());
        }
    }

    pub fn begin_group(&mut self) {
        self.groups.push(self.now.clone());
    }

    /// A row that `is_called_total` may also be a mean, may be rounded, and needs one column that fits: the others
    /// may be weighted by the quantities.
    pub fn compare(&self, values: &[Option<f64>], is_called_total: bool) -> Finding {
        let tolerance = if is_called_total { ROUNDING } else { 1e-9 };
        let filled = || values.iter().enumerate().filter_map(|(column, value)| Some((column, (*value)?)));
        let since = |start: &RunningSums| {
            let fits = |(column, value): (usize, f64)| {
                let sum = self.now.sums[column] - start.sums[column];
                let mean = sum / (self.now.cells[column] - start.cells[column]).max(1) as f64;
                let equals = |other: f64| (value - other).abs() <= tolerance * other.abs();
                equals(sum) || is_called_total && equals(mean)
            };
            let (rows, columns) =
                (self.now.rows - start.rows, filled().filter(|&(_, value)| value != 0.0).count());
            match (rows, columns) {
                (0, _) | (_, 0) => Finding::Unrelated,
                _ if is_called_total && filled().any(fits) => Finding::Sum,
                _ if !filled().all(fits) => Finding::Unrelated,
                (1, _) | (2, 1) => Finding::Chance,
                _ => Finding::Sum,
            }
        };
        let starts = self.groups.iter().rev().take(GROUPS_TRIED).chain(self.groups.first());
        starts
            .map(since)
            .fold(Finding::Unrelated, |best, finding| if finding > best { finding } else { best })
    }
}
