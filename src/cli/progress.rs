//! Shows a study's events: a progress bar on a terminal, an occasional line in a log, and warnings.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use shoptune_core::front_end::Argument;
use shoptune_report as report;
use shoptune_tuner::engine::Event;
use shoptune_tuner::record::Failure;

use super::console;
use super::log::{Level, Log};

const LOG_INTERVAL: Duration = Duration::from_secs(30);
/// The report lists more.
const FAILURES_SHOWN: usize = 3;

pub struct Progress {
    log: Log,
    label: &'static str,
    bar: ProgressBar,
    /// `None` on a terminal.
    logged_at: Option<Instant>,
    notes_shown: usize,
    runs: usize,
    failures: usize,
    asynchronous: bool,
}

impl Progress {
    pub fn new(asynchronous: bool) -> Self {
        Self {
            log: console::STANDARD_ERROR.clone(),
            label: "",
            bar: ProgressBar::hidden(),
            logged_at: (!std::io::stderr().is_terminal()).then(Instant::now),
            notes_shown: 0,
            runs: 0,
            failures: 0,
            asynchronous,
        }
    }

    /// Never a bar, for messages that go to a log.
    pub fn in_lines(asynchronous: bool, log: Log) -> Self {
        let mut progress = Self::new(asynchronous);
        progress.log = log;
        progress.logged_at = Some(Instant::now());
        progress
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Began(label) => self.begin(label),
            Event::Progress { done, planned, alive, gain, notes } => {
                notes
                    .iter()
                    .skip(self.notes_shown)
                    .for_each(|note| self.log.status(format_args!("note: {note}")));
                self.notes_shown = notes.len();
                self.advance(done, planned, alive, gain);
            }
            Event::Finished(_, outcome) => {
                self.runs += 1;
                if let Some(failure) = outcome.failure() {
                    self.warn_of(failure);
                }
            }
            Event::WorkersIdle(usage) => {
                let advice = report::idle_advice(self.asynchronous, &usage, self.runs);
                self.log.warn(format!(
                    "{advice} Ctrl-C and {} take the change and keep the runs.",
                    Argument::Resume
                ));
            }
            Event::Status(text) => self.log.status(text),
            Event::Warning(text) => self.log.warn(text),
        }
    }

    fn begin(&mut self, label: &'static str) {
        self.bar.finish_and_clear();
        let style = ProgressStyle::with_template(
            "{prefix:>9} [{bar:28}] {human_pos}/{human_len} runs, {eta} left {wide_msg}",
        );
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        self.bar = match self.logged_at {
            None => console::show(ProgressBar::new(0).with_style(style).with_prefix(label)),
            Some(_) => ProgressBar::hidden(),
        };
        self.label = label;
    }

    fn advance(&mut self, done: u64, planned: u64, alive: Option<usize>, gain: Option<f64>) {
        let message = standing(alive, gain);
        let is_first = self.bar.length() == Some(0);
        self.bar.set_length(planned);
        self.bar.set_position(done);
        if is_first {
            // Stored runs took no time, and say nothing of the pace.
            self.bar.reset_eta();
        }
        if let Some(logged_at) =
            self.logged_at.as_mut().filter(|logged_at| logged_at.elapsed() > LOG_INTERVAL)
        {
            *logged_at = Instant::now();
            self.log.status(format_args!("{}: {done} of {planned} runs {message}", self.label));
        }
        self.bar.set_message(message);
    }

    fn warn_of(&mut self, failure: &Failure) {
        self.failures += 1;
        if self.failures <= FAILURES_SHOWN {
            let text = format!("a run failed, and counts as the worst on its instance: {failure}");
            self.log.say(Level::Warning, text);
        } else {
            self.log.warn("more runs are failing; the report lists them");
        }
    }
}

/// `gain` is the leader's over the default, in percent.
fn standing(alive: Option<usize>, gain: Option<f64>) -> String {
    let parts = [
        gain.map(|gain| format!("leader's gain {gain:.1}%")),
        alive.map(|alive| format!("{alive} in the race")),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() { String::new() } else { format!("({})", parts.join(", ")) }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
