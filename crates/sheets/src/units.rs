//! Units of time as cells and headers name them, in the languages of most exports.

use std::sync::LazyLock;

use shoptune_core::text;
use shoptune_core::time_unit::TimeUnit;

use super::ColonFormat;

const WORDS: [(TimeUnit, &str); 4] = [
    (
        TimeUnit::Seconds,
        "s sec secs second seconds sek sekunde sekunden seconde secondes secondi seconden seg segundos сек 秒 초",
    ),
    (
        TimeUnit::Minutes,
        "m mn min mins minute minutes minuten minuto minutos minuti minuty minut minuter perc dk dakika мин минут \
         минуты 分 分钟 分鐘 분",
    ),
    (
        TimeUnit::Hours,
        "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur uren godz godziny hod timmar \
         timer tuntia saat ч час часы часов 時間 小时 小時 시간",
    ),
    (TimeUnit::Days, "d day days tag tage jour jours día días dias giorni dagen dni дн дней 天"),
];
/// Outside brackets these could as well be part of a name, as in `Line H` or `Cut Std`.
const DOUBTFUL: [&str; 12] = ["s", "m", "h", "d", "ч", "std", "second", "day", "tag", "ore", "timer", "時間"];
/// These are units wherever they stand in a header, as in `Hours left`.
const UNMISTAKABLE: &str = "seconds secs minutes mins hours hrs days sekunden minuten stunden tage heures jours minutos horas días dias";
const PER: &str = "/ per pro je par por";
const IN: &str = "in en em w в";
const PIECES: &str = "pc pcs piece pieces part parts unit units item items qty ea each stk stück pièce pièces pce pz \
                      pezzi uds piezas szt ks шт 個 件 kg";
/// These count pieces in `(m/min)`, and end a name in `Line 1 / min`.
const DOUBTFUL_PIECES: &str = "1 u st t l m";
const ORDERS: &str = "order job auftrag commande pedido ordine";
/// What stands before the slash where that only leads to the unit, as in `(time/min)`.
const TIMES: &str = "time duration zeit dauer temps durée tiempo tempo";
/// Units that have no length of their own, or that no plant counts in.
const UNREADABLE: &str = "week weeks wk wks woche wochen semaine semaines semana semanas month months monat monate \
                          shift shifts schicht schichten workdays arbeitstage werktage ms";
const WORKING: &str = "working work business";

/// What the plain numbers of a column are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ColumnUnit {
    Time(TimeUnit),
    /// The time for so many pieces, as in `min/100 pcs`.
    TimePer(TimeUnit, f64),
    /// The time for a whole order, whatever its quantity.
    TimePerOrder(TimeUnit),
    /// Pieces in so many units of time, as in `pcs/h` and `pcs/8 h`.
    Rate(TimeUnit, f64),
    /// The column's times have a colon, and mean this.
    WithColon(ColonFormat),
}

impl ColumnUnit {
    pub fn time_unit(self) -> Option<TimeUnit> {
        match self {
            Self::Time(unit) | Self::TimePer(unit, _) | Self::TimePerOrder(unit) | Self::Rate(unit, _) => {
                Some(unit)
            }
            Self::WithColon(_) => None,
        }
    }

    pub fn goes_by_the_piece(self) -> bool {
        matches!(self, Self::TimePer(..) | Self::Rate(..))
    }
}

/// The unit that is the whole text, but for brackets and a full stop.
pub fn named(text: &str) -> Option<TimeUnit> {
    static UNITS: LazyLock<Vec<(&str, TimeUnit)>> = LazyLock::new(|| {
        WORDS
            .iter()
            .flat_map(|&(unit, words)| words.split_whitespace().map(move |word| (word, unit)))
            .collect()
    });
    let word = text::key(text.trim_matches(|c: char| !c.is_alphanumeric()));
    UNITS.iter().find(|(known, _)| *known == word).map(|&(_, unit)| unit)
}

/// The header up to its unit in brackets, as `Paint` of `Paint (h)`.
pub fn header_without_unit(header: &str) -> Option<&str> {
    let (name, bracketed) = header.split_at(header.rfind(['(', '[', '（'])?);
    of_header(bracketed).map(|_| name.trim())
}

/// The unit of a cell in a row of units, where even a single letter is one.
pub fn of_units_row(cell: &str) -> Option<ColumnUnit> {
    of_header(&format!("({})", cell.to_lowercase()))
}

/// The unit that follows a number or fills a cell, as `h`, `min/pc` and `pcs/h` do. A remark has none.
pub fn of_label(label: &str) -> Option<ColumnUnit> {
    /// As many as `min per 100 pcs` has.
    const MOST_WORDS: usize = 4;
    let words = Words::of(label);
    let begins_with_unit = named(&words.0.first()?.text).is_some();
    let is_whole_label = |unit: &ColumnUnit| match unit {
        ColumnUnit::Time(_) => begins_with_unit && (words.0.len() == 1 || words.is(1, PIECES)),
        ColumnUnit::WithColon(_) => false,
        _ => words.0.len() <= MOST_WORDS,
    };
    of_units_row(label).filter(is_whole_label)
}

/// The unit that a header states, as `Paint (h)`, `paint_hours`, `Zeit in Std.` and `pcs/h` do.
pub fn of_header(header: &str) -> Option<ColumnUnit> {
    let key = text::key(header);
    if key.contains("m:ss") && !key.contains("h:m") {
        return Some(ColumnUnit::WithColon(ColonFormat::MinutesSeconds));
    }
    let words = Words::of(header);
    (0..words.0.len()).rev().find_map(|index| words.unit_at(index))
}

/// A header of dates names no machine, so that even the last word of `due_day` is a unit.
pub fn of_date_header(header: &str) -> Option<TimeUnit> {
    match of_header(header) {
        Some(ColumnUnit::Time(unit)) => Some(unit),
        Some(_) => None,
        None => named(&Words::of(header).0.last()?.text),
    }
}

/// Whether a header of times, or a number's label in brackets, states a unit such as `(weeks)` or `pcs/shift`.
pub fn is_unreadable(header: &str) -> bool {
    let words = Words::of(header);
    (0..words.0.len()).any(|index| {
        let fills_brackets = words.0[index].is_bracketed && words.opens_part(index) && words.ends_part(index);
        let is_rate = index > 1 && words.is(index - 1, PER) && words.is(index - 2, PIECES);
        words.is(index, UNREADABLE) && (fills_brackets || is_rate)
    })
}

/// The same for a header of dates, such as `Due week` or `Due (working days)`.
pub fn is_unreadable_for_dates(header: &str) -> bool {
    let words = Words::of(header);
    (0..words.0.len()).any(|index| {
        words.is(index, UNREADABLE)
            || words.is(index, "kw cw")
            || words.is(index, WORKING) && words.is(index + 1, "day days")
    })
}

struct Word {
    /// As it is written.
    text: String,
    /// The number of opening and closing brackets before it.
    part: usize,
    is_bracketed: bool,
}

/// The words of a header. A slash is one too.
struct Words(Vec<Word>);

impl Words {
    fn of(header: &str) -> Self {
        let (mut words, mut is_bracketed) = (Self(Vec::new()), false);
        let brackets = ['(', '[', '（', ')', ']', '）'];
        for (part, text) in header.split_inclusive(brackets).enumerate() {
            for (index, piece) in text.split('/').enumerate() {
                let word = |text: &str| Word { text: text.to_owned(), part, is_bracketed };
                words.0.extend((index > 0).then(|| word("/")));
                for text in text::words(piece) {
                    // The count in `min/100pcs` is a word of its own.
                    let follows_per = words.0.len().checked_sub(1).is_some_and(|last| words.is(last, PER));
                    let letter = text.find(char::is_alphabetic).filter(|_| follows_per).unwrap_or(0);
                    let halves = [&text[..letter], &text[letter..]];
                    words.0.extend(halves.into_iter().filter(|half| !half.is_empty()).map(word));
                }
            }
            is_bracketed = text.ends_with(&brackets[..3]);
        }
        words
    }

    fn is(&self, index: usize, list: &str) -> bool {
        self.0.get(index).is_some_and(|word| text::is_among(&word.text.to_lowercase(), list))
    }

    fn opens_part(&self, index: usize) -> bool {
        index == 0 || self.0[index - 1].part != self.0[index].part
    }

    fn ends_part(&self, index: usize) -> bool {
        index + 1 == self.0.len() || self.opens_part(index + 1)
    }

    /// A count such as `100`, `7.5`, `1,000` or `1 000`.
    fn count(&self, index: usize) -> Option<f64> {
        let text = &self.0.get(index)?.text;
        let is_thousands = text.len() > 4 && (text.ends_with(",000") || text.ends_with(".000"));
        let digits = if is_thousands { text.replace([',', '.'], "") } else { text.replace(',', ".") };
        let count = digits.parse().ok().filter(|&count: &f64| count > 0.0 && count.is_finite())?;
        Some(if self.is(index + 1, "000") { count * 1000.0 } else { count })
    }

    fn unit_at(&self, index: usize) -> Option<ColumnUnit> {
        let word = &self.0[index];
        let unit = named(&word.text)?;
        if let Some(units) = self.rate_over(index) {
            return Some(ColumnUnit::Rate(unit, units))
                .filter(|_| word.is_bracketed || self.ends_part(index));
        }
        let before = |list: &str| !self.opens_part(index) && self.is(index - 1, list);
        // `(S)` and `(M)` are sizes more often than units.
        let is_bracketed = word.is_bracketed && !["S", "M", "D"].contains(&word.text.as_str());
        let is_doubtful = DOUBTFUL.contains(&word.text.to_lowercase().as_str());
        if self.is(index + 1, PER) || self.is(index + 1, "a") && self.is(index + 2, PIECES) {
            // `M/C` is a machine.
            let is_initial = word.text.len() == 1 && word.text != word.text.to_lowercase();
            let names_what = (index + 2..index + 4).any(|it| self.is(it, PIECES) || self.is(it, ORDERS));
            return (!is_initial || is_bracketed || names_what).then(|| self.per_what(unit, index + 2));
        }
        // In `Min qty` it is no unit.
        let is_last = self.ends_part(index) && (!is_doubtful || before(IN) || before("/"));
        if !(is_bracketed || is_last || self.is(index, UNMISTAKABLE)) {
            return None;
        }
        // As in `Time per 100 pcs (min)`.
        let is_amount = |&per: &usize| {
            self.is(per, PER)
                && (self.is(per + 1, ORDERS)
                    || self.count(per + 1).is_some() && (self.0[per].text != "/" || self.is(per + 2, PIECES)))
        };
        Some(
            (0..self.0.len())
                .find(is_amount)
                .map_or(ColumnUnit::Time(unit), |per| self.per_what(unit, per + 1)),
        )
    }

    /// A time for the amount that begins at `index`.
    fn per_what(&self, unit: TimeUnit, index: usize) -> ColumnUnit {
        if self.is(index, ORDERS) {
            ColumnUnit::TimePerOrder(unit)
        } else {
            ColumnUnit::TimePer(unit, self.count(index).unwrap_or(1.0))
        }
    }

    /// If the unit at `index` is that of a rate, the number of them: 1 in `pcs/h`, and 8 in `pcs/8 h`.
    fn rate_over(&self, index: usize) -> Option<f64> {
        let count = self.count(index.checked_sub(1)?);
        let per = index.checked_sub(if count.is_some() { 2 } else { 1 })?;
        // A word outside the unit's brackets ends a name, as in `Laser Pro (min)`.
        if self.0[per].part != self.0[index].part {
            return None;
        }
        let (word, opens) = (&self.0[per], self.opens_part(per));
        let follows_pieces = !opens && self.is(per - 1, PIECES);
        let is_rate = match word.text.to_lowercase().as_str() {
            "per" => true,
            // `Line A min` is a time, and `pieces a minute` a rate.
            "a" | "an" => follows_pieces && self.is(index, "second minute hour day"),
            // `Cut / min` is a time, and `pcs / min` a rate.
            "/" if opens || follows_pieces => true,
            "/" if word.is_bracketed => {
                self.is(per - 1, DOUBTFUL_PIECES)
                    || !self.is(per - 1, TIMES) && named(&self.0[per - 1].text).is_none()
            }
            "/" => {
                let is_symbol =
                    self.0[per - 1].text.chars().all(char::is_lowercase) || self.is(per - 1, "st");
                self.is(per - 1, DOUBTFUL_PIECES) && (is_symbol || self.opens_part(per - 1))
            }
            _ => self.is(per, PER) && (follows_pieces || !word.text.starts_with(char::is_uppercase)),
        };
        is_rate.then_some(count.unwrap_or(1.0))
    }
}

#[cfg(test)]
mod tests {
    use TimeUnit::{Hours, Minutes, Seconds};

    use super::*;

    #[test]
    fn a_header_states_its_unit_in_many_ways() {
        let hours = [
            "Paint (h)",
            "Paint [HRS]",
            "paint_hours",
            "Zeit in Std.",
            "Durée (heures)",
            "工时（小时）",
            "Hours",
        ];
        hours.into_iter().for_each(|it| assert_eq!(of_header(it), Some(ColumnUnit::Time(Hours)), "{it}"));
        assert_eq!(of_header("Cut / min"), Some(ColumnUnit::Time(Minutes)));
        assert_eq!(of_header("Cut (s/pc)"), Some(ColumnUnit::TimePer(Seconds, 1.0)));
        assert_eq!(of_header("Minutes per 100 pieces"), Some(ColumnUnit::TimePer(Minutes, 100.0)));
        assert_eq!(
            [of_header("Cut (pcs/h)"), of_header("Parts per hour")],
            [Some(ColumnUnit::Rate(Hours, 1.0)); 2]
        );
    }

    #[test]
    fn the_end_of_a_name_does_not_make_a_rate() {
        let headers = "Line A (min)|Machine_A_min|part_a_min|Line a min|Laser Pro (min)|Laser Pro min|Line 1 / min|\
            Oven L / min|Cut / (min)|Minutes A|CutMinutes|Cut (min) (planned)|Cut (time/min)|Press 1/2 (min)";
        for header in headers.split('|') {
            assert_eq!(of_header(header), Some(ColumnUnit::Time(Minutes)), "{header}");
        }
    }

    #[test]
    fn rates_and_times_per_amount_keep_their_counts() {
        let rates = "pieces an hour|Stück pro Stunde|Line A (pcs/h)|Fill (bottles/h)|Cut (1/h)|Speed m/h|Cut (per hour)";
        rates.split('|').for_each(|it| assert_eq!(of_header(it), Some(ColumnUnit::Rate(Hours, 1.0)), "{it}"));
        assert_eq!(of_header("Press (pcs/7.5h)"), Some(ColumnUnit::Rate(Hours, 7.5)));
        for header in ["Cut (min/1000pcs)", "min per 1,000", "min/1 000 pcs", "Time per 1000 pieces (min)"] {
            assert_eq!(of_header(header), Some(ColumnUnit::TimePer(Minutes, 1000.0)), "{header}");
        }
        assert_eq!(of_header("minutes a piece"), Some(ColumnUnit::TimePer(Minutes, 1.0)));
        assert_eq!(of_header("Oven (h/order)"), Some(ColumnUnit::TimePerOrder(Hours)));
    }

    #[test]
    fn a_name_is_not_taken_for_a_unit() {
        for header in [
            "Line H",
            "Press (S)",
            "Cut Std",
            "Min qty",
            "Second coat",
            "Day",
            "Paint",
            "Oven (new)",
            "M/C 1",
            "Oven (24h)",
        ] {
            assert_eq!(of_header(header), None, "{header}");
        }
    }
}
