//! YAML that versions 1.1 and 1.2 read alike.
//!
//! The parser's own writer follows 1.2 and leaves `on`, `no` and `1:30` bare, which PyYAML reads as
//! true, false and 90. It also writes `1e-7`, which PyYAML reads as text.

use serde_json::Value;

/// Words that some version reads as true, false or null, in some case.
const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
const INDENT: &str = "  ";

/// Maps in block style. A list is on one line, unless all its items are maps.
pub fn to_yaml(value: &Value) -> String {
    let mut text = String::new();
    write_block(value, 0, &mut text);
    text
}

fn write_block(value: &Value, depth: usize, text: &mut String) {
    for (key, value) in value.as_object().into_iter().flatten() {
        *text += &format!("{}{}:", INDENT.repeat(depth), string(key));
        match value {
            _ if has_entries(value) => {
                text.push('\n');
                write_block(value, depth + 1, text);
            }
            Value::Array(items) if !items.is_empty() && items.iter().all(has_entries) => {
                text.push('\n');
                items.iter().for_each(|item| write_item(item, depth + 1, text));
            }
            _ => *text += &format!(" {}\n", inline(value)),
        }
    }
}

fn has_entries(value: &Value) -> bool {
    value.as_object().is_some_and(|entries| !entries.is_empty())
}

/// A map in a list: the dash takes the place of its first line's last indent.
fn write_item(map: &Value, depth: usize, text: &mut String) {
    let dash = text.len() + depth * INDENT.len();
    write_block(map, depth + 1, text);
    text.replace_range(dash..=dash, "-");
}

fn inline(value: &Value) -> String {
    match value {
        Value::Null | Value::Bool(_) => value.to_string(),
        Value::Number(number) => number_text(&number.to_string()),
        Value::String(text) => string(text),
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("{}: {}", string(key), inline(value)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
    }
}

/// In 1.1 an exponent needs a point before it, and a sign.
fn number_text(json: &str) -> String {
    let Some((digits, exponent)) = json.split_once('e') else { return json.to_owned() };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with(['+', '-']) { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}

/// Bare only if it is plainly words.
pub fn string(text: &str) -> String {
    let is_plain = text.starts_with(|first: char| first.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text.chars().all(|character| character.is_ascii_alphanumeric() || "_-./ ".contains(character))
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain {
        return text.to_owned();
    }
    let escaped = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        // Version 1.1 breaks lines at the two separators, and neither version takes the last three as they are.
        _ if character.is_control() || "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(character) => {
            format!("\\u{:04x}", u32::from(character))
        }
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn what_version_1_1_would_misread_is_quoted_or_respelled() {
        let value = json!({"on": ["No", "1:30", "1_000", "2001-01-01", "swap", 1e-7, 2.5e21, 3, true], "a": {"b": {}}});
        let expected = "\"on\": [\"No\", \"1:30\", \"1_000\", \"2001-01-01\", swap, 1.0e-7, 2.5e+21, 3, true]\na:\n  b: {}\n";
        assert_eq!(to_yaml(&value), expected);
    }

    #[test]
    fn a_list_of_maps_has_a_line_per_entry() {
        let value = json!({"classes": [{"name": "a", "parameters": {"hot": 1}}, {"name": "b"}], "none": []});
        let expected = "classes:\n  - name: a\n    parameters:\n      hot: 1\n  - name: b\nnone: []\n";
        assert_eq!(to_yaml(&value), expected);
        assert_eq!(serde_yaml::from_str::<Value>(expected).unwrap(), value);
    }

    #[test]
    fn any_text_is_read_back() {
        let texts = ["", "a: b # c", "\"\\\n\t\u{85}\u{2028}", "~", "é ", "- x", "0x1F", "a, b", "<<"];
        let value = Value::Object(texts.iter().map(|&text| (text.to_owned(), json!(text))).collect());
        assert_eq!(serde_yaml::from_str::<Value>(&to_yaml(&value)).unwrap(), value);
    }
}
