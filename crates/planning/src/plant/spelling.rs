//! Keeps the names in a plant file as they were written, where YAML would read `4100.10` or `1E5` as a number.

use serde_json::Value as Written;
use serde_yaml::Value as Parsed;
use shoptune_core::document::Document;

use super::PlantFile;

/// How a plant file's names that look like numbers are read.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Spelling {
    #[default]
    AsWritten,
    /// `4100.10` is `4100.1`, as in a spreadsheet's cell.
    AsNumbers,
}

/// What a spreadsheet, or YAML, makes of a name such as `4100.10` or `1E5`. Any other name stays as it is.
pub fn as_number(name: &str) -> String {
    let number =
        name.parse::<f64>().ok().filter(|number| number.is_finite() && name.contains(['.', 'e', 'E']));
    number.map_or_else(|| name.to_owned(), |number| number.to_string())
}

/// The keys whose values are amounts, however deep they lie. The keys of their entries are names all the same.
const AMOUNTS: [&str; 9] =
    ["version", "speeds", "priorities", "default", "transport", "waits", "send_ahead", "decimals", "free"];

/// `None` if parsing respells no name. The document must be a plant file.
pub fn with_names_as_written(source: &Document) -> Option<PlantFile> {
    let (mut parsed, written): (Parsed, _) = (source.parse().ok()?, source.as_written());
    if !respell(&mut parsed, &written, false) {
        return None;
    }
    Document::new(&source.path, serde_yaml::to_string(&parsed).ok()?).parse().ok()
}

/// Returns whether it has changed a value.
fn respell(parsed: &mut Parsed, written: &Written, is_amount: bool) -> bool {
    let mut has_changed = false;
    match (&mut *parsed, written) {
        (Parsed::Sequence(items), Written::Array(texts)) => {
            for (item, text) in items.iter_mut().zip(texts) {
                has_changed |= respell(item, text, is_amount);
            }
        }
        (Parsed::Mapping(entries), Written::Object(texts)) if entries.len() == texts.len() => {
            for ((_, mut value), (key, text)) in std::mem::take(entries).into_iter().zip(texts) {
                has_changed |= respell(&mut value, text, is_amount || AMOUNTS.contains(&key.as_str()));
                entries.insert(key.as_str().into(), value);
            }
        }
        // This leaves `2.0` a number, since data frames export counts so.
        (Parsed::Number(number), Written::String(text)) if !is_amount && number.to_string() != *text => {
            (*parsed, has_changed) = (text.as_str().into(), true);
        }
        _ => {}
    }
    has_changed
}
