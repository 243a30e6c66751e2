//! What a study of a closure returns.

use shoptune_core::error::Result;
use shoptune_tuner::findings::verdict::{self, Recommendation};
use shoptune_tuner::store::Store;

use super::{GainUnit, Judgement, Parameters};

/// The result of [`Tuner::tune`](super::Tuner::tune).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// What to use: the winner, unless the verdict speaks for the defaults.
    pub best: Parameters,
    /// The best configuration in training.
    pub winner: Parameters,
    /// `None` without test instances, or if every test run failed.
    pub verdict: Option<Verdict>,
    /// What you may want to mend, in sentences. The library prints nothing.
    pub warnings: Vec<String>,
}

/// The winner against the defaults, on the test instances.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the test shows of the winner.
    pub result: Judgement,
    /// The winner's mean cost.
    pub winner_mean: f64,
    /// `None`, like the gain and its statistics, if there are no defaults or they are the winner.
    pub default_mean: Option<f64>,
    /// How much less the winner costs.
    pub gain: Option<f64>,
    /// The unit of the gain and of its interval.
    pub gain_unit: GainUnit,
    /// The gain's 95% confidence interval.
    pub interval: Option<(f64, f64)>,
    /// The p-value of the difference.
    pub p: Option<f64>,
}

impl Tuned {
    /// Of a study that has run to its end. `warnings` are those that came while it ran.
    pub(super) fn of(store: &Store, mut warnings: Vec<String>) -> Result<Self> {
        let record = store.record()?;
        let winner = store.settings(record.conclusion.winner.ok_or_else(|| store.misfit())?)?;
        let verdict = verdict::Verdict::of(&record);
        let best = match (Recommendation::of(&record, verdict.as_ref()), &record.description.default) {
            (Recommendation::Default, Some(default)) => default.clone(),
            _ => winner.clone(),
        };
        for notes in [&record.description.notes, &record.standing.notes, &record.conclusion.notes] {
            warnings.extend_from_slice(notes);
        }
        if let Some((_, failure)) = record.failures.first() {
            let runs = || record.train.iter().chain(&record.test);
            let failed = runs().filter(|run| run.status.is_fault()).count();
            warnings.push(format!("{failed} of {} runs failed, one because {failure}.", runs().count()));
        }
        let verdict = verdict.map(|found| Verdict {
            result: found.result,
            winner_mean: found.winner_mean,
            default_mean: found.default_mean,
            gain: found.gain,
            gain_unit: found.gain_unit,
            interval: found.interval,
            p: found.p,
        });
        Ok(Self { best: Parameters(best), winner: Parameters(winner), verdict, warnings })
    }
}
