//! Refuses documents that would take too much memory or time, before they are parsed.

use std::cell::Cell;

use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use crate::error::{Error, Result};
use crate::limits;

/// Upper bounds from the punctuation alone.
#[derive(Default)]
struct Outline {
    values: u64,
    containers: u64,
    depth: u64,
}

fn outline(text: &str, comments: bool) -> Outline {
    let (mut outline, mut depth) = (Outline::default(), 0_u64);
    for line in text.lines().filter(|line| !comments || !line.trim_start().starts_with('#')) {
        outline.values += u64::from(comments);
        for byte in line.bytes() {
            match byte {
                b',' => outline.values += 1,
                b'[' | b'{' => {
                    depth += 1;
                    outline.containers += 1;
                    outline.depth = outline.depth.max(depth);
                }
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }
    outline
}

/// The JSON parser limits nesting itself, and brackets in names must not count as nesting.
pub fn json(text: &str) -> Result<()> {
    let outline = outline(text, false);
    if outline.depth > limits::JOBS
        || text.bytes().take(limits::NESTING).filter(|&byte| byte == b'[').count() == limits::NESTING
    {
        return limits::ensure(
            "levels of nesting",
            outline.depth.max(limits::NESTING as u64 + 1),
            limits::NESTING as u64,
        );
    }
    limits::ensure("values", outline.values, limits::JSON_VALUES)?;
    limits::ensure("lists and objects", outline.containers, limits::JSON_CONTAINERS)
}

pub fn yaml(text: &str) -> Result<()> {
    let as_json = |error: Error| error.with_remedy("write it as JSON, which may be much larger");
    limits::ensure("bytes of YAML", text.len() as u64, limits::YAML_BYTES).map_err(as_json)?;
    let outline = outline(text, true);
    let dashes = text
        .lines()
        .map(|line| line.split_whitespace().take_while(|&word| word == "-" || word == "?").count())
        .max()
        .unwrap_or(0);
    limits::ensure("levels of nesting", outline.depth.max(dashes as u64), limits::NESTING as u64)?;
    limits::ensure("values of YAML", outline.values + outline.containers, limits::YAML_VALUES)
        .map_err(as_json)?;
    if !(text.contains('*') && text.contains('&')) {
        return Ok(());
    }
    let nodes = Cell::new(0);
    let walked = Counter(&nodes).deserialize(serde_yaml::Deserializer::from_str(text));
    if nodes.get() > limits::YAML_EXPANDED_NODES
        || walked.is_err_and(|error| error.to_string().contains("repetition limit"))
    {
        let cause =
            format!("its aliases expand too far (the limit is {} values)", limits::YAML_EXPANDED_NODES);
        return Err(Error::input(cause, "write the values out, or use fewer aliases of aliases"));
    }
    Ok(())
}

/// Counts nodes as aliases expand them, long texts by their length, and stops past the limit.
#[derive(Clone, Copy)]
struct Counter<'a>(&'a Cell<u64>);

impl<'de> DeserializeSeed<'de> for Counter<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        self.0.set(self.0.get() + 1);
        if self.0.get() > limits::YAML_EXPANDED_NODES {
            return Err(serde::de::Error::custom("too many nodes"));
        }
        deserializer.deserialize_any(self)
    }
}

macro_rules! ignore_scalars {
    ($($method:ident($kind:ty)),*) => {$(
        fn $method<E>(self, _: $kind) -> std::result::Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Counter<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("anything")
    }

    ignore_scalars!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_u128(u128),
        visit_f64(f64)
    );

    fn visit_unit<E>(self) -> std::result::Result<(), E> {
        Ok(())
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<(), E> {
        self.0.set(self.0.get() + text.len() as u64 / 32);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> std::result::Result<(), A::Error> {
        while entries.next_entry_seed(self, self)?.is_some() {}
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> std::result::Result<(), A::Error> {
        tagged.variant_seed(self)?.1.newtype_variant_seed(self)
    }
}
