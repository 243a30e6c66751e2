//! The levels of fidelity that an epoch goes through, and what each may spend.
//!
//! A level is a search of its own, which starts when the one before has ended. The runs of the shorter levels are
//! stand-ins for those of the longer ones. Only the last level, the full one, names the winner.

use super::spending::Spending;
use super::{Allowance, Rules, StrategyKind};
use crate::record::{Fidelity, Run, RunBudget};

/// Short runs get this share of the budget, which is lost where they mislead.
const SHORT_SHARE: f64 = 0.22;
/// Below this scale, starting a run is likely to cost more than making it.
const LEAST_SCALE: f64 = 1.0 / 81.0;
/// Where the shortest runs are below this scale, there is a level between them and the full ones.
const LEAST_SCALE_OF_ONE_LEVEL: f64 = 1.0 / 20.0;
/// The shortest of two levels gets this part of the short runs' share.
const PART_OF_THE_SHORTEST: f64 = 0.4;
/// Above this scale a short run saves too little to make up for being a stand-in.
const LARGEST_SCALE: f64 = 0.5;
/// A level that could make fewer runs makes none.
const FEWEST_RUNS: u64 = 8;

#[derive(Clone, Copy)]
struct Level {
    scale: f64,
    /// The share of the epoch's allowance that is spent when it ends.
    ends_at: f64,
}

pub struct Levels {
    /// The present one is the last, and the full one the first.
    left: Vec<Level>,
    allowance: Allowance,
    /// By the levels that have ended: in full runs, in reported time, and as a share of the wall limit.
    spent_runs: f64,
    spent_time: f64,
    spent_progress: f64,
    progress: f64,
    /// Those of earlier epochs, until their level is the full one, and all short ones.
    runs: Vec<Run>,
}

fn short_levels(fidelity: &Fidelity) -> Vec<Level> {
    let least = fidelity.nearest_scale(LEAST_SCALE);
    let last = |scale| Level { scale, ends_at: SHORT_SHARE };
    match least {
        _ if least > LARGEST_SCALE => Vec::new(),
        _ if least >= LEAST_SCALE_OF_ONE_LEVEL => vec![last(least)],
        _ => vec![
            Level { scale: least, ends_at: PART_OF_THE_SHORTEST * SHORT_SHARE },
            last(fidelity.nearest_scale(least.sqrt())),
        ],
    }
}

impl Levels {
    /// Only a search with a model can learn from short runs.
    pub fn new(rules: &Rules, has_model: bool, allowance: Allowance, inherited: Vec<Run>) -> Self {
        let fidelity =
            rules.fidelity.as_ref().filter(|_| has_model && rules.strategy == StrategyKind::Search);
        let mut left = fidelity.map(short_levels).unwrap_or_default();
        left.push(Level { scale: RunBudget::FULL_SCALE, ends_at: 1.0 });
        left.reverse();
        Self {
            left,
            allowance,
            spent_runs: 0.0,
            spent_time: 0.0,
            spent_progress: 0.0,
            progress: 0.0,
            runs: inherited,
        }
    }

    fn present(&self) -> Level {
        self.left[self.left.len() - 1]
    }

    pub fn scale(&self) -> f64 {
        self.present().scale
    }

    pub fn is_short(&self) -> bool {
        self.left.len() > 1
    }

    /// In full runs.
    pub fn budget(&self) -> u64 {
        self.allowance.runs
    }

    /// That of the present level, in runs of its own scale.
    pub fn allowance(&self) -> Allowance {
        let Level { scale, ends_at } = self.present();
        let runs = ((self.allowance.runs as f64 * ends_at - self.spent_runs) / scale) as u64;
        Allowance {
            runs: if self.is_short() && runs < FEWEST_RUNS { 0 } else { runs },
            reported_time: self.allowance.reported_time.map(|time| time * ends_at - self.spent_time),
            ..self.allowance
        }
    }

    /// The runs at the present level, in the order of their pairs if none has been told yet.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| run.id.budget.scale == self.scale())
    }

    /// Frees the full runs of earlier epochs, which may be a million, once the ledger has them.
    pub fn forget_full_runs(&mut self) {
        self.runs = self.runs.iter().copied().filter(|run| !run.id.budget.is_as_stated()).collect();
    }

    /// Takes the share of the epoch's wall time that has passed, and returns that of the level's.
    pub fn note_told(&mut self, run: &Run, progress: Option<f64>) -> Option<f64> {
        self.runs.extend(self.is_short().then_some(*run));
        self.progress = progress?;
        let span = self.present().ends_at - self.spent_progress;
        Some(if span > 0.0 { (self.progress - self.spent_progress) / span } else { 1.0 })
    }

    /// The present level must be a short one.
    pub fn advance(&mut self, spending: &Spending) {
        self.spent_runs += (spending.asked as f64 - spending.refunded) * self.scale();
        self.spent_time += spending.reported_time();
        self.spent_progress = self.progress;
        self.left.pop();
    }

    /// What all levels have cost, in full runs, if the present one has so many `runs`. Earlier epochs count too.
    pub fn cost_with(&self, runs: usize) -> u64 {
        let scales = self.runs.iter().map(|run| run.id.budget.scale).filter(|&scale| scale != self.scale());
        (scales.sum::<f64>() + runs as f64 * self.scale()).round() as u64
    }

    /// The same once the epoch is over, if the present level ends with so many `runs`, `asked` of them in this epoch.
    pub fn planned_cost(&self, runs: usize, asked: u64) -> u64 {
        let Level { scale, ends_at } = self.present();
        let still_to_come = (self.spent_runs + asked as f64 * scale) * (1.0 - ends_at) / ends_at;
        self.cost_with(runs) + still_to_come as u64
    }
}
