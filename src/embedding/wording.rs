//! Messages name the command line's flags. A caller in Python has arguments instead.

use shoptune_core::error::{Error, Kind};

#[derive(Clone)]
pub struct Fault {
    pub kind: Kind,
    /// The cause, and the remedy on a line of its own.
    pub text: String,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { kind: error.kind(), text: without_flags(&error.to_string()) }
    }
}

/// Phrases come before the flags in them.
const REPLACEMENTS: [(&str, &str); 20] = [
    ("mend the command or its set-up, try it with --check,", "mend the function,"),
    ("run again with --resume", "run again with the same `out`"),
    ("`max_time` or --wall-time", "`max_time`"),
    ("the solver or command", "what is tuned"),
    ("--resume", "`resume=True`"),
    ("--out", "`out`"),
    ("--from", "`start_from`"),
    ("--max-runs", "`max_runs`"),
    ("--async", "`asynchronous=True`"),
    ("--batch", "`batch`"),
    ("--jobs", "`n_jobs`"),
    ("--threads", "`threads`"),
    ("--time", "`time`"),
    ("--work", "`work`"),
    ("--seed", "`seed`"),
    ("--set", "`parameters`"),
    ("--config", "`config`"),
    ("--as", "`reading`"),
    ("--plant", "`plant`"),
    ("--start", "`start`"),
];

/// A quoted traceback is left as it is: its lines are indented, and are no remedy.
pub fn without_flags(text: &str) -> String {
    let reword = |line: &str| {
        if line.starts_with(' ') && !line.starts_with("  help:") {
            return line.to_owned();
        }
        REPLACEMENTS.iter().fold(line.to_owned(), |line, (flag, argument)| line.replace(flag, argument))
    };
    text.lines().map(reword).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_arguments_except_in_a_traceback() {
        assert_eq!(
            without_flags("try --async\n    run('--out')\n  help: pass --as, or another --out"),
            "try `asynchronous=True`\n    run('--out')\n  help: pass `reading`, or another `out`"
        );
    }
}
