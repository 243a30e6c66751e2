//! What a number's format adds to its meaning: the zeros and letters of an order number, or a unit of time.

use crate::formats::table::cell::Formatted;
use crate::formats::table::{Cell, units};

/// Whole numbers below this are exact in a spreadsheet.
const LARGEST_WHOLE: f64 = 1e15;

enum Part {
    /// `0` is always shown, and `#` only if there is a digit for it.
    Digit {
        is_padded: bool,
    },
    Literal(char),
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
    let literals: String = parts.iter().filter_map(literal).collect();
    let is_label = parts.iter().any(|part| matches!(part, Part::Digit { .. }))
        && !parts.iter().any(|part| matches!(part, Part::Arithmetic))
        && number.fract() == 0.0
        && (0.0..LARGEST_WHOLE).contains(&number);
    let shown = match units::named(&literals) {
        Some(_) => format!("{number} {}", literals.trim()),
        None if is_label => label(number as u64, &parts),
        None => return Cell::Number(number),
    };
    with_text(number, &shown)
}

/// The cell for a number that a spreadsheet shows as this text.
pub fn with_text(number: f64, shown: &str) -> Cell {
    let shown = shown.trim();
    let unit = units::named(shown.trim_start_matches(|c: char| !c.is_alphabetic()));
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_label = digits.parse() == Ok(number) && shown != number.to_string() && !shown.contains(['.', ',']);
    if unit.is_some() || is_label {
        Cell::Formatted(Box::new(Formatted { number, shown: shown.to_owned(), unit }))
    } else {
        Cell::Number(number)
    }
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
            '[' => _ = letters.find(|&inside| inside == ']'),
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
            Part::Arithmetic => {}
        }
        if Some(place) == first_place {
            reversed.extend(digits.drain(..).rev());
        }
    }
    reversed.chars().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::TimeUnit;

    #[test]
    fn an_order_number_is_named_as_it_is_shown() {
        let shown = |number, code| cell(number, Some(code)).text();
        assert_eq!(shown(123.0, "000000"), "000123");
        assert_eq!(shown(100_000_000_123.0, "000000"), "100000000123");
        assert_eq!(shown(1234.0, r#""WO-"000\-000"#), "WO-001-234");
        assert_eq!([shown(1234.0, "#,##0"), shown(12.5, "00"), shown(3.0, "0.00")], ["1234", "12.5", "3"]);
    }

    #[test]
    fn a_unit_in_the_format_is_the_cells_unit() {
        let Cell::Formatted(formatted) = cell(1.5, Some(r#"0.0\ "h""#)) else { panic!("no unit") };
        assert_eq!((formatted.number, formatted.unit), (1.5, Some(TimeUnit::Hours)));
    }
}
