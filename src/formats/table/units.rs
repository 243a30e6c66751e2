//! Units of time as cells and headers name them, in the languages of most exports.

use std::sync::LazyLock;

use super::Clock;
use crate::formats::text;
use crate::shop::TimeUnit;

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
const PER: [&str; 7] = ["/", "per", "pro", "je", "par", "por", "a"];
const IN: [&str; 5] = ["in", "en", "em", "w", "в"];

/// What the plain numbers of a column are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ColumnUnit {
    Time(TimeUnit),
    /// The time for so many pieces, as in `min/100 pcs`.
    TimePer(TimeUnit, f64),
    /// Pieces per unit of time.
    Rate(TimeUnit),
    /// The column's times have a colon, and mean this.
    Clock(Clock),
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

/// The unit that a header states, as `Paint (h)`, `paint_hours`, `Zeit in Std.` and `pcs/h` do.
pub fn of_header(header: &str) -> Option<ColumnUnit> {
    let key = text::key(header);
    if key.contains("m:ss") && !key.contains("h:m") {
        return Some(ColumnUnit::Clock(Clock::MinutesSeconds));
    }
    let spaced = header.replace('/', " / ");
    let bracket = spaced.rfind(['(', '[', '（']).unwrap_or(spaced.len());
    let words = |part: &'_ str| -> Vec<String> {
        part.split(|c: char| !c.is_alphanumeric() && c != '/')
            .filter(|it| !it.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let (outside, inside) = (words(&spaced[..bracket]), words(&spaced[bracket..]));
    let all = [outside.as_slice(), &inside].concat();
    let is_one_of = |list: &[&str], index: Option<usize>| {
        index
            .and_then(|index| all.get(index))
            .is_some_and(|word| list.contains(&word.to_lowercase().as_str()))
    };
    (0..all.len()).rev().find_map(|index| {
        let (word, before) = (&all[index], index.checked_sub(1));
        let unit = named(word)?;
        let is_per_piece = is_one_of(&PER, Some(index + 1));
        // `(S)` and `(M)` are sizes more often than units.
        let is_bracketed = index >= outside.len() && !["S", "M", "D"].contains(&word.as_str());
        let is_certain = is_bracketed
            || is_per_piece
            || is_one_of(&IN, before)
            || is_one_of(&PER, before)
            || !is_one_of(&DOUBTFUL, Some(index));
        // `Cut / min` is a time in minutes, and `pcs / min` a rate.
        let is_rate =
            is_one_of(&PER, before) && (all[index - 1] != "/" || index < 2 || is_pieces(&all[index - 2]));
        // In `Min qty` it is no unit.
        let is_last = index + 1 == all.len() || index + 1 == outside.len();
        if !is_certain || !(is_last || is_per_piece || is_bracketed) {
            None
        } else if is_rate {
            Some(ColumnUnit::Rate(unit))
        } else if is_per_piece {
            let pieces =
                all.get(index + 2).and_then(|number| number.parse().ok()).filter(|&pieces| pieces > 0_u32);
            Some(ColumnUnit::TimePer(unit, pieces.unwrap_or(1).into()))
        } else {
            Some(ColumnUnit::Time(unit))
        }
    })
}

fn is_pieces(word: &str) -> bool {
    const PIECES: &str = "1 pc pcs piece pieces parts units u qty ea st stk stück pièces pce pz pezzi uds piezas \
                          szt ks шт 個 件 kg t l m";
    PIECES.split_whitespace().any(|known| known == word.to_lowercase())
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
            [Some(ColumnUnit::Rate(Hours)); 2]
        );
    }

    #[test]
    fn a_name_is_not_taken_for_a_unit() {
        for header in
            ["Line H", "Press (S)", "Cut Std", "Min qty", "Second coat", "Day", "Paint", "Oven (new)"]
        {
            assert_eq!(of_header(header), None, "{header}");
        }
    }
}
