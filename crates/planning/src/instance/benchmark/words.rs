//! A benchmark file word by word, with the line for errors.

use std::borrow::Cow;

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::limits;

use crate::instance::file::Span;

/// Old files end with this character.
const DOS_END_OF_FILE: char = '\u{1a}';

/// `#` begins a comment. Every line keeps its number.
pub fn without_comments(text: &str) -> Cow<'_, str> {
    let text = text.trim_end_matches(|c: char| c == DOS_END_OF_FILE || c.is_whitespace());
    if !text.contains('#') {
        return Cow::Borrowed(text);
    }
    text.split('\n').map(before_comment).collect::<Vec<_>>().join("\n").into()
}

pub fn before_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(before, _)| before)
}

#[derive(Clone)]
pub struct Words<'a> {
    pub rest: &'a str,
    /// The line of the last word.
    pub line: usize,
    /// What messages call the end of `rest`.
    ending: &'static str,
}

impl<'a> Words<'a> {
    /// `line` is the line of the file on which the text begins.
    pub fn new(text: &'a str, line: usize) -> Self {
        Self { rest: text, line, ending: "the end of the file" }
    }

    /// Other words of the current line.
    pub fn with(&self, text: &'a str) -> Self {
        Self { rest: text, line: self.line, ending: "the end of the line" }
    }

    pub fn rest_of_line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        self.rest = rest;
        line
    }

    /// Takes the next line that is not blank.
    pub fn next_line(&mut self) -> Option<Self> {
        let start = self.rest.find(|c: char| !c.is_whitespace())?;
        self.line += self.rest[..start].bytes().filter(|&byte| byte == b'\n').count();
        self.rest = &self.rest[start..];
        let text = self.rest_of_line();
        Some(self.with(text))
    }

    pub fn lines(&self) -> impl Iterator<Item = Self> + use<'a> {
        let mut words = self.clone();
        std::iter::from_fn(move || words.next_line())
    }

    /// Passes over the next line if it begins with a letter.
    pub fn skip_heading(&mut self) {
        if self.rest.trim_start().starts_with(char::is_alphabetic) {
            self.next_line();
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.trim_start().is_empty()
    }

    pub fn end(&mut self) -> Result<()> {
        self.next().map_or(Ok(()), |word| Err(self.unexpected(Some(word), self.ending)))
    }

    /// That of one of `count` machines or the like, which may be numbered from 0 or from 1.
    pub fn number(&mut self, what: &str, count: usize) -> Result<usize> {
        let word = self.next();
        let number = word.and_then(|word| word.parse().ok()).filter(|&number| number <= count);
        number.ok_or_else(|| self.unexpected(word, &format!("the number of a {what}, of {count}")))
    }

    pub fn next(&mut self) -> Option<&'a str> {
        let start = self.rest.find(|c: char| !c.is_whitespace())?;
        self.line += self.rest[..start].bytes().filter(|&byte| byte == b'\n').count();
        let end =
            self.rest[start..].find(char::is_whitespace).map_or(self.rest.len(), |length| start + length);
        let word = &self.rest[start..end];
        self.rest = &self.rest[end..];
        Some(word)
    }

    pub fn unexpected(&self, word: Option<&str>, wanted: &str) -> Error {
        let found = word.map_or(self.ending.to_owned(), |word| format!("`{}`", excerpt(word)));
        Error::input(
            format!("expected {wanted}, found {found}"),
            "check the counts in the header, and that the file is complete",
        )
        .at_line(self.line)
    }

    pub fn keyword(&mut self, keyword: &str) -> Result<()> {
        let word = self.next();
        if word == Some(keyword) { Ok(()) } else { Err(self.unexpected(word, &format!("`{keyword}`"))) }
    }

    pub fn time(&mut self) -> Result<Span> {
        let word = self.next();
        let time =
            word.and_then(|word| word.parse::<f64>().ok()).filter(|time| time.is_finite() && *time >= 0.0);
        time.map(Span).ok_or_else(|| self.unexpected(word, "a number, 0 or more"))
    }

    pub fn count(&mut self, what: &str, limit: u64) -> Result<usize> {
        let word = self.next();
        let count = word.and_then(|word| word.parse::<u64>().ok()).filter(|&count| count > 0);
        let count =
            count.ok_or_else(|| self.unexpected(word, &format!("the number of {what}, 1 or more")))?;
        limits::ensure(what, count, limit).map(|()| count as usize).map_err(|error| error.at_line(self.line))
    }

    /// `count` pairs of an index from `first` and a value, each index once, in any order.
    pub fn pairs<T>(
        &mut self,
        what: &str,
        first: usize,
        count: usize,
        mut value: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values: Vec<Option<T>> = (0..count).map(|_| None).collect();
        for _ in 0..count {
            let word = self.next();
            let index = word
                .and_then(|word| word.parse::<usize>().ok()?.checked_sub(first))
                .filter(|&index| values.get(index).is_some_and(Option::is_none));
            let index = index.ok_or_else(|| {
                self.unexpected(word, &format!("a new {what} number from {first} to {}", first + count - 1))
            })?;
            values[index] = Some(value(self)?);
        }
        Ok(values.into_iter().flatten().collect())
    }
}
