//! What a winner is worth in its users' own measures, and in the time that the default needs to match it.

use std::collections::BTreeMap;

use serde::Serialize;
use shoptune_stats::gain::{Costs, Measure};
use shoptune_stats::mean;

use super::verdict::{GainUnit, Verdict};
use crate::record::{Appraisal, Measures, Record, Run, RunId};

#[derive(Debug, Serialize)]
pub struct Worth {
    /// Whether times are in hours. Otherwise the instances have no unit.
    pub in_hours: bool,
    /// Means per test instance.
    pub winner: Measures,
    pub default: Measures,
    /// What the default gains with more time.
    pub more_time: Vec<MoreTime>,
    /// The default's budget over the test's at which it gains as much as the winner. `None` if no budget tried does.
    pub matching_factor: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct MoreTime {
    pub factor: u32,
    /// In percent.
    pub gain: f64,
    pub pairs: usize,
}

impl Worth {
    pub fn of(record: &Record, verdict: &Verdict) -> Option<Self> {
        let (appraisal, conclusion) = (record.description.appraisal.as_ref()?, &record.conclusion);
        let (winner, default) = conclusion.winner.zip(conclusion.default)?;
        let default_runs: Vec<&Run> = record.test.iter().filter(|run| run.id.candidate == default).collect();
        let of = |candidate: u32, run: &Run| record.test_measures.get(&RunId { candidate, ..run.id }.key());
        let (of_winner, of_default): (Vec<_>, Vec<_>) =
            default_runs.iter().filter_map(|run| of(winner, run).zip(of(default, run))).unzip();
        if of_winner.is_empty() {
            return None;
        }
        let more_time = more_time(record, &default_runs);
        let gain = verdict.gain.filter(|_| verdict.gain_unit == GainUnit::Percent);
        Some(Self {
            in_hours: appraisal.in_hours,
            winner: means(appraisal, &of_winner),
            default: means(appraisal, &of_default),
            matching_factor: gain.and_then(|gain| matching_factor(gain, &more_time)),
            more_time,
        })
    }
}

fn means(appraisal: &Appraisal, all: &[&Measures]) -> Measures {
    let mean_of =
        |name: &String| mean(&all.iter().filter_map(|it| it.get(name).copied()).collect::<Vec<_>>());
    appraisal.measures.iter().map(|measure| (measure.name.clone(), mean_of(&measure.name))).collect()
}

fn more_time(record: &Record, default_runs: &[&Run]) -> Vec<MoreTime> {
    let mut by_factor: BTreeMap<u32, Vec<Vec<Costs>>> = BTreeMap::new();
    for longer in &record.longer_runs {
        let usual = default_runs
            .iter()
            .find(|run| (run.id.pair, run.id.candidate) == (longer.id.pair, longer.id.candidate));
        if let Some((challenger, standard)) =
            longer.status.number().zip(usual.and_then(|run| run.status.number()))
        {
            by_factor
                .entry(longer.id.budget.scale as u32)
                .or_default()
                .push(vec![Costs { challenger, standard }]);
        }
    }
    let gain = |(factor, pairs): (u32, Vec<Vec<Costs>>)| {
        let measure = Measure::relative(&pairs);
        let differences: Vec<f64> = pairs.iter().flat_map(|pair| measure.differences(pair)).collect();
        measure.is_percent().then(|| MoreTime {
            factor,
            gain: measure.readable(mean(&differences)),
            pairs: pairs.len(),
        })
    };
    by_factor.into_iter().filter_map(gain).collect()
}

/// Each doubling is taken to gain as much as the last: the least-squares line gain = slope · log₂ factor.
fn matching_factor(gain: f64, more_time: &[MoreTime]) -> Option<f64> {
    let doublings = |step: &MoreTime| libm::log2(step.factor.into());
    let slope = more_time.iter().map(|step| doublings(step) * step.gain).sum::<f64>()
        / more_time.iter().map(|step| doublings(step).powi(2)).sum::<f64>();
    let factor = libm::exp2(gain.max(0.0) / slope);
    (slope > 0.0 && factor <= more_time.last()?.factor.into()).then_some(factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_is_matched_between_the_budgets_tried_and_not_beyond_them() {
        let steps = [(2, 3.0), (4, 6.0), (8, 9.0)].map(|(factor, gain)| MoreTime { factor, gain, pairs: 10 });
        assert_eq!([6.0, 0.0, 9.5].map(|gain| matching_factor(gain, &steps)), [Some(4.0), Some(1.0), None]);
        assert_eq!(matching_factor(1.0, &[MoreTime { factor: 2, gain: -1.0, pairs: 10 }]), None);
    }
}
