//! Changes one key of a plant file, and leaves its other lines as their author wrote them, comments included.
//!
//! Every scalar is taken as the text that stands for it, so a machine called `4100.10` stays so.

use std::path::Path;

use serde_json::{Map, Value};
use shoptune_core::document::Document;
use shoptune_core::document::writing::string;
use shoptune_core::error::{Error, Result};

const INDENT: &str = "  ";
/// A draft's remarks to its user, which an edit of their line has answered.
const ANSWERED: [&str; 2] = ["CONFIRM[", "CHECK"];

/// Null if the text is no YAML.
pub fn settings(text: &str) -> Value {
    Document::new(Path::new(""), text.to_owned()).as_written()
}

/// The text with this value under a top-level key. Null removes the key.
pub fn set(text: &str, key: &str, value: &Value) -> Result<String> {
    let Value::Object(old) = settings(text) else {
        return Err(Error::input("the forms cannot read this file", "mend its text first"));
    };
    let mut new = old.clone();
    if value.is_null() {
        new.shift_remove(key);
    } else {
        new.insert(key.to_owned(), value.clone());
    }
    let lines: Vec<&str> = text.lines().collect();
    let edited = edited_map(&lines, "", &old, &new).join("\n") + "\n";
    // A file in a rare style, such as JSON or with anchors, keeps its settings and loses its layout.
    let is_right = settings(&edited).as_object() == Some(&new);
    Ok(if is_right { edited } else { edited_map(&[], "", &Map::new(), &new).join("\n") + "\n" })
}

/// `lines` hold the `old` map with its keys at this `indent`.
fn edited_map(
    lines: &[&str],
    indent: &str,
    old: &Map<String, Value>,
    new: &Map<String, Value>,
) -> Vec<String> {
    let mut result = Vec::new();
    // An entry's first line is the only one of its own at the indent, but for the dashes of a list.
    let (before, entries) =
        blocks(lines, |line| indent_of(line) == indent && !line.trim_start().starts_with('-'));
    result.extend(owned(before));
    let mut added =
        new.iter().filter(|(key, _)| !old.contains_key(*key)).flat_map(|(key, it)| written(key, it, indent));
    for (index, (Block { own, after }, (key, was))) in entries.iter().zip(old).enumerate() {
        match new.get(key) {
            Some(value) if value == was => result.extend(owned(own)),
            Some(value) => result.extend(edited_entry(own, key, was, value)),
            None => {}
        }
        // The file's own new keys go to its very end, and those of an inner map before the comments that follow it.
        if index + 1 == entries.len() && !indent.is_empty() {
            result.extend(&mut added);
        }
        result.extend(owned(after));
    }
    result.extend(added);
    result
}

fn edited_entry(lines: &[&str], key: &str, old: &Value, new: &Value) -> Vec<String> {
    let (head, below) = (lines[0], &lines[1..]);
    // A value in brackets may go on over several lines, and then its first line is no YAML by itself.
    let inner = below.iter().find(|line| has_content(line)).filter(|_| settings(head).is_object());
    let (inner, head_alone) = (inner.map(|line| indent_of(line)), || vec![head.to_owned()]);
    match (inner, old, new) {
        (Some(inner), Value::Object(old), Value::Object(new)) if !new.is_empty() => {
            [head_alone(), edited_map(below, inner, old, new)].concat()
        }
        (Some(inner), Value::Array(old), Value::Array(new)) if !new.is_empty() => {
            [head_alone(), edited_list(below, inner, old, new)].concat()
        }
        _ => {
            let mut lines = written(key, new, indent_of(head));
            lines[0] += remark(head);
            lines
        }
    }
}

/// An item that is still there keeps its lines.
fn edited_list(lines: &[&str], indent: &str, old: &[Value], new: &[Value]) -> Vec<String> {
    let (before, items) = blocks(lines, |line| indent_of(line) == indent);
    let item = |value: &Value| match old.iter().zip(&items).find(|(was, _)| *was == value) {
        Some((_, Block { own, after })) => owned(own).chain(owned(after)).collect(),
        None => vec![format!("{indent}- {}", inline(value))],
    };
    owned(before).chain(new.iter().flat_map(item)).collect()
}

/// An entry or an item, and the comments and empty lines that follow it.
struct Block<'a> {
    own: &'a [&'a str],
    after: &'a [&'a str],
}

/// The lines before the first block, and the blocks.
fn blocks<'a>(lines: &'a [&'a str], begins: impl Fn(&str) -> bool) -> (&'a [&'a str], Vec<Block<'a>>) {
    let starts: Vec<usize> =
        (0..lines.len()).filter(|&it| has_content(lines[it]) && begins(lines[it])).collect();
    let ends = starts.iter().skip(1).copied().chain([lines.len()]);
    let block = |(&start, end): (&usize, usize)| {
        let all = &lines[start..end];
        let (own, after) = all.split_at(all.iter().rposition(|line| has_content(line)).unwrap_or(0) + 1);
        Block { own, after }
    };
    (&lines[..starts.first().copied().unwrap_or(lines.len())], starts.iter().zip(ends).map(block).collect())
}

fn owned<'a>(lines: &'a [&str]) -> impl Iterator<Item = String> + 'a {
    lines.iter().map(|&line| line.to_owned())
}

fn has_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#') && line.trim_end() != "---"
}

fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(' ').len()]
}

/// The comment at the end of a line, with the space before it. A `#` begins one if the line means the same without the rest.
fn remark(line: &str) -> &str {
    let whole = settings(line);
    let start = line.match_indices(" #").map(|(at, _)| at).find(|&at| settings(&line[..at]) == whole);
    let remark = start.map_or("", |start| &line[line[..start].trim_end().len()..]);
    if ANSWERED.iter().any(|mark| remark.contains(mark)) { "" } else { remark }
}

/// On one line, but a list of maps has a line for each.
fn written(key: &str, value: &Value, indent: &str) -> Vec<String> {
    let head = format!("{indent}{}:", scalar(key));
    match value.as_array().filter(|items| items.iter().any(Value::is_object)) {
        Some(items) => [head]
            .into_iter()
            .chain(items.iter().map(|it| format!("{indent}{INDENT}- {}", inline(it))))
            .collect(),
        None => vec![format!("{head} {}", inline(value))],
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => scalar(text),
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("{}: {}", scalar(key), inline(value)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// Numbers and flags stand bare, since the plant file takes a quoted one for a name.
fn scalar(text: &str) -> String {
    let is_number =
        text.parse::<f64>().is_ok() && text.chars().all(|it| it.is_ascii_digit() || ".-".contains(it));
    if is_number || ["true", "false"].contains(&text) { text.to_owned() } else { string(text) }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const PLANT: &str = "# Our plant.
unit: minutes  # CONFIRM[3fa2]: are they?
stages: [Cut, 4100.10] # in order

columns:
  job: \"Order # 1\" # from the ERP
  # quantity: Qty
  due: Due
# Not used: Note
shifts:
- {days: Mon-Fri, from: \"06:00\", to: \"14:00\"} # early
- days: Sat
  from: 6
  to: 12
speeds: {Laser: 1.25}
";

    #[test]
    fn an_edit_changes_its_own_lines_and_keeps_their_comments_but_for_a_question() {
        let edited = |key: &str, value: Value| set(PLANT, key, &value).unwrap();
        assert_eq!(
            edited("unit", json!("hours")),
            PLANT.replace("minutes  # CONFIRM[3fa2]: are they?", "hours")
        );
        assert_eq!(
            edited("stages", json!(["4100.10", "No"])),
            PLANT.replace("[Cut, 4100.10]", "[4100.10, \"No\"]")
        );
        let columns = edited("columns", json!({"job": "Id", "family": "Colour"}));
        assert_eq!(columns, PLANT.replace("\"Order # 1\"", "Id").replace("due: Due", "family: Colour"));
        assert_eq!(edited("speeds", Value::Null), PLANT.replace("speeds: {Laser: 1.25}\n", ""));
        assert_eq!(edited("holidays", json!(["2027-01-01"])), format!("{PLANT}holidays: [\"2027-01-01\"]\n"));
    }

    #[test]
    fn the_items_of_a_list_that_stay_keep_their_lines() {
        let shifts = json!([settings(PLANT)["shifts"][0], {"days": "Sun"}]);
        let expected = PLANT.replace("- days: Sat\n  from: 6\n  to: 12", "- {days: Sun}");
        assert_eq!(set(PLANT, "shifts", &shifts).unwrap(), expected);
    }

    #[test]
    fn a_question_on_a_whole_map_outlasts_an_edit_of_one_entry() {
        let plant = "columns:  # CONFIRM[3fa2]: can the plan do without Cure?\n  job: Order\n";
        assert_eq!(set(plant, "columns", &json!({"job": "Id"})).unwrap(), plant.replace("Order", "Id"));
    }

    #[test]
    fn a_value_in_brackets_over_several_lines_is_replaced_whole() {
        let edited = set("# Ours.\ncolumns: {job: Order,\n  due: Due}\n", "columns", &json!({"job": "Id"}));
        assert_eq!(edited.unwrap(), "# Ours.\ncolumns: {job: Id}\n");
    }

    #[test]
    fn a_file_in_another_style_keeps_its_settings() {
        let edited = set("{\"unit\": \"hours\",\n \"stages\": [\"a\"]}", "unit", &json!("days")).unwrap();
        assert_eq!(edited, "unit: days\nstages: [a]\n");
    }
}
