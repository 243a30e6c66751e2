//! The keys of a YAML study that say how its program's runs are limited and read.

use shoptune_core::duration;
use shoptune_core::error::{Error, Result, excerpt};

use crate::formats::study::{CostPlace, StudyFile};
use crate::record::COST;
use crate::runner::{Protocol, Reply, compile_pattern};

/// As in Slurm and `ulimit`, each unit is 1,024 of the one before.
const MEMORY_UNITS: [char; 4] = ['K', 'M', 'G', 'T'];
/// No program starts in less, so a smaller limit is a slip.
const LEAST_MEMORY_BYTES: f64 = (1 << 20) as f64;

pub fn read(file: &StudyFile) -> Result<Protocol> {
    let reply = file.cost.as_ref().map_or(Ok(Reply::LastLine), reply).map_err(|error| error.under("cost"))?;
    let mut protocol = Protocol { retries: file.retries.unwrap_or(0), ..Protocol::new(reply) };
    for (name, place) in file.measures.iter().flat_map(|entries| &entries.0) {
        let place = match name.as_str() {
            COST => Err(Error::input("this name is the cost's", "move it to the key `cost`, or rename it")),
            _ => self::reply(place),
        };
        protocol.measures.push((name.clone(), place.map_err(|error| error.under(name).under("measures"))?));
    }
    if let Some(timeout) = &file.timeout {
        protocol.timeout =
            Some(duration::parse(&timeout.to_string()).map_err(|error| error.under("timeout"))?);
    }
    if let Some(limit) = &file.memory_limit {
        protocol.memory_bytes = Some(bytes(&limit.to_string()).map_err(|error| error.under("memory_limit"))?);
    }
    match file.success_codes.as_deref() {
        Some([]) => {
            return Err(
                Error::input("it is empty", "list the codes, such as [10, 20]").under("success_codes")
            );
        }
        Some(codes) => protocol.success_codes = codes.iter().copied().map(i32::from).collect(),
        None => {}
    }
    Ok(protocol)
}

fn reply(place: &CostPlace) -> Result<Reply> {
    match (&place.pattern, &place.json) {
        (Some(pattern), None) => {
            compile_pattern(pattern).map(|_| Reply::Pattern(pattern.clone())).map_err(|error| {
                let remedy = r"write it in single quotes, such as 'conflicts +: (\d+)'";
                Error::input(format!("it is no regular expression: {error}"), remedy).under("pattern")
            })
        }
        (None, Some(path)) => Ok(Reply::JsonField(path.clone())),
        _ => Err(Error::input("a number stands in one place", "give either `pattern` or `json`")),
    }
}

fn bytes(text: &str) -> Result<u64> {
    let upper = text.trim().to_ascii_uppercase();
    let shortened = upper.trim_end_matches('B').trim_end_matches('I');
    let size = MEMORY_UNITS.into_iter().zip(1..).find_map(|(unit, power)| {
        Some(shortened.strip_suffix(unit)?.trim().parse::<f64>().ok()? * 1024_f64.powi(power))
    });
    size.filter(|&size| size >= LEAST_MEMORY_BYTES).map(|size| size as u64).ok_or_else(|| {
        Error::input(format!("`{}` is not an amount of memory", excerpt(text)), "write it like 500MB or 2GB")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_needs_a_unit() {
        let read = ["2G", "1.5 GiB", "500mb", "500", "2KB", "-1G"].map(|text| bytes(text).ok());
        assert_eq!(read, [Some(2 << 30), Some(3 << 29), Some(500 << 20), None, None, None]);
    }
}
