//! The plain data of a study: what it is, its runs and their outcomes, and where it stands.
//!
//! Most of these types are stored, so their fields are only ever added to.

mod appraisal;
mod candidates;
mod classes;
mod conclusion;
mod criterion;
mod description;
mod fidelity;
mod front;
mod meaning;
mod outcome;
mod run;
mod standing;

use std::collections::HashMap;

pub use self::appraisal::{Appraisal, LabelledMeasure};
pub use self::candidates::Candidates;
pub use self::classes::{ClassSettings, ClassWinner, Classes};
pub use self::conclusion::{AblationStop, Conclusion, Control, ControlKind, StopReason, Usage};
pub use self::criterion::{COST, Constraint, Criterion, Objective, SECONDS, STOPPED_AT};
pub use self::description::{Aim, Description, Entrant, Flag, InstanceFacts, Tuned, TunedFor};
pub use self::fidelity::Fidelity;
pub use self::front::{Front, FrontMember, compromise, dominates};
pub use self::meaning::{Bearing, Meaning, Part, PartOf, StoredSet};
pub use self::outcome::{Answer, Failure, Measures, Observations, Outcome};
pub use self::run::{Case, Cutoff, Phase, Request, Run, RunBudget, RunId, RunKey, Status};
pub use self::standing::{AblationStep, DesignFacts, Explanation, Round, StandInFacts, Standing};

/// A whole study, compactly enough for a million runs.
#[derive(Default)]
pub struct Record {
    pub description: Description,
    pub standing: Standing,
    pub conclusion: Conclusion,
    pub usage: Usage,
    pub candidates: Candidates,
    pub gantt: Option<String>,
    pub classes: Option<Classes>,
    /// By pair, then candidate.
    pub train: Vec<Run>,
    /// The training runs below the full fidelity, in the same order. They are not among `train`.
    pub short_runs: Vec<Run>,
    /// The training runs, short or full, that have any.
    pub train_measures: HashMap<RunKey, Measures>,
    /// How many of the training runs, short or full, came from another study.
    pub imported_runs: usize,
    /// What the others cost, in full runs.
    pub spent_runs: f64,
    /// The sum of the times that they reported.
    pub reported_time: f64,
    /// The runs that the present verdict rests on, by pair.
    pub test: Vec<Run>,
    /// Those of them, and of the front's runs, that have any.
    pub test_measures: HashMap<RunKey, Measures>,
    /// The default's runs on the same pairs under larger budgets.
    pub longer_runs: Vec<Run>,
    /// The runs of the conclusion's controls on the same pairs.
    pub control_runs: Vec<Run>,
    /// The test runs of the front's members that are neither the winner nor the default.
    pub front_runs: Vec<Run>,
    /// Those of the steps between the default and the winner.
    pub ablation_runs: Vec<Run>,
    pub sensitivity: Vec<Run>,
    /// The first few.
    pub failures: Vec<(RunId, Failure)>,
    pub curves: Vec<Curve>,
}

/// A compared run's best cost at equal steps of its budget.
pub struct Curve {
    pub id: RunId,
    pub costs: Vec<f64>,
}

impl Record {
    /// What the run counts as; infinite if it has no cost.
    pub fn cost(&self, run: &Run) -> f64 {
        run.status.counted(self.description.cutoff)
    }

    pub fn measures(&self, run: &Run) -> Option<&Measures> {
        let all = if run.id.phase == Phase::Test { &self.test_measures } else { &self.train_measures };
        all.get(&run.id.key())
    }

    /// The cost as its target gave it, or else the first objective in its own sign.
    pub fn own_cost(&self, run: &Run) -> Option<f64> {
        let own = self.measures(run).and_then(|measures| measures.get(COST).copied());
        run.status.number().map(|cost| own.unwrap_or(self.description.criterion.first().signed(cost)))
    }

    /// What the run gave for a measure, in its own sign.
    pub fn measure(&self, run: &Run, name: &str) -> Option<f64> {
        match self.measures(run).and_then(|measures| measures.get(name)) {
            None if name == COST && self.description.criterion.is_plain() => run.status.number(),
            value => value.copied(),
        }
    }

    /// Whether the winner reached the cutoff in training and never finished within it, so that nothing speaks for it.
    pub fn winner_never_finished(&self) -> bool {
        let runs = || self.train.iter().filter(|run| Some(run.id.candidate) == self.conclusion.winner);
        self.description.criterion.unsolved.is_none()
            && runs().any(|run| run.status.is_timeout(self.description.cutoff))
            && !runs().any(|run| matches!(run.status, Status::Cost(_)))
    }

    pub fn is_complete(&self) -> bool {
        self.conclusion.complete && (self.classes.is_some() || !self.description.has_classes)
    }

    /// The training runs that this study made itself.
    pub fn runs_made(&self) -> usize {
        self.train.len() + self.short_runs.len() - self.imported_runs
    }
}
