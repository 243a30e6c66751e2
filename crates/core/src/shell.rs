//! Words of a command line, split and quoted without running a shell.

use std::borrow::Cow;

use crate::os::console::BACKSLASH_ESCAPES;

/// Quotes work as in a POSIX shell, and nothing expands. On Windows a backslash is a character like any other.
pub fn split_words(line: &str) -> Vec<String> {
    split(line, BACKSLASH_ESCAPES)
}

fn split(line: &str, backslash_escapes: bool) -> Vec<String> {
    // These stand in for what `shlex` must not read. It would take a leading `#` for a comment.
    const HASH: &str = "\u{e000}";
    const BACKSLASH: &str = "\u{e001}";
    let hidden = line.replace('#', HASH).replace('\\', if backslash_escapes { "\\" } else { BACKSLASH });
    let words = shlex::split(&hidden)
        .map(|words| words.iter().map(|word| word.replace(HASH, "#").replace(BACKSLASH, "\\")).collect());
    words.unwrap_or_else(|| line.split_whitespace().map(str::to_owned).collect())
}

/// Quoted for this system's shell, and only if it has to be.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    quote(word, BACKSLASH_ESCAPES)
}

fn quote(word: &str, backslash_escapes: bool) -> Cow<'_, str> {
    let is_plain =
        |c: char| c.is_alphanumeric() || "_-+=/.,:@%".contains(c) || (c == '\\' && !backslash_escapes);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else if backslash_escapes {
        shlex::try_quote(word).unwrap_or(Cow::Borrowed("''"))
    } else {
        // `cmd` knows only double quotes. A backslash before the closing one would cancel it, so it goes after.
        let inner = word.trim_end_matches('\\');
        format!("\"{}\"{}", inner.replace('"', "\"\""), &word[inner.len()..]).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backslash_quotes_on_unix_and_parts_a_path_on_windows() {
        assert_eq!(split(r"./a\ b #1", true), ["./a b", "#1"]);
        let words = [r".\run.bat", r"C:\my data\", r"\\server\share", "a&b"];
        let line = words.map(|word| quote(word, false)).join(" ");
        assert_eq!(line, r#".\run.bat "C:\my data"\ \\server\share "a&b""#);
        assert_eq!(split(&line, false), words);
    }
}
