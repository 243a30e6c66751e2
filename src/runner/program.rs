//! A run of an external program, and the reading of its answer. No shell is involved.

use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use rustix::process::Signal;
use serde::{Deserialize, Serialize};

use super::process::{self, Ending, Finished};
use crate::cancel::Cancel;
use crate::expr::parse_number;
use crate::formats::duration;
use crate::formats::output::shell_word;
use crate::record::{Answer, Failure, Outcome};

const ACLIB_MARKER: &str = "Result of this algorithm run:";
/// How much of each stream a failure shows.
const SHOWN_CHARACTERS: usize = 1500;
/// A scheduler that ends a worker may reach its child first. That is no failure of the run.
const SIGNAL_GRACE: Duration = Duration::from_millis(300);
/// A shell reports a command's death by a signal as this plus the signal's number.
const SHELL_SIGNAL_BASE: i32 = 128;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    /// The last line is the cost, and perhaps the time.
    LastLine,
    /// irace's protocol: the whole output is the cost, and perhaps the time.
    Cost,
    CostAndTime,
    /// An evaluator gives the cost; the output is the time, or nothing.
    TimeOnly,
    Aclib,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Invocation {
    /// The program, then its arguments.
    pub words: Vec<String>,
    pub folder: PathBuf,
    pub reply: Reply,
    pub timeout: Option<Duration>,
    pub retries: u32,
}

impl Invocation {
    pub fn command_line(&self) -> String {
        self.words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
    }

    /// The outcome's `seconds` are those of all attempts, without any wait for a start or time suspended.
    /// After a request to cancel, this returns promptly with an outcome that must not be recorded.
    pub fn run(&self, cancel: &Cancel) -> Outcome {
        let mut outcome = self.attempt(cancel);
        for _ in 0..self.retries {
            if outcome.failure().is_none() || cancel.is_requested() {
                break;
            }
            let earlier_seconds = outcome.seconds;
            outcome = self.attempt(cancel);
            outcome.seconds += earlier_seconds;
        }
        outcome
    }

    fn attempt(&self, cancel: &Cancel) -> Outcome {
        let mut command = Command::new(self.words.first().map_or("", String::as_str));
        command.args(self.words.iter().skip(1)).current_dir(&self.folder);
        let failure = |cause: String| Failure { command: self.command_line(), ..Failure::because(cause) };
        let finished = match process::run(command, self.timeout, cancel) {
            Ok(finished) => finished,
            Err(error) => {
                return Outcome::failed(failure(format!(
                    "it cannot be started: {error}; check its path, its execute permission and its #! line"
                )));
            }
        };
        if matches!(finished.ending, Ending::Exited(status) if was_told_to_end(status)) {
            cancel.sleep(SIGNAL_GRACE);
        }
        let outcome = self.judge(&finished).unwrap_or_else(|cause| {
            let (stdout, stderr) = (tail(&finished.stdout), tail(&finished.stderr));
            Outcome::failed(Failure { stdout, stderr, ..failure(cause) })
        });
        Outcome { seconds: finished.took.as_secs_f64(), ..outcome }
    }

    fn judge(&self, finished: &Finished) -> Result<Outcome, String> {
        match finished.ending {
            Ending::Exited(status) if status.success() => {}
            Ending::Exited(status) => return Err(format!("it ended with {status}")),
            Ending::TimedOut => {
                return Err(format!(
                    "it timed out after {}",
                    duration::text(self.timeout.unwrap_or_default().as_secs_f64())
                ));
            }
            Ending::Flooded => {
                return Err(format!(
                    "it was killed for printing more than {} MiB",
                    process::MOST_OUTPUT_BYTES >> 20
                ));
            }
            Ending::Cancelled => return Err("it was cancelled".to_owned()),
        }
        // irace merges the two streams, so some runners answer on the wrong one.
        let on_stderr = finished.stdout.trim().is_empty()
            && matches!(self.reply, Reply::Cost | Reply::CostAndTime | Reply::Aclib);
        let (cost, time) = self.reply.read(if on_stderr { &finished.stderr } else { &finished.stdout })?;
        if time.is_some_and(|time| !time.is_finite() || time < 0.0) {
            return Err("it reported a time that is negative or infinite".to_owned());
        }
        let answer = match cost {
            None => Answer::Unscored,
            Some(cost) if cost.is_infinite() => Answer::Rejected,
            Some(cost) => Answer::Cost(cost),
        };
        Ok(Outcome { reported_time: time, ..Outcome::new(answer) })
    }
}

fn was_told_to_end(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - SHELL_SIGNAL_BASE));
    [Signal::HUP, Signal::INT, Signal::KILL, Signal::TERM]
        .iter()
        .any(|ending| Some(ending.as_raw()) == signal)
}

impl Reply {
    /// The cost and the time.
    fn read(self, output: &str) -> Result<(Option<f64>, Option<f64>), String> {
        if self == Self::Aclib {
            return read_aclib(output).ok_or_else(|| format!("its output lacks `{ACLIB_MARKER}` with a status of SUCCESS or TIMEOUT and a cost or runtime"));
        }
        let answer =
            if self == Self::LastLine { output.trim_end().lines().next_back().unwrap_or("") } else { output };
        let numbers: Option<Vec<f64>> = answer.split_whitespace().map(parse_number).collect();
        match (self, numbers.as_deref()) {
            (Self::TimeOnly, Some([])) => Ok((None, None)),
            (Self::TimeOnly, Some(&[time])) => Ok((None, Some(time))),
            (Self::TimeOnly, _) => Err("with an evaluator, its output must be a time or nothing".to_owned()),
            (_, Some(&[cost, time])) => Ok((Some(cost), Some(time))),
            (_, Some(&[cost])) if self != Self::CostAndTime || cost.is_infinite() => Ok((Some(cost), None)),
            (Self::CostAndTime, _) => {
                Err("under a time budget, its output must be two numbers: the cost and the time".to_owned())
            }
            (Self::LastLine, _) => {
                Err("the last line of its output must be the cost, and optionally a time".to_owned())
            }
            _ => Err("its output must be the cost, optionally a time, and nothing else".to_owned()),
        }
    }
}

fn read_aclib(output: &str) -> Option<(Option<f64>, Option<f64>)> {
    let result: serde_json::Value =
        serde_json::Deserializer::from_str(output.rsplit_once(ACLIB_MARKER)?.1).into_iter().next()?.ok()?;
    let time = result["runtime"].as_f64();
    let cost = result["cost"].as_f64().or(time)?;
    ["SUCCESS", "TIMEOUT"].contains(&result["status"].as_str()?).then_some((Some(cost), time))
}

/// The end of a stream, without the control characters that could take over a terminal.
fn tail(stream: &str) -> String {
    let kept: Vec<char> = stream
        .trim_end()
        .chars()
        .rev()
        .filter(|&c| c == '\n' || !c.is_control())
        .take(SHOWN_CHARACTERS)
        .collect();
    let text: String = kept.into_iter().rev().collect();
    let lines: Vec<&str> = text.lines().collect();
    lines[lines.len().saturating_sub(12)..].join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(script: &str, reply: Reply) -> Outcome {
        let words = ["sh", "-c", script].map(String::from).to_vec();
        Invocation { words, folder: ".".into(), reply, timeout: Some(Duration::from_secs(60)), retries: 0 }
            .run(&Cancel::default())
    }

    #[test]
    fn a_warning_on_stderr_does_not_spoil_the_cost() {
        assert_eq!(run("echo 1; echo 'warning: 2 things' >&2", Reply::Cost).cost(), Some(1.0));
    }

    #[test]
    fn the_end_of_a_long_output_is_read() {
        assert_eq!(run("seq 100000", Reply::LastLine).cost(), Some(100_000.0));
    }

    #[test]
    fn reads_each_kind_of_reply() {
        let answer = |script, reply| {
            Some(run(script, reply))
                .map(|outcome| (outcome.cost(), outcome.reported_time, outcome.answer == Answer::Rejected))
                .unwrap()
        };
        assert_eq!(answer("echo progress; echo 0x1A 2.5", Reply::LastLine), (Some(26.0), Some(2.5), false));
        assert_eq!(answer("echo Inf 0", Reply::CostAndTime), (None, Some(0.0), true));
        assert_eq!(answer("echo 4 >&2; sleep 2 &", Reply::Cost).0, Some(4.0));
        assert_eq!(
            answer(
                r#"echo 'Result of this algorithm run: {"status": "TIMEOUT", "cost": 9, "runtime": 3} bye'"#,
                Reply::Aclib
            )
            .0,
            Some(9.0)
        );
        assert!(run("true", Reply::TimeOnly).answer == Answer::Unscored);
    }

    #[test]
    fn garbled_crashed_and_endless_runs_fail_with_their_cause() {
        let cases = [
            ("echo NaN", "must be the cost"),
            ("echo 1,5", "must be the cost"),
            ("echo 1 2 3", "nothing else"),
            ("echo 1; exit 3", "status: 3"),
            ("yes", "MiB"),
        ];
        for (script, cause) in cases {
            assert!(run(script, Reply::Cost).failure().unwrap().cause.contains(cause), "{script}");
        }
    }
}
