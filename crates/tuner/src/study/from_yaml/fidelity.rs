//! The key `fidelity`.

use shoptune_core::error::{Error, Result};
use shoptune_core::space::{Space, Value};

use super::ensure_unused;
use crate::formats::study::FidelityEntry;
use crate::record::Fidelity;
use crate::target::Kind;

const EXAMPLE: &str = "write it like {name: rounds, min: 10, max: 270}";
const EXAMPLE_FOR_SOLVERS: &str =
    "a solver's fidelity is a share of its `run_budget`; write it like {min: 0.1}";

fn bound(key: &str, value: &Value) -> Result<f64> {
    value.number().filter(|&number| number > 0.0 && number.is_finite()).ok_or_else(|| {
        Error::input(
            format!("`{value}` is not a number above 0"),
            "give the size of a run, such as its rounds",
        )
        .under(key)
    })
}

pub fn read(entry: &FidelityEntry, kind: Kind, space: &Space) -> Result<Fidelity> {
    let is_solver = kind.solver().is_some();
    let example = if is_solver { EXAMPLE_FOR_SOLVERS } else { EXAMPLE };
    ensure_unused(&[("name", is_solver && entry.name.is_some())], example)?;
    ensure_unused(
        &[("switch", !matches!(kind, Kind::Program) && entry.switch.is_some())],
        "remove it: it is for a `command`",
    )?;
    if !is_solver && (entry.name.as_deref().is_none_or(str::is_empty) || entry.max.is_none()) {
        return Err(Error::input("it needs a `name` and a `max`", example));
    }
    if let Some(name) = entry.name.as_ref().filter(|name| space.find(name).is_some()) {
        let remedy = "remove it from the parameters: the study sets its value";
        return Err(Error::input(format!("`{name}` is a parameter too"), remedy).under("name"));
    }
    let min = bound("min", &entry.min)?;
    let max = entry.max.as_ref().map_or(Ok(1.0), |max| bound("max", max))?;
    if min >= max {
        return Err(Error::input(format!("{min} is not below the {max} of a full run"), example).under("min"));
    }
    let integer =
        !is_solver && matches!((&entry.min, &entry.max), (Value::Integer(_), Some(Value::Integer(_))));
    Ok(Fidelity { name: entry.name.clone(), min, max, integer })
}

/// The fidelity's name and what precedes its value on a command line.
pub fn switch(entry: &FidelityEntry) -> Option<(String, String)> {
    let name = entry.name.clone()?;
    let switch = entry.switch.clone().unwrap_or_else(|| format!("--{name} "));
    Some((name, switch))
}
