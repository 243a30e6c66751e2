//! ConfigSpace's JSON and YAML, as SMAC3's users have their spaces, turned into the keys of a study.
//!
//! Priors and weights only say where ConfigSpace would sample first, and are passed over.

use serde_json::{Map, Value, json};
use shoptune_core::error::{Error, Result};

const REMEDY: &str = "write the file with ConfigSpace's `to_json`, or declare the space under `parameters`";

pub struct Converted {
    /// As under a study's `parameters`.
    pub parameters: Map<String, Value>,
    pub forbidden: Vec<String>,
}

fn field<'a>(entry: &'a Value, name: &str) -> Result<&'a Value> {
    entry.get(name).ok_or_else(|| Error::input(format!("`{name}` is missing"), REMEDY))
}

fn text<'a>(entry: &'a Value, name: &str) -> Result<&'a str> {
    field(entry, name)?.as_str().ok_or_else(|| Error::input(format!("`{name}` is not a text"), REMEDY))
}

fn list<'a>(entry: &'a Value, name: &str) -> Result<&'a [Value]> {
    field(entry, name)?
        .as_array()
        .map(Vec::as_slice)
        .ok_or_else(|| Error::input(format!("`{name}` is not a list"), REMEDY))
}

fn unknown(kind: &str) -> Error {
    Error::input(format!("the type `{kind}` is not read"), REMEDY)
}

pub fn convert(space: &Value) -> Result<Converted> {
    let mut parameters = Map::new();
    for (index, entry) in list(space, "hyperparameters")?.iter().enumerate() {
        let placed = |error: Error| error.under(format!("hyperparameters[{index}]"));
        parameters.insert(text(entry, "name").map_err(placed)?.to_owned(), parameter(entry).map_err(placed)?);
    }
    for (index, entry) in list(space, "conditions").unwrap_or_default().iter().enumerate() {
        let placed = |error: Error| error.under(format!("conditions[{index}]"));
        let (child, when) = (text(entry, "child").map_err(placed)?, rule(entry, "parent").map_err(placed)?);
        let names: Vec<String> = parameters.keys().cloned().collect();
        let own =
            parameters.get_mut(child).ok_or_else(|| placed(Error::unknown("parameter", child, names)))?;
        own["when"] =
            own["when"].as_str().map_or(when.clone(), |earlier| format!("({earlier}) & ({when})")).into();
    }
    let forbidden = list(space, "forbiddens").unwrap_or_default().iter().enumerate();
    let forbidden = forbidden.map(|(index, entry)| {
        rule(entry, "name").map_err(|error| error.under(format!("forbiddens[{index}]")))
    });
    Ok(Converted { parameters, forbidden: forbidden.collect::<Result<_>>()? })
}

fn parameter(entry: &Value) -> Result<Value> {
    let mut declared = match text(entry, "type")? {
        "constant" | "unparametrized" => {
            return Ok(json!({"values": [field(entry, "value")?], "default": entry["value"]}));
        }
        "categorical" => json!({"type": "categorical", "values": list(entry, "choices")?}),
        "ordinal" => json!({"type": "ordinal", "values": list(entry, "sequence")?}),
        kind => {
            let is_integer = kind.ends_with("_int");
            if !is_integer && !kind.ends_with("_float") {
                return Err(unknown(kind));
            }
            let (min, max, log) = (field(entry, "lower")?, field(entry, "upper")?, entry["log"] == true);
            json!({"type": if is_integer { "integer" } else { "real" }, "min": min, "max": max, "log": log})
        }
    };
    if let Some(step) = entry.get("q").filter(|step| !step.is_null() && entry["log"] != true) {
        declared["step"] = step.clone();
    }
    if let Some(default) = entry.get("default_value").or(entry.get("default")) {
        declared["default"] = default.clone();
    }
    Ok(declared)
}

/// A condition or a forbidden clause, whose parameter stands under the key `subject`.
fn rule(entry: &Value, subject: &str) -> Result<String> {
    let name = |key: &str| text(entry, key).map(|name| format!("`{name}`"));
    let literal = |value: &Value| match value {
        Value::Null => "None".to_owned(),
        Value::Bool(truth) => truth.to_string().to_uppercase(),
        other => other.to_string(),
    };
    let kind = text(entry, "type")?;
    let sign = |word: &str| match word {
        "EQ" | "EQUALS" => Ok("=="),
        "LT" | "LESS" => Ok("<"),
        "GT" | "GREATER" => Ok(">"),
        "LE" => Ok("<="),
        "GE" => Ok(">="),
        _ => Err(unknown(kind)),
    };
    Ok(match kind {
        "AND" | "OR" => {
            let parts = list(entry, "conditions").or_else(|_| list(entry, "clauses"))?;
            let parts = parts.iter().map(|part| Ok(format!("({})", rule(part, subject)?)));
            parts.collect::<Result<Vec<_>>>()?.join(if kind == "AND" { " & " } else { " | " })
        }
        "IN" => {
            let values: Vec<String> = list(entry, "values")?.iter().map(literal).collect();
            format!("{} %in% c({})", name(subject)?, values.join(", "))
        }
        // To ConfigSpace, an inactive parameter is unequal to every value.
        "NEQ" => format!("is.na({0}) | {0} != {1}", name(subject)?, literal(field(entry, "value")?)),
        "RELATION" => format!("{} {} {}", name("left")?, sign(text(entry, "lambda")?)?, name("right")?),
        _ => match kind.strip_prefix("RELATION_") {
            Some(word) => format!("{} {} {}", name("left")?, sign(word)?, name("right")?),
            None => format!(
                "{} {} {}",
                name(subject)?,
                sign(kind.trim_start_matches("CLAUSE_"))?,
                literal(field(entry, "value")?)
            ),
        },
    })
}
