use super::parse_number;
use crate::error::{Error, Result, excerpt};

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(f64),
    Text(String),
    Name(String),
    Symbol(&'static str),
    Newline,
    End,
}

/// Longest first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 35] = [
    "%in%", "%/%", "<<-", "%%", "<-", "<=", ">=", "==", "!=", "&&", "||", "**", "//", "%", "<", ">", "=",
    "!", "&", "|", "+", "-", "*", "/", "^", ":", "(", ")", ",", ";", "{", "}", "$", "[", "]",
];

/// Cuts tokens off the text one at a time, so that the parser can refuse a function before its body.
#[derive(Clone)]
pub struct Lexer<'a> {
    rest: &'a str,
    pub line: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn next(&mut self) -> Result<Token> {
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        if self.rest.starts_with('#') {
            self.take_while(|c| c != '\n');
        }
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        match first {
            '\n' => {
                self.rest = &self.rest[1..];
                self.line += 1;
                Ok(Token::Newline)
            }
            '"' | '\'' => self.quoted(first).map(Token::Text),
            '`' => self.quoted(first).map(Token::Name),
            _ if is_word(first) => Ok(self.word()),
            _ => self.symbol(first),
        }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// A number, or else a name: irace's names may start with a digit.
    fn word(&mut self) -> Token {
        let start = self.rest;
        let word = self.take_while(is_word);
        // Which package a function is from makes no difference here.
        if let Some(rest) = self.rest.strip_prefix("::").filter(|rest| rest.starts_with(char::is_alphabetic))
        {
            self.rest = rest;
            return Token::Name(self.take_while(is_word).to_owned());
        }
        if !word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return Token::Name(word.to_owned());
        }
        let after_word = self.rest;
        if word.ends_with(['e', 'E']) && self.rest.starts_with(['+', '-']) {
            self.rest = &self.rest[1..];
            self.take_while(is_word);
        }
        let literal = &start[..start.len() - self.rest.len()];
        parse_number(literal.strip_suffix('L').unwrap_or(literal)).map(Token::Number).unwrap_or_else(|| {
            self.rest = after_word;
            Token::Name(word.to_owned())
        })
    }

    fn quoted(&mut self, quote: char) -> Result<String> {
        let mut text = String::new();
        let mut chars = self.rest[1..].chars();
        while let Some(c) = chars.next() {
            match c {
                '\\' => text.extend(chars.next().map(unescape)),
                _ if c == quote => {
                    self.line += self.rest[..self.rest.len() - chars.as_str().len()].matches('\n').count();
                    self.rest = chars.as_str();
                    return Ok(text);
                }
                _ => text.push(c),
            }
        }
        Err(Error::input(
            format!("the quote in {} is never closed", excerpt(self.rest)),
            "add the closing quote",
        ))
    }

    fn symbol(&mut self, first: char) -> Result<Token> {
        let symbol = SYMBOLS.into_iter().find(|symbol| self.rest.starts_with(symbol)).ok_or_else(|| {
            Error::input(
                format!("`{}` has no meaning in an expression", first.escape_debug()),
                "use names, numbers, text in straight quotes, arithmetic, comparisons and logic",
            )
        })?;
        self.rest = &self.rest[symbol.len()..];
        Ok(Token::Symbol(symbol))
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '.' || c == '_'
}

fn unescape(c: char) -> char {
    match c {
        'n' => '\n',
        't' => '\t',
        other => other,
    }
}
