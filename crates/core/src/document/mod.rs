//! JSON and YAML into typed values, with the line and key of whatever is wrong.

mod guard;
mod locate;
mod spelling;
pub mod writing;

use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, IgnoredAny};

use super::text;
use crate::error::{Error, FORWARD_SLASHES, Result, excerpt};

pub struct Document {
    pub path: PathBuf,
    text: String,
}

impl Document {
    pub fn read(path: &Path, notices: &crate::notices::Notices) -> Result<Self> {
        Ok(Self::new(path, text::read(path, notices)?))
    }

    pub fn decode(contents: &text::Contents, notices: &crate::notices::Notices) -> Result<Self> {
        Ok(Self::new(&contents.path, contents.text(notices)?))
    }

    pub fn new(path: &Path, text: String) -> Self {
        Self { path: path.to_owned(), text }
    }

    /// The folder that the document's own paths are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        let parsed = if self
            .text
            .lines()
            .all(|line| line.trim().is_empty() || line.trim_start().starts_with('#'))
        {
            Err(Error::input("the file is empty", "check that this is the right file, and that it was saved"))
        } else if self.is_json() {
            // YAML takes all of JSON, and also what people add by hand: comments, bare keys, trailing commas.
            self.parse_json()
                .or_else(|as_json| self.parse_yaml().map_err(|as_yaml| self.clearer_error(as_json, as_yaml)))
        } else {
            self.parse_yaml()
        };
        parsed
            .or_else(|error| self.parse_mended(&error).ok_or(error))
            .map_err(|error| error.in_file(&self.path))
    }

    /// A second try at counts written like `2.0`, as data frames export them, and at pasted non-breaking spaces.
    fn parse_mended<T: DeserializeOwned>(&self, error: &Error) -> Option<T> {
        fn make_whole(value: &mut serde_yaml::Value) {
            match value {
                serde_yaml::Value::Sequence(items) => items.iter_mut().for_each(make_whole),
                serde_yaml::Value::Mapping(entries) => entries.values_mut().for_each(make_whole),
                _ => {
                    if let Some(whole) =
                        value.as_f64().filter(|number| number.fract() == 0.0 && number.abs() < 1e15)
                    {
                        *value = (whole as i64).into();
                    }
                }
            }
        }
        if !error.to_string().contains("found floating point") && !self.text.contains('\u{a0}') {
            return None;
        }
        let mut value = Self::new(&self.path, self.text.replace('\u{a0}', " ")).parse_yaml().ok()?;
        make_whole(&mut value);
        serde_yaml::from_value(value).ok()
    }

    /// Parses, then converts. Errors of the conversion get this file, and the line of their key.
    pub fn convert<T: DeserializeOwned, U>(&self, conversion: impl FnOnce(T) -> Result<U>) -> Result<U> {
        conversion(self.parse()?).map_err(|error| self.placed(error))
    }

    /// The document with every scalar as the text that stands for it; null if it cannot be read so.
    pub fn as_written(&self) -> serde_json::Value {
        self.parse_yaml().ok().and_then(|shape| spelling::texts(&self.text, &shape)).unwrap_or_default()
    }

    pub fn placed(&self, error: Error) -> Error {
        let json = || self.is_json().then(|| locate::in_json(&self.text, error.unplaced_key()?)).flatten();
        let yaml =
            || guard::yaml(&self.text).ok().and_then(|()| locate::in_yaml(&self.text, error.unplaced_key()?));
        match error.unplaced_key().and_then(|_| json().or_else(yaml)) {
            Some(line) => error.at_line(line),
            None => error,
        }
        .in_file(&self.path)
    }

    fn is_json(&self) -> bool {
        self.text.trim_start().starts_with(['{', '['])
    }

    /// The error to show when both parsers refuse. YAML's gets past what only JSON's minds, such as a name that is a number.
    fn clearer_error(&self, as_json: Error, as_yaml: Error) -> Error {
        let is_meant_as_json =
            self.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
                || self.text.trim_start_matches(['{', ' ', '\n']).starts_with('"');
        let has_wrong_value = as_yaml.has_key() && serde_json::from_str::<IgnoredAny>(&self.text).is_ok();
        if is_meant_as_json && !has_wrong_value { as_json } else { as_yaml }
    }

    fn parse_json<T: DeserializeOwned>(&self) -> Result<T> {
        guard::json(&self.text)?;
        serde_json::from_str(&self.text).map_err(|error| {
            // Keeping track of keys is slow among millions of numbers, so it takes a second pass.
            let mut again = serde_json::Deserializer::from_str(&self.text);
            let tracked = serde_path_to_error::deserialize::<_, T>(&mut again).err();
            let key = tracked.map(|error| error.path().to_string()).unwrap_or_default();
            explain(&error.to_string(), &key, Some((error.line(), error.column())))
        })
    }

    fn parse_yaml<T: DeserializeOwned>(&self) -> Result<T> {
        guard::yaml(&self.text)?;
        serde_yaml::from_str(&self.text).map_err(|error| {
            let message = error.to_string();
            let position = error.location().map(|location| (location.line(), location.column()));
            explain(&message, &key_in_yaml_message(&message), position)
        })
    }
}

/// Where serde's words on a key or a value begin. A message without any is about the syntax.
fn start_of_cause(message: &str) -> Option<usize> {
    const STARTS: [&str; 7] = [
        "unknown ",
        "missing ",
        "duplicate ",
        "invalid type",
        "invalid value",
        "invalid length",
        "expected a",
    ];
    STARTS.iter().filter_map(|start| message.find(start)).find(|&at| at == 0 || message[..at].ends_with(": "))
}

/// The YAML parser puts the key first, as in `jobs[2]: missing field`. For an unknown key, that is the key above it.
fn key_in_yaml_message(message: &str) -> String {
    let (key, cause) = message.split_at(start_of_cause(message).unwrap_or(0));
    let key = key.trim_end_matches(": ");
    match cause.strip_prefix("unknown field `").and_then(|rest| rest.split_once('`')) {
        Some((name, _)) if key.is_empty() => name.to_owned(),
        Some((name, _)) => format!("{key}.{name}"),
        None => key.to_owned(),
    }
}

/// Turns one of serde's messages into a cause and a remedy.
fn explain(message: &str, key: &str, position: Option<(usize, usize)>) -> Error {
    let start = start_of_cause(message);
    let cause = &message[start.unwrap_or(0)..];
    let cause = cause
        .rsplit_once(" at line ")
        .filter(|_| start.is_some() || !cause.contains(", while"))
        .map_or(cause, |parts| parts.0);
    let quoted: Vec<&str> = cause.split('`').skip(1).step_by(2).collect();
    let error = match (cause.split('`').next().unwrap_or(""), quoted.as_slice()) {
        ("unknown field ", [name, known @ ..]) => Error::unknown("key", name, known),
        ("unknown variant ", [name, known @ ..]) => Error::unknown("value", name, known),
        ("missing field ", [name]) => Error::input(format!("the key `{name}` is missing"), "add it"),
        ("duplicate field ", [name]) => {
            Error::input(format!("the key `{name}` appears twice"), "keep one of them")
        }
        _ if start.is_some() => Error::input(plain_words(cause), "change the value to what is expected"),
        // As in "C:\Users", where the parser looks for the digits of a character's number.
        _ if cause.contains("escape") || cause.contains("hexadecimal") => {
            Error::input(cause, FORWARD_SLASHES)
        }
        _ => Error::input(
            cause,
            "mend the syntax: check brackets, quotes, commas and indentation (spaces, not tabs)",
        ),
    };
    let error =
        if matches!(key, "" | "." | "?") { error } else { error.under(excerpt(key.trim_end_matches(".?"))) };
    match position {
        Some((line, column)) => error.at(format!("line {line}, column {column}")),
        None => error,
    }
}

fn plain_words(cause: &str) -> String {
    let whole = "a whole number, 0 or more";
    let (found, expected) = cause.rsplit_once(", expected ").unwrap_or((cause, ""));
    let expected = match expected {
        "" => return cause.to_owned(),
        "u8" | "u16" | "u32" | "u64" | "usize" => whole,
        "i64" => "a whole number",
        "f64" => "a number",
        "a sequence" => "a list",
        other if other.starts_with("struct ") => "keys and values",
        other => other,
    };
    let found = match found.trim_start_matches("invalid type: ").trim_start_matches("invalid value: ") {
        "unit value" => "nothing",
        other => other,
    };
    format!("found {}, expected {expected}", excerpt(found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        max_runs: u64,
        #[serde(default)]
        lists: Vec<crate::space::Settings>,
    }

    fn message(text: &str) -> String {
        let refuse = |sample: Sample| {
            Err::<(), _>(
                Error::input(format!("{}{}", sample.max_runs, sample.lists.len()), "").under("lists[1].x"),
            )
        };
        Document::new("a".as_ref(), text.into()).convert(refuse).unwrap_err().to_string()
    }

    #[test]
    fn a_misspelt_key_gets_its_place_and_a_suggestion() {
        assert_eq!(
            message("\nmax_rnus: 3"),
            "a: line 2, column 1: max_rnus: unknown key `max_rnus`\n  help: did you mean `max_runs`?"
        );
        assert!(
            message("{\"max_runs\":\n-3}")
                .starts_with("a: line 2, column 1: max_runs: found integer `-3`, expected a whole number")
        );
    }

    #[test]
    fn a_wrong_value_deep_down_is_named_alike_in_yaml_and_json() {
        let cause = "lists[1].x: found sequence, expected a number, a word, or true or false";
        for text in
            ["max_runs: 3\nlists:\n  - {x: 1}\n  - x: [2]", r#"{"max_runs": 3, "lists": [{}, {"x": [2]}]}"#]
        {
            assert!(message(text).contains(cause), "{}", message(text));
        }
        assert!(
            message("max_runs: 3\nlists:\n  - x:\n").contains("lists[0].x: found nothing, expected a number")
        );
    }

    #[test]
    fn json_that_is_no_yaml_is_still_refused_for_its_own_fault() {
        assert!(message(r#"{"max_runs": 3 "lists": []}"#).contains("column 16: expected `,` or `}`"));
        let emoji = r#"{"lists": [{"x": "\ud83d\ude00"}], "max_runs": "3"}"#;
        assert!(message(emoji).contains("column 50: max_runs: found string \"3\", expected a whole number"));
    }

    #[test]
    fn json_names_the_key_where_its_syntax_breaks() {
        assert!(
            message(r#"{"max_runs": 3, "lists": [{}, {"x": 1 "y": 2}]}"#)
                .contains(": lists[1]: expected `,`")
        );
    }

    #[test]
    fn a_conversion_error_gets_the_line_of_its_key() {
        assert_eq!(
            message("max_runs: 3\nlists:\n  - {x: 1}\n  - y: 1\n    x: 2\n"),
            "a: line 5: lists[1].x: 32"
        );
        assert_eq!(message("{\"max_runs\": 3, \"lists\": [{},\n\n{\"x\": 1}]}"), "a: line 3: lists[1].x: 32");
    }

    #[test]
    fn whole_numbers_may_have_a_point_and_spaces_may_be_non_breaking() {
        let read = |text: &str| {
            Document::new("a".as_ref(), text.into()).parse::<Sample>().map(|sample| sample.max_runs).ok()
        };
        let texts =
            ["{\"max_runs\": 3.0}", "max_runs:\u{a0}3", "max_runs: 3.5", "max_runs: 3.0\nmax_runs: 4.0"];
        assert_eq!(texts.map(read), [Some(3), Some(3), None, None]);
    }

    #[test]
    fn alias_bombs_and_endless_nesting_are_refused() {
        let row = |level: usize| {
            format!(
                "  - &a{level} [{}]\n",
                vec![if level == 0 { "1".into() } else { format!("*a{}", level - 1) }; 200].join(",")
            )
        };
        assert!(
            message(&format!("max_runs: 1\nlists:\n{}", (0..6).map(row).collect::<String>()))
                .contains("aliases")
        );
        for start in ["", "lists: "] {
            assert!(message(&format!("{start}{}", "[".repeat(200_000))).contains("nesting"));
        }
    }
}
