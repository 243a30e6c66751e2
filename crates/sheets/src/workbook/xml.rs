//! A walk through XML, lenient enough for the HTML that programs export.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use shoptune_core::error::Result;

use super::damaged;

/// Names are without their prefix.
pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    /// By its name without a prefix, in any case.
    pub fn get(self, name: &str) -> Option<String> {
        let mut all = self.0.html_attributes().flatten();
        let raw =
            all.find(|attribute| attribute.key.local_name().into_inner().eq_ignore_ascii_case(name))?.value;
        Some(quick_xml::escape::unescape(&raw).map_or_else(|_| raw.to_string(), |plain| plain.into_owned()))
    }

    /// Whether their element's name has this prefix.
    pub fn has_prefix(self, prefix: &str) -> bool {
        self.0.name().prefix().is_some_and(|own| own.into_inner() == prefix)
    }

    pub fn count(self, name: &str) -> Option<u32> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn is_true(self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value == "true")
    }
}

pub fn walk(text: &str, visit: &mut dyn FnMut(Node) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    config.expand_empty_elements = true;
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => visit(Node::Open(tag.local_name().into_inner(), Attributes(&tag)))?,
            Event::End(tag) => visit(Node::Close(tag.local_name().into_inner()))?,
            Event::Text(text) => visit(Node::Text(&text.into_inner()))?,
            Event::CData(text) => visit(Node::Text(&text.into_inner()))?,
            Event::GeneralRef(entity) => visit(Node::Text(&resolved(&entity.into_inner())))?,
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The text of `&name;`, with HTML's names too. An unknown one stays as it is written.
fn resolved(name: &str) -> String {
    let written = format!("&{name};");
    match quick_xml::escape::unescape(&written) {
        Ok(plain) => plain.into_owned(),
        Err(_) => html_escape::decode_html_entities(&written).replace('\u{a0}', " "),
    }
}
