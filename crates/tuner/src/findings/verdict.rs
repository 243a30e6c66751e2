//! The winner against the default on the test set, by the measure that training minimised.

use std::collections::BTreeMap;

use serde::Serialize;
use shoptune_stats::gain::{Costs, Gain, Measure, in_percent};
use shoptune_stats::mean;
use shoptune_stats::penalty::Penalties;
use shoptune_stats::scale::replace_failures;

use super::measures::{self, Comparison, ConstraintResult, MeasureResult};
use crate::record::{Aim, Record, Run, Status};

/// Sums of costs above this may overflow. Where there is one, all costs are taken in units of [`HUGE_UNIT`].
const HUGE_COST: f64 = 1e280;
/// A power of two, so that no digit is lost.
const HUGE_UNIT: f64 = (1_u128 << 64) as f64;

/// What the test shows of the winner, against the default.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Judgement {
    /// It costs significantly less.
    #[serde(rename = "better")]
    Better,
    /// It costs significantly more.
    #[serde(rename = "worse")]
    Worse,
    /// It would be better, but it fails where the default does not.
    #[serde(rename = "less reliable")]
    LessReliable,
    /// With several objectives: it is significantly better in one, and significantly worse in another.
    #[serde(rename = "trade-off")]
    TradeOff,
    /// It breaks a constraint on the test set, whatever it costs.
    #[serde(rename = "infeasible")]
    Infeasible,
    /// The difference may be chance.
    #[serde(rename = "no significant difference")]
    NoSignificantDifference,
    /// The default won the training.
    #[serde(rename = "same configuration")]
    SameConfiguration,
    /// There is nothing to test it against.
    #[serde(rename = "no default")]
    NoDefault,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Recommendation {
    Winner,
    Default,
}

/// What a gain is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum GainUnit {
    /// Of the default's cost.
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
    /// Of the first objective in its own sign, with failures and timeouts as they count. Under the aims `median` and `worst`, it is that statistic.
    pub winner_mean: f64,
    pub default_mean: Option<f64>,
    /// How much less the winner costs, or how much more it has of what is maximised.
    pub gain: Option<f64>,
    pub gain_unit: GainUnit,
    pub interval: Option<(f64, f64)>,
    pub confidence: f64,
    pub p: Option<f64>,
    pub winner_failures: usize,
    pub default_failures: usize,
    pub winner_timeouts: usize,
    pub default_timeouts: usize,
    /// Runs that gave a huge number, such as 1e9, for a cost.
    pub winner_penalties: usize,
    pub default_penalties: usize,
    pub aim: Aim,
    /// If the difference is not significant: about how many test instances would show one of that size.
    pub instances_needed: Option<usize>,
    pub recommended: Recommendation,
    /// Whether the winner kept to all constraints on the test set; `None` if the study has none.
    pub constraints_held: Option<bool>,
    pub constraints: Vec<ConstraintResult>,
    pub measures: Vec<MeasureResult>,
    #[serde(skip)]
    pub by_instance: Vec<InstanceResult>,
}

#[derive(Debug)]
pub struct InstanceResult {
    pub instance: u32,
    pub winner_mean: f64,
    pub default_mean: f64,
    /// In the verdict's unit, against the default on this instance.
    pub gain: f64,
}

/// The two runs on one (instance, seed) pair. Where the default was not run, the winner stands for both.
#[derive(Clone, Copy)]
struct Pair<'a> {
    winner: &'a Run,
    default: &'a Run,
}

impl Recommendation {
    /// What `best.yaml` holds.
    pub fn of(record: &Record, verdict: Option<&Verdict>) -> Self {
        match verdict {
            Some(verdict) => verdict.recommended,
            None if record.description.default.is_some() && record.winner_never_finished() => Self::Default,
            None => Self::Winner,
        }
    }
}

impl Verdict {
    /// `None` unless some pair of test runs has a cost.
    pub fn of(record: &Record) -> Option<Self> {
        let (description, winner) = (&record.description, record.conclusion.winner?);
        let rival = record.conclusion.default.filter(|&default| default != winner);
        let instances = pairs_by_instance(&record.test, winner, rival.unwrap_or(winner));
        let pairs = || instances.values().flatten();
        if !pairs().any(|pair| record.cost(pair.winner).is_finite() || record.cost(pair.default).is_finite())
        {
            return None;
        }
        let contest = Contest::of(record, &instances, |_| true)?;
        let Contest { costs, gain, .. } = &contest;
        let rows: Vec<[f64; 2]> =
            pairs().map(|pair| [pair.winner, pair.default].map(|run| record.cost(run))).collect();
        let penalties = Penalties::among(rows.iter().map(|row| row.as_slice()));
        let is_penalty =
            |run: &Run| matches!(run.status, Status::Cost(_)) && penalties.include(record.cost(run));
        let count = |holds: &dyn Fn(&Pair) -> bool| pairs().filter(|pair| holds(pair)).count();
        let is_timeout = |run: &Run| run.status.is_timeout(description.cutoff);
        let by_instance: Vec<InstanceResult> = costs
            .iter()
            .zip(&gain.by_instance)
            .map(|((&instance, costs), &difference)| contest.result_on(instance, costs, difference))
            .collect();
        let mean_over = |cost: fn(&InstanceResult) -> f64| {
            contest.in_full(mean(
                &by_instance.iter().map(|result| cost(result) / contest.unit).collect::<Vec<_>>(),
            ))
        };
        let constraints = measures::constraints(record, winner, rival);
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
            winner_penalties: count(&|pair| is_penalty(pair.winner)),
            default_penalties: count(&|pair| rival.is_some() && is_penalty(pair.default)),
            aim: description.aim,
            instances_needed: None,
            recommended: Recommendation::Winner,
            constraints_held: (!constraints.is_empty()).then(|| constraints.iter().all(|it| it.winner.held)),
            constraints,
            measures: measures::results(record, winner, rival),
            by_instance,
        };
        if description.aim.order_statistic().is_some() {
            let costs = contest.by_aim(record).costs;
            verdict.winner_mean = contest.in_full(costs.challenger);
            verdict.default_mean = rival.map(|_| contest.in_full(costs.standard));
        }
        if rival.is_some() {
            let finished = |run: &Run| !run.status.is_fault() && !is_timeout(run) && !is_penalty(run);
            let where_both_finish =
                Contest::of(record, &instances, |pair| finished(pair.winner) && finished(pair.default));
            verdict.judge(record, &contest, where_both_finish.map(|contest| contest.gain));
            if description.criterion.has_front() {
                verdict.judge_all_objectives();
            }
            // Users who judge by an appraisal run their business on what is recommended, and should change nothing for a gain that may be chance.
            if description.appraisal.is_some() && verdict.result == Judgement::NoSignificantDifference {
                verdict.recommended = Recommendation::Default;
            }
        }
        if verdict.result != Judgement::Better && Recommendation::of(record, None) == Recommendation::Default
        {
            verdict.recommended = Recommendation::Default;
        }
        verdict.judge_constraints(record);
        Some(verdict.in_own_sign(record))
    }

    fn in_own_sign(mut self, record: &Record) -> Self {
        let objective = record.description.criterion.first();
        let of_instances =
            self.by_instance.iter_mut().flat_map(|it| [&mut it.winner_mean, &mut it.default_mean]);
        for value in of_instances.chain([&mut self.winner_mean]).chain(&mut self.default_mean) {
            *value = objective.signed(*value);
        }
        self
    }

    /// Whether the default broke a constraint on the test set.
    pub fn is_default_infeasible(&self) -> bool {
        self.constraints.iter().any(|it| it.default.is_some_and(|default| !default.held))
    }

    /// Whether the test gives a reason to change from the default to the winner.
    pub fn favours_the_winner(&self) -> bool {
        let is_ahead = self.result == Judgement::Better || self.is_default_infeasible();
        is_ahead && self.recommended == Recommendation::Winner && self.result != Judgement::Infeasible
    }

    /// Keeping to the constraints comes before any cost. If neither does, the one that comes nearer is recommended.
    fn judge_constraints(&mut self, record: &Record) {
        if self.constraints_held == Some(false) {
            self.result = Judgement::Infeasible;
        }
        let (mut of_winner, mut of_default) = (0.0, 0.0);
        for (constraint, result) in record.description.criterion.constraints.iter().zip(&self.constraints) {
            let excess = |value: Option<f64>| value.map_or(f64::MAX, |value| constraint.excess(value));
            of_winner += excess(result.winner.value);
            of_default += excess(result.default.unwrap_or(result.winner).value);
        }
        if of_winner != of_default {
            self.recommended =
                if of_winner < of_default { Recommendation::Winner } else { Recommendation::Default };
        }
    }

    /// The compromise of a front is recommended, unless it is only worse or fails more.
    fn judge_all_objectives(&mut self) {
        let objectives = || self.measures.iter().filter(|measure| measure.is_objective);
        self.result = match (
            objectives().any(MeasureResult::is_clearly_better),
            objectives().any(MeasureResult::is_clearly_worse),
        ) {
            (true, _) if self.fails_more() => Judgement::LessReliable,
            (true, true) => Judgement::TradeOff,
            (true, false) => Judgement::Better,
            (false, true) => Judgement::Worse,
            (false, false) => Judgement::NoSignificantDifference,
        };
        let keeps_default = self.result == Judgement::Worse || self.fails_more();
        self.recommended = if keeps_default { Recommendation::Default } else { Recommendation::Winner };
        self.instances_needed = None;
    }

    pub fn fails_more(&self) -> bool {
        self.winner_failures > self.default_failures
    }

    pub fn times_out_more(&self) -> bool {
        self.winner_timeouts + self.winner_failures > self.default_timeouts + self.default_failures
    }

    pub fn is_penalised_more(&self) -> bool {
        self.winner_penalties > self.default_penalties
    }

    fn judge(&mut self, record: &Record, contest: &Contest, where_both_finish: Option<Gain>) {
        let Comparison { gain, is_percent, interval, p, .. } = contest.by_aim(record);
        let in_full = |amount: f64| if is_percent { amount } else { contest.in_full(amount) };
        self.gain = Some(in_full(gain));
        self.gain_unit = if is_percent { GainUnit::Percent } else { GainUnit::Cost };
        self.interval = interval.map(|(low, high)| (in_full(low), in_full(high)));
        self.p = p;
        let is_of_mean = self.aim.order_statistic().is_none();
        let is_significant = match is_of_mean {
            true => contest.gain.is_significant(),
            false => interval.is_some_and(|(low, high)| low > 0.0 || high < 0.0),
        };
        // A few large penalties are never significant by themselves. But a winner that is clearly cheaper
        // where it finishes is clearly not the default's equal, so if they more than cancel that, it is worse.
        let is_cheaper_if_it_finishes =
            where_both_finish.is_some_and(|gain| gain.is_significant() && gain.mean > 0.0);
        let loses_by_penalties =
            gain < 0.0 && (self.fails_more() || self.times_out_more() || self.is_penalised_more());
        self.result = match is_significant {
            true if gain < 0.0 => Judgement::Worse,
            true if self.fails_more() => Judgement::LessReliable,
            true => Judgement::Better,
            false if loses_by_penalties && is_cheaper_if_it_finishes => Judgement::Worse,
            false => Judgement::NoSignificantDifference,
        };
        if self.result == Judgement::Worse || self.fails_more() || loses_by_penalties {
            self.recommended = Recommendation::Default;
        }
        if self.result == Judgement::NoSignificantDifference && is_of_mean {
            self.instances_needed = contest.gain.instances_needed(self.confidence);
        }
    }
}

/// Per test instance, the winner's and the default's signed costs on each pair, with failures as they count.
pub fn paired_costs(record: &Record) -> BTreeMap<u32, Vec<Costs>> {
    let Some(winner) = record.conclusion.winner else { return BTreeMap::new() };
    costs_against_default(record, &record.test, winner)
}

/// The same for any `candidate`, among `runs` that are in the order of their pairs.
pub fn costs_against_default(record: &Record, runs: &[Run], candidate: u32) -> BTreeMap<u32, Vec<Costs>> {
    let instances = pairs_by_instance(runs, candidate, record.conclusion.default.unwrap_or(candidate));
    Contest::of(record, &instances, |_| true).map(|contest| contest.costs).unwrap_or_default()
}

/// Pairs that lack a run, since the time ran out, are left out. An instance is one unit under all its budgets.
fn pairs_by_instance(runs: &[Run], winner: u32, default: u32) -> BTreeMap<u32, Vec<Pair<'_>>> {
    let mut instances: BTreeMap<u32, Vec<Pair>> = BTreeMap::new();
    for runs in runs.chunk_by(|a, b| a.id.pair == b.id.pair) {
        let run_of = |candidate: u32| {
            runs.iter().find(|run| run.id.candidate == candidate && run.status != Status::Unscored)
        };
        if let (Some(winner), Some(default)) = (run_of(winner), run_of(default)) {
            instances.entry(winner.id.instance).or_default().push(Pair { winner, default });
        }
    }
    instances
}

struct Contest {
    /// By instance, in the `unit`.
    costs: BTreeMap<u32, Vec<Costs>>,
    gain: Gain,
    unit: f64,
}

impl Contest {
    /// Over the pairs that `counts` accepts. One on which both runs failed says nothing, and is left out.
    fn of(
        record: &Record,
        instances: &BTreeMap<u32, Vec<Pair>>,
        counts: impl Fn(&Pair) -> bool,
    ) -> Option<Self> {
        let mut costs: BTreeMap<u32, Vec<Costs>> = BTreeMap::new();
        let full_costs = |pair: &Pair| {
            [pair.winner, pair.default].map(|run| run.status.full_cost(record.description.cutoff))
        };
        let is_huge = |cost: f64| cost.is_finite() && cost.abs() > HUGE_COST;
        let unit =
            if instances.values().flatten().flat_map(full_costs).any(is_huge) { HUGE_UNIT } else { 1.0 };
        for (&instance, pairs) in instances {
            // As in training, a failure is clearly the worst on its instance.
            let counted = pairs.iter().filter(|pair| counts(pair));
            let rows = counted.map(|pair| full_costs(pair).map(|cost| cost / unit));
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
            Aim::Relative | Aim::Median | Aim::Worst => Measure::relative(&lists),
            Aim::Mean => Measure::of_means(&lists),
        };
        let differences: Vec<Vec<f64>> = lists.iter().map(|pairs| measure.differences(pairs)).collect();
        Some(Self { costs, gain: Gain::of(measure, &differences, record.description.confidence), unit })
    }

    fn by_aim(&self, record: &Record) -> Comparison {
        let lists: Vec<Vec<Costs>> = self.costs.values().cloned().collect();
        Comparison::of(&lists, record.description.aim, record.description.confidence)
    }

    /// From the contest's unit to the target's.
    fn in_full(&self, cost: f64) -> f64 {
        (cost * self.unit).clamp(f64::MIN, f64::MAX)
    }

    /// `difference` is the instance's, by the gain's measure.
    fn result_on(&self, instance: u32, costs: &[Costs], difference: f64) -> InstanceResult {
        let mean_of = |cost: fn(&Costs) -> f64| mean(&costs.iter().map(cost).collect::<Vec<_>>());
        let (winner, default) = (mean_of(|costs| costs.challenger), mean_of(|costs| costs.standard));
        let gain = match self.gain.measure {
            _ if difference == 0.0 && winner == default => 0.0,
            measure if !measure.is_percent() => self.in_full(default - winner),
            Measure::Difference { .. } => in_percent(difference / default.abs()),
            measure => measure.readable(difference),
        };
        InstanceResult {
            instance,
            winner_mean: self.in_full(winner),
            default_mean: self.in_full(default),
            gain,
        }
    }
}
