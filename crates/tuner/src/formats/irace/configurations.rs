//! Configurations files: a header of parameter names, and a row per configuration.

use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::space::{Configuration, Settings, Space, Value};
use shoptune_core::text;

use super::parameters::without_comment;

/// A word, and whether it was quoted: `"NA"` is a value and `NA` is none.
type Word = (String, bool);

pub fn read(path: &Path, space: &Space, notices: &Notices) -> Result<Vec<Configuration>> {
    parse(&text::read(path, notices)?, space, notices).map_err(|error| error.in_file(path))
}

/// Values of inactive parameters are passed over, and forbidden rows left out with a warning.
pub fn parse(text: &str, space: &Space, notices: &Notices) -> Result<Vec<Configuration>> {
    let lines =
        (1..).zip(text.lines().map(|line| words(without_comment(line)))).filter(|line| !line.1.is_empty());
    let mut lines: Vec<(usize, Vec<Word>)> = lines.collect();
    let position = |word: &Word| {
        space.position(&word.0).or_else(|error| {
            space.parameters().iter().position(|p| text::key(&p.name) == text::key(&word.0)).ok_or(error)
        })
    };
    // A title may stand above the header.
    lines
        .drain(..lines.iter().position(|line| line.1.iter().any(|word| position(word).is_ok())).unwrap_or(0));
    let Some(((header_line, header), rows)) = lines.split_first() else { return Ok(Vec::new()) };
    let column = |word: &Word| {
        if [".ID.", ".PARENT."].contains(&word.0.as_str()) { Ok(None) } else { position(word).map(Some) }
    };
    let columns: Vec<Option<usize>> =
        header.iter().map(column).collect::<Result<_>>().map_err(|error| error.at_line(*header_line))?;
    let labelled = rows.first().is_some_and(|row| row.1.len() == columns.len() + 1);
    let mut configurations = Vec::new();
    for (line, row) in rows {
        if row.len() != columns.len() + usize::from(labelled) {
            let cause = format!(
                "the row has {} values for {} columns",
                row.len() - usize::from(labelled),
                columns.len()
            );
            return Err(Error::input(
                cause,
                "write NA for an inactive parameter, and quote values with blanks",
            )
            .at_line(*line));
        }
        let given = columns
            .iter()
            .zip(&row[usize::from(labelled)..])
            .filter(|(_, word)| word.1 || !["NA", "<NA>"].contains(&word.0.as_str()));
        let settings: Settings = given
            .filter_map(|(column, word)| {
                Some((space.parameters()[(*column)?].name.clone(), Value::Text(word.0.clone())))
            })
            .collect();
        match space.configuration(&settings).map_err(|error| error.at_line(*line))? {
            Some(configuration) => configurations.push(configuration),
            None => notices.warn(format!("the configuration in line {line} is forbidden, and left out")),
        }
    }
    Ok(configurations)
}

fn words(mut rest: &str) -> Vec<Word> {
    let mut words = Vec::new();
    while let Some(first) = rest.chars().next() {
        let quoted = ['"', '\''].contains(&first).then(|| rest[1..].split_once(first)).flatten();
        let (word, after) =
            quoted.unwrap_or_else(|| rest.split_once(char::is_whitespace).unwrap_or((rest, "")));
        words.push((word.to_owned(), quoted.is_some()));
        rest = after.trim_start();
    }
    words
}

/// A file that irace, and [`parse`], read back.
pub fn to_text(names: &[&str], settings: &Settings) -> String {
    let word = |name: &&str| match settings.get(*name) {
        None => "NA".to_owned(),
        Some(Value::Text(text)) if text.contains('"') => format!("'{text}'"),
        Some(Value::Text(text)) => format!("\"{text}\""),
        Some(other) => other.to_string(),
    };
    format!("{}\n{}\n", names.join(" "), names.iter().map(word).collect::<Vec<_>>().join(" "))
}
