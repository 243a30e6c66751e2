//! The winner against the default in each measure of the test runs, and whether the constraints held there.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde::Serialize;
use shoptune_stats::gain::{Costs, Gain, Measure};
use shoptune_stats::mean;
use shoptune_stats::order_gain::OrderGain;

use super::verdict::GainUnit;
use crate::record::{Aim, Constraint, Record, Run, STOPPED_AT};

#[derive(Debug, Serialize)]
pub struct MeasureResult {
    pub name: String,
    pub is_objective: bool,
    pub maximize: bool,
    /// Means over the test instances; or their median or worst, for an objective under that aim.
    pub winner: f64,
    pub default: Option<f64>,
    /// How much lower the winner's value is, or how much higher if it is maximised.
    pub gain: Option<f64>,
    pub gain_unit: GainUnit,
    pub interval: Option<(f64, f64)>,
    pub p: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct ConstraintResult {
    pub constraint: String,
    pub winner: Compliance,
    pub default: Option<Compliance>,
}

/// One configuration's runs against one constraint.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Compliance {
    pub held: bool,
    /// The mean over the instances, or the worst run's value; `None` if no run gave the measure.
    pub value: Option<f64>,
    /// The runs that gave the measure, and those of them that are beyond the limit.
    pub runs: usize,
    pub runs_beyond: usize,
}

impl Compliance {
    pub fn of<'a>(record: &Record, constraint: &Constraint, runs: impl Iterator<Item = &'a Run>) -> Self {
        let mut by_instance: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
        for run in runs {
            if let Some(value) = record.measure(run, &constraint.measure) {
                by_instance.entry(run.id.instance).or_default().push(value);
            }
        }
        let values = || by_instance.values().flatten().copied();
        let worst = values().max_by(|&a, &b| constraint.signed(a).total_cmp(&constraint.signed(b)));
        let value = match constraint.is_on_mean {
            true => worst.map(|_| mean(&by_instance.values().map(|own| mean(own)).collect::<Vec<_>>())),
            false => worst,
        };
        Self {
            held: value.is_some_and(|value| constraint.excess(value) == 0.0),
            value,
            runs: values().count(),
            runs_beyond: values().filter(|&value| constraint.excess(value) > 0.0).count(),
        }
    }
}

/// `rival` is the default, if that is not the winner.
pub fn constraints(record: &Record, winner: u32, rival: Option<u32>) -> Vec<ConstraintResult> {
    let result = |constraint: &Constraint| {
        let of = |candidate: u32| {
            Compliance::of(record, constraint, record.test.iter().filter(|run| run.id.candidate == candidate))
        };
        ConstraintResult { constraint: constraint.text.clone(), winner: of(winner), default: rival.map(of) }
    };
    record.description.criterion.constraints.iter().map(result).collect()
}

/// The names of the measures that the `runs` have, those of the criterion first.
pub fn names<'a>(record: &'a Record, runs: impl Iterator<Item = &'a Run>) -> IndexSet<&'a str> {
    let reported: IndexSet<&str> = runs
        .filter_map(|run| record.measures(run))
        .flat_map(|measures| measures.keys())
        .map(String::as_str)
        .collect();
    let of_criterion = record.description.criterion.measures().filter(|name| reported.contains(name));
    of_criterion.chain(reported.iter().copied()).collect()
}

/// Each over the pairs on which both gave it.
pub fn results(record: &Record, winner: u32, rival: Option<u32>) -> Vec<MeasureResult> {
    let names = names(record, record.test.iter()).into_iter().filter(|&name| name != STOPPED_AT);
    names.filter_map(|name| result(record, name, winner, rival)).collect()
}

fn result(record: &Record, name: &str, winner: u32, rival: Option<u32>) -> Option<MeasureResult> {
    let description = &record.description;
    let objective = description.criterion.objectives.iter().position(|objective| objective.measure == name);
    let maximize = objective.is_some_and(|index| description.criterion.objectives[index].maximize);
    let signed = |value: f64| if maximize { -value } else { value };
    let mut by_instance: BTreeMap<u32, Vec<Costs>> = BTreeMap::new();
    for runs in record.test.chunk_by(|a, b| a.id.pair == b.id.pair) {
        let value = |candidate: u32| {
            let run = runs.iter().find(|run| run.id.candidate == candidate)?;
            match objective {
                // A timeout counts at its penalty, as in the verdict.
                Some(0) => run.status.number().map(|_| record.cost(run)),
                _ => record.measure(run, name).map(signed),
            }
        };
        if let (Some(challenger), Some(standard)) = (value(winner), value(rival.unwrap_or(winner))) {
            by_instance.entry(runs[0].id.instance).or_default().push(Costs { challenger, standard });
        }
    }
    let lists: Vec<Vec<Costs>> =
        Some(by_instance.into_values().collect::<Vec<_>>()).filter(|it| !it.is_empty())?;
    let aim = if objective.is_some() { description.aim } else { Aim::Mean };
    let found = Comparison::of(&lists, aim, description.confidence);
    Some(MeasureResult {
        name: name.to_owned(),
        is_objective: objective.is_some(),
        maximize,
        winner: signed(found.costs.challenger),
        default: rival.map(|_| signed(found.costs.standard)),
        gain: rival.map(|_| found.gain),
        gain_unit: if found.is_percent { GainUnit::Percent } else { GainUnit::Cost },
        interval: rival.and(found.interval),
        p: rival.and(found.p),
    })
}

/// Two configurations' signed values on the same pairs, by an aim.
pub struct Comparison {
    pub costs: Costs,
    pub gain: f64,
    pub is_percent: bool,
    pub interval: Option<(f64, f64)>,
    pub p: Option<f64>,
}

impl Comparison {
    /// There is a list per instance, and none is empty.
    pub fn of(lists: &[Vec<Costs>], aim: Aim, confidence: f64) -> Self {
        if let Some(statistic) = aim.order_statistic() {
            let OrderGain { costs, is_percent, gain, interval, p } =
                OrderGain::of(statistic, lists, confidence);
            return Self { costs, gain, is_percent, interval, p };
        }
        let measure = if aim == Aim::Mean { Measure::of_means(lists) } else { Measure::relative(lists) };
        let differences: Vec<Vec<f64>> = lists.iter().map(|pairs| measure.differences(pairs)).collect();
        let gain = Gain::of(measure, &differences, confidence);
        let mean_of = |cost: fn(&Costs) -> f64| {
            let of_instance = |pairs: &Vec<Costs>| mean(&pairs.iter().map(cost).collect::<Vec<_>>());
            mean(&lists.iter().map(of_instance).collect::<Vec<_>>())
        };
        Self {
            costs: Costs { challenger: mean_of(|it| it.challenger), standard: mean_of(|it| it.standard) },
            gain: measure.readable(gain.mean),
            is_percent: measure.is_percent(),
            interval: gain.readable_interval(lists, confidence),
            p: gain.p,
        }
    }
}

impl MeasureResult {
    pub fn is_clearly_better(&self) -> bool {
        self.interval.is_some_and(|(low, _)| low > 0.0)
    }

    pub fn is_clearly_worse(&self) -> bool {
        self.interval.is_some_and(|(_, high)| high < 0.0)
    }
}
