//! A progress bar on a terminal, and an occasional line in a log.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::console;

const LOG_INTERVAL: Duration = Duration::from_secs(30);

pub struct Progress {
    label: &'static str,
    bar: ProgressBar,
    logged_at: Option<Instant>,
}

impl Progress {
    pub fn new(label: &'static str, total: u64) -> Self {
        let style = ProgressStyle::with_template(
            "{prefix:>9} [{bar:28}] {human_pos}/{human_len} runs, {eta} left {wide_msg}",
        );
        let bar = console::show(
            ProgressBar::new(total)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
                .with_prefix(label),
        );
        Self { label, bar, logged_at: (!std::io::stderr().is_terminal()).then(Instant::now) }
    }

    pub fn advance(&mut self, runs: u64) {
        self.bar.inc(runs);
        if let Some(logged_at) =
            self.logged_at.as_mut().filter(|logged_at| logged_at.elapsed() > LOG_INTERVAL)
        {
            *logged_at = Instant::now();
            console::status(format_args!(
                "{}: {} of {} runs {}",
                self.label,
                self.bar.position(),
                self.bar.length().unwrap_or(0),
                self.bar.message()
            ));
        }
    }

    pub fn update(&self, total: u64, message: String) {
        self.bar.set_length(total);
        self.bar.set_message(message);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
