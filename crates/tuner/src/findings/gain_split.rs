//! How much of a winning chain's gain comes from the choice of its components, and how much from its matrices.
//!
//! The winner's components are also run without its matrices: each alone, and all under the uniform chain. What the best of those
//! gains over the default is due to the components. The rest is due to the matrices. That best is picked on the test set itself,
//! which can only count against the matrices.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use shoptune_stats::gain::{Costs, Gain, Measure};
use shoptune_stats::mean;

use crate::record::{Aim, Control, ControlKind, Record};

/// Gains are in percent of the default's cost, by the study's aim.
#[derive(Debug, Serialize)]
pub struct GainSplit {
    /// Those on which every configuration here has a cost.
    pub pairs: usize,
    pub default_mean: f64,
    /// The best of the winner's components by itself.
    pub component: String,
    pub alone: Standing,
    /// `None` if the winner has one component.
    pub uniform: Option<Standing>,
    pub winner: Standing,
    /// These two sum to the winner's gain.
    pub from_components: f64,
    pub from_matrices: f64,
    /// Of the winner against the better of `alone` and `uniform`.
    pub p: Option<f64>,
    /// Whether the winner is significantly better than that.
    pub matrices_add: bool,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Standing {
    pub mean: f64,
    pub gain: f64,
}

/// Per instance and pair, each candidate's cost.
struct CostTable {
    instances: Vec<Vec<HashMap<u32, f64>>>,
    aim: Aim,
    confidence: f64,
}

impl GainSplit {
    pub fn of(record: &Record) -> Option<Self> {
        let (winner, default) = record.conclusion.winner.zip(record.conclusion.default)?;
        let controls = &record.conclusion.controls;
        let candidates: Vec<u32> = controls.iter().map(|it| it.candidate).chain([winner, default]).collect();
        let table = CostTable::of(record, &candidates)?;
        let standing = |candidate: u32| {
            let gain = table.gain(candidate, default);
            Standing { mean: table.mean(candidate), gain: gain.measure.readable(gain.mean) }
        };
        let best = |is_eligible: fn(&ControlKind) -> bool| -> Option<&Control> {
            let eligible = controls.iter().filter(|control| is_eligible(&control.kind));
            eligible.max_by(|a, b| standing(a.candidate).gain.total_cmp(&standing(b.candidate).gain))
        };
        let alone = best(|kind| *kind != ControlKind::Uniform)?;
        let ControlKind::Alone(component) = &alone.kind else { return None };
        let rival = best(|_| true)?.candidate;
        let over_rival = Some(table.gain(winner, rival)).filter(|_| rival != winner);
        Some(Self {
            pairs: table.instances.iter().map(Vec::len).sum(),
            default_mean: table.mean(default),
            component: component.clone(),
            alone: standing(alone.candidate),
            uniform: best(|kind| *kind == ControlKind::Uniform).map(|control| standing(control.candidate)),
            winner: standing(winner),
            from_components: standing(rival).gain,
            from_matrices: standing(winner).gain - standing(rival).gain,
            p: over_rival.as_ref().and_then(|gain| gain.p),
            matrices_add: over_rival.is_some_and(|gain| gain.is_significant() && gain.mean > 0.0),
        })
    }
}

impl CostTable {
    /// `None` unless some pair has a cost of each of the `candidates`, and no cost is below 0, so that gains have a percentage.
    fn of(record: &Record, candidates: &[u32]) -> Option<Self> {
        let mut pairs: BTreeMap<(u32, u32), HashMap<u32, f64>> = BTreeMap::new();
        for run in record.test.iter().chain(&record.control_runs) {
            let cost = record.cost(run);
            let costs = pairs.entry((run.id.instance, run.id.pair)).or_default();
            costs.extend((cost.is_finite() && cost >= 0.0).then_some((run.id.candidate, cost)));
        }
        pairs.retain(|_, costs| candidates.iter().all(|candidate| costs.contains_key(candidate)));
        let mut instances: BTreeMap<u32, Vec<HashMap<u32, f64>>> = BTreeMap::new();
        for ((instance, _), costs) in pairs {
            instances.entry(instance).or_default().push(costs);
        }
        (!instances.is_empty()).then(|| Self {
            instances: instances.into_values().collect(),
            aim: record.description.aim,
            confidence: record.description.confidence,
        })
    }

    fn mean(&self, candidate: u32) -> f64 {
        let on_instance =
            |pairs: &Vec<HashMap<u32, f64>>| mean(&pairs.iter().map(|it| it[&candidate]).collect::<Vec<_>>());
        mean(&self.instances.iter().map(on_instance).collect::<Vec<_>>())
    }

    fn gain(&self, challenger: u32, standard: u32) -> Gain {
        let both =
            |costs: &HashMap<u32, f64>| Costs { challenger: costs[&challenger], standard: costs[&standard] };
        let lists: Vec<Vec<Costs>> =
            self.instances.iter().map(|pairs| pairs.iter().map(both).collect()).collect();
        let measure = match self.aim {
            Aim::Relative | Aim::Median | Aim::Worst => Measure::relative(&lists),
            Aim::Mean => Measure::of_means(&lists),
        };
        let differences: Vec<Vec<f64>> = lists.iter().map(|pairs| measure.differences(pairs)).collect();
        Gain::of(measure, &differences, self.confidence)
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;
    use crate::record::{Conclusion, Description, InstanceFacts, Phase, Run, RunBudget, RunId, Status};

    /// Twenty instances and two seeds, with noise of 2%. `costs` are those of the winner, the default, two components and the uniform chain.
    fn split(costs: [f64; 5], random: &mut Random) -> GainSplit {
        let kinds = [ControlKind::Alone("a".into()), ControlKind::Alone("b".into()), ControlKind::Uniform];
        let controls = (2..).zip(kinds).map(|(candidate, kind)| Control { kind, candidate }).collect();
        let mut record = Record {
            description: Description {
                test: vec![InstanceFacts::default(); 20],
                confidence: 0.95,
                ..Description::default()
            },
            conclusion: Conclusion { winner: Some(0), default: Some(1), controls, ..Conclusion::default() },
            ..Record::default()
        };
        for pair in 0..40 {
            for (candidate, cost) in (0..).zip(costs) {
                let id = RunId {
                    phase: Phase::Test,
                    pair,
                    candidate,
                    instance: pair % 20,
                    seed: pair,
                    budget: RunBudget::USUAL,
                };
                let status = Status::Cost(cost * f64::from(1 + id.instance) * (1.0 + 0.02 * random.normal()));
                record.test.push(Run { id, status, seconds: 0.0, reported_time: None, steps: None });
            }
        }
        GainSplit::of(&record).unwrap()
    }

    #[test]
    fn the_gain_is_split_at_the_best_configuration_without_the_matrices() {
        let found = split([90.0, 100.0, 110.0, 94.0, 97.0], &mut Random::new(1));
        assert_eq!((found.component.as_str(), found.pairs), ("b", 40));
        assert!(
            (found.from_components - 6.0).abs() < 1.0 && (found.from_matrices - 4.0).abs() < 1.0,
            "{found:?}"
        );
        assert!((found.from_components + found.from_matrices - found.winner.gain).abs() < 1e-9);
    }

    #[test]
    fn matrices_are_seldom_credited_with_nothing_and_mostly_with_two_percent() {
        let mut random = Random::new(1);
        let mut credited = |costs| (0..400).filter(|_| split(costs, &mut random).matrices_add).count();
        let (falsely, rightly) =
            (credited([95.0, 100.0, 110.0, 110.0, 95.0]), credited([93.1, 100.0, 95.0, 110.0, 95.0]));
        assert!(falsely <= 16 && rightly >= 360, "{falsely} and {rightly} of 400");
    }
}
