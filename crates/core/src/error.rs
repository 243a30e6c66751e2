//! The one error type: where it happened, the cause, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A result with shoptune's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, displayed as file, place, cause and remedy.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

/// It decides the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The user's files or arguments are at fault.
    Input,
    /// Anything else went wrong.
    Failure,
    /// The user asked to stop.
    Interrupted,
}

#[derive(Debug, Clone)]
struct Details {
    kind: Kind,
    file: Option<PathBuf>,
    place: Option<String>,
    key: Option<String>,
    cause: String,
    remedy: String,
}

impl Error {
    fn new(kind: Kind, cause: String, remedy: String) -> Self {
        Self(Box::new(Details { kind, file: None, place: None, key: None, cause, remedy }))
    }

    #[doc(hidden)]
    pub fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(Kind::Input, cause.into(), remedy.into())
    }

    #[doc(hidden)]
    pub fn failure(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(Kind::Failure, cause.into(), remedy.into())
    }

    #[doc(hidden)]
    pub fn interrupted() -> Self {
        Self::new(Kind::Interrupted, "interrupted".into(), String::new())
    }

    /// A name that is none of the `known` ones, with the nearest as the remedy.
    #[doc(hidden)]
    pub fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        const LISTED: usize = 24;
        let known: Vec<S> = known.into_iter().collect();
        let names = || known.iter().map(AsRef::as_ref);
        let remedy = match nearest(name, names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "remove it".to_owned(),
            None => {
                let more = if known.len() > LISTED { ", ..." } else { "" };
                format!("use one of: {}{more}", names().take(LISTED).collect::<Vec<_>>().join(", "))
            }
        };
        Self::input(format!("unknown {what} `{}`", excerpt(name)), remedy)
    }

    #[doc(hidden)]
    pub fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        let remedy = backslash_remedy(path).unwrap_or("check the path and its permissions");
        Self::input(format!("cannot read it: {cause}"), remedy).in_file(path)
    }

    #[doc(hidden)]
    pub fn unwritable(path: &Path, cause: &dyn fmt::Display) -> Self {
        Self::failure(
            format!("cannot write it: {cause}"),
            "check the free space and the permissions, or choose another place",
        )
        .in_file(path)
    }

    /// Names the file, unless a more specific one is named already.
    #[doc(hidden)]
    pub fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Names the place, unless the error already has one or belongs to another file.
    #[doc(hidden)]
    pub fn at(mut self, place: impl Into<String>) -> Self {
        if self.0.file.is_none() {
            self.0.place.get_or_insert_with(|| place.into());
        }
        self
    }

    #[doc(hidden)]
    pub fn at_line(self, line: usize) -> Self {
        self.at(format!("line {line}"))
    }

    /// Puts the error under `key` of a document. Outer callers prepend theirs: `jobs[2].times`.
    #[doc(hidden)]
    pub fn under(mut self, key: impl fmt::Display) -> Self {
        if self.0.file.is_none() {
            self.0.key = Some(match self.0.key.take() {
                Some(inner) if inner.starts_with('[') => format!("{key}{inner}"),
                Some(inner) => format!("{key}.{inner}"),
                None => key.to_string(),
            });
        }
        self
    }

    #[doc(hidden)]
    pub fn has_key(&self) -> bool {
        self.0.key.is_some()
    }

    /// The document key that still lacks a line number.
    #[doc(hidden)]
    pub fn unplaced_key(&self) -> Option<&str> {
        self.0.key.as_deref().filter(|_| self.0.file.is_none() && self.0.place.is_none())
    }

    #[doc(hidden)]
    pub fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = remedy.into();
        self
    }

    #[doc(hidden)]
    pub fn with_more_remedy(mut self, more: &str) -> Self {
        self.0.remedy = format!("{} ({more})", self.0.remedy);
        self
    }

    /// For an error about a document that the user never sees.
    #[doc(hidden)]
    pub fn without_key(mut self) -> Self {
        self.0.key = None;
        self
    }

    /// For an error about keys that were given as a function's arguments.
    #[doc(hidden)]
    pub fn without_position(mut self) -> Self {
        (self.0.file, self.0.place) = (None, None);
        self
    }

    /// For an error in a document that was given as a function's argument: it has that name, and no lines.
    #[doc(hidden)]
    pub fn in_argument(mut self, name: &str) -> Self {
        self.0.file = Some(name.into());
        self.0.place.take_if(|place| place.starts_with("line "));
        self
    }

    #[doc(hidden)]
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    #[doc(hidden)]
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    #[doc(hidden)]
    pub fn exit_status(&self) -> u8 {
        match self.0.kind {
            Kind::Input => 2,
            Kind::Failure => 1,
            Kind::Interrupted => 130,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, place, key, cause, remedy, .. } = &*self.0;
        let file = file.as_ref().map(|path| path.display().to_string());
        for part in [&file, place, key].into_iter().flatten() {
            write!(f, "{part}: ")?;
        }
        f.write_str(cause)?;
        if !remedy.is_empty() {
            write!(f, "\n  help: {remedy}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// For a path that leads nowhere, if a backslash may be why. YAML reads the `\n` of `"data\new"` as a line end.
pub fn backslash_remedy(path: &Path) -> Option<&'static str> {
    let has_backslash = crate::os::files::portable(path).contains(|c: char| c == '\\' || c.is_control());
    has_backslash.then_some(FORWARD_SLASHES)
}

pub(crate) const FORWARD_SLASHES: &str =
    "write / between folders, which every system reads; inside double quotes, a backslash begins an escape";

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    excerpt_of(text, 80)
}

pub fn excerpt_of(text: &str, longest: usize) -> String {
    let mut shown: String =
        text.chars().take(longest).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(longest).is_some() {
        shown.push_str("...");
    }
    shown
}

fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(name).to_lowercase();
    known
        .map(|candidate| {
            let candidate_text = excerpt(candidate).to_lowercase();
            let extends = typed.len().min(candidate_text.len()) > 2
                && (candidate_text.starts_with(&typed) || typed.starts_with(&candidate_text));
            let likeness = strsim::normalized_damerau_levenshtein(&typed, &candidate_text);
            (if extends { likeness.max(0.6) } else { likeness }, candidate)
        })
        .filter(|&(likeness, _)| likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_the_nearest_name_or_lists_them_all() {
        let known = ["max_runs", "seed"];
        assert!(Error::unknown("key", "max_run", known).to_string().contains("did you mean `max_runs`?"));
        assert!(Error::unknown("key", "colour", known).to_string().contains("one of: max_runs, seed"));
    }

    #[test]
    fn keeps_the_innermost_file_and_joins_keys() {
        let error = Error::input("bad", "mend it").under("times").under("[2]").under("jobs");
        let error = error.in_file(Path::new("a.yaml")).under("train").in_file(Path::new("study.yaml"));
        assert_eq!(error.to_string(), "a.yaml: jobs[2].times: bad\n  help: mend it");
    }
}
