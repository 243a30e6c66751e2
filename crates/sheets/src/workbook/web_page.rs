//! What a web page needs before its tables can be walked as XML: its archive opened, its code page, and its scripts taken out.

use encoding_rs::Encoding;
use mail_parser::MessageParser;

/// A page declares its code page, and an archive its kind, within so many bytes.
const HEAD_BYTES: usize = 1024;

fn head(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]).to_ascii_lowercase()
}

/// The pages of a web archive (MHTML, RFC 2557), one after another. `None` for any other file.
pub fn of_archive(bytes: &[u8]) -> Option<String> {
    let head = head(bytes);
    let has_field = |name: &str| head.lines().any(|line| line.starts_with(name));
    if !has_field("mime-version:") || !has_field("content-type:") {
        return None;
    }
    let archive = MessageParser::default().parse(bytes)?;
    Some(
        archive
            .parts
            .iter()
            .filter(|part| part.is_text_html())
            .filter_map(|part| part.text_contents())
            .collect(),
    )
}

/// The text of a page that is not UTF-8 and says what it is.
pub fn in_declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = head(bytes);
    if !head.trim_start().starts_with('<') || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let (_, rest) = head.split_once("charset=").or_else(|| head.split_once("encoding="))?;
    let label = rest.trim_start_matches(['"', '\'']).split(['"', '\'', ' ', ';', '>', '/']).next()?;
    // Bytes that can be read as ASCII are no UTF-16, whatever they say.
    let encoding = Encoding::for_label(label.as_bytes())?.output_encoding();
    (encoding != encoding_rs::UTF_8).then(|| encoding.decode(bytes).0.into_owned())
}

/// Scripts are raw text in HTML, so their `<` opens no tag.
pub fn without_scripts(page: &str) -> String {
    let lower = page.to_ascii_lowercase();
    let (mut kept, mut from) = (String::new(), 0);
    while let Some(start) = lower[from..].find("<script").map(|at| from + at) {
        let Some(end) = lower[start..].find("</script").map(|at| start + at) else { break };
        kept.push_str(&page[from..start]);
        from = end;
    }
    kept + &page[from..]
}
