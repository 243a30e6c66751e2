//! Counts in prose.

/// `count` with thousands marked, and a regular noun that agrees with it.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", self::count(count), if count == 1 { "" } else { "s" })
}

/// With thousands marked.
pub fn count(value: usize) -> String {
    let mut digits = value.to_string();
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

/// As in "a, b and c".
pub fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_one_is_singular() {
        assert_eq!([0, 1, 1200].map(|count| super::counted(count, "run")), ["0 runs", "1 run", "1,200 runs"]);
    }

    #[test]
    fn digits_are_grouped_in_threes_from_the_right() {
        assert_eq!(
            [999, 1000, 123_456, 1_234_567].map(super::count),
            ["999", "1,000", "123,456", "1,234,567"]
        );
    }
}
