//! The one place where bytes become text: size limit, encoding and line ends.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::front_end::Argument;
use crate::limits;
use crate::notices::Notices;

static LEGACY_ENCODING: OnceLock<&'static Encoding> = OnceLock::new();

/// Sets the code page of files that are neither UTF-8 nor UTF-16.
pub fn assume_encoding(label: &str) -> Result<()> {
    let unknown = || {
        Error::input(format!("unknown encoding `{label}`"), "use a label such as windows-1250 or shift_jis")
    };
    let encoding = Encoding::for_label(label.as_bytes()).ok_or_else(unknown)?;
    LEGACY_ENCODING.get_or_init(|| encoding);
    Ok(())
}

/// What a reader reads: the bytes of a file, or bytes that a caller gives under a file's name. Clones share the bytes.
#[derive(Debug, Clone)]
pub struct Contents {
    /// Messages call them so, and its extension may say what they are.
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
}

impl Contents {
    pub fn new(path: impl Into<PathBuf>, bytes: impl AsRef<[u8]>) -> Self {
        Self { path: path.into(), bytes: bytes.as_ref().into() }
    }

    pub fn of_file(path: &Path) -> Result<Self> {
        Ok(Self::new(path, read_bytes(path)?))
    }

    pub fn text(&self, notices: &Notices) -> Result<String> {
        decode(self.bytes.to_vec(), &self.path, notices)
    }
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| Error::unreadable(path, &error);
    let within_limit =
        |bytes| limits::ensure("bytes", bytes, limits::FILE_BYTES).map_err(|error| error.in_file(path));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let claimed = file.metadata().map_err(unreadable)?.len();
    within_limit(claimed)?;
    let mut bytes = Vec::with_capacity(claimed as usize);
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    within_limit(bytes.len() as u64).map(|()| bytes)
}

pub fn read(path: &Path, notices: &Notices) -> Result<String> {
    decode(read_bytes(path)?, path, notices)
}

/// The text, with `\n` line ends. `path` is for messages.
pub fn decode(bytes: Vec<u8>, path: &Path, notices: &Notices) -> Result<String> {
    let mut text = match Encoding::for_bom(&bytes)
        .map(|found| found.0)
        .or_else(|| unmarked_utf16(&bytes))
        .filter(|&found| found != encoding_rs::UTF_8)
    {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|invalid| legacy(invalid.as_bytes(), path, notices)),
    };
    if text.contains('\0') {
        let remedy = "save it as UTF-8 text, or a table as .xlsx, .xls or .ods";
        return Err(Error::input("this is not a text file: it holds binary data", remedy).in_file(path));
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = if text.trim_end().contains('\n') {
            text.replace("\r\n", "\n")
        } else {
            text.replace('\r', "\n")
        };
    }
    Ok(text)
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(2000)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| 3 * zeros(side) > pairs.len())
        .map(|found| found.1)
}

fn legacy(bytes: &[u8], path: &Path, notices: &Notices) -> String {
    let encoding = LEGACY_ENCODING.get().copied().unwrap_or_else(|| {
        if !bytes.contains(&0) {
            notices.warn(format!(
                "{} is not UTF-8, so it is read as Windows-1252; {} names another code page",
                path.display(),
                Argument::Encoding
            ));
        }
        WINDOWS_1252
    });
    encoding.decode_without_bom_handling(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)).0.into_owned()
}

/// What names are matched by: case, padding, inner blanks and Unicode composition do not count.
pub fn key(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    let visible: String =
        name.nfkc().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}')).flat_map(char::to_lowercase).collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The words of a header as they are written. `OpNo` and `op_no` have two, and `7.5` is one.
pub fn words(header: &str) -> Vec<String> {
    let (letters, mut words): (Vec<char>, _) = (header.chars().collect(), vec![String::new()]);
    for (index, &letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map_or(' ', |before| letters[before]);
        let is_inside_number = ['.', ','].contains(&letter)
            && before.is_ascii_digit()
            && letters.get(index + 1).is_some_and(char::is_ascii_digit);
        let belongs = letter.is_alphanumeric() || is_inside_number;
        if !belongs || before.is_lowercase() && letter.is_uppercase() {
            words.push(String::new());
        }
        if belongs && let Some(word) = words.last_mut() {
            word.push(letter);
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether the word is in a list that has blanks between its words.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// Whether one of a header's [words], in any case, is in the list.
pub fn has_word_among(header: &str, list: &str) -> bool {
    words(header).iter().any(|word| is_among(&key(word), list))
}

/// The first two names that differ only as their [keys](key) do not, or by a last full stop.
pub fn lookalikes<'a>(names: impl IntoIterator<Item = &'a String>) -> Option<(&'a String, &'a String)> {
    let mut seen = std::collections::HashMap::new();
    names.into_iter().find_map(|name| Some((seen.insert(key(name.trim_end_matches('.')), name)?, name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_clean_text() {
        let clean = "Job;Größe\nJ1;2\n";
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let variants = [
            format!("\u{feff}{clean}").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            WINDOWS_1252.encode(clean).0.into_owned(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
        ];
        variants
            .into_iter()
            .for_each(|bytes| assert_eq!(decode(bytes, "a".as_ref(), &Notices::default()).unwrap(), clean));
    }

    #[test]
    fn keys_ignore_case_padding_and_composition() {
        assert_eq!(key(" Sägen\u{a0} (MIN) "), key("sa\u{308}gen (min)"));
    }
}
