//! Benchmark files that hold several instances: Taillard's own, and OR-Library's.
//!
//! One of them is addressed as `file#3`, or by its name as `file#car7`.

use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Counts, seed and bounds; the words `processing times`; then a row per machine.
    Taillard,
    /// A line that describes it; the counts; then a row of (machine, time) pairs per job.
    OrLibrary,
}

pub struct Part<'a> {
    /// Its name, or its number if it has none.
    pub name: String,
    pub style: Style,
    /// From its counts on.
    pub text: &'a str,
    /// The line of the file on which `text` begins.
    pub line: usize,
}

struct Line<'a> {
    number: usize,
    offset: usize,
    text: &'a str,
}

impl Line<'_> {
    fn is_taillard_heading(&self) -> bool {
        let lower = self.text.to_lowercase();
        lower.starts_with("number of jobs") || lower.starts_with("nb of jobs")
    }

    /// The name in a line such as `instance car7`.
    fn instance_name(&self) -> Option<&str> {
        self.text.strip_prefix("instance ").map(str::trim).filter(|name| !name.contains(char::is_whitespace))
    }

    fn is_rule(&self) -> bool {
        self.text.starts_with("+++")
    }

    fn holds_counts(&self) -> bool {
        let words: Vec<&str> = self.text.split_whitespace().collect();
        words.len() == 2 && words.iter().all(|word| word.parse::<u64>().is_ok())
    }
}

/// Empty if the text is no such file.
pub fn parts(text: &str) -> Vec<Part<'_>> {
    let (mut lines, mut offset) = (Vec::new(), 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        lines.push(Line { number: index + 1, offset, text: line.trim() });
        offset += line.len();
    }
    let is_boundary = |line: &Line| line.is_taillard_heading() || line.instance_name().is_some();
    let starts: Vec<usize> = (0..lines.len()).filter(|&index| is_boundary(&lines[index])).collect();
    let part = |(number, &start): (usize, &usize)| {
        let own = &lines[start + 1..starts.get(number + 1).copied().unwrap_or(lines.len())];
        let (name, style, first) = match lines[start].instance_name() {
            Some(name) => (name.to_owned(), Style::OrLibrary, own.iter().position(Line::holds_counts)?),
            None => ((number + 1).to_string(), Style::Taillard, 0),
        };
        let own = &own[first..];
        let next = own.iter().find(|line| line.is_rule()).or_else(|| lines.get(*starts.get(number + 1)?));
        let (first, end) = (own.first()?, next.map_or(text.len(), |line| line.offset));
        Some(Part { name, style, text: &text[first.offset..end], line: first.number })
    };
    // An instance without its counts is kept, so that reading it says what is missing and where.
    let or_empty = |(number, start): (usize, &usize)| {
        part((number, start)).unwrap_or_else(|| Part {
            name: (number + 1).to_string(),
            style: Style::OrLibrary,
            text: "",
            line: lines[*start].number,
        })
    };
    starts.iter().enumerate().map(or_empty).collect()
}

pub fn path_of(file: &Path, part: &Part) -> PathBuf {
    let mut path = file.as_os_str().to_owned();
    path.push(format!("#{}", part.name));
    path.into()
}

/// By its name, or else by its number.
pub fn find<'a, 'b>(parts: &'a [Part<'b>], name: &str) -> Result<&'a Part<'b>> {
    let by_number = || parts.get(name.parse::<usize>().ok()?.checked_sub(1)?);
    match parts.iter().find(|part| part.name.eq_ignore_ascii_case(name)).or_else(by_number) {
        Some(part) => Ok(part),
        None if parts.is_empty() => {
            Err(Error::input("this is not a file of several instances", format!("leave `#{name}` out")))
        }
        None => Err(Error::unknown("instance", name, parts.iter().map(|part| &part.name))),
    }
}
