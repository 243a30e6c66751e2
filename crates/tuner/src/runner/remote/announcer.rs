//! What the user is told about the workers, and how often.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use shoptune_core::duration;
use shoptune_core::plural::counted;

use super::plan::Plan;
use crate::runner::Report;

/// The number of running workers is told once it has held for so long, and not while they stream in.
const SETTLING_TIME: Duration = Duration::from_secs(5);
/// A refusal that goes on is told again after so long.
const REMINDER_INTERVAL: Duration = Duration::from_secs(3600);
/// A job is given whole cores, which have so many hardware threads as a rule.
const THREADS_PER_CORE: usize = 2;

pub struct Announcer {
    asked_for: usize,
    launches_are_jobs: bool,
    causes_of_waiting: Vec<&'static str>,
    running: usize,
    /// `None` until the first head count.
    running_since: Option<Duration>,
    /// The number of running workers that the user last heard, or assumes.
    believed: usize,
    has_warned_of_shortfall: bool,
    refusals: HashSet<String>,
    refusals_since: Duration,
    relayed: HashSet<String>,
    processors: BTreeSet<String>,
    has_timed_runs: bool,
}

impl Announcer {
    pub fn new(plan: &Plan) -> Self {
        let asked_for = plan.workers();
        Self {
            asked_for,
            launches_are_jobs: plan.launches_are_jobs,
            causes_of_waiting: plan.causes_of_waiting.clone(),
            running: 0,
            running_since: None,
            believed: asked_for,
            has_warned_of_shortfall: false,
            refusals: HashSet::new(),
            refusals_since: Duration::ZERO,
            relayed: HashSet::new(),
            processors: BTreeSet::new(),
            has_timed_runs: false,
        }
    }

    /// Tells a number of running workers that has settled and is not the one believed.
    /// `last_words` are those of a launcher whose worker has yet to start.
    pub fn head_count(
        &mut self,
        running: usize,
        has_had_a_worker: bool,
        now: Duration,
        last_words: impl FnOnce() -> Option<String>,
    ) -> Option<Report> {
        if running != self.running {
            self.running = running;
            self.running_since = Some(now);
        }
        let held_for = now - *self.running_since.get_or_insert(now);
        if running == self.believed || held_for < SETTLING_TIME {
            return None;
        }
        let count = self.tell_count(running);
        if running == self.asked_for {
            return Some(Report::Status(count));
        }
        let quotation = quoted(&last_words().unwrap_or_default());
        let causes: String = self.causes_of_waiting.iter().flat_map(|cause| ["\n  help: ", cause]).collect();
        Some(if !has_had_a_worker {
            Report::Warning(format!(
                "no worker has started yet; the study waits for the queue{quotation}{causes}"
            ))
        } else if std::mem::replace(&mut self.has_warned_of_shortfall, true) {
            Report::Status(count + &quotation)
        } else {
            Report::Warning(format!(
                "only {count}; the others join when they get a CPU and memory{quotation}{causes}"
            ))
        })
    }

    pub fn loss(&mut self, workers: usize, runs: usize, running: usize, last_words: &str) -> Report {
        let who = if workers == 1 { "a worker".to_owned() } else { format!("a job of {workers} workers") };
        Report::Status(format!(
            "{who} was lost with {} in hand and is asked for again; {}{}",
            counted(runs, "run"),
            self.tell_count(running),
            quoted(last_words)
        ))
    }

    /// Each kind of refusal is told once in a while, however many launches meet it.
    pub fn refusal(&mut self, running: usize, last_words: &str, now: Duration) -> Option<Report> {
        if now - self.refusals_since > REMINDER_INTERVAL {
            self.refusals.clear();
            self.refusals_since = now;
        }
        // Job numbers and times make no other kind.
        let kind = last_words.replace(|letter: char| letter.is_ascii_digit(), "");
        self.refusals.insert(kind).then(|| {
            let count = self.tell_count(running);
            Report::Status(format!(
                "a worker cannot be started and is tried again; {count}{}",
                quoted(last_words)
            ))
        })
    }

    /// A worker's own warning, unless another has given it.
    pub fn relay(&mut self, warning: String) -> Option<Report> {
        self.relayed.insert(warning.clone()).then_some(Report::Warning(warning))
    }

    /// A partition may give out only whole nodes, and charge for them.
    pub fn cpus(&mut self, held: usize, asked_for: usize) -> Option<Report> {
        if !self.launches_are_jobs || held <= THREADS_PER_CORE * asked_for {
            return None;
        }
        self.relay(format!(
            "a job that asked for {} was given {held}, as in a partition of whole nodes, and the rest stand idle: \
             fill them with --workers-per-job {held}, or run the study inside one batch job",
            counted(asked_for, "CPU")
        ))
    }

    pub fn processor(&mut self, name: String) -> Option<Report> {
        if self.processors.insert(name) { self.unlike_processors() } else { None }
    }

    pub fn timed_run(&mut self) -> Option<Report> {
        if std::mem::replace(&mut self.has_timed_runs, true) { None } else { self.unlike_processors() }
    }

    fn unlike_processors(&self) -> Option<Report> {
        (self.has_timed_runs && self.processors.len() > 1).then(|| {
            let names = self.processors.iter().cloned().collect::<Vec<_>>().join("; ");
            Report::Warning(format!(
                "timed runs are spread over unlike processors ({names}), which is unfair to some of them: \
                 use one kind of node, as with --srun=--constraint=NAME, or count work in place of time"
            ))
        })
    }

    fn tell_count(&mut self, running: usize) -> String {
        self.believed = running;
        format!("{running} of {} running", counted(self.asked_for, "worker"))
    }
}

/// Stands for the last words of a worker that had none.
pub fn silence(span: Duration) -> String {
    format!("it gave no sign of life for {}", duration::text(span.as_secs_f64()))
}

/// Each line indented below the message.
fn quoted(words: &str) -> String {
    words.lines().flat_map(|line| ["\n  ", line]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortfall_is_told_once_it_has_settled_and_so_is_its_end() {
        let mut announcer = Announcer::new(&Plan::of_launcher(&[], 8, 1));
        let mut count = |running: usize, second: u64| {
            let words = || Some("srun: busy".to_owned());
            format!("{:?}", announcer.head_count(running, running > 0, Duration::from_secs(second), words))
        };
        assert_eq!(count(0, 100), "None");
        assert!(count(0, 106).starts_with("Some(Warning(\"no worker has started yet"));
        assert_eq!([count(1, 107), count(2, 110), count(2, 113)], ["None"; 3]);
        let warning = count(2, 116);
        assert!(warning.contains("Warning(\"only 2 of 8 workers running") && warning.contains("srun: busy"));
        assert_eq!([count(2, 500), count(8, 501)], ["None"; 2]);
        assert_eq!(count(8, 507), "Some(Status(\"8 of 8 workers running\"))");
    }

    #[test]
    fn a_refusal_is_repeated_only_after_a_long_time() {
        let mut announcer = Announcer::new(&Plan::of_launcher(&[], 8, 1));
        let mut is_told = |words, second| announcer.refusal(1, words, Duration::from_secs(second)).is_some();
        assert!(is_told("job 17 refused", 1));
        assert!(!is_told("job 18 refused", 2));
        assert!(is_told("partition down", 3));
        assert!(is_told("job 19 refused", 4000));
    }
}
