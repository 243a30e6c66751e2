//! The R functions that only a scenario may call, since they look at the machine or hold an expression back.

use std::path::Path;

use shoptune_core::expr::{Argument, Datum};

/// `None` for any other function, and for arguments that cannot be evaluated. `folder` is R's working folder.
pub fn call(
    function: &str,
    arguments: &[Argument],
    folder: &Path,
    lookup: &dyn Fn(&str) -> Option<Datum>,
) -> Option<Datum> {
    let value = |index: usize| arguments.get(index)?.value.evaluate(lookup).ok();
    let text = |index: usize| value(index).map(|value| value.text().into_owned());
    let absolute =
        |path: &str| Some(Datum::Text(std::path::absolute(folder.join(path)).ok()?.display().to_string()));
    match function {
        "getwd" => absolute("."),
        "normalizePath" => absolute(&with_home(text(0)?)),
        "path.expand" => Some(Datum::Text(with_home(text(0)?))),
        "Sys.getenv" => match std::env::var(text(0)?) {
            Ok(set) => Some(Datum::Text(set)),
            Err(_) => Some(value(1).unwrap_or(Datum::Text(String::new()))),
        },
        "detectCores" | "availableCores" => {
            Some(Datum::Number(std::thread::available_parallelism().map_or(1, usize::from) as f64))
        }
        "expression" => {
            Some(Datum::List(arguments.iter().map(|rule| Datum::Text(rule.value.to_string())).collect()))
        }
        _ => None,
    }
}

fn with_home(path: String) -> String {
    match path.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest).display().to_string(),
        None => path,
    }
}
