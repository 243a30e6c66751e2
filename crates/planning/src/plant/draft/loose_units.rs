//! Units that a header states too loosely for a plant file to rely on, as `Ore previste` and `Трудоёмкость, ч` do.
//! A draft writes them out under `units`, where its user sees them.

use shoptune_core::text;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::{Table, units};

use super::vocabulary::{self as known, Words};

/// Spellings that only a draft takes for units.
const MORE_UNITS: [(TimeUnit, &str); 2] = [
    (TimeUnit::Hours, "tim godzin hodin hodiny óra"),
    (TimeUnit::Minutes, "minuuttia minuta minutter минуты минутах"),
];
/// These are words of other meanings too.
const AMBIGUOUS: &str = "second timer day tag std 時間";

/// `None` if the table knows the column's unit already.
pub fn of(table: &Table, column: usize) -> Option<TimeUnit> {
    let header = table.name(column);
    if table.unit(column).is_some() || header.contains('/') {
        return None;
    }
    let named = |word: &str| {
        let word = text::key(word.trim_matches(|c: char| !c.is_alphanumeric()));
        units::named(&word).or(MORE_UNITS.iter().find(|(_, list)| text::is_among(&word, list)).map(|it| it.0))
    };
    let after_mark = header.rsplit_once([',', '(', '[']).and_then(|(_, last)| named(last));
    // Beside a word for a time or a plan, even a short word is a unit.
    let is_time =
        [known::TIME, known::FIXED_TIME, known::PLANNED].iter().any(|list| Words::of(header).has(list));
    let is_plain = |word: &&String| {
        word.chars().count() >= if is_time { 3 } else { 5 } && !text::has_word_among(word, AMBIGUOUS)
    };
    after_mark.or_else(|| text::words(header).iter().filter(is_plain).find_map(|word| named(word)))
}
