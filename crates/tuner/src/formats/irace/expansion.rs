//! What irace's shell makes of a line of an instance list: `~`, variables and globs. No command is ever run.

use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

use shoptune_core::notices::Notices;
use shoptune_core::os::console::BACKSLASH_ESCAPES;
use shoptune_core::shell::split_words;

/// One argument, and the same as a glob in which only the unquoted wildcards are live.
#[derive(Default)]
struct Word {
    text: String,
    glob: String,
    has_wildcard: bool,
    /// Quotes make a word even of nothing.
    has_begun: bool,
}

#[derive(Default)]
struct Words {
    done: Vec<Word>,
    current: Word,
}

impl Words {
    fn push_quoted(&mut self, text: &str) {
        self.current.text += text;
        self.current.glob += &glob::Pattern::escape(text);
        self.current.has_begun = true;
    }

    fn push_unquoted(&mut self, character: char) {
        if !character.is_whitespace() {
            self.current.text.push(character);
            self.current.glob.push(character);
            self.current.has_wildcard |= "*?[".contains(character);
            self.current.has_begun = true;
        } else if self.current.has_begun {
            self.done.push(std::mem::take(&mut self.current));
        }
    }
}

/// The arguments of `line`, with `prefix` put before the first as it is. Globs are matched from `folder`.
pub fn words(prefix: &str, line: &str, folder: &Path, notices: &Notices) -> Vec<String> {
    // Windows names the home folder otherwise.
    let home = || Some(std::env::home_dir()?.display().to_string());
    let lookup = |name: &str| if name == "HOME" { home() } else { std::env::var(name).ok() };
    let Some(words) = split(prefix, line, &lookup, notices) else {
        // A lone apostrophe is part of a name.
        let mut words = split_words(line);
        if let Some(first) = words.first_mut() {
            first.insert_str(0, prefix);
        }
        return words;
    };
    words.into_iter().flat_map(|word| matches(word, folder)).collect()
}

/// `None` if a quote is left open.
fn split(
    prefix: &str,
    line: &str,
    lookup: &dyn Fn(&str) -> Option<String>,
    notices: &Notices,
) -> Option<Vec<Word>> {
    let (mut words, mut characters, mut quote) = (Words::default(), line.chars().peekable(), None);
    if !prefix.is_empty() {
        words.push_quoted(prefix);
    }
    while let Some(character) = characters.next() {
        let next = characters.peek().copied();
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (None, '\'' | '"') => {
                quote = Some(character);
                words.push_quoted("");
            }
            (Some('\''), _) => words.push_quoted(&character.to_string()),
            (_, '\\')
                if BACKSLASH_ESCAPES
                    && (quote.is_none() || next.is_some_and(|next| "$`\"\\".contains(next))) =>
            {
                words.push_quoted(&characters.next()?.to_string());
            }
            (None, '$') => {
                variable(&mut characters, lookup, notices).chars().for_each(|each| words.push_unquoted(each))
            }
            (Some(_), '$') => words.push_quoted(&variable(&mut characters, lookup, notices)),
            (None, '~')
                if !words.current.has_begun
                    && next.is_none_or(|next| std::path::is_separator(next) || next.is_whitespace()) =>
            {
                words.push_quoted(&lookup("HOME").unwrap_or_else(|| "~".into()));
            }
            (None, _) => words.push_unquoted(character),
            (Some(_), _) => words.push_quoted(&character.to_string()),
        }
    }
    words.push_unquoted(' ');
    quote.is_none().then_some(words.done)
}

/// The value of the `NAME` or `{NAME}` that follows a `$`. Anything else stays as it is written, with a warning.
fn variable(
    characters: &mut Peekable<Chars>,
    lookup: &dyn Fn(&str) -> Option<String>,
    notices: &Notices,
) -> String {
    let mut ahead = characters.clone();
    let is_braced = ahead.next_if_eq(&'{').is_some();
    let name: String =
        std::iter::from_fn(|| ahead.next_if(|&next| next.is_ascii_alphanumeric() || next == '_')).collect();
    let is_whole = !name.is_empty() && (!is_braced || ahead.next_if_eq(&'}').is_some());
    if let Some(value) = is_whole.then(|| lookup(&name)).flatten() {
        *characters = ahead;
        return value;
    }
    notices.warn(format!(
            "`${name}` in the instance list is passed on as it is: only variables that are set are expanded, and no command is run"
        ));
    "$".to_owned()
}

/// As in a shell, a glob that matches nothing stays as it is.
fn matches(word: Word, folder: &Path) -> Vec<String> {
    if !word.has_wildcard {
        return vec![word.text];
    }
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(&word.glob);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&pattern.to_string_lossy(), options).into_iter().flatten().flatten();
    let found: Vec<String> = paths.map(|path| path.display().to_string()).collect();
    if found.is_empty() { vec![word.text] } else { found }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn texts(prefix: &str, line: &str) -> Vec<String> {
        let lookup = |name: &str| match name {
            "HOME" => Some("/h o".to_owned()),
            "DATA" => Some("a b".to_owned()),
            _ => None,
        };
        split(prefix, line, &lookup, &Notices::default()).unwrap().into_iter().map(|word| word.text).collect()
    }

    #[test]
    fn home_and_variables_expand_as_their_quotes_allow() {
        assert_eq!(
            texts("", r#"~/x $DATA/y "${DATA}z" '$DATA' \$DATA a~ """#),
            ["/h o/x", "a", "b/y", "a bz", "$DATA", "$DATA", "a~", ""]
        );
        assert_eq!(texts("my $dir/", "~/x --n=$(rm)"), ["my $dir/~/x", "--n=$(rm)"]);
    }

    #[test]
    fn a_glob_becomes_its_files_unless_it_is_quoted() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["b.txt", "a.txt"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let found = words("", "*.txt '*.txt' *.csv", folder.path(), &Notices::default());
        assert!(
            found[0].ends_with("/a.txt") && found[1].ends_with("/b.txt") && found[2..] == ["*.txt", "*.csv"]
        );
    }
}
