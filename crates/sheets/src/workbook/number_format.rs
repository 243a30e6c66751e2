//! What a number's format adds to its meaning: the zeros and letters of an order number, a unit, or a clock.

use crate::cell::Formatted;
use crate::units::ColumnUnit;
use crate::{Cell, units};

/// Whole numbers below this are exact in a spreadsheet.
const LARGEST_WHOLE: f64 = 1e15;

enum Part {
    /// `0` is always shown, and `#` only if there is a digit for it.
    Digit {
        is_padded: bool,
    },
    Literal(char),
    /// A place for the year or the day.
    Date,
    /// A place for hours, minutes or seconds. `m` may be the month too, so only `[m]` counts.
    Time,
    /// A decimal mark, a thousands mark, a percent sign or the like.
    Arithmetic,
}

/// The cell for a number under a format code of Excel's.
pub fn cell(number: f64, code: Option<&str>) -> Cell {
    let Some(code) = code.filter(|code| !["General", "0", "@"].contains(code)) else {
        return Cell::Number(number);
    };
    let parts = parts(code);
    let literal = |part: &Part| if let Part::Literal(letter) = part { Some(*letter) } else { None };
    let is_label = parts.iter().any(|part| matches!(part, Part::Digit { .. }))
        && parts.iter().all(|part| matches!(part, Part::Digit { .. } | Part::Literal(_)))
        && number.fract() == 0.0
        && (0.0..LARGEST_WHOLE).contains(&number);
    let before: String = parts.iter().map_while(literal).collect();
    let last_place = parts.iter().rposition(|part| literal(part).is_none());
    let after: String =
        parts.iter().skip(last_place.map_or(parts.len(), |it| it + 1)).filter_map(literal).collect();
    match with_text(number, &format!("{before}{number} {}", after.trim())) {
        Cell::Formatted(formatted) if formatted.unit.is_some() => Cell::Formatted(formatted),
        _ if is_label => with_text(number, &label(number as u64, &parts)),
        Cell::Formatted(formatted) if has_unreadable_unit(&after) => Cell::Formatted(formatted),
        _ => Cell::Number(number),
    }
}

/// The cell for a number that a spreadsheet shows as this text.
pub fn with_text(number: f64, shown: &str) -> Cell {
    let shown = shown.trim();
    let (before, rest) = shown.split_at(shown.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let after = rest.trim_start_matches(|c: char| !c.is_alphabetic() && c != '/');
    // `h 1.5` has a unit, and `H-15` is a name.
    let in_front = units::named(before).filter(|_| before.ends_with(' ')).map(ColumnUnit::Time);
    let unit = units::of_label(after).or(in_front);
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_label = digits.parse() == Ok(number) && shown != number.to_string() && !shown.contains(['.', ',']);
    if unit.is_some() || is_label || has_unreadable_unit(after) {
        Cell::Formatted(Box::new(Formatted { number, shown: shown.to_owned(), unit }))
    } else {
        Cell::Number(number)
    }
}

fn has_unreadable_unit(suffix: &str) -> bool {
    !suffix.is_empty() && units::is_unreadable(&format!("({suffix})"))
}

pub fn shows_date(code: &str) -> bool {
    parts(code).iter().any(|part| matches!(part, Part::Date))
}

pub fn shows_time(code: &str) -> bool {
    parts(code).iter().any(|part| matches!(part, Part::Time))
}

/// Of the code's first section, which is for numbers from 0 on.
fn parts(code: &str) -> Vec<Part> {
    let (mut parts, mut letters) = (Vec::new(), code.chars());
    while let Some(letter) = letters.next() {
        match letter {
            ';' => break,
            '"' => parts.extend(letters.by_ref().take_while(|&inside| inside != '"').map(Part::Literal)),
            '\\' => parts.extend(letters.next().map(Part::Literal)),
            // Padding, and colours or currencies.
            '_' | '*' => _ = letters.next(),
            '[' => {
                let inside: String = letters.by_ref().take_while(|&inside| inside != ']').collect();
                let is_elapsed = !inside.is_empty() && inside.chars().all(|c| "hmsHMS".contains(c));
                parts.extend(is_elapsed.then_some(Part::Time));
            }
            'y' | 'd' | 'Y' | 'D' => parts.push(Part::Date),
            'h' | 's' | 'H' | 'S' => parts.push(Part::Time),
            // Between digits it makes a fraction.
            '/' if matches!(parts.last(), Some(Part::Literal(_))) => parts.push(Part::Literal(letter)),
            '0' | '#' => parts.push(Part::Digit { is_padded: letter == '0' }),
            '-' | ' ' | '(' | ')' => parts.push(Part::Literal(letter)),
            _ => parts.push(Part::Arithmetic),
        }
    }
    parts
}

/// Digits fill their places from the right, and those left over go before the first.
fn label(number: u64, parts: &[Part]) -> String {
    let first_place = parts.iter().position(|part| matches!(part, Part::Digit { .. }));
    let (mut digits, mut reversed) = (number.to_string(), String::new());
    for (place, part) in parts.iter().enumerate().rev() {
        match part {
            Part::Digit { is_padded } => reversed.extend(digits.pop().or(is_padded.then_some('0'))),
            Part::Literal(letter) => reversed.push(*letter),
            Part::Date | Part::Time | Part::Arithmetic => {}
        }
        if Some(place) == first_place {
            reversed.extend(digits.drain(..).rev());
        }
    }
    reversed.chars().rev().collect()
}

#[cfg(test)]
mod tests {
    use shoptune_core::time_unit::TimeUnit::Hours;

    use super::*;

    #[test]
    fn an_order_number_is_named_as_it_is_shown() {
        let shown = |number, code| cell(number, Some(code)).text();
        assert_eq!(shown(123.0, "000000"), "000123");
        assert_eq!(shown(100_000_000_123.0, "000000"), "100000000123");
        assert_eq!(shown(1234.0, r#""WO-"000\-000"#), "WO-001-234");
        assert_eq!(shown(7.0, r#""M-"000"#), "M-007");
        assert_eq!([shown(1234.0, "#,##0"), shown(12.5, "00"), shown(3.0, "0.00")], ["1234", "12.5", "3"]);
    }

    #[test]
    fn a_unit_in_the_format_is_the_cells_unit() {
        let codes = [
            (r#"0.0\ "h""#, ColumnUnit::Time(Hours)),
            (r#"General" h""#, ColumnUnit::Time(Hours)),
            (r#""h "0.0"#, ColumnUnit::Time(Hours)),
            (r#"0.00 "h"/"pc""#, ColumnUnit::TimePer(Hours, 1.0)),
            (r#"0 "h/100 pcs""#, ColumnUnit::TimePer(Hours, 100.0)),
            (r##"#,##0 "pcs/h""##, ColumnUnit::Rate(Hours, 1.0)),
            (r#"0"/h""#, ColumnUnit::Rate(Hours, 1.0)),
        ];
        for (code, unit) in codes {
            let Cell::Formatted(formatted) = cell(2.0, Some(code)) else { panic!("no unit in {code}") };
            assert_eq!((formatted.number, formatted.unit), (2.0, Some(unit)), "{code}");
        }
    }
}
