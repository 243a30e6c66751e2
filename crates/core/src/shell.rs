//! Words of a POSIX shell's command line, split and quoted without running a shell.

use std::borrow::Cow;

/// Quotes and backslashes work, and nothing expands.
pub fn split_words(line: &str) -> Vec<String> {
    // `shlex` would take a leading `#` for a comment.
    const HASH: &str = "\u{e000}";
    let words = shlex::split(&line.replace('#', HASH))
        .map(|words| words.iter().map(|word| word.replace(HASH, "#")).collect());
    words.unwrap_or_else(|| line.split_whitespace().map(str::to_owned).collect())
}

/// Quoted only if it has to be.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    let plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-+=/.,:@%".contains(c));
    if plain { word.into() } else { shlex::try_quote(word).unwrap_or(Cow::Borrowed("''")) }
}
