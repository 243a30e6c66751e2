//! How a program's answer is read from its output.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use shoptune_core::error::excerpt;
use shoptune_core::expr::parse_number;

use crate::record::{COST, Measures};

const ACLIB_MARKER: &str = "Result of this algorithm run:";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    /// The last line is the cost, and perhaps the time; or a JSON object of measures.
    LastLine,
    /// The cost is the last match of this regular expression, or its first group.
    Pattern(String),
    /// The cost is at this path of keys and indices, such as `runs.0.cost`, in the last JSON value that has it.
    JsonField(String),
    /// irace's protocol: the whole output is the cost, and perhaps the time.
    Cost,
    CostAndTime,
    /// An evaluator gives the cost; the output is the time, or nothing.
    TimeOnly,
    Aclib,
}

#[derive(Default)]
pub struct Numbers {
    pub cost: Option<f64>,
    pub time: Option<f64>,
}

/// `^` and `$` stand for the ends of a line.
pub fn compile_pattern(pattern: &str) -> Result<regex_lite::Regex, regex_lite::Error> {
    regex_lite::RegexBuilder::new(pattern).multi_line(true).crlf(true).build()
}

/// The numbers and truths of the JSON object on the last line; `None` if that is something else.
pub fn measures_on_last_line(output: &str) -> Option<Measures> {
    let line = output.trim_end().lines().next_back().filter(|line| line.trim_start().starts_with('{'))?;
    // Python writes these words for floats, though JSON has none.
    let endless = regex_lite::Regex::new(r#"(":\s*)(-?Inf)inity|(":\s*)(NaN)"#).ok()?;
    let object: serde_json::Map<String, Value> =
        serde_json::from_str(&endless.replace_all(line, r#"${1}${3}"${2}${4}""#)).ok()?;
    let number = |value: Value| match value {
        Value::Bool(truth) => Some(f64::from(u8::from(truth))),
        Value::String(text) => parse_number(&text),
        other => other.as_f64(),
    };
    Some(object.into_iter().filter_map(|(name, value)| Some((name, number(value)?))).collect())
}

impl Reply {
    pub fn may_stand_anywhere(&self) -> bool {
        matches!(self, Self::Pattern(_) | Self::JsonField(_))
    }

    /// The error says what is wrong with standard output.
    pub fn read(&self, stdout: &str, stderr: &str) -> Result<Numbers, String> {
        // irace merges the two streams, so some runners answer on the wrong one, or on both.
        let merged = || self.read_one(&format!("{stdout}\n{stderr}"));
        let numbers = match self {
            Self::LastLine => self.read_one(stdout),
            Self::Pattern(_) | Self::JsonField(_) => {
                self.read_one(stdout).or_else(|cause| self.read_one(stderr).map_err(|_| cause))
            }
            Self::TimeOnly => merged().or_else(|_| self.read_one(stdout)),
            Self::Cost | Self::CostAndTime | Self::Aclib => {
                self.read_one(stdout).or_else(|cause| merged().map_err(|_| cause))
            }
        }?;
        if numbers.time.is_some_and(|time| !time.is_finite() || time < 0.0) {
            return Err("it reported a time that is negative or infinite".to_owned());
        }
        Ok(numbers)
    }

    fn read_one(&self, output: &str) -> Result<Numbers, String> {
        let cost_alone = |cost| Numbers { cost: Some(cost), time: None };
        let answer = match self {
            Self::Aclib => return read_aclib(output),
            Self::Pattern(pattern) => return last_match(pattern, output).map(cost_alone),
            Self::JsonField(path) => return json_field(path, output).map(cost_alone),
            Self::LastLine => match measures_on_last_line(output) {
                Some(measures) => return Ok(Numbers { cost: measures.get(COST).copied(), time: None }),
                None => output.trim_end().lines().next_back().unwrap_or(""),
            },
            Self::Cost | Self::CostAndTime | Self::TimeOnly => output,
        };
        let numbers: Option<Vec<f64>> = answer.split_whitespace().map(parse_number).collect();
        let wanted = match (self, numbers.as_deref()) {
            (Self::TimeOnly, Some([])) => return Ok(Numbers::default()),
            (Self::TimeOnly, Some(&[time])) => return Ok(Numbers { cost: None, time: Some(time) }),
            (Self::TimeOnly, _) => "with an evaluator, its output must be a time or nothing",
            (_, Some(&[cost, time])) => return Ok(Numbers { cost: Some(cost), time: Some(time) }),
            (_, Some(&[cost])) if *self != Self::CostAndTime || cost.is_infinite() => {
                return Ok(cost_alone(cost));
            }
            (Self::CostAndTime, _) => {
                "under a time budget, its output must be two numbers: the cost and the time"
            }
            (Self::LastLine, _) => {
                "the last line of its output must be the cost, and optionally a time, or a JSON object of measures; `cost` or `measures` in the study finds them elsewhere"
            }
            _ => "its output must be the cost, optionally a time, and nothing else",
        };
        Err(wanted.to_owned())
    }
}

fn last_match(pattern: &str, output: &str) -> Result<f64, String> {
    let expression = compile_pattern(pattern).map_err(|error| error.to_string())?;
    let groups = expression.captures_iter(output).last();
    let groups = groups.ok_or_else(|| format!("nothing in its output matches `{pattern}`"))?;
    let text = groups.iter().skip(1).flatten().next().map_or(&groups[0], |group| group.as_str());
    parse_number(text).ok_or_else(|| {
        format!(
            "`{pattern}` matches `{}`, which is not a number; put the number alone in brackets",
            excerpt(text)
        )
    })
}

/// A value may follow other text on its line, and may run over several lines.
fn json_field(path: &str, output: &str) -> Result<f64, String> {
    let pointer: String =
        path.split('.').map(|key| format!("/{}", key.replace('~', "~0").replace('/', "~1"))).collect();
    let (mut rest, mut found) = (output, None);
    while let Some(start) = rest.find(['{', '[']) {
        let mut values = serde_json::Deserializer::from_str(&rest[start..]).into_iter::<Value>();
        let length = match values.next() {
            Some(Ok(value)) => {
                found = value.get(path).or(value.pointer(&pointer)).cloned().or(found);
                values.byte_offset()
            }
            _ => 1,
        };
        rest = &rest[start + length..];
    }
    let found = found.ok_or_else(|| format!("its output holds no JSON with the field `{path}`"))?;
    let number = found.as_f64().or_else(|| parse_number(found.as_str()?));
    number.ok_or_else(|| {
        format!("its field `{path}` is `{}`, which is not a number", excerpt(&found.to_string()))
    })
}

fn read_aclib(output: &str) -> Result<Numbers, String> {
    let numbers = || {
        let text = output.rsplit_once(ACLIB_MARKER)?.1;
        let result: Value = serde_json::Deserializer::from_str(text).into_iter().next()?.ok()?;
        let time = result["runtime"].as_f64();
        let cost = Some(result["cost"].as_f64().or(time)?);
        ["SUCCESS", "TIMEOUT"].contains(&result["status"].as_str()?).then_some(Numbers { cost, time })
    };
    numbers().ok_or_else(|| {
        format!("its output lacks `{ACLIB_MARKER}` with a status of SUCCESS or TIMEOUT and a cost or runtime")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(reply: &Reply, stdout: &str, stderr: &str) -> Result<f64, String> {
        reply.read(stdout, stderr).map(|numbers| numbers.cost.unwrap())
    }

    #[test]
    fn a_pattern_takes_its_last_match_on_either_stream() {
        let reply = Reply::Pattern(r"^best +(\S+)$".into());
        assert_eq!(cost(&reply, "best 9\r\nbest -2e3\r\nnot best 1\n", "best 5"), Ok(-2000.0));
        assert_eq!(cost(&reply, "done", "best 5"), Ok(5.0));
        assert!(cost(&reply, "best none", "").unwrap_err().contains("not a number"));
        assert!(cost(&reply, "", "").unwrap_err().contains("nothing in its output matches"));
    }

    #[test]
    fn a_json_field_is_found_among_other_output() {
        let reply = Reply::JsonField("runs.0.cost".into());
        let output = "[info] {start\n{\"runs\": [{\"cost\": 1}]}\nresult: {\n \"runs\": [{\"cost\": \"2.5\"}]\n}\n{\"bye\": 1}";
        assert_eq!(cost(&reply, output, ""), Ok(2.5));
        assert!(cost(&reply, r#"{"runs": [{"cost": null}]}"#, "").unwrap_err().contains("not a number"));
    }

    #[test]
    fn irace_runners_may_split_their_answer_over_the_streams() {
        let time = |reply: Reply, stdout, stderr| reply.read(stdout, stderr).unwrap().time;
        assert_eq!(time(Reply::CostAndTime, "7", "0.5"), Some(0.5));
        assert_eq!(time(Reply::CostAndTime, "7 2", "a warning"), Some(2.0));
        assert_eq!(time(Reply::TimeOnly, "", "0.5"), Some(0.5));
        assert_eq!(time(Reply::TimeOnly, "", "a warning"), None);
    }
}
