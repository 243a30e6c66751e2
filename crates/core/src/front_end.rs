//! The names by which messages call the user's arguments.
//!
//! One function serves the command line, Python and Rust, and its remedies must speak each one's language: `--resume` here and
//! `resume=True` there. So a message holds an [`Argument`], and the front end says once how it spells those.

use std::fmt;
use std::sync::{PoisonError, RwLock};

/// Something that a user can set from any front end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    // Of tuning.
    Out,
    Resume,
    StartFrom,
    MaxRuns,
    WallTime,
    Workers,
    Asynchronous,
    Batch,
    Seed,
    /// A trial of the set-up that records nothing.
    Check,
    // Of solving.
    Config,
    /// Changes to single parameters of the solver.
    Parameters,
    Time,
    Work,
    Reading,
    Rows,
    Plant,
    Start,
    EarlierPlan,
    Now,
    // Of generating instances like a plant's own.
    Count,
    HoldOut,
    // Of reading tables and text.
    Sheet,
    Dates,
    Decimal,
    Encoding,
}

/// The empty text stands for an argument that the front end lacks.
pub type Spelling = fn(Argument) -> &'static str;

/// A process has one front end. Until that has spoken, it is a program that uses the Rust library.
static SPELLING: RwLock<Spelling> = RwLock::new(in_plain_words);

pub fn spell_arguments(spelling: Spelling) {
    *SPELLING.write().unwrap_or_else(PoisonError::into_inner) = spelling;
}

impl Argument {
    /// Whether the front end has it, so that a remedy may name it.
    pub fn is_offered(self) -> bool {
        !self.to_string().is_empty()
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SPELLING.read().unwrap_or_else(PoisonError::into_inner)(*self))
    }
}

/// So that an argument can be the place of an error.
impl From<Argument> for String {
    fn from(argument: Argument) -> Self {
        argument.to_string()
    }
}

/// Those of tuning are the names in the Rust library's `Tuner`.
pub fn in_plain_words(argument: Argument) -> &'static str {
    match argument {
        Argument::Out => "`folder`",
        Argument::Resume => "the same `folder`",
        Argument::StartFrom | Argument::Asynchronous | Argument::Batch => "",
        Argument::MaxRuns => "`max_runs`",
        Argument::WallTime => "`max_time`",
        Argument::Workers => "`workers`",
        Argument::Seed => "`seed`",
        Argument::Check => "a call of your own",
        Argument::Config => "a configuration",
        Argument::Parameters => "`parameters`",
        Argument::Time => "`time`",
        Argument::Work => "`work`",
        Argument::Count => "`count`",
        Argument::HoldOut => "`hold_out`",
        Argument::Reading => "`as`",
        Argument::Rows => "`rows`",
        Argument::Plant => "`plant`",
        Argument::Start => "`start`",
        Argument::EarlierPlan => "an earlier plan",
        Argument::Now => "`now`",
        Argument::Sheet => "`sheet`",
        Argument::Dates => "`dates`",
        Argument::Decimal => "`decimal`",
        Argument::Encoding => "`encoding`",
    }
}
