//! A run of an external program, and how its ending is judged. No shell reads its arguments.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use shoptune_core::cancel::Cancel;
use shoptune_core::duration;
use shoptune_core::os::process::{Exit, MOST_OUTPUT_BYTES, was_told_to_end};
use shoptune_core::shell::shell_word;

use super::process::{self, Ending, Finished, Limits};
use super::reply::{Numbers, Reply, measures_on_last_line};
use crate::record::{Answer, COST, Failure, Measures, Outcome};

/// How much of each stream a failure shows.
const SHOWN_CHARACTERS: usize = 1500;
/// A scheduler that ends a worker may reach its child first. That is no failure of the run.
const SIGNAL_GRACE: Duration = Duration::from_millis(300);

/// A program that reports its own seconds is killed at this many times its bound, and this much later, since its
/// clock may leave out its start and any wait for a core.
const REPORTING_SLACK: f64 = 1.5;
const REPORTING_GRACE: Duration = Duration::from_secs(1);
/// The step of the system's measure, so that a time is never 0.
const LEAST_CPU_SECONDS: f64 = 1e-6;

/// Where a running time comes from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Timer {
    /// We measure the CPU seconds of the program and its descendants.
    Cpu,
    ReportedSeconds,
    /// The program reports a count in a unit of its own, so only it can keep to a bound.
    ReportedEffort,
}

/// The cost is the running time.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Timing {
    pub timer: Timer,
    pub bound: f64,
}

/// What all runs of a program have in common.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Protocol {
    pub reply: Reply,
    /// Where each named measure stands in the output.
    pub measures: Vec<(String, Reply)>,
    pub success_codes: Vec<i32>,
    pub timeout: Option<Duration>,
    pub memory_bytes: Option<u64>,
    pub retries: u32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Invocation {
    /// The program, then its arguments.
    pub words: Vec<String>,
    pub folder: PathBuf,
    pub protocol: Protocol,
    pub timing: Option<Timing>,
}

impl Timing {
    /// The wall time after which a run that reports its own seconds counts as having reached its bound.
    pub fn reporting_deadline(self) -> Option<Duration> {
        let slack = Duration::try_from_secs_f64(REPORTING_SLACK * self.bound).ok()?;
        (self.timer == Timer::ReportedSeconds).then(|| slack + REPORTING_GRACE)
    }
}

impl Protocol {
    pub fn new(reply: Reply) -> Self {
        Self {
            reply,
            measures: Vec::new(),
            success_codes: vec![0],
            timeout: None,
            memory_bytes: None,
            retries: 0,
        }
    }
}

impl Invocation {
    pub fn command_line(&self) -> String {
        self.words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
    }

    /// Whether the speed of the machine is in the run's cost, or in what it spends of a budget of time.
    pub fn depends_on_speed(&self) -> bool {
        match self.timing {
            Some(timing) => timing.timer != Timer::ReportedEffort,
            None => self.protocol.reply == Reply::CostAndTime,
        }
    }

    /// The outcome's `seconds` are those of all attempts, without any wait for a start or time suspended.
    /// After a request to cancel, this returns promptly with an outcome that must not be recorded.
    pub fn run(&self, cancel: &Cancel) -> Outcome {
        let mut outcome = self.attempt(cancel);
        for _ in 0..self.protocol.retries {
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
        let failure = |cause: String| Failure { command: self.command_line(), ..Failure::because(cause) };
        let finished = match process::run(&self.words, &self.folder, &self.limits(), cancel) {
            Ok(finished) => finished,
            Err(error) => {
                return Outcome::failed(failure(format!(
                    "it cannot be started: {error}; check its path, its execute permission and its #! line"
                )));
            }
        };
        if matches!(finished.ending, Ending::Exited(Exit { status, .. }) if was_told_to_end(status)) {
            cancel.sleep(SIGNAL_GRACE);
        }
        let judged = match self.timing {
            Some(timing) => self
                .running_time(timing, &finished)
                .map(|time| Outcome { measures: self.measures(&finished), ..timed(time) }),
            None => self.ensure_success(&finished).and_then(|()| self.answer(&finished)),
        };
        let outcome = judged.unwrap_or_else(|cause| {
            let (stdout, stderr) = (tail(&finished.stdout), tail(&finished.stderr));
            let failed = Outcome::failed(Failure { stdout, stderr, ..failure(cause) });
            Outcome { reported_time: self.measured_seconds(&finished), ..failed }
        });
        Outcome { seconds: finished.took.as_secs_f64(), ..outcome }
    }

    fn limits(&self) -> Limits {
        let cpu = self.timing.filter(|timing| timing.timer == Timer::Cpu);
        Limits {
            wall: self.protocol.timeout.into_iter().chain(self.reporting_deadline()).min(),
            cpu: cpu.and_then(|timing| Duration::try_from_secs_f64(timing.bound).ok()),
            memory_bytes: self.protocol.memory_bytes,
            keeps_long_output: self.protocol.reply.may_stand_anywhere() || !self.protocol.measures.is_empty(),
        }
    }

    fn reporting_deadline(&self) -> Option<Duration> {
        self.timing?.reporting_deadline()
    }

    fn measured_seconds(&self, finished: &Finished) -> Option<f64> {
        match (self.timing?.timer, &finished.ending) {
            (Timer::Cpu, Ending::Exited(Exit { cpu, .. })) => Some(cpu.as_secs_f64().max(LEAST_CPU_SECONDS)),
            _ => None,
        }
    }

    /// A run that reaches its bound has done no wrong, however it then ends.
    fn running_time(&self, timing: Timing, finished: &Finished) -> Result<f64, String> {
        let time = match finished.ending {
            Ending::OutOfCpu => return Ok(timing.bound),
            Ending::TimedOut if self.limits().wall == self.reporting_deadline() => return Ok(timing.bound),
            _ => self.measured_seconds(finished).map_or_else(|| self.reported_time(finished), Ok),
        };
        match time {
            Ok(time) if time >= timing.bound => Ok(time),
            _ => self.ensure_success(finished).and(time),
        }
    }

    fn reported_time(&self, finished: &Finished) -> Result<f64, String> {
        let Numbers { cost, time } = self.protocol.reply.read(&finished.stdout, &finished.stderr)?;
        let time = time.or(cost).ok_or("its measures have no `cost`, which is to be its running time")?;
        Some(time)
            .filter(|time| time.is_finite() && *time >= 0.0)
            .ok_or_else(|| "it reported a time that is negative or infinite".to_owned())
    }

    fn ensure_success(&self, finished: &Finished) -> Result<(), String> {
        const MEBIBYTE: u64 = 1 << 20;
        let Protocol { success_codes, timeout, memory_bytes, .. } = &self.protocol;
        Err(match finished.ending {
            Ending::Exited(Exit { status, .. })
                if status.code().is_some_and(|code| success_codes.contains(&code)) =>
            {
                return Ok(());
            }
            Ending::Exited(Exit { status, .. }) if status.success() => {
                "it ended with exit status: 0, which is not among `success_codes`".to_owned()
            }
            Ending::Exited(Exit { status, .. }) => format!("it ended with {status}"),
            Ending::TimedOut => {
                format!("it timed out after {}", duration::text(timeout.unwrap_or_default().as_secs_f64()))
            }
            Ending::OutOfCpu => "it reached its bound".to_owned(),
            Ending::OutOfMemory => {
                format!(
                    "it was killed for using more than {} MiB of memory",
                    memory_bytes.unwrap_or(0) / MEBIBYTE
                )
            }
            Ending::Flooded => {
                format!("it was killed for printing more than {} MiB", MOST_OUTPUT_BYTES / MEBIBYTE)
            }
            Ending::Cancelled => "it was cancelled".to_owned(),
        })
    }

    /// Those on its last line and those that the study picks out, as far as it printed them, but for its cost.
    fn measures(&self, Finished { stdout, stderr, .. }: &Finished) -> Measures {
        let on_last_line = measures_on_last_line(stdout).filter(|_| self.protocol.reply == Reply::LastLine);
        let mut measures = on_last_line.unwrap_or_default();
        for (name, place) in &self.protocol.measures {
            let value = place.read(stdout, stderr).ok().and_then(|numbers| numbers.cost);
            measures.extend(value.map(|value| (name.clone(), value)));
        }
        measures.retain(|name, value| name != COST && value.is_finite());
        measures
    }

    fn answer(&self, finished: &Finished) -> Result<Outcome, String> {
        let (Protocol { reply, measures: places, .. }, measures) = (&self.protocol, self.measures(finished));
        let Numbers { cost, time } = match (reply.read(&finished.stdout, &finished.stderr), places.first()) {
            // With measures of its own, a program needs no cost on its last line.
            (Err(_), Some((_, place))) if *reply == Reply::LastLine => match measures.is_empty() {
                true => place.read(&finished.stdout, &finished.stderr).map(|_| Numbers::default())?,
                false => Numbers::default(),
            },
            (numbers, _) => numbers?,
        };
        let answer = match cost {
            None if *reply == Reply::LastLine => Answer::Measured,
            None => Answer::Unscored,
            Some(cost) if cost.is_infinite() => Answer::Rejected,
            Some(cost) => Answer::Cost(cost),
        };
        Ok(Outcome { reported_time: time, measures, ..Outcome::new(answer) })
    }
}

fn timed(time: f64) -> Outcome {
    Outcome { reported_time: Some(time), ..Outcome::new(Answer::Cost(time)) }
}

/// The end of a stream, without the control characters that could take over a terminal.
fn tail(stream: &str) -> String {
    if stream.contains('\0') {
        return "(binary data)".to_owned();
    }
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn run(script: &str, reply: Reply) -> Outcome {
        let words = ["sh", "-c", script].map(String::from).to_vec();
        let protocol = Protocol { timeout: Some(Duration::from_secs(60)), ..Protocol::new(reply) };
        Invocation { words, folder: ".".into(), protocol, timing: None }.run(&Cancel::default())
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
    fn a_json_line_gives_its_numbers_and_truths_also_beside_what_python_writes_for_infinity() {
        let line = r#"echo '{"cost": 3, "ok": true, "gap": Infinity, "x": NaN, "name": "a", "size": 7.5}'"#;
        let outcome = run(line, Reply::LastLine);
        assert_eq!(outcome.cost(), Some(3.0));
        assert_eq!(outcome.measures, Measures::from([("ok".into(), 1.0), ("size".into(), 7.5)]));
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
