//! The winner against the default on the test set, by the measure that training minimised.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::record::{Aim, Record, Run, originals};
use crate::stats::gain::{Costs, Gain, Measure};
use crate::stats::mean;
use crate::stats::scale::replace_failures;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Judgement {
    #[serde(rename = "better")]
    Better,
    #[serde(rename = "worse")]
    Worse,
    /// It would be better, but it fails where the default does not.
    #[serde(rename = "less reliable")]
    LessReliable,
    #[serde(rename = "no significant difference")]
    NoSignificantDifference,
    #[serde(rename = "same configuration")]
    SameConfiguration,
    #[serde(rename = "no default")]
    NoDefault,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Recommendation {
    Winner,
    Default,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum GainUnit {
    Percent,
    /// Where costs have both signs.
    Cost,
}

#[derive(Debug, Serialize)]
pub struct Verdict {
    pub result: Judgement,
    /// What the default is, in words.
    pub baseline: Option<String>,
    pub instances: usize,
    pub pairs: usize,
    /// With failures and timeouts as they count.
    pub winner_mean: f64,
    pub default_mean: Option<f64>,
    /// How much less the winner costs.
    pub gain: Option<f64>,
    pub gain_unit: GainUnit,
    pub interval: Option<(f64, f64)>,
    pub confidence: f64,
    pub p: Option<f64>,
    pub winner_failures: usize,
    pub default_failures: usize,
    pub winner_timeouts: usize,
    pub default_timeouts: usize,
    pub aim: Aim,
    /// If the difference is not significant: about how many test instances would show one of that size.
    pub instances_needed: Option<usize>,
    pub recommended: Recommendation,
    #[serde(skip)]
    pub by_instance: Vec<InstanceResult>,
}

#[derive(Debug)]
pub struct InstanceResult {
    pub instance: u32,
    pub winner_mean: f64,
    pub default_mean: f64,
    /// In the verdict's unit.
    pub gain: f64,
}

/// The two runs on one (instance, seed) pair. Where the default was not run, the winner stands for both.
#[derive(Clone, Copy)]
struct Pair<'a> {
    winner: &'a Run,
    default: &'a Run,
}

impl Verdict {
    /// `None` unless some pair of test runs has a cost.
    pub fn of(record: &Record) -> Option<Self> {
        let (description, winner) = (&record.description, record.conclusion.winner?);
        let rival = record.conclusion.default.filter(|&default| default != winner);
        let instances = pairs_by_instance(record, winner, rival.unwrap_or(winner));
        let pairs = || instances.values().flatten();
        if !pairs().any(|pair| record.cost(pair.winner).is_finite() || record.cost(pair.default).is_finite())
        {
            return None;
        }
        let Contest { costs, gain } = Contest::of(record, &instances, |_| true)?;
        let count = |holds: &dyn Fn(&Pair) -> bool| pairs().filter(|pair| holds(pair)).count();
        let is_timeout = |run: &Run| run.status.is_timeout(description.cutoff);
        let by_instance: Vec<InstanceResult> = costs
            .iter()
            .zip(&gain.by_instance)
            .map(|((&instance, costs), &difference)| {
                InstanceResult::new(instance, costs, gain.measure, difference)
            })
            .collect();
        let mean_over =
            |cost: fn(&InstanceResult) -> f64| mean(&by_instance.iter().map(cost).collect::<Vec<_>>());
        let mut verdict = Self {
            result: if description.default.is_some() {
                Judgement::SameConfiguration
            } else {
                Judgement::NoDefault
            },
            baseline: description.baseline(),
            instances: costs.len(),
            pairs: costs.values().map(Vec::len).sum(),
            winner_mean: mean_over(|result| result.winner_mean),
            default_mean: rival.map(|_| mean_over(|result| result.default_mean)),
            gain: None,
            gain_unit: if gain.measure.is_percent() { GainUnit::Percent } else { GainUnit::Cost },
            interval: None,
            confidence: description.confidence,
            p: None,
            winner_failures: count(&|pair| pair.winner.status.is_fault()),
            default_failures: count(&|pair| rival.is_some() && pair.default.status.is_fault()),
            winner_timeouts: count(&|pair| is_timeout(pair.winner)),
            default_timeouts: count(&|pair| rival.is_some() && is_timeout(pair.default)),
            aim: description.aim,
            instances_needed: None,
            recommended: Recommendation::Winner,
            by_instance,
        };
        if rival.is_some() {
            let finished = |run: &Run| !run.status.is_fault() && !is_timeout(run);
            let where_both_finish =
                Contest::of(record, &instances, |pair| finished(pair.winner) && finished(pair.default));
            verdict.judge(&gain, where_both_finish.map(|contest| contest.gain));
            // A plant runs on what is recommended, and should change nothing for a gain that may be chance.
            if record.appraisal.is_some() && verdict.result == Judgement::NoSignificantDifference {
                verdict.recommended = Recommendation::Default;
            }
        }
        Some(verdict)
    }

    pub fn fails_more(&self) -> bool {
        self.winner_failures > self.default_failures
    }

    pub fn times_out_more(&self) -> bool {
        self.winner_timeouts + self.winner_failures > self.default_timeouts + self.default_failures
    }

    fn judge(&mut self, gain: &Gain, where_both_finish: Option<Gain>) {
        let readable = |difference: f64| gain.measure.readable(difference);
        self.gain = Some(readable(gain.mean));
        self.interval = gain.interval.map(|(low, high)| (readable(low), readable(high)));
        self.p = gain.p;
        // A few large penalties are never significant by themselves. But a winner that is clearly cheaper
        // where it finishes is clearly not the default's equal, so if they more than cancel that, it is worse.
        let is_cheaper_if_it_finishes =
            where_both_finish.is_some_and(|gain| gain.is_significant() && gain.mean > 0.0);
        let loses_by_penalties = gain.mean < 0.0 && (self.fails_more() || self.times_out_more());
        self.result = match gain.is_significant() {
            true if gain.mean < 0.0 => Judgement::Worse,
            true if self.fails_more() => Judgement::LessReliable,
            true => Judgement::Better,
            false if loses_by_penalties && is_cheaper_if_it_finishes => Judgement::Worse,
            false => Judgement::NoSignificantDifference,
        };
        if self.result == Judgement::Worse || self.fails_more() || loses_by_penalties {
            self.recommended = Recommendation::Default;
        }
        if self.result == Judgement::NoSignificantDifference {
            self.instances_needed = gain.instances_needed(self.confidence);
        }
    }
}

impl InstanceResult {
    fn new(instance: u32, costs: &[Costs], measure: Measure, difference: f64) -> Self {
        let mean_of = |cost: fn(&Costs) -> f64| mean(&costs.iter().map(cost).collect::<Vec<_>>());
        let (winner_mean, default_mean) =
            (mean_of(|costs| costs.challenger), mean_of(|costs| costs.standard));
        let gain = match measure {
            Measure::SignedShare { .. } => default_mean - winner_mean,
            _ => measure.readable(difference),
        };
        Self { instance, winner_mean, default_mean, gain }
    }
}

/// Pairs that lack a run, since the time ran out, are left out. An instance is one unit under all its budgets.
fn pairs_by_instance(record: &Record, winner: u32, default: u32) -> BTreeMap<u32, Vec<Pair<'_>>> {
    let mut instances: BTreeMap<u32, Vec<Pair>> = BTreeMap::new();
    let originals = originals(&record.description.test);
    for runs in record.test.chunk_by(|a, b| a.id.slot == b.id.slot) {
        let run_of = |candidate: u32| {
            runs.iter()
                .find(|run| run.id.candidate == candidate && run.status != crate::record::Status::Unscored)
        };
        if let (Some(winner), Some(default)) = (run_of(winner), run_of(default)) {
            instances
                .entry(originals[winner.id.instance as usize])
                .or_default()
                .push(Pair { winner, default });
        }
    }
    instances
}

struct Contest {
    /// By instance, as they count.
    costs: BTreeMap<u32, Vec<Costs>>,
    gain: Gain,
}

impl Contest {
    /// Over the pairs that `counts` accepts. One on which both runs failed says nothing, and is left out.
    fn of(
        record: &Record,
        instances: &BTreeMap<u32, Vec<Pair>>,
        counts: impl Fn(&Pair) -> bool,
    ) -> Option<Self> {
        let mut costs: BTreeMap<u32, Vec<Costs>> = BTreeMap::new();
        for (&instance, pairs) in instances {
            // As in training, a failure is clearly the worst on its instance.
            let counted = pairs.iter().filter(|pair| counts(pair));
            let rows = counted.map(|pair| [record.cost(pair.winner), record.cost(pair.default)]);
            let mut all: Vec<f64> =
                rows.filter(|row| row.iter().any(|cost| cost.is_finite())).flatten().collect();
            replace_failures(&mut all);
            if !all.is_empty() {
                costs.insert(
                    instance,
                    all.chunks(2).map(|row| Costs { challenger: row[0], standard: row[1] }).collect(),
                );
            }
        }
        let lists: Vec<Vec<Costs>> = costs.values().cloned().collect();
        if lists.is_empty() {
            return None;
        }
        let measure = match record.description.aim {
            Aim::Relative => Measure::relative(&lists),
            Aim::Mean => Measure::of_means(&lists),
        };
        let differences: Vec<Vec<f64>> = lists.iter().map(|pairs| measure.differences(pairs)).collect();
        Some(Self { costs, gain: Gain::of(measure, &differences, record.description.confidence) })
    }
}
