//! What a study of a closure returns.

use std::collections::BTreeMap;

use shoptune_core::error::Result;
use shoptune_core::selector::{Condition, Feature, Features};
use shoptune_tuner::findings::front::{FrontFindings, Member};
use shoptune_tuner::findings::verdict::{self, Recommendation};
use shoptune_tuner::store::Store;
use shoptune_tuner::study::features::variable;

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
    /// Whether the winner kept to the constraints in training. If not, nothing did, and it is the one that came nearest.
    pub is_feasible: bool,
    /// With several objectives, the configurations that no other beats in all. The winner is a compromise among them.
    pub front: Vec<FrontMember>,
    /// What you may want to mend, in sentences. The library prints nothing.
    pub warnings: Vec<String>,
    /// Each class's condition and configuration.
    classes: Vec<(String, Parameters)>,
    features: Vec<Feature>,
}

/// One configuration of a Pareto front.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrontMember {
    /// The configuration.
    pub parameters: Parameters,
    /// Its objectives, on training runs that all members have in common.
    pub measures: BTreeMap<String, f64>,
    /// The same on the test instances.
    pub test_measures: Option<BTreeMap<String, f64>>,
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
    /// Whether the winner kept to the constraints on the test instances; `None` if there are none.
    pub constraints_held: Option<bool>,
    /// The winner's mean of each named measure.
    pub winner_measures: BTreeMap<String, f64>,
    /// The same of the defaults, unless there are none or they are the winner.
    pub default_measures: BTreeMap<String, f64>,
}

impl Tuned {
    /// What to use on an instance with these features: that of its [class](super::Tuner::class), or else [`best`](Self::best).
    /// A condition on a feature that is not given does not hold.
    pub fn best_for(&self, features: &[(&str, f64)]) -> &Parameters {
        let features: Features = features.iter().map(|&(name, value)| (variable(name), value)).collect();
        let holds =
            |when: &str| Condition::parse(when, &self.features).is_ok_and(|when| when.holds(&features, None));
        self.classes.iter().find(|(when, _)| holds(when)).map_or(&self.best, |(_, parameters)| parameters)
    }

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
            constraints_held: found.constraints_held,
            winner_measures: found.measures.iter().map(|it| (it.name.clone(), it.winner)).collect(),
            default_measures: found
                .measures
                .iter()
                .filter_map(|it| Some((it.name.clone(), it.default?)))
                .collect(),
        });
        let classes =
            record.classes.iter().flat_map(|classes| &classes.winners).map(|winner| &winner.settings);
        let classes = classes.map(|it| (it.when.clone(), Parameters::new(it.parameters.clone()))).collect();
        let is_feasible = !record.conclusion.is_infeasible;
        if !is_feasible {
            warnings
                .push("No feasible configuration was found; the winner is the one that came nearest.".into());
        }
        let member = |member: Member| FrontMember {
            parameters: Parameters::new(member.parameters),
            measures: member.measures.into_iter().collect(),
            test_measures: member.test_measures.map(|measures| measures.into_iter().collect()),
        };
        let front =
            FrontFindings::of(&record).into_iter().flat_map(|front| front.members).map(member).collect();
        Ok(Self {
            best: Parameters::new(best),
            winner: Parameters::new(winner),
            verdict,
            is_feasible,
            front,
            warnings,
            classes,
            features: record.description.features,
        })
    }
}
